"""Whether numbers are ranks or scores."""

from math import isqrt

import numpy as np

from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.values import ROUNDING, Values
from allstable.io.parse.reading import Reading
from allstable.io.values import headers
from allstable.support.arrays import Array, run_starts
from allstable.support.text import quote


def meaning_in(reading: Reading, role: str) -> tuple[str | None, str] | None:
    """What `_plain_meaning` finds in a table of a reading, if that table has values."""
    if (reader := reading.readers.get(role)) and reader.values is not None:
        return _plain_meaning(reader.grid, reader.owner, reader.values)
    if (values := reading.values.get(role)) is not None:
        owner = reading.owners.get(role, np.zeros(len(values.cells), int))
        return _plain_meaning(reading.grids[role], owner, values)
    return None


def _plain_meaning(grid: Grid, owner: Array, values: Values) -> tuple[str | None, str]:
    """ "ranks", "scores" or "either"; or else `None`, and why they could be both."""
    if values.meaning:
        return "ranks" if values.meaning == "ranks" else "either", ""
    given = ~np.isnan(values.number)
    owner, number, hints = owner[given], values.number[given], _hints(grid)
    says_ranks, says_scores = (
        next(filter(hint, hints), "") for hint in (headers.ranks, headers.scores)
    )
    says_scores = says_scores or next(filter(headers.high_is_best, hints), "")
    if grid.value is not None and headers.merit(hints[0]) and not says_ranks:
        says_scores = hints[0]
    if (number == 1).all():
        return "either", ""
    if run_from_one(owner, number):
        guess, contrary = "ranks", says_scores
    elif ((number > -ROUNDING) & (number < 1 + ROUNDING)).all():
        says_costs = next(filter(headers.costs, hints), "")
        guess, contrary = "scores", says_costs or ("" if says_scores else says_ranks)
        if not (contrary or says_scores) and _like_distances(values.number):
            return None, "they are the same both ways and 0 on the diagonal, as distances are"
    else:
        return None, "they neither run 1, 2, 3, … for each agent, nor lie between 0 and 1"
    if contrary:
        return None, f"they look like {guess}, but the header says {quote(contrary.strip())}"
    return guess, ""


def _like_distances(number: Array) -> bool:
    size = isqrt(len(number))
    if size * size != len(number) or size < 3:
        return False
    square = number.reshape(size, size)
    is_graded = ((square > 0) & (square < 1)).any()
    return bool(is_graded and (square == square.T).all() and not square.diagonal().any())


def _hints(grid: Grid) -> list[str]:
    """The words that might say what the values mean."""
    if grid.value is not None:
        return [grid[grid.value].title]
    table = grid.table.source
    top = grid.names if grid.table.turned else grid.header_row or 0
    titles = [
        text for row in table.rows[table.rows < top][:10] for text in table.in_row(row).values()
    ]
    questions = {headers.grid_name(grid[column].title)[0] for column in grid.choices[:3]}
    if grid.recipe.first_row or grid.recipe.upper_header_row:
        titles = []
    return [grid[grid.names].title, grid.recipe.prefix or "", *questions, *titles]


def run_from_one(owner: Array, number: Array) -> bool:
    """Whether each agent's values run 1…k, with ties as 1, 1, 3 or as 1, 1, 2."""
    if not ((number >= 1) & (number <= len(number)) & (number == np.floor(number))).all():
        return False
    keys = np.sort(owner.astype(np.int64) << 32 | number.astype(np.int64))
    rank, first = keys & 0xFFFFFFFF, run_starts(keys >> 32)
    place = (
        np.arange(len(keys)) - np.maximum.accumulate(np.where(first, np.arange(len(keys)), 0)) + 1
    )
    return bool(((rank == place) | (~first & (np.diff(rank, prepend=0) <= 1))).all())
