"""What people said, where that is not just the lists that are matched on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from allstable.support.arrays import Array, run_starts

UNLISTED = 0  # the number of a choice that a decision put on a list


class Struck(NamedTuple):
    """A choice that a decision took off its list."""

    number: int
    name: str
    reason: Literal["unknown"] = "unknown"


@dataclass(frozen=True, eq=False)
class Said:
    """A *number* is a choice's place as its owner counted: first, second, third.

    A *rank* is one more than the choices ahead of it on the list that is matched on.
    """

    numbers: Array | None = None  # beside the lists, unless they just count the ties
    struck: Mapping[int, Sequence[Struck]] = field(default_factory=dict)  # by agent
    cutoff: float | None = None  # scores at or under this were left off
    # Whose the lists are: their owners'; made from one order of merit; or one tie of applicants.
    source: Literal["own", "merit", "nobody"] = "own"

    def of_rows(self, rows: Array, entries: Array) -> "Said":
        """For a side whose agents have these lists."""
        copies = enumerate(rows.tolist() if self.struck else ())
        struck = {new: self.struck[old] for new, old in copies if old in self.struck}
        numbers = None if self.numbers is None else self.numbers[entries]
        return replace(self, numbers=numbers, struck=struck)


AS_LISTED = Said()


def counted_ties(owner: Array, level: Array) -> Array:
    """Along lists laid end to end, 1 for each list's first level, 2 for its next, and so on.

    >>> counted_ties(np.array([0, 0, 0, 1]), np.array([5, 5, 9, 9])).tolist()
    [1, 1, 2, 1]
    """
    opens_list = run_starts(owner)
    ties = np.cumsum(opens_list | run_starts(level), dtype=np.int32)
    numbers: Array = ties - np.maximum.accumulate(ties * opens_list) + 1
    return numbers
