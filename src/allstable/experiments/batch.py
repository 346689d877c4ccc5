"""allstable.batch_statistics: the standard statistics of a whole stack of markets."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from allstable.errors import InputError, TimeLimitExceeded
from allstable.experiments.stacked import TOTALS, totals_of
from allstable.given import arguments
from allstable.given.arguments import Capacity
from allstable.given.side import Agents
from allstable.lattice import Lattice
from allstable.market import Market
from allstable.rules.instance import Instance
from allstable.support.arrays import Array
from allstable.support.clock import Clock
from allstable.support.text import printable
from allstable.ties.tie_rule import TieRule

STANDARD = (
    "rotations", "matchings", "stable_pairs", "matched", "left_rank_bottom", "right_rank_bottom",
    "left_rank_top", "right_rank_top", "share_with_choice",
)  # fmt: skip


def batch_statistics(
    left: ArrayLike,
    right: ArrayLike,
    *,
    left_capacity: Capacity = 1,
    right_capacity: Capacity = 1,
    time_limit: float | None = None,
) -> dict[str, Array]:
    """Measure the lattices of many markets of one shape, on all cores. This is the fastest way.

    Parameters
    ----------
    left, right : 3-D array of integers
        Of shape (markets, left agents, choices) and (markets, right agents, choices). Each market
        is as in `Market.from_arrays`, with short rows padded by -1.
    left_capacity, right_capacity : int, mapping or array
        As in `Market.from_arrays`, and the same in every market.
    time_limit : float, optional
        Seconds for all the counts that are too large to list.

    Returns
    -------
    dict of str to array
        With an element for each market: `rotations`, `matchings`, `stable_pairs`, `matched`, the
        mean ranks `left_rank_bottom`, `right_rank_bottom`, `left_rank_top` and `right_rank_top`
        (NaN if nobody is matched), and `share_with_choice`. `matchings` is exact: if any count is
        beyond int64, it holds Python integers.

    Raises
    ------
    InputError
        If a list or a capacity is not valid. It names the first such market, counting from 0.
    TimeLimitExceeded
        It names the market that was being counted.

    Examples
    --------
    >>> left = [[[0, 1], [1, 0]], [[0, 1], [0, -1]]]
    >>> right = [[[1, 0], [0, 1]], [[0, 1], [0, 1]]]
    >>> found = batch_statistics(left, right)
    >>> found["matchings"].tolist(), found["matched"].tolist()
    ([2, 1], [2, 1])
    """
    clock, (left, right) = Clock(time_limit), _stacks(left, right)
    lefts, rights = Agents("left", range(left.shape[1])), Agents("right", range(right.shape[1]))
    places = (
        arguments.capacities(lefts, left_capacity, len(rights)),
        arguments.capacities(rights, right_capacity, len(lefts)),
    )
    totals, counts = totals_of(left, right, places, threads=True), {}
    for number in np.flatnonzero(totals[:, 0] == 0).tolist():
        try:
            sides = arguments.from_arrays(left[number], right[number], *places)
            lattice = Market._of(Instance(*sides), TieRule()).lattice()
            counts[number], totals[number] = lattice.count(clock.left), totals_in(lattice)
        except InputError as error:
            raise InputError(f"Market {number}: {error}") from None
        except TimeLimitExceeded as error:
            cause = error if error.out_of_memory else clock.error()
            raise TimeLimitExceeded(
                f"Market {number}: {cause}", error.lower, error.upper, None, error.out_of_memory
            ) from None
    found = statistics_of(totals, len(lefts) + len(rights))
    if max(counts.values(), default=0) >= 2**63:
        found["matchings"] = found["matchings"].astype(object)
    for number, count in counts.items():
        found["matchings"][number] = printable(count)
    return found


def totals_in(lattice: Lattice) -> list[int]:
    """A row of `TOTALS` by the general method, but for the count."""
    graph, bottom, top = lattice._graph, lattice.bottom, lattice.top
    return [
        0, graph.size, len(graph.pairs.entries), len(bottom), sum(map(len, graph.movers())),
        bottom.left_cost, bottom.right_cost, top.left_cost, top.right_cost,
    ]  # fmt: skip


def statistics_of(totals: Array, agents: int) -> dict[str, Array]:
    total = dict(zip(TOTALS, totals.T, strict=True))
    with np.errstate(invalid="ignore"):  # a mean of nothing is NaN
        means = {
            name: total[name.replace("_rank", "")] / total["matched"] for name in STANDARD[4:8]
        }
        means["share_with_choice"] = total["movers"] / agents
    return {name: total[name].copy() for name in STANDARD[:4]} | means


def _stacks(left: Any, right: Any) -> tuple[Array, Array]:
    one, other = _as_arrays(left=left, right=right)
    if len(one) != len(other):
        raise InputError(
            f"The left array holds {len(one):,} markets, and the right {len(other):,}. Give the"
            " markets along the first axis of both."
        )
    kind = np.promote_types(one.dtype, other.dtype)  # so that only two kernels are ever compiled
    return one.astype(kind, copy=False), other.astype(kind, copy=False)


def _as_arrays(**sides: Any) -> Iterator[Array]:
    for side, stack in sides.items():
        if arguments.holds_masks(stack, 2):
            raise InputError(f"The {side} array holds masked values. Pad with -1 in their place.")
        try:
            array = np.asanyarray(stack)
        except ValueError:
            raise InputError(f"The {side} lists differ in length. Pad them with -1.") from None
        if array.ndim != 3:
            raise InputError(
                f"The {side} array has shape {array.shape}. Give one of shape (markets, {side}"
                " agents, choices). For one market, use Market.from_arrays."
            )
        yield arguments.integers(array, f"The {side} array").reshape(array.shape)
