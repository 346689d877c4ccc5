"""The right agents that were closed for their minimums, and how many had wanted them."""

from typing import NamedTuple

import numpy as np

from allstable.given.side import Name
from allstable.model.profile import Profile
from allstable.support.arrays import Array, Mask


class Closure(NamedTuple):
    name: Name
    minimum: int
    listed_by: int
    first_choice_of: int


def closed_among(profile: Profile, is_empty: Mask) -> Array:
    return np.flatnonzero(is_empty & (profile.rules.minimum > 0 if profile.rules else False))


def closures(profile: Profile, is_empty: Mask | None = None) -> list[Closure]:
    """Those of the lattice, or of any matching that leaves these right agents empty."""
    if not profile.rules:
        return []
    left, rights = profile.left, profile.right.agents
    closed = profile.closed if is_empty is None else closed_among(profile, is_empty)
    is_first = left.first_choices()
    listed, first = (
        np.bincount(choices, minlength=len(rights))[closed].tolist()
        for choices in (left.lists.choices, left.lists.choices[is_first])
    )
    return list(
        map(Closure, rights.named(closed), profile.rules.minimum[closed].tolist(), listed, first)
    )
