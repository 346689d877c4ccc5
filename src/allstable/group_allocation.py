"""GroupAllocation: the pairs within one group that are published."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from allstable.errors import InputError, TimeLimitExceeded, warn
from allstable.explain.letters import Letter
from allstable.explain.wording import called
from allstable.io.files import check_target, write_file
from allstable.io.groups import GroupOrigin
from allstable.io.pair_files import read_pairing
from allstable.io.recipe.record import FACTS, Record, record_bytes
from allstable.io.write import matching as matchings
from allstable.io.write.pairing import pairing_file
from allstable.io.write.record import with_files
from allstable.roommates.account import Search, account
from allstable.roommates.group import Roommates, check_objective
from allstable.roommates.pairing import Pairing
from allstable.support.slips import check_type
from allstable.support.text import ordinal
from allstable.support.version import __version__

SUFFIXES = (*matchings.SUFFIXES, ".zip")
_COUNTING_SECONDS = 5


class GroupAllocation:
    """Who is with whom in one group. `allocate_group` makes one, and `str` gives its account.

    Attributes
    ----------
    pairing : Pairing

    Examples
    --------
    >>> allocate_group(Roommates({"Ann": ["Bob"], "Bob": ["Ann"], "Cy": []})).pairing.unpaired
    ('Cy',)
    """

    def __init__(self, group: Roommates, pairing: Pairing, search: Search) -> None:
        self._group, self.pairing, self._search = group, pairing, search

    @property
    def method(self) -> dict[str, Any]:
        """How it was chosen: the `count`, `odd_cycles`, `objective`, `proved` and `ties`.

        Examples
        --------
        >>> allocate_group(Roommates({"Ann": ["Bob"], "Bob": ["Ann"]})).method["objective"]
        'egalitarian'
        """
        by = "fewest-blocking" if self._group.odd_cycles else self._search.by
        return method_of(self._group, self._search.total, by, self._search.proved)

    def letters(self) -> list[Letter]:
        """Each member's result. It names only their partner, and tells nothing of others' lists.

        Returns
        -------
        list of Letter

        Examples
        --------
        >>> allocate_group(Roommates({"Ann": ["Bob"], "Bob": ["Ann"]})).letters()[0].text
        'You are paired with Bob, your first choice.'
        """
        return list(_letters(self._group, self.pairing))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write it, as `allstable pair -o` does.

        Parameters
        ----------
        path : str or path
            Its ending chooses: .xlsx, .csv, .json, or .zip for a record of a group that was read.

        Raises
        ------
        InputError
            If the file cannot be written, or is an input. It is then left as it was.

        Examples
        --------
        >>> import allstable, pathlib, tempfile
        >>> group = allstable.read_roommates(b"Name,Choice 1\\nAnn,Bob\\nBob,Ann")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     allocate_group(group).write(path := pathlib.Path(folder, "record.zip"))
        ...     allocate_group(allstable.read_roommates(path)).pairing.pairs
        (('Ann', 'Bob'),)
        """
        origin: GroupOrigin = self._group._origin or GroupOrigin()
        suffix, lines = check_target(path, SUFFIXES, origin.paths), str(self).splitlines()
        is_record = suffix == ".zip"
        write_file(
            path,
            self._record(origin)
            if is_record
            else pairing_file(self.pairing, suffix, self.method, lines),
        )

    def _record(self, origin: GroupOrigin) -> bytes:
        if not origin.recipe.tables:
            raise InputError("A record holds a group's file, and this one has none. Write .json.")
        ties, by = self._group.tie_breaking, self._search.by
        recipe = replace(with_files(origin.recipe), objective=by, seed=ties.seed if ties else None)
        search = self._search._asdict() | {"total": self.method["count"]}
        pairs = str(pairing_file(self.pairing, ".csv", {}, ()))
        return record_bytes(recipe, pairs, search | {"version": __version__})

    def __str__(self) -> str:
        return "\n".join(account(self._group, self.pairing, self._search))

    def __repr__(self) -> str:
        return f"<GroupAllocation of {self.pairing.pairs!r:.200}>"


def allocate_group(
    group: Roommates, by: str | None = None, time_limit: float | None = 60
) -> GroupAllocation:
    """Choose the pairs to publish, as `allstable pair` does.

    With no stable pairing, it is one with the fewest blocking pairs. For a group that was read from
    a record, it is the one that the record holds.

    Parameters
    ----------
    group : Roommates
    by : "egalitarian" or "min-regret", optional
        By default the recipe's objective, or else the first.
    time_limit : float or None
        Seconds for the search. After them the result is the best found, with a warning.

    Returns
    -------
    GroupAllocation

    Examples
    --------
    >>> circle = Roommates({"a": ["b", "c"], "b": ["c", "a"], "c": ["a", "b"]})
    >>> len(allocate_group(circle).pairing.blocking_pairs)
    1
    """
    check_type(group, Roommates, "group")
    origin: GroupOrigin = group._origin or GroupOrigin()
    check_objective(by := by or origin.recipe.objective or "egalitarian")
    if origin.record and by == origin.record.recipe.objective:
        return _recorded(group, origin.record)
    if origin.record:
        warn("This is a new pairing, and may differ from the one that the record holds.")
    search = Search(by, counted(group, time_limit))
    try:
        best = group.fewest_blocking(time_limit) if group.odd_cycles else group.best(by, time_limit)
    except TimeLimitExceeded as error:
        warn(f"{error}{'' if error.out_of_memory else ' Try a longer time limit.'}")
        best, search = error.best, search._replace(proved=False, lower=error.lower)
    return GroupAllocation(group, best, search)


def counted(group: Roommates, time_limit: float | None) -> int | None:
    with suppress(TimeLimitExceeded):
        return group.count(
            _COUNTING_SECONDS if time_limit is None else min(time_limit, _COUNTING_SECONDS)
        )
    return None


def method_of(group: Roommates, count: int | None, by: str | None, proved: bool) -> dict[str, Any]:
    return {
        "count": None if count is None else str(count),
        "odd_cycles": group.odd_cycles,
        "objective": by,
        "proved": proved,
        "ties": matchings.ties_json(group.tie_breaking),
    }


def _recorded(group: Roommates, record: Record) -> GroupAllocation:
    try:
        by, count, proved, lower = (record.facts[key] for key in Search._fields)
        search = Search(str(by), count and int(count), bool(proved), lower and int(lower))
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{record.label}: its {FACTS} is damaged. Use another copy.") from None
    assert record.pairs
    return GroupAllocation(group, read_pairing(record.pairs, group), search)


def _letters(group: Roommates, pairing: Pairing) -> Iterator[Letter]:
    side = group._profile.left
    members, held = side.agents, dict[int, tuple[int, int]]()
    for names, ranks in zip(pairing.pairs, pairing.ranks, strict=True):
        one, other = map(members.indices.__getitem__, names)
        held |= {one: (other, ranks[0]), other: (one, ranks[1])}
    columns, identifying = members.shareable(members), tuple(members.details.identifying)
    for at, name in enumerate(members.names):
        own = {title: texts[at] for title, texts in columns.items()}
        if at not in held:
            yield Letter(
                name,
                (),
                (),
                "You are not paired.",
                own,
                "left",
                (),
                dict.fromkeys(own, ""),
                identifying,
            )
            continue
        other, rank = held[at]
        where = np.array([at]), np.array([rank])
        number = int(side.numbers_of(*where)[0])
        which = "one of your {} choices" if side.are_tied(*where)[0] else "your {} choice"
        which = which.format(ordinal(number)) if number else "who was not among your choices"
        text = f"You are paired with {called(members, members.names[other])}, {which}."
        theirs = {title: texts[other] for title, texts in columns.items()}
        yield Letter(
            name,
            (members.names[other],),
            (rank,),
            text,
            own,
            "left",
            (number,),
            theirs,
            identifying,
        )
