"""One side of a market as its user gave it: names, lists, ties and capacities."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise
from numbers import Integral
from typing import Any, Literal

import numpy as np

from allstable.core.lists import Lists, checked_lists
from allstable.errors import InputError
from allstable.given.details import NO_DETAILS, Applicants, Details
from allstable.given.said import AS_LISTED, UNLISTED, Said, counted_ties
from allstable.support.arrays import Array, Mask, offsets, owners, run_starts, spans
from allstable.support.nouns import checked_nouns, plural_of, singular
from allstable.support.text import plural, quote, some, suggestion

Name = Any  # hashable; `Any` spares users a cast wherever a name comes back
Pair = tuple[Name, Name]
SideName = Literal["left", "right"]


@dataclass(frozen=True, eq=False)
class Agents:
    """The names of one side, in order."""

    side: SideName
    names: Sequence[Name]
    noun: str = ""  # if they are not plain agents of that side
    details: Details = NO_DETAILS

    @cached_property
    def kind(self) -> str:
        return singular(self.noun) or f"{self.side} agent"

    @cached_property
    def kinds(self) -> str:
        return plural_of(self.noun or self.kind)

    @property
    def label(self) -> str:
        """The side before another noun, as in "student cost"."""
        return singular(self.noun) or self.side

    @property
    def together(self) -> str:
        """The side as a whole, as in "best for students"."""
        return self.kinds if self.noun else self.side

    def counted(self, number: int) -> str:
        return plural(number, self.kind, self.kinds)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def indices(self) -> dict[Hashable, int]:
        return {name: index for index, name in enumerate(self.names)}

    @cached_property
    def last_draw(self) -> dict[str, Array]:
        """The lottery's order by its seed, which each amendment needs again."""
        return {}

    def index(self, name: Name, place: str = "") -> int:
        """An agent's number. `place` opens the message if there is no such agent."""
        if type(self.names) is range and isinstance(name, Integral) and 0 <= int(name) < len(self):
            return int(name)
        try:
            return self.indices[name]
        except (KeyError, TypeError):
            raise InputError(
                f"{place + ': t' if place else 'T'}here is no {self.kind} {quote(name)}."
                + self._advice(name)
            ) from None

    def _advice(self, name: Name) -> str:
        for other in islice(self.names, 20_000):
            if isinstance(name, str) != isinstance(other, str) and str(name) == str(other):
                return (
                    f" There is {other!r}, but text and numbers are different names (JSON turns"
                    " keys into text). Use one kind throughout."
                )
        return suggestion(name, self.names) or " Use a name from that side of the market."

    def named(self, indices: Array) -> list[Name]:
        numbers: list[int] = indices.tolist()
        return numbers if type(self.names) is range else [self.names[each] for each in numbers]

    @cached_property
    def as_applicants(self) -> Applicants:
        return Applicants(self.names, self.details)

    def shareable(self, lefts: "Agents") -> dict[str, Sequence[str]]:
        """The details that may be handed out."""
        return self.details.shareable(lefts.as_applicants, lefts is self)

    def sharing_in_words(self, lefts: "Agents") -> str:
        shared = self.shareable(lefts)
        held = [title for title in self.details.columns if title not in shared]
        groups = ("on rosters and letters", list(shared)), ("for the coordinator alone", held)
        parts = [
            f"{where}: {some(list(map(quote, titles)), 30)}" for where, titles in groups if titles
        ]
        return f"Details of the {self.kinds}, {'; '.join(parts)}." if parts else ""

    def rows_of_details(self) -> dict[Name, dict[str, str]]:
        columns = self.details.columns.items()
        return {
            name: {title: texts[agent] for title, texts in columns}
            for agent, name in enumerate(self.names)
        }

    def as_text(self) -> "Agents":
        return replace(self, names=tuple(map(str, self.names)))

    def describe(self, index: int) -> str:
        return f"{self.kind} {quote(self.names[index])}"


@dataclass(frozen=True, eq=False)
class Side:
    """`ranks` lies beside the lists, and is `None` without ties. Breaking ties leaves it valid."""

    agents: Agents
    lists: Lists
    ranks: Array | None
    capacity: Array
    said: Said = AS_LISTED

    @cached_property
    def numbers(self) -> Array:
        """Beside the lists: each choice's place as its owner counted, or UNLISTED."""
        if self.said.numbers is not None:
            return self.said.numbers
        return counted_ties(owners(self.lists.start), self.tie_starts())

    @cached_property
    def has_own_lists(self) -> bool:
        """Whether its agents rank at all. Lists that are each one tie say nothing."""
        return self.said.source == "own" and (self.ranks is None or bool((self.ranks > 1).any()))

    def numbers_of(self, agents: Array, ranks: Array) -> Array:
        """The rank 0, of one who is not listed, gives UNLISTED."""
        if self.ranks is None and self.said.numbers is None:
            return ranks
        numbers, is_listed = np.full_like(ranks, UNLISTED), ranks > 0
        numbers[is_listed] = self.numbers[(self.lists.start[agents] + ranks - 1)[is_listed]]
        return numbers

    def are_tied(self, agents: Array, ranks: Array) -> Mask:
        """Whether each of these agents gives that rank to several."""
        if self.ranks is None:
            return np.zeros(len(agents), bool)
        after = self.lists.start[agents] + ranks
        is_tied: Mask = (after < self.lists.start[agents + 1]) & (ranks > 0)
        is_tied[is_tied] = self.ranks[after[is_tied]] == ranks[is_tied]
        return is_tied

    def demand(self, others: int) -> tuple[Array, Array]:
        """For each agent of the other side, how many chose it, and how many put it first."""
        choices, numbers = self.lists.choices, self.numbers
        return (
            np.bincount(choices[numbers != UNLISTED], minlength=others),
            np.bincount(choices[numbers == 1], minlength=others),
        )

    def ranks_at(self, agents: Array, positions: Array) -> Array:
        if self.ranks is None:
            return positions + 1
        ranks: Array = self.ranks[self.lists.start[agents] + positions]
        return ranks.astype(np.int64)

    def ranks_of(self, agent: int) -> Array:
        """The ranks along one list."""
        return self.ranks_at(np.array(agent), np.arange(len(self.lists.of(agent))))

    def tie_starts(self) -> Array:
        """For each entry, the first entry of its tie."""
        if self.ranks is None:
            return np.arange(len(self.lists.choices))
        starts: Array = self.lists.start[owners(self.lists.start)] + self.ranks - 1
        return starts

    def first_choices(self) -> Mask:
        """For each entry, whether it is in the first tie of its list."""
        is_first: Mask = self.tie_starts() == self.lists.start[owners(self.lists.start)]
        return is_first

    def count_ties(self) -> int:
        """How many groups of two or more agents share a rank."""
        if self.ranks is None:
            return 0
        return int(np.count_nonzero(np.bincount(self.tie_starts()) > 1))

    def rows(self, rows: Array, agents: Agents, capacity: Array) -> "Side":
        """A side whose agents have these of its lists."""
        lengths = np.diff(self.lists.start)[rows]
        entries = spans(self.lists.start[rows], lengths)
        lists = Lists(offsets(lengths), self.lists.choices[entries])
        ranks = None if self.ranks is None else self.ranks[entries]
        return Side(agents, lists, ranks, capacity, self.said.of_rows(rows, entries))

    def preferences(self, others: Agents) -> dict[Name, list[Name]]:
        """The lists as `Market` takes them, with a list for each tie."""
        names = others.named(self.lists.choices)
        cuts = self.lists.start
        if self.ranks is not None:
            firsts = np.flatnonzero(run_starts(self.tie_starts()))
            edges = [*firsts.tolist(), len(names)]
            names = [names[a] if b == a + 1 else names[a:b] for a, b in pairwise(edges)]
            cuts = np.searchsorted(firsts, cuts)
        rows = (names[a:b] for a, b in pairwise(cuts.tolist()))
        return dict(zip(self.agents.names, rows, strict=True))


def with_nouns(left: Side, right: Side, nouns: Any) -> tuple[Side, Side]:
    if nouns is None:
        return left, right
    one, other = checked_nouns(nouns)
    return (
        replace(left, agents=replace(left.agents, noun=one)),
        replace(right, agents=replace(right.agents, noun=other)),
    )


def ranked_side(
    agents: Agents, others: int, lengths: Array, choices: Array, levels: Array, capacity: Array
) -> Side:
    """A side from its lists, end to end. Neighbours in a list with equal levels are tied."""
    lists = checked_lists(offsets(lengths), choices.astype(np.int64, copy=False), others)
    return Side(agents, lists, tied_ranks(lists.start, levels), capacity)


def tied_ranks(start: Array, levels: Array) -> Array | None:
    """The ranks along some lists, or `None` if they hold no tie."""
    opens_tie, lengths = run_starts(levels), np.diff(start)
    opens_tie[start[:-1][lengths > 0]] = True
    if opens_tie.all():
        return None
    firsts = np.maximum.accumulate(np.where(opens_tie, np.arange(len(levels)), 0))
    ranks: Array = firsts - np.repeat(start[:-1], lengths) + 1
    return ranks.astype(np.int32)


def ordered_side(left: Side, agents: Agents, level: Array) -> Side:
    """The right side, in which each agent lists its applicants by their levels."""
    level = np.where(np.isnan(level), np.inf, level)
    suitors, chosen = owners(left.lists.start), left.lists.choices.astype(np.int64)
    suitors = suitors[np.lexsort((level[suitors], chosen))]
    lengths = np.bincount(chosen, minlength=len(agents))
    capacity = np.ones(len(agents), np.int64)
    side = ranked_side(agents, len(left.agents), lengths, suitors, level[suitors], capacity)
    return replace(side, said=Said(source="merit" if level.any() else "nobody"))
