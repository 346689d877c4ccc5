"""From what a program passes for supervisors, groups and minimums to checked `Rules`."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from operator import is_
from typing import Any, TypeAlias

import numpy as np

from allstable.core.lists import Lists
from allstable.errors import InputError, warn
from allstable.given import arguments
from allstable.given.side import Agents, Name, Side, ordered_side
from allstable.model.rules import Limits, Rules, Supervisors
from allstable.support.arrays import Array, distinct, offsets, owners
from allstable.support.text import plural, quote, some, suggestion

Groups: TypeAlias = Mapping[Name, Collection[Name]]
GroupCaps: TypeAlias = Mapping[Name, Mapping[Name, float]]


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


def with_rules(
    left: Side,
    right: Side,
    supervisors: Supervisors | None = None,
    groups: Any = None,
    group_caps: Any = None,
    minimum: Any = 0,
    must_run: Any = (),
) -> Side:
    """The right side with its rules, or as it is if there are none."""
    if all(
        map(is_, (supervisors, groups, group_caps, minimum, must_run), (None, None, None, 0, ()))
    ):
        return right  # the defaults, told apart quickly
    members = _groups(left.agents, groups)
    least = _minimums(right, minimum)
    rules = Rules(
        least,
        _must_run(right.agents, must_run, least),
        supervisors,
        members,
        _caps(right.agents, members, group_caps, len(left.agents)),
    )
    if members and not rules.caps:
        warn("Groups were given but no caps on them, so they change nothing.")
    if not (rules.has_quotas or rules.has_minimums):
        return right
    if (left.capacity > 1).any():
        agent = int(np.argmax(left.capacity > 1))
        raise InputError(
            f"With {rules}, left capacities must be 1, but {left.agents.describe(agent)} has"
            f" {left.capacity[agent]:,} places. Drop one or the other."
        )
    Limits(left, right, rules)  # refuses groups that overlap
    return replace(right, rules=rules)


def _mapping(value: Any, what: str, shape: str) -> dict[Any, Any]:
    if value is not None and not hasattr(value, "items"):
        raise InputError(f"{what} is {quote(value)}. Give a mapping from {shape}.")
    return {} if value is None else dict(value.items())


def _named(agents: Agents, names: Any, place: str) -> Array:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(f"{place} is {quote(names)}. Give a list of {agents.side} agents.")
    return distinct(np.array([agents.index(name, place) for name in names], np.int64))


def _groups(lefts: Agents, groups: Any) -> dict[Name, Array]:
    found = _mapping(groups, "groups", "each group's name to its left agents")
    return {name: _named(lefts, each, f"The group {quote(name)}") for name, each in found.items()}


def _caps(
    rights: Agents, groups: Mapping[Name, Array], caps: Any, lefts: int
) -> dict[Name, dict[int, int]]:
    found: dict[Name, dict[int, int]] = {}
    for name, own in _mapping(caps, "group_caps", "right agents to their caps").items():
        right = rights.index(name, "group_caps")
        place = f"The caps of {rights.describe(right)}"
        for group, most in _mapping(own, place, "groups to numbers").items():
            if group not in groups:
                known = f"The groups are {some(list(groups))}." if groups else "Give groups too."
                raise InputError(
                    f"{place}: there is no group {quote(group)}.{suggestion(group, groups)} {known}"
                )
            cap = arguments.places_in(most, f"The cap on {quote(group)} at {quote(name)}", lefts)
            found.setdefault(group, {})[right] = cap
    return found


def _minimums(right: Side, minimum: Any) -> Array:
    agents, least = right.agents, np.zeros(len(right.agents), np.int64)
    if hasattr(minimum, "items"):
        for name, each in minimum.items():
            least[agents.index(name, "right_minimum")] = _whole(
                each, f"The minimum of {quote(name)}"
            )
    elif isinstance(minimum, list | tuple | np.ndarray):
        least = arguments.capacities(agents, minimum, 0, "right_minimum")
    elif minimum is not None:
        least[:] = _whole(minimum, "The minimum")
    if (over := np.flatnonzero((least > right.capacity) & (right.capacity > 0))).size:
        agent = int(over[0])
        raise InputError(
            f"The minimum of {agents.describe(agent)} is {least[agent]:,}, but it has only"
            f" {plural(int(right.capacity[agent]), 'place')}. Lower the minimum, or add places."
        )
    return least


def _whole(value: Any, what: str) -> int:
    is_whole = isinstance(value, float) and value.is_integer()
    return arguments.whole_number(int(value) if is_whole else value, what)


def _must_run(rights: Agents, names: Any, minimum: Array) -> Array:
    must = np.zeros(len(rights), bool)
    must[_named(rights, () if names is None else names, "must_run")] = True
    if (idle := np.flatnonzero(must & (minimum == 0))).size:
        raise InputError(
            f"The {rights.describe(int(idle[0]))} must run, but has no minimum. Give it one: 1 if"
            " it only needs somebody."
        )
    return must
