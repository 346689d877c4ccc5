"""The recipes of a season's rules: their files, and the columns that the caller has named."""

from collections.abc import Callable
from functools import cache, cached_property, partial

from allstable.io.detect.keyed import Keyed, best_keyed, only
from allstable.io.detect.rule_tables import Guess
from allstable.io.detect.side_files import roster_of
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import Reading
from allstable.io.parse.rules.season import aliases_in
from allstable.io.parse.rules.tables import HOMES, no_column
from allstable.io.problems import refusal
from allstable.io.recipe.fields import ColumnRef, Recipe, TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.rules.instance import SEASON_ROLES


def with_season_tables(given: Reading, request: Request) -> Recipe:
    guess = _Guess(given.recipe, given.sources)
    for role in filter(given.recipe.tables.__contains__, SEASON_ROLES):
        guess.complete(role, request)
    return guess.recipe


class _Guess(Guess):
    def complete(self, role: str, request: Request) -> None:
        fixed, saved = self.table(role), request.saved
        is_new = request.guesses(role) or (saved and role not in saved.tables)
        refs = (fixed.value, *(fixed.choices or ()), *(fixed.only or ()))
        is_in_a_home = fixed.layout is None and fixed.names is None and self._homes(role, fixed)
        if (self._is_open(role) or is_in_a_home) and (ref := next(filter(None, refs), None)):
            self._take_column(role, ref)
        elif fixed.file is not None and fixed.layout is None and is_new:
            sheets = self.source(role).tables(fixed.sheet, fixed.separator)
            if role in ("fixed", "barred"):
                self._set(role, self._pairs(sheets, fixed))
            else:
                self._set(role, self._names(int(role in ("cancelled", "open_to")), sheets, fixed))

    def _naming(self, side: int, sheets: list[Table], fixed: TableRecipe) -> Keyed:
        """By the column that names a side's agents; or else by one of ids, addresses or titles."""
        fixed = fixed._filled(turned=False)
        found = best_keyed(sheets, fixed, "names", self._rosters(side))
        return found if found.known else best_keyed(sheets, fixed, "names", self._called(side))

    @cached_property
    def _rosters(self) -> Callable[[int], set[str]]:
        return cache(partial(roster_of, self))

    def _called(self, side: int) -> set[str]:
        """A side's folded names, and whatever else its own rows call its agents."""
        grids = list(filter(None, map(self._grid, HOMES[side])))
        return self._rosters(side).union(*(it.roster | aliases_in(it).keys() for it in grids))

    def _names(self, side: int, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        found = self._naming(side, sheets, fixed)
        marks = [each for each in found.others if headers.are_flags(each.texts)]
        return found.recipe if fixed.only else found.recipe._filled(value=only(marks))

    def _pairs(self, sheets: list[Table], fixed: TableRecipe) -> TableRecipe:
        """Of two columns that name the same agents, as an id and a title do, one is enough."""
        found, parser = self._naming(0, sheets, fixed), ListParser(self._called(1))
        if not found.known and len(found.rows) > 3:
            cause = "no column of it names left agents. Give their names, ids or e-mail addresses."
            raise refusal("no-fit", found.table.label, cause)
        if fixed.value is not None:
            return found.recipe
        own, others = ListParser(roster_of(self, 1)), found.others[:50]
        columns = [each for each in others if own.knows_most(each.texts)]
        columns = columns or [each for each in others if parser.knows_most(each.texts)]
        if len({each.stem for each in columns}) > 1 or not columns:  # no series, so ask which
            return found.recipe._filled(value=only(columns or others))
        return found.recipe._but(layout="columns")._filled(
            choices=tuple(each.ref for each in columns)
        )

    def _homes(self, role: str, own: TableRecipe) -> list[tuple[int, Grid]]:
        """The tables with a row for each agent that a rule may stand in, with their sides."""
        sides = {"open_to": [1], "cancelled": [1], "fixed": [0, 1], "barred": [0, 1]}.get(role, [0])
        return [
            (side, grid)
            for side in sides
            for home in HOMES[side]
            if own.file is None or own._is_beside(self.table(home))
            if (grid := self._grid(home))
        ]

    def _take_column(self, role: str, ref: ColumnRef) -> None:
        """From the first table that has it."""
        grids = self._homes(role, self.table(role))
        for side, grid in grids:
            for at in grid.named([ref])[:1]:
                self._take(role, grid, layout="columns" if self.table(role).choices else "names")
                if side and role in (
                    "fixed",
                    "barred",
                ):  # it lists left agents, beside each right one's name
                    turned = {"names": (grid[at].ref,), "value": grid[grid.names].ref}
                    self._set(role, self.table(role)._but(**turned))
                return
        raise no_column([grid for _, grid in grids], ref, role)
