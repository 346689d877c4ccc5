"""Rows as CSV or xlsx, in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from allstable.errors import InputError
from allstable.io.values.names import guarded

Rows = Iterable[Sequence[Any]]


def csv_lines(rows: Rows) -> str:
    stream = io.StringIO()
    writers = csv.writer(stream), csv.writer(stream, quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [guarded(cell) if isinstance(cell, str) else cell for cell in row]
        # Quotes keep outer spaces, and keep a spreadsheet that splits at ; from finding a formula.
        risky = any(isinstance(c, str) and (c != c.strip() or ";" in c or "\t" in c) for c in cells)
        writers[risky].writerow(cells)
    return stream.getvalue()


def csv_text(rows: Rows) -> str:
    """With the byte-order mark by which Excel knows UTF-8."""
    return "\ufeff" + csv_lines(rows)


def xlsx_bytes(sheets: dict[str, Rows]) -> bytes:
    """The first row of each sheet is its header."""
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for title, rows in sheets.items():
            sheet = workbook.add_worksheet(title)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    write = sheet.write_number if isinstance(cell, Real) else sheet.write_string
                    if not (cell is None or isinstance(cell, Real)):
                        cell = str(cell).encode(errors="backslashreplace").decode()
                    if cell is not None and write(down, across, cell, None if down else bold):
                        raise InputError(
                            f'The sheet "{title}" would pass Excel\'s limits on rows, columns or'
                            " the length of a cell. Write CSV or JSON instead."
                        )
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return stream.getvalue()
