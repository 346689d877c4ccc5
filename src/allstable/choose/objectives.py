"""The named objectives. Each returns a closed set: among equal optima the lowest, if one is."""

from collections.abc import Callable

import numpy as np

from allstable.choose import regret, tradeoff
from allstable.errors import InputError, TimeLimitExceeded
from allstable.model.graph import Graph
from allstable.model.profile import Profile
from allstable.poset.chains import usual_nodes
from allstable.poset.closure import lightest
from allstable.poset.contract import ALWAYS, NEVER, Contraction
from allstable.support.arrays import Array, Mask, distinct
from allstable.support.clock import Clock
from allstable.support.text import quote, suggestion


def best(graph: Graph, objective: str, clock: Clock) -> Mask:
    """The optimal closed set. If time runs out, the error's `best` is the best one found."""
    check_name(objective)
    return OBJECTIVES[objective](graph, clock) if graph.size else np.zeros(0, bool)


def check_name(objective: str) -> None:
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise InputError(
            f"There is no objective {quote(objective)}.{suggestion(objective, OBJECTIVES)}"
            f" The objectives are {', '.join(OBJECTIVES)}."
        )


def phrases(profile: Profile) -> dict[str, str]:
    return {
        "left": f"best for {profile.left.agents.kinds}",
        "right": f"best for {profile.right.agents.kinds}",
        "egalitarian": "best for both sides together",
        "min-regret": "kindest to the worst off",
        "regret-equal": "most even in the worst cases",
        "rank-maximal": "most first choices",
        "generous": "fewest poor choices",
        "sex-equal": "most even between the sides",
        "balanced": "best for the side that does worse",
        "median": "a middle result for everyone",
    }


def cheapest(graph: Graph, weights: Array) -> Mask:
    """The least total of integer weights on the stable pairs."""
    return lightest(graph.lean, graph.changes(weights)).lowest()


def egalitarian(graph: Graph) -> Mask:
    left, right = graph.members
    return cheapest(graph, left.ranks + right.ranks)


def rank_maximal(graph: Graph) -> Mask:
    everything = Contraction(np.array([*range(graph.size), ALWAYS, NEVER]), graph.lean)
    return _rank_by_rank(graph, everything, direction=1)


def generous(graph: Graph) -> Mask:
    return _rank_by_rank(graph, regret.of_least_regret(graph), direction=-1)


def _rank_by_rank(graph: Graph, left_over: Contraction, direction: int) -> Mask:
    """Hold the most of each rank from the best on (1), or the fewest from the worst on (-1).

    Each cut settles as many ranks as fit into one integer, and contracts the graph to its optima.
    """
    turn = direction * np.concatenate([members.ranks for members in graph.members])
    maker, breaker = np.tile(graph.pairs.maker, 2), np.tile(graph.pairs.breaker, 2)
    while True:
        made, broken = left_over.image[maker], left_over.image[breaker]
        in_doubt = (made != broken) & ((made >= 0) | (broken >= 0))
        turn, maker, breaker = turn[in_doubt], maker[in_doubt], breaker[in_doubt]
        if len(turn) == 0:
            return left_over.lowest()
        turns = distinct(turn)[:40]
        now = np.flatnonzero(turn <= turns[-1])
        digit = np.searchsorted(turns, turn[now])
        # A rank's unit outweighs all that the later ranks of this cut can add up to.
        bits = np.cumsum([count.bit_length() for count in np.bincount(digit).tolist()])
        fitting = max(1, int(np.searchsorted(bits, 40, side="right")))
        now, digit = now[digit < fitting], digit[digit < fitting]
        weights = -direction << (bits[fitting - 1] - bits[digit])
        change = np.zeros(left_over.dag.size + 2, np.int64)
        np.add.at(change, left_over.image[maker[now]], weights)
        np.subtract.at(change, left_over.image[breaker[now]], weights)
        left_over = left_over.then(lightest(left_over.dag, change[:-2]))
        maker[now] = breaker[now] = NEVER  # these ranks are settled


def median(graph: Graph, clock: Clock) -> Mask:
    try:
        return np.asarray(2 * graph.diagram.marginals(clock) > graph.diagram.count(clock), bool)
    except TimeLimitExceeded as error:
        error.best = usual_nodes(graph.lean)
        raise


OBJECTIVES: dict[str, Callable[[Graph, Clock], Mask]] = {
    "left": lambda graph, _: np.zeros(graph.size, bool),
    "right": lambda graph, _: np.ones(graph.size, bool),
    "egalitarian": lambda graph, _: egalitarian(graph),
    "min-regret": lambda graph, _: regret.of_least_regret(graph).lowest(),
    "regret-equal": lambda graph, _: regret.regret_equal(graph),
    "rank-maximal": lambda graph, _: rank_maximal(graph),
    "generous": lambda graph, _: generous(graph),
    "sex-equal": tradeoff.sex_equal,
    "balanced": tradeoff.balanced,
    "median": median,
}
NAMES = tuple(OBJECTIVES)
EXPONENTIAL = ("sex-equal", "balanced", "median")
