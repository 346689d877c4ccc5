"""Break ties so that the stable matchings place as many as can be found. The problem is NP-hard.

Three stages each start from the best so far, the first from the lottery: promotion, local search,
and on small markets CP-SAT. Effort is counted in steps, never on the clock.
"""

import random
from itertools import groupby

import numpy as np

from allstable import cpsat
from allstable.arrays import Array, Mask, owners
from allstable.core.deferred import deferred_acceptance, matching_held
from allstable.core.lists import Lists
from allstable.core.tables import Tables, acceptable, agents_of, build_tables, positions_of
from allstable.model.side import Side
from allstable.ties.local_search import improve
from allstable.ties.lottery import Seed, drawn_order
from allstable.ties.network import Network, make_network
from allstable.ties.orderer import TieOrderer

_STEPS_PER_EFFORT = 400_000_000  # about a second
_PROMOTIONS = 40
_MOST_PAIRS_TO_PROVE = 2_000


def most_placed(
    left: Side, right: Side, seed: Seed, effort: float
) -> tuple[tuple[Lists, Lists], int, int]:
    """Strict lists, the number of pairs that they place, and a bound on what any could.

    The sides come with each tie in the lottery's order.
    """
    tables = build_tables(left.lists, right.lists, left.capacity, right.capacity)
    network, entries = _network(left, right, tables, seed)
    bound = _maximum_matching(network, len(left.agents))
    matched = np.isin(entries, matching_held(tables, deferred_acceptance(tables)))
    matched = _promote(network, len(left.agents), matched, bound)
    provable = network.pairs <= _MOST_PAIRS_TO_PROVE
    steps = effort * min(_STEPS_PER_EFFORT, 10 * network.pairs**2)
    matched = improve(network, matched, steps, bound, random.Random(str(seed)).getrandbits(31))
    if provable and effort and matched.sum() < bound:
        matched, bound = _prove(network, matched, bound, effort)

    # With partners first in their ties, this matching is stable in the strict lists too.
    chosen = entries[matched]
    lefts, rights = agents_of(tables, chosen)
    chosen_back = right.lists.start[rights] + positions_of(tables, chosen, lefts, rights)[1]
    lists = (
        _with_first(left, len(right.agents), chosen),
        _with_first(right, len(left.agents), chosen_back),
    )
    return lists, len(chosen), bound


def _with_first(side: Side, others: int, entries: Array) -> Lists:
    later = np.ones(len(side.lists.choices), bool)
    later[entries] = False
    return TieOrderer(side, others).by_entries(np.argsort(later, kind="stable"))


def _network(left: Side, right: Side, tables: Tables, seed: Seed) -> tuple[Network, Array]:
    """Agents are numbered by the lottery, so that the order of a file's rows plays no part."""
    entries = np.flatnonzero(acceptable(tables))
    lefts, rights = agents_of(tables, entries)
    usable = (left.capacity[lefts] > 0) & (right.capacity[rights] > 0)
    entries, lefts, rights = entries[usable], lefts[usable], rights[usable]
    in_left, in_right = positions_of(tables, entries, lefts, rights)
    left_order, right_order = drawn_order(left.agents, seed), drawn_order(right.agents, seed)
    network, given = make_network(
        np.argsort(left_order)[lefts],
        np.argsort(right_order)[rights] + len(left.agents),
        left.ranks_at(lefts, in_left),
        right.ranks_at(rights, in_right),
        np.concatenate([left.capacity[left_order], right.capacity[right_order]]),
    )
    return network, entries[given]


def _maximum_matching(network: Network, lefts: int) -> int:
    """The most pairs that fit, stable or not."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    agents = np.arange(len(network.capacity))
    source, sink, is_left = len(agents), len(agents) + 1, agents < lefts
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(
        np.concatenate([np.where(is_left, source, agents), owners(network.start[: lefts + 1])]),
        np.concatenate([np.where(is_left, agents, sink), network.other[: network.pairs]]),
        np.concatenate([network.capacity, np.ones(network.pairs, np.int64)]),
    )
    flow.solve(source, sink)
    return int(flow.optimal_flow())


def _promote(network: Network, lefts: int, best: Mask, bound: int) -> Mask:
    """Repeat deferred acceptance. An agent left with a free place wins more ties next time.

    The idea is Király's, but this form has no proved ratio.
    """
    pairs, owner = network.pairs, owners(network.start)
    ties = np.cumsum((np.diff(owner, prepend=-1) != 0) | (np.diff(network.rank, prepend=0) != 0))
    level = np.zeros(len(network.capacity), np.int64)
    for _ in range(min(_PROMOTIONS, 3 + 20_000_000 // (pairs + 1))):
        if best.sum() == bound:
            break
        arcs = np.argsort(ties * (_PROMOTIONS + 1) - level[network.other], kind="stable")
        others = network.other[arcs].astype(np.uint32)
        tables = build_tables(
            Lists(network.start[: lefts + 1], others[:pairs] - np.uint32(lefts)),
            Lists(network.start[lefts:] - pairs, others[pairs:]),
            network.capacity[:lefts],
            network.capacity[lefts:],
        )
        matched = np.zeros(pairs, bool)
        matched[arcs[matching_held(tables, deferred_acceptance(tables))]] = True
        best = max(best, matched, key=np.count_nonzero)
        ends = np.concatenate([owner[:pairs][matched], network.other[:pairs][matched]])
        level += np.bincount(ends, minlength=len(level)) < network.capacity
    return best


def _prove(network: Network, best: Mask, bound: int, effort: float) -> tuple[Mask, int]:
    """Solve with CP-SAT: each pair is matched, or one of the two is full of partners as good."""
    model = cpsat.new_model()
    matched = [model.new_bool_var("") for _ in range(network.pairs)]
    pair_of = np.minimum(np.arange(len(network.twin)), network.twin).tolist()
    not_blocking = [[variable] for variable in matched]
    for agent, capacity in enumerate(network.capacity.tolist()):
        so_far = []
        arcs = range(network.start[agent], network.start[agent + 1])
        for _, tie in groupby(arcs, network.rank.__getitem__):
            tied = [pair_of[arc] for arc in tie]
            so_far += [matched[pair] for pair in tied]
            if len(so_far) >= capacity:
                full = model.new_bool_var("")
                model.add(sum(so_far) >= capacity * full)
                for pair in tied:
                    not_blocking[pair].append(full)
        model.add(sum(so_far) <= capacity)
    for reasons in not_blocking:
        model.add_bool_or(reasons)
    placed = int(best.sum())
    model.add(sum(matched) > placed)
    model.maximize(sum(matched))
    solution = cpsat.solve(model, matched, max_deterministic_time=effort / 3, linearization_level=2)
    if solution.chosen is not None:
        best, bound = solution.chosen, min(bound, int(solution.bound + 1e-6))
    return best, int(best.sum()) if solution.finished else bound
