"""A market's groups, caps and minimums as plain data, as format 2 holds them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.given.side import Side
from allstable.io.problems import Place, refusal
from allstable.io.sides.directory import Directory
from allstable.io.values import numbers
from allstable.model.given_rules import with_rules
from allstable.model.rules import Supervisors
from allstable.support.text import quote, suggestion

KEYS = ("groups", "group_caps", "right_minimum", "must_run")


def plain_rules(left: Side, right: Side) -> dict[str, Any]:
    """By the keywords of `Market`, with names as text."""
    if (rules := right.rules) is None:
        return {}
    rights, caps = list(map(str, right.agents.names)), dict[str, dict[str, int]]()
    for group, own in rules.caps.items():
        for agent, most in own.items():
            caps.setdefault(rights[agent], {})[str(group)] = most
    found = (
        {str(name): list(map(str, left.agents.named(each))) for name, each in rules.groups.items()},
        caps,
        {rights[at]: int(rules.minimum[at]) for at in np.flatnonzero(rules.minimum).tolist()},
        [rights[at] for at in np.flatnonzero(rules.must_run).tolist()],
    )
    return {key: value for key, value in zip(KEYS, found, strict=True) if value}


def supervisors_named(
    own: Directory, side: Side, names: Iterable[Any], label: Place
) -> Supervisors:
    """`names` are the supervisors of the right agents in turn."""
    texts = list(map(str, names))
    found = {name: own.find(name) for name in texts}
    for name in (name for name, index in found.items() if index < 0):
        cause = f"there is no supervisor {quote(name)}.{suggestion(name, own.agents.names)}"
        raise refusal("unknown-name", label, f"{cause} Give each a list, even an empty one.")
    return Supervisors(side, np.array([found[name] for name in texts], np.int64))


def attached(
    label: Place, left: Side, right: Side, supervisors: Supervisors | None, plain: Mapping[str, Any]
) -> Side:
    """The right side with these rules, and with its supervisors' lists."""
    groups, caps, minimum, must_run = map(plain.get, KEYS)
    if supervisors:
        right = supervisors.spread(right.agents, right.capacity)
    try:
        return with_rules(
            left,
            replace(right, rules=None),
            supervisors,
            groups,
            _counted(caps),
            _counted(minimum),
            must_run,
        )
    except InputError as error:
        raise refusal("rule", label, str(error)) from None


def _counted(value: Any, depth: int = 2) -> Any:
    """Documents hold their numbers as text."""
    if isinstance(value, dict) and depth:
        return {key: _counted(each, depth - 1) for key, each in value.items()}
    number = numbers.capacity(value) if isinstance(value, str) else None
    return value if number is None else number
