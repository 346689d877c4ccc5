"""The job behind step 2: how the files are read, and one list read back in words."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import allstable
from allstable import InputError, Market, Preview, Problem, Recipe
from allstable.app.parts import GROUP, as_given, files_in
from allstable.app.plans import Plan, market_in, market_of
from allstable.app.records import differences, opened, with_newer
from allstable.app.uploads import confined_recipe, is_recipe, is_record
from allstable.app.wording import NOUNS, reworded
from allstable.app.worker import Update
from allstable.support.nouns import capital
from allstable.support.text import plural

_LARGE_BYTES, _ROWS, _ROWS_IF_LARGE = 30_000_000, 100_000, 200
_READ_BACK = 6
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_SAID_ELSEWHERE = re.compile(" does not rank|^Withdrawn: |^Cancelled: ")
_UNREADABLE = ("binary", "damaged")


def assign(names: list[str], before: dict[str, str]) -> Iterator[Update]:
    """Guess which file is which, and then check them. `before` has the parts of earlier files."""
    saved = [name for name in names if is_recipe(name) or is_record(name)]
    if len(saved) > 1:
        raise InputError(f"{' and '.join(saved)} are each a recipe or a record. Keep just one.")
    published, newer = None, dict[str, str]()
    if saved and is_record(saved[0]):
        published, newer = opened(saved[0], names)
        keywords = with_newer(published, newer)
    elif saved:
        keywords = {"path": confined_recipe(saved[0], names)}
    else:
        keywords = allstable.assign_files(names)
        if {"path", "right_path"} <= before.keys():  # a further file leaves those as they were
            new = {key: it for key, it in keywords.items() if it not in before.values()}
            keywords = new | {part: as_given(part, name) for part, name in before.items()}
    spare = [name for name in names if name not in (*saved, *newer, *files_in(keywords))]
    faults = _faults(problem for name in spare for problem in allstable.preview(name).problems)
    yield {"keywords": keywords, "published": published, "newer": newer, "faults": faults}
    yield {"sheets": {name: own for name in names if len(own := _sheets_in(name)) > 1}}
    if not saved and list(keywords) == ["path"] and _is_one_group(keywords["path"]):
        yield {"keywords": (keywords := keywords | GROUP)}
    yield from check(keywords, names, published, bool(published and not newer))


def _faults(problems: Iterable[Problem]) -> dict[str, str]:
    """Why some files could play no part at all."""
    return {it.file or "": reworded(it.message) for it in problems if it.code in _UNREADABLE}


def _sheets_in(name: str) -> list[str]:
    """Those of a workbook that are not hidden."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    with suppress(CalamineError, OSError):  # reading it says why
        if name.lower().endswith(_WORKBOOKS):
            about = CalamineWorkbook.from_path(name).sheets_metadata
            return [each.name for each in about if each.visible == SheetVisibleEnum.Visible]
    return []


def _is_one_group(name: str) -> bool:
    is_small = os.path.getsize(name) < _LARGE_BYTES // 10  # as it is read twice
    return is_small and any(it.code == "one-group" for it in allstable.preview(name).problems)


def check(
    keywords: dict[str, Any], names: list[str], published: Plan | None, is_as_published: bool
) -> Iterator[Update]:
    rows = _ROWS_IF_LARGE if sum(map(os.path.getsize, names)) > _LARGE_BYTES else _ROWS
    record = published.record if published and is_as_published else None
    seen = allstable.preview(**({"path": record.name} if record else keywords), rows=rows)
    # Nothing is made from the recipe until its ledger has been confirmed.
    recipe = seen.recipe.with_fields({"accept": ["unconfirmed"]})
    seen = replace(seen, recipe=recipe if recipe.one_group else _with_nouns(recipe))
    yield {"seen": seen} | ({"faults": faults} if (faults := _faults(seen.problems)) else {})
    if seen.problems:
        return
    if seen.recipe.one_group:
        yield {"facts": _group_facts(seen)}
        return
    market = (
        market_in(published)
        if published and is_as_published
        else market_of(replace(seen.recipe, ties=None, seed=None))
    )
    least, facts = market.minimums(), _facts(market, seen)
    if published and not is_as_published:
        facts["differences"] = differences(market_in(published), market)
    places = [(name, most, least[name]) for name, most in market.capacities().items()]
    yield {"facts": facts, "places": places}


def _with_nouns(recipe: Recipe) -> Recipe:
    nouns = list(recipe.nouns or ("left", "right"))
    for side, word in enumerate(("left", "right")):
        if nouns[side] == word:
            nouns[side] = NOUNS[side] if NOUNS[side] not in nouns else f"other {NOUNS[side]}"
    return recipe.with_fields({"nouns": nouns})


def _facts(market: Market, seen: Preview) -> dict[str, Any]:
    left, right = market.preferences("left"), market.preferences("right")
    recipe, season = seen.recipe, market.season()
    nouns, plurals = (list(map(reworded, it)) for it in (market.nouns, market.plural_nouns))
    right_ranks = any(len(choices) > 1 for choices in right.values())
    cancelled, settled = set(season["cancelled"]), {*season["withdrawn"], *dict(season["fixed"])}
    sizes = len(left) - len(season["withdrawn"]), len(right) - len(cancelled)
    places = sum(most for name, most in market.capacities().items() if name not in cancelled)
    lefts, rights = map(plural, sizes, nouns, plurals)
    merit = recipe.tables["right_order"].file if "right_order" in recipe.tables else None
    cautions = []
    if merit is not None:
        source = getattr(merit, "name", merit)
        cautions += [f"The {plurals[1]} take {plurals[0]} in the order of merit from {source}."]
    if places < sizes[0]:
        cautions += [
            f"There are too few places for everyone: {sizes[0] - places:,} more would be needed."
        ]
    if idle := sum(not (choices or name in settled) for name, choices in left.items()):
        who = plural(idle, nouns[0], plurals[0])
        cautions += [f"{who} gave no choice that is on offer, and can only be given a free place."]
    notes = [reworded(it) for it in market.notes if not _SAID_ELSEWHERE.search(it)]
    their_list = _read_back(right, *nouns[::-1]) if right_ranks else None
    return {
        "nouns": nouns,
        "plurals": plurals,
        "size": sizes[0],
        "title": f"{lefts}, and {rights} with {plural(places, 'place')}",
        "readBack": [
            _read_back(left, *nouns) or "",
            their_list or f"The {plurals[1]} do not rank the {plurals[0]}.",
        ],
        "aside": _aside(recipe, bool(season["withdrawn"] or cancelled)),
        "cautions": cautions,
        "rules": list(map(reworded, season["in_words"])),
        "notes": notes,
        "rightRanks": right_ranks,
        "byMerit": merit is not None,
        "hasTies": bool(market.tie_breaking and market.tie_breaking.rule != "priority"),
    }


def _group_facts(seen: Preview) -> dict[str, Any]:
    group = allstable.read_roommates(seen.recipe)
    return {
        "nouns": ["member", "partner"],
        "plurals": ["members", "partners"],
        "size": len(group.members),
        "title": f"One group of {plural(len(group.members), 'member')}, to be put in pairs",
        "readBack": [_read_back(group.preferences(), "member", "member") or ""],
        "aside": _aside(seen.recipe, False),
        "cautions": [],
        "rules": [],
        "notes": list(map(reworded, group.notes)),
        "hasTies": True,
        "isGroup": True,
    }


def _aside(recipe: Recipe, has_absent: bool) -> str:
    said = {
        "The totals leave out any that are withdrawn or cancelled.": has_absent,
        "Names that you left out are not read back.": recipe.drop or recipe.unknown == "drop",
        "A list may end with names that your recipe added, tied for last.": any(
            table.unlisted == "last" for table in recipe.tables.values()
        ),
    }
    return " ".join(filter(said.get, said))


def _read_back(lists: dict[Any, list[Any]], noun: str, other: str) -> str | None:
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
    return f"{_called(name, capital(noun))} most wants {'; then '.join(steps)}." if steps else None


def _called(name: str, noun: str) -> str:
    return f"{noun} {name}" if name.isdigit() else name
