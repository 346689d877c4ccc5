"""Finding the agent that a text names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import groupby, zip_longest
from operator import attrgetter

import numpy as np

from allstable.given.side import Agents
from allstable.io.problems import Doubt, Log, Place, Unknown, doubt
from allstable.io.sources.table import Table
from allstable.io.values.names import Labels, fold, tidy
from allstable.support.arrays import NOBODY, Array
from allstable.support.nouns import singular
from allstable.support.text import closest_to_each, plural, quote, some

_AMBIGUOUS = -2
_SUGGESTED = 20

PlaceOf = Callable[[int], Place]


class Directory:
    """By exact names; else by folded ones where only one agent fits; else by a correction."""

    def __init__(
        self, agents: Agents, corrections: Mapping[str, str] | None = None, labels: bool = False
    ) -> None:
        self.agents = agents
        self._exact = {str(name): index for index, name in enumerate(agents.names)}
        self._corrections = {fold(wrong): right for wrong, right in (corrections or {}).items()}
        self._labels = Labels(self._folded) if labels else None

    @cached_property
    def _folded(self) -> dict[str, int]:
        folded: dict[str, int] = {}
        for name, index in self._exact.items():
            key = fold(name)
            folded[key] = _AMBIGUOUS if key in folded else index
        return folded

    def find(self, text: str) -> int:
        """The agent's index, or a negative number."""
        if (index := self._exact.get(text, NOBODY)) != NOBODY:
            return index
        index = self._as_spelt(text)
        if index < 0 and (corrected := self._corrections.get(fold(text))):
            return self._as_spelt(corrected)
        if index == NOBODY and self._labels and (key := self._labels.find(text)):
            return self._folded[key]
        return index

    def _as_spelt(self, text: str) -> int:
        index = self._exact.get(tidy(text))
        return self._folded.get(fold(text), NOBODY) if index is None else index

    def in_cells(
        self, table: Table, cells: Array, role: str, log: Log, header: dict[int, str] | None = None
    ) -> Array:
        used = table.word[cells]
        return self.resolve(table.words, lambda at: table.place(cells[at], header), role, log, used)

    def resolve(
        self, words: Sequence[str], place: PlaceOf, role: str, log: Log, used: Array | None = None
    ) -> Array:
        """The agent for each of `words[used]`, or of all. What names nobody is logged: NOBODY."""
        used = np.arange(len(words)) if used is None else used
        needed = np.flatnonzero(np.bincount(used, minlength=len(words)))
        index = np.full(len(words), NOBODY)
        index[needed] = [self.find(words[word]) for word in needed.tolist()]
        found: Array = index[used]
        failed = np.flatnonzero(found < 0)
        _, firsts, times = np.unique(used[failed], return_index=True, return_counts=True)
        mentions = sorted(zip(failed[firsts].tolist(), times.tolist(), strict=True))
        side, where = self.agents.noun or self.agents.side, None
        for count, (first, repeats) in enumerate(mentions):
            name = tidy(words[used[first]])
            where = place(first) if where is None or count < 1000 else where.at("")
            if found[first] == _AMBIGUOUS:
                alike = some([other for other in self._exact if fold(other) == fold(name)])
                cause = f"{quote(name)} could be {alike}. Spell it exactly."
                log.problem("ambiguous-name", where, cause)
            elif fold(name) not in log.dropped:
                log.unknown.append(Unknown(name, where, repeats, side, self.agents.names, role))
        return np.maximum(found, NOBODY)


def near_names(unknown: Sequence[Unknown]) -> list[str | None]:
    """The name for which each may be a slip."""
    near: list[str | None] = []
    for names, run in groupby(unknown, attrgetter("names")):
        near += closest_to_each([each.text for each in run], names)
    return near


def unknown_doubts(unknown: Sequence[Unknown], near: Sequence[str | None] = ()) -> list[Doubt]:
    found = []
    for each, name in zip_longest(unknown, (near or near_names(unknown[:_SUGGESTED]))[:_SUGGESTED]):
        again = f" (and in {plural(each.times - 1, 'more place')})" if each.times > 1 else ""
        meant = "" if name is None else f" Did you mean {quote(name)}?"
        kind = f"{each.side} agent" if each.side in ("left", "right") else singular(each.side)
        cause = f"there is no {kind} {quote(each.text)}{again}.{meant}"
        found.append(doubt("unknown-name", each.place, cause, text=each.text))
    return found


def corrected(names: Iterable[str], corrections: Mapping[str, str]) -> list[str]:
    meant = {fold(wrong): name for wrong, name in corrections.items()}
    return [meant.get(fold(name)) or tidy(name) for name in names]


def distinct_names(names: Sequence[str], more: Sequence[str]) -> list[str]:
    """The names, and then those of `more` that are not among them in another spelling."""
    taken, spellings = set(map(fold, names if more else ())), dict[str, str]()
    for name in more:
        spellings.setdefault(fold(name), name)
    return [*names, *(name for key, name in spellings.items() if key not in taken)]
