"""Pairs who would both rather be together."""

import numpy as np

from allstable.core.tables import Tables, position_given
from allstable.support.arrays import Array
from allstable.support.kernels import kernel


def wanted_by_both(tables: Tables, left_cutoff: Array, right_cutoff: Array) -> Array:
    """The entries of the pairs in which each lists the other before its own cutoff position."""
    wanted = np.zeros(len(tables.left.choices), bool)
    _mark(tables, left_cutoff, right_cutoff, wanted)
    return np.flatnonzero(wanted)


@kernel
def _mark(tables: Tables, left_cutoff: Array, right_cutoff: Array, wanted: Array) -> None:
    for agent in range(len(left_cutoff)):
        first = tables.left.start[agent]
        for entry in range(first, first + left_cutoff[agent]):
            if position_given(tables, agent, entry) < right_cutoff[tables.left.choices[entry]]:
                wanted[entry] = True
