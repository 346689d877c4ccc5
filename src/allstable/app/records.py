"""A week later: a record, the newer versions of its files, and what has changed in those."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import Any

import allstable
from allstable import InputError, Market
from allstable.app.plans import Plan, RecordFile
from allstable.app.wording import reworded
from allstable.support.nouns import capital
from allstable.support.text import some

_MOST_ROWS = 2_000

Difference = tuple[str, str, str, str]  # who, what of theirs, and how it was and is


def opened(name: str, uploaded: list[str]) -> tuple[Plan, dict[str, str]]:
    """Its plan; and for each other upload, the file of the record that it seems to replace."""
    seen = allstable.preview(name, rows=1)
    if seen.problems:
        raise InputError(seen.problems[0].message)
    record = RecordFile(name, sha256(Path(name).read_bytes()).hexdigest())
    plan, newer = Plan(seen.recipe, "As published", record=record), dict[str, str]()
    stems = {Path(old).stem.casefold(): old for old in files_of(plan)}
    others = [] if seen.recipe.one_group else [each for each in uploaded if each != name]
    for new in sorted(others, key=lambda each: Path(each).stem.casefold() not in stems):
        stem = Path(new).stem.casefold()
        alike = sorted((old for old in stems if stem.startswith(old)), key=len, reverse=True)
        for old in (alike or get_close_matches(stem, stems, 1, 0.8))[:1]:
            newer[new] = stems.pop(old)
    return plan, newer


def files_of(published: Plan) -> list[str]:
    files = (table.file for table in published.recipe.tables.values() if table.file is not None)
    return list(dict.fromkeys(PurePosixPath(file.name).name for file in files))


def with_newer(published: Plan, newer: Mapping[str, str]) -> dict[str, Any]:
    """The keywords that read the market as it is now, with the published lottery."""
    recipe = published.recipe
    for new, old in newer.items():
        recipe = recipe.with_file(old, new)
    # What a record fixed gives way to a later withdrawal or cancellation.
    fields = {"accept": ["lapsed-pair"]}
    return {"path": recipe, "seed": recipe.seed, "fields": fields}


def differences(old: Market, new: Market) -> dict[str, Any]:
    rows = [row for side in (0, 1) for row in _of_side(old, new, side)]
    then, now = (market.season()["in_words"] for market in (old, new))
    rules = (
        [reworded(it) for it in then if it not in now],
        [reworded(it) for it in now if it not in then],
    )
    rows += [("The rules", "", *map(" ".join, rules))] if any(rules) else []  # type: ignore[list-item]
    gone, come = (
        _only_in(old.left_agents, new.left_agents),
        _only_in(new.left_agents, old.left_agents),
    )
    return {
        "count": len(rows),
        "rows": rows[:_MOST_ROWS],
        "gone": gone[:_MOST_ROWS],
        "come": come[:_MOST_ROWS],
    }


def _only_in(names: Sequence[Any], others: Sequence[Any]) -> list[Any]:
    known = set(others)
    return [name for name in names if name not in known]


def _of_side(old: Market, new: Market, side: int) -> Iterator[Difference]:
    label, other = ("left", "right") if side == 0 else ("right", "left")
    noun = capital(reworded(new.nouns[side]))
    then, now = (_facts(market, label) for market in (old, new))
    stayed = {*getattr(old, f"{other}_agents")} & {*getattr(new, f"{other}_agents")}
    yield from (
        (name, noun, _in_short(then[name]), "No longer there") for name in then if name not in now
    )
    yield from ((name, noun, "Not there", _in_short(now[name])) for name in now if name not in then)
    for name in (name for name in now if name in then and then[name] != now[name]):
        for title in dict.fromkeys([*then[name], *now[name]]):
            before, after = then[name].get(title, ""), now[name].get(title, "")
            # A place's list changes whenever somebody comes, goes or chooses otherwise.
            if side and title == "Choices":
                common = stayed & {*_flat(before)} & {*_flat(after)}
                before, after = _among(before, common), _among(after, common)
            if before != after:
                yield name, title, _in_words(before), _in_words(after)


def _facts(market: Market, side: Any) -> dict[str, dict[str, Any]]:
    lists, places = market.preferences(side), market.capacities(side)
    least, details = market.minimums() if side == "right" else {}, market.details(side)
    return {
        name: details.get(name, {})
        | {"Choices": own, "Places": places[name], "Minimum": least.get(name, 0)}
        for name, own in lists.items()
    }


def _flat(choices: Sequence[Any]) -> list[str]:
    return [name for tie in choices for name in (tie if isinstance(tie, list) else [tie])]


def _among(choices: Sequence[Any], kept: set[str]) -> list[list[str]]:
    ties = (sorted(kept.intersection(_flat([tie]))) for tie in choices)
    return list(filter(None, ties))


def _in_short(facts: Mapping[str, Any]) -> str:
    return some([text for text in facts.values() if isinstance(text, str) and text], 3) or "There"


def _in_words(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    return some([" or ".join(_flat([tie])[:6]) for tie in value], 12)
