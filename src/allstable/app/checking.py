"""The job behind step 2: how the files are read, and one list read back in words."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import allstable
from allstable import InputError, Market, Recipe
from allstable.app.markets import market_of
from allstable.app.uploads import confined_recipe, is_recipe
from allstable.app.wording import NOUNS, reworded
from allstable.app.worker import Update

_LARGE_BYTES, _ROWS, _ROWS_IF_LARGE = 30_000_000, 100_000, 200
_READ_BACK = 6


def assign(names: list[str]) -> Iterator[Update]:
    """Guess which file is which, and then check them."""
    if len(recipes := list(filter(is_recipe, names))) > 1:
        raise InputError(f"{' and '.join(recipes)} are each a recipe. Remove all but one.")
    if recipes:
        keywords = {"path": confined_recipe(recipes[0], names)}
    else:
        keywords = allstable.assign_files(names)
    yield {"keywords": keywords}
    yield from check(keywords, names)


def check(keywords: dict[str, Any], names: list[str]) -> Iterator[Update]:
    is_large = sum(map(os.path.getsize, names)) > _LARGE_BYTES
    seen = allstable.preview(**keywords, rows=_ROWS_IF_LARGE if is_large else _ROWS)
    nouns = list(seen.recipe.nouns or ("left", "right"))
    for side, word in enumerate(("left", "right")):
        if nouns[side] == word:
            nouns[side] = NOUNS[side] if NOUNS[side] not in nouns else f"other {NOUNS[side]}"
    seen = replace(seen, recipe=seen.recipe.with_fields({"nouns": nouns}))
    yield {"seen": seen}
    if not seen.problems:
        market = market_of(replace(seen.recipe, ties=None, seed=None))
        least = market.minimums()
        places = [(name, most, least[name]) for name, most in market.capacities().items()]
        yield {"facts": _facts(market, seen.recipe), "places": places}


def _facts(market: Market, recipe: Recipe) -> dict[str, Any]:
    left, right = market.preferences("left"), market.preferences("right")
    right_ranks = any(len(choices) > 1 for choices in right.values())
    season = market.season()
    cancelled = set(season["cancelled"])
    settled = {*season["withdrawn"], *(name for name, _ in season["fixed"])}
    return {
        "nouns": market.nouns,
        "plurals": market.plural_nouns,
        "sizes": [len(left) - len(season["withdrawn"]), len(right) - len(cancelled)],
        "places": sum(most for name, most in market.capacities().items() if name not in cancelled),
        "noChoices": sum(not (choices or name in settled) for name, choices in left.items()),
        "rules": season["in_words"],
        "hasAbsent": bool(season["withdrawn"] or cancelled),
        "rightRanks": right_ranks,
        "hasTies": bool(market.tie_breaking and market.tie_breaking.rule != "priority"),
        "leavesOut": bool(recipe.drop) or recipe.unknown == "drop",
        "addsUnlisted": any(table.unlisted == "last" for table in recipe.tables.values()),
        "readBack": [
            _read_back(left, *market.nouns),
            _read_back(right, *market.nouns[::-1]) if right_ranks else None,
        ],
        "notes": list(map(reworded, market.notes)),
    }


def _read_back(lists: dict[str, list[Any]], noun: str, other: str) -> str | None:
    """
    >>> _read_back({"Al": [], "Bo": ["Art", ["Law", "7"]]}, "pupil", "club")
    'Bo most wants Art; then Law or club 7, equally.'
    """
    name, choices = next(((name, own) for name, own in lists.items() if own), ("", []))
    steps = []
    for choice in choices[:_READ_BACK]:
        tied = [_called(each, other) for each in (choice if isinstance(choice, list) else [choice])]
        shown = tied[:4] + [f"{len(tied) - 4:,} others"] * (len(tied) > 4)
        steps.append(" or ".join(shown) + ", equally" * (len(tied) > 1))
    rest = sum(len(each) if isinstance(each, list) else 1 for each in choices[_READ_BACK:])
    steps += [f"{rest:,} more"] * bool(rest)
    who = _called(name, noun[0].upper() + noun[1:])
    return f"{who} most wants {'; then '.join(steps)}." if steps else None


def _called(name: str, noun: str) -> str:
    return f"{noun} {name}" if name.isdigit() else name
