"""A reading's recipe as it is saved: short, with a role for every column, and open-ended."""

from collections.abc import Iterable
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
            splits = reading.source(role).tables() if table.separator else ()
            if [each.separator for each in splits] == [table.separator]:
                table = table._but(separator=None)
        elif table.file is None:
            kept = ("given", "add", "unlisted", "changes")
            table = TableRecipe(**{field: getattr(table, field) for field in kept})
        is_read = table.file is not None and not reading.log.doubts
        if is_read and (digest := reading.source(role).digest):
            digests[role] = digest
        if table.file is not None or table != TableRecipe():
            tables[role] = table
    recipe = replace(reading.recipe, tables=tables, digests=digests)
    has_nouns = any(reading.nouns) and not recipe.one_group
    return recipe.with_fields({"nouns": reading.nouns}) if has_nouns else recipe


def _settled(grid: Grid, recipe: TableRecipe, is_final: bool) -> TableRecipe:
    table = grid.table
    if "layout" in table.preset:
        return recipe._but(**dict.fromkeys(table.preset), ignored=())
    if grid.role in RULE_ROLES and grid.role != "supervisors":  # the rest may be another table's
        choices, ignored = _refs(grid, grid.choices), []
    else:
        ignored = [at for at, role in grid.roles.items() if role == "ignored"]
        ignored += _unread(grid, recipe) if is_final else []
        choices = _choices(grid, recipe, ignored)
    return recipe._but(
        layout=grid.recipe.layout,
        header_row=grid.recipe.header_row,
        turned=recipe.turned or None,
        names=_refs(grid, table.joined or [grid.names]) if table.counter is None else None,
        choices=None if recipe.layout == "names" else choices,
        value=None if grid.value is None else grid[grid.value].ref,
        capacity=grid[grid.places[0]].ref if len(grid.places) == 1 else recipe.capacity,
        time=_refs(grid, grid.time) or None,
        identity=_refs(grid, grid.identity) or None,
        ignored=_refs(grid, sorted(ignored)),
    )


def _refs(grid: Grid, columns: Iterable[int]) -> tuple[ColumnRef, ...]:
    return tuple(grid[at].ref for at in columns)


def _unread(grid: Grid, recipe: TableRecipe) -> list[int]:
    """An empty column may be filled next year: with a choice, or with what its header says."""
    empty = [at for at in grid.header if at not in grid.roles and not grid.filled[at]]
    if recipe.layout != "matrix":
        empty = [at for at in empty if not headers.is_numbered_choice(grid[at].title)]
    own = grid[grid.names].title
    return [at for at in (*grid.spare, *empty) if not headers.is_rule(grid[at].title, own)]


def _choices(grid: Grid, recipe: TableRecipe, ignored: list[int]) -> tuple[ColumnRef, ...]:
    first, in_order = min(grid.choices, default=0), sorted(grid.choices)
    if recipe.layout != "matrix":
        in_order = headers.in_numbered_order(in_order, grid.header)
    runs_on = recipe.layout in ("columns", "matrix") and grid.choices and grid.choices == in_order
    if runs_on and all(at < first or at in ignored for at in grid.spare):
        return (f"{first + 1}..",)
    given = recipe.choices or ()
    return given if any(map(is_range, given)) else _refs(grid, grid.choices)
