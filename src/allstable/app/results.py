"""What step 4 asks the worker about one allocation. Agents go by their turn in the `cast`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from allstable import Letter, Market
from allstable.app.cards import figures
from allstable.app.choosing import in_words
from allstable.app.plans import Plan, allocation_of, kept, market_in, pairing_of, with_warnings
from allstable.app.wording import reworded, which_choice

Side = Literal["left", "right"]
SIDES: tuple[Side, Side] = ("left", "right")
_MOST_CHOICES, _MOST_WAITING, _MOST_CHANGES = 12, 200, 2_000
_CAVEATS = ("Under the minimum", "Not running")


def cast(plan: Plan) -> dict[str, Any]:
    """Everyone, with all their details. Late changes leave this as it is."""
    if plan.recipe.one_group:
        members = letters_of(plan, "left", False)
        side = _side(members, {each.agent: each.details for each in members})
        return {"sides": [side, side], "rosterBy": []}
    market, both = market_in(plan), [letters_of(plan, side, False) for side in SIDES]
    sides = [_side(own, market.details(side)) for side, own in zip(SIDES, both, strict=True)]
    return {"sides": sides, "rosterBy": _roster_columns(market, *both)}


def _side(letters: Sequence[Letter], details: dict[Any, Any]) -> dict[str, Any]:
    """A letter has just the details that may be handed out, and knows which say who someone is."""
    own = [title for first in letters[:1] for title in first.identifying or ()]
    shared = list(dict.fromkeys([*own, *(it for first in letters[:1] for it in first.details)]))
    private = [title for title in next(iter(details.values()), ()) if title not in shared]
    rows = (
        [*map(each.details.get, shared), *(details[each.agent][title] for title in private)]
        for each in letters
    )
    return {
        "names": [each.agent for each in letters],
        "titles": [*shared, *private],
        "identifying": len(own),
        "shared": len(shared),
        "details": list(rows),
    }


def _roster_columns(market: Market, *sides: Sequence[Letter]) -> list[str]:
    """Those that may be handed out, and are no name or address."""
    found, taken = list[str](), set[str]()
    for side, noun, letters in zip(SIDES, market.nouns, sides, strict=True):
        for title in next(iter(market.details(side).values()), ()):
            # A header that both sides have means the left side's.
            name = f"{noun} {title}" if title.casefold() in taken else title
            fits = title in letters[0].details and title not in (letters[0].identifying or ())
            found += [name] * (fits and name.casefold() not in taken)
            taken.add(name.casefold())
    return found


def _turns(market: Market) -> list[dict[Any, int]]:
    both = market.left_agents, market.right_agents
    return kept(
        ("turns", market), lambda: [dict(zip(it, range(len(it)), strict=True)) for it in both]
    )


def _columns(plan: Plan) -> NDArray[np.int64]:
    """A row for each pair: the left agent, the right one, and which choice that is."""
    found = allocation_of(plan)
    return kept(
        (plan.name, "columns"),
        lambda: np.array([*found.matching.indices(), found.choices], np.int64).T,
    )


def _summary(plan: Plan) -> dict[str, str]:
    return kept((plan.name, "summary"), allocation_of(plan).summary)


def allocation(plan: Plan) -> dict[str, Any]:
    if plan.recipe.one_group:
        return _pairing(plan)
    market, (found, warnings) = market_in(plan), with_warnings(plan)
    (lefts, rights), season, summary = _turns(market), market.season(), _summary(plan)
    pairs = _columns(plan)
    best = Counter(pairs[np.diff(pairs[:, 0], prepend=-1) != 0, 2].tolist())
    origins = dict.fromkeys(found.filled, "filled") | {tuple(it): "fixed" for it in season["fixed"]}
    origins |= dict.fromkeys(plan.by_hand, "by hand")
    free, least = found.free_places(), market.minimums()
    return {
        "figures": figures(
            best, int(pairs[:, 2].max(initial=0)), len(lefts) - len(season["withdrawn"])
        ),
        "caveats": [*map(reworded, warnings), *_caveats(summary)],
        "account": [(reworded(topic), reworded(text)) for topic, text in summary.items()],
        "pairs": pairs.T.tolist(),
        "choiceWords": {each: which_choice(each) for each in np.unique(pairs[:, 2]).tolist()},
        "origins": [(lefts[a], rights[b], words) for (a, b), words in origins.items()],
        "withdrawn": [lefts[name] for name in season["withdrawn"]],
        "cancelled": [rights[name] for name in season["cancelled"]],
        "places": [(most, least[it], free.get(it, 0)) for it, most in market.capacities().items()],
        "changes": None if found.is_first else found.changes,
        "changesInWords": reworded(summary.get("Changes", "")),
        "hasReport": found.method["objective"] != "amended" and not found.filled,
    }


def _caveats(summary: dict[str, str]) -> list[str]:
    labels = {topic: "" if topic == _CAVEATS[0] else f"{topic}: " for topic in _CAVEATS}
    return [label + reworded(summary[topic]) for topic, label in labels.items() if topic in summary]


def _pairing(plan: Plan) -> dict[str, Any]:
    found, letters = pairing_of(plan), letters_of(plan, "left", False)
    turns = {each.agent: at for at, each in enumerate(letters)}
    rows = [
        (turns[it.agent], turns[it.partners[0]], it.choices[0]) for it in letters if it.partners
    ]
    choices = Counter(row[2] for row in rows)
    lines = str(found).splitlines()
    unstable = [
        line for line in lines if line.startswith("Unstable") or "would rather be together:" in line
    ]
    return {
        "figures": figures(choices, max(choices, default=0), len(letters), "paired"),
        "caveats": [" ".join(line.removeprefix("- ") for line in unstable)] if unstable else [],
        "account": [("", line) for line in lines],
        "pairs": [[row[at] for row in rows] for at in range(3)],
        "choiceWords": {each: which_choice(each) for each in choices},
        **{key: [] for key in ("origins", "withdrawn", "cancelled", "places")},
        "changes": None,
        "changesInWords": "",
        "hasReport": False,
    }


def choices(plan: Plan, agent: int) -> list[int]:
    market = market_in(plan)
    lists = kept(("lists", market), market.preferences)
    ties = (tie if isinstance(tie, list) else [tie] for tie in lists[market.left_agents[agent]])
    return [_turns(market)[1][name] for tie in ties for name in tie][:_MOST_CHOICES]


def waiting(plan: Plan, places: list[int]) -> list[tuple[int, list[int]]]:
    """How many wait for each, and the first of them."""
    market, found = market_in(plan), allocation_of(plan)
    lines = (found.waiting_list(market.right_agents[each]) for each in places)
    return [(len(it), [_turns(market)[0][name] for name in it[:_MOST_WAITING]]) for it in lines]


def letters_of(plan: Plan, side: Side, ranks: bool) -> list[Letter]:
    if plan.recipe.one_group:
        return pairing_of(plan).letters()
    return kept((plan.name, side, ranks), lambda: allocation_of(plan).letters(side, ranks))


def letters(plan: Plan, side: int, ranks: bool, agents: list[int]) -> list[dict[str, Any]]:
    found = letters_of(plan, SIDES[side], bool(ranks))
    return [
        {"text": found[at].text, "about": [it for it in found[at].partner_details.items() if it[1]]}
        for at in agents
    ]


def consequences(before: Plan, after: Plan) -> dict[str, Any]:
    """Who would move, and who could then complain who cannot now."""
    turns, rights = _turns(market := market_in(after))[0], market.right_agents
    then, now = _columns(before), _columns(after)
    old, new = (each[:, 0] * len(rights) + each[:, 1] for each in (then, now))
    moved = set((np.setxor1d(old, new, assume_unique=True) // len(rights)).tolist())
    by_hand, known = (
        {turns[name] for name, _ in after.by_hand},
        set(allocation_of(before).complaints),
    )
    first = sorted(moved, key=lambda agent: (agent not in by_hand, agent))[:_MOST_CHANGES]

    def held(pairs: NDArray[np.int64], agent: int) -> str:
        own = pairs[slice(*np.searchsorted(pairs[:, 0], [agent, agent + 1]))].tolist()
        return in_words([(choice, rights[place]) for _, place, choice in own])

    complaints, earlier = allocation_of(after).complaints, _caveats(_summary(before))
    return {
        "count": len(moved),
        "rows": [(agent, held(then, agent), held(now, agent)) for agent in first],
        "complaints": [(turns[a], b) for a, b in complaints if (a, b) not in known],
        "caveats": [each for each in _caveats(_summary(after)) if each not in earlier],
    }
