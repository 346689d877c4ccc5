"""allstable.rule_costs: what an allocation would have been without each of its rules."""

import warnings
from collections.abc import Iterator

import numpy as np

from allstable.allocation import Allocation, allocate
from allstable.choose.objectives import OBJECTIVES
from allstable.errors import AllstableWarning, InputError, NoStableMatching
from allstable.market import Market
from allstable.model.outcome import Outcome
from allstable.rules.absent import Cancelled, Withdrawn
from allstable.rules.instance import Instance
from allstable.rules.rule import Rule
from allstable.rules.supervisors import Supervisors
from allstable.support.arrays import Array
from allstable.support.slips import check_type
from allstable.support.text import in_a_list


def rule_costs(allocation: Allocation) -> Iterator[str]:
    """What each rule costs: a sentence on the allocation that the same method makes without it.

    Each takes as long as the allocation did. Withdrawals and cancellations are taken as given.

    Parameters
    ----------
    allocation : Allocation
        One that an objective chose, with no constraints, and that has not been amended.

    Returns
    -------
    iterator of str

    Examples
    --------
    >>> market = Market({"Ann": ["Art", "Law"]}, barred=[("Ann", "Art")])
    >>> list(rule_costs(allocate(market)))
    ['Without the barred pairs, 1 more would get their first choice.']
    """
    check_type(allocation, Allocation, "allocation")
    outcome, method = allocation._outcome, allocation._outcome.method
    is_plain = method and not (method.require or method.forbid) and method.stability == "weak"
    if not (is_plain and method and method.objective in OBJECTIVES):
        raise InputError("Costs are only for a first allocation that an objective alone chose.")
    rules = outcome.profile.instance.every_rule
    return (_cost(allocation, it) for it in rules if not isinstance(it, Withdrawn | Cancelled))


def _cost(allocation: Allocation, rule: Rule) -> str:
    outcome, instance = allocation._outcome, allocation._outcome.profile.instance
    others = [each for each in instance.every_rule if each is not rule]
    title = "supervisors’ limits" if isinstance(rule, Supervisors) else rule.title
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AllstableWarning)  # they are of no real allocation
        freer = Market._of(
            Instance.of(instance.left, instance.right, others), allocation._market._rule
        )
        try:
            other = allocate(freer, allocation.method["objective"], fill=outcome.was_filled)
        except NoStableMatching:
            return f"Without the {title}, no allocation was found that meets the minimums."
    gains = _tally(other._outcome) - _tally(outcome)
    what = "would get their first choice", "would get one of their choices", "would be placed"
    kept = (0, 2) if gains[1] == gains[2] else (0, 1, 2)
    parts = [
        f"{abs(gains[at]):,} {'more' if gains[at] > 0 else 'fewer'} {what[at]}"
        for at in kept
        if gains[at]
    ]
    found = in_a_list(parts) if parts else "as many would be placed, and get their first choice"
    is_proved = all(map(_is_proved, (allocation, other)))
    return f"Without the {title}, {found}{'' if is_proved else ' (by the best found, not proved)'}."


def _tally(outcome: Outcome) -> Array:
    """How many left agents have a first choice, any choice of their own, and any place."""
    mine = outcome.members[0]
    tests = mine.numbers == 1, mine.numbers > 0, mine.numbers >= 0
    return np.array([len(np.unique(mine.agents[each])) for each in tests])


def _is_proved(allocation: Allocation) -> bool:
    ties = allocation.tie_breaking
    is_open = ties and ties.placed is not None and not (ties.proved and ties.goal_proved)
    return bool(allocation.method["proved"] and not is_open)
