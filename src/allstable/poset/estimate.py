"""What can be said of the number of closed sets when it cannot be counted."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import MAX_EMAX, ROUND_DOWN, ROUND_HALF_EVEN, ROUND_UP, Context, Decimal
from typing import Any

import numpy as np

from allstable.errors import TimeLimitExceeded
from allstable.poset.chains import Chains, mixed_start
from allstable.poset.dag import WORD, Dag, depths, induced
from allstable.poset.diagram import MEMORY_LIMIT, Diagram
from allstable.poset.split import nodes_of
from allstable.support.arrays import NOBODY, Array, filled
from allstable.support.clock import Clock
from allstable.support.kernels import kernel
from allstable.support.text import figure, printable

_COUNTED = 40  # parts of up to this many nodes are counted, not estimated
_LOOKS, _SWEEPS_PER_LOOK = 6, 6
_MOST_DESCENTS = 1_000
_ENOUGH_EVEN_DESCENTS = 20


@dataclass(frozen=True)
class Estimate:
    """An estimated number of stable matchings. `str` gives it in words.

    Attributes
    ----------
    value : int
    low, high : int
        An approximate 95% interval, rounded outwards.
    rough : bool
        If true, `value` may be far too small, `low` holds with 97.5% confidence, and `high` is a
        proved bound.

    Examples
    --------
    >>> print(Estimate(2_500_000, 2_349_999, 2_660_001, rough=False))
    2.50e6 (an estimate; 95% interval 2.34e6 to 2.67e6)
    """

    value: int
    low: int
    high: int
    rough: bool

    def __str__(self) -> str:
        value, low, high = (
            figure(number, 6, rounding).removeprefix("about ")
            for number, rounding in (
                (self.value, ROUND_HALF_EVEN),
                (self.low, ROUND_DOWN),
                (self.high, ROUND_UP),
            )
        )
        if self.rough:
            return f"{value} (a rough estimate, likely too small; between {low} and {high})"
        return f"{value} (an estimate; 95% interval {low} to {high})"


def bounds(diagram: Diagram) -> tuple[int, int]:
    """Proved bounds on the count. The parts that are solved enter exactly.

    Below: nodes of one depth are unrelated, so each subset of them tops a different closed set.
    Above: a closed set holds some beginning of each path, so cover the nodes with paths.
    """
    dag, root = diagram.dag, diagram.root
    unsolved = [nodes_of(part) for part in root.parts if part not in diagram.counts]
    lower = upper = diagram.ways(
        root._replace(parts=tuple(part for part in root.parts if part in diagram.counts))
    )
    depth, path = depths(dag), filled(dag.size, NOBODY)
    _cover_with_paths(dag, path, np.zeros(dag.size, bool))
    for nodes in unsolved:
        lower *= 1 + sum((1 << width) - 1 for width in np.bincount(depth[nodes]).tolist())
    if unsolved:
        lengths = Counter(np.bincount(path[np.concatenate(unsolved)]).tolist())
        upper *= math.prod((length + 1) ** paths for length, paths in lengths.items())
    return printable(lower), printable(upper)


def estimate(dag: Dag, coins: np.random.Generator, clock: Clock) -> Estimate:
    """Average random descents through the splits, each weighted by the inverse of its chance.

    That is unbiased whatever the chances (Knuth's estimator). Taking them from Markov chains makes
    the weights nearly even where the chains mix.
    """
    diagram = Diagram(dag)
    lower, upper = bounds(diagram)
    logs: list[float] = []
    with suppress(TimeLimitExceeded):
        while len(logs) < _MOST_DESCENTS:
            if diagram.work > MEMORY_LIMIT // 8:
                diagram = Diagram(dag)
            logs.append(_descend(diagram, coins, clock))
    if not logs:
        raise clock.error()

    def whole(weight: float, rounded: Callable[[Any], int] = round) -> int:
        context = Context(prec=15, Emax=MAX_EMAX)
        number = context.exp(Decimal(max(logs) + math.log(weight))) if weight > 0 else 0
        return printable(min(max(rounded(number), lower), upper))

    weights = np.exp(np.array(logs) - max(logs))
    mean = float(weights.mean())
    if weights.sum() ** 2 < _ENOUGH_EVEN_DESCENTS * (weights**2).sum():
        return Estimate(
            whole(mean), whole(mean / 40, math.floor), upper, rough=True
        )  # Markov's inequality
    # The weights are skewed. On graphs that can be counted, two standard errors missed up to one
    # count in eight; three, as a factor, missed one in fifty.
    factor = math.exp(3 * float(weights.std(ddof=1)) / mean / math.sqrt(len(weights)))
    low, high = whole(mean / factor, math.floor), whole(mean * factor, math.ceil)
    return Estimate(whole(mean), low, high, rough=False)


def _descend(diagram: Diagram, coins: np.random.Generator, clock: Clock) -> float:
    """The logarithm of one descent's weight."""
    words = mixed_start(diagram.dag.size)
    pending, weight = [diagram.root], 0.0
    while pending:
        division = pending.pop()
        weight += len(division.loose) // 4 * math.log(2)
        for part in division.parts:
            nodes = nodes_of(part)
            if len(nodes) <= _COUNTED:
                diagram.solve([part], clock)
                weight += math.log(diagram.counts[part])
                continue
            without, within = diagram.splitter.split(part)
            pivot = np.searchsorted(nodes, nodes_of(within.inside)[-1])
            chains, state, seen = Chains(induced(diagram.dag, nodes), clock), words[nodes], 0
            for _ in range(_LOOKS):
                chains.run(_SWEEPS_PER_LOOK, coins, state)
                seen += int(state[pivot]).bit_count()
            words[nodes] = state
            chance = (seen + 2) / (_LOOKS * WORD + 4)
            taken = coins.random() < chance
            weight -= math.log(chance if taken else 1 - chance)
            pending.append(within if taken else without)
    return weight


@kernel
def _cover_with_paths(dag: Dag, path: Array, continued: Array) -> None:
    for node in range(len(path)):
        path[node] = node
        for edge in range(dag.start[node], dag.start[node + 1]):
            if not continued[dag.before[edge]]:
                continued[dag.before[edge]] = True
                path[node] = path[dag.before[edge]]
                break
