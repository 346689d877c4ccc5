"""The recipes of capacities, master lists and priorities, once the sides' tables are known."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache, partial

import numpy as np

from allstable.io.detect.keyed import Keyed, best_keyed, keyed_options
from allstable.io.detect.rule_sheets import roles_in_tables, rule_sheets
from allstable.io.options import SIDES
from allstable.io.parse.layouts.columns import addresses_first
from allstable.io.parse.reading import (
    CAPACITIES,
    DETAILS,
    ORDERS,
    Reading,
    are_two_documents,
    grid_of,
    whole_market,
)
from allstable.io.recipe.fields import Recipe, TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import fold

_SIDE_OF = {
    "capacities": 1,
    "left_capacities": 0,
    "left_details": 0,
    "right_details": 1,
    "roster": 0,
    **ORDERS,  # which may be a column of one of those
}
ARRANGEMENT = (
    "sheet", "separator", "rows", "columns", "turned", "header_row", "upper_header_row",
    "first_row", "only", "fill_down", "names", "join", "count_from",
)  # fmt: skip


def is_capacity_sheet(table: Table) -> bool:
    """Whether a sheet's name or header says that it holds capacities and no lists."""
    if not table.sheet or "layout" in table.preset:
        return False
    titles = [text for row in table.rows[:3].tolist() for text in table.in_row(row).values()]
    columns = len(np.unique(table.column))
    return (headers.is_capacity(table.sheet) and columns <= 4) or (
        columns == 2 and any(map(headers.is_capacity, titles))
    )


def roster_of(given: Reading, side: int) -> set[str]:
    """The folded names of a side; of a right side with no table, all that the left one holds."""
    role, tables = SIDES[side], given.recipe.tables
    if "market" in tables or are_two_documents(given):
        left, right, *_ = whole_market(Reading(given.recipe, given.sources))
        return set(map(fold, (right if side else left).agents.names))
    if given.table(role).file is None:
        return set(grid_of(given.source("left"), "left", tables["left"]).table.keys)
    found = grid_of(given.source(role), role, tables[role]).roster
    return found | set(map(fold, tables[role].add))


def with_side_files(given: Reading, request: Request) -> Recipe:
    tables, roster = dict(given.recipe.tables), cache(partial(roster_of, given))
    for role, side in _SIDE_OF.items():
        fixed = given.table(role)
        if fixed.file is not None and fixed.layout is None and request.guesses(role):
            so_far = Reading(replace(given.recipe, tables=tables), given.sources)
            tables[role] = _side_file(so_far, role, side, roster(side))
    for file, sheet in spare_sheets(given) if request.saved is None else ():
        own = _capacities_on(given, sheet, roster)
        if own is not None and (role := CAPACITIES[own]) not in tables:
            fixed = TableRecipe(file, ignored=given.table("left").ignored)
            names = roster(own)
            tables[role] = best_keyed([sheet], fixed, role, names).with_numbers(role, names)
    return replace(given.recipe, tables=tables)


def _side_file(given: Reading, role: str, side: int, roster: set[str]) -> TableRecipe:
    fixed, left, orders_left = given.table(role), given.table("left"), role in ORDERS and not side
    if orders_left and _is_in_left_table(given, role):
        fixed = fixed._filled(**{field: getattr(left, field) for field in ARRANGEMENT})
        fixed = fixed._but(skip=left.skip)
    elif orders_left and fixed.value is not None:
        for home in (it for it in map(given.table, ("roster", DETAILS[0])) if it._is_beside(fixed)):
            fixed = fixed._filled(**{field: getattr(home, field) for field in ARRANGEMENT})
            fixed = fixed._but(skip=home.skip)
    sheets = given.source(role).tables(fixed.sheet, fixed.separator)
    if role == "roster":
        return _roster(given, sheets, fixed, roster)
    if role in DETAILS:
        return best_keyed(sheets, fixed._filled(turned=False), role, roster).recipe
    if orders_left and _has_joined_names(sheets, left):
        fixed = fixed._filled(names=left.names, join=left.join)
    if role in CAPACITIES:
        sheets = [sheet for sheet in sheets if is_capacity_sheet(sheet)] or sheets
    else:  # of sheets that name as many, not that of the lists
        sheets = sorted(sheets, key=lambda sheet: sheet.sheet == left.sheet)
    return best_keyed(sheets, fixed, role, roster).with_numbers(role, roster)


def _roster(
    given: Reading, sheets: list[Table], fixed: TableRecipe, names: set[str]
) -> TableRecipe:
    """With the columns that tell its people apart better than their names do."""
    left = given.table("left")
    if left.file is None:
        return fixed._but(layout="names")
    own = grid_of(given.source("left"), "left", left)
    if _has_joined_names(sheets, left):
        fixed = fixed._filled(names=left.names, join=left.join)
    options = keyed_options(sheets, fixed._filled(turned=False), "roster", names, [own.table])
    found = max(
        options, key=lambda it: (it.known, headers.name(it.names.title), len(it.names.keys))
    )
    ids = [each.ref for each in addresses_first(it for it in found.others[:50] if it.is_ids)]
    return found.without_totals(names)[0]._filled(identity=tuple(ids) or None)


def _capacities_on(given: Reading, sheet: Table, roster: Callable[[int], set[str]]) -> int | None:
    """The side whose capacities a spare sheet plainly holds."""
    if sheet in rule_sheets(given):
        return None
    side, found, share = sheet_subject(sheet, [roster(0), roster(1)])
    titles = [each.title for each in found.valued]
    is_bare = side == 1 and titles == [""] and given.table("right").capacity is None
    is_headed = share > 0.5 and (is_bare or any(map(headers.is_capacity, titles)))
    return side if is_headed or is_capacity_sheet(sheet) else None


def _has_joined_names(sheets: list[Table], left: TableRecipe) -> bool:
    """Whether the left side's names span columns whose headers stand here too."""
    titles = {fold(each) if isinstance(each, str) else each for each in left.names or ()}
    tops = (set(map(fold, sheet.in_row(sheet.rows[0]).values())) for sheet in sheets)
    return len(titles) > 1 and all(titles <= top for top in tops)


def _is_in_left_table(given: Reading, role: str) -> bool:
    left, fixed = given.table("left"), given.table(role)
    if left.file is None or given.source(role).data is not given.source("left").data:
        return False
    only_one = left.sheet is None or len(given.source(role).tables()) == 1
    return (
        only_one or fixed.sheet == left.sheet or (fixed.sheet is None and fixed.value is not None)
    )


def spare_sheets(reading: Reading, of: Collection[str] = SIDES) -> list[tuple[object, Table]]:
    """The sheets of these roles' workbooks that no table of the recipe is on, with their files."""
    roles = [role for role in roles_in_tables(reading) if not reading.source(role).is_plain_text]
    used = {
        sheet
        for role in roles
        for table in reading.source(role).tables(reading.table(role).sheet)[:1]
        for sheet in (table, *table.parts)
    }
    found = {
        sheet: reading.table(role).file
        for role in roles
        if role in of
        for sheet in reading.source(role).tables()
        if sheet not in used
    }
    return [(file, sheet) for sheet, file in found.items()]


def sheet_subject(sheet: Table, rosters: list[set[str]]) -> tuple[int, Keyed, float]:
    """The side that a sheet covers best, and how well. With numbers for names both may fit."""
    found = [best_keyed([sheet], TableRecipe(), "capacities", each) for each in rosters]
    shares = [
        each.known / max(len(each.names.cells), len(roster), 1)
        for each, roster in zip(found, rosters, strict=True)
    ]
    side = int((shares[1], "left" not in (sheet.sheet or "").lower()) > (shares[0], False))
    return side, found[side], shares[side]
