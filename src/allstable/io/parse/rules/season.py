"""Fixed and barred pairs, withdrawals and cancellations: from a file, a column, or as given."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from allstable.errors import InputError
from allstable.given.side import Agents
from allstable.io.options import spelt
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.rules.tables import RuleTables
from allstable.io.problems import Fix, Place, Refusal, refusal
from allstable.io.sides.directory import Directory
from allstable.io.values import headers, numbers
from allstable.io.values.names import NO_CHOICE, fold, tidy
from allstable.io.values.side_nouns import is_own_name
from allstable.rules.season import Contradiction
from allstable.support.text import plural, quote, some

# The tables with a row for each agent of the left side, and of the right.
HOMES = ("left", "roster", "left_details"), ("right", "capacities", "right_details")
_NOBODY = (numbers.MISSING | NO_CHOICE | {"no"}) - {"0"}


def aliases_in(grid: Grid) -> dict[str, str]:
    """From each folded id, address or title that only one of its agents has, to that one's name."""
    rows, found = grid.table.row[grid.labels], dict[str, set[str]]()
    names = list(map(tidy, grid.table.texts(grid.labels)))
    for at, title in grid.header.items():
        is_own = at in grid.identity or is_own_name(title) or headers.identity(title)
        if is_own and at != grid.names and at not in grid.choices and not headers.rival(title):
            for text, name in zip(grid[at].texts_in(rows), names, strict=True):
                found.setdefault(fold(text), set()).add(name)
    return {key: min(own) for key, own in found.items() if key and len(own) == 1}


class _Finder:
    """The agents of a side, by their names or by what else their own rows call them."""

    def __init__(self, tables: RuleTables, agents: Agents, homes: Iterable[str]) -> None:
        self._tables, self._agents, self._homes = tables, agents, homes
        self._directory = Directory(agents, tables.recipe.corrections)

    @cached_property
    def _by_aliases(self) -> Directory:
        aliases: dict[str, str] = {}
        for grid in filter(None, map(self._tables.grids.get, self._homes)):
            aliases = aliases_in(grid) | aliases
        return Directory(self._agents, aliases | dict(self._tables.recipe.corrections))

    def knows(self, text: str) -> bool:
        return self._directory.find(text) >= 0 or self._by_aliases.find(text) >= 0

    def named(self, text: str, place: Place, role: str) -> list[str]:
        """One, or a list of them. What names nobody is logged."""
        if (agent := self._directory.find(text)) >= 0:
            return [self._agents.names[agent]]
        parts = [text]
        for marks in ("[;|\n]", "[;|\n,/]"):  # a name may hold a comma
            split = [part for part in re.split(marks, text) if fold(part)]
            if not all(map(self.knows, parts)) and any(map(self.knows, split)):
                parts = split
        found = self._by_aliases.resolve(parts, lambda _: place, role, self._tables.log)
        return self._agents.named(found[found >= 0])


class SeasonTables:
    """Their keywords, and where each pair was given, so that a contradiction can name its rows."""

    def __init__(self, tables: RuleTables) -> None:
        self._tables = tables
        self._lefts = _Finder(tables, tables.left.agents, HOMES[0])
        self._rights = _Finder(tables, tables.right.agents, HOMES[1])
        self._pairs = {role: self._pairs_in(role) for role in ("fixed", "barred")}
        self.keywords: dict[str, Any] = {role: list(own) for role, own in self._pairs.items()}
        self.keywords["withdrawn"] = self._absent("withdrawn", self._lefts, tables.left.agents)
        self.keywords["cancelled"] = self._absent("cancelled", self._rights, tables.right.agents)
        self.released = self._skipped("fixed", self._lefts)  # left agents whose fixed pairs lapse
        self.released |= {left for left, _ in self._moves}

    def _skipped(self, role: str, finder: _Finder) -> set[str]:
        texts = (each for each in self._tables.table(role).skip if isinstance(each, str))
        known = filter(finder.knows, texts)
        return {name for text in known for name in finder.named(text, Place(role), role)}

    def _named(self, role: str, pairs: Iterable[Any], place: Place) -> Iterator[tuple[str, str]]:
        for pair in pairs:
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"{place}: {quote(pair)} is not a pair. Give (left, right) pairs.")
            lefts = self._lefts.named(str(pair[0]), place, role)
            rights = self._rights.named(str(pair[1]), place, role)
            yield from ((left, right) for left in lefts for right in rights)

    @cached_property
    def _moves(self) -> list[tuple[str, str]]:
        changes = self._tables.table("fixed").changes or {}
        return list(self._named("fixed", changes.items(), Place("The moves by hand")))

    def _pairs_in(self, role: str) -> dict[tuple[str, str], Place]:
        given, place = self._tables.table(role).given or (), Place(spelt(role))
        found = dict.fromkeys(self._named(role, _items(given), place), place)
        if grid := self._tables.grids.get(role):
            columns = grid.choices or [self._tables.column(grid, "the right agent of each pair")]
            for column in columns:
                for label, cell in self._tables.standing(grid, column):
                    texts, place = [grid.table.text(label), grid.table.text(cell)], grid.place(cell)
                    if fold(texts[1]) not in _NOBODY or self._rights.knows(texts[1]):
                        found |= dict.fromkeys(self._named(role, [texts], place), place)
            self._tables.note(grid, plural(len(found), f"{role} pair"), [grid.names, *columns])
        if role == "fixed":
            moved = {left for left, _ in self._moves}
            found = {pair: place for pair, place in found.items() if pair[0] not in moved}
            found |= dict.fromkeys(self._moves, Place("The moves by hand"))
        skipped = self._skipped(role, self._lefts)
        return {pair: place for pair, place in found.items() if pair[0] not in skipped}

    def _absent(self, role: str, finder: _Finder, agents: Agents) -> list[str]:
        """With a column, those who have anything in it but a no. Else all whom the table names."""
        tables, recipe = self._tables, self._tables.table(role)
        named = [
            (text, Place(spelt(role))) for text in map(str, (*_items(recipe.given), *recipe.add))
        ]
        if grid := tables.grids.get(role):
            column = grid.names if grid.value is None else grid.value
            for label, cell in tables.standing(grid, column):
                text = grid.table.text(cell)
                if label == cell or (
                    fold(text) not in _NOBODY and headers.yes_or_no(text) is not False
                ):
                    named.append((grid.table.text(label), grid.place(label)))
            if grid.value is not None and len(named) == len(agents) > 1:
                way = spelt("fields", {f"{role}.only": [grid[column].ref, "TEXT"]})
                cause = f"every row would count as {role}. Say which text does, with {way}."
                tables.log.problem("rule", grid[column].place, cause)
        found = dict.fromkeys(name for each in named for name in finder.named(*each, role))
        skipped = self._skipped(role, finder)
        if names := [name for name in found if name not in skipped]:
            tables.log.notes.append(f"{role.capitalize()}: {some(names, 12)}.")
        return names

    def refusal(self, error: Contradiction, label: Place) -> Refusal:
        pairs = list(
            map(tuple, error.pairs.names(self._tables.left.agents, self._tables.right.agents))
        )
        places = [own[pair] for own in self._pairs.values() for pair in pairs if pair in own]
        where = f" See {'; '.join(dict.fromkeys(map(str, places[:12])))}." if places[1:] else ""
        fixes = (
            Fix(f"{quote(left)} is not fixed after all.", {"fixed.skip": [left]}, "yields")
            for left in list(dict.fromkeys(left for left, _ in pairs))[:6]
        )
        cause = f"{error.cause[0].lower()}{error.cause[1:]}.{where} {error.way_out}"
        return refusal("contradiction", next(iter(places), label), cause, *fixes)


def _items(given: Any) -> Iterable[Any]:
    if given is None or isinstance(given, str):
        return [given] if given else []
    return given.items() if hasattr(given, "items") else given  # type: ignore[no-any-return]
