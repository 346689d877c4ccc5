"""What the lottery decides: each pair's chance over many draws."""

import math
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from allstable.choose import objectives
from allstable.choose.constraints import Constraint, constraints_on, restricted
from allstable.errors import NoStableMatching, TimeLimitExceeded
from allstable.experiments.workers import Progress, Workers
from allstable.given.arguments import whole_number
from allstable.given.side import Name, Pair
from allstable.market import Market
from allstable.model.graph import Graph, Held
from allstable.model.profile import Profile
from allstable.rules.instance import as_choosers
from allstable.support.arrays import Array
from allstable.support.clock import Clock
from allstable.support.kernels import repeating
from allstable.support.slips import check_type
from allstable.ties.lottery import Seed
from allstable.ties.orderer import TieOrderer
from allstable.ties.searching import decided
from allstable.ties.tie_rule import SEARCHES, seed_key

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class LotteryChances:
    """Chances over fresh lotteries. Each is a share of the draws, and so an estimate.

    Attributes
    ----------
    lotteries : int
        The number of draws that the shares are of.
    infeasible : int
        The further draws in which no stable matching obeyed the constraints and minimums.
    pairs : dict
        The chance of each (left, right) pair that ever occurred.
    left_unmatched, right_unmatched : dict
        Each agent's chance of having no partner.
    placed : dict
        For each number of pairs, how many draws placed that many.

    Examples
    --------
    >>> from allstable import Market
    >>> lottery_chances(Market({"a": ["x"], "b": ["x"]}, seed=1), 20, workers=1).placed
    {1: 20}
    """

    lotteries: int
    infeasible: int
    pairs: dict[Pair, float]
    left_unmatched: dict[Name, float]
    right_unmatched: dict[Name, float]
    placed: dict[int, int]

    def standard_error(self, chance: float) -> float:
        """The standard error of an estimated chance.

        Parameters
        ----------
        chance : float
            Any of the shares.

        Returns
        -------
        float
            It is 0 for a share of 0 or 1, where the truth may still be 3 / `lotteries` away.

        Examples
        --------
        >>> LotteryChances(100, 0, {}, {}, {}, {1: 100}).standard_error(0.5)
        0.05
        """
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
    executor: "Executor | Client | None" = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> LotteryChances:
    """Break the ties afresh in each lottery, and take the best matching `by` an objective.

    The market's priorities and kind of draw apply. If its rule is "improve" or "most-placed", that
    follows each draw, with the market's effort and goal. The result does not depend on the workers.

    Parameters
    ----------
    market : Market
    lotteries : int
        How many to draw.
    by : str
        One of `OBJECTIVES`.
    seed : int or str, optional
        By default the market's own.
    require, forbid : iterable of (left, right)
        As in `Market.restrict`.
    time_limit : float, optional
        Seconds for each lottery's objective.
    workers : int, optional
        How many local threads to use; by default one for each core.
    executor : concurrent.futures.Executor or Dask client, optional
        Run there instead.
    scheduler : str, optional
        Or on the Dask cluster at this address.
    progress : callable, optional
        Called with the number of lotteries done, and the total.

    Returns
    -------
    LotteryChances

    Raises
    ------
    NoStableMatching
        If no lottery has a stable matching that obeys the constraints.
    TimeLimitExceeded
        If one lottery's objective takes too long.

    Examples
    --------
    >>> from allstable import Market
    >>> market = Market({"a": ["x", "y"], "b": ["x"]}, ties="most-placed", seed=1)
    >>> lottery_chances(market, 20, workers=1).pairs
    {('a', 'y'): 1.0, ('b', 'x'): 1.0}
    """
    check_type(market, Market, "market")
    total, profile = whole_number(lotteries, "The number of lotteries", least=1), market._profile
    objectives.check_name(by)
    if seed is None:
        seed = (profile.tie_breaking and profile.tie_breaking.seed) or 0
    key = seed_key(seed)
    job = _Job(profile, by, constraints_on(profile, require, forbid), key, total, time_limit)
    entries = len(profile.left.lists.choices) + len(profile.right.lists.choices)
    size = max(1, min(-(-total // 16), 20_000_000 // (entries + 2_000)))
    size = 1 if profile.tie_breaking and profile.tie_breaking.rule in SEARCHES else size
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
        profile.check_minimums()
        raise NoStableMatching(
            f"No {Held(profile).one} obeys the constraints in any of {total:,} lotteries. Drop"
            " some."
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
        choosers, self._spread = as_choosers(right, profile.rules)
        self._orderers = TieOrderer(left, len(right.agents)), TieOrderer(choosers, len(left.agents))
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
            orderer.by_entries(chance.permutation(len(orderer.lists.choices)))
            if self._each_list
            else orderer.by_agents(chance.permutation(orderer.others))
            for orderer in self._orderers
        )
        profile = self._profile
        tables = profile.tables_for(left, self._spread(right))
        if (ties := profile.tie_breaking) and (ties.rule in SEARCHES or profile.rules):
            ties = replace(ties, seed=int(chance.integers(2**63)))
        drawn = replace(profile, tables=tables, tie_breaking=ties, closed_with=None, shortfall=None)
        profile = decided(drawn, self._constraints)
        if self._by == "left" and not self._constraints:
            return profile.agents_of(profile.left_optimal())
        graph = Graph.of(profile)
        graph = restricted(graph, self._constraints) if self._constraints else graph
        try:
            best = objectives.best(graph, self._by, Clock(self._time_limit))
            return profile.agents_of(graph.matching(best))
        except TimeLimitExceeded as error:
            raise TimeLimitExceeded(
                f"In one lottery, {self._by} was not found. {error}",
                out_of_memory=error.out_of_memory,
            ) from None
