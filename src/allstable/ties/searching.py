"""The rules that search beyond the lottery's tie-breaking: `improve` and `most-placed`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from allstable.arrays import Mask, owners
from allstable.choose import objectives
from allstable.choose.constraints import Constraint
from allstable.clock import Clock
from allstable.core.deferred import deferred_acceptance, matching_held
from allstable.core.walk import walk
from allstable.errors import InputError
from allstable.model.graph import Graph
from allstable.model.profile import Profile, TieBreaking
from allstable.ties.constrained import best_obeying
from allstable.ties.cutoffs import descent
from allstable.ties.goals import Goal
from allstable.ties.most_placed import best_flow, search
from allstable.ties.network import Network, network_of, partners_first, pruned


def searched(drawn: Profile, constraints: Sequence[Constraint] = ()) -> Profile:
    """The market after the search that its rule calls for. `drawn` has the lottery's order.

    Only a search that `takes_constraints` heeds them.
    """
    record = drawn.tie_breaking
    if record and record.rule == "improve":
        return _improved(drawn, record)
    if record and record.rule == "most-placed":
        return _most_placed(drawn, record, constraints if takes_constraints(drawn) else ())
    return drawn


def takes_constraints(profile: Profile) -> bool:
    """Whether the rule is most-placed, and each right list is one tie after the priorities."""
    record, right = profile.tie_breaking, profile.undecided[1]
    if record is None or record.rule != "most-placed":
        return False
    return bool((right.tie_starts() == right.lists.start[owners(right.lists.start)]).all())


def _improved(drawn: Profile, record: TieBreaking) -> Profile:
    network = network_of(drawn)
    if not network.has_single_places:
        agent = int(np.argmax((drawn.left.capacity > 1) & (np.diff(drawn.left.lists.start) > 1)))
        raise InputError(
            "The tie rule improve needs left capacities of 1, and"
            f" {drawn.left.agents.describe(agent)} has {drawn.left.capacity[agent]:,} places."
            " Use most-placed or lottery."
        )
    before = _lottery_best(drawn, network, "left")
    *_, (after, _) = descent(network, before, Goal(network, "left"), no_losers=True)
    record = replace(record, gained=_gainers(network, before, after))
    return replace(partners_first(drawn, network, after), tie_breaking=record)


def _gainers(network: Network, before: Mask, after: Mask) -> int:
    """How many left agents of one place each have a better rank, on the lists as given."""
    ranks = np.full((2, network.lefts), np.iinfo(np.int32).max)
    for row, pairs in zip(ranks, map(np.flatnonzero, (before, after)), strict=True):
        row[network.owner[pairs]] = network.rank[pairs]
    return int((ranks[1] < ranks[0]).sum())


def _most_placed(drawn: Profile, record: TieBreaking, constraints: Sequence[Constraint]) -> Profile:
    network, found = network_of(drawn), None
    name, effort = record.goal or "left", record.effort or 0
    if constraints:
        found = best_obeying(drawn, network, Goal(network, name), constraints, effort)
    elif any(network.indifferent):
        found = best_flow(network, Goal(network, name))
    if found is None:
        network = pruned(network)
        start = _lottery_best(drawn, network, name)
        found = search(network, start, Goal(network, name), record.seed or 0, effort)
    placed = int(found.matched.sum())
    record = replace(
        record,
        placed=placed,
        upper_bound=found.bound,
        proved=placed == found.bound,
        goal_proved=found.goal_proved and placed == found.bound,
    )
    return replace(partners_first(drawn, network, found.matched), tie_breaking=record)


def _lottery_best(drawn: Profile, network: Network, goal: str) -> Mask:
    """The best matching that the lottery's own tie-breaking has."""
    if goal == "left":
        return network.pairs_at(matching_held(drawn.tables, deferred_acceptance(drawn.tables)))
    graph = Graph(drawn, *walk(drawn.tables))
    return network.pairs_at(graph.matching(objectives.best(graph, goal, Clock(None))))
