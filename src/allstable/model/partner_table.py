"""Many matchings as one array: a row for each, holding every left agent's partner."""

from typing import NamedTuple

import numpy as np

from allstable.core.tables import agents_of
from allstable.errors import InputError
from allstable.model.graph import Graph
from allstable.poset.listing import Steps, steps
from allstable.support.arrays import NOBODY, Array
from allstable.support.kernels import kernel

_MOST_BYTES = 4 << 30


def partner_table(graph: Graph, limit: int | None) -> Array:
    tables = graph.profile.tables
    width = tables.left.agents
    if (graph.profile.left.capacity > 1).any():
        raise InputError(
            "to_array has one column for each left agent, but some have several places."
            " Iterate over the lattice instead."
        )
    if limit == 0:
        return np.empty((0, width), np.int32)
    listing, count = [], 1
    for listed in steps(graph.lean, None if limit is None else limit - 1):
        listing.append(listed)
        count += len(listed.node)
        if count * (4 * width + 8) > _MOST_BYTES:
            raise InputError(
                f"The array would take over {_MOST_BYTES >> 30} GB. Pass a smaller limit, or"
                " iterate over the lattice, or use count, sample or best, which do not list."
            )
    rows = np.empty((count, width), np.int32)
    lefts, rights = graph.profile.agents_of(graph.bottom)
    rows[0] = NOBODY
    rows[0, lefts] = rights
    movers, targets = agents_of(tables, graph.rotations.made)
    moves = _Moves(graph.rotations.move_start, movers.astype(np.uint32), targets)
    latest, row = np.zeros(graph.size + 1, np.int64), 1
    for listed in listing:
        _fill(moves, listed, latest, row, width, rows.reshape(-1))
        row += len(listed.node)
    return rows


class _Moves(NamedTuple):
    start: Array
    left: Array
    right: Array


@kernel
def _fill(moves: _Moves, listed: Steps, latest: Array, row: int, width: int, cells: Array) -> None:
    """`latest` holds the last row whose closed set had each size."""
    for step in range(len(listed.node)):
        size, rotation = listed.size[step], listed.node[step]
        parent = cells[latest[size - 1] * width : (latest[size - 1] + 1) * width]
        partners = cells[(row + step) * width : (row + step + 1) * width]
        for agent in range(len(partners)):
            partners[agent] = parent[agent]
        for move in range(moves.start[rotation], moves.start[rotation + 1]):
            partners[moves.left[move]] = moves.right[move]
        latest[size] = row + step
