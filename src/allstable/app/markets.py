"""A recipe's market and matching, as the command would find them. The worker keeps a few."""

from dataclasses import replace
from typing import Any

import allstable
from allstable import Market, Matching, Recipe

GOALS = ("left", "right", "egalitarian", "min-regret", "generous", "rank-maximal")
_KEPT, _TIME_LIMIT = 16, 60

_markets: dict[str, Market] = {}


def market_of(recipe: Recipe) -> Market:
    """The files are read once for all the ways to break their ties."""
    ties = recipe.ties or "lottery"
    goal = recipe.tie_goal or (recipe.objective if recipe.objective in GOALS else None)
    rule: dict[str, Any] = {"ties": ties, "seed": recipe.seed or 0}
    rule |= {"tie_goal": goal or "left"} if ties == "most-placed" else {}
    lists = replace(recipe, ties="lottery", seed=0, tie_goal=None, objective=None)
    key = repr((lists, rule))
    if key not in _markets:
        is_base = rule == {"ties": "lottery", "seed": 0}
        market = allstable.read(lists) if is_base else market_of(lists).with_ties(**rule)
        _markets[key] = market
    _markets[key] = _markets.pop(key)  # as the most recent
    for old in list(_markets)[:-_KEPT]:
        del _markets[old]
    return _markets[key]


def matching_of(recipe: Recipe) -> Matching:
    return market_of(recipe).lattice().best(recipe.objective or "left", _TIME_LIMIT)
