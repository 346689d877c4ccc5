"""Minimums: a right agent ends with at least so many, or is closed. Some may not be closed."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from allstable.errors import InputError
from allstable.given.arguments import capacities, whole_number
from allstable.given.side import Agents, Side
from allstable.rules.rule import Input, Rule, Shuffle, agents_in
from allstable.support.arrays import Array, Mask
from allstable.support.text import plural, quote, some


@dataclass(frozen=True, eq=False)
class Minimums(Rule):
    least: Array
    must_run: Mask

    title, format = "minimums", 2
    inputs = (
        Input(
            "minimums",
            "FILE|N",
            "The fewest with which a right agent runs.",
            "The fewest with which each runs",
            plain=True,
        ),
        Input("must_run", "NAME", "A right agent that may not close. Repeatable.", plain=True),
    )
    keywords: ClassVar = {"right_minimum": int, "must_run": str}

    @classmethod
    def given(cls, left: Side, right: Side, keywords: Mapping[str, Any]) -> Self | None:
        least, names = _least(right, keywords.get("right_minimum")), keywords.get("must_run")
        must_run = np.zeros(len(right.agents), bool)
        must_run[agents_in(right.agents, () if names is None else names, "must_run")] = True
        if (idle := np.flatnonzero(must_run & (least == 0))).size:
            raise InputError(
                f"The {right.agents.describe(int(idle[0]))} must run, but has no minimum. Give it"
                " one: 1 if it only needs somebody."
            )
        return cls(least, must_run) if least.any() else None

    def stored(self, lefts: Agents, rights: Agents) -> dict[str, Any]:
        own = np.flatnonzero(self.least)
        least = dict(zip(rights.named(own), self.least[own].tolist(), strict=True))
        must_run = rights.named(np.flatnonzero(self.must_run))
        return {"right_minimum": least} | ({"must_run": must_run} if must_run else {})

    @property
    def key(self) -> Hashable:
        return tuple(self.least.tolist()), tuple(self.must_run.tolist())

    def anonymised(self, shuffle: Shuffle) -> Self:
        order = shuffle.rights
        return replace(self, least=self.least[order], must_run=self.must_run[order])

    def faults(self, rights: Agents, left: Array, right: Array) -> Iterator[str]:
        held = np.bincount(right, minlength=len(rights))
        for at in np.flatnonzero((held < self.least) & (self.must_run | (held > 0)))[:9].tolist():
            has = "must run but has" if self.must_run[at] else "has"
            yield (
                f"{rights.describe(at)} {has} {plural(int(held[at]), 'partner')}, under its minimum"
                f" of {self.least[at]:,}"
            )

    def in_words(self, lefts: Agents, rights: Agents) -> str:
        words = (
            f"For {rights.counted(int(np.count_nonzero(self.least)))} there is a minimum number of"
            f" {lefts.kinds}, without which it does not run."
        )
        must_run = rights.named(np.flatnonzero(self.must_run))
        return f"{words} These had to run: {some(must_run)}." if must_run else words


def _least(right: Side, minimum: Any) -> Array:
    agents, least = right.agents, np.zeros(len(right.agents), np.int64)
    if hasattr(minimum, "items"):
        for name, each in minimum.items():
            agent = agents.index(name, "right_minimum")
            least[agent] = _whole(each, f"The minimum of {quote(name)}")
    elif isinstance(minimum, list | tuple | np.ndarray):
        least = capacities(agents, minimum, 0, "right_minimum")
    elif minimum is not None:
        least[:] = _whole(minimum, "The minimum")
    if (over := np.flatnonzero((least > right.capacity) & (right.capacity > 0))).size:
        agent = int(over[0])
        raise InputError(
            f"The minimum of {agents.describe(agent)} is {least[agent]:,}, but it has only"
            f" {plural(int(right.capacity[agent]), 'place')}. Lower the minimum, or add places."
        )
    return least


def _whole(value: Any, what: str) -> int:
    is_whole = isinstance(value, float) and value.is_integer()
    return whole_number(int(value) if is_whole else value, what)
