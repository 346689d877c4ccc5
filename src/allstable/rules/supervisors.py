"""Supervisors: each has one list for all their projects, and a load over them all."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from allstable.core.lists import Lists
from allstable.errors import InputError
from allstable.given import arguments
from allstable.given.side import Agents, Name, Side, ordered_side
from allstable.rules.rule import Around, Input, Rule, Shuffle
from allstable.support.arrays import Array, distinct, offsets, owners
from allstable.support.text import plural, quote


@dataclass(frozen=True, eq=False)
class Supervisors(Rule):
    """They stand in place of the right side's lists, so `from_projects` makes them."""

    side: Side  # their lists, with their loads as capacities
    of: Array  # each right agent's supervisor

    title, format = "supervisors", 2
    inputs = (
        Input("projects"),
        Input(
            "supervisors",
            "FILE",
            "Their loads, their rankings, or both.",
            "Supervisors’ limits or rankings",
        ),
        Input("loads"),
    )
    limit, reached = "load", "had room, but {name} had reached their limit of {most:,}"

    def stored(self, lefts: Agents, rights: Agents) -> dict[str, Any]:
        own = self.side.agents.as_text()
        return {
            "projects": dict(zip(rights.names, own.named(self.of), strict=True)),
            "supervisors": replace(self.side, agents=own).preferences(lefts),
            "supervisor_capacity": dict(zip(own.names, self.side.capacity.tolist(), strict=True)),
        }

    @property
    def key(self) -> Hashable:
        """Their lists are the right side's own."""
        return tuple(self.of.tolist()), tuple(self.side.capacity.tolist())

    def anonymised(self, shuffle: Shuffle) -> Self:
        old = shuffle.chance.permutation(len(self.side.agents))
        agents = Agents("right", tuple(f"S{index + 1}" for index in range(len(old))), "supervisor")
        none = Lists(np.zeros(len(old) + 1, np.int64), self.side.lists.choices[:0])
        side = Side(agents, none, None, self.side.capacity[old])
        return replace(self, side=side, of=np.argsort(old)[self.of[shuffle.rights]])

    def around(self) -> Around:
        return Around(self.side.agents.names, self.side.capacity, self.of)

    def faults(self, rights: Agents, left: Array, right: Array) -> Iterator[str]:
        held, most = self._held(right), self.side.capacity
        for at in np.flatnonzero(held > most)[:9].tolist():
            yield f"{self.side.agents.describe(at)} has {held[at]:,}, over a load of {most[at]:,}"

    def in_words(self, lefts: Agents, rights: Agents) -> str:
        offered = f"The {rights.kinds} belong to {plural(len(self.side.agents), 'supervisor')}."
        if (self.side.capacity >= len(lefts)).all():
            return offered
        return f"{offered} None takes more {lefts.kinds} in all than their limit."

    def loads(self, right: Array, everyone: int) -> list[tuple[Name, int, int | None]]:
        """Each one's name, how many they hold, and the most: `None` if that is everyone."""
        most = [each if each < everyone else None for each in self.side.capacity.tolist()]
        return list(zip(self.side.agents.names, self._held(right).tolist(), most, strict=True))

    def room(self, right: Array) -> Array:
        """How many more each could take."""
        room: Array = self.side.capacity - self._held(right)
        return room

    def _held(self, right: Array) -> Array:
        return np.bincount(self.of[right], minlength=len(self.side.agents))

    def spread(self, rights: Agents, capacity: Array) -> Side:
        """The right side, in which each agent has its supervisor's list."""
        return self.side.rows(self.of, rights, capacity)


def from_projects(
    students: Any, supervisors: Any, projects: Any, project_capacity: Any, loads: Any
) -> tuple[Side, Side, Supervisors]:
    if not hasattr(projects, "items"):
        raise InputError("projects must be a mapping from each project to its supervisor.")
    lefts, rights = (
        arguments.keys_of("left", students),
        arguments.agents_named("right", projects.keys()),
    )
    rows = [row for _, row in students.items()]
    left = arguments.listed_side(lefts, rights, rows, np.ones(len(lefts), np.int64))
    chosen = [supervisor for _, supervisor in projects.items()]
    for project, supervisor in zip(rights.names, chosen, strict=True):
        if (
            isinstance(supervisor, list | set | dict)
            or supervisor is None
            or supervisor != supervisor
        ):
            raise InputError(
                f"The supervisor of project {quote(project)} is {quote(supervisor)}. Give one name."
            )
    if supervisors is not None:
        names = arguments.keys_of("right", supervisors).names
    else:
        names = tuple(loads.keys() if hasattr(loads, "items") else dict.fromkeys(chosen))
    agents = Agents("right", names, "supervisor")
    place = "projects" if supervisors is not None else "supervisor_capacity"
    of = np.array([agents.index(name, place) for name in chosen], np.int64)
    capacity = _places(agents, loads, len(lefts), "supervisor_capacity")
    if supervisors is None:
        side = replace(by_level(left, agents, of, np.zeros(len(lefts))), capacity=capacity)
    else:
        side = arguments.listed_side(
            agents, lefts, [row for _, row in supervisors.items()], capacity
        )
    found, places = (
        Supervisors(side, of),
        _places(rights, project_capacity, len(lefts), "project_capacity"),
    )
    return left, found.spread(rights, places), found


def by_level(left: Side, supervisors: Agents, of: Array, level: Array) -> Side:
    """Supervisors who list the applicants to any of their projects by these levels."""
    width = max(len(supervisors), 1)
    pairs = distinct(owners(left.lists.start).astype(np.int64) * width + of[left.lists.choices])
    start = offsets(np.bincount(pairs // width, minlength=len(left.agents)))
    return ordered_side(replace(left, lists=Lists(start, pairs % width)), supervisors, level)


def _places(agents: Agents, places: Any, others: int, argument: str) -> Array:
    """`None` is no limit."""
    if hasattr(places, "items"):
        places = {name: np.inf if each is None else each for name, each in places.items()}
    return arguments.capacities(agents, np.inf if places is None else places, others, argument)
