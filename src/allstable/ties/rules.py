"""From two sides and a tie rule to strict tables."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, TypedDict

import numpy as np

from allstable.core.tables import build_tables
from allstable.errors import InputError, warn
from allstable.model.given import read_list
from allstable.model.profile import Profile, TieBreaking
from allstable.model.side import Agents, Name, Side, ranked_side
from allstable.text import quote, some
from allstable.ties.lottery import Seed, drawn_sides

RULES = ("lottery", "order", "most-placed", "error")


@dataclass(frozen=True)
class TieRule:
    """How ties are to be broken. The fields are the keywords of `Market`."""

    ties: str = "lottery"
    seed: Seed | None = None
    tie_effort: float = 10
    draw: str = "side"
    left_priority: Sequence[Any] | None = None
    right_priority: Sequence[Any] | None = None

    def __post_init__(self) -> None:
        if self.ties not in RULES:
            raise InputError(f"There is no tie rule {quote(self.ties)}. Use {', '.join(RULES)}.")
        if self.draw not in ("side", "list"):
            raise InputError(f'There is no draw {quote(self.draw)}. Use "side" or "list".')
        if self.seed is not None:
            object.__setattr__(self, "seed", checked_seed(self.seed))
        if not (isinstance(self.tie_effort, Real) and 0 <= self.tie_effort < math.inf):
            raise InputError(
                f"The tie effort is {quote(self.tie_effort)}. Give a number, 0 or more."
            )
        for name in ("left_priority", "right_priority"):
            if isinstance(given := getattr(self, name), list | np.ndarray):  # which may change
                copy = [list(item) if isinstance(item, list) else item for item in given]
                object.__setattr__(self, name, copy)

    def prioritised(self, left: Side, right: Side) -> tuple[Side, Side]:
        """The sides with only the ties that the priorities leave."""
        return (
            _refined(left, right.agents, self.right_priority),
            _refined(right, left.agents, self.left_priority),
        )


class TieOptions(TypedDict, total=False):
    ties: str
    seed: Seed | None
    tie_effort: float
    draw: str
    left_priority: Sequence[Name] | None
    right_priority: Sequence[Name] | None


def checked_seed(seed: Any) -> Seed:
    if isinstance(seed, bool) or not isinstance(seed, Integral | str):
        raise InputError(f"The seed is {quote(seed)}. Give a whole number or a text.")
    return seed if isinstance(seed, str) else int(seed)


def seed_key(seed: Any) -> int:
    """Any seed, as the whole number that NumPy's generators take."""
    return random.Random(str(checked_seed(seed))).getrandbits(128)


def break_ties(given_left: Side, given_right: Side, rule: TieRule) -> Profile:
    left, right = rule.prioritised(given_left, given_right)
    priority = left is not given_left or right is not given_right
    lists, record = (left.lists, right.lists), None
    if left.ranks is None and right.ranks is None:
        record = TieBreaking("priority", None, priority=True) if priority else None
    elif rule.ties == "error":
        raise _refusal(*((right, left) if left.ranks is None else (left, right)))
    elif rule.ties == "order":
        record = TieBreaking("order", None, priority=priority)
    else:
        if rule.seed is None:
            warn(
                "Ties were broken with the default seed, 0. A real allocation needs a freshly drawn"
                " seed (--seed, or seed=), so that nobody can know the lottery ahead."
            )
        seed = 0 if rule.seed is None else rule.seed
        record = TieBreaking(rule.ties, seed, rule.draw, priority)
        drawn = drawn_sides(left, right, seed, rule.draw)
        lists = drawn[0].lists, drawn[1].lists
        if rule.ties == "most-placed":
            from allstable.ties.most_placed import most_placed

            lists, placed, bound = most_placed(*drawn, seed, rule.tie_effort)
            record = replace(
                record, effort=float(rule.tie_effort), placed=placed, upper_bound=bound,
                proved=placed == bound,
            )  # fmt: skip
    tables = build_tables(*lists, left.capacity, right.capacity)
    return Profile(given_left, given_right, tables, record, (left, right))


def _refined(side: Side, others: Agents, priority: Sequence[Any] | None) -> Side:
    """Within each tie, follow the priority; those whom it leaves out come last."""
    if priority is None:
        return side
    named, levels = read_list(priority, others, f"{others.side}_priority")
    if side.ranks is None:
        return side
    level = np.full(len(others), len(priority))
    level[named] = levels
    keys = side.tie_starts() * (len(priority) + 1) + level[side.lists.choices]
    order = np.argsort(keys, kind="stable")
    lengths, choices = np.diff(side.lists.start), side.lists.choices[order]
    return ranked_side(side.agents, len(others), lengths, choices, keys[order], side.capacity)


def _refusal(side: Side, other: Side) -> InputError:
    starts = side.tie_starts()
    first = int(starts[np.argmax(starts != np.arange(len(starts)))])
    agent = int(np.searchsorted(side.lists.start, first, side="right")) - 1
    tied = other.agents.named(side.lists.choices[starts == first])
    return InputError(
        f"The list of {side.agents.describe(agent)} has a tie: {some(tied)}. Put them in order, or"
        " choose a tie rule: lottery, order or most-placed."
    )
