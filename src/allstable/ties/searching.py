"""What is decided after the lottery: `improve`, `most-placed`, and closures for minimums."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from allstable.choose import objectives
from allstable.choose.constraints import Constraint
from allstable.errors import InputError
from allstable.given.side import Side
from allstable.model.graph import Graph
from allstable.model.profile import Profile
from allstable.model.tie_breaking import TieBreaking
from allstable.support.arrays import Array, Mask
from allstable.support.clock import Clock
from allstable.ties.closing import with_closures
from allstable.ties.constrained import best_obeying
from allstable.ties.cutoffs import descent
from allstable.ties.goals import Goal
from allstable.ties.most_placed import Found, best_flow, search
from allstable.ties.network import Network, network_of, partners_first, pruned
from allstable.ties.within_rules import as_the_only_one, best_within_rules


def decided(drawn: Profile, constraints: Sequence[Constraint] = ()) -> Profile:
    """The market after any search and closures. `drawn` has its ties in the lottery's order.

    Only a search that `takes_constraints` heeds them.
    """
    record, rules = drawn.tie_breaking, drawn.rules
    if record and record.rule == "improve":
        drawn.refuse_rules(
            "The tie rule improve", "Use lottery, or most-placed if only one side ranks."
        )
        return _improved(drawn, record)
    if record and record.rule == "most-placed":
        return _most_placed(drawn, record, constraints if takes_constraints(drawn) else ())
    return with_closures(drawn, rules) if rules and rules.has_minimums else drawn


def restored(drawn: Profile, record: TieBreaking, found: Array) -> Profile:
    """The market as a search once left it, from the entries that it found. No search runs."""
    network = network_of(drawn)
    matched = network.pairs_at(found)
    if drawn.rules:
        return replace(as_the_only_one(drawn, drawn.rules, network, matched), tie_breaking=record)
    before = _ranks(drawn, drawn.left_optimal()) if record.rule == "improve" else None
    profile = partners_first(drawn, network, matched)
    return replace(profile, tie_breaking=record, lottery_ranks=before)


def takes_constraints(profile: Profile) -> bool:
    record = profile.tie_breaking
    is_searched = record is not None and record.rule == "most-placed"
    return is_searched and not profile.rules and _is_indifferent(profile.undecided[1])


def _is_indifferent(side: Side) -> bool:
    return bool(side.first_choices().all())


def _improved(drawn: Profile, record: TieBreaking) -> Profile:
    network = network_of(drawn)
    if not network.has_single_places:
        agent = int(
            np.argmax((drawn.tables.left_capacity > 1) & (np.diff(drawn.left.lists.start) > 1))
        )
        raise InputError(
            "The tie rule improve needs left capacities of 1, and"
            f" {drawn.left.agents.describe(agent)} has {drawn.left.capacity[agent]:,} places."
            " Use most-placed or lottery."
        )
    entries = drawn.left_optimal()
    start = network.pairs_at(entries)
    *_, (matched, _) = descent(network, start, Goal(network, "left"), no_losers=True)
    before, after = (
        _ranks(drawn, each)
        for each in (entries, drawn.with_fixed(network.entry[: network.pairs][matched]))
    )
    record = replace(record, gained=int((after < before).sum()))
    profile = partners_first(drawn, network, matched)
    return replace(profile, tie_breaking=record, lottery_ranks=before)


def _ranks(drawn: Profile, entries: Array) -> Array:
    return drawn.members(entries)[0].only_ranks


def _most_placed(drawn: Profile, record: TieBreaking, constraints: Sequence[Constraint]) -> Profile:
    name, effort = record.goal or "left", record.effort or 0
    if drawn.rules and not _is_indifferent(drawn.undecided[1]):
        way_out = "It can where each right list is one tie after the priorities. Use lottery."
        drawn.refuse_rules("Where the right side ranks, the tie rule most-placed", way_out)
    network, found = network_of(drawn), None
    goal = Goal(network, name, _fixed_partners(drawn, network) if record.even else None)
    if drawn.rules:
        profile, found = best_within_rules(drawn, drawn.rules, network, goal, effort)
        return _recorded(profile, record, found) if found else profile
    if constraints:
        record = replace(record, constrained=True)
        found = best_obeying(drawn, network, goal, constraints, effort)
    elif any(network.indifferent):
        found = best_flow(network, goal)
    if found is None:
        network = pruned(network)
        start = _lottery_best(drawn, network, name)
        found = search(network, start, Goal(network, name), record.seed or 0, effort)
    return _recorded(partners_first(drawn, network, found.matched), record, found)


def _fixed_partners(drawn: Profile, network: Network) -> Array:
    """How many each of the network's agents has."""
    counts, pairs = np.zeros(len(network.capacity), np.int64), slice(network.pairs)
    for members, agents, ends in zip(
        drawn.members(drawn.fixed),
        drawn.agents_of(network.entry[pairs]),
        (network.owner, network.other),
        strict=True,
    ):
        counts[ends[pairs]] = members.held[agents]
    return counts


def _recorded(profile: Profile, record: TieBreaking, found: Found) -> Profile:
    fixed = len(profile.fixed)
    placed, bound = int(found.matched.sum()) + fixed, found.bound + fixed
    record = replace(
        record,
        placed=placed,
        upper_bound=bound,
        proved=placed == bound,
        goal_proved=found.goal_proved and placed == bound,
    )
    return replace(profile, tie_breaking=record)


def _lottery_best(drawn: Profile, network: Network, goal: str) -> Mask:
    """The best matching that the lottery's own tie-breaking has."""
    if goal == "left":
        return network.pairs_at(drawn.left_optimal())
    graph = Graph.of(drawn)
    return network.pairs_at(graph.matching(objectives.best(graph, goal, Clock(None))))
