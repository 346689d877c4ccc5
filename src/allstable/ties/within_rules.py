"""`most-placed` under supervisors, caps and minimums, where each right list is one tie.

The limits fit in the flow. Minimums do not, as an agent may close: CP-SAT chooses the closures,
and a flow on them then ensures that the result is stable, proved best or not.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from allstable.arrays import NOBODY, Array, Mask
from allstable.core.tables import agents_of, build_tables
from allstable.model.profile import Profile
from allstable.model.rules import Rules
from allstable.poset.contract import strong_components
from allstable.poset.dag import make_dag
from allstable.ties.closing import shortfall, with_closures
from allstable.ties.flows import Flows, Tree, tree_of
from allstable.ties.goals import Goal
from allstable.ties.most_placed import Found
from allstable.ties.network import Network, partners_first
from allstable.ties.orderer import TieOrderer
from allstable.ties.proof import Program

_PAIRS_PER_EFFORT = 10_000  # a larger program would not be built in the time


def best_within_rules(
    drawn: Profile, rules: Rules, network: Network, goal: Goal, effort: float
) -> tuple[Profile, Found | None]:
    """The profile whose one stable matching is the best found, or else which has a shortfall."""
    rights, nobody = len(rules.minimum), np.zeros(network.pairs, bool)
    right = agents_of(drawn.tables, network.entry[: network.pairs])[1]
    tree = tree_of(drawn, network, drawn.right.capacity)
    ideal = goal.pursue(Flows(network, nobody, tree))
    found, load = Found(ideal, int(ideal.sum()), True), np.bincount(right[ideal], minlength=rights)
    if ((load < rules.minimum) & (rules.must_run | (load > 0))).any():

        def polished(matched: Mask) -> Mask:
            is_open = (rules.minimum == 0) | (np.bincount(right[matched], minlength=rights) > 0)
            within = tree_of(
                drawn, network, drawn.right.capacity * is_open, rules.minimum * is_open
            )
            return goal.pursue(Flows(network, matched, within))

        by_rule = with_closures(drawn, rules)
        start = None if by_rule.shortfall else polished(network.pairs_at(by_rule.left_optimal()))
        found_or_not, is_exact = _solved(network, tree, rules, right, goal, start, ideal, effort)
        if found_or_not is None:
            entries = drawn.left_optimal(by_rule.tables.right_capacity)
            load = np.bincount(agents_of(drawn.tables, entries)[1], minlength=rights)
            return replace(
                drawn, shortfall=shortfall(drawn, rules, load, "The search", is_exact)
            ), None
        found = found_or_not._replace(matched=polished(found_or_not.matched))
        found = found._replace(
            goal_proved=found.goal_proved or goal.value(found.matched) == goal.value(ideal)
        )
    return _as_the_only_one(drawn, rules, network, found.matched), found


def _solved(
    network: Network, tree: Tree, rules: Rules, right: Array, goal: Goal, start: Mask | None,
    ideal: Mask, effort: float,
) -> tuple[Found | None, bool]:  # fmt: skip
    """The best valid matching found, and whether the solver finished."""
    bound = int(ideal.sum())
    is_ideal = start is not None and goal.value(start) == goal.value(ideal)
    if is_ideal or network.pairs > _PAIRS_PER_EFFORT * effort:
        return None if start is None else Found(start, bound, False), False
    program = Program(ideal if start is None else start, bound, effort)
    _require_validity(program, network, tree, rules, right)
    if start is None and not program.find_any():
        return None, program.holds
    return Found(goal.pursue(program), program.bound, program.holds), program.holds


def _require_validity(
    program: Program, network: Network, tree: Tree, rules: Rules, right: Array
) -> None:
    model, within = program.model, [list[Any]() for _ in tree.parent]
    for left in range(network.lefts):
        model.add_at_most_one(program.pairs[network.start[left] : network.start[left + 1]])
    runs = {agent: model.new_bool_var("") for agent in np.flatnonzero(rules.minimum).tolist()}
    pairs_of: dict[int, list[Any]] = {agent: [] for agent in runs}
    for pair, limit, agent in zip(program.pairs, tree.leaf.tolist(), right.tolist(), strict=True):
        while limit != NOBODY:
            within[limit].append(pair)
            limit = tree.parent[limit]
        if agent in runs:
            model.add_implication(pair, runs[agent])
            pairs_of[agent].append(pair)
    for pairs, most in zip(within, tree.most.tolist(), strict=True):
        model.add(sum(pairs) <= most)
    for agent, pairs in pairs_of.items():
        model.add(sum(pairs) >= int(rules.minimum[agent]) * runs[agent])
        model.add(runs[agent] >= int(rules.must_run[agent]))


def _as_the_only_one(drawn: Profile, rules: Rules, network: Network, matched: Mask) -> Profile:
    """Break the ties so that each left agent comes after all who hold what it would rather have.

    With minimums, the places left free are taken away, since some are held back.
    """
    tables, limits, lefts = drawn.tables, drawn.limits, len(drawn.left.agents)
    assert limits
    held = np.sort(network.entry[: network.pairs][matched])
    envied = (
        network.tie[: network.pairs] < network.worst_tie(matched)[network.owner[: network.pairs]]
    )
    load = drawn.loads(held).load
    capacity = load[: limits.rights] if rules.has_minimums else drawn.right.capacity
    is_full = load >= np.append(capacity, limits.capacity[limits.rights :])
    rivals, wanted = agents_of(tables, network.entry[: network.pairs][envied])
    full = limits.innermost(rivals, wanted)
    while (climbs := ~is_full[full] & (limits.parent[full] != NOBODY)).any():
        full[climbs] = limits.parent[full[climbs]]
    holders, partners = agents_of(tables, held)
    inside = np.flatnonzero(limits.parent != NOBODY)
    before = np.concatenate([holders, lefts + inside, lefts + full])
    after = np.concatenate(
        [lefts + limits.innermost(holders, partners), lefts + limits.parent[inside], rivals]
    )
    turn = strong_components(make_dag(lefts + len(load), before, after))[:lefts]
    right = TieOrderer(drawn.undecided[1], lefts).by_agents(np.argsort(turn))
    left = partners_first(drawn, network, matched).tables.left
    return replace(drawn, tables=build_tables(left, right, drawn.left.capacity, capacity))
