"""The edges of a matrix, where no list of the right agents says which lines are theirs."""

import numpy as np

from allstable.io.check.choices import are_choices_settled
from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.values import run_from_one
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.problems import Fix
from allstable.io.values.names import fold
from allstable.support.arrays import Array

_ROWS, _MARGIN = 200, 3
_BY_CHANCE = 6  # fewer later ranks than this may well fall into line


def check_margins(inquiry: Inquiry, reader: SideReader) -> None:
    grid, values = reader.grid, reader.values
    if values is None or are_choices_settled(inquiry, grid) or not grid.header or not grid.choices:
        return
    record, column = reader.listing.record[reader.kept], reader.listing.word[reader.kept]
    matrix = np.full((min(len(grid.labels), _ROWS), len(grid.choices)), np.nan)
    near = record < _ROWS
    matrix[record[near], column[near]] = values.number[near]
    if matrix.size and not _has_two_margins(inquiry, grid, matrix):
        _check_attributes(inquiry, grid, matrix)


def _check_attributes(inquiry: Inquiry, grid: Grid, matrix: Array) -> None:
    """A band or a year beside the ranks spoils rows that would each run 1…k without a tie."""
    if 2 * _is_strict(matrix).sum() >= len(matrix):
        return
    for width in range(1, min(_MARGIN, matrix.shape[1] - 2) + 1):
        for kept in (slice(width, None), slice(-width)):
            core = matrix[:, kept]
            if _is_strict(core).all() and np.count_nonzero(core > 1) >= _BY_CHANCE:
                odd = [at for at in grid.choices if at not in grid.choices[kept]]
                choices = [grid[at].ref for at in grid.choices]
                inquiry.ask(
                    "unused-column",
                    grid[odd[0]].place,
                    "each row runs 1, 2, 3, … only without it, so it may be no right agent.",
                    inquiry.ignoring(grid, odd),
                    Fix("It is a right agent.", {"left.choices": choices}),
                )
                return


def _is_strict(matrix: Array) -> Array:
    """For each row, whether it runs 1…k."""
    ranks = np.sort(matrix)
    in_place: Array = (ranks == np.arange(1, ranks.shape[1] + 1)) | np.isnan(ranks)
    return np.asarray(in_place.all(axis=1))


def _are_ranks(matrix: Array) -> bool:
    given = ~np.isnan(matrix)
    return run_from_one(np.nonzero(given)[0], matrix[given])


def _has_two_margins(inquiry: Inquiry, grid: Grid, matrix: Array) -> bool:
    """Ask about a full row and a full column that cross in a blank corner."""
    for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
        label, column, core = grid.labels[end], grid.choices[end], matrix[rest, rest]
        name, row = grid.table.text(label), int(grid.table.row[label])
        is_full = (matrix[end, rest] >= 0).all() and (matrix[rest, end] >= 0).all()
        if grid.table.turned or core.size < 4 or not (is_full and np.isnan(matrix[end, end])):
            continue
        titles = {fold(grid[at].title) for at in grid.choices}
        is_shared = titles & grid.roster == {fold(name)} == {fold(grid[column].title)}
        if is_shared or (not _are_ranks(matrix) and (_are_ranks(core) or _are_ranks(core.T))):
            inquiry.doubt(
                "row-of-capacities",
                grid.table.row_place(row),
                f"it and {grid[column]} may hold the two sides' capacities.",
                "They are agents.",
                *(_as_capacities(grid, row, column, turned) for turned in (False, True)),
            )
            return True
    return False


def _as_capacities(grid: Grid, row: int, column: int, turned: bool) -> Fix:
    top, names = grid.recipe.header_row, grid.names + 1
    by_row = {"header_row": top, "names": [names], "capacity": column + 1, "skip": [row + 1]}
    by_column = {"header_row": names, "names": [top], "capacity": row + 1, "skip": [column + 1]}
    ways: list[dict[str, object]] = [by_row | {"turned": False}, by_column | {"turned": True}]
    left, right = ways[turned], ways[not turned] | {"sheet": grid.recipe.sheet}
    changes = {f"left.{field}": value for field, value in left.items()}
    changes |= {f"capacities.{field}": value for field, value in right.items() if value is not None}
    says = f"They do, and each {'column' if turned else 'row'} is a left agent."
    return Fix(says, {"capacities": grid.recipe.file, **changes})
