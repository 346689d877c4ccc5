"""What every check of the audit works with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import DETAILS, Reading
from allstable.io.problems import Fix, Place
from allstable.io.recipe.fields import RULE_ROLES, TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.support.arrays import Mask


@dataclass
class Inquiry:
    """`changed` tells that a saved recipe is followed on other inputs than it was made for."""

    reading: Reading
    request: Request
    changed: bool

    def fixed(self, role: str) -> TableRecipe:
        """What the caller has settled, and is not asked again."""
        return self.request.fixed.tables.get(role, TableRecipe())

    def ask(self, code: str, place: Place, cause: str, *fixes: Fix) -> None:
        self.reading.log.problem(code, place, cause, *fixes)

    def doubt(self, code: str, place: Place, cause: str, as_it_is: str, *fixes: Fix) -> None:
        accepted = self.reading.recipe.accept
        self.reading.log.unless_accepted(accepted, code, place, cause, as_it_is, *fixes)

    @cached_property
    def grids(self) -> list[Grid]:
        """Those to be questioned: all but the rules, the details, and the ones that we wrote."""
        grids, spared = self.reading.grids.values(), (*RULE_ROLES, *DETAILS)
        return [grid for grid in grids if grid.role not in spared and not _is_ours(grid)]

    @cached_property
    def lists_its_own(self) -> bool:
        """Whether the right agents are whoever is listed, so that no name can be checked."""
        left = self.reading.readers.get("left")
        return left is not None and left.known is None

    def is_unordered(self, grid: Grid) -> bool:
        """Whether this is the left side, and nobody has said how the right side chooses."""
        reading = self.reading
        is_said = (
            reading.right_ranks
            or reading.supervisors_rank
            or "right_order" in reading.recipe.tables
        )
        return grid.role == "left" and not is_said

    def ignoring(self, grid: Grid, columns: list[int], says: str = "") -> Fix:
        names = [grid[column].ref for column in columns]
        elsewhere = {
            fold(title)
            for other in self.reading.grids.values()
            for column, title in other.header.items()
            if other is not grid and other.roles.get(column, "name") != "name"
        }
        by_flag = all(isinstance(name, str) and fold(name) not in elsewhere for name in names)
        by_flag &= not grid.table.turned
        return Fix(
            says or f"Leave out {' and '.join(map(str, grid.columns(columns[:4])))}.",
            {"ignore_columns" if by_flag else f"{grid.role}.ignored": names},
            "settles" if all(isinstance(name, str) for name in names) else "yields",
        )

    def ordering_by(self, grid: Grid, column: int) -> Fix:
        """Take a column of the left side's table for the right side's master list."""
        changes = {"right_order": grid.recipe.file}
        changes["right_order.value"] = grid[column].ref
        return Fix(f"The right side goes by {grid[column]}.", changes)

    def used_by_others(self, grid: Grid) -> Mask:
        """For each cell of the grid's source, whether another table of the recipe reads it."""
        used = np.zeros(len(grid.table.source.row), bool)
        for other in self.reading.grids.values():
            if other is not grid and other.table.source is grid.table.source:
                read = [column for column, role in other.roles.items() if role != "ignored"]
                used[other.table.origin(other.cells_in(read))] = True
        return used


def _is_ours(grid: Grid) -> bool:
    titles = [title for title in grid.header.values() if title != "Capacity"]
    return titles[:1] == [grid.role] and (
        titles[1:] in (["left", "Rank"], ["right", "Rank"])
        or all(map(headers.is_numbered_choice, titles[1:4]))
    )
