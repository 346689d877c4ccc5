"""Columns that seem to state a rule, and were not read as one."""

from allstable.io.audit.inquiry import Inquiry
from allstable.io.layouts.grid import Grid, column_in_recipe
from allstable.io.options import spelt
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.text import quote


def ask_about_rule(inquiry: Inquiry, grid: Grid, column: int) -> None:
    title, name, where = (
        grid.title(column),
        column_in_recipe(column, grid.header),
        grid.column_name(column),
    )
    cause = "it seems to state a rule that is not applied, and the result may break it."
    fixes = [inquiry.ignoring(grid, [column], f"Allocate without the rule in {where}.")]
    if grid.role in ("right", "capacities") and headers.supervisors_load(title):
        fixes[:0] = [
            Fix(
                f"It is the load of the supervisor in {grid.column_name(at)}.",
                {"projects.value": column_in_recipe(at, grid.header), "projects.capacity": name},
            )
            for at in grid.spare[:6]
            if not numbers.are_numbers(grid.texts(at))
        ]
    elif group := headers.capped_group(title):
        cause += f" To cap a group {quote(group)}, say who is in it with {spelt('groups')}."
    elif grid.role in ("right", "capacities") and "minimums" not in inquiry.reading.recipe.tables:
        fixes.append(Fix("It is the fewest with which each runs.", {"minimums.value": name}))
    inquiry.ask("rule-column", grid.column_place(column), cause, *fixes)


def check_rule_tables(inquiry: Inquiry) -> None:
    """What a table of supervisors leaves unread may be their loads, their rankings or a rule."""
    if (grid := inquiry.reading.grids.get("supervisors")) is None:
        return
    used = inquiry.used_by_others(grid)
    lefts = {fold(name) for name in inquiry.reading.sides[0].agents.names}
    for column in grid.spare[:200]:
        cells, title, texts = grid.cells_in([column]), grid.title(column), grid.texts(column)
        if used[grid.table.origin(cells)].any():
            continue
        ignore, is_number = inquiry.ignoring(grid, [column]), numbers.are_numbers(texts)
        if is_number and headers.minimum(title):
            ask_about_rule(inquiry, grid, column)
        elif headers.is_load(title) or (
            is_number and grid.capacity is None and not headers.is_about_agent(title)
        ):
            name = column_in_recipe(column, grid.header)
            as_loads = Fix(
                f"The loads are in {grid.column_name(column)}.", {"supervisors.capacity": name}
            )
            inquiry.ask(
                "capacity", grid.column_place(column), "these may be the loads.", as_loads, ignore
            )
        elif headers.choice(title) or (not is_number and lefts & grid.table.keys_in(cells)):
            cause = "it seems to rank left agents, but is not read as a choice."
            inquiry.ask("unused-column", grid.column_place(column), cause, ignore)
