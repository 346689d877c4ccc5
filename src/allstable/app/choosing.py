"""The job behind step 3: the allocation under each rule for ties and each objective."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from allstable import Allocation, AllstableError, InputError, Matching, Recipe
from allstable.app.markets import GOALS, allocation_of, market_of
from allstable.app.wording import reworded
from allstable.app.worker import Update

Way = tuple[str, str]  # a rule for ties, and an objective
_MOST_MOVES = 2_000


def ways(facts: dict[str, Any], saved: Recipe) -> list[Way]:
    """The quick ones first. Where only one side ranks, the search is quick for any goal."""
    found = [("lottery", goal) for goal in GOALS]
    if facts["hasTies"]:
        goals = ("left",) if facts["rightRanks"] else ("left", "rank-maximal", "generous")
        found += [("improve", "left"), *(("most-placed", goal) for goal in goals)]
    return list(dict.fromkeys([*found, way_of(saved)]))


def way_of(recipe: Recipe) -> Way:
    ties = recipe.ties if recipe.ties not in (None, "error") else None
    goal = recipe.tie_goal if ties == "most-placed" else None
    return ties or "lottery", recipe.objective or goal or "left"


def by_way(recipe: Recipe, way: Way) -> Recipe:
    goal = recipe.tie_goal if way == way_of(recipe) else None
    return replace(recipe, ties=way[0], objective=way[1], tie_goal=goal)


def compare(recipe: Recipe, unchanged: Recipe | None, wanted: list[Way]) -> Iterator[Update]:
    """With `unchanged`, each option also says who moves from that recipe's result."""
    market_of(replace(recipe, ties=None))  # a fault in the changes is no one option's
    options: list[dict[str, Any]] = []
    matchings: list[Matching | None] = []
    for done, way in enumerate(wanted):
        slow = " (the first search after installing takes longer)" * (way[0] == "most-placed")
        yield {"progress": (f"Working out each way to allocate{slow}", done, len(wanted))}
        option: dict[str, Any] = {"ties": way[0], "objective": way[1]}
        matching = None
        try:
            allocation = allocation_of(own := by_way(recipe, way))
            matching = allocation.matching
            option |= _summary(own, allocation)
        except InputError as refusal:
            option["refused"] = reworded(str(refusal))
        except AllstableError as failure:
            option["failed"] = reworded(str(failure))
        if matching is not None:
            option["sameAs"] = next((at for at, it in enumerate(matchings) if it == matching), None)
            option["moves"] = unchanged and _moves(by_way(unchanged, way), own)
        options.append(option)
        matchings.append(matching)
        yield {"options": options}


def _summary(recipe: Recipe, allocation: Allocation) -> dict[str, Any]:
    """A choice is as its owner counted it, and 0 is none of theirs. Only the means are of ranks."""
    market, record = market_of(recipe), allocation.tie_breaking
    both = allocation.matching.ranks(), allocation.matching.ranks("right")
    ranks = [list(filter(None, each)) for each in both]  # a fixed partner may have none
    held, choices = _partners(allocation).values(), Counter(allocation.choices)
    del choices[0]
    has_minimums = any(market.minimums().values())
    return {
        "phrase": market.objectives[recipe.objective or "left"],
        "placed": len(held),
        "firsts": sum(own[0][0] == 1 for own in held),
        "unlisted": sum(own[-1][0] == 0 for own in held),
        "worst": max(choices, default=0),
        "means": [sum(each) / max(len(each), 1) for each in ranks],
        "choices": sorted(choices.items()),
        "closed": allocation.summary().get("Not running") if has_minimums else None,
        # Ties, even if priorities settle them, and minimums allow others outside the lattice.
        "seesAll": record is None and not has_minimums,
        "honestyIsSafe": way_of(recipe) in (("lottery", "left"), ("order", "left"))
        and not has_minimums
        and max(market.capacities("left").values(), default=0) <= 1,
        "search": record
        and record.placed is not None
        and {
            "proved": record.proved and record.goal_proved and record.goal == recipe.objective,
            "most": record.upper_bound,
            "even": record.even,
        },
    }


def _moves(before: Recipe, after: Recipe) -> dict[str, Any] | None:
    try:
        old, new = _partners(allocation_of(before)), _partners(allocation_of(after))
    except AllstableError:  # the changes may be what made an allocation possible
        return None
    rows = [
        [name, old.get(name, []), new.get(name, [])]
        for name in market_of(after).left_agents
        if old.get(name) != new.get(name)
    ]
    return {"count": len(rows), "rows": rows[:_MOST_MOVES]}


def _partners(allocation: Allocation) -> dict[str, list[tuple[int, str]]]:
    """With which choice each is: the best first, and last any that was not listed."""
    found: dict[str, list[tuple[int, str]]] = {}
    for (name, partner), choice in zip(allocation, allocation.choices, strict=True):
        found.setdefault(name, []).append((choice, partner))
    return {name: sorted(held, key=lambda it: (not it[0], it)) for name, held in found.items()}
