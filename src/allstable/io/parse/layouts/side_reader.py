"""One table of preferences, read as one side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from allstable.given.side import Agents, Side
from allstable.io.parse.layouts.agents import capacities_in, identify, standing_answers
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.listing import listing_of, matrix_names
from allstable.io.parse.layouts.mentions import Mentions, known_texts
from allstable.io.parse.layouts.values import MEANINGS, Values, levels, read_values
from allstable.io.problems import Log, Place, refusal
from allstable.io.sides.directory import Directory
from allstable.io.sides.entries import Entries, listed_side
from allstable.io.sides.group import both_ways, without_self
from allstable.io.sources.delimited import SEPARATORS
from allstable.io.values import headers
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import plain, plural

_LAYOUTS = {
    "columns": ("choices in columns", "choices down each column"),
    "cell": ("each list in one cell",) * 2,
    "pairs": ("a row for each pair", "a column for each pair"),
    "matrix": ("a matrix with a row for each", "a matrix with a column for each"),
}


class SideReader:
    """Finds the side's names at once, and its lists when the other side's names are known."""

    values: Values | None = None
    repeating = 0  # how many lists hold a choice twice

    def __init__(
        self, grid: Grid, other: Grid | None, corrections: Mapping[str, str], log: Log
    ) -> None:
        self.grid, self._corrections, self._log = grid, corrections, log
        self.mentioned = Mentions(partial(_naming_texts, other, grid.roster), grid.roster)
        self.names, self.agent = identify(grid, self.mentioned, corrections)
        if not self.names:
            cause = "it has a header, but no agents. Add a row for each."
            log.problem("no-agents", grid.table.label, cause)

    def list_choices(self, others: set[str] | None, in_order: Sequence[str]) -> None:
        grid = self.grid
        if others is not None:
            others = known_texts(grid.table, grid.recipe, others, self._corrections)
        self.known = others
        self.listing = listing = listing_of(grid, others, in_order, self._log)
        self.stands = standing_answers(listing, self.agent, self._log)
        self.kept = np.flatnonzero(self.stands[listing.record])
        self.owner = self.agent[listing.record[self.kept]]
        if listing.value is not None:
            self.values = read_values(grid, listing.value[self.kept], self._log)

    @property
    def choices(self) -> list[str]:
        """The distinct texts that the lists name, in order of appearance."""
        words = dict.fromkeys(self.listing.word[self.kept].tolist())
        return [self.listing.words[word] for word in words]

    @property
    def superseded(self) -> Array:
        """The source's cells that name an answer which a later one replaces."""
        return self.grid.table.origin(self.grid.labels[~self.stands])

    def place_of(self, agent: int) -> Place:
        """The row of an agent's answer. In a table of pairs, that of its first."""
        cell = self.grid.labels[self.stands & (self.agent == agent)][0]
        return self.grid.table.row_place(int(self.grid.table.row[cell]))

    def side(self, agents: Agents, others: Agents, cutoff: float | None) -> Side:
        grid, listing, kept, log = self.grid, self.listing, self.kept, self._log
        level, meaning = listing.level[kept], ""
        if self.values is not None:
            level, meaning = levels(grid, self.values, cutoff, log)
        entries = Entries(
            self.owner, listing.word[kept], level, listing.words,
            lambda entry: grid.place(listing.cell[kept[entry]]), self._numbers(level, meaning),
        )  # fmt: skip
        directory = Directory(others, self._corrections, bool(grid.recipe.labels))
        if grid.recipe.mutual:
            if agents is not others or self.values is None:
                cause = "only one group's ranks or scores can be mutual. Take that field out."
                raise refusal("flag", grid.table.label, cause)
            entries = both_ways(entries, directory)
        side, self.repeating = listed_side(agents, directory, entries, log, lenient=True)
        if meaning == "scores" and cutoff is not None:
            side = replace(side, said=replace(side.said, cutoff=cutoff))
        note = self._how(agents)
        if meaning and not grid.table.preset:
            shown = without_self(side) if agents is others else side
            note += f" {MEANINGS[meaning].capitalize()}: {first_choice(shown, others)}"
        log.notes.append(note)
        return side

    def _numbers(self, level: Array, meaning: str) -> Array | None:
        """The choices' numbers, where the file has them: as whole ranks, or as its columns."""
        grid = self.grid
        if meaning == "ranks":
            whole = np.nan_to_num(level, nan=1).clip(1, 2**30).astype(np.int32)
            return whole if ((whole == level) | np.isnan(level)).all() else None
        if meaning or grid.recipe.layout == "pairs" or len(grid.choices) < 2:
            return None
        titles = grid.titles
        headed = [headers.numbered(each)[1] for each in titles if headers.is_numbered_choice(each)]
        numbers = np.array(headed, np.int32)
        if len(headed) < len(titles) or (np.diff(numbers, prepend=0) <= 0).any():
            numbers = np.arange(1, len(titles) + 1, dtype=np.int32)
        return numbers.take(level.astype(np.int64))

    def with_capacities(self, side: Side) -> Side:
        """Those of its own column. An agent without a row has one place."""
        counts = self.stands | (self.grid.recipe.keep == "sum")
        rowed, agent = Agents(side.agents.side, self.names), np.where(counts, self.agent, NOBODY)
        places = capacities_in(self.grid, rowed, agent, self._log)
        return replace(side, capacity=np.append(places, side.capacity[len(rowed) :]))

    def _how(self, agents: Agents) -> str:
        grid, table, layout = self.grid, self.grid.table, self.grid.recipe.layout or ""
        who = plural(len(self.names), agents.kind)
        what = f"{table.label}: the {'names' if layout == 'names' else 'preferences'} of {who}"
        if table.preset:
            return f"{what}."
        names = grid.columns(table.joined or [grid.names])
        if table.counter is not None:
            what += f", numbered from {grid.recipe.count_from}"
        else:
            what += f", named in {' and '.join(map(str, names))}"
        if layout != "names":
            what += f"; {_LAYOUTS[layout][table.turned]}"
            what += ", best first" if layout == "pairs" and grid.value is None else ""
        if table.separator not in ("", ","):
            what += f", with cells split at {SEPARATORS.get(table.separator, table.separator)}"
        places = " plus ".join(map(str, grid.columns(grid.places)))
        return f"{what}. Capacities are in {places}." if places else f"{what}."


def first_choice(side: Side, others: Agents) -> str:
    if len(side.lists.choices) == 0:
        return "nobody is acceptable."
    agent = int(np.argmax(np.diff(side.lists.start) > 0))
    tied = " (tied)" if (side.ranks_of(agent) == 1).sum() > 1 else ""
    first = others.names[side.lists.of(agent)[0]]
    return f"{plain(side.agents.names[agent])}'s first choice is {plain(first)}{tied}."


def _naming_texts(grid: Grid | None, roster: set[str]) -> list[str]:
    if grid is None:
        return []
    if grid.recipe.layout == "matrix":
        return matrix_names(grid, roster)
    return list(grid.table.words_in(grid.cells_in(grid.choices)).values())
