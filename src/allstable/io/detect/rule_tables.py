"""The recipes of rules: their own files and sheets, and the columns that plainly state one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import permutations
from operator import le

from allstable.io.detect.keyed import Keyed, best_keyed, keyed_options
from allstable.io.detect.lists import lists_recipe
from allstable.io.detect.rule_sheets import UNSURE, rule_sheets
from allstable.io.detect.side_files import ARRANGEMENT, roster_of, spare_sheets
from allstable.io.options import SIDES
from allstable.io.parse.layouts.arrange import body_start
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import Reading, grid_of
from allstable.io.parse.rules.groups import groups_named
from allstable.io.recipe.fields import RULE_ROLES, Recipe, TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold

_MOST_GROUPS = 300


def with_rule_tables(given: Reading, request: Request) -> Recipe:
    return _Guess(given, request).recipe()


class _Guess:
    def __init__(self, given: Reading, request: Request) -> None:
        self._given, self._request, self._tables = given, request, dict(given.recipe.tables)

    def recipe(self) -> Recipe:
        if self._request.saved is None:
            self._find_sheets(with_supervisors="rule-sheet" not in self._given.recipe.accept)
        self._own_file("minimums", self._minimums)
        self._own_file("supervisors", self._supervisors)
        self._own_file("loads", self._supervisors)
        self._own_file("group_caps", self._caps)
        self._own_file("groups", self._groups)
        is_begun = any(role in self._tables and self._is_new(role) for role in RULE_ROLES)
        if is_begun or self._request.saved is None:
            self._find_columns()
        return replace(self._given.recipe, tables=self._tables)

    def _table(self, role: str) -> TableRecipe:
        return self._tables.get(role, TableRecipe())

    def _is_open(self, role: str) -> bool:
        return self._table(role).file is None and self._table(role).given is None

    def _is_new(self, role: str) -> bool:
        saved = self._request.saved
        return saved is None or role not in saved.tables or self._request.guesses(role)

    def _unread(self, grid: Grid) -> list[int]:
        """The spare columns, and those that a saved recipe had no use for."""
        said = set(map(fold, self._request.keywords.get("ignore_columns", ())))
        ignored = [
            at for at, role in grid.roles.items() if role == "ignored" and self._request.saved
        ]
        return [at for at in (*grid.spare, *ignored) if fold(grid[at].title) not in said][:50]

    def _grid(self, role: str) -> Grid | None:
        if self._table(role).file is None or (role in SIDES and self._table(role).layout is None):
            return None
        reading = Reading(replace(self._given.recipe, tables=self._tables), self._given.sources)
        return grid_of(reading.source(role), role, self._table(role))

    def _find_sheets(self, with_supervisors: bool) -> None:
        rules = rule_sheets(self._given)
        for owner in (*SIDES, "capacities") if rules else ():
            for file, sheet in spare_sheets(self._given, [owner]):
                role = rules.get(sheet, UNSURE)
                is_wanted = with_supervisors or role not in ("supervisors", "loads")
                if role != UNSURE and is_wanted and self._is_open(role):
                    self._tables[role] = self._table(role)._but(
                        file=file, sheet=sheet.sheet, ignored=self._table(owner).ignored
                    )

    def _own_file(
        self, role: str, guess: Callable[[list[Table], TableRecipe], TableRecipe]
    ) -> None:
        fixed = self._table(role)
        if fixed.file is not None and fixed.layout is None and self._is_new(role):
            source = self._given.sources.open(
                fixed.file, role, fixed.encoding, self._given.recipe.zeros
            )
            sheets = source.tables(fixed.sheet, fixed.separator)
            rules = rule_sheets(self._given)
            own = [sheet for sheet in sheets if rules.get(sheet) == role]
            self._tables[role] = guess(own or sheets, fixed)

    def _minimums(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        found = best_keyed(keyed_options(sheets, fixed, "minimums", roster_of(self._given, 1)))
        titles = {at: found.header.get(at, "") for at in found.valued}
        columns = [at for at, title in titles.items() if headers.least_size(title)] or [
            at for at, title in titles.items() if not headers.is_capacity(title)
        ]
        return found.recipe._filled(value=columns[0] + 1 if len(columns) == 1 else None)

    def _supervisors(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        names = {
            key
            for grid in self._hosts
            for at in self._unread(grid)
            if headers.supervisor(grid[at].title) or not grid[at].is_numbers
            for key in grid[at].keys
        }
        found = best_keyed(keyed_options(sheets, fixed, "supervisors", names))
        lefts, recipe = roster_of(self._given, 0), found.recipe._but(layout=None)
        totals = [text for text in found.table.texts(found.labels[-2:]) if headers.total(text)]
        recipe = recipe._but(
            skip=(*recipe.skip, *(text for text in totals if fold(text) not in names))
        )
        loads = [
            at
            for at, title in found.header.items()
            if at in _others(found) and headers.is_load(title)
        ]
        bare = [at for at in found.valued if not found.header and found.table.width == 2]
        recipe = recipe._filled(capacity=(loads + bare)[0] + 1 if len(loads + bare) == 1 else None)
        if headed := [at + 1 for at, title in found.header.items() if fold(title) in lefts]:
            return recipe._filled(layout="matrix", choices=tuple(headed))
        recipe = lists_recipe(found.table, found.names, recipe, "supervisors", lefts, (), False)
        return recipe if recipe.choices else recipe._but(layout="names")

    def _caps(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        found = best_keyed(keyed_options(sheets, fixed, "group_caps", roster_of(self._given, 1)))
        counts = [at for at, texts in found.valued.items() if numbers.are_numbers(texts)]
        named = [at for at, title in found.header.items() if headers.group(title)]
        if not found.known:  # the same caps for every right agent
            found = best_keyed(
                keyed_options(sheets, fixed._filled(turned=False), "group_caps", set())
            )
            counts = [at for at, texts in found.valued.items() if numbers.are_numbers(texts)]
            return found.recipe._filled(capacity=counts[0] + 1 if len(counts) == 1 else None)
        words = [at for at in _others(found) if at not in counts]
        caps = [at for at in counts if at not in named]
        is_cap = len(caps) == 1 and (
            named or not found.header or headers.is_load(found.header.get(caps[0], ""))
        )
        if is_cap and (group := (named or words)[:1]):
            return found.recipe._but(layout="pairs")._filled(
                choices=(group[0] + 1,), capacity=caps[0] + 1
            )
        return found.recipe._but(layout="matrix")._filled(choices=tuple(at + 1 for at in counts))

    def _groups(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        found = best_keyed(keyed_options(sheets, fixed, "groups", roster_of(self._given, 0)))
        recipe, others = found.recipe._but(layout="columns"), _others(found)
        grid = grid_of(
            self._given.sources.open(
                fixed.file, "groups", fixed.encoding, self._given.recipe.zeros
            ),
            "groups",
            recipe,
        )
        columns = [at for at in others if groups_in(grid, at) & self._capped_names()]
        return recipe._filled(choices=tuple(at + 1 for at in columns or others))

    def _capped_names(self) -> set[str]:
        """Texts of the table of caps, among which are the groups' names."""
        if (grid := self._grid("group_caps")) is None:
            return set()
        if grid.recipe.layout == "matrix":
            titles = grid.titles
            return {
                fold(name)
                for title in titles
                for name in (title, headers.capped_group(title) or title)
            }
        return grid.table.keys_in(grid.cells_in(grid.choices or [grid.names]))

    @cached_property
    def _hosts(self) -> list[Grid]:
        """The tables with a row for each right agent."""
        return [grid for role in ("right", "capacities") if (grid := self._grid(role))]

    def _spare(
        self, grids: list[Grid], test: Callable[[str], object]
    ) -> Iterator[tuple[Grid, int]]:
        return ((grid, at) for grid in grids for at in grid.spare[:200] if test(grid[at].title))

    def _take(self, role: str, grid: Grid, **roles: object) -> None:
        """Read some columns of another table as a table of their own."""
        fields = {
            field: getattr(grid.recipe, field) for field in (*ARRANGEMENT, "file", "encoding")
        }
        found = fields | {"skip": grid.recipe.skip, "layout": "names", **roles}
        self._tables[role] = self._table(role)._filled(**found)._but(skip=grid.recipe.skip)

    def _find_bounds(self, host: Grid) -> None:
        """A least and a most count places, if the applicants need some and none are given."""
        own = [] if host.capacity is None else [host.capacity]
        if any(headers.is_capacity(host[at].title) for at in own) or host.choices:
            return
        is_said = self._request.fixed.tables.get(host.role, TableRecipe()).capacity is not None
        if is_said or (host.role == "right" and "capacities" in self._tables):
            return
        for least, most in bounds(host, sorted([*own, *host.spare[:50]])):
            if _bound_places(host, least, most, len(roster_of(self._given, 0))):
                self._tables[host.role] = self._table(host.role)._but(capacity=most + 1)
                self._take("minimums", host, value=host[least].ref)
                del self._hosts

    def _find_columns(self) -> None:
        if self._request.saved is None and self._hosts and "minimums" not in self._tables:
            self._find_bounds(self._hosts[-1])
        for role, hint in (("minimums", headers.least_size), ("must_run", headers.must_run)):
            found = [*self._spare(self._hosts, hint)]
            fixed = self._table(role)
            if self._is_open(role) and self._hosts and (len(found) == 1 or fixed.value is not None):
                grid, at = found[0] if found else (self._hosts[-1], 0)
                self._take(role, grid, value=grid[at].ref)
        self._find_projects()
        if (left := self._wanted_left()) is None:
            return
        own = self._grid("groups")
        columns = own.choices if own else self._unread(left)
        groups = {at: groups_in(own or left, at) for at in columns}
        names = set().union(*groups.values())
        for host in self._hosts if self._is_open("group_caps") else ():
            caps = self._spare(
                [host], lambda title: fold(headers.capped_group(title) or "") in names
            )
            titles = tuple(host[at].ref for _, at in caps)
            if titles or self._table("group_caps").choices:
                self._take("group_caps", host, layout="matrix", choices=titles)
        capped = self._capped_names()
        if self._is_open("groups") and (columns := [at for at in groups if groups[at] & capped]):
            titles = tuple(left[at].ref for at in columns)
            self._take("groups", left, layout="columns", choices=titles)

    def _wanted_left(self) -> Grid | None:
        """The left side's table, which is large, only if there may be caps."""
        may_cap = "group_caps" in self._tables or any(
            self._spare(self._hosts, headers.capped_group)
        )
        return self._grid("left") if may_cap else None

    def _find_projects(self) -> None:
        """With no loads and no table of theirs, a column of supervisors changes nothing."""
        own, fixed = self._grid("supervisors"), self._table("projects")
        for host in self._hosts if self._is_open("projects") else ():
            columns = [at for at in self._unread(host) if headers.supervisor(host[at].title)]
            if own:
                known = {at: len(host[at].keys & own.roster) for at in self._unread(host)}
                columns = sorted(
                    columns or filter(known.get, known), key=lambda at: -known.get(at, 0)
                )[:1]
            spare = self._spare([host], headers.supervisors_load)
            loads = [at for _, at in spare if host.gap_before(at) is None]
            if (len(columns) == 1 or fixed.value) and (own or len(loads) == 1 or fixed.capacity):
                value, load = (host[each[0]].ref if each else None for each in (columns, loads))
                return self._take("projects", host, value=value, capacity=load)
        return None


def _others(found: Keyed) -> list[int]:
    """The filled columns beside the names."""
    table = found.table
    filled = set(table.column[table.row >= body_start(found.recipe)].tolist())
    return sorted(filled - {found.names, *table.joined})


def bounds(grid: Grid, columns: list[int]) -> Iterator[tuple[int, int]]:
    """The least and the most, if just two of these hold numbers and one is never the greater."""
    numeric = [at for at in columns if at > grid.names and grid[at].is_numbers]
    if len(numeric) == 2 and numeric[1] == numeric[0] + 1:
        for least, most in permutations(numeric):
            lows, highs = _counts(grid, least), _counts(grid, most)
            if lows != highs and all(map(le, lows, highs)):
                yield least, most


def _counts(grid: Grid, column: int) -> list[int]:
    return [numbers.capacity(text) or 0 for text in grid.table.texts(grid.beside_labels(column))]


def _bound_places(grid: Grid, least: int, most: int, applicants: int) -> bool:
    """Ages and years have bounds too, but they lie close and seldom suit the applicants."""
    low, high = (headers.simple(grid[at].title) for at in (least, most))
    is_pair = headers.least(low) and not headers.least(high) and low[-2:] == high[-2:]
    lows, highs = _counts(grid, least), _counts(grid, most)
    suits = max(sum(lows), len(lows) + 1, *highs) <= applicants <= sum(highs) >= 2 * sum(lows)
    return is_pair and suits and not (headers.fact(low) or headers.is_value(low))


def groups_in(grid: Grid, column: int) -> set[str]:
    """The folded names of the groups that a column would give."""
    keys = sorted(grid[column].keys - numbers.MISSING)
    if all(headers.yes_or_no(key) is not None for key in keys):
        return set(map(fold, groups_named("yes", grid[column].title))) - {""}
    return {fold(name) for key in keys[:_MOST_GROUPS] for name in groups_named(key, None)}
