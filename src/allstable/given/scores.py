"""From two tables of scores to two checked sides."""

import math
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from allstable.core.lists import Lists, check_entries, narrowest
from allstable.errors import InputError
from allstable.given.arguments import Capacity, agents_named, capacities, holds_masks
from allstable.given.side import Agents, Side, tied_ranks
from allstable.support.arrays import Array, offsets, spans
from allstable.support.kernels import across_cores
from allstable.support.text import quote, some

_BLOCK = 100_000  # scores


class _Block(NamedTuple):
    lengths: Array
    choices: Array
    ranks: Array | None


def from_scores(
    left: Any, right: Any, cutoff: float | None, left_capacity: Capacity, right_capacity: Capacity
) -> tuple[Side, Side]:
    if cutoff is not None and not (isinstance(cutoff, Real) and cutoff == cutoff):
        raise InputError(f"The cutoff is {quote(cutoff)}. Give a number, or None.")
    if is_frame(left) != is_frame(right):
        raise InputError("Only one side's scores have labels. Give two data frames or two arrays.")
    left_scores = _numbers(left, "The left scores")
    if is_frame(left):
        lefts, rights = agents_named("left", left.index), agents_named("right", left.columns)
        right = aligned(right, lefts, rights, "The right scores")
    else:
        lefts = Agents("left", range(left_scores.shape[0]))
        rights = Agents("right", range(left_scores.shape[1]))
    right_scores = _numbers(right, "The right scores")
    if right_scores.shape != left_scores.shape:
        raise InputError(
            f"The left scores have shape {left_scores.shape} and the right {right_scores.shape}."
            " Give both with a row for each left agent and a column for each right agent."
        )
    return (
        _scored_side(lefts, left_scores, cutoff, capacities(lefts, left_capacity, len(rights))),
        _scored_side(
            rights, right_scores.T, cutoff, capacities(rights, right_capacity, len(lefts))
        ),
    )


def is_frame(table: Any) -> bool:
    """Whether this is a pandas data frame, told without importing pandas."""
    return hasattr(table, "columns") and hasattr(table, "iloc")


def aligned(frame: Any, lefts: Agents, rights: Agents, place: str) -> Any:
    """A frame with its rows and columns in the order of the agents that label them."""
    order = []
    for agents, labels, axis in ((lefts, frame.index, "rows"), (rights, frame.columns, "columns")):
        labelled = agents_named(agents.side, labels).indices
        if odd := [
            name
            for name in (*labelled, *agents.names)
            if (name in labelled) != (name in agents.indices)
        ]:
            raise InputError(
                f"{place}: the labels of the {axis} differ from the {agents.side} agents in"
                f" {some(odd)}. Give a row for each left agent and a column for each right agent."
            )
        order.append([labelled[name] for name in agents.names])
    return frame.iloc[order[0], order[1]]


def _numbers(table: Any, place: str) -> Array:
    """The scores, in a type that holds each exactly. It is masked if they were."""
    if is_frame(table):
        uniform = len(set(table.dtypes)) == 1 and isinstance(table.dtypes.iloc[0], np.dtype)
        table = table.to_numpy() if uniform else table.to_numpy(object, na_value=None)
    elif not isinstance(table, np.ndarray) and holds_masks(table, 1):
        table = [row.tolist() if np.ma.isMaskedArray(row) else row for row in table]
    scores = np.asarray(table) if isinstance(table, np.ndarray) else np.array(table, object)
    if scores.ndim != 2:
        raise InputError(f"{place} are not a table. Give a 2-D array, with rows of one length.")
    if scores.dtype.kind not in "biuf":
        for cell, score in np.ndenumerate(scores):
            if score is not None and not isinstance(score, Real):
                raise InputError(
                    f"{place}, cell {cell}: {quote(score)} is no number. Give one, or NaN."
                )
    return table if np.ma.isMaskedArray(table) else scores


def _scored_side(agents: Agents, scores: Array, cutoff: float | None, capacity: Array) -> Side:
    """A block of rows at a time, so that the sorting needs little memory and stays in the cache."""
    rows, others = scores.shape
    step, narrow = 1 + _BLOCK // max(others, 1), narrowest(rows, others)

    def blocks(first: int, last: int) -> list[_Block]:
        tops = range(first, last, step)
        return [_sorted(scores[top : min(top + step, last)], cutoff, narrow) for top in tops]

    found = [block for share in across_cores(blocks, rows, scores.size) for block in share]
    found = found or [_sorted(scores, cutoff, narrow)]
    lengths = np.concatenate([block.lengths for block in found])
    lists = Lists(offsets(lengths), np.concatenate([block.choices for block in found]))
    check_entries(len(lists.choices))
    if all(block.ranks is None for block in found):
        return Side(agents, lists, None, capacity)
    ranks = [
        spans(np.ones_like(sizes), sizes).astype(np.int32) if own is None else own
        for sizes, _, own in found
    ]
    return Side(agents, lists, np.concatenate(ranks), capacity)


def _above(scores: Array, cutoff: float) -> Array:
    """NumPy would cast the cutoff to the scores' type, which may not hold it."""
    bar: Any = cutoff.item() if isinstance(cutoff, np.generic) else cutoff
    if scores.dtype.kind in "biu":  # integers, but not booleans, compare with any Python integer
        whole = scores.view(np.uint8) if scores.dtype == bool else scores
        return whole > math.floor(min(max(bar, -(2**64)), 2**64))
    most = int(np.finfo(np.float16 if scores.dtype == object else scores.dtype).max)
    if not most < abs(bar) < math.inf:
        return scores > cutoff
    if scores.dtype == object:  # its cells may be NumPy's floats, and those cast no fraction
        return scores > np.array(Fraction(*bar.as_integer_ratio()))
    return np.isposinf(scores) if bar > 0 else scores > -math.inf


def _sorted(given: Array, cutoff: float | None, narrow: type) -> _Block:
    scores = np.ascontiguousarray(given)
    known = (scores == scores) & ~np.ma.getmask(given)
    if scores.dtype == object:
        known &= np.not_equal(scores, np.array(None))
    if not known.all():
        scores = np.where(known, scores, scores.dtype.type(0))
    if cutoff is not None:
        known &= _above(scores, cutoff)
    lengths, last = known.sum(axis=1), scores.shape[1] - 1
    # The quicker sort will do unless there are ties, as there seldom are among floats.
    for stable in (False, True) if scores.dtype.kind == "f" else (True,):
        # Sorted backwards and turned: equal scores keep their order, and nothing is negated.
        order = (last - np.argsort(scores[:, ::-1], axis=1, stable=stable))[:, ::-1]
        cells = (order + np.arange(len(scores))[:, None] * scores.shape[1]).ravel()
        kept = slice(None) if known.all() else known.ravel()[cells]
        if (ranks := tied_ranks(offsets(lengths), scores.ravel()[cells[kept]])) is None:
            break
    return _Block(lengths, order.astype(narrow).ravel()[kept], ranks)
