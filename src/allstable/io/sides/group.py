"""The last step in reading one group: nobody lists themselves."""

from collections.abc import Callable, Sequence

import numpy as np

from allstable.arrays import owners
from allstable.io.problems import Log, Place
from allstable.model.side import Side, ranked_side
from allstable.text import plural, quote


def check_no_self(
    side: Side, place: Callable[[int], Place], accepted: Sequence[str], log: Log
) -> None:
    """`place` gives a member's row."""
    listers = owners(side.lists.start)
    if members := listers[side.lists.choices == listers].tolist():
        more = f" So {'does' if len(members) == 2 else 'do'} {plural(len(members) - 1, 'other')}."
        log.unless_accepted(
            accepted,
            "lists-self",
            place(members[0]),
            f"{quote(side.agents.names[members[0]])} is on their own list, and nobody can be their"
            f" own partner.{more * (len(members) > 1)}",
            "Take members off their own lists.",
        )


def without_self(side: Side) -> Side:
    listers, size = owners(side.lists.start), len(side.agents)
    kept = side.lists.choices != listers
    lengths, levels = np.bincount(listers[kept], minlength=size), side.tie_starts()[kept]
    return ranked_side(side.agents, size, lengths, side.lists.choices[kept], levels, side.capacity)
