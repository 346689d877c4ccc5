"""From what a program passes (mappings, arrays, scores) to two checked sides."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from allstable.arrays import Array, offsets
from allstable.core.lists import BadChoice, checked_lists
from allstable.errors import InputError
from allstable.model.side import Agents, Name, Side, SideName, ranked_side
from allstable.text import plural, quote, some

Preferences = Mapping[Any, Sequence[Any]]
Capacity = int | Mapping[Any, int] | Sequence[int] | Array


def from_mappings(
    left: Preferences, right: Preferences, left_capacity: Capacity, right_capacity: Capacity
) -> tuple[Side, Side]:
    lefts, rights = _keys("left", left), _keys("right", right)
    return (
        _listed_side(lefts, rights, left.values(), capacities(lefts, left_capacity)),
        _listed_side(rights, lefts, right.values(), capacities(rights, right_capacity)),
    )


def from_arrays(
    left: Any, right: Any, left_capacity: Capacity, right_capacity: Capacity
) -> tuple[Side, Side]:
    left_rows, right_rows = _flattened("left", left), _flattened("right", right)
    lefts = Agents("left", range(len(left_rows[0]) - 1))
    rights = Agents("right", range(len(right_rows[0]) - 1))
    return (
        _numbered_side(lefts, rights, *left_rows, capacities(lefts, left_capacity)),
        _numbered_side(rights, lefts, *right_rows, capacities(rights, right_capacity)),
    )


def agents_named(side: SideName, names: Iterable[Name]) -> Agents:
    agents = Agents(side, tuple(names))
    if len(agents.indices) < len(agents):
        [(twice, _)] = Counter(agents.names).most_common(1)
        raise InputError(f"Two {side} agents are named {quote(twice)}. Give each its own name.")
    return agents


def capacities(agents: Agents, given: Any) -> Array:
    """One capacity for each agent, from a number, a mapping, or an array for numbered agents."""
    argument = f"{agents.side}_capacity"
    if hasattr(given, "items"):
        found = {agents.index(name, argument): places for name, places in given.items()}
        if len(found) < len(given):
            raise InputError(f"{argument} names an agent twice. Keep one capacity for each.")
        if missing := [name for index, name in enumerate(agents.names) if index not in found]:
            raise InputError(
                f"{argument} leaves out {some(missing)}. Name every agent of the side."
            )
        given = [found[index] for index in range(len(agents))]
    elif isinstance(given, str | bytes) or not isinstance(given, Collection):
        return np.full(len(agents), _places(given, argument))
    elif type(agents.names) is not range or not _is_sequence(given):
        raise InputError(f"{argument} must be one number, or a mapping from names to numbers.")
    elif len(given) != len(agents):
        raise InputError(
            f"{argument} has {plural(len(given), 'value')} for {plural(len(agents), 'agent')}."
            " Give one for each."
        )
    elif (
        type(given) is np.ndarray
        and given.ndim == 1
        and given.dtype.kind == "i"
        and (given >= 0).all()
    ):
        return given.astype(np.int64)
    places = [_places(each, f"{argument} of {agents.describe(i)}") for i, each in enumerate(given)]
    return np.array(places, np.int64)


def _places(value: Any, place: str) -> int:
    if isinstance(value, Real) and not isinstance(value, bool):
        number: Any = value
        if 0 <= number < 2**63 and number == int(number):
            return int(number)
    raise InputError(f"{place} is {quote(value)}. A capacity is a whole number, 0 or more.")


def whole_number(value: Any, what: str, least: int = 0) -> int:
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) < 2**63):
        raise InputError(f"{what} is {quote(value)}. Give a whole number, {least} or more.")
    return int(value)


def _is_sequence(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray)


def _keys(side: SideName, preferences: Any) -> Agents:
    if not isinstance(preferences, Mapping):
        raise InputError(
            f"The {side} side is a {type(preferences).__name__}. Give a mapping from each name to"
            " its list, or use Market.from_arrays or Market.from_scores."
        )
    return agents_named(side, preferences)


def read_list(row: Any, others: Agents, place: str) -> tuple[list[int], Sequence[int]]:
    """One list as indices, and for each a level that is equal within a tie."""
    if not _is_sequence(row):
        raise InputError(f"{place} is a {type(row).__name__}. Give a list of names, best first.")
    try:
        choices = [others.indices[name] for name in row]
        levels: Sequence[int] = range(len(choices))
    except (KeyError, TypeError):
        ties = [item if isinstance(item, list) else [item] for item in row]
        if any(isinstance(name, list | set) for tie in ties for name in tie):
            raise InputError(
                f"{place} holds a set, or a tie within a tie. Write a tie as one list of names."
            ) from None
        choices = [others.index(name, place) for tie in ties for name in tie]
        levels = [level for level, tie in enumerate(ties) for _ in tie]
    if len(set(choices)) < len(choices):
        [(twice, _)] = Counter(choices).most_common(1)
        raise InputError(f"{place} holds {quote(others.names[twice])} twice. Keep one.")
    return choices, levels


def _listed_side(agents: Agents, others: Agents, rows: Iterable[Any], capacity: Array) -> Side:
    lengths: list[int] = []
    choices: list[int] = []
    levels: list[int] = []
    for agent, row in enumerate(rows):
        listed, tied = read_list(row, others, f"The list of {agents.describe(agent)}")
        lengths.append(len(listed))
        choices += listed
        levels += tied
    sizes, flat, tiers = (np.array(column, np.int64) for column in (lengths, choices, levels))
    return ranked_side(agents, len(others), sizes, flat, tiers, capacity)


def _flattened(side: SideName, rows: Any) -> tuple[Array, Array]:
    """Where each row starts, and the rows end to end."""
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        return np.arange(len(rows) + 1) * rows.shape[1], _integers(rows, f"The {side} array")
    if not _is_sequence(rows):
        raise InputError(
            f"The {side} side is a {type(rows).__name__}. Give a 2-D array of integers, or a"
            " sequence of 1-D arrays."
        )
    arrays = []
    for agent, row in enumerate(rows):
        place = f"The list of {side} agent {agent}"
        try:
            array = np.asanyarray(row)
        except ValueError:
            array = np.array(None)
        if array.ndim != 1:
            raise InputError(
                f"{place} is not a flat array. Give one row of integers for each agent."
            )
        arrays.append(_integers(array, place))
    lengths = np.array([len(array) for array in arrays], np.int64)
    return offsets(lengths), np.concatenate([np.zeros(0, np.int32), *arrays])


def _integers(array: Array, place: str) -> Array:
    """Flat int32 or int64, which are the two types that the checking kernel is compiled for."""
    if array.size == 0:
        return np.zeros(0, np.int32)
    if array.dtype.kind not in "iu" or np.ma.is_masked(array):
        raise InputError(
            f"{place} holds {array.dtype} or masked values. Give integers, with -1 as padding;"
            " for scores use Market.from_scores."
        )
    if not np.can_cast(array.dtype, np.int64) and array.max() >= 2**63:
        raise InputError(f"{place} holds {array.max()}, which is no agent. Pad with a signed -1.")
    wide = np.int32 if np.can_cast(array.dtype, np.int32) else np.int64
    return np.require(np.asarray(array), wide, ["C", "A"]).reshape(-1).view(wide)


def _numbered_side(
    agents: Agents, others: Agents, start: Array, values: Array, capacity: Array
) -> Side:
    try:
        return Side(agents, checked_lists(start, values, len(others), padded=True), None, capacity)
    except BadChoice as bad:
        if bad.choice == -1:
            cause = "-1 stands before a choice. Padding belongs at the end of the row."
        elif 0 <= bad.choice < len(others):
            cause = f"{bad.choice} stands there for the second time. Keep one."
        else:
            cause = (
                f"{bad.choice} is out of range. The {others.side} side has"
                f" {plural(len(others), 'agent')}, numbered from 0."
            )
        place = f"The list of {agents.describe(bad.agent)}, position {bad.position}"
        raise InputError(f"{place}: {cause}") from None
