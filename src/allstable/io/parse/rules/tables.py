"""What the readers of rules share."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from allstable.given.side import Agents, Side
from allstable.io.options import spelt
from allstable.io.parse.layouts.agents import agents_in
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.parse.roster import Roster
from allstable.io.problems import Fix, Log, Place, Refusal, refusal
from allstable.io.recipe.fields import ColumnRef, Recipe, TableRecipe
from allstable.io.sides.directory import Directory, corrected
from allstable.io.sources.table import Table
from allstable.io.values import numbers
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import quote, some, suggestion

# The tables with a row for each agent of the left side, and of the right.
HOMES = ("left", "roster", "left_details"), ("right", "capacities", "right_details")


def no_column(grids: list[Grid], wanted: ColumnRef, role: str) -> Refusal:
    titles = [title for grid in grids for title in grid.header.values()]
    where = " or ".join(dict.fromkeys(str(grid.table.label) for grid in grids)) or "any table"
    cause = f"there is no column {quote(wanted)} in {where}.{suggestion(str(wanted), titles)}"
    known = f" The headers are {some(list(map(quote, titles)), 20)}." if titles else ""
    return refusal("no-column", Place(spelt(role)), cause + known)


@dataclass
class RuleTables:
    recipe: Recipe
    grids: Mapping[str, Grid]
    log: Log
    left: Side
    right: Side
    readers: Mapping[str, SideReader]
    roster: Roster | None = None

    def table(self, role: str) -> TableRecipe:
        return self.recipe.tables.get(role, TableRecipe())

    def named(self, grid: Grid, agents: Agents, cells: Array) -> Array:
        if (
            self.roster
            and agents.side == "left"
            and grid.table.source is self.roster.grid.table.source
        ):
            return self.roster.at(cells, grid.table.row)
        return agents_in(grid, cells, agents, self.recipe.corrections, self.log)

    def cells(self, grid: Grid, agents: Agents, column: int) -> Iterator[tuple[str, str, int]]:
        """The agent, the text and the cell of each filled row of a column.

        For those who joined from a roster, it is the roster's column of that header.
        """
        yield from self._cells(grid, agents, column, grid.labels)
        if self.roster and agents.side == "left" and grid.table.source is self._left_source:
            roster = self.roster.grid
            for at in roster.named([grid[column].title or None])[:1]:
                own = self._cells(roster, agents, at, self.roster.labels_of_joiners)
                yield from ((name, text, NOBODY) for name, text, _ in own)

    @property
    def _left_source(self) -> Table:
        return self.grids["left"].table.source

    def _cells(
        self, grid: Grid, agents: Agents, column: int, labels: Array
    ) -> Iterator[tuple[str, str, int]]:
        table, found = grid.table, self.named(grid, agents, labels)
        if (own := self.readers.get(agents.side)) and own.grid.table.source is table.source:
            found[np.isin(table.origin(labels), own.superseded)] = NOBODY
        cells = table.at(table.row[labels], column)
        is_read = (found != NOBODY) & (cells != NOBODY) & ~table.among(numbers.MISSING)[cells]
        found, cells = found[is_read], cells[is_read]
        return zip(agents.named(found), table.texts(cells), cells.tolist(), strict=True)

    def standing(self, grid: Grid, column: int) -> Iterator[tuple[int, int]]:
        """The cells of the name and of a column in each filled row, but for replaced answers."""
        cells = grid.beside_labels(column)
        is_read = cells != NOBODY
        for own in self.readers.values():
            if own.grid.table.source is grid.table.source:
                rows = grid.table.source.row
                is_read &= ~np.isin(rows[grid.table.origin(grid.labels)], rows[own.superseded])
        return zip(grid.labels[is_read].tolist(), cells[is_read].tolist(), strict=True)

    def corrected(self, texts: Iterable[str]) -> list[str]:
        return corrected(texts, self.recipe.corrections)

    def rights_named(self, names: Iterable[Any], role: str) -> list[str | None]:
        """As the right side spells them."""
        texts, agents, place = list(map(str, names)), self.right.agents, Place(spelt(role))
        directory = Directory(agents, self.recipe.corrections)
        found = directory.resolve(texts, lambda _: place, role, self.log)
        return [None if agent == NOBODY else agents.names[agent] for agent in found.tolist()]

    def respelt(self, given: Any, role: str) -> dict[str, Any]:
        """A mapping from right agents."""
        named = zip(self.rights_named(given.keys(), role), given.items(), strict=True)
        return {name: value for name, (_, value) in named if name is not None}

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
