"""From two tables of scores to two checked sides."""

from numbers import Real
from typing import Any

import numpy as np

from allstable.arrays import Array, Mask
from allstable.errors import InputError
from allstable.model.given import Capacity, agents_named, capacities
from allstable.model.side import Agents, Side, ranked_side
from allstable.text import quote, some


def from_scores(
    left: Any, right: Any, cutoff: float | None, left_capacity: Capacity, right_capacity: Capacity
) -> tuple[Side, Side]:
    if cutoff is not None and not (isinstance(cutoff, Real) and cutoff == cutoff):
        raise InputError(f"The cutoff is {quote(cutoff)}. Give a number, or None.")
    if is_frame(left) != is_frame(right):
        raise InputError("Only one side's scores have labels. Give two data frames or two arrays.")
    left_scores, left_known = _numbers(left, "The left scores")
    if is_frame(left):
        lefts, rights = agents_named("left", left.index), agents_named("right", left.columns)
        right = aligned(right, lefts, rights, "The right scores")
    else:
        lefts = Agents("left", range(left_scores.shape[0]))
        rights = Agents("right", range(left_scores.shape[1]))
    right_scores, right_known = _numbers(right, "The right scores")
    if right_scores.shape != left_scores.shape:
        raise InputError(
            f"The left scores have shape {left_scores.shape} and the right {right_scores.shape}."
            " Give both with a row for each left agent and a column for each right agent."
        )
    if cutoff is not None:
        left_known &= left_scores > cutoff
        right_known &= right_scores > cutoff
    return (
        _scored_side(lefts, left_scores, left_known, capacities(lefts, left_capacity, len(rights))),
        _scored_side(
            rights, right_scores.T, right_known.T, capacities(rights, right_capacity, len(lefts))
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


def _numbers(table: Any, place: str) -> tuple[Array, Mask]:
    """The scores, in a type that holds each exactly, and which of them are given."""
    if is_frame(table):
        uniform = len(set(table.dtypes)) == 1 and isinstance(table.dtypes.iloc[0], np.dtype)
        table = table.to_numpy() if uniform else table.to_numpy(object, na_value=None)
    scores = np.asarray(table) if isinstance(table, np.ndarray) else np.array(table, object)
    if scores.ndim != 2:
        raise InputError(f"{place} are not a table. Give a 2-D array, with rows of one length.")
    if scores.dtype.kind not in "biuf":
        for cell, score in np.ndenumerate(scores):
            if score is not None and not isinstance(score, Real):
                raise InputError(
                    f"{place}, cell {cell}: {quote(score)} is no number. Give one, or NaN."
                )
    known = (scores == scores) & ~np.ma.getmask(table)
    if scores.dtype == object:
        known &= np.not_equal(scores, np.array(None))
    return np.where(known, scores, scores.dtype.type(0)), known


def _scored_side(agents: Agents, scores: Array, known: Mask, capacity: Array) -> Side:
    # Sorted backwards and turned: equal scores keep their order, and nothing is negated.
    order = (scores.shape[1] - 1 - np.argsort(scores[:, ::-1], axis=1, kind="stable"))[:, ::-1]
    kept = np.take_along_axis(known, order, axis=1)
    levels = np.take_along_axis(scores, order, axis=1)[kept]
    return ranked_side(agents, scores.shape[1], kept.sum(axis=1), order[kept], levels, capacity)
