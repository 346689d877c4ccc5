"""The rules for ties, with their options."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypedDict

import numpy as np

from allstable.errors import InputError
from allstable.given.arguments import read_list
from allstable.given.side import Agents, Name, Side, ranked_side
from allstable.support.text import quote, suggestion
from allstable.ties.lottery import Seed

SEARCHES = ("improve", "most-placed")
RULES = ("lottery", "order", *SEARCHES, "error")
GOALS = ("left", "right", "egalitarian", "min-regret", "generous", "rank-maximal")


@dataclass(frozen=True)
class TieRule:
    """How ties are to be broken. The fields are the keywords of `Market`."""

    ties: str = "lottery"
    seed: Seed | None = None
    tie_effort: float = 10
    draw: str = "side"
    left_priority: Sequence[Any] | None = None
    right_priority: Sequence[Any] | None = None
    tie_goal: str = "left"
    even: bool = False

    def __post_init__(self) -> None:
        if self.ties not in RULES:
            raise InputError(f"There is no tie rule {quote(self.ties)}. Use {', '.join(RULES)}.")
        if self.tie_goal not in GOALS:
            raise InputError(
                f"There is no tie goal {quote(self.tie_goal)}.{suggestion(self.tie_goal, GOALS)}"
                f" The goals are {', '.join(GOALS)}."
            )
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

    def check_even(self, right: Side) -> None:
        """Where it was asked for: another rule that is tried for comparison just lets it lie."""
        if self.even and self.ties != "most-placed":
            raise InputError(
                f"Evening out is part of the tie rule most-placed, but the rule is {self.ties}."
                " Choose that rule too."
            )
        if self.even and not right.first_choices().all():
            raise InputError(
                f"The numbers cannot be evened out where the {right.agents.kinds} rank, or follow"
                " priorities: every stable matching gives each as many. Leave out one or the other."
            )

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
    tie_goal: str
    even: bool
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
