"""One side's preference lists, and the check that every index passes before a kernel sees it."""

from typing import NamedTuple

import numpy as np

from allstable.arrays import NOBODY, Array, filled, offsets
from allstable.errors import InputError
from allstable.jit import across_cores, kernel

MOST_ENTRIES = 2**31 - 2


class Lists(NamedTuple):
    """Agent a's list is `choices[start[a]:start[a + 1]]`. An index into `choices` is an *entry*."""

    start: Array
    choices: Array

    @property
    def agents(self) -> int:
        return len(self.start) - 1

    def of(self, agent: int) -> Array:
        return self.choices[self.start[agent] : self.start[agent + 1]]


class BadChoice(Exception):
    """A list holds an index that is out of range, or holds one twice."""

    def __init__(self, agent: int, position: int, choice: int) -> None:
        self.agent, self.position, self.choice = agent, position, choice


def checked_lists(start: Array, values: Array, others: int, *, padded: bool = False) -> Lists:
    """Copy rows of signed integers into the narrowest type that holds both sides' indices.

    Raises `BadChoice` unless each row holds distinct numbers from 0 to `others - 1`, followed, if
    `padded`, by any number of -1.
    """
    agents = len(start) - 1
    lengths = np.diff(start)
    if padded:
        _drop_padding(start, values, lengths)
    if (entries := int(lengths.sum())) > MOST_ENTRIES:
        raise InputError(f"A side lists {entries:,} choices; the limit is {MOST_ENTRIES:,}.")
    narrow = np.uint16 if max(agents, others) < 2**16 - 1 else np.uint32
    lists = Lists(offsets(lengths), np.empty(entries, narrow))

    def copy(first: int, last: int) -> int:
        return _copy_rows(start, values, lists, first, last, filled(others, NOBODY))

    for agent in across_cores(copy, agents, entries):
        if agent != NOBODY:
            seen = set()
            for position, choice in enumerate(values[start[agent] : start[agent + 1]].tolist()):
                if choice in seen or not 0 <= choice < others:
                    raise BadChoice(agent, position, choice)
                seen.add(choice)
    return lists


@kernel
def _drop_padding(start: Array, values: Array, lengths: Array) -> None:
    for agent in range(len(lengths)):
        length = lengths[agent]
        while length > 0 and values[start[agent] + length - 1] == NOBODY:
            length -= 1
        lengths[agent] = length


@kernel
def _copy_rows(
    start: Array, values: Array, lists: Lists, first: int, last: int, listed_by: Array
) -> int:
    """Return the first agent whose row is bad, or NOBODY. Loops without an exit vectorise."""
    others = len(listed_by)
    for agent in range(first, last):
        copy = lists.choices[lists.start[agent] : lists.start[agent + 1]]
        row = values[start[agent] : start[agent] + len(copy)]
        bad = False
        for position in range(len(row)):
            bad |= (row[position] < 0) | (row[position] >= others)
        if bad:
            return agent
        for position in range(len(row)):
            copy[position] = row[position]
        for position in range(len(row)):
            choice = copy[position]
            if listed_by[choice] == agent:
                return agent
            listed_by[choice] = agent
    return NOBODY
