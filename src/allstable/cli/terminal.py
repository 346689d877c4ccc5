"""Answers go to standard output; notes and progress go to standard error."""

import codecs
import io
import json
import os
import re
import shutil
import sys
import textwrap
import threading
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import Any

from allstable.errors import InputError
from allstable.support.text import json_text, plain

_QUIET_SECONDS = 1.0
_SECONDS_TO_FIRST_LINE, _SECONDS_BETWEEN_LINES = 4.0, 10.0


def escape_unencodable() -> None:
    """Spell what the output's encoding lacks as an escape."""

    def escaped(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return json.dumps(error.object[error.start : error.end])[1:-1], error.end

    codecs.register_error("allstable-json", escaped)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="allstable-json")


def say(*lines: str) -> None:
    try:
        print(*lines, sep="\n", flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):  # as in `allstable list | head`
            raise SystemExit from None
        raise InputError(
            f"The answer cannot be written: {error.strerror}. Send it elsewhere."
        ) from None


def say_json(value: Any) -> None:
    say_json_text(json_text(value))


def say_json_text(text: str) -> None:
    """JSON is UTF-8. On any other stream it is spelt in ASCII, which is valid in both."""
    if codecs.lookup(getattr(sys.stdout, "encoding", None) or "utf-8").name != "utf-8":
        text = re.sub(r"[^\x00-\x7f]+", lambda run: json.dumps(run[0])[1:-1], text)
    say(text)


def say_wrapped(*paragraphs: str) -> None:
    """Folded at word ends on a terminal, and left whole for a program."""
    lines = [line for paragraph in paragraphs for line in paragraph.split("\n")]
    if sys.stdout.isatty():
        width = min(100, shutil.get_terminal_size().columns)
        lines = [
            textwrap.fill(line, width, subsequent_indent=("  " if line[:1] in "- " else ""))
            for line in lines
        ]
    say(*lines)


def note(text: str) -> None:
    """Write to standard error. If that fails, the answer and the exit status stand."""
    try:
        print(*map(plain, text.split("\n")), sep="\n", file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def table(rows: Iterable[Sequence[object]], text_columns: int) -> list[str]:
    """The first columns are set to the left, and the others to the right."""
    cells = [["" if cell is None else plain(cell) for cell in row] for row in rows]
    widths = [min(50, max(map(_width, column))) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (
            c + gap if i < text_columns else gap + c
            for i, (c, gap) in enumerate(zip(row, gaps, strict=True))
        )
        lines.append("  ".join(padded).rstrip())
    return lines


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c)
    )


@contextmanager
def working(what: str, time_limit: float | None = None) -> Iterator[Callable[[int, int], None]]:
    """Show progress once the work has taken a while: what the caller reports, or else the time."""
    began, finished = monotonic(), threading.Event()
    reported: list[tuple[int, int]] = []

    def state() -> tuple[float, float | None, str]:
        if reported:
            done, total = reported[0]
            return done, total, f"{what}: {done:,} of {total:,}"
        spent = monotonic() - began
        return (
            spent,
            time_limit,
            f"{what}: {spent:.0f} s" + (f" of at most {time_limit:g}" if time_limit else ""),
        )

    def show() -> None:
        if not sys.stderr.isatty():
            pause = _SECONDS_TO_FIRST_LINE
            while not finished.wait(pause):
                note(state()[2])
                pause = _SECONDS_BETWEEN_LINES
        elif not finished.wait(_QUIET_SECONDS):
            from rich.console import Console
            from rich.progress import BarColumn, Progress

            with Progress(
                BarColumn(),
                "{task.description}",
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            ) as bar:
                task = bar.add_task(what, total=None)
                while not finished.wait(0.1):
                    done, total, words = state()
                    bar.update(task, completed=done, total=total, description=words)

    def report(done: int, total: int) -> None:
        reported[:] = [(done, total)]

    display = threading.Thread(target=show, daemon=True)
    display.start()
    try:
        yield report
    finally:
        finished.set()
        display.join()
