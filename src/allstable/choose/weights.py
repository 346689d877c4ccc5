"""Users' weights on pairs, turned into integers with nothing rounded."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from numbers import Rational
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from allstable.errors import InputError
from allstable.given.scores import aligned, is_frame
from allstable.given.side import Name, Pair
from allstable.model.graph import Graph
from allstable.model.profile import pair_text
from allstable.support.arrays import Array
from allstable.support.text import quote

if TYPE_CHECKING:
    import pandas

Weight = float | Decimal | Rational
Weights: TypeAlias = (
    "Mapping[Pair, Weight] | Callable[[Name, Name], Weight] | ArrayLike | pandas.DataFrame"
)

_MOST_BITS = 40_000


def whole_weights(graph: Graph, weights: Weights) -> Array:
    """For each stable pair, its weight times one common denominator."""
    given = _of_stable_pairs(graph, weights)
    ratios = [_ratio(weight) for weight in given]
    if None in ratios:
        bad = ratios.index(None)
        [pair] = graph.profile.pairs(graph.pairs.entries[bad : bad + 1])
        raise InputError(
            f"The weight of {pair_text(pair)} is {quote(given[bad])}. Give a finite number of under"
            " 10,000 digits; to rule a pair out, use restrict(forbid=...) or --forbid."
        )
    exact = [ratio for ratio in ratios if ratio]
    common = 1
    for denominator in {denominator for _, denominator in exact}:
        common = math.lcm(common, denominator)
        if common.bit_length() > _MOST_BITS:
            raise InputError(
                "The weights' common denominator has over 10,000 digits. Round them, or use floats."
            )
    return np.array([above * (common // below) for above, below in exact], object)


def _of_stable_pairs(graph: Graph, weights: Any) -> list[Any]:
    profile = graph.profile
    if isinstance(weights, Mapping):
        profile.indices(list(weights), "The weights")  # a misspelt name must not count as 0
        return [weights.get(pair, 0) for pair in profile.pairs(graph.pairs.entries)]
    if callable(weights):
        return [weights(*pair) for pair in profile.pairs(graph.pairs.entries)]
    if is_frame(weights):
        frame = aligned(weights, profile.left.agents, profile.right.agents, "The weights")
        weights = frame.to_numpy(object)
    table = weights if isinstance(weights, np.ndarray) else np.array(weights, object)
    shape = (len(profile.left.agents), len(profile.right.agents))
    if table.shape != shape:
        raise InputError(
            f"The weights have shape {table.shape}. Give an array of shape {shape}, a mapping from"
            " (left, right) pairs, or a function of the two."
        )
    left, right = graph.members
    return list(table[left.agents, right.agents].ravel().tolist())


def _ratio(weight: Any) -> tuple[int, int] | None:
    if isinstance(weight, Decimal) and weight and abs(weight.adjusted()) > 10_000:
        return None
    with suppress(AttributeError, OverflowError, ValueError):
        if isinstance(weight, Rational):
            above, below = int(weight.numerator), int(weight.denominator)
        else:
            above, below = (bool(weight) if type(weight) is np.bool_ else weight).as_integer_ratio()
        return (above, below) if above.bit_length() <= _MOST_BITS else None
    return None
