"""The same market under other names."""

from dataclasses import replace

import numpy as np

from allstable.core.lists import Lists
from allstable.core.tables import build_tables
from allstable.given.side import Agents, Side
from allstable.market import Market
from allstable.model.profile import Profile
from allstable.model.rules import Limits, Rules, Supervisors
from allstable.support.arrays import Array, offsets, spans
from allstable.ties.tie_rule import TieRule


def anonymised(market: Market) -> Market:
    """Agents become L1, R1, …, in an unrepeatable order: a file's own would tell who is who."""
    profile, chance = market._profile, np.random.default_rng()
    profile.check_minimums()
    order = {side.agents.side: chance.permutation(len(side.agents)) for side in profile.undecided}

    def renamed(side: Side) -> Side:
        label = side.agents.side
        rows, number = order[label], np.argsort(order["right" if label == "left" else "left"])
        lengths = np.diff(side.lists.start)[rows]
        entries = spans(side.lists.start[rows], lengths)
        names = tuple(f"{label[0].upper()}{index + 1}" for index in range(len(rows)))
        return Side(
            Agents(label, names, side.agents.noun),
            Lists(
                offsets(lengths),
                number[side.lists.choices[entries]].astype(side.lists.choices.dtype),
            ),
            None if side.ranks is None else side.ranks[entries],
            side.capacity[rows],
        )

    def without_order_in_ties(side: Side) -> Side:
        """Sort each tie by the new names, since its order may be the file's or the lottery's."""
        start, choices = side.lists
        return replace(side, lists=Lists(start, choices[np.lexsort((choices, side.tie_starts()))]))

    left = renamed(replace(profile.left, lists=profile.tables.left))
    right = renamed(replace(profile.right, lists=profile.tables.right))
    places = profile.tables.right_capacity[order["right"]]
    tables = build_tables(left.lists, right.lists, left.capacity, places)
    left, right = without_order_in_ties(left), without_order_in_ties(right)
    limits = None
    if profile.rules:
        rules = _renamed_rules(profile.rules, right, order["left"], order["right"], chance)
        right, limits = replace(right, rules=rules), Limits(left, right, rules)
    # With the seed, the order within a tie could be traced back to names.
    record = profile.tie_breaking
    record = replace(record, seed="(withheld)") if record and record.seed is not None else record
    undecided = renamed(profile.undecided[0]), renamed(profile.undecided[1])
    return Market._with(Profile(left, right, tables, record, undecided, limits), TieRule())


def _renamed_rules(
    rules: Rules, right: Side, lefts: Array, rights: Array, chance: np.random.Generator
) -> Rules:
    """`lefts` and `rights` are in their new order. Supervisors become S1, …, and groups G1, …"""
    new_left, new_right, supervisors = np.argsort(lefts), np.argsort(rights).tolist(), None
    if rules.supervisors:
        old = chance.permutation(len(rules.supervisors.side.agents))
        agents = Agents("right", tuple(f"S{index + 1}" for index in range(len(old))), "supervisor")
        # Their lists are in the right side's.
        none = Lists(np.zeros(len(old) + 1, np.int64), right.lists.choices[:0])
        side = Side(agents, none, None, rules.supervisors.side.capacity[old])
        supervisors = Supervisors(side, np.argsort(old)[rules.supervisors.of[rights]])
    names = dict(
        zip(
            rules.caps,
            (f"G{each + 1}" for each in chance.permutation(len(rules.caps))),
            strict=True,
        )
    )
    return Rules(
        rules.minimum[rights],
        rules.must_run[rights],
        supervisors,
        {name: new_left[rules.groups[group]] for group, name in names.items()},
        {
            name: dict(sorted((new_right[at], most) for at, most in rules.caps[group].items()))
            for group, name in sorted(names.items(), key=lambda each: each[1])
        },
    )
