"""A simulation's rows on disk, as CSV or JSON lines, appended as they finish.

Each row begins with `experiment`: the format's number and a digest of the parameters.
"""

import csv
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from allstable.errors import InputError
from allstable.io.files import check_target, unwritable, write_file
from allstable.io.values.names import unguarded
from allstable.io.write.sheets import csv_lines
from allstable.support.text import json_text, plain, printable

Row = dict[str, Any]


class Journal:
    def __init__(self, path: Any, experiment: str, columns: list[str]) -> None:
        self._is_csv = check_target(path, (".csv", ".jsonl")) == ".csv"
        self._path, self._experiment, self._columns = (
            Path(path),
            experiment,
            ["experiment", *columns],
        )
        self._header = csv_lines([self._columns]) if self._is_csv else ""

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the file for this run alone: two runs would each replace the other's rows."""
        from filelock import FileLock, Timeout

        file = self._path.resolve()
        lock = FileLock(file.with_name(f".{file.name}.lock"), timeout=0)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"{plain(self._path)} is being written by another run. Wait for that to end, or"
                " give another file name."
            ) from None
        except OSError as error:
            raise unwritable(self._path, error) from None
        try:
            yield
        finally:
            with suppress(OSError):
                os.unlink(lock.lock_file)
            lock.release()

    def resume(self) -> list[Row]:
        """The rows so far. A last line that was cut short is dropped; any other file is refused."""
        try:
            text = self._path.read_bytes().decode(errors="replace") if self._path.exists() else ""
        except OSError as error:
            raise unwritable(self._path, error) from None
        *lines, cut = text.removeprefix(self._header).split("\n")
        opening = (
            self._experiment if self._is_csv else json_text({"experiment": self._experiment})[:-1]
        )
        try:
            ours = (
                cut.startswith(opening) or opening.startswith(cut) or self._header.startswith(text)
            )
            rows = [self._parsed(line) for line in lines]
            if ours and all(
                list(row) == self._columns and row.pop("experiment") == self._experiment
                for row in rows
            ):
                self.rewrite(rows)
                return rows
        except (ValueError, TypeError, ArithmeticError, KeyError, RecursionError, csv.Error):
            pass
        raise InputError(
            f"{plain(self._path)} was made with other parameters, or changed since, and cannot be"
            " resumed. Give the same parameters, or another file name."
        )

    def append(self, rows: list[Row]) -> None:
        try:
            with self._path.open("ab") as stream:
                stream.write("".join(map(self._line, rows)).encode())
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            raise unwritable(self._path, error) from None

    def rewrite(self, rows: list[Row]) -> None:
        write_file(self._path, self._header + "".join(map(self._line, rows)))

    def _line(self, row: Row) -> str:
        stored = {"experiment": self._experiment, **json_row(row)}
        if not self._is_csv:
            return json_text(stored) + "\n"
        if row["matchings"] is not None:
            stored["matchings"] = Decimal(row["matchings"])
        plain_cell = (int, float, Decimal, type(None))
        cells = [
            value if type(value) in plain_cell else json_text(value) for value in stored.values()
        ]
        return csv_lines([[self._experiment, *cells[1:]]])

    def _parsed(self, line: str) -> Row:
        if self._is_csv:
            row = dict(zip(self._columns, next(csv.reader([line])), strict=True))
            for name, cell in row.items():
                if name not in ("experiment", "matchings"):
                    row[name] = json.loads(unguarded(cell) or "null")
        else:
            row = json.loads(line)
        return {
            **row,
            "matchings": printable(int(Decimal(row["matchings"]))) if row["matchings"] else None,
        }


def json_row(row: Row) -> Row:
    """The count as text, since JSON readers round large numbers."""
    return {
        **row,
        "matchings": None if row["matchings"] is None else str(printable(row["matchings"])),
    }
