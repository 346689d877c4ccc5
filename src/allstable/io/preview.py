"""allstable.preview: the role that each row and column was given, and what is still in doubt."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from allstable.errors import Answer, InputError, Problem
from allstable.io.layouts.grid import Grid
from allstable.io.options import OPTIONS
from allstable.io.parse import Reading
from allstable.io.read import examined
from allstable.io.recipe import Recipe
from allstable.io.request import Request
from allstable.io.settled import settled_recipe
from allstable.io.sources.source import Readable
from allstable.io.sources.table import Table
from allstable.io.values import headers

_MOST_ODD_ROWS = 20


@dataclass(frozen=True)
class TablePreview:
    """Some rows of one table, as they stand in its file.

    A row's role is "title", "header", "agent", "pair", "total" or "skipped". A column's is "name",
    "choice", "rank", "score", "cost", "value", "capacity", "time", "identity" or "ignored". In a
    table that is `turned`, rows have the roles of columns, and the reverse. What is empty, or
    could not be read at all, has the role "".

    Attributes
    ----------
    role : str
        The table's key in `Recipe.tables`, such as "left" or "capacities".
    file : str
    sheet : str or None
    turned : bool
        Whether it has a column for each agent.
    row_numbers : tuple of int
        Of the rows shown, from 1: the first, the last, and those that are no agent's.
    row_roles : tuple of str
    column_roles : tuple of str
    cells : tuple of tuple of str
        For each row shown, a text for each column.

    Examples
    --------
    >>> import allstable
    >>> left = b"Pupil,Year,Choice 1\\nAnn,7,Art"
    >>> table = allstable.preview(left, b"Art,Ann").tables[0]
    >>> table.row_roles, table.column_roles
    (('header', 'agent'), ('name', 'ignored', 'choice'))
    """

    role: str
    file: str
    sheet: str | None
    turned: bool
    row_numbers: tuple[int, ...]
    row_roles: tuple[str, ...]
    column_roles: tuple[str, ...]
    cells: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Preview:
    """How `allstable.read` takes some files.

    Attributes
    ----------
    recipe : Recipe
        The one that was followed. While there are `problems` it is just the likeliest guess.
    tables : tuple of TablePreview
        A file in a whole-market format has none.
    notes, warnings : tuple of str
    problems : tuple of Problem
        Empty exactly if the files can be read as they are.
    answers : tuple of Answer
        The readings that settle the problems.

    Examples
    --------
    >>> import allstable
    >>> allstable.preview(b"Ann,Art", b"Art,Ann").problems
    ()
    """

    recipe: Recipe
    tables: tuple[TablePreview, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    problems: tuple[Problem, ...]
    answers: tuple[Answer, ...]


def preview(
    path: "Readable | Recipe",
    right_path: "Readable | None" = None,
    *,
    rows: int = 4,
    **options: Any,
) -> Preview:
    """Show how files would be read. What `read` would ask is returned, and not raised.

    Parameters
    ----------
    path, right_path, **options
        As for `allstable.read`.
    rows : int
        How many rows to show from each end of a table.

    Returns
    -------
    Preview

    Raises
    ------
    InputError
        If an option, or a recipe's file, is itself wrong.

    Examples
    --------
    >>> left = b"Pupil,Art,Law\\nAnn,5,2\\nBob,3,4"
    >>> for answer in preview(left, right_order="lottery").answers:
    ...     print(answer.says)
    In the left file the highest number is best. Left agent Ann lists Art > Law.
    In the left file the lowest number is best. Left agent Ann lists Law > Art.
    """
    if unknown := [keyword for keyword in options if keyword not in OPTIONS]:
        raise TypeError(f"preview() got an unexpected keyword argument {unknown[0]!r}")
    return previewed(Request({"path": path, "right_path": right_path, **options}), rows)[0]


def previewed(request: Request, rows: int) -> tuple[Preview, InputError | None]:
    if not isinstance(rows, int) or rows < 1:
        raise InputError(f"{rows!r} rows cannot be shown. Give a whole number, 1 or more.")
    reading, error = examined(request)
    found = Preview(
        settled_recipe(reading),
        tuple(_tables(reading, rows)),
        tuple(dict.fromkeys(reading.log.notes)),
        tuple(dict.fromkeys(reading.log.warnings)),
        error.problems if error else (),
        error.answers if error else (),
    )
    return found, error


def _tables(reading: Reading, rows: int) -> list[TablePreview]:
    found = []
    for role, recipe in reading.recipe.tables.items():
        if grid := reading.grids.get(role):
            roles = _roles(grid, recipe.values)
            found.append(_shown(role, grid.table.source, grid.table.turned, *roles, rows))
        elif recipe.file is not None and role != "market" and not reading.sides:
            with suppress(InputError):  # it is among the problems
                tables = reading.source(role).tables(recipe.sheet, recipe.separator)
                found += [_shown(role, table, False, {}, {}, rows) for table in tables[:1]]
    return found


def _roles(grid: Grid, values: str | None) -> tuple[dict[int, str], dict[int, str]]:
    """Of the source's rows, and of its columns."""
    table, source, layout = grid.table, grid.table.source, grid.recipe.layout
    records, fields = (source.column, source.row) if table.turned else (source.row, source.column)
    origin = table.origin(np.arange(len(table.row)))
    in_body = table.row >= grid.first_row
    in_header = np.isin(
        table.row + 1, [grid.recipe.header_row or 0, grid.recipe.upper_header_row or 0]
    )
    read = dict.fromkeys(records[origin[in_header]].tolist(), "header")
    body = np.unique(records[origin[in_body]]).tolist()
    read |= dict.fromkeys(body, "pair" if layout == "pairs" else "agent")
    lines, firsts = np.unique(records, return_index=True)
    top = min(read, default=0)
    of_records = {
        line: read.get(line)
        or ("title" if line < top else "total" if headers.total(source.text(first)) else "skipped")
        for line, first in zip(lines.tolist(), firsts.tolist(), strict=True)
    }

    value = (values or "value").removesuffix("s")
    words = {"value": value, "choice": value if layout == "matrix" else "choice"}
    of_fields = dict.fromkeys(np.unique(fields).tolist(), "ignored")
    used = np.flatnonzero((in_body | in_header) & (table.column != table.counter))
    lines, firsts = np.unique(fields[origin[used]], return_index=True)
    for line, column in zip(lines.tolist(), table.column[used[firsts]].tolist(), strict=True):
        role = grid.roles.get(column, "ignored" if grid.filled[column] else "")
        of_fields[line] = words.get(role, role)
    return (of_fields, of_records) if table.turned else (of_records, of_fields)


def _shown(
    role: str,
    table: Table,
    turned: bool,
    of_rows: dict[int, str],
    of_columns: dict[int, str],
    count: int,
) -> TablePreview:
    rows = table.rows.tolist()
    usual = ("agent", "pair", "choice", "rank", "score", "cost", "value", "")
    odd = [row for row in rows if of_rows.get(row, "") not in usual]
    body = [row for row in rows if of_rows.get(row, "") in usual]
    shown = sorted({*body[:count], *body[-count:], *odd[:_MOST_ODD_ROWS], *odd[-count:]})
    columns = range(table.width)
    return TablePreview(
        role,
        table.label.file,
        table.sheet,
        turned,
        tuple(row + 1 for row in shown),
        tuple(of_rows.get(row, "") for row in shown),
        tuple(of_columns.get(column, "") for column in columns),
        tuple(tuple(row.get(at, "") for at in columns) for row in map(table.in_row, shown)),
    )
