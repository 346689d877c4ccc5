"""Tables that stand side by side."""

from itertools import pairwise

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.options import SIDES
from allstable.io.parse.layouts.grid import Grid
from allstable.io.problems import Fix
from allstable.io.values import headers
from allstable.io.values.names import fold


def check_blocks(inquiry: Inquiry, grid: Grid) -> bool:
    """Ask whether tables stand side by side."""
    table, role = grid.table, grid.role
    if inquiry.fixed(role).columns or table.turned or table.counter is not None or table.preset:
        return False
    present = np.union1d(np.flatnonzero(grid.filled), list(grid.header)).astype(int).tolist()
    stem = grid[grid.names].stem
    starts = [at for at in present if stem and grid[at].stem == stem]
    gaps = [after for before, after in pairwise(present) if after > before + 1]
    size = starts[1] - starts[0] if len(starts) > 1 else 0
    repeats = size > 1 and fold(grid[starts[0] + 1].title) == fold(grid[starts[1] + 1].title) != ""
    if repeats and present[-1] < starts[-1] + size and present[0] < starts[0] - 1:
        blocks = [f"{at + 1}..{at + size}" for at in starts]  # a form that asks the same again
    elif repeats:
        blocks = [
            f"{at + 1 - starts[0] + present[0]}..{at + size - starts[0] + present[0]}"
            for at in starts
        ]
    elif (
        len(gaps) > 0 and not grid.header and gaps[0] - present[0] > 2 and _is_beside(grid, gaps[0])
    ):
        blocks = [f"{a + 1}..{b}" for a, b in pairwise([present[0], *gaps, present[-1] + 1])]
    elif len(gaps) == 1 and role in SIDES and _has_places_beside(inquiry, grid, gaps[0]):
        own = {f"{role}.columns": [f"1..{gaps[0] - 1}"]}
        beside = {"capacities": grid.recipe.file, "capacities.columns": [f"{gaps[0] + 1}.."]}
        inquiry.ask(
            "blocks",
            grid[gaps[0]].place,
            "another table seems to begin there.",
            *(
                [Fix("That table holds the capacities.", own | beside)]
                if role == "left" and "capacities" not in inquiry.request.keywords
                else []
            ),
            Fix("Leave that table out.", own),
        )
        return True
    else:
        return False
    stacked = {f"{role}.columns": blocks, f"{role}.header_row": grid.recipe.header_row}
    inquiry.ask(
        "blocks",
        grid[starts[1] if repeats else gaps[0]].place,
        "the table seems to go on there, in a second block of columns.",
        Fix("Each block holds more agents.", stacked),
        Fix("It is all one table.", {f"{role}.columns": ["1.."]}),
    )
    return True


def _is_beside(grid: Grid, column: int) -> bool:
    """Whether a column could be more names: each is its own, and none is listed elsewhere."""
    cells = grid[column].cells
    others = grid.table.keys_in(grid.cells_in([at for at in grid.choices if at != column]))
    keys = grid.table.keys_in(cells)
    return len(keys) == len(cells) and keys.isdisjoint(others) and column + 1 < grid.table.width


def _has_places_beside(inquiry: Inquiry, grid: Grid, column: int) -> bool:
    known = inquiry.reading.readers[grid.role].known or set()
    keys = grid.table.keys_in(cells := grid[column].cells)
    numeric = any(grid[at].is_numbers for at in range(column + 1, grid.table.width)[:5])
    is_headed = headers.is_capacity(grid[column + 1].title) and column > grid.names + 2
    is_listed = 2 * len(keys & known) > len(keys) and not headers.choice(grid[column].title)
    return (
        len(keys) == len(cells)
        and numeric
        and (is_listed or is_headed)
        and bool(grid.choices)
        and grid.choices[0] < column
    )
