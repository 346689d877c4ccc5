"""From what a program passes (mappings, arrays, scores) to two checked sides."""

import math
import struct
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from allstable.core.lists import BadChoice, checked_lists, lists_itself
from allstable.errors import InputError, warn
from allstable.given.details import given_details
from allstable.given.side import Agents, Name, Side, SideName, ordered_side, ranked_side
from allstable.support.arrays import NOBODY, Array, offsets
from allstable.support.text import plural, quote, some, suggestion

if TYPE_CHECKING:
    import pandas

Preferences: TypeAlias = "Mapping[Name, Sequence[Name] | Array] | pandas.Series"
Rows: TypeAlias = "Array | Sequence[Sequence[float] | Array] | pandas.Series"
Capacity: TypeAlias = "float | Mapping[Name, float] | Sequence[float] | Array | pandas.Series"
DetailRows: TypeAlias = "Mapping[Name, Mapping[str, Any]] | pandas.DataFrame | None"

_CHUNK = 4096
_CHECKED_TYPES = np.dtype(np.int32), np.dtype(np.int64)


def from_mappings(
    left: Preferences,
    right: "Preferences | None",
    left_capacity: Capacity,
    right_capacity: Capacity,
) -> tuple[Side, Side]:
    lefts, rows = keys_of("left", left), [row for _, row in left.items()]
    rights = _unranking(rows, right_capacity) if right is None else keys_of("right", right)
    left_side = listed_side(lefts, rights, rows, capacities(lefts, left_capacity, len(rights)))
    places = capacities(rights, right_capacity, len(lefts))
    if right is None:
        unranked = ordered_side(left_side, rights, np.zeros(len(lefts)))
        return left_side, replace(unranked, capacity=places)
    right_side = listed_side(rights, lefts, [row for _, row in right.items()], places)
    if is_one_group(left_side, right_side):
        warn(
            "Both sides are the same people with the same lists, so a matching may hold cycles and"
            " not pairs. To pair people within one group, use Roommates."
        )
    return left_side, right_side


def is_one_group(left: Side, right: Side) -> bool:
    return (
        left.agents.names == right.agents.names
        and all(map(np.array_equal, left.lists, right.lists))
        and len(left.lists.choices) > 0
        and lists_itself(left.lists) == NOBODY
    )


def one_group(preferences: Any) -> Side:
    """Members who list each other, from a mapping or from rows."""
    if isinstance(preferences, Mapping) or _is_series(preferences):
        members = replace(keys_of("left", preferences), noun="member")
        rows = [row for _, row in preferences.items()]
        return listed_side(members, members, rows, np.ones(len(members), np.int64))
    if not _is_sequence(preferences):
        raise InputError(
            f"The preferences are a {type(preferences).__name__}. Give a mapping from each member"
            " to a list, or a 2-D array. For a file or a data frame, use allstable.read_roommates."
        )
    start, values = _flattened("left", preferences)
    members = Agents("left", range(len(start) - 1), "member")
    try:
        return _numbered_side(members, members, start, values, np.ones(len(members), np.int64))
    except _BadList as error:
        raise InputError(f"{error}{_slip_in(preferences, preferences)}") from None


def _unranking(rows: list[Any], capacity: Any) -> Agents:
    """The agents of a side with no lists: those with a capacity, or else whoever is listed."""
    items = (item for row in rows if _is_sequence(row) for item in row)
    names = (name for item in items for name in (item if isinstance(item, list) else [item]))
    listed = dict.fromkeys(n for n in names if isinstance(n, Hashable) and not _is_padding(n))
    if hasattr(capacity, "items"):
        agents = keys_of("right", capacity)
        if missing := [name for name in listed if name not in agents.indices]:
            raise InputError(
                f"right_capacity leaves out {some(list(map(quote, missing)))}."
                f"{suggestion(missing[0], agents.names)} Name every agent who is listed."
            )
        return agents
    spellings: dict[str, Name] = {}
    for name in listed:
        if (
            first := spellings.setdefault(" ".join(str(name).casefold().split()), name)
        ) is not name:
            warn(f"{first!r} and {name!r} count as two right agents. Spell each in one way.")
        elif isinstance(name, tuple) and name and all(each in listed for each in name):
            warn(f"{name!r} counts as one right agent. Write a tie as a list.")
    return Agents("right", tuple(listed))


def from_arrays(
    left: Any, right: Any, left_capacity: Capacity, right_capacity: Capacity
) -> tuple[Side, Side]:
    try:
        return _from_rows(left, right, left_capacity, right_capacity)
    except _BadList as error:
        raise InputError(f"{error}{_slip_in(left, right)}") from None


class _BadList(InputError):
    pass


def _from_rows(
    left: Any, right: Any, left_capacity: Capacity, right_capacity: Capacity
) -> tuple[Side, Side]:
    left_rows, right_rows = _flattened("left", left), _flattened("right", right)
    lefts = Agents("left", range(len(left_rows[0]) - 1))
    rights = Agents("right", range(len(right_rows[0]) - 1))
    return (
        _numbered_side(lefts, rights, *left_rows, capacities(lefts, left_capacity, len(rights))),
        _numbered_side(rights, lefts, *right_rows, capacities(rights, right_capacity, len(lefts))),
    )


def _slip_in(left: Any, right: Any) -> str:
    """A sentence on the usual slip that would make these arrays a market, if one does."""
    slips = {
        (1, False): " These lists seem to count from 1: subtract 1 from every choice.",
        (0, True): " These arrays seem to have a column for each agent: transpose them.",
        (1, True): " These arrays seem to have a column for each agent, and to count from 1."
        " Transpose them, and subtract 1.",
    }
    for (shift, turned), sentence in slips.items():
        with suppress(ValueError, TypeError):
            sides = (np.asarray(side).T if turned else side for side in (left, right))
            one, other = (
                [np.maximum(np.asarray(row) - shift, -1) for row in side] for side in sides
            )
            _from_rows(one, other, 1, 1)
            return sentence
    return ""


def agents_named(side: SideName, names: Iterable[Name]) -> Agents:
    agents = Agents(side, tuple(names))
    if len(agents.indices) < len(agents):
        [(twice, _)] = Counter(agents.names).most_common(1)
        raise InputError(f"Two {side} agents are named {quote(twice)}. Give each its own name.")
    return agents


def capacities(agents: Agents, given: Any, others: int, argument: str = "") -> Array:
    """One capacity for each agent, from a number, a mapping, or an array for numbered agents.

    No limit is a place for each of the `others`.
    """
    if type(given) is int and 0 <= given < 2**63:
        same = np.empty(len(agents), np.int64)
        same.fill(given)
        return same
    argument = argument or f"{agents.side}_capacity"
    if hasattr(given, "items"):
        found = {agents.index(name, argument): places for name, places in given.items()}
        if len(found) < len(given):
            raise InputError(f"{argument} names an agent twice. Keep one capacity for each.")
        if missing := [name for index, name in enumerate(agents.names) if index not in found]:
            raise InputError(
                f"{argument} leaves out {some(missing)}. Name every"
                f" {agents.noun or 'agent of the side'}."
            )
        given = [found[index] for index in range(len(agents))]
    elif isinstance(given, str | bytes) or not isinstance(given, Collection):
        return np.full(len(agents), places_in(given, argument, others))
    elif not (_is_sequence(given) and _are_numbered(agents)):
        raise InputError(f"{argument} must be one number, or a mapping from names to numbers.")
    elif isinstance(given, np.ndarray) and given.ndim > 1:
        raise InputError(f"{argument} has shape {given.shape}. Give one number for each agent.")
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
    if all(type(each) is int and 0 <= each < 2**63 for each in given):
        return np.array(given, np.int64)
    places = [
        places_in(each, f"{argument} of {agents.describe(i)}", others)
        for i, each in enumerate(given)
    ]
    return np.array(places, np.int64)


def _are_numbered(agents: Agents) -> bool:
    return type(agents.names) is range or list(agents.names) == list(range(len(agents)))


def places_in(value: Any, place: str, unlimited: int) -> int:
    if isinstance(value, Real) and not isinstance(value, bool):
        number: Any = value
        if number == math.inf:
            return unlimited
        if 0 <= number < 2**63 and number == int(number):
            return int(number)
    raise InputError(f"{place} is {quote(value)}. A capacity is a whole number, 0 or more, or inf.")


def whole_number(value: Any, what: str, least: int = 0) -> int:
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) < 2**63):
        raise InputError(f"{what} is {quote(value)}. Give a whole number, {least} or more.")
    return int(value)


def described(agents: Agents, details: Any, place: str = "") -> Agents:
    """With details from a mapping of mappings, or from a data frame that is indexed by name."""
    place = place or f"{agents.side}_details"
    rows: Iterable[tuple[Name, Any]]
    if hasattr(details, "columns"):
        place += " (its index must hold the names)"
        rows = zip(details.index, details.to_dict("records"), strict=True)
    else:
        rows = mapping_in(details, place, "each name to its details").items()
    numbered = ((agents.index(name, place), row) for name, row in rows)
    return replace(agents, details=given_details(numbered, len(agents), place))


def mapping_in(value: Any, what: str, shape: str) -> dict[Any, Any]:
    if value is not None and not hasattr(value, "items"):
        raise InputError(f"{what} is {quote(value)}. Give a mapping from {shape}.")
    return {} if value is None else dict(value.items())


def _is_sequence(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray)


def _is_series(value: Any) -> bool:
    """Whether this is a pandas Series, told without importing pandas."""
    return hasattr(value, "iloc") and not hasattr(value, "columns")


def _is_padding(item: Any) -> bool:
    """Whether NumPy, pandas or their users fill up a short row with this."""
    if isinstance(item, Real):
        return bool(item != item or item == -1)
    return item is None or type(item).__name__ == "NAType" or (isinstance(item, str) and not item)


def _unpadded(row: Any, others: Agents) -> list[Any]:
    items = list(row)
    while items and _is_padding(items[-1]) and items[-1] not in others.indices:
        items.pop()
    return items


def keys_of(side: SideName, preferences: Any) -> Agents:
    if not (isinstance(preferences, Mapping) or _is_series(preferences)):
        raise InputError(
            f"The {side} side is a {type(preferences).__name__}. Give a mapping from each name to"
            " its list, or use Market.from_arrays, Market.from_scores, or for a data frame of"
            " choices allstable.read."
        )
    return agents_named(side, preferences.keys())


def read_list(row: Any, others: Agents, place: str) -> tuple[list[int], Sequence[int]]:
    """One list as indices, and for each a level that is equal within a tie."""
    if not _is_sequence(row):
        if isinstance(row, Real):
            raise InputError(f"{place} is a number. Give a list; capacities go in right_capacity=.")
        raise InputError(f"{place} is a {type(row).__name__}. Give a list of names, best first.")
    try:
        choices = [others.indices[name] for name in row]
        levels: Sequence[int] = range(len(choices))
    except (KeyError, TypeError):
        ties = [item if isinstance(item, list) else [item] for item in _unpadded(row, others)]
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


def listed_side(agents: Agents, others: Agents, rows: Sequence[Any], capacity: Array) -> Side:
    if set(map(type, rows)) <= {list, tuple}:
        # Plain lists of names, all at once. Ties, padding and faults are left to what follows.
        with suppress(KeyError, TypeError, BadChoice):
            start = offsets(np.fromiter(map(len, rows), np.int64, len(rows)))
            indices = map(others.indices.__getitem__, chain.from_iterable(rows))
            flat = _packed(indices, int(start[-1]))
            return Side(agents, checked_lists(start, flat, len(others)), None, capacity)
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


def _packed(numbers: Iterator[int], count: int) -> Array:
    """Quicker than `numpy.fromiter`."""
    packed = np.empty(count, np.int32)
    for first in range(0, count, _CHUNK):
        size = min(_CHUNK, count - first)
        struct.pack_into(f"={size}i", packed.data, 4 * first, *islice(numbers, size))
    return packed


def _flattened(side: SideName, rows: Any) -> tuple[Array, Array]:
    """Where each row starts, and the rows end to end."""
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        start = np.arange(len(rows) + 1, dtype=np.int64)
        start *= rows.shape[1]
        return start, integers(rows, f"The {side} array")
    if _is_series(rows):
        if set(rows.index) != set(range(len(rows))):
            raise InputError(
                f"The index of the {side} side does not number its agents 0, 1, … without a gap."
                " Give a row for each, or use Market, which takes any names."
            )
        rows = list(rows.sort_index())
    if not _is_sequence(rows):
        raise InputError(
            f"The {side} side is a {type(rows).__name__}. Give a 2-D array of integers, or a"
            " sequence of 1-D arrays; of a data frame, its .to_numpy()."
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
        arrays.append(integers(array, place))
    lengths = np.array([len(array) for array in arrays], np.int64)
    return offsets(lengths), np.concatenate([np.zeros(0, np.int32), *arrays])


def integers(array: Array, place: str) -> Array:
    """Flat int32 or int64, which are the two types that the checking kernel is compiled for."""
    if type(array) is np.ndarray and array.dtype in _CHECKED_TYPES and array.flags.carray:
        return array.ravel()
    if array.size == 0:
        return np.zeros(0, np.int32)
    if array.dtype.kind == "f" and not np.ma.is_masked(array):
        whole = np.where(np.isnan(array), -1, array)
        if (np.abs(whole) < 2**31).all() and (whole == np.floor(whole)).all():
            array = whole.astype(np.int32)
    if array.dtype.kind not in "iu" or np.ma.is_masked(array):
        raise InputError(
            f"{place} holds {_no_integer(array)}. Give integers, with -1 or NaN as padding. For"
            " names use Market, and for scores Market.from_scores."
        )
    if not np.can_cast(array.dtype, np.int64) and array.max() >= 2**63:
        raise InputError(f"{place} holds {array.max()}, which is no agent. Pad with a signed -1.")
    wide = np.int32 if np.can_cast(array.dtype, np.int32) else np.int64
    return np.require(np.asarray(array), wide, ["C", "A"]).reshape(-1).view(wide)


def _no_integer(array: Array) -> str:
    if np.ma.is_masked(array):
        return "masked values"
    if array.dtype.kind != "f":
        return f"values of type {array.dtype}"
    is_bad = (np.abs(array) >= 2**31) | ((array != np.floor(array)) & ~np.isnan(array))
    cell = tuple(np.argwhere(is_bad)[0].tolist())
    return f"{array[cell]} at {list(cell)}"


def holds_masks(rows: Any, depth: int) -> bool:
    """NumPy drops the masks of the arrays in a list. This looks so many levels down."""
    if depth and isinstance(rows, list | tuple):
        return any(holds_masks(row, depth - 1) for row in rows)
    return isinstance(rows, np.ma.MaskedArray) and bool(np.ma.is_masked(rows))


def _numbered_side(
    agents: Agents, others: Agents, start: Array, values: Array, capacity: Array
) -> Side:
    try:
        return Side(agents, checked_lists(start, values, len(others), padded=True), None, capacity)
    except BadChoice as bad:
        if bad.choice == -1:
            cause = "-1 or NaN stands before a choice. Padding belongs at the end of the row."
        elif 0 <= bad.choice < len(others):
            cause = f"{bad.choice} stands there for the second time. Keep one."
        else:
            holder = "group" if agents is others else f"{others.side} side"
            cause = (
                f"{bad.choice} is out of range. The {holder} has"
                f" {plural(len(others), 'agent')}, numbered from 0."
            )
        place = f"The list of {agents.describe(bad.agent)}, position {bad.position}"
        raise _BadList(f"{place}: {cause}") from None
