"""What the readers of rules share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from allstable.given.side import Agents, Side
from allstable.io.options import spelt
from allstable.io.parse.layouts.agents import agents_in
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.problems import Fix, Log, Place, refusal
from allstable.io.recipe.fields import Recipe, TableRecipe
from allstable.io.values import numbers
from allstable.io.values.names import fold
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import quote, some


@dataclass
class RuleTables:
    recipe: Recipe
    grids: Mapping[str, Grid]
    log: Log
    left: Side
    right: Side
    readers: Mapping[str, SideReader]

    def table(self, role: str) -> TableRecipe:
        return self.recipe.tables.get(role, TableRecipe())

    def named(self, grid: Grid, agents: Agents, cells: Array) -> Array:
        return agents_in(grid, cells, agents, self.recipe.corrections, self.log)

    def cells(self, grid: Grid, agents: Agents, column: int) -> Iterator[tuple[str, str, int]]:
        """The agent, the text and the cell of each filled row of a column."""
        found = self.named(grid, agents, grid.labels)
        if (own := self.readers.get(agents.side)) and own.grid.table.source is grid.table.source:
            found[np.isin(grid.table.origin(grid.labels), own.superseded)] = NOBODY
        for agent, cell in zip(found.tolist(), grid.beside_labels(column).tolist(), strict=True):
            if NOBODY not in (agent, cell) and fold(grid.table.text(cell)) not in numbers.MISSING:
                yield agents.names[agent], grid.table.text(cell), cell

    def column(self, grid: Grid, what: str) -> int:
        if grid.value is None:
            way = spelt("fields", {f"{grid.role}.value": "HEADER"})
            cause = f"no one column of it is plainly {what}. Name the column with {way}."
            raise refusal("rule", grid.table.label, cause)
        return grid.value

    def number(self, grid: Grid, text: str, cell: int, known: int | None) -> int:
        if (number := numbers.capacity(text)) is None:
            cause = f"{quote(text.strip())} is no count. Give a whole number, or leave it blank."
            self.log.problem("rule", grid.place(cell), cause)
        elif known not in (None, number):
            self.log.problem("rule", grid.place(cell), f"another row says {known:,}. Keep one.")
        return number or 0

    def doubt(self, code: str, place: Place, cause: str, as_it_is: str, *fixes: Fix) -> None:
        self.log.unless_accepted(self.recipe.accept, code, place, cause, as_it_is, *fixes)

    def note(self, grid: Grid, what: str, columns: list[int]) -> None:
        where = some(list(map(str, grid.columns(columns))))
        self.log.notes.append(f"{grid.table.label}: {what}, in {where}.")
