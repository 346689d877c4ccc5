"""One side's preference lists, and the check that every index passes before a kernel sees it."""

from typing import NamedTuple

import numpy as np

from allstable.errors import InputError
from allstable.support.arrays import NOBODY, Array
from allstable.support.kernels import across_cores, kernel, kernel_taking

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
    agents, starts = len(start) - 1, np.empty(len(start), np.int64)
    check_entries(entries := _find_starts(start, values, padded, starts))
    lists = Lists(starts, np.empty(entries, narrowest(agents, others)))

    def copy(first: int, last: int) -> int:
        return _copy_rows(start, values, lists, first, last, np.empty(others, np.int32))

    for agent in across_cores(copy, agents, entries):
        if agent != NOBODY:
            seen = set()
            for position, choice in enumerate(values[start[agent] : start[agent + 1]].tolist()):
                if choice in seen or not 0 <= choice < others:
                    raise BadChoice(agent, position, choice)
                seen.add(choice)
    return lists


def check_entries(entries: int) -> None:
    if entries > MOST_ENTRIES:
        raise InputError(f"A side lists {entries:,} choices; the limit is {MOST_ENTRIES:,}.")


def narrowest(agents: int, others: int) -> type:
    """The type of both sides' lists. Its largest value means "not listed"."""
    return np.uint16 if max(agents, others) < 2**16 - 1 else np.uint32


@kernel_taking(lambda start, values, padded, _: len(start) + padded * len(values) // 8)
def _find_starts(start: Array, values: Array, padded: bool, starts: Array) -> int:
    """Where each row will start without the padding. Return where the last one ends."""
    starts[0] = entries = 0
    for agent in range(len(start) - 1):
        end = start[agent + 1]
        while padded and end > start[agent] and values[end - 1] == NOBODY:
            end -= 1
        entries += end - start[agent]
        starts[agent + 1] = entries
    return entries


@kernel
def _copy_rows(
    start: Array, values: Array, lists: Lists, first: int, last: int, listed_by: Array
) -> int:
    """Return the first agent whose row is bad, or NOBODY. Loops without an exit vectorise."""
    others = len(listed_by)
    for other in range(others):
        listed_by[other] = NOBODY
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


@kernel
def lists_itself(lists: Lists) -> int:
    """The first agent whose list holds its own number, or NOBODY."""
    for agent in range(len(lists.start) - 1):
        choices, found = lists.choices[lists.start[agent] : lists.start[agent + 1]], False
        for position in range(len(choices)):
            found |= choices[position] == agent
        if found:
            return agent
    return NOBODY
