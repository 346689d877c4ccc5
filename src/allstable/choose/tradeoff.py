"""Left's cost against right's: the frontier, and two NP-hard objectives that lie on one.

Each is worked out over the diagram where that is quick, and by CP-SAT where it is not.
"""

import math
from typing import NamedTuple

import numpy as np

from allstable.errors import TimeLimitExceeded
from allstable.model.graph import Graph
from allstable.poset.closure import lightest
from allstable.poset.contract import ALWAYS
from allstable.poset.dag import trim_closed_set
from allstable.poset.pareto import front
from allstable.poset.program import Program
from allstable.support.arrays import Array, Mask, offsets
from allstable.support.clock import Clock


class Cost(NamedTuple):
    """A sum over pairs: its value at the bottom, and what each rotation adds."""

    bottom: int
    change: Array

    def at(self, closed: Mask) -> int:
        return self.bottom + int(self.change[closed].sum())


def costs(graph: Graph) -> tuple[Cost, Cost]:
    left, right = (
        Cost(int(side.ranks[graph.pairs.maker == ALWAYS].sum()), graph.changes(side.ranks))
        for side in graph.members
    )
    return left, right


def frontier(graph: Graph, clock: Clock) -> list[Mask]:
    """A closed set for each point. If time runs out, the error's `best` has those so far."""
    left, right = costs(graph)
    found: list[Mask] = []
    try:
        if points := front(graph.diagram, left.change, right.change, clock):
            sets = (points.closed_set(point, graph.size) for point in range(len(points.x)))
        else:
            sets = (each for each in Program(graph.lean, left.change, right.change, clock).front())
        for closed in sets:
            found.append(closed)
            clock.check()
    except TimeLimitExceeded as error:
        error.best = found
        raise
    return found


def sex_equal(graph: Graph, clock: Clock) -> Mask:
    left, right = costs(graph)
    gap = Cost(left.bottom - right.bottom, left.change - right.change)
    step = int(np.gcd.reduce(gap.change))
    nearest = min(gap.bottom % step, -gap.bottom % step) if step else abs(gap.bottom)
    return _least_maximum(graph, gap, Cost(-gap.bottom, -gap.change), nearest, clock)


def balanced(graph: Graph, clock: Clock) -> Mask:
    left, right = costs(graph)
    egalitarian = lightest(graph.lean, left.change + right.change).lowest()
    half = (left.at(egalitarian) + right.at(egalitarian) + 1) // 2
    return _least_maximum(graph, left, right, half, clock)


def _least_maximum(graph: Graph, rising: Cost, falling: Cost, lower: int, clock: Clock) -> Mask:
    """Minimise the larger of a cost that no rotation lowers and one that none raises."""

    def value(closed: Mask) -> int:
        return max(rising.at(closed), falling.at(closed))

    rise, fall = rising.bottom + offsets(rising.change), falling.bottom + offsets(falling.change)
    lower = max(lower, int(rise[0]), int(fall[-1]))
    best = np.arange(graph.size) < np.maximum(rise, fall).argmin()  # along the walk's own chain
    try:
        if value(best) == lower:
            pass
        elif points := front(graph.diagram, rising.change, falling.change, clock):
            larger = np.maximum(rising.bottom + points.x, falling.bottom + points.y)
            best = points.closed_set(int(larger.argmin()), graph.size)
        else:
            program = Program(graph.lean, rising.change, falling.change, clock)
            solution = program.least_maximum(rising.bottom, falling.bottom, lower, value(best))
            best = best if solution.chosen is None else solution.chosen
            if not solution.finished:
                lower = max(lower, math.floor(solution.bound))
                raise clock.error()
    except TimeLimitExceeded as error:
        error.lower, error.upper, error.best = lower, value(best), best
        raise
    # Every set between a lowest optimum and this one is optimal too, so a greedy descent finds it.
    return trim_closed_set(graph.lean, best, -falling.change, value(best) - falling.at(best))
