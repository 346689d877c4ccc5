"""Step 2's tables: each sheet once, with all its roles, and a window on its cells."""

from collections.abc import Sequence
from typing import Any

from allstable import Preview, Problem, TablePreview
from allstable.app.roles import Lines

_ROWS, _COLUMNS, _PINNED = 8, 50, 12
_SIDES = ("left", "right")


def sheets(seen: Preview) -> list[Lines]:
    """Each table that is shown, with those that lie within it."""
    found: list[tuple[TablePreview, list[TablePreview]]] = []
    homes = (*_SIDES, "roster", "capacities", "left_details", "right_details")
    for table in sorted(seen.tables, key=lambda each: (*homes, each.role).index(each.role)):
        hosts = [guests for host, guests in found if is_in(table, host)]
        if hosts and table.role not in _SIDES:
            hosts[-1].append(table)
        else:
            found.append((table, []))
    return [Lines(seen, *each) for each in found]


def sheet_named(seen: Preview, role: str) -> Lines:
    return {each.table.role: each for each in sheets(seen)}[role]


def is_in(thing: Any, table: TablePreview) -> bool:
    return (thing.file, thing.sheet) == (table.file, table.sheet)


def window(seen: Preview, role: str, row_page: int, column_page: int) -> dict[str, Any]:
    """The header is on every page, and whatever is asked about is on the first."""
    table = (lines := sheet_named(seen, role)).table
    problems: list[Problem] = [each for each in seen.problems if is_in(each, table)][:_PINNED]
    asked_rows = {each.row for each in problems if not row_page}
    asked_columns = {each.column for each in problems if not column_page}
    columns = range(1, len(table.column_roles) + 1)
    rows_shown = _page(table.row_numbers, table.row_roles, row_page, _ROWS, asked_rows)
    columns_shown = _page(columns, table.column_roles, column_page, _COLUMNS, asked_columns)
    return {
        "columns": [lines.label(at + 1, False) for at in columns_shown],
        "rows": [lines.label(table.row_numbers[at], True) for at in rows_shown],
        "cells": [[table.cells[at][c][:300] for c in columns_shown] for at in rows_shown],
        "pages": [-(-len(table.row_roles) // _ROWS), -(-len(columns) // _COLUMNS)],
        "asked": [[each.row, each.column] for each in problems],
    }


def _page(
    numbers: Sequence[int], roles: Sequence[str], page: int, size: int, asked: set[int | None]
) -> list[int]:
    fixed = [at for at, role in enumerate(roles[:30]) if role in ("header", "name")][:2]
    if not page:  # whatever was left out is seen without turning a page
        fixed += [at for at, role in enumerate(roles) if role in ("total", "skipped")][:_PINNED]
    fixed += [at for at, number in enumerate(numbers) if number in asked] if asked else []
    return sorted({*fixed, *range(len(numbers))[page * size : (page + 1) * size]})
