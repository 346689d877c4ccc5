"""The record of an allocation, which is read back before it is kept."""

from dataclasses import replace
from typing import Any

from allstable.choose.objectives import OBJECTIVES
from allstable.errors import InputError
from allstable.io.formats.documents import market_text
from allstable.io.origin import origin_of
from allstable.io.pair_files import opened, pairs_in
from allstable.io.parse.reading import Reading, parse
from allstable.io.recipe.fields import Recipe, TableRecipe
from allstable.io.recipe.record import opened_record, record_bytes
from allstable.io.sources.source import Sources, Upload
from allstable.io.sources.table import Table
from allstable.io.write.matching import later_json, ties_json
from allstable.io.write.sheets import csv_text
from allstable.io.write.tables import result_rows
from allstable.market import Market
from allstable.model.outcome import Outcome
from allstable.support.version import __version__
from allstable.ties.tie_rule import GOALS


def record_of(market: Market, outcome: Outcome) -> bytes:
    profile, method = outcome.profile, outcome.method
    assert method
    found = None
    if profile.found is not None:
        lefts, rights = (
            profile.left.agents.named(profile.found[0]),
            profile.right.agents.named(profile.found[1]),
        )
        found = list(zip(lefts, rights, strict=True))
    chosen = set(outcome.matching) - set(profile.pairs(outcome.filled))
    facts = method._asdict() | {
        "ties": ties_json(profile.tie_breaking),
        "found": None if found is None or set(found) == chosen else found,
        **later_json(outcome, as_text=True),
        **({"ids": ids} if (ids := outcome.ids()) else {}),
        "version": __version__,
    }
    data = record_bytes(_recipe(market, outcome), csv_text(result_rows(outcome)), facts)
    if not _reads_back(data, outcome):
        raise InputError(
            "The record would not read back as this allocation, as a name would change in a file:"
            ' such as 1 beside "1", or one that is blank. Rename it, or write .json.'
        )
    return data


def _recipe(market: Market, outcome: Outcome) -> Recipe:
    origin, rule, ties = origin_of(market), market._rule, outcome.profile.tie_breaking
    recipe = with_files(origin.recipe) if origin.recipe.tables else _of_no_files(market)
    for role in ("left_priority", "right_priority"):
        if (order := getattr(rule, role)) != getattr(origin.rule, role):
            tables = {key: table for key, table in recipe.tables.items() if key != role}
            given = {} if order is None else {role: TableRecipe(given=_as_text(list(order)))}
            recipe = replace(recipe, tables=tables | given)
    objective = outcome.method.objective if outcome.method else None
    objective = objective if objective in OBJECTIVES else None
    is_searched = rule.ties == "most-placed"
    follows = rule.tie_goal == (objective if objective in GOALS else "left")
    return replace(
        recipe,
        ties=rule.ties,
        seed=ties.seed if ties and ties.seed is not None else rule.seed,
        draw=rule.draw if rule.draw != "side" else None,
        tie_effort=rule.tie_effort if is_searched else None,
        tie_goal=rule.tie_goal if is_searched and not follows else None,
        objective=objective,
        even=(is_searched and rule.even) or None,
    )


def _as_text(item: Any) -> Any:
    return list(map(_as_text, item)) if isinstance(item, list) else str(item)


def with_files(recipe: Recipe) -> Recipe:
    """A data frame becomes a CSV file."""
    tables, files = dict(recipe.tables), dict[Table, Upload]()
    for role, table in recipe.tables.items():
        if isinstance(cells := table.file, Table):
            rows = map(cells.in_row, range(cells.rows[-1] + 1))
            text = csv_text([row.get(at, "") for at in range(cells.width)] for row in rows)
            file = files.setdefault(cells, Upload.named(text.encode(), f"{role}.csv"))
            tables[role] = table._but(file=file, separator=",", encoding=None)
    return replace(recipe, tables=tables)


def _of_no_files(market: Market) -> Recipe:
    instance = market._profile.instance
    text = market_text(instance, as_yaml=False).encode(errors="backslashreplace")
    recipe = Recipe({"market": TableRecipe(Upload.named(text, "market.json"))})
    nouns = instance.left.agents.noun, instance.right.agents.noun
    return recipe.with_fields({"nouns": nouns}) if any(nouns) else recipe


def _reads_back(data: bytes, outcome: Outcome) -> bool:
    record, profile = opened_record(data), outcome.profile
    assert record
    try:
        parse(reading := Reading(record.recipe, Sources()))
        pairs = pairs_in(opened(record.pairs, None), profile, "matching")
    except InputError:
        return False
    is_same = not reading.log.doubts and profile.instance.is_same(reading.instance)
    return is_same and set(pairs) == set(outcome.matching)
