"""The jobs behind step 3: the allocation under each rule for ties and each objective."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import allstable
from allstable import Allocation, AllstableError, InputError, Recipe, TieBreaking
from allstable.app.plans import GOALS, Plan, allocation_of, market_of, pairing_of
from allstable.app.wording import reworded, which_choice
from allstable.app.worker import Update

Way = tuple[str, str]  # a rule for ties, or in one group who may be paired; and an objective
_MOST_MOVES, _MOST_TO_LIST_ALL = 2_000, 500


@dataclass
class Option:
    """`choices` counts each one's best as they numbered it, and 0 is none of their own."""

    way: Way
    phrase: str = ""
    refused: bool = False  # it does not apply to this market
    failed: str | None = None
    choices: Counter[int] = field(default_factory=Counter)
    worst: int = 0
    means: tuple[float, ...] = (0, 0)  # of each side's ranks
    pairs: int = 0  # their hash
    gained: int = 0  # on the first option
    lost: int = 0
    closed: str | None = None
    ties: TieBreaking | None = None
    has_minimums: bool = False
    is_honesty_safe: bool = False
    blocking: int = 0
    moves: dict[str, Any] | None = None

    @property
    def works(self) -> bool:
        return not (self.refused or self.failed)

    @property
    def placed(self) -> int:
        return self.choices.total()

    @property
    def listed(self) -> int:
        """How many have a place of their own choosing."""
        return self.placed - self.choices[0]


def ways(facts: dict[str, Any], saved: Recipe) -> list[Way]:
    """The likeliest first. Where only one side ranks, the search is quick for any goal."""
    if facts.get("isGroup"):
        whom = ("listed", "anyone")[: 1 + (facts["size"] <= _MOST_TO_LIST_ALL)]
        found = [(each, by) for by in GOALS[2:4] for each in whom]
    else:
        found = [("lottery", goal) for goal in GOALS]
    if facts["hasTies"] and not facts.get("isGroup"):
        goals = ("left",) if facts["rightRanks"] else ("left", "rank-maximal", "generous")
        found += [("improve", "left"), *(("most-placed", goal) for goal in goals)]
    return list(dict.fromkeys([*found, way_of(saved)]))


def way_of(recipe: Recipe) -> Way:
    if recipe.one_group:
        whom = "anyone" if recipe.tables["left"].unlisted == "last" else "listed"
        return whom, recipe.objective or "egalitarian"
    ties = recipe.ties if recipe.ties not in (None, "error") else None
    goal = recipe.tie_goal if ties == "most-placed" else None
    return ties or "lottery", recipe.objective or goal or "left"


def by_way(plan: Plan, way: Way) -> Plan:
    recipe = plan.recipe
    if recipe.one_group:
        fields = {"left.unlisted": "last" if way[0] == "anyone" else None, "objective": way[1]}
        return replace(plan, recipe=recipe.with_fields(fields))
    goal = recipe.tie_goal if way == way_of(recipe) else None
    even = (way[0] == "most-placed" and recipe.even) or None
    return replace(
        plan, recipe=replace(recipe, ties=way[0], objective=way[1], tie_goal=goal, even=even)
    )


def compare(plan: Plan, unchanged: Plan | None, wanted: list[Way]) -> Iterator[Update]:
    """With `unchanged`, each option also says who moves from that plan's result."""
    if not plan.recipe.one_group:  # a fault in the changes is no one option's
        market_of(replace(plan.recipe, ties=None))
    options, first = list[Option](), None
    for done, way in enumerate(wanted):
        slow = " (the first search after installing takes longer)" * (way[0] == "most-placed")
        yield {"progress": (f"Working out each way to allocate{slow}", done, len(wanted))}
        own = by_way(plan, way)
        try:
            option, best = (_of_group if plan.recipe.one_group else _of_market)(own, way)
        except InputError:
            option = Option(way, refused=True)
        except AllstableError as failure:
            option = Option(way, failed=reworded(str(failure)))
        else:
            first = best if first is None and not options else first
            steps = (
                [first.get(it, 2**32) - best.get(it, 2**32) for it in first | best] if first else []
            )
            option.gained, option.lost = sum(it > 0 for it in steps), sum(it < 0 for it in steps)
            option.moves = _moves(by_way(unchanged, way), own) if unchanged else None
        options.append(option)
        yield {"options": options}


def costs(plan: Plan) -> Iterator[Update]:
    found: list[str] = []
    for words in allstable.rule_costs(allocation_of(plan)):
        yield {"costs": (found := [*found, reworded(words)])}
    yield {"costs": found}


def _of_market(plan: Plan, way: Way) -> tuple[Option, dict[Any, int]]:
    """With the sum that tells, for each who is placed, whether they did better or worse."""
    allocation, market = allocation_of(plan), market_of(plan.recipe)
    both = allocation.matching.ranks(), allocation.matching.ranks("right")
    ranks = [list(filter(None, each)) for each in both]  # a fixed partner may have none
    held, has_minimums = partners_in(allocation), any(market.minimums().values())
    takes_one = max(market.capacities("left").values(), default=0) <= 1
    option = Option(
        way,
        market.objectives[way[1]],
        choices=Counter(own[0][0] for own in held.values()),
        worst=max(allocation.choices, default=0),
        means=tuple(sum(each) / max(len(each), 1) for each in ranks),
        pairs=hash(allocation.pairs),
        closed=reworded(allocation.summary().get("Not running", "")) if has_minimums else None,
        ties=allocation.tie_breaking,
        has_minimums=has_minimums,
        is_honesty_safe=way in (("lottery", "left"), ("order", "left"))
        and takes_one
        and not has_minimums,
    )
    return option, {name: own[0][0] or 2**31 for name, own in held.items()} if takes_one else {}


def _of_group(plan: Plan, way: Way) -> tuple[Option, dict[Any, int]]:
    found = pairing_of(plan)
    choices = Counter(choice for letter in found.letters() for choice in letter.choices)
    pairs, blocking = found.pairing.pairs, len(found.pairing.blocking_pairs)
    phrase = "best overall" if way[1] == "egalitarian" else "kindest to the worst off"
    option = Option(way, phrase, choices=choices, worst=max(choices, default=0), pairs=hash(pairs))
    return replace(option, blocking=blocking), {}


def _moves(before: Plan, after: Plan) -> dict[str, Any] | None:
    try:
        old, new = partners_in(allocation_of(before)), partners_in(allocation_of(after))
    except AllstableError:  # the changes may be what made an allocation possible
        return None
    names = [it for it in market_of(after.recipe).left_agents if old.get(it) != new.get(it)]
    rows = [
        [it, in_words(old.get(it, [])), in_words(new.get(it, []))] for it in names[:_MOST_MOVES]
    ]
    return {"count": len(names), "rows": rows}


def in_words(held: list[tuple[int, str]]) -> str:
    return "; ".join(f"{name} ({which_choice(choice)})" for choice, name in held) or "Not placed"


def partners_in(allocation: Allocation) -> dict[str, list[tuple[int, str]]]:
    """With which choice each is: the best first, and last any that was not listed."""
    found: dict[str, list[tuple[int, str]]] = {}
    for (name, partner), choice in zip(allocation, allocation.choices, strict=True):
        found.setdefault(name, []).append((choice, partner))
    return {name: sorted(held, key=lambda it: (not it[0], it)) for name, held in found.items()}
