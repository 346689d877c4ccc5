"""preview."""

import shutil
from collections.abc import Iterator
from dataclasses import asdict

import click

from allstable.cli.market_input import Input, reads_market
from allstable.cli.terminal import note, say, say_json, table, working
from allstable.io.preview import TablePreview, previewed
from allstable.support.text import plain, quote

_CELL, _RUN = 16, 4  # the letters shown of a cell, and the columns from each end of a long run
_TITLES = {"left": "Left side", "right": "Right side", "right_order": "Master list"}


@click.command()
@click.option("--rows", default=4, metavar="N", help="How many from each end of a table (4).")
@reads_market
def preview(given: Input, rows: int, json: bool) -> None:
    """How the files are read: the role of each row and column."""
    with working("Reading"):
        found, error = previewed(given.request, rows)
    if not json:
        for each in found.tables:
            say(*_lines(each), "")
    elif error is None:
        tables, ledger = list(map(asdict, found.tables)), list(map(asdict, found.ledger))
        say_json(
            {"tables": tables, "notes": found.notes, "warnings": found.warnings, "ledger": ledger}
        )
    if error:
        raise error
    for line in (*found.notes, *(f"Warning: {each}" for each in found.warnings)):
        note(line)
    given.note_recipe()


def _lines(shown: TablePreview) -> Iterator[str]:
    title = _TITLES.get(shown.role, shown.role.replace("_", " ").capitalize())
    yield f"{title}: {plain(shown.file)}" + (f", sheet {quote(shown.sheet)}" if shown.sheet else "")
    for page, columns in enumerate(_pages(shown)):
        if page:
            yield ""
        rows = [
            ["", "", *(str(at + 1) for at in columns)],
            ["", "", *(shown.column_roles[at] for at in columns)],
        ]
        before = shown.row_numbers[0]
        for number, role, row in zip(shown.row_numbers, shown.row_roles, shown.cells, strict=True):
            if number > before + 1:
                rows.append(["...", *[""] * (len(columns) + 1)])
            rows.append([str(number), role, *(_short(row[at]) for at in columns)])
            before = number
        yield from table(rows, len(columns) + 2)


def _pages(shown: TablePreview) -> Iterator[list[int]]:
    """The columns, as many at a time as fit the terminal, less the middle of a run in one role."""
    roles, page = shown.column_roles, list[int]()
    free = room = max(40, shutil.get_terminal_size((100, 0)).columns - 18)
    for at, role in enumerate(roles):
        is_inner = _RUN <= at < len(roles) - _RUN and set(roles[at - _RUN : at + _RUN + 1]) == {
            role
        }
        if is_inner and role != "ignored":
            continue
        width = 2 + max(len(role), 3, *(len(_short(row[at])) for row in shown.cells))
        if width > free:
            yield page
            page, free = [], room
        page.append(at)
        free -= width
    yield page


def _short(text: str) -> str:
    text = plain(" ".join(text.split()))
    return text if len(text) <= _CELL else f"{text[:7]}..{text[9 - _CELL :]}"
