"""One table in one shape, read as one side."""

from dataclasses import replace

import numpy as np

from allstable.arrays import NOBODY, Array
from allstable.io.capacities import capacities_from_cells
from allstable.io.entries import Entries, listed_side
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.sources.delimited import SEPARATORS
from allstable.io.sources.table import column_name
from allstable.io.tables.answers import identify, standing_answers
from allstable.io.tables.lists import lists_listing
from allstable.io.tables.matrix import matrix_listing
from allstable.io.tables.mentions import Mentions
from allstable.io.tables.shapes import Shape
from allstable.io.tables.values import Values, levels, read_values
from allstable.model.side import Agents, Side
from allstable.text import plain, plural

_LAYOUTS = {
    "columns": "choices in columns",
    "cell": "each list in one cell",
    "pairs": "a row for each pair",
    "matrix": "a matrix with a row for each",
    "turned": "a matrix with a column for each",
}


class SideReader:
    """Finds the side's agents at once, and its lists when the other side's agents are known."""

    def __init__(
        self, shape: Shape, other: Shape | None, others: set[str], options: SideOptions, log: Log
    ) -> None:
        self.shape, self.options, self._log = shape, options, log
        mentioned = Mentions(other, shape.roster)
        read = lists_listing if shape.kind == "lists" else matrix_listing
        self.listing = listing = read(shape, others, mentioned, options, log)
        self.agents, self._agent = identify(listing, mentioned, options)
        self._standing = standing_answers(listing, self.agents, self._agent, options, log)
        self._kept = np.flatnonzero(self._standing[listing.record])
        self._owner = self._agent[listing.record[self._kept]]
        self.values: Values | None = None
        if listing.value is not None:
            self.values = read_values(listing, self._owner, listing.value[self._kept], options, log)
        if len(self.agents) == 0:
            log.problem(f"{shape.table.label} has a header, but no agents. Add a row for each.")
        elif len(self._kept) == 0 and listing.ignored:
            log.problem(
                f"{shape.table.label}: none of its columns names {options.other} agents. Check that"
                f" both files call them the same, or pass --{options.other}-id-column."
            )

    @property
    def choices(self) -> list[str]:
        """The distinct texts that the lists name, in order of appearance."""
        words = dict.fromkeys(self.listing.word[self._kept].tolist())
        return [self.listing.words[word] for word in words]

    def side(self, others: Agents) -> Side:
        listing, kept, options, log = self.listing, self._kept, self.options, self._log
        meaning = ""
        if self.values is not None and listing.value is not None:
            level, meaning = levels(listing, listing.value[kept], self.values, options, log)
        else:
            assert listing.level is not None
            level = listing.level[kept]
        entries = Entries(
            self._owner, listing.word[kept], level, listing.words,
            lambda entry: listing.place(listing.cell[kept[entry]]),
        )  # fmt: skip
        side = listed_side(self.agents, others, entries, options.unknown, log, lenient=True)
        log.notes.append(
            " ".join([self._how(), *self._example(side, others, meaning), *listing.notes()])
        )
        return (
            side
            if listing.capacity is None
            else replace(side, capacity=self._capacities(listing.capacity))
        )

    def _capacities(self, cells: Array) -> Array:
        listing, label = self.listing, self.listing.table.label
        if self.options.has_capacities:
            self._log.warnings.append(f"{label}: the capacities given separately replace its own.")
            return np.ones(len(self.agents), np.int64)
        given = self._standing & (cells != NOBODY)
        texts = [listing.table.text(cell) for cell in cells[given].tolist()]
        return capacities_from_cells(
            self.agents,
            self._agent[given],
            texts,
            lambda i: listing.place(cells[given][i]),
            label,
            self._log,
        )

    def _how(self) -> str:
        listing, table = self.listing, self.shape.table
        who = plural(len(self.agents), f"{self.agents.side} agent")
        named = (
            ""
            if listing.layout == "turned"
            else f", named in {column_name(self.shape.names, listing.header)}"
        )
        split = (
            f", split at {SEPARATORS.get(table.separator, table.separator)}"
            if table.separator not in ("", ",")
            else ""
        )
        order = ", best first" if listing.layout == "pairs" and listing.value is None else ""
        return (
            f"{table.label}: the preferences of {who}{named};"
            f" {_LAYOUTS[listing.layout]}{order}{split}."
        )

    def _example(self, side: Side, others: Agents, meaning: str) -> list[str]:
        if not meaning or len(side.lists.choices) == 0:
            return []
        agent = int(np.argmax(np.diff(side.lists.start) > 0))
        direction = "Ranks, 1 is best" if meaning == "ranks" else "Scores, higher is better"
        tied = " (tied)" if (side.ranks_of(agent) == 1).sum() > 1 else ""
        first = others.names[side.lists.of(agent)[0]]
        return [
            (
                f"{direction}: {plain(self.agents.names[agent])}'s first choice is"
                f" {plain(first)}{tied}."
            )
        ]
