"""The last steps in reading one group: mutual values, and members who list themselves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from allstable.given.side import Side, ranked_side
from allstable.io.problems import Fix, Log
from allstable.io.sides.directory import Directory, PlaceOf
from allstable.io.sides.entries import Entries
from allstable.support.arrays import NOBODY, owners
from allstable.support.text import plural, quote


def both_ways(entries: Entries, members: Directory) -> Entries:
    """With each value that a pair has one way round only, given the other way round too."""
    owner, names = entries.owner.astype(np.int64), members.agents.names
    choice = members.resolve(entries.words, entries.place, "left", Log(), entries.word)
    given = np.flatnonzero((choice != NOBODY) & ~np.isnan(entries.level))
    one, other = owner[given], choice[given].astype(np.int64)
    lone = given[~np.isin(other * len(names) + one, one * len(names) + other)]
    source = np.append(np.arange(len(owner)), lone)
    words = [*entries.words, *map(str, names)]
    word = np.append(entries.word, len(entries.words) + owner[lone])
    owner, level = np.append(owner, choice[lone]), entries.level[source]
    return Entries(owner, word, level, words, lambda entry: entries.place(source[entry]))


def check_no_self(side: Side, place: PlaceOf, accepted: Sequence[str], log: Log) -> None:
    """`place` gives a member's row."""
    listers = owners(side.lists.start)
    members = listers[side.lists.choices == listers].tolist()
    way_out = "Take members off their own lists."
    if len(members) == len(side.agents) > 1 and "lists-self" not in accepted:
        cause = "every member is on their own list, or has a value on the diagonal."
        fix = Fix(way_out, {"accept": ["lists-self"]})
        log.problem("lists-self", place(0), f"{cause} Nobody can be their own partner.", fix)
    elif members:
        name, others = quote(side.agents.names[members[0]]), len(members) - 1
        cause = f"{name} is on their own list, and nobody can be their own partner."
        if others:
            cause += f" So {'does' if others == 1 else 'do'} {plural(others, 'other')}."
        log.unless_accepted(accepted, "lists-self", place(members[0]), cause, way_out)


def without_self(side: Side) -> Side:
    listers, size = owners(side.lists.start), len(side.agents)
    kept = side.lists.choices != listers
    lengths, levels = np.bincount(listers[kept], minlength=size), side.tie_starts()[kept]
    rest = ranked_side(side.agents, size, lengths, side.lists.choices[kept], levels, side.capacity)
    return replace(rest, said=replace(side.said, numbers=side.numbers[kept]))
