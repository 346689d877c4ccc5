"""A recipe's market and allocation, as the command would find them. The worker keeps a few."""

from dataclasses import replace
from typing import Any, TypeVar

import allstable
from allstable import Allocation, AllstableError, Market, Recipe

GOALS = ("left", "right", "egalitarian", "min-regret", "generous", "rank-maximal")
_KEPT, _TIME_LIMIT = 16, 60

T = TypeVar("T")

_markets: dict[str, Market] = {}
_allocations: dict[str, Allocation] = {}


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
    return _used(_markets, key)


def allocation_of(recipe: Recipe) -> Allocation:
    if (key := repr(recipe)) not in _allocations:
        aim, market = recipe.objective or "left", market_of(recipe)
        allocation = allstable.allocate(market, by=aim, time_limit=_TIME_LIMIT)
        # What a clock cut short could come out otherwise in the report, or in a new worker.
        if not allocation.method["proved"]:
            words = market.objectives[aim]
            raise AllstableError(f'The search for "{words}" took over {_TIME_LIMIT} seconds.')
        _allocations[key] = allocation
    return _used(_allocations, key)


def _used(kept: dict[str, T], key: str) -> T:
    """Those that were used longest ago are forgotten."""
    kept[key] = kept.pop(key)
    for old in list(kept)[:-_KEPT]:
        del kept[old]
    return kept[key]
