"""What can be learnt of a market in a few seconds, and the plain words for it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from allstable.choose.objectives import EXPONENTIAL, OBJECTIVES
from allstable.core.tables import acceptable
from allstable.errors import TimeLimitExceeded
from allstable.explain.account import could_run_words
from allstable.given.side import Side, SideName
from allstable.market import Market
from allstable.model.graph import Held
from allstable.model.matching import Matching
from allstable.model.outcome import Outcome
from allstable.model.tie_breaking import TieBreaking, verdict
from allstable.report.rules import closing_words, load_words
from allstable.report.season import absent
from allstable.rules.instance import as_choosers
from allstable.support.clock import Clock
from allstable.support.text import between, plural, some

# Beyond this size, work that has no clock of its own would take more than a moment.
_MOST_ROTATIONS = 40_000


class RankSummary(NamedTuple):
    """The ranks that one side gets in a matching, and its first choices as it numbered them."""

    mean_rank: float
    worst_rank: int
    first_choices: int


def has_choices(side: Side) -> bool:
    """Left agents have, even if they like all that they list equally."""
    return side.agents.side == "left" or side.has_own_lists


def rank_summary(matching: Matching, side: SideName) -> RankSummary:
    members = matching._members[side == "right"]
    ranks = members.ranks[members.ranks > 0]  # a fixed partner need not have been listed
    firsts = int((members.numbers == 1).sum())
    return RankSummary(float(ranks.sum() / max(len(ranks), 1)), int(ranks.max(initial=0)), firsts)


def search_words(market: Market, record: TieBreaking) -> list[str]:
    return verdict(record, market._profile.left.agents)


class Overview:
    """The count and each objective's optimum. Counting and the hard ones share the time limit."""

    def __init__(self, market: Market, time_limit: float) -> None:
        self.market, self.lattice, self._profile = market, market.lattice(), market._profile
        self._lefts, self._rights = self._profile.left.agents, self._profile.right.agents
        self.labels, self.held = (self._lefts.label, self._rights.label), Held(self._profile)
        self.have_choices = tuple(map(has_choices, self._profile.sides("left")))
        self._for_ties = " for this tie-breaking" if market.tie_breaking else ""
        self.bottom, clock = self.lattice.bottom, Clock(time_limit)
        self.outcome = Outcome(self.bottom, is_ours=True)
        self.acceptable_pairs = int(np.count_nonzero(acceptable(self._profile.tables)))
        choosers, _ = as_choosers(self._profile.right, self._profile.rules)
        self.ties = self._profile.left.count_ties(), choosers.count_ties()
        self.count: int | None = None
        try:
            self.count = self.lower = self.upper = self.lattice.count(0.7 * time_limit)
        except TimeLimitExceeded as error:
            self.lower, self.upper = error.lower or 1, error.upper or 1
        self.optima = self._optima(clock)
        found = {name for names, _ in self.optima for name in names}
        self.left_out = [name for name in OBJECTIVES if name not in found]

    def _optima(self, clock: Clock) -> list[tuple[list[str], Matching]]:
        """Each distinct optimum with its objectives, from left's best to right's."""
        found: list[tuple[list[str], Matching]] = []
        for name in OBJECTIVES:
            slow = len(self.lattice.rotations) > _MOST_ROTATIONS or (
                name in EXPONENTIAL and self.count is None
            )
            if slow and name not in ("left", "right"):
                continue
            with suppress(TimeLimitExceeded):
                best = self.lattice.best(name, clock.left / (1 if name == "median" else 2))
                if (
                    names := next((names for names, known in found if known == best), None)
                ) is None:
                    found.append((names := [], best))
                names.append(name)
        return sorted(found, key=lambda each: (each[1].left_cost, -each[1].right_cost))

    def free_places(self, side: SideName) -> dict[object, int]:
        own, _ = self._profile.sides(side)
        free = self.outcome.free_places(side)
        return dict(
            zip(own.agents.named(np.flatnonzero(free)), free[free > 0].tolist(), strict=True)
        )

    def unmatched(self, side: SideName) -> list[object]:
        """Those who take part, and have no partner in the bottom matching."""
        gone = absent(self.market, side)
        return [name for name in self.bottom.unmatched(side) if name not in gone]

    def with_choice(self, side: SideName) -> list[object]:
        return self._profile.sides(side)[0].agents.named(
            self.lattice._graph.movers()[side == "right"]
        )

    def sizes(self) -> str:
        parts = []
        for side in (self._profile.left, self._profile.right):
            label, words = side.agents.side, side.agents.counted(len(side.agents))
            if gone := list(absent(self.market, label).values()):
                words += f" ({len(gone):,} {gone[0]})"
            if (side.capacity != 1).any():
                places = side.capacity[~self.outcome.is_absent(label)]
                words += f" with {plural(sum(places.tolist()), 'place')}"
            parts.append(words)
        still = ", and neither fixed nor ruled out" if self._profile.season else ""
        return (
            f"{parts[0]} and {parts[1]}; {plural(self.acceptable_pairs, 'pair')} acceptable to"
            f" both{still}."
        )

    def placement(self) -> list[str]:
        """What is the same throughout the lattice."""
        lines = [
            f"{plural(len(self.bottom), 'pair')} matched, in every {self.held.one}{self._for_ties}."
        ]
        rules = self._profile.rules
        may_vary = rules and rules.supervisors and self.count != 1
        for side in (self._profile.left, self._profile.right):
            label = side.agents.side
            is_open = label == "right" and may_vary
            when = f" in the {self._lefts.label} side's best {self.held.one}" if is_open else ""
            closed = set(self.market.closed if label == "right" else ())
            if unmatched := [name for name in self.unmatched(label) if name not in closed]:
                lines.append(
                    f"{side.agents.counted(len(unmatched))} unmatched{when}: {some(unmatched)}."
                )
            if (side.capacity != 1).any() and (free := self.free_places(label)):
                total = self.outcome.total_free(label)
                most = "up to " if total < sum(free.values()) else ""  # they share a supervisor
                where = some([f"{most}{places:,} at {name}" for name, places in free.items()])
                whose = "" if side.agents.noun else f" on the {label}"
                lines.append(f"{plural(total, 'place')} free{whose}{when}: {where}.")
        if len(lines) == 1:
            who = "Nobody who takes part" if self._profile.season else "Nobody"
            lines.append(f"{who} is unmatched, and no place stays free.")
        lines += self.market.season()["in_words"]
        return [*lines, *load_words(self.bottom), *closing_words(self.market)]

    def warnings(self) -> list[str]:
        return [f"Warning: {words}"] if (words := could_run_words(self.outcome)) else []

    def variety(self) -> list[str]:
        """How many stable matchings there are, and for whom that matters."""
        if self.count == 1:
            either = ", whichever side proposes" if self.held.is_all else ""
            return [f"{self.held.there_are(1)}{self._for_ties}: every objective gives it{either}."]
        rotations = plural(len(self.lattice.rotations), "rotation")
        if self.count is None:
            first = (
                f"The {self.held.many} were not counted in time. There are"
                f" {between(self.lower, self.upper)} of them, from {rotations}."
            )
        else:
            first = f"{self.held.there_are(self.count)}, from {rotations}."
        left, right = self.with_choice("left"), self.with_choice("right")
        return [
            first,
            (
                f"Partners differ between the {self.held.many} for"
                f" {self._lefts.counted(len(left))} ({some(left, 4)}) and"
                f" {self._rights.counted(len(right))} ({some(right, 4)})."
            ),
        ]

    def right_ranks(self) -> list[str]:
        """What the right side's ranks are, unless each of its agents gave its own."""
        right, rules = self._profile.right, self._profile.rules
        lefts, rights = self._lefts, self._rights
        if not right.has_own_lists and right.said.source != "merit":
            return [f"The {rights.kinds} did not rank the {lefts.kinds}, who all have rank 1."]
        by = ", by one order of merit" if right.said.source == "merit" else ""
        if rules and rules.supervisors:
            place = f"any of its supervisor's {rights.kinds}"
        elif by:
            place = "it"
        else:
            return []
        return [
            f"Each {rights.kind}'s ranks are among the {lefts.kinds} considered for {place}{by}."
        ]

    def unranked(self) -> list[str]:
        if all(members.ranks.all() for members in self.outcome.members):
            return []
        return ["A fixed partner who was not listed has no rank, and is in no cost or mean."]

    def best_of(self) -> str:
        """What an objective's matching is the best of, unless that is every stable matching."""
        is_all = self.held.is_all and not self._for_ties
        return "" if is_all else f"the best of the {self.held.many}{self._for_ties}"

    def tie_caveat(self) -> list[str]:
        if not (record := self.market.tie_breaking):
            return []
        lines = [
            (
                f"The lists hold {plural(sum(self.ties), 'tie')} ({self.ties[0]:,} in"
                f" {self.labels[0]} lists, {self.ties[1]:,} in {self.labels[1]} lists), broken"
                f" {record}. All this holds for that tie-breaking; another may differ."
            )
        ]
        return lines + search_words(self.market, record)
