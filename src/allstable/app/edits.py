"""The changes that step 4 offers. Each gives the next plan, with words for the list of them."""

from collections.abc import Callable
from typing import Any

from allstable import InputError
from allstable.app.plans import Plan, allocation_of, market_in
from allstable.app.results import consequences
from allstable.support.text import plural, some

Edited = tuple[str, Plan]


def proposal(
    plan: Plan, moves: str, kind: str, values: dict[str, Any]
) -> tuple[str, Plan, dict[str, Any]]:
    if plan.recipe.one_group:
        raise InputError("Pairs within one group cannot be changed by hand.")
    says, edited = _EDITS[kind](plan, **values)
    edited = edited.with_moves(moves)
    if moves != plan.moves:
        how = "Others may move up." if moves == "up" else "Nobody else moves up."
        says = f"{says} {how}".strip()
    return says, edited, consequences(plan, edited)


def _move(plan: Plan, agent: int, place: int) -> Edited:
    market = market_in(plan)
    name, to = market.left_agents[agent], market.right_agents[place]
    return f"Move {name} to {to}.", _by_hand(plan, {name: to})


def _swap(plan: Plan, agent: int, other: int) -> Edited:
    both = [market_in(plan).left_agents[each] for each in (agent, other)]
    held = [allocation_of(plan).matching.partners(name) for name in both]
    for name, own in zip(both, held, strict=True):
        if len(own) != 1:
            raise InputError(f"{name} holds {some(own) or 'no place'}, so cannot swap one.")
    if held[0] == held[1]:
        raise InputError(f"Both are with {held[0][0]}, so a swap would change nothing.")
    return f"Swap {both[0]} and {both[1]}.", _by_hand(
        plan, {both[0]: held[1][0], both[1]: held[0][0]}
    )


def _by_hand(plan: Plan, moved: dict[str, str]) -> Plan:
    return plan.then(by_hand=tuple((dict(plan.by_hand) | moved).items()))


def _withdraw(plan: Plan, agent: int, absent: bool) -> Edited:
    name = market_in(plan).left_agents[agent]
    says = f"Withdraw {name}." if absent else f"Take back the withdrawal of {name}."
    return says, _changed(
        plan, {"withdrawn.changes": {name: int(absent)}}, lambda left, _: left == name
    )


def _cancel(plan: Plan, place: int, absent: bool) -> Edited:
    name = market_in(plan).right_agents[place]
    says = f"Cancel {name}." if absent else f"Take back the cancellation of {name}."
    return says, _changed(
        plan, {"cancelled.changes": {name: int(absent)}}, lambda _, right: right == name
    )


def _places(plan: Plan, place: int, number: int) -> Edited:
    name, table = market_in(plan).right_agents[place], plan.recipe.tables.get("capacities")
    numbers = {**((table and table.changes) or {}), name: count(number)}
    return f"Give {name} {plural(number, 'place')}.", _changed(
        plan, {"capacities.changes": numbers}
    )


def _changed(
    plan: Plan, fields: dict[str, Any], lapses: Callable[[str, str], bool] = lambda *_: False
) -> Plan:
    recipe = plan.recipe.with_fields(fields | {"accept": ["lapsed-pair"]})
    return plan.then(recipe=recipe, by_hand=tuple(it for it in plan.by_hand if not lapses(*it)))


def _fill(plan: Plan) -> Edited:
    return "Give the free places to those without one.", plan.then(fill=True)


def count(number: object) -> int:
    if type(number) is not int or not 0 <= number < 10**9:
        raise InputError(f"{number} is not a count. Give a whole number, 0 or more.")
    return number


_EDITS: dict[str, Callable[..., Edited]] = {
    "move": _move, "swap": _swap, "withdraw": _withdraw, "cancel": _cancel, "places": _places,
    "fill": _fill, "moves": lambda plan: ("", plan),
}  # fmt: skip
