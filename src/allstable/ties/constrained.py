"""The best stable matching that obeys required and forbidden pairs, if the right is indifferent.

The best flow that obeys them may leave a place free for which a left agent would block. Branch and
bound then tries each way to end that: the place is filled, or that agent does as well elsewhere.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from allstable.choose.constraints import Constraint, least_conflict, plain_reason, refusal, wishes
from allstable.errors import TimeLimitExceeded
from allstable.model.profile import Profile
from allstable.support.arrays import Array, Mask
from allstable.ties.flows import Flows
from allstable.ties.goals import Goal
from allstable.ties.most_placed import Found
from allstable.ties.network import Network

_LEAST_BRANCHES = 5  # whatever the effort


@dataclass
class _Budget:
    effort: float
    branches: int = 0

    @property
    def is_spent(self) -> bool:
        return self.effort <= 0 and self.branches >= _LEAST_BRANCHES


class _Branch(NamedTuple):
    held: Mask  # pairs
    barred: Mask
    full: Mask  # agents


def best_obeying(
    drawn: Profile, network: Network, goal: Goal, constraints: Sequence[Constraint], effort: float
) -> Found:
    """Raises `NoStableMatching` if there is proved to be none, and else `TimeLimitExceeded`."""
    left, budget = Goal(network, "left"), _Budget(effort)

    def may_be_obeyed(chosen: Sequence[Constraint]) -> bool:
        """Out of effort it says so of all, and the conflict is then not the least."""
        if budget.is_spent:
            return True
        best, _, finished = _branch_and_bound(
            network, left, _root(drawn, network, chosen), budget, first=True
        )
        return best is not None or not finished

    best, bound, finished = _branch_and_bound(
        network, goal, _root(drawn, network, constraints), budget
    )
    if best is not None:
        return Found(best, bound, finished)
    if not finished:
        raise TimeLimitExceeded(
            f"The search found no stable matching that obeys {wishes(drawn, constraints)}, but has"
            " not proved that there is none. Raise the tie effort, or drop some of these."
        )
    conflict = least_conflict(constraints, may_be_obeyed)
    reason = plain_reason(drawn, conflict) or (
        "some left agent would then prefer a place that stays free. A forbidden pair can still"
        " block, and so can a choice above a required one: to rule such a pair out altogether,"
        " take it off the left agent's list"
    )
    raise refusal(drawn, conflict, "stable matching", " under any tie-breaking", reason)


def _root(drawn: Profile, network: Network, constraints: Sequence[Constraint]) -> _Branch | None:
    required, left, right = np.array(constraints, np.int64).reshape(-1, 3).T
    entries = drawn.entries_of(left, right)
    needed, unwanted = entries[required == 1], entries[required == 0]
    is_open = np.isin(needed, drawn.with_fixed(network.entry[: network.pairs]))
    if not is_open.all() or np.isin(unwanted, drawn.fixed).any():
        return None
    nobody = np.zeros(len(network.capacity), bool)
    return _Branch(network.pairs_at(needed), network.pairs_at(unwanted), nobody)


def _branch_and_bound(
    network: Network, goal: Goal, root: _Branch | None, budget: _Budget, first: bool = False
) -> tuple[Mask | None, int, bool]:
    """The best found, a bound on the number of pairs, and whether the search was complete."""
    best, bound = None, 0
    stack = [root] if root else []
    while stack and not budget.is_spent and not (first and best is not None):
        branch = stack.pop()
        matched, spent = _best_within(network, goal, branch)
        budget.effort, budget.branches = budget.effort - spent, budget.branches + 1
        if matched is None or (best is not None and goal.key(matched) >= goal.key(best)):
            continue
        bound = max(bound, int(matched.sum()))
        if len(blocking := network.blocking(matched)):
            stack += _branches(network, branch, blocking)
        else:
            best = matched
    return best, bound if stack or best is None else int(best.sum()), not stack


def _best_within(network: Network, goal: Goal, branch: _Branch) -> tuple[Mask | None, float]:
    """If any matching fills some agents, one of the largest does (Mendelsohn and Dulmage)."""
    held, barred, full = branch
    if (held & barred).any() or (network.held(held) > network.capacity).any():
        return None, 0
    flows = Flows(network, held).keep(held | barred, np.zeros_like(full))
    flows.place_most()
    fills = (full[network.owner].astype(np.int64) + full[network.other])[: network.pairs]
    flows.minimise(-fills)
    is_possible = (network.held(flows.matched) == network.capacity)[full].all()
    return goal.pursue(flows) if is_possible else None, flows.effort


def _branches(network: Network, branch: _Branch, blocking: Array) -> list[_Branch]:
    """Those of the first blocking pair, unless some pairs can only be ended by a full place."""
    held, barred, full = branch
    tie, lefts = network.tie[: network.pairs], network.owner[: network.pairs]
    left, tie_end = lefts[blocking], np.searchsorted(tie, tie[blocking], side="right")

    def as_good(pairs: Mask) -> Array:
        """How many of these pairs each left agent likes at least as well as its blocking one."""
        before = np.append(0, np.cumsum(pairs))
        count: Array = before[tie_end] - before[network.start[left]]
        return count

    settled, places = network.held(held)[left], network.capacity[left]
    can_do_as_well = (as_good(~barred) >= places) & (as_good(held) == settled)
    can_join = ~barred[blocking] & (settled < places)
    if (forced := ~can_do_as_well & ~can_join).any():
        return [branch._replace(full=_with(full, network.other[blocking[forced]]))]
    pair, worse = blocking[:1], np.arange(tie_end[0], network.start[left[0] + 1])
    return [
        *([branch._replace(held=_with(held, pair))] if places[0] > 1 else []),
        branch._replace(full=_with(full, network.other[pair])),
        _Branch(held, _with(barred, worse), _with(full, left[:1])),
    ]


def _with(mask: Mask, more: Array) -> Mask:
    wider = mask.copy()
    wider[more] = True
    return wider
