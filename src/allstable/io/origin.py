"""Where a market came from, and the allocation that a record holds for it."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

from allstable.errors import InputError
from allstable.io.pair_files import opened, pairs_in
from allstable.io.parse.reading import Reading
from allstable.io.parse.settled import settled_recipe
from allstable.io.problems import refusal
from allstable.io.recipe.fields import Recipe
from allstable.io.recipe.record import FACTS, Record
from allstable.io.sources.source import Source, Upload
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.model.outcome import Amendment, Method, Outcome
from allstable.model.profile import Profile
from allstable.model.tie_breaking import TieBreaking
from allstable.rules.instance import Instance
from allstable.support.arrays import Array
from allstable.ties.breaking import before_search
from allstable.ties.searching import decided, restored
from allstable.ties.tie_rule import SEARCHES, TieRule


class Origin(NamedTuple):
    """The inputs are kept as they were read, since a file may change before its record is made."""

    recipe: Recipe = Recipe()  # each file is an `Upload`, or the `Table` of a data frame
    paths: tuple[str, ...] = ()
    rule: TieRule = TieRule()
    published: Outcome | None = None
    profile: Profile | None = None  # the one that was read, for which that allocation stands


def origin_of(market: Market) -> Origin:
    origin: Origin = market._origin or Origin()
    return origin


def default_objective(market: Market) -> str:
    goal = market._rule.tie_goal if market._rule.ties == "most-placed" else "left"
    return origin_of(market).recipe.objective or goal


def encoding_of(market: Market) -> str | None:
    return encoding_in(origin_of(market).recipe)


def encoding_in(recipe: Recipe) -> str | None:
    """That of its files, for others that go with them."""
    return next(filter(None, (table.encoding for table in recipe.tables.values())), None)


def kept_origin(reading: Reading, rule: TieRule, published: Outcome | None) -> Origin:
    recipe, copies = settled_recipe(reading), dict[object, Any]()
    tables = dict(recipe.tables)
    for role, table in recipe.tables.items():
        if table.file is not None:
            source = reading.source(role)
            key = source.digest or id(source), source.label
            copy = copies.get(key) or copies.setdefault(key, _copy(source, role))
            tables[role] = table._but(file=copy)
    paths = tuple(map(os.path.abspath, reading.paths))
    return Origin(replace(recipe, tables=tables), paths, rule, published)


def _copy(source: Source, role: str) -> Any:
    if source.digest is None:
        return source.tables()[0]
    name = source.label.file
    if not PurePath(name).suffix:  # bytes, or a pipe
        name = f"{role}.{'txt' if source.is_text else 'xlsx'}"
    return Upload.named(source.data, name)


def as_published(instance: Instance, rule: TieRule, record: Record) -> tuple[Profile, Outcome]:
    """The market as the record's search left it, and its own pairs. No search runs again."""
    drawn, facts = before_search(instance, rule), record.facts
    pairs = pairs_in(opened(record.pairs, None), drawn, "matching")
    try:
        method = Method(*(facts[key] for key in Method._fields))
        ties = facts["ties"] and TieBreaking(**facts["ties"])
        method = method._replace(require=_pairs(method.require), forbid=_pairs(method.forbid))
        filled, amendment = _pairs(facts.get("filled", ())), _amendment(facts)
        chosen = list(set(pairs) - set(filled))
        found, _ = _pairs(facts["found"] or chosen), str(ties)
    except (LookupError, TypeError, ValueError):
        cause = f"its {FACTS} is damaged. Use another copy."
        raise refusal("damaged", record.label, cause) from None
    if ties and ties.rule in SEARCHES:
        profile = restored(drawn, ties, _stable_entries(drawn, found))
    else:
        profile = decided(drawn)
    own = drawn if amendment else profile
    own = own.admitting(*own.indices(pairs if amendment else filled))
    matching = Matching(own, own.valid_matching(pairs, minimums=not amendment))
    entries = own.entries_of(*own.indices(filled)) if "filled" in facts else None
    return profile, Outcome(matching, method, None, entries, amendment)


def _amendment(facts: Mapping[str, Any]) -> Amendment | None:
    if "changes" not in facts:
        return None
    changes = tuple(
        (str(left), old and str(old), new and str(new)) for left, old, new in facts["changes"]
    )
    draft = str(facts["draft"]) if "draft" in facts else None
    return Amendment(str(facts["moves"]), changes, _pairs(facts["by_hand"]), draft)


def _pairs(stored: Any) -> list[tuple[str, str]]:
    return [(str(left), str(right)) for left, right in stored]


def _stable_entries(drawn: Profile, pairs: Any) -> Array:
    entries = drawn.valid_matching(pairs)
    if len(drawn.blocking(entries)):
        raise InputError(f"The record's {FACTS} is damaged: its search found no stable matching.")
    return entries
