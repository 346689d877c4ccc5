"""`most-placed` under supervisors, caps and minimums, where each right list is one tie.

The limits fit in the flow. Minimums do not, as an agent may close: CP-SAT chooses the closures,
and a flow on them then ensures that the result is stable, proved best or not.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from allstable.core.tables import agents_of
from allstable.model.profile import Profile
from allstable.poset.contract import strong_components
from allstable.poset.dag import make_dag
from allstable.rules.instance import Rules
from allstable.support.arrays import NOBODY, Array, Mask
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
    right = agents_of(drawn.tables, network.entry[: network.pairs])[1]
    places, minimum = drawn.tables.right_capacity, drawn.still_needed
    tree = tree_of(drawn, network, places)
    best = ideal = goal.pursue(Flows(network, np.zeros(network.pairs, bool), tree))
    bound, is_proved = int(ideal.sum()), False

    def load(matched: Mask) -> Array:
        return np.bincount(right[matched], minlength=len(minimum))

    def polished(matched: Mask) -> Mask:
        """The best with the same closures."""
        is_open = (minimum == 0) | (load(matched) > 0)
        bounds = places * is_open, minimum * is_open
        return goal.pursue(Flows(network, matched, tree_of(drawn, network, *bounds)))

    if ((load(ideal) < minimum) & (rules.must_run | (load(ideal) > 0))).any():
        by_rule = with_closures(drawn, rules)
        best = network.pairs_at(drawn.left_optimal(by_rule.tables.right_capacity))
        is_valid = not by_rule.shortfall
        best = polished(best) if is_valid else best
        is_ideal = is_valid and goal.worth(best) == goal.worth(ideal)
        if not is_ideal and network.pairs <= _PAIRS_PER_EFFORT * effort:
            program = Program(best, bound, effort)
            _require_validity(program, network, tree, minimum, rules.must_run, right)
            if is_valid := is_valid or program.find_any():
                best = polished(goal.pursue(program))
            bound, is_proved = program.bound, program.holds
        if not is_valid:
            held = load(best) + drawn.fixed_loads[: len(minimum)]
            why = shortfall(drawn, rules, held, "The search", is_proved)
            return replace(drawn, shortfall=why), None
    found = Found(best, bound, is_proved or goal.worth(best) == goal.worth(ideal))
    return as_the_only_one(drawn, rules, network, best), found


def _require_validity(
    program: Program, network: Network, tree: Tree, minimum: Array, must_run: Mask, right: Array
) -> None:
    model, within = program.model, [list[Any]() for _ in tree.parent]
    for left in range(network.lefts):
        model.add_at_most_one(program.pairs[network.start[left] : network.start[left + 1]])
    runs = {agent: model.new_bool_var("") for agent in np.flatnonzero(minimum).tolist()}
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
        model.add(sum(pairs) >= int(minimum[agent]) * runs[agent])
        model.add(runs[agent] >= int(must_run[agent]))


def as_the_only_one(drawn: Profile, rules: Rules, network: Network, matched: Mask) -> Profile:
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
    capacity = load[: limits.rights] if rules.has_minimums else tables.right_capacity
    is_full = load >= drawn.room(capacity)
    rivals, wanted = agents_of(tables, network.entry[: network.pairs][envied])
    full = limits.smallest(is_full, rivals, wanted)
    holders, partners = agents_of(tables, held)
    inside = np.flatnonzero(limits.parent != NOBODY)
    before = np.concatenate([holders, lefts + inside, lefts + full])
    after = np.concatenate(
        [lefts + limits.innermost(holders, partners), lefts + limits.parent[inside], rivals]
    )
    turn = strong_components(make_dag(lefts + len(load), before, after))[:lefts]
    right = TieOrderer(drawn.undecided[1], lefts).by_agents(np.argsort(turn))
    found = partners_first(drawn, network, matched)
    only = drawn.tables_for(found.tables.left, right)
    return replace(found, tables=only._replace(right_capacity=capacity))
