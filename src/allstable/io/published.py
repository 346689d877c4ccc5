"""An allocation that was published, as an amendment needs it. It may name agents who have gone."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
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
from allstable.model.profile import Profile
from allstable.rules.instance import INPUTS
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import closest_to_each, in_a_list, quote, some
from allstable.ties.lottery import Seed

_RULE_TABLES = (*(role for role, table in INPUTS.items() if table.takes), "roster")


class Held(NamedTuple):
    """Published pairs in a later market, with NOBODY for an agent who has gone."""

    left: Array
    right: Array
    lefts: Sequence[Name] = ()  # beside those, their names; only needed if some have gone
    rights: Sequence[Name] = ()

    def named(self, profile: Profile, at: Array) -> list[Pair]:
        if self.lefts:
            return [(self.lefts[each], self.rights[each]) for each in at.tolist()]
        lefts, rights = profile.left.agents, profile.right.agents
        return list(zip(lefts.named(self.left[at]), rights.named(self.right[at]), strict=True))


class Published(NamedTuple):
    pairs: Sequence[Pair]
    seed: Seed | None = None
    draw: str | None = None
    is_constrained: bool = False
    ids: Mapping[str, Sequence[str]] = MappingProxyType({})  # of the left agents, by name
    roles: Sequence[str] = ()  # of a record's tables

    def in_market(self, market: Market) -> "Held":
        pairs, profile = list(dict.fromkeys(self.pairs)), market._profile
        renamed = _renamed(profile.left.agents, self.ids)
        names = [renamed.get(str(name), name) if renamed else name for name, _ in pairs]
        lefts, left = _located(profile.left.agents, names)
        rights, right = _located(profile.right.agents, [name for _, name in pairs])
        given = origin_of(market).recipe.tables
        for name in (it for table in given.values() for it in table.changes or () if it in renamed):
            if name in profile.left.agents.indices:
                raise InputError(
                    f"A change was made for {quote(name)}, but a namesake now has that name. Put"
                    " the row of the one who answered first above the other's."
                )
        lacking = [it for it in _RULE_TABLES if it in self.roles and it not in given]
        if lacking and given and "market" not in given:
            rules = in_a_list([role.replace("_", " ") for role in lacking])
            warn(f"The record was made with these rules, which this market lacks: {rules}.")
        return Held(left, right, lefts, rights)


def read_published(path: Readable, market: Market) -> Published:
    """A record's own market is not read, unless it holds no pairs."""
    if not (record := opened_record(path := rereadable(path))):
        return Published(published_pairs(opened(path, encoding_of(market)), market._profile))
    pairs = published_pairs(opened(pairs_file(record, path), None), market._profile)
    is_constrained = bool(record.facts.get("require") or record.facts.get("forbid"))
    seed, draw = record.recipe.seed, record.recipe.draw or "side"
    ids = ids if isinstance(ids := record.facts.get("ids"), dict) else {}
    return Published(pairs, seed, draw, is_constrained, ids, tuple(record.recipe.tables))


def recorded_draw(record: Record) -> dict[str, Any]:
    """The keywords of `read` that give everyone the same ticket again."""
    recipe = record.recipe
    ties = recipe.ties if recipe.ties == "order" else None
    return {"seed": recipe.seed, "draw": recipe.draw, "ties": ties}


def _renamed(lefts: Agents, published: Mapping[str, Sequence[str]]) -> dict[str, Name]:
    """Holders whose ids show that they now go by another name, or by that of a namesake."""
    owners: dict[str, set[int]] = {}
    for texts in (*map(lefts.details.columns.__getitem__, lefts.details.ids), lefts.names):
        for agent, text in enumerate(texts if published else ()):
            owners.setdefault(str(text).casefold(), set()).add(agent)
    found, known = dict[str, Name](), lefts.as_text().indices if published else {}
    for name, ids in published.items():
        own = [each for text in ids if len(each := owners.get(str(text).casefold(), ())) == 1]
        agents = {agent for each in own for agent in each} or owners.get(name.casefold(), set())
        if len(agents) == 1 and known.get(name) not in agents:
            new = lefts.names[min(agents)]
            is_namesake = str(new).partition(" (")[0] == name.partition(" (")[0]
            if is_namesake or str(new) in ids or not (name in known or str(new) in published):
                found[name] = new
    if found:
        who = some([f"{name} as {new}" for name, new in found.items()])
        warn(f"Known by their ids under new names, which draw new tickets in the lottery: {who}.")
    return found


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
    if (found == NOBODY).mean() > (0.5 if len(gone) > 10 else 0.99) and len(gone) > 2:
        cause = (
            f"Most of the published {agents.kinds}, such as {some(gone)}, are not in this market"
        )
        raise InputError(f"{cause}. Check that both name them the same way.")
    others = list(map(str, agents.named(np.setdiff1d(np.arange(len(agents)), found))))
    near = zip(gone, closest_to_each(gone[:100], others), strict=False)
    slips = [f"{quote(new)} is {quote(name)}" for name, new in near if new]
    advice = f" If {in_a_list(slips[:5])}, use {spelt('corrections')}." if slips else ""
    warn(f"No longer among the {agents.kinds}: {some(gone, 12)}.{advice}")
