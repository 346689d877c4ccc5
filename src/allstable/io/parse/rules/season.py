"""Fixed and barred pairs, withdrawals and cancellations: from a file, a column, or as given."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from allstable.errors import InputError
from allstable.given.side import Agents
from allstable.io.options import spelt
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.rules.tables import HOMES, RuleTables
from allstable.io.problems import Fix, Place, Refusal, refusal
from allstable.io.sides.directory import Directory
from allstable.io.values import headers, numbers
from allstable.io.values.names import NO_CHOICE, fold, tidy
from allstable.io.values.side_nouns import is_own_name
from allstable.rules.season import Contradiction
from allstable.support.text import plural, quote, some

_NOBODY = (numbers.MISSING | NO_CHOICE | {"no"}) - {"0"}


def aliases_in(grid: Grid, names: Sequence[str] = ()) -> dict[str, str]:
    """From each folded id, address or title that only one of its agents has, to that one's name.

    `names` are those of its rows' agents, where they may differ from the rows' own.
    """
    rows, found = grid.table.row[grid.labels], dict[str, set[str]]()
    names = names or list(map(tidy, grid.table.texts(grid.labels)))
    for at, title in grid.header.items():
        is_own = at != grid.names and at not in grid.choices
        if is_own and (is_own_name(title) or grid[at].is_ids):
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
            reader, roster = self._tables.readers.get(grid.role), self._tables.roster
            own = roster if grid.role == "roster" else reader
            aliases = aliases_in(grid, self._agents.named(own.agent) if own else ()) | aliases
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
    """Their keywords, and where each pair was given, so that a contradiction can name its rows.

    Each rule is what a stored market has, what is given, what a table says, and then the recipe's
    `changes`, of which the later prevail.
    """

    def __init__(self, tables: RuleTables, stored: Mapping[str, Any]) -> None:
        self._tables, self._stored = tables, stored
        self._lefts = _Finder(tables, tables.left.agents, HOMES[0])
        self._rights = _Finder(tables, tables.right.agents, HOMES[1])
        withdrawn = self._absent("withdrawn", self._lefts, tables.left.agents)
        cancelled = self._absent("cancelled", self._rights, tables.right.agents)
        self._pairs = {role: self._pairs_in(role) for role in ("fixed", "barred")}
        self._let_lapse({*withdrawn}, {*cancelled})
        self.keywords: dict[str, Any] = {role: list(own) for role, own in self._pairs.items()}
        self.keywords |= {"withdrawn": withdrawn, "cancelled": cancelled}

    def _given(self, role: str) -> list[Any]:
        given = self._tables.table(role).given or ()
        given = given.items() if hasattr(given, "items") else given
        return [*self._stored.get(role, ()), *([given] if isinstance(given, str) else given)]

    def _named(self, role: str, pairs: Iterable[Any], place: Place) -> Iterator[tuple[str, str]]:
        for pair in pairs:
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"{place}: {quote(pair)} is not a pair. Give (left, right) pairs.")
            lefts = self._lefts.named(str(pair[0]), place, role)
            rights = self._rights.named(str(pair[1]), place, role)
            yield from ((left, right) for left in lefts for right in rights)

    def _pairs_in(self, role: str) -> dict[tuple[str, str], Place]:
        place = Place(spelt(role))
        found = dict.fromkeys(self._named(role, self._given(role), place), place)
        if (grid := self._tables.grids.get(role)) and len(grid.labels):
            columns = grid.choices or [self._tables.column(grid, "the right agent of each pair")]
            for column in columns:
                for label, cell in self._tables.standing(grid, column):
                    texts, place = [grid.table.text(label), grid.table.text(cell)], grid.place(cell)
                    if fold(texts[1]) not in _NOBODY or self._rights.knows(texts[1]):
                        found |= dict.fromkeys(self._named(role, [texts], place), place)
            self._tables.note(grid, plural(len(found), f"{role} pair"), [grid.names, *columns])
        place = Place("The changes by hand")
        for text, rights in (self._tables.table(role).changes or {}).items():
            lefts = self._lefts.named(text, place, role)
            if role == "fixed":
                found = {pair: its for pair, its in found.items() if pair[0] not in lefts}
            pairs = [(left, rights) for left in lefts if rights != ""]
            found |= dict.fromkeys(self._named(role, pairs, place), place)
        return found

    def _let_lapse(self, withdrawn: set[str], cancelled: set[str]) -> None:
        tables, fixed = self._tables, self._pairs["fixed"]
        for left, right in [it for it in fixed if it[0] in withdrawn or it[1] in cancelled]:
            who = f"{quote(left)} is withdrawn" if left in withdrawn else "that is cancelled"
            place, cause = fixed.pop((left, right)), f"{quote(left)} is fixed to {quote(right)}"
            as_it_is = "A fixed pair lapses where one of the two takes no part."
            tables.doubt("lapsed-pair", place, f"{cause}, but {who}. Drop one.", as_it_is)
            tables.log.notes.append(f"{place}: {cause}, but {who}, so the pair lapses.")

    def _absent(self, role: str, finder: _Finder, agents: Agents) -> list[str]:
        """With a column, those who have anything in it but a no. Else all whom the table names."""
        tables, recipe = self._tables, self._tables.table(role)
        place = Place(spelt(role))
        named = [(str(text), place) for text in self._given(role)]
        if grid := tables.grids.get(role):
            column = grid.names if grid.value is None else grid.value
            for label, cell in tables.standing(grid, column):
                text = grid.table.text(cell)
                is_no = fold(text) in _NOBODY or headers.yes_or_no(text) is False
                if label == cell or not is_no:
                    named.append((grid.table.text(label), grid.place(label)))
            if grid.value is not None and len(named) == len(agents) > 1:
                way = spelt("fields", {f"{role}.only": [grid[column].ref, "TEXT"]})
                cause = f"every row would count as {role}. Say which text does, with {way}."
                tables.log.problem("rule", grid[column].place, cause)
        found = {name: True for each in named for name in finder.named(*each, role)}
        for text, is_absent in (recipe.changes or {}).items():
            found |= dict.fromkeys(finder.named(text, place, role), bool(is_absent))
        if names := [name for name, is_absent in found.items() if is_absent]:
            tables.log.notes.append(f"{role.capitalize()}: {some(names, 12)}.")
        return names

    def refusal(self, error: Contradiction, label: Place) -> Refusal:
        agents = self._tables.left.agents, self._tables.right.agents
        pairs = [(left, right) for left, right in error.pairs.names(*agents)]
        places = [own[pair] for own in self._pairs.values() for pair in pairs if pair in own]
        where = f" See {'; '.join(dict.fromkeys(map(str, places[:12])))}." if places[1:] else ""
        fixes = (
            Fix(f"{quote(left)} is not fixed after all.", {"fixed.changes": {left: ""}}, "yields")
            for left in list(dict.fromkeys(left for left, _ in pairs))[:6]
        )
        cause = f"{error.cause[0].lower()}{error.cause[1:]}.{where} {error.way_out}"
        return refusal("contradiction", next(iter(places), label), cause, *fixes)
