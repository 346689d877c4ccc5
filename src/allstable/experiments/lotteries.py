"""What the lottery decides: each pair's chance over many draws."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from allstable.arrays import Array
from allstable.choose import objectives
from allstable.choose.constraints import Constraint, constraints_on, restricted
from allstable.clock import Clock
from allstable.core.deferred import deferred_acceptance, matching_held
from allstable.core.tables import agents_of, build_tables
from allstable.core.walk import walk
from allstable.errors import NoStableMatching, TimeLimitExceeded
from allstable.experiments.workers import Progress, Workers
from allstable.jit import repeating
from allstable.market import Market
from allstable.model.given import whole_number
from allstable.model.graph import Graph
from allstable.model.profile import Profile
from allstable.model.side import Name, Pair
from allstable.ties.dealer import Dealer
from allstable.ties.lottery import Seed
from allstable.ties.rules import seed_key


@dataclass(frozen=True)
class LotteryChances:
    """Shares of `lotteries` draws, so estimates. `placed` counts the draws by pairs placed.

    Draws in which nothing obeyed the constraints are left out, and counted in `infeasible`.
    """

    lotteries: int
    infeasible: int
    pairs: dict[Pair, float]
    left_unmatched: dict[Name, float]
    right_unmatched: dict[Name, float]
    placed: dict[int, int]

    def standard_error(self, chance: float) -> float:
        """Of any of the shares. It is 0 at 0 and 1, where the truth may be 3 / lotteries away."""
        return math.sqrt(chance * (1 - chance) / self.lotteries)

    def __repr__(self) -> str:
        return (
            f"<LotteryChances over {self.lotteries:,} lotteries, placing {min(self.placed):,} to"
            f" {max(self.placed):,}>"
        )


class _Tally(NamedTuple):
    pairs: Array  # as left × the number of right agents + right
    times: Array
    matched: tuple[Array, Array]
    placed: list[int]
    drawn: int


def lottery_chances(
    market: Market,
    lotteries: int,
    *,
    by: str = "left",
    seed: Seed | None = None,
    require: Iterable[Pair] = (),
    forbid: Iterable[Pair] = (),
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Any = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> LotteryChances:
    """Break the ties afresh in each lottery, and take the best matching `by` an objective.

    The market's priorities and kind of draw apply, and its seed unless one is given. The result
    does not depend on the workers. `time_limit` is for each lottery's objective.
    """
    total, profile = whole_number(lotteries, "The number of lotteries", least=1), market._profile
    objectives.check_name(by)
    if seed is None:
        seed = (profile.tie_breaking and profile.tie_breaking.seed) or 0
    key = seed_key(seed)
    job = _Job(profile, by, constraints_on(profile, require, forbid), key, total, time_limit)
    entries = len(profile.left.lists.choices) + len(profile.right.lists.choices)
    size = max(1, min(-(-total // 16), 20_000_000 // (entries + 2_000)))
    batches = (range(first, min(first + size, total)) for first in range(0, total, size))
    times: Counter[int] = Counter()
    placed: Counter[int] = Counter()
    matched, drawn = [np.zeros(len(side.agents), np.int64) for side in profile.undecided], 0
    for tally in Workers(workers, executor, scheduler).results(job.run, batches, threads=True):
        times.update(dict(zip(tally.pairs.tolist(), tally.times.tolist(), strict=True)))
        placed.update(tally.placed)
        matched = [a + b for a, b in zip(matched, tally.matched, strict=True)]
        drawn += tally.drawn
        if progress:
            progress(drawn, total)
    if not (counted := placed.total()):
        raise NoStableMatching(
            f"No stable matching obeys the constraints in any of {total:,} lotteries. Drop some."
        )
    lefts, rights = profile.left.agents.names, profile.right.agents.names
    pairs = {
        (lefts[pair // len(rights)], rights[pair % len(rights)]): times[pair] / counted
        for pair in sorted(times)
    }
    left, right = (
        dict(zip(names, ((counted - held) / counted).tolist(), strict=True))
        for names, held in zip((lefts, rights), matched, strict=True)
    )
    return LotteryChances(
        counted, total - counted, pairs, left, right, dict(sorted(placed.items()))
    )


class _Job:
    """The market, indexed once. Lottery i has a generator of its own, whoever runs it."""

    def __init__(
        self,
        profile: Profile,
        by: str,
        constraints: list[Constraint],
        key: int,
        total: int,
        time_limit: float | None,
    ) -> None:
        left, right = profile.undecided
        self._profile, self._by, self._constraints = profile, by, constraints
        self._key, self._total, self._time_limit = key, total, time_limit
        self._dealers = Dealer(left, len(right.agents)), Dealer(right, len(left.agents))
        self._each_list = bool(profile.tie_breaking and profile.tie_breaking.draw == "list")

    def run(self, lotteries: range) -> _Tally:
        sizes = [len(side.agents) for side in self._profile.undecided]
        matched = np.zeros(sizes[0], np.int64), np.zeros(sizes[1], np.int64)
        found = []
        with repeating(self._total):
            for lottery in lotteries:
                try:
                    left, right = self._matching(np.random.default_rng([self._key, lottery]))
                except NoStableMatching:
                    continue
                matched[0][left] += 1
                matched[1][right] += 1
                found.append(left * sizes[1] + right)
        pairs, times = np.unique(
            np.concatenate([np.zeros(0, np.int64), *found]), return_counts=True
        )
        return _Tally(pairs, times, matched, list(map(len, found)), len(lotteries))

    def _matching(self, chance: np.random.Generator) -> tuple[Array, Array]:
        left, right = (
            dealer.by_entries(chance.permutation(len(dealer.lists.choices)))
            if self._each_list
            else dealer.by_agents(chance.permutation(dealer.others))
            for dealer in self._dealers
        )
        tables = build_tables(
            left, right, self._profile.left.capacity, self._profile.right.capacity
        )
        if self._by == "left" and not self._constraints:
            return agents_of(tables, matching_held(tables, deferred_acceptance(tables)))
        graph = Graph(replace(self._profile, tables=tables), *walk(tables))
        graph = restricted(graph, self._constraints) if self._constraints else graph
        try:
            return agents_of(
                tables, graph.matching(objectives.best(graph, self._by, Clock(self._time_limit)))
            )
        except TimeLimitExceeded as error:
            raise TimeLimitExceeded(f"In one lottery, {self._by} was not found. {error}") from None
