"""Rows that were taken for agents and may be none, and cells that were left out."""

from collections.abc import Callable

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.rows import odd_rows, row_in_recipe
from allstable.io.options import SIDES, spelt
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import Reading
from allstable.io.problems import Fix
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.text import quote


def check_rows(inquiry: Inquiry, grid: Grid) -> None:
    table, role = grid.table, grid.role
    if table.preset:
        return
    for odd in odd_rows(table, grid.names, grid.first_row, *_tests(inquiry.reading, grid)):
        name = table.in_row(odd.row).get(grid.names, "")
        if odd.kind == "row of capacities" and grid.recipe.layout == "matrix":
            continue  # there they can be read: see below
        if odd.kind == "row of capacities" and "capacities" not in inquiry.reading.recipe.tables:
            cause = f"it seems to hold capacities. Give them with {spelt('capacities')}."
            as_it_is = Fix(f"{quote(name)} is an agent.", {f"{role}.add": [name]}, "accepts")
            inquiry.ask("row-of-capacities", table.row_place(odd.row), cause, as_it_is)
        elif name:
            inquiry.ask(
                "odd-row",
                table.row_place(odd.row),
                f"{quote(name)} may be a {odd.kind}, and no agent.",
                Fix(
                    f"{quote(name)} is a {odd.kind}.",
                    {f"{role}.skip": [row_in_recipe(table, odd.row)]},
                ),
                Fix(
                    f"{quote(name)} is an agent.",
                    {f"{'right' if role == 'capacities' else role}.add": [name]},
                ),
            )
    if role in SIDES:
        _check_row_of_capacities(inquiry, grid)
        _check_header(inquiry, grid)


def _tests(reading: Reading, grid: Grid) -> tuple[Callable[[str], bool], Callable[[str], bool]]:
    """Whether a name is surely an agent's, and whether a text is a choice."""
    role, reader, left = grid.role, reading.readers.get(grid.role), reading.readers.get("left")
    agents = {fold(name) for each in (role, "right") for name in reading.table(each).add}
    if reader is None:
        side = reading.sides[role in ("capacities", "right_priority")]
        agents.update(
            map(fold, left.choices if left and role == "capacities" else side.agents.names)
        )
        return lambda name: fold(name) in agents, lambda _: False
    parser, is_open = ListParser(reader.known or set()), reader.known is None
    return (
        lambda name: fold(name) in agents or reader.mentioned(name),
        lambda text: (
            grid.recipe.layout != "matrix" and len(text) < 40
            if is_open
            else parser.is_mostly_known(text)
        ),
    )


def _check_row_of_capacities(inquiry: Inquiry, grid: Grid) -> None:
    """Above or below a matrix whose columns are the right agents."""
    source, role = grid.table.source, grid.role
    across = grid.recipe.layout == "matrix" and (role == "right") == grid.table.turned
    top = grid.names if grid.table.turned else grid.header_row
    if not across or top is None or grid.capacity is not None:
        return
    for row in np.union1d(source.rows[:5], source.rows[-3:]).tolist():
        title, *texts = source.in_row(row).values()
        if row == top or not (headers.is_capacity(title) and numbers.are_numbers(texts)):
            continue
        is_agent = fold(title) in grid.roster
        skip = {f"{role}.skip": [title]} if is_agent else {}
        if "capacities" in inquiry.reading.recipe.tables and not is_agent:
            continue
        places = {
            "capacities": grid.recipe.file, "capacities.turned": True,
            "capacities.names": [top + 1], "capacities.capacity": row + 1,
        }  # fmt: skip
        inquiry.doubt(
            "row-of-capacities",
            source.row_place(row),
            "it seems to hold the right side's capacities.",
            "It holds no capacities.",
            Fix("Leave it out.", skip)
            if "capacities" in inquiry.request.keywords
            else Fix("It holds them.", skip | places),
        )


def _check_header(inquiry: Inquiry, grid: Grid) -> None:
    """With no list of the right agents, a header in unknown words is just like an agent's row."""
    if not inquiry.lists_its_own or inquiry.fixed("left").header_row is not None:
        return
    titles = list(grid.header.values())
    hints = (headers.choice, headers.is_value, headers.is_about_agent, headers.name)
    numbered = len({grid[at].stem for at in grid.choices}) < len(grid.choices)
    is_worded = numbered or any(hint(title) for hint in hints for title in titles)
    if titles and grid.recipe.layout in ("columns", "cell") and not is_worded:
        inquiry.ask(
            "header",
            grid.table.row_place(row := grid.header_row or 0),
            "it may be a header, or the list of an agent whose choices nobody shares.",
            Fix(f"Row {row + 1} is the header.", {"left.header_row": row + 1}),
            Fix(f"Row {row + 1} is an agent.", {"left.header_row": 0}),
        )


def check_left_out(inquiry: Inquiry, source: Table) -> None:
    """Ask about the rows that no table reads, if they name agents."""
    reading = inquiry.reading
    grids = [grid for grid in reading.grids.values() if grid.table.source is source]
    read = np.zeros(len(source.row), bool)
    for grid in grids:
        table = grid.table
        headers_at = [
            row - 1 for row in (grid.recipe.header_row, grid.recipe.upper_header_row) if row
        ]
        read[
            table.origin(
                np.flatnonzero((table.row >= grid.first_row) | np.isin(table.row, headers_at))
            )
        ] = True
    for place in source.strays:
        cause = "it holds a number, far outside the area of the table."
        inquiry.doubt("stray-cell", place, cause, "Leave it out.")
    if read.all() or source.preset:
        return
    names = {fold(name) for side in reading.sides for name in side.agents.names}
    top = source.row[read].min(initial=len(source.row))
    fixed = inquiry.fixed(grids[0].role)
    is_settled = not inquiry.changed and (
        fixed.header_row is not None or fixed.rows or fixed.columns
    )
    for row in np.setdiff1d(source.row[~read], source.row[read])[:50].tolist():
        texts = list(source.in_row(row).values())
        shown = quote(" ".join(texts))
        agents = [text for text in texts if fold(text) in names]
        least = 1 if row > top else max(2, len(texts) // 2 + 1)
        is_data = len(agents) >= least and not headers.total(texts[0])
        by_text = fold(texts[0]) in (
            fold(str(each)) for grid in grids for each in grid.recipe.skip if isinstance(each, str)
        )
        if is_data and not by_text and (inquiry.changed or (row < top and not is_settled)):
            cause = f"it names agents, but would be left out: {shown}."
            grid = grids[0]
            name = source.in_row(row).get(grid.names) if row + 1 in grid.recipe.skip else None
            fixes = (
                [Fix(f"{quote(name)} is an agent.", {f"{grid.role}.add": [name]})] if name else []
            )
            inquiry.doubt(
                "left-out", source.row_place(row), cause, f"Leave out row {row + 1}.", *fixes
            )
