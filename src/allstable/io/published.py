"""An allocation that was published, as an amendment needs it. It may name agents who have gone."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from allstable.errors import InputError, warn
from allstable.given.side import Agents, Name, Pair
from allstable.io.matchings import pairs_file
from allstable.io.options import spelt
from allstable.io.origin import encoding_of, origin_of
from allstable.io.pair_files import opened, published_pairs
from allstable.io.recipe.record import Record, opened_record
from allstable.io.sources.source import Readable, rereadable
from allstable.market import Market
from allstable.rules.instance import INPUTS
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import closest_to_each, in_a_list, quote, some
from allstable.ties.lottery import Seed

_RULE_TABLES = (*(role for role, table in INPUTS.items() if table.takes), "roster")


class Published(NamedTuple):
    pairs: Sequence[Pair]
    seed: Seed | None = None
    draw: str | None = None
    is_constrained: bool = False
    roles: Sequence[str] = ()  # of a record's tables

    def in_market(self, market: Market) -> tuple[list[Pair], Array, Array]:
        """The pairs by the market's names, and their agents, with NOBODY for one who has gone."""
        pairs, profile = list(dict.fromkeys(self.pairs)), market._profile
        lefts, left = _located(profile.left.agents, [name for name, _ in pairs])
        rights, right = _located(profile.right.agents, [name for _, name in pairs])
        if self.is_constrained:
            warn("Pairs that were required or forbidden are not so now. Fix or bar them instead.")
        given = origin_of(market).recipe.tables
        lacking = [it for it in _RULE_TABLES if it in self.roles and it not in given]
        if lacking and given and "market" not in given:
            rules = in_a_list([role.replace("_", " ") for role in lacking])
            warn(f"The record was made with these rules, which this market lacks: {rules}.")
        return list(zip(lefts, rights, strict=True)), left, right


def read_published(path: Readable, market: Market) -> Published:
    """A record's own market is not read, unless it holds no pairs."""
    if not (record := opened_record(path := rereadable(path))):
        return Published(published_pairs(opened(path, encoding_of(market)), market._profile))
    pairs = published_pairs(opened(pairs_file(record, path), None), market._profile)
    is_constrained = bool(record.facts.get("require") or record.facts.get("forbid"))
    seed, draw = record.recipe.seed, record.recipe.draw or "side"
    return Published(pairs, seed, draw, is_constrained, tuple(record.recipe.tables))


def recorded_draw(record: Record) -> dict[str, Any]:
    """The keywords of `read` that give everyone the same ticket again."""
    recipe = record.recipe
    ties = recipe.ties if recipe.ties == "order" else None
    return {"seed": recipe.seed, "draw": recipe.draw, "ties": ties}


def _located(agents: Agents, names: list[Name]) -> tuple[list[Name], Array]:
    """A file has only the text of a name."""
    found = np.array([agents.indices.get(name, NOBODY) for name in names], np.int64)
    missing = np.flatnonzero(found == NOBODY).tolist()
    by_text = agents.as_text().indices if missing else {}
    found[missing] = [by_text.get(str(names[at]), NOBODY) for at in missing]
    if gone := list(dict.fromkeys(str(names[at]) for at in missing if found[at] == NOBODY)):
        _warn_of_gone(agents, gone, found)
    pairs = zip(names, found.tolist(), strict=True)
    return [name if agent == NOBODY else agents.names[agent] for name, agent in pairs], found


def _warn_of_gone(agents: Agents, gone: list[str], found: Array) -> None:
    """A holder whose name is now spelt another way would lose their place."""
    if len(gone) > 2 and (found == NOBODY).all():
        cause = f"None of the published {agents.kinds}, such as {some(gone)}, is in this market"
        raise InputError(f"{cause}. Check that both name them the same way.")
    others = list(map(str, agents.named(np.setdiff1d(np.arange(len(agents)), found))))
    near = zip(gone, closest_to_each(gone[:100], others), strict=False)
    slips = [f"{quote(new)} is {quote(name)}" for name, new in near if new]
    advice = f" If {in_a_list(slips[:5])}, use {spelt('corrections')}." if slips else ""
    warn(f"No longer among the {agents.kinds}: {some(gone, 12)}.{advice}")
