"""A roster: everyone who should be there. Those who did not answer join with an empty list."""

from collections import Counter

import numpy as np

from allstable.io.options import spelt
from allstable.io.parse.layouts.columns import Column
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.problems import Fix, Log
from allstable.io.recipe.fields import Recipe
from allstable.io.sides.directory import corrected
from allstable.io.values.names import fold
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import closest_to_each, plural, quote, some


class Roster:
    """`agent` has the left agent of each named row. The `joiners` follow the `names` given."""

    def __init__(
        self, grid: Grid, left: SideReader, names: list[str], recipe: Recipe, log: Log
    ) -> None:
        self.grid, self._left, self._recipe, self._log = grid, left, recipe, log
        self._rows, self._names = grid.table.row[grid.labels], names
        self._listed = corrected(grid.table.texts(grid.labels), recipe.corrections)
        self.agent = np.full(len(self._rows), NOBODY)
        links = ((grid[at], same_ids(grid[at], left.grid)) for at in grid.identity)
        self.links = {own: theirs for own, theirs in links if theirs}  # columns of the same ids
        self._ids = [(self._own_ids(own), self._their_ids(it)) for own, it in self.links.items()]
        self._match()
        self.joiners = self._join()
        self._check_strangers()
        who = f": {some(self.joiners, 12)}" if self.joiners else ""
        log.notes.append(
            f"{grid.table.label}: a roster of {plural(len(self._rows), 'left agent')}, known by"
            f" {some([*map(str, self.links), 'name'])}. With no answer: {len(self.joiners):,}{who}."
        )

    def at(self, cells: Array, table_rows: Array) -> Array:
        """The agent in the row of each of these cells of a table with the roster's rows."""
        by_row = np.full(max(self._rows.max(initial=0), table_rows.max(initial=0)) + 1, NOBODY)
        by_row[self._rows] = self.agent
        found: Array = by_row[table_rows[cells]]
        return found

    def _own_ids(self, column: Column) -> list[str]:
        return corrected(column.texts_in(self._rows), self._recipe.corrections)

    def _their_ids(self, column: Column) -> dict[str, int]:
        grid = self._left.grid
        texts = corrected(column.texts_in(grid.table.row[grid.labels]), self._recipe.corrections)
        pairs = zip(map(fold, texts), self._left.agent.tolist(), strict=True)
        return {key: agent for key, agent in pairs if key}

    def _match(self) -> None:
        """By an id; and by name only where the two rows do not have different ones."""
        for own, theirs in self._ids:
            found = np.array([theirs.get(fold(text), NOBODY) for text in own], np.int64)
            self.agent = np.where(self.agent == NOBODY, found, self.agent)
        taken, by_name = set(self.agent.tolist()), _by_key(self._names)
        ids = [(own, {agent: key for key, agent in theirs.items()}) for own, theirs in self._ids]
        for row in np.flatnonzero(self.agent == NOBODY).tolist():
            agent = by_name.get(fold(self._listed[row]), NOBODY)
            if agent == NOBODY or agent in taken:
                continue
            clashes = [(its[agent], own[row]) for own, its in ids if own[row] and agent in its]
            for answered, listed in clashes[:1]:
                self._log.warnings.append(
                    f"{self.grid.place(self.grid.labels[row])}: {quote(self._listed[row])} has"
                    f" {quote(listed)}, but one of that name answered as {quote(answered)}. They"
                    f" count as two people. If they are one, add"
                    f" {spelt('corrections', {answered: listed})}."
                )
            self.agent[row] = NOBODY if clashes else agent

    def _join(self) -> list[str]:
        """A namesake of another gets their id after the name."""
        rows, joiners = np.flatnonzero(self.agent == NOBODY).tolist(), list[str]()
        times = Counter(map(fold, [*self._names, *(self._listed[row] for row in rows)]))
        index = _by_key(self._names)
        for row in rows:
            name = self._listed[row]
            marks = (*(own[row] for own, _ in self._ids), *self._row_ids(row))
            if times[fold(name)] > 1 and (mark := next(filter(None, marks), "")):
                name = f"{name} ({mark})"
            if fold(name) not in index:
                index[fold(name)] = len(self._names) + len(joiners)
                joiners.append(name)
            self.agent[row] = index[fold(name)]
        twice = np.setdiff1d(
            np.arange(len(self.agent)), np.unique(self.agent, return_index=True)[1]
        )
        for row in twice[:20].tolist():
            cause = f"{quote(self._listed[row])} cannot be told from the one in an earlier row."
            way = (
                "If they are two people, give each their own id or e-mail here and in the choices."
            )
            fix = Fix("It is the same person again.", {"roster.skip": [int(self._rows[row]) + 1]})
            place = self.grid.place(self.grid.labels[row])
            self._log.problem("repeated-name", place, f"{cause} {way}", fix)
        return joiners

    def _row_ids(self, row: int) -> list[str]:
        return [self.grid[at].texts_in(self._rows[row : row + 1])[0] for at in self.grid.identity]

    def _check_strangers(self) -> None:
        """One who misspelt their own name would be placed twice."""
        strangers = [self._names[at] for at in np.setdiff1d(range(len(self._names)), self.agent)]
        if not strangers:
            return
        label, near = self.grid.table.label, closest_to_each(strangers[:400], self.joiners)
        meant = {a: b for a, b in zip(strangers, near, strict=False) if b and not self.links}
        cause = f"it lacks {some(strangers, 12)}, who answered"
        if meant or 2 * len(strangers) > len(self._names):
            says = some([f"{quote(wrong)} is {quote(name)}" for wrong, name in meant.items()])
            fixes = [Fix(f"{says}.", {"corrections": meant})] if meant else []
            self._log.unless_accepted(
                self._recipe.accept, "not-on-roster", label, f"{cause}.", "They are others.", *fixes
            )
        self._log.warnings.append(f"{label}: {cause}. They take part all the same.")


def _by_key(names: list[str]) -> dict[str, int]:
    return {fold(name): at for at, name in enumerate(names)}


def same_ids(column: Column, left: Grid) -> Column | None:
    """The left table's column that holds these ids, for most of its rows."""
    others = left.columns([*left.identity, *(at for at in left.header if at not in left.choices)])
    best = max(others[:60], key=lambda each: len(each.keys & column.keys), default=None)
    return best if best and 2 * len(best.keys & column.keys) > len(left.roster) else None
