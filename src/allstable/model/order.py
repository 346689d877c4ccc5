"""Rotation ids from a user, checked against the graph's edges."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.model.graph import Graph
from allstable.support.arrays import Array, Mask
from allstable.support.text import plural, quote, some


def checked_ids(graph: Graph, ids: Iterable[Any]) -> Array:
    if not isinstance(ids, Iterable):
        raise InputError(f"{quote(ids)} is not a collection. Give a list or set of rotation ids.")
    ids = list(ids)
    for each in ids:
        if isinstance(each, bool) or not (
            isinstance(each, Integral) and 0 <= int(each) < graph.size
        ):
            raise InputError(
                f"There is no rotation {quote(each)}. The lattice has"
                f" {plural(graph.size, 'rotation')}, numbered from 0."
            )
    return np.array(ids, np.int64)


def checked_closed_set(graph: Graph, ids: Iterable[int]) -> Mask:
    closed = np.zeros(graph.size, bool)
    closed[checked_ids(graph, ids)] = True
    if edge := _broken_edge(graph, np.where(closed, 0, 1)):
        raise InputError(f"These rotations are not a closed set: {edge}. Apply that one too.")
    return closed


def checked_order(graph: Graph, order: Iterable[int], start: Mask, end: Mask) -> Array:
    """The rotations from `start` to `end`, out of an order of just those or of more."""
    ids = checked_ids(graph, order)
    times = np.bincount(ids, minlength=graph.size)
    if (times > 1).any():
        raise InputError(f"The order holds rotation {times.argmax()} more than once. Keep one.")
    if missing := np.flatnonzero(end & ~start & (times == 0)).tolist():
        raise InputError(f"The order leaves out rotation {some(missing)}. Add what is missing.")
    turn = np.full(graph.size, np.nan)  # what the order leaves out breaks no edge
    turn[ids] = np.arange(len(ids))
    if edge := _broken_edge(graph, turn):
        raise InputError(f"This order is not topological: {edge}. Put that one first.")
    return ids[(end & ~start)[ids]]


def _broken_edge(graph: Graph, turn: Array) -> str:
    """Words for an edge whose predecessor has the later turn, if there is one."""
    before, after = graph.dag.before, graph.dag.after
    broken = turn[before] > turn[after]
    if not broken.any():
        return ""
    first, then = before[broken][0], after[broken][0]
    return f"by the edge {first} -> {then}, rotation {then} needs rotation {first} before it"
