"""Minimums by a plain rule: match, close the agent that falls furthest short, and repeat."""

from dataclasses import replace

import numpy as np

from allstable.core.tables import acceptable
from allstable.model.profile import Profile
from allstable.rules.instance import Rules
from allstable.support import interrupts
from allstable.support.arrays import Array, Mask, owners
from allstable.support.text import some
from allstable.ties.flows import Flows, tree_of
from allstable.ties.lottery import drawn_order
from allstable.ties.network import network_of


def with_closures(profile: Profile, rules: Rules) -> Profile:
    """Among equals, the one that fewer list closes first, and then the one last in the lottery."""
    tables, rights = profile.tables, len(profile.right.agents)
    lister, chosen = owners(tables.left.start), tables.left.choices.astype(np.int64)
    seed = profile.tie_breaking.seed if profile.tie_breaking else None
    order = np.arange(rights) if seed is None else drawn_order(profile.right.agents, seed)
    listed = np.bincount(chosen[acceptable(tables)], minlength=rights)
    turn = np.argsort(np.lexsort((-np.argsort(order), listed)))
    capacity, closed_with = tables.right_capacity.copy(), np.full(rights, -1)
    while True:
        interrupts.check()
        entries = profile.left_optimal(capacity)
        left, right = profile.agents_of(entries)
        load = np.bincount(right, minlength=rights)
        short = np.flatnonzero((load < rules.minimum) & ~rules.must_run & (closed_with < 0))
        if len(short) == 0:
            break
        reached = tables.left.start[1:].copy()
        reached[left] = entries
        is_asked = np.bincount(chosen[np.arange(len(chosen)) <= reached[lister]], minlength=rights)
        for agent in short[np.lexsort((turn[short], (load - rules.minimum)[short]))].tolist():
            capacity[agent], closed_with[agent] = 0, load[agent]
            if is_asked[agent]:  # or else the matching stays as it is
                break
    closed = replace(
        profile, tables=tables._replace(right_capacity=capacity), closed_with=closed_with
    )
    if (rules.must_run & (load < rules.minimum)).any():
        return replace(
            closed,
            shortfall=shortfall(profile, rules, load, "Closing those who fall furthest short"),
        )
    return closed


def shortfall(
    profile: Profile, rules: Rules, load: Array, method: str, proved: bool = False
) -> str:
    """Why there is no matching to give, when some who must run have only this load."""
    agents, short = profile.right.agents, np.flatnonzero(rules.must_run & (load < rules.minimum))
    who = some(
        [
            f"{agents.describe(each)} must run, but has {load[each]:,} of the"
            f" {rules.minimum[each]:,} needed"
            for each in short.tolist()
        ]
    )
    if proved or not _can_fill(profile, profile.still_needed * rules.must_run):
        return (
            f"The minimums are impossible to meet: {who}, and no matching fills all that must run."
            " Lower a minimum, let one close, or have more apply to them."
        )
    return (
        f"{method} found no way to meet the minimums: {who}. There may still be one. Lower that"
        " minimum, or the capacities of more popular right agents. Where each right list is one"
        " tie, the tie rule most-placed tries every way, given the effort."
    )


def _can_fill(profile: Profile, needed: Array) -> bool:
    """Whether any matching, stable or not, gives the right agents this many within the limits."""
    network = network_of(profile)
    nobody: Mask = np.zeros(network.pairs, bool)
    flows = Flows(network, nobody, tree_of(profile, network, needed))
    flows.place_most()
    return bool(flows.matched.sum() == needed.sum())
