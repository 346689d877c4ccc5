"""From two sides and a tie rule to strict tables."""

from dataclasses import replace

import numpy as np

from allstable.errors import InputError, warn
from allstable.given.side import Side
from allstable.model.profile import Profile
from allstable.model.tie_breaking import TieBreaking
from allstable.rules.instance import Instance, as_choosers
from allstable.support.text import some
from allstable.ties.lottery import drawn_lists
from allstable.ties.searching import decided
from allstable.ties.tie_rule import TieRule


def break_ties(instance: Instance, rule: TieRule) -> Profile:
    return decided(before_search(instance, rule))


def before_search(instance: Instance, rule: TieRule) -> Profile:
    """The ties as the priorities and then the lottery, or the order listed, break them."""
    given_left, given_right, rules, _ = instance
    left, right = rule.prioritised(given_left, given_right)
    priority = left is not given_left or right is not given_right
    lists, record = (left.lists, right.lists), None
    chooses_closures = rule.ties == "most-placed" and rules and rules.has_minimums
    if left.ranks is None and right.ranks is None and not chooses_closures:
        record = TieBreaking("priority", None, priority=True) if priority else None
    elif rule.ties == "error":
        raise _refusal(*((right, left) if left.ranks is None else (left, right)))
    elif rule.ties == "order":
        record = TieBreaking("order", None, priority=priority)
    else:
        if rule.seed is None:
            warn(
                "Ties were broken with the default seed, 0. A real allocation needs a freshly drawn"
                " seed (--seed, or seed=), so that nobody can know the lottery ahead."
            )
        seed = 0 if rule.seed is None else rule.seed
        record = TieBreaking(rule.ties, seed, rule.draw, priority)
        if rule.ties == "most-placed":
            record = replace(record, effort=float(rule.tie_effort), goal=rule.tie_goal)
            record = replace(record, even=rule.even)
            rule.check_even(right)
        own, spread = as_choosers(right, rules)
        lists = (
            drawn_lists(left, right.agents, seed, rule.draw),
            spread(drawn_lists(own, left.agents, seed, rule.draw)),
        )
    return Profile.of(instance, lists, record, (left, right))


def _refusal(side: Side, other: Side) -> InputError:
    starts = side.tie_starts()
    first = int(starts[np.argmax(starts != np.arange(len(starts)))])
    agent = int(np.searchsorted(side.lists.start, first, side="right")) - 1
    tied = other.agents.named(side.lists.choices[starts == first])
    return InputError(
        f"The list of {side.agents.describe(agent)} has a tie: {some(tied)}. Put them in order, or"
        " choose a tie rule: lottery, order, improve or most-placed."
    )
