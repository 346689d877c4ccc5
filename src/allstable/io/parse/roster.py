"""A roster: everyone who should be there. Those who did not answer join with an empty list."""

from collections import Counter
from itertools import product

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
        self._by_name = dict(zip(map(fold, names), range(len(names)), strict=True))
        self.agent = np.full(len(self._rows), NOBODY)
        links = ((grid[at], same_ids(grid[at], left.grid)) for at in grid.identity)
        self.links = {own: theirs for own, theirs in links if theirs}  # columns of the same ids
        self._match()
        self.joiners = self._join()
        self._check_strangers()
        who = f": {some(self.joiners, 12)}" if self.joiners else ""
        log.notes.append(
            f"{grid.table.label}: a roster of {plural(len(self._rows), 'left agent')}, known by"
            f" {some([*map(str, self.links), 'name'])}. With no answer: {len(self.joiners):,}{who}."
        )

    @property
    def labels_of_joiners(self) -> Array:
        return self.grid.labels[self.agent >= len(self._names)]

    def at(self, cells: Array, table_rows: Array) -> Array:
        """The agent in the row of each of these cells of a table with the roster's rows."""
        by_row = np.full(max(self._rows.max(initial=0), table_rows.max(initial=0)) + 1, NOBODY)
        by_row[self._rows] = self.agent
        found: Array = by_row[table_rows[cells]]
        return found

    def _keys(self, column: Column, rows: Array) -> list[str]:
        """The folded texts, once corrected. A blank is an empty one."""
        table, meant = column.body.table, self._recipe.corrections
        keys, cells = [*table.keys, ""], table.at(rows, column.at)
        found = [keys[word] for word in np.where(cells == NOBODY, -1, table.word[cells]).tolist()]
        meant = {fold(wrong): fold(name) for wrong, name in meant.items()}
        return [meant.get(key, key) for key in found] if meant else found

    def _text(self, row: int, column: int) -> str:
        texts = self.grid[column].texts_in(self._rows[row : row + 1])
        return corrected(texts, self._recipe.corrections)[0]

    def _match(self) -> None:
        """By an id; and by name only where the two rows do not have different ones."""
        left, ids = self._left, list[tuple[Column, list[str], dict[int, str]]]()
        for own, theirs in self.links.items():
            answered = self._keys(theirs, left.grid.table.row[left.grid.labels])
            agents = {key: at for key, at in zip(answered, left.agent.tolist(), strict=True) if key}
            listed = self._keys(own, self._rows)
            found = np.array([agents.get(key, NOBODY) for key in listed], np.int64)
            self.agent = np.where(self.agent == NOBODY, found, self.agent)
            ids.append((own, listed, {agent: key for key, agent in agents.items()}))
        rows = np.flatnonzero(self.agent == NOBODY)
        names = self._keys(self.grid[self.grid.names], self._rows[rows])
        found = np.array([self._by_name.get(key, NOBODY) for key in names], np.int64)
        found[np.isin(found, self.agent)] = NOBODY
        self.agent[rows] = found
        for row, (own, listed, theirs) in product(
            rows[found != NOBODY].tolist() if ids else (), ids
        ):
            if listed[row] and (answered_as := theirs.get(self.agent[row])):
                self.agent[row] = NOBODY
                self._warn_of_namesake(row, self._text(row, own.at), answered_as)

    def _warn_of_namesake(self, row: int, listed: str, answered: str) -> None:
        name, place = self._text(row, self.grid.names), self.grid.place(self.grid.labels[row])
        self._log.warnings.append(
            f"{place}: {quote(name)} has {quote(listed)}, but one of that name answered as"
            f" {quote(answered)}. They count as two people. If they are one, add"
            f" {spelt('corrections', {answered: listed})}."
        )

    def _join(self) -> list[str]:
        """A namesake of another gets their id after the name."""
        grid, rows, joiners = self.grid, np.flatnonzero(self.agent == NOBODY), list[str]()
        names = corrected(grid.table.texts(grid.labels[rows]), self._recipe.corrections)
        times, index = Counter(map(fold, names)), self._by_name
        for row, name in zip(rows.tolist(), names, strict=True):
            if times[fold(name)] > 1 or fold(name) in index:
                mark = next(filter(None, (self._text(row, at) for at in grid.identity)), "")
                name = f"{name} ({mark})" if mark else name
            if fold(name) not in index:
                index[fold(name)] = len(self._names) + len(joiners)
                joiners.append(name)
            self.agent[row] = index[fold(name)]
        is_again = np.ones(len(self.agent), bool)
        is_again[np.unique(self.agent, return_index=True)[1]] = False
        for row in np.flatnonzero(is_again)[:20].tolist():
            cause = (
                f"{quote(self._text(row, grid.names))} cannot be told from the one in another row."
                " If they are two people, give each their own id or e-mail here and in the choices."
            )
            fix = Fix("It is the same person again.", {"roster.skip": [int(self._rows[row]) + 1]})
            self._log.problem("repeated-name", grid.place(grid.labels[row]), cause, fix)
        return joiners

    def _check_strangers(self) -> None:
        """One who misspelt their own name would be placed twice."""
        lacking = np.flatnonzero(~np.isin(np.arange(len(self._names)), self.agent))
        strangers = [self._names[at] for at in lacking.tolist()]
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


def same_ids(column: Column, left: Grid) -> Column | None:
    """The left table's column that holds these ids, for most of its rows."""
    others = left.columns([*left.identity, *(at for at in left.header if at not in left.choices)])
    best = max(others[:60], key=lambda each: len(each.keys & column.keys), default=None)
    return best if best and 2 * len(best.keys & column.keys) > len(left.roster) else None
