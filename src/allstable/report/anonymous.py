"""The same market under other names."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from allstable.core.lists import Lists
from allstable.given.side import Agents, Pair, Side
from allstable.market import Market
from allstable.model.profile import Profile
from allstable.rules.instance import Instance
from allstable.rules.rule import Shuffle
from allstable.ties.tie_rule import TieRule


def anonymised(market: Market, pairs: Iterable[Pair]) -> tuple[Market, list[Pair]]:
    """Agents become L1, R1, …, in an unrepeatable order: a file's own would tell who is who.

    The pairs come back under their new names.
    """
    profile, chance = market._profile, np.random.default_rng()
    profile.check_minimums()
    order = {side.agents.side: chance.permutation(len(side.agents)) for side in profile.undecided}

    def renamed(side: Side) -> Side:
        label = side.agents.side
        rows, number = order[label], np.argsort(order["right" if label == "left" else "left"])
        names = tuple(f"{label[0].upper()}{index + 1}" for index in range(len(rows)))
        side = side.rows(rows, Agents(label, names, side.agents.noun), side.capacity[rows])
        start, choices = side.lists
        lists = Lists(start, number[choices].astype(choices.dtype))
        return replace(side, lists=lists, said=replace(side.said, struck={}))

    def without_order_in_ties(side: Side) -> Side:
        """Sort each tie by the new names, since its order may be the file's or the lottery's."""
        start, choices = side.lists
        return replace(side, lists=Lists(start, choices[np.lexsort((choices, side.tie_starts()))]))

    left = renamed(replace(profile.left, lists=profile.tables.left))
    right = renamed(replace(profile.right, lists=profile.tables.right))
    strict, places = (left.lists, right.lists), profile.tables.right_capacity[order["right"]]
    shuffle = Shuffle(order["left"], order["right"], chance)
    rules = [rule.anonymised(shuffle) for rule in profile.instance.every_rule]
    instance = Instance.of(without_order_in_ties(left), without_order_in_ties(right), rules)
    # With the seed, the order within a tie could be traced back to names.
    record = profile.tie_breaking
    record = replace(record, seed="(withheld)") if record and record.seed is not None else record
    undecided = renamed(profile.undecided[0]), renamed(profile.undecided[1])
    closed_with, before = profile.closed_with, profile.lottery_ranks
    hidden = Profile.of(instance, strict, record, undecided)
    hidden = replace(
        hidden,
        tables=hidden.tables._replace(right_capacity=places),
        closed_with=None if closed_with is None else closed_with[order["right"]],
        lottery_ranks=None if before is None else before[order["left"]],
    )
    halves = (
        side.agents.named(np.argsort(order[side.agents.side])[old])
        for side, old in zip((left, right), profile.indices(pairs), strict=True)
    )
    return Market._with(hidden, TieRule()), list(zip(*halves, strict=True))
