"""The nouns that a market's tables give their agents."""

import re
from collections.abc import Iterator, Mapping

from allstable.io.parse.layouts.grid import Grid
from allstable.io.values.side_nouns import APPLICANTS, PLACES, noun_in
from allstable.support.nouns import Nouns


def nouns_of(grids: Mapping[str, Grid]) -> Nouns:
    found = [(side, noun) for side, noun in _nouns(grids) if noun]
    left = next((noun for side, noun in found if side == 0), "")
    return left, next((noun for side, noun in found if side == 1 and noun != left), "")


def _nouns(grids: Mapping[str, Grid]) -> Iterator[tuple[int, str]]:
    """Each with the side that it names, the surest first."""
    roles = (("left", 0), ("right", 1), ("capacities", 1))
    tables = [(grids[role], side) for role, side in roles if role in grids]
    for grid, side in tables:
        if grid.recipe.layout != "matrix":
            yield side, noun_in(grid[grid.names].title)
    for grid, side in tables:
        yield side, noun_in(grid.table.sheet or "")
    for grid, side in tables:
        if grid.recipe.layout == "matrix":
            # Its corner may name the rows, the columns or both, so only the usual way is trusted.
            down = side ^ grid.table.turned
            parts = map(noun_in, re.split(r"[/\\]", grid[grid.names].title))
            for named, noun in zip((down, 1 - down), parts, strict=False):
                yield named, noun if noun in (APPLICANTS, PLACES)[named] else ""
        elif side == 0 and grid.choices:
            yield 1, noun_in(grid[grid.choices[0]].title)
