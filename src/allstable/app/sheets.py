"""Step 2's tables: each sheet once, with all its roles, and a window on its cells."""

from collections.abc import Sequence
from typing import Any

from allstable import Preview, Problem, TablePreview

_ROWS, _COLUMNS, _PINNED = 8, 50, 12
_SIDES = ("left", "right")
# A rule's table may be some columns of another table. They are then marked there.
_MARKS = {
    "minimums": "minimum", "must_run": "must-run", "groups": "group", "group_caps": "cap",
    "capacities": "capacity", "right_order": "merit", "left_priority": "priority",
    "open_to": "open-to", "fixed": "fixed", "barred": "barred",
}  # fmt: skip
_PROJECT_MARKS = {"value": "supervisor", "capacity": "load"}


def sheets(seen: Preview) -> list[tuple[TablePreview, list[TablePreview]]]:
    """Each table that is shown, with those that lie within it."""
    found: list[tuple[TablePreview, list[TablePreview]]] = []
    for table in sorted(seen.tables, key=lambda each: (*_SIDES, each.role).index(each.role)):
        hosts = [guests for host, guests in found if _is_in(table, host)]
        if hosts and table.role not in _SIDES:
            hosts[-1].append(table)
        else:
            found.append((table, []))
    return found


def sheet_of(seen: Preview, problem: Problem) -> str | None:
    return next((host.role for host, _ in sheets(seen) if _is_in(problem, host)), None)


def _is_in(thing: TablePreview | Problem, table: TablePreview) -> bool:
    return (thing.file, thing.sheet) == (table.file, table.sheet)


def window(seen: Preview, role: str, row_page: int, column_page: int) -> dict[str, Any]:
    """The header is on every page, and whatever is asked about is on the first."""
    table, guests = {each[0].role: each for each in sheets(seen)}[role]
    problems = [each for each in seen.problems if _is_in(each, table)][:_PINNED]
    row_roles, column_roles = _roles(table, guests)
    asked_rows = {each.row for each in problems if not row_page}
    asked_columns = {each.column for each in problems if not column_page}
    columns = range(1, len(column_roles) + 1)
    rows_shown = _page(table.row_numbers, row_roles, row_page, _ROWS, asked_rows)
    columns_shown = _page(columns, column_roles, column_page, _COLUMNS, asked_columns)
    return {
        "columns": [[at + 1, column_roles[at]] for at in columns_shown],
        "rows": [
            [
                table.row_numbers[at],
                row_roles[at],
                [table.cells[at][c][:300] for c in columns_shown],
            ]
            for at in rows_shown
        ],
        "pages": [-(-len(row_roles) // _ROWS), -(-len(columns) // _COLUMNS)],
        "choices": {line: place for place, line in enumerate(table.choices, 1)},
        "asked": [[each.row, each.column] for each in problems],
    }


def _page(
    numbers: Sequence[int], roles: list[str], page: int, size: int, asked: set[int | None]
) -> list[int]:
    fixed = [at for at, role in enumerate(roles[:30]) if role in ("header", "name")][:2]
    if not page:  # whatever was left out is seen without turning a page
        fixed += [at for at, role in enumerate(roles) if role in ("total", "skipped")][:_PINNED]
    fixed += [at for at, number in enumerate(numbers) if number in asked] if asked else []
    return sorted({*fixed, *range(len(numbers))[page * size : (page + 1) * size]})


def _roles(table: TablePreview, guests: list[TablePreview]) -> tuple[list[str], list[str]]:
    rows, columns = list(table.row_roles), list(table.column_roles)
    for guest in guests:
        for ours, theirs in ((rows, guest.row_roles), (columns, guest.column_roles)):
            for at, (own, its) in enumerate(zip(ours, theirs, strict=False)):
                is_free = own in ("ignored", "skipped", "")
                if is_free and its in ("choice", "value", "rank", "score", "cost", "capacity"):
                    is_projects = guest.role == "projects"
                    ours[at] = (
                        _PROJECT_MARKS.get(its) if is_projects else _MARKS.get(guest.role)
                    ) or its
    return rows, columns
