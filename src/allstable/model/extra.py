"""Pairs that a matching holds though they are not in the tables: fixed, filled or kept ones.

Their entries follow those of the left lists.
"""

from typing import NamedTuple

import numpy as np

from allstable.given.side import Side
from allstable.support.arrays import NOBODY, Array, Mask, spans


class Extra(NamedTuple):
    left: Array
    right: Array
    left_ranks: Array  # 0 where the agent does not list the other
    right_ranks: Array
    is_fixed: Mask

    @classmethod
    def of(cls, sides: tuple[Side, Side], left: Array, right: Array, fixed: bool) -> "Extra":
        ranks = _ranks(sides[0], left, right), _ranks(sides[1], right, left)
        return cls(left, right, *ranks, np.full(len(left), fixed))

    def then(self, more: "Extra") -> "Extra":
        return Extra(*map(np.append, self, more))

    def find(self, left: Array, right: Array) -> Array:
        """The index of each pair, or NOBODY."""
        pairs = zip(self.left.tolist(), self.right.tolist(), strict=True)
        index = {pair: at for at, pair in enumerate(pairs)}
        wanted = zip(left.tolist(), right.tolist(), strict=True)
        return np.array([index.get(pair, NOBODY) for pair in wanted], np.int64)


NO_EXTRA = Extra(*np.zeros((4, 0), np.int64), np.zeros(0, bool))  # type: ignore[call-arg]


def _ranks(side: Side, agents: Array, chosen: Array) -> Array:
    """Each list is read once, however many of these pairs its owner is in."""
    owners = np.unique(agents)
    lengths = np.diff(side.lists.start)[owners]
    owner, position = np.repeat(owners, lengths), spans(0 * lengths, lengths)
    keys = owner.astype(np.int64) << 32 | side.lists.choices[side.lists.start[owner] + position]
    wanted = agents.astype(np.int64) << 32 | chosen
    hits = np.flatnonzero(np.isin(keys, wanted))
    ranks = side.ranks_at(owner[hits], position[hits])
    found = dict(zip(keys[hits].tolist(), ranks.tolist(), strict=True))
    return np.array([found.get(key, 0) for key in wanted.tolist()], np.int64)
