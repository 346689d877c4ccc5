"""The recipes of rules: their own files and sheets, and the columns that plainly state one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import permutations

from allstable.io.detect.keyed import best_keyed, only
from allstable.io.detect.lists import Lists
from allstable.io.detect.rule_sheets import UNSURE, rule_sheets
from allstable.io.detect.side_files import ARRANGEMENT, roster_of, spare_sheets
from allstable.io.options import SIDES
from allstable.io.parse.layouts.columns import Body, Column
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import Reading, grid_of
from allstable.io.parse.rules.groups import groups_named
from allstable.io.recipe.fields import RULE_ROLES, ColumnRef, Recipe, TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.rules.instance import SEASON_ROLES

_MOST_GROUPS = 300


def with_rule_tables(given: Reading, request: Request) -> Recipe:
    guess = _Guess(given.recipe, given.sources)
    guess.complete(request)
    return guess.recipe


class Guess(Reading):
    """A reading whose recipe gains the tables of rules, one by one."""

    def _set(self, role: str, table: TableRecipe) -> None:
        self.recipe = replace(self.recipe, tables={**self.recipe.tables, role: table})

    def _is_open(self, role: str) -> bool:
        return self.table(role).file is None and self.table(role).given is None

    def _grid(self, role: str) -> Grid | None:
        if self.table(role).file is None or (role in SIDES and self.table(role).layout is None):
            return None
        return grid_of(self.source(role), role, self.table(role))

    def _take(self, role: str, grid: Body, **roles: object) -> None:
        """Read some columns of another table as a table of their own."""
        fields = {key: getattr(grid.recipe, key) for key in (*ARRANGEMENT, "file", "encoding")}
        table = self.table(role)._filled(**{**fields, "layout": "names", **roles})
        self._set(role, table._but(skip=grid.recipe.skip))


class _Guess(Guess):
    def complete(self, request: Request) -> None:
        self._request, saved = request, request.saved
        new = {role for role in RULE_ROLES if request.guesses(role) or role not in _roles(saved)}
        new -= {*SEASON_ROLES}
        if saved is None:
            self._find_sheets()
        for role, guess in (
            ("minimums", self._minimums), ("supervisors", self._supervisors),
            ("loads", self._supervisors), ("group_caps", self._caps), ("groups", self._groups),
        ):  # fmt: skip
            fixed = self.table(role)
            if fixed.file is not None and fixed.layout is None and role in new:
                sheets, rules = self.source(role).tables(fixed.sheet, fixed.separator), self._rules
                own = [sheet for sheet in sheets if rules.get(sheet) == role]
                self._set(role, guess(own or sheets, fixed))
        if self._hosts and (saved is None or new & _roles(self.recipe)):
            self._find_columns()

    @cached_property
    def _rules(self) -> dict[Table, str]:
        return rule_sheets(self)

    @cached_property
    def _hosts(self) -> list[Grid]:
        """The tables with a row for each right agent."""
        return [grid for role in ("right", "capacities") if (grid := self._grid(role))]

    def _unread(self, grid: Grid) -> list[Column]:
        """The spare columns, and those that a saved recipe had no use for."""
        said = set(map(fold, self._request.keywords.get("ignore_columns", ())))
        ignored = [at for at, role in grid.roles.items() if role == "ignored"]
        unread = grid.columns([*grid.spare, *(ignored if self._request.saved else ())])
        return [each for each in unread if fold(each.title) not in said][:50]

    def _find_sheets(self) -> None:
        unwanted = ("supervisors", "loads") if "rule-sheet" in self.recipe.accept else ()
        owners = (*SIDES, "capacities") if self._rules else ()
        for owner, spare in [(owner, spare_sheets(self, [owner])) for owner in owners]:
            for file, sheet in spare:
                role, ignored = self._rules.get(sheet, UNSURE), self.table(owner).ignored
                if role not in (UNSURE, *unwanted) and self._is_open(role):
                    self._set(
                        role, self.table(role)._but(file=file, sheet=sheet.sheet, ignored=ignored)
                    )

    def _minimums(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        found = best_keyed(sheets, fixed, "minimums", roster_of(self, 1))
        plain = [each for each in found.valued if headers.least_size(each.title)]
        possible = [each for each in found.valued if not headers.is_capacity(each.title)]
        return found.without_totals(roster_of(self, 1))[0]._filled(value=only(plain or possible))

    def _supervisors(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        unread = (each for grid in self._hosts for each in self._unread(grid))
        naming = (each for each in unread if headers.supervisor(each.title) or not each.is_numbers)
        names = {key for each in naming for key in each.keys}
        found, lefts = best_keyed(sheets, fixed, "supervisors", names), roster_of(self, 0)
        last = found.table.texts(found.names.cells[-2:])
        totals = (text for text in last if headers.total(text) and fold(text) not in names)
        loads = [each for each in found.others if headers.is_load(each.title)]
        loads += found.valued if not found.header and found.table.width == 2 else []
        recipe = found.recipe._but(layout=None, skip=(*found.recipe.skip, *totals))
        recipe = recipe._filled(capacity=only(loads))
        if headed := [at + 1 for at, title in found.header.items() if fold(title) in lefts]:
            return recipe._filled(layout="matrix", choices=tuple(headed))
        recipe = Lists(Body(found.table, recipe), found.names.at, lefts).roles("supervisors")
        return recipe if recipe.choices else recipe._but(layout="names")

    def _caps(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        found = best_keyed(sheets, fixed, "group_caps", roster_of(self, 1))
        if is_shared := not found.known:  # the same caps for every right agent
            found = best_keyed(sheets, fixed._filled(turned=False), "group_caps", set())
        counts = [each for each in found.valued if each.is_numbers]
        if is_shared:
            return found.recipe._filled(capacity=only(counts))
        named = [each for each in found.columns(found.header) if headers.group(each.title)]
        groups = named or [each for each in found.others if each not in counts]
        caps = [each for each in counts if each not in named]
        is_plain = named or not found.header or all(headers.is_load(each.title) for each in caps)
        if len(caps) == 1 and is_plain and groups:
            roles = {"choices": (groups[0].at + 1,), "capacity": only(caps)}
            return found.recipe._but(layout="pairs")._filled(**roles)
        return found.recipe._but(layout="matrix")._filled(choices=tuple(e.at + 1 for e in counts))

    def _groups(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        found, capped = best_keyed(sheets, fixed, "groups", roster_of(self, 0)), self._capped()
        columns = [each for each in found.others if groups_in(each) & capped] or found.others
        return found.recipe._but(layout="columns")._filled(choices=tuple(e.at + 1 for e in columns))

    def _capped(self) -> set[str]:
        """Texts of the table of caps, among which are the groups' names."""
        if (grid := self._grid("group_caps")) is None:
            return set()
        if grid.recipe.layout == "matrix":
            return set(
                map(fold, [*grid.titles, *filter(None, map(headers.capped_group, grid.titles))])
            )
        return grid.table.keys_in(grid.cells_in(grid.choices or [grid.names]))

    def _find_columns(self) -> None:
        if self._request.saved is None and "minimums" not in self.recipe.tables:
            self._find_bounds(self._hosts[-1])
        for role, hint in (("minimums", headers.least_size), ("must_run", headers.must_run)):
            found = _spare(self._hosts, hint)
            if self._is_open(role) and (len(found) == 1 or self.table(role).value is not None):
                column = found[0] if found else self._hosts[-1][0]
                self._take(role, column.body, value=column.ref)
        for host in self._hosts:
            self._find_projects(host)
        # The left side's table is large, so it is looked at only if there may be caps.
        may_cap = "group_caps" in self.recipe.tables or _spare(self._hosts, headers.capped_group)
        if may_cap and (left := self._grid("left")):
            self._find_groups(left)

    def _find_bounds(self, host: Grid) -> None:
        """A least and a most count places, if the applicants need some and none are given."""
        own = [] if host.capacity is None else [host.capacity]
        is_said = self._request.fixed.tables.get(host.role, TableRecipe()).capacity is not None
        is_said |= host.role == "right" and "capacities" in self.recipe.tables
        if is_said or host.choices or any(headers.is_capacity(host[at].title) for at in own):
            return
        for least, most in bounds(host, sorted([*own, *host.spare[:50]])):
            if _bound_places(host[least], host[most], len(roster_of(self, 0))):
                self._set(host.role, self.table(host.role)._but(capacity=most + 1))
                self._take("minimums", host, value=host[least].ref)
                del self._hosts

    def _find_projects(self, host: Grid) -> None:
        """With no loads and no table of theirs, a column of supervisors changes nothing."""
        own, fixed, unread = self._grid("supervisors"), self.table("projects"), self._unread(host)
        columns = [each for each in unread if headers.supervisor(each.title)]
        if own:
            known = {each: len(each.keys & own.roster) for each in unread}
            columns = sorted(columns or filter(known.get, known), key=lambda it: -known[it])[:1]
        loads = [
            e for e in _spare([host], headers.supervisors_load) if host.gap_before(e.at) is None
        ]
        is_whole = (only(columns) or fixed.value) and (own or only(loads) or fixed.capacity)
        if is_whole and self._is_open("projects"):
            value, load = (each[0].ref if each else None for each in (columns, loads))
            self._take("projects", host, value=value, capacity=load)

    def _find_groups(self, left: Grid) -> None:
        own = self._grid("groups")
        columns = own.columns(own.choices) if own else self._unread(left)
        names = set[str]().union(*map(groups_in, columns))
        for host in self._hosts if self._is_open("group_caps") else ():
            caps = _spare([host], lambda title: fold(headers.capped_group(title) or "") in names)
            if caps or self.table("group_caps").choices:
                self._take("group_caps", host, layout="matrix", choices=_refs(caps))
        capped = self._capped()
        if self._is_open("groups") and (columns := [e for e in columns if groups_in(e) & capped]):
            self._take("groups", left, layout="columns", choices=_refs(columns))


def _roles(recipe: Recipe | None) -> set[str]:
    return set(recipe.tables if recipe else ())


def _refs(columns: list[Column]) -> tuple[ColumnRef, ...]:
    return tuple(each.ref for each in columns)


def _spare(grids: list[Grid], test: Callable[[str], object]) -> list[Column]:
    return [each for grid in grids for each in grid.columns(grid.spare[:200]) if test(each.title)]


def bounds(grid: Grid, columns: list[int]) -> Iterator[tuple[int, int]]:
    """The least and the most, if just two of these hold numbers and one is never the greater."""
    numeric = [at for at in columns if at > grid.names and grid[at].is_numbers]
    if len(numeric) == 2 and numeric[1] == numeric[0] + 1:
        yield from ((a, b) for a, b in permutations(numeric) if grid[a].never_above(grid[b]))


def _bound_places(least: Column, most: Column, applicants: int) -> bool:
    """Ages and years have bounds too, but they lie close and seldom suit the applicants."""
    low, high = headers.simple(least.title), headers.simple(most.title)
    is_pair = headers.least(low) and not headers.least(high) and low[-2:] == high[-2:]
    lows, highs = ([count or 0 for count in each.counts] for each in (least, most))
    suits = max(sum(lows), len(lows) + 1, *highs) <= applicants <= sum(highs) >= 2 * sum(lows)
    return is_pair and suits and not (headers.fact(low) or headers.is_value(low))


def groups_in(column: Column) -> set[str]:
    """The folded names of the groups that a column would give."""
    keys = sorted(column.keys - numbers.MISSING)
    if all(headers.yes_or_no(key) is not None for key in keys):
        return set(map(fold, groups_named("yes", column.title))) - {""}
    return {fold(name) for key in keys[:_MOST_GROUPS] for name in groups_named(key, None)}
