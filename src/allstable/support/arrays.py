"""Array types, and rows of unequal length kept as one flat array with offsets."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Mask = NDArray[np.bool_]

NOBODY = -1


def offsets(lengths: Array) -> Array:
    """Where each row starts, and then where the last one ends."""
    start = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=start[1:])
    return start


def owners(start: Array) -> Array:
    """The row of each flat element."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def spans(first: Array, lengths: Array) -> Array:
    """The ranges `first[i]` to `first[i] + lengths[i]`, end to end.

    >>> spans(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    start = offsets(lengths)
    flat: Array = np.repeat(first - start[:-1], lengths) + np.arange(start[-1])
    return flat


def distinct(values: Array) -> Array:
    """The distinct values, rising. Several times quicker on integers than `numpy.unique`."""
    values = np.sort(values)
    return values[run_starts(values)]


def is_among(values: Array, others: Array) -> Mask:
    """Several times quicker than `numpy.isin` where both are long and sparse."""
    others = np.sort(others)
    found: Mask = np.searchsorted(others, values) < np.searchsorted(others, values, side="right")
    return found


def run_starts(values: Array) -> Mask:
    """Whether each value differs from the one before."""
    first = np.ones(len(values), bool)
    first[1:] = values[1:] != values[:-1]
    return first


def maxima(groups: Array, values: Array, size: int) -> Array:
    """The largest value in each group, and 0 where there is none."""
    largest = np.zeros(size, np.int64)
    np.maximum.at(largest, groups, values.astype(np.int64, copy=False))
    return largest


def filled(size: int, value: int) -> Array:
    """A kernel's working array."""
    return np.full(size, value, np.int32)
