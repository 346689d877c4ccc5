"""A plan says all that makes one allocation. The worker finds it, and keeps the last few."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple, TypeVar

import allstable
from allstable import Allocation, AllstableError, AllstableWarning, GroupAllocation, Market, Recipe

GOALS = ("left", "right", "egalitarian", "min-regret", "generous", "rank-maximal")
_KEPT, _TIME_LIMIT = 40, 60

T = TypeVar("T")
Pair = tuple[str, str]


class RecordFile(NamedTuple):
    name: str
    digest: str


@dataclass(frozen=True, eq=False)
class Plan:
    """With a `record`, it is the allocation in that. With a plan `before`, it amends that one's."""

    recipe: Recipe
    title: str = ""
    fill: bool = False
    record: RecordFile | None = None
    before: "Plan | None" = None
    moves: str = "up"
    by_hand: tuple[Pair, ...] = ()

    @cached_property
    def name(self) -> str:
        """Equal plans have one name, by which the page asks for what it shows."""
        own = _key(self.recipe), self.fill, self.record, self.moves, self.by_hand
        return sha256(ascii((own, self.before and self.before.name)).encode()).hexdigest()[:32]

    def then(self, **changes: Any) -> "Plan":
        """Late changes in a row are settled together, so that none gains by coming first."""
        follows = self.before and self.by_hand == self.before.by_hand
        is_joined = follows and set(changes.get("by_hand", ())) <= set(self.by_hand)
        return replace(self, **changes, record=None, before=self.before if is_joined else self)

    def with_moves(self, moves: str) -> "Plan":
        return (
            replace(self, moves=moves, before=self.before.with_moves(moves))
            if self.before
            else self
        )


def _key(recipe: Recipe) -> str:
    """A record's files are in memory, and their digests stand for them."""
    tables = {role: replace(table, file=None) for role, table in recipe.tables.items()}
    return repr(replace(recipe, tables=tables))


_kept: dict[object, Any] = {}


def kept(key: object, make: Callable[[], T]) -> T:
    """Whatever was used longest ago is forgotten."""
    found: T = _kept.pop(key) if key in _kept else make()
    _kept[key] = found
    for old in list(_kept)[:-_KEPT]:
        del _kept[old]
    return found


def market_of(recipe: Recipe) -> Market:
    """The files are read once for all the ways to break their ties."""
    ties = recipe.ties or "lottery"
    goal = recipe.tie_goal or (recipe.objective if recipe.objective in GOALS else None)
    rule: dict[str, Any] = {"ties": ties, "seed": recipe.seed or 0}
    rule |= {"tie_goal": goal or "left", "even": bool(recipe.even)} if ties == "most-placed" else {}
    lists = replace(recipe, ties="lottery", seed=0, tie_goal=None, objective=None, even=None)
    base = kept(key := _key(lists), lambda: allstable.read(lists))
    return kept((key, repr(rule)), lambda: base.with_ties(**rule))


def market_in(plan: Plan) -> Market:
    if record := plan.record:
        return kept(record, lambda: allstable.read(record.name))
    is_searched = plan.before and plan.recipe.ties in ("improve", "most-placed")
    return market_of(replace(plan.recipe, ties="lottery") if is_searched else plan.recipe)


def allocation_of(plan: Plan) -> Allocation:
    return with_warnings(plan)[0]


def with_warnings(plan: Plan) -> tuple[Allocation, list[str]]:
    """Only an amendment has any that reading did not give."""
    return kept(
        plan.name, lambda: _amended(plan, plan.before) if plan.before else (_first(plan), [])
    )


def _first(plan: Plan) -> Allocation:
    market = market_in(plan)
    if plan.record:
        return allstable.allocate(market)
    aim = plan.recipe.objective or "left"
    allocation = allstable.allocate(market, by=aim, time_limit=_TIME_LIMIT, fill=plan.fill)
    _refuse_if_cut_short(allocation, market.objectives[aim])
    return allocation


def _amended(plan: Plan, before: Plan) -> tuple[Allocation, list[str]]:
    market, (old, earlier) = market_in(plan), with_warnings(before)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AllstableWarning)
        new = allstable.amend(
            market, old, plan.moves, by_hand=plan.by_hand, fill=plan.fill, draft=not before.record
        )
    # The summary tells of minimums, and the rest of these hold for every later step.
    own = [str(each.message) for each in caught if each.category is AllstableWarning]
    told = " ".join(new.summary().values()) if own else ""
    return new, earlier + [each for each in own if each.partition(". ")[0] not in told]


def pairing_of(plan: Plan) -> GroupAllocation:
    def found() -> GroupAllocation:
        group = allstable.read_roommates(plan.record.name if plan.record else plan.recipe)
        pairs = allstable.allocate_group(group, time_limit=_TIME_LIMIT)
        if not plan.record:
            _refuse_if_cut_short(pairs, "these pairs")
        return pairs

    return kept(plan.name, found)


def _refuse_if_cut_short(found: Allocation | GroupAllocation, aim: str) -> None:
    """What a clock cut short could come out otherwise in a new worker."""
    if not found.method["proved"]:
        raise AllstableError(f'The search for "{aim}" took over {_TIME_LIMIT} seconds.')
