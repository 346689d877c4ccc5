"""From the rules of a stored market, as plain data, to checked ones."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.given.side import Side
from allstable.io.problems import Place, refusal
from allstable.io.sides.directory import Directory
from allstable.io.values import numbers
from allstable.rules.instance import KEYWORDS, Instance, with_rules
from allstable.rules.season import Contradiction
from allstable.rules.supervisors import Supervisors
from allstable.support.text import quote, suggestion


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
    label: Place,
    left: Side,
    right: Side,
    supervisors: Supervisors | None,
    plain: Mapping[str, Any],
    placed: Callable[[Contradiction, Place], Exception] | None = None,
) -> Instance:
    """The sides with these rules, and the right one with its supervisors' lists.

    `placed` says where the pairs of a contradiction were given.
    """
    given = filter(plain.__contains__, KEYWORDS)
    keywords = {key: _counted(plain[key]) if KEYWORDS[key] is int else plain[key] for key in given}
    if supervisors:
        right = supervisors.spread(right.agents, right.capacity)
    try:
        return with_rules(left, right, keywords, supervisors)
    except Contradiction as error:
        raise (
            placed(error, label) if placed else refusal("contradiction", label, str(error))
        ) from None
    except InputError as error:
        raise refusal("rule", label, str(error)) from None


def _counted(value: Any, depth: int = 2) -> Any:
    """Documents hold their numbers as text."""
    if isinstance(value, dict) and depth:
        return {key: _counted(each, depth - 1) for key, each in value.items()}
    number = numbers.capacity(value) if isinstance(value, str) else None
    return value if number is None else number
