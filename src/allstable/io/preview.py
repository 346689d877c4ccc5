"""allstable.preview: the role that each row and column was given, and what is still in doubt."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from allstable.errors import Answer, InputError, Problem
from allstable.io.check.answers import answer_of
from allstable.io.check.ledger import LedgerEntry
from allstable.io.options import OPTIONS
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import Reading, table_of
from allstable.io.parse.settled import settled_recipe
from allstable.io.problems import Fix
from allstable.io.read import examined
from allstable.io.reassign import Roles, reassigned
from allstable.io.recipe.fields import Recipe
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Readable
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.side_nouns import in_nouns
from allstable.support.arrays import Array, distinct
from allstable.support.text import quote

_MOST_ODD_ROWS = 20
_Lines = dict[int, str]  # the role of each row, or of each column
_Problems = tuple[Problem, ...]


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
        Of the rows shown, from 1: the first, the last, those with problems, and those that are no
        agent's.
    row_roles : tuple of str
    column_roles : tuple of str
    cells : tuple of tuple of str
        For each row shown, a text for each column.
    choices : tuple of int
        The columns of choices, from 1, best first. If it is turned, the rows.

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
    choices: tuple[int, ...] = ()


@dataclass(frozen=True)
class Question:
    """One thing that must be settled before some files can be read.

    Attributes
    ----------
    asks : str
        A plain question, or nothing if its `problems` say it all.
    problems : tuple of Problem
    answers : tuple of Answer
        Each settles this question, though others may be left.

    Examples
    --------
    >>> import allstable
    >>> [question] = allstable.preview(b"Ann,Artt\\nBob,Art", b"Art,Bob,Ann").questions
    >>> question.problems[0].text, question.answers[0].keywords["corrections"]
    ('Artt', {'Artt': 'Art'})
    """

    asks: str
    problems: tuple[Problem, ...]
    answers: tuple[Answer, ...]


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
    candidates : mapping of str to sequence of str
        For each unknown name, the names that it might be corrected to.
    ledger : tuple of LedgerEntry
        What became of each sheet and column, and of each row that is no agent's.
    questions : tuple of Question
        The problems and the answers again, sorted by what they are about.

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
    candidates: Mapping[str, Sequence[str]] = field(repr=False)
    _keywords: Mapping[str, Any] = field(repr=False, compare=False)
    _roles: Mapping[str, Roles] = field(repr=False, compare=False)
    ledger: tuple[LedgerEntry, ...] = field(default=(), repr=False)
    questions: tuple[Question, ...] = field(default=(), repr=False)

    def with_role(self, table: str, line: int, role: str, by: str | None = None) -> dict[str, Any]:
        """The keywords that read the same files with one row or column in another role.

        Parameters
        ----------
        table : str
            The `role` of one of the `tables`.
        line : int
            The number of the row or the column, from 1.
        role : str
            For a row, "header", "agent" or "skipped". For a column, "name", "name-too" (joined to
            the name), "choice" (in a matrix, any column of values), "value", "capacity", "time",
            "identity" or "ignored"; and in the right side's table, "minimum", "supervisor" or
            "load". In a table that is turned, it is the reverse.

            A column may also state a rule: "fixed" or "barred" on either side; "withdrawn", "merit"
            or "priority" on the left; and "cancelled", "must-run" or "open-to" on the right.
        by : str, optional
            For "open-to", the header of the left side's column. For "withdrawn" and "cancelled",
            a text that marks them, beside any that do already. For "merit" and "priority", "scores"
            or "costs", as the highest or the lowest goes first.

        Returns
        -------
        dict
            For `allstable.preview` or `allstable.read`, the files included.

        Examples
        --------
        >>> import allstable
        >>> seen = allstable.preview(b"Ann,Art,Law", b"Art,Ann\\nLaw,Ann")
        >>> allstable.read(**seen.with_role("left", 2, "ignored")).preferences()
        {'Ann': ['Law']}
        """
        if table not in self._roles:
            raise InputError(f"There is no table {quote(table)}. Use {', '.join(self._roles)}.")
        if not isinstance(line, int) or line < 1:
            raise InputError(f"The line is {quote(line)}. Give a row's or column's number, from 1.")
        return reassigned(self._keywords, self.recipe, self._roles[table], table, line, role, by)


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
    In the left file the highest number is best. Pupil Ann lists Art > Law.
    In the left file the lowest number is best. Pupil Ann lists Law > Art.
    """
    if unknown := [keyword for keyword in options if keyword not in OPTIONS]:
        raise TypeError(f"preview() got an unexpected keyword argument {unknown[0]!r}")
    return previewed(Request({"path": path, "right_path": right_path, **options}), rows)[0]


def previewed(request: Request, rows: int) -> tuple[Preview, InputError | None]:
    if not isinstance(rows, int) or rows < 1:
        raise InputError(f"{rows!r} rows cannot be shown. Give a whole number, 1 or more.")
    reading, error = examined(request)
    problems, nouns = error.problems if error else (), reading.nouns
    tables = list(_tables(reading, rows, problems))
    found = Preview(
        settled_recipe(reading),
        tuple(shown for shown, _ in tables),
        reading.in_nouns(reading.log.notes),
        reading.in_nouns(reading.log.warnings),
        problems,
        error.answers if error else (),
        {each.text: each.names for each in reading.log.unknown} if error else {},
        request.keywords | ({"path": request.saved} if request.saved else {}),
        {shown.role: roles for shown, roles in tables},
        tuple(replace(each, says=in_nouns(each.says, nouns)) for each in reading.ledger),
        tuple(_questions(reading, request, error)) if error else (),
    )
    return found, error


def _questions(reading: Reading, request: Request, error: InputError) -> Iterator[Question]:
    """Problems with the same fixes are one question. A reading that works may settle several."""
    doubts, by_fixes = reading.log.doubts, dict[Any, tuple[list[Problem], Sequence[Fix]]]()
    more = len(error.problems) - len(doubts)
    for at, problem in enumerate(error.problems):
        fixes = doubts[at - more].fixes if at >= more else ()
        key = tuple(fix.says for fix in fixes) or problem.code
        by_fixes.setdefault(key, ([], fixes))[0].append(problem)
    whole = [each for each in error.answers if not each.question]
    open_ = [key for key, (_, fixes) in by_fixes.items() if fixes] or list(by_fixes)[-1:]
    for key, (problems, fixes) in by_fixes.items():
        if open_ == [key]:
            yield Question("", tuple(problems), tuple(whole))
            continue
        said = ((fix, in_nouns(fix.says, reading.nouns)) for fix in fixes)
        tried = (
            it for it in said if any(it[1] in one.says or it[0].says in one.says for one in whole)
        )
        own = (answer_of(says, request.changed(fix.changes)) for fix, says in tried)
        yield Question("", tuple(problems), tuple(own))
    if open_[1:] and whole:
        yield Question("Or settle them together", (), tuple(whole))
    for asks in dict.fromkeys(each.question for each in error.answers if each.question):
        yield Question(asks, (), tuple(each for each in error.answers if each.question == asks))


def _tables(
    reading: Reading, rows: int, problems: _Problems
) -> Iterator[tuple[TablePreview, Roles]]:
    for role, recipe in reading.recipe.tables.items():
        if grid := reading.grids.get(role):
            source, turned = grid.table.source, grid.table.turned
            records, fields = _record_roles(grid), _field_roles(grid, recipe.values)
            of_rows, of_columns = (fields, records) if turned else (records, fields)
            shown = _shown(role, source, of_rows, of_columns, rows, problems)
            choices = tuple(column + 1 for column in grid.choices)
            yield replace(shown, turned=turned, choices=choices), Roles.of(grid, records)
        elif recipe.file is not None and role != "market" and not reading.sides:
            with suppress(InputError):  # it is among the problems
                table = table_of(reading.source(role), recipe)
                yield _shown(role, table, {}, {}, rows, problems), Roles.by_hand(recipe)


def _record_roles(grid: Grid) -> _Lines:
    """Of the source's rows, or of its columns if it is turned."""
    table, source = grid.table, grid.table.source
    line = source.column if table.turned else source.row
    read = dict.fromkeys(line[table.origin(_header_cells(grid))].tolist(), "header")
    body = distinct(line[table.origin(grid.body)]).tolist()
    read |= dict.fromkeys(body, "pair" if grid.recipe.layout == "pairs" else "agent")
    top = min(read, default=0)
    lines, firsts = np.unique(line, return_index=True)
    for at, first in zip(lines.tolist(), firsts.tolist(), strict=True):
        if at not in read:
            is_total = headers.total(source.text(first))
            read[at] = "title" if at < top else "total" if is_total else "skipped"
    return read


def _field_roles(grid: Grid, values: str | None) -> _Lines:
    """Of the source's columns, or of its rows if it is turned."""
    table, value = grid.table, (values or "value").removesuffix("s")
    line = table.source.row if table.turned else table.source.column
    words = {"value": value, "choice": value if grid.recipe.layout == "matrix" else "choice"}
    found = dict.fromkeys(distinct(line).tolist(), "ignored")
    used = np.append(_header_cells(grid), grid.body)
    used = used[table.column[used] != table.counter]
    lines, firsts = np.unique(line[table.origin(used)], return_index=True)
    for at, column in zip(lines.tolist(), table.column[used[firsts]].tolist(), strict=True):
        role = grid.roles.get(column, "ignored" if grid.filled[column] else "")
        found[at] = words.get(role, role)
    return found


def _header_cells(grid: Grid) -> Array:
    numbers = [grid.recipe.header_row or 0, grid.recipe.upper_header_row or 0]
    return np.flatnonzero(np.isin(grid.table.row + 1, numbers))


def _shown(
    role: str, table: Table, of_rows: _Lines, of_columns: _Lines, count: int, problems: _Problems
) -> TablePreview:
    rows = table.rows.tolist()
    usual = ("agent", "pair", "choice", "rank", "score", "cost", "value", "")
    odd = [row for row in rows if of_rows.get(row, "") not in usual]
    body = [row for row in rows if of_rows.get(row, "") in usual]
    here = [each for each in problems if (each.file, each.sheet) == table.label[:2]]
    asked = {each.row - 1 for each in here[:_MOST_ODD_ROWS] if each.row} & {*rows}
    shown = sorted({*body[:count], *body[-count:], *odd[:_MOST_ODD_ROWS], *odd[-count:], *asked})
    columns = range(table.width)
    cells = tuple(tuple(row.get(at, "") for at in columns) for row in map(table.in_row, shown))
    row_roles = tuple(of_rows.get(row, "") for row in shown)
    column_roles = tuple(of_columns.get(column, "") for column in columns)
    file, numbers = table.label.file, tuple(row + 1 for row in shown)
    return TablePreview(role, file, table.sheet, False, numbers, row_roles, column_roles, cells)
