"""A reading's recipe as it is saved: short, with a role for every column, and open-ended."""

from dataclasses import replace

from allstable.io.parse.layouts.arrange import is_range
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import Reading
from allstable.io.recipe.fields import RULE_ROLES, ColumnRef, Recipe, TableRecipe
from allstable.io.values import headers


def settled_recipe(reading: Reading) -> Recipe:
    tables, digests = {}, {}
    for role, table in reading.recipe.tables.items():
        if role in reading.grids:
            table = _settled(reading.grids[role], table, is_final=not reading.log.doubts)
            if table.separator and len(reading.source(role).tables()) == 1:
                is_plain = reading.source(role).tables()[0].separator == table.separator
                table = table._but(separator=None) if is_plain else table
        elif table.file is None:
            table = TableRecipe(
                given=table.given, add=table.add, unlisted=table.unlisted, changes=table.changes
            )
        if (
            table.file is not None
            and not reading.log.doubts
            and (digest := reading.source(role).digest)
        ):
            digests[role] = digest
        if table.file is not None or table != TableRecipe():
            tables[role] = table
    recipe = replace(reading.recipe, tables=tables, digests=digests)
    has_nouns = any(reading.nouns) and not recipe.one_group
    return recipe.with_fields({"nouns": reading.nouns}) if has_nouns else recipe


def _settled(grid: Grid, recipe: TableRecipe, is_final: bool) -> TableRecipe:
    def named(columns: list[int]) -> tuple[ColumnRef, ...]:
        return tuple(each.ref for each in grid.columns(columns))

    def single(column: int | None) -> ColumnRef | None:
        return None if column is None else named([column])[0]

    if "layout" in grid.table.preset:
        return recipe._but(**dict.fromkeys(grid.table.preset), ignored=())
    own, is_matrix = grid[grid.names].title, recipe.layout == "matrix"
    # An empty column may be filled next year: with a choice, or with what its header says.
    empty = [
        at
        for at, title in grid.header.items()
        if at not in grid.roles
        and not grid.filled[at]
        and (is_matrix or not headers.is_numbered_choice(title))
    ]
    unread = [
        at for at in (*grid.spare, *empty) if is_final and not headers.is_rule(grid[at].title, own)
    ]
    ignored = sorted([*unread, *(at for at, role in grid.roles.items() if role == "ignored")])
    first, choices = min(grid.choices, default=0), named(grid.choices)
    in_order = (
        sorted(grid.choices)
        if is_matrix
        else headers.in_numbered_order(sorted(grid.choices), grid.header)
    )
    runs_on = recipe.layout in ("columns", "matrix") and grid.choices and grid.choices == in_order
    if runs_on and all(at < first or at in ignored for at in grid.spare):
        choices = (f"{first + 1}..",)
    elif any(map(is_range, recipe.choices or ())):
        choices = recipe.choices or ()
    if grid.role in RULE_ROLES and grid.role != "supervisors":  # the rest may be another table's
        choices, ignored = named(grid.choices), []
    return recipe._but(
        layout=grid.recipe.layout,
        header_row=grid.recipe.header_row,
        turned=recipe.turned or None,
        names=None
        if grid.table.counter is not None
        else named([*grid.table.joined] or [grid.names]),
        choices=None if recipe.layout == "names" else choices,
        value=single(grid.value),
        capacity=single(grid.capacity),
        time=named(grid.time) or None,
        identity=named(grid.identity) or None,
        ignored=named(ignored),
    )
