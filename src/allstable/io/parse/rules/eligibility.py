"""Whom each right agent is open to: a cell of names, ranges or bounds, against a left column."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from operator import eq, ge, gt, le, lt
from typing import Any

from allstable.io.options import spelt
from allstable.io.parse.layouts.columns import Column
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.rules.groups import groups_named
from allstable.io.parse.rules.tables import HOMES, RuleTables, no_column
from allstable.io.problems import Fix, Place, refusal
from allstable.io.recipe.fields import ColumnRef, Recipe
from allstable.io.values import headers
from allstable.io.values.names import fold, tidy
from allstable.support.text import closest, quote, some

_NUMBER = r"\d+(?:[.,]\d+)?"
_RANGE = re.compile(rf"({_NUMBER})\s*(?:[-‐–—]|\.\.|to)\s*({_NUMBER})")
_BOUND = re.compile(rf"(>=|≥|>|<=|≤|<)?\s*({_NUMBER})\s*(\+)?")
_TESTS = {">=": ge, "≥": ge, ">": gt, "<=": le, "≤": le, "<": lt}
_EVERYONE = {"all", "any", "everyone", "*"}


def open_to_in(tables: RuleTables) -> dict[str, Any]:
    """Each part of a cell becomes a group, named by the left column and its own text.

    Where several columns limit a right agent, it gets one group, of those whom they all admit.
    """
    if (grid := tables.grids.get("open_to")) is None:
        given = tables.table("open_to").given
        return {"open_to": tables.respelt(given, "open_to")} if hasattr(given, "items") else {}
    columns, by = grid.needed("choices", grid.recipe.choices or ()), grid.recipe.by or ()
    if len(columns) != len(by):
        cause = f"each column needs one of the left side. Give them with {spelt('open_to')}."
        raise refusal("rule", grid.table.label, cause)
    groups, demands = dict[str, list[str]](), dict[str, list[list[str]]]()
    for column, ref in zip(grid.columns(columns), by, strict=True):
        facts = _Facts(tables, ref)
        for right, names in facts.admitted(grid, column):
            demands.setdefault(right, []).append(names)
        groups |= facts.groups
        sizes = some([f"{name} ({len(own):,})" for name, own in facts.groups.items()], 8)
        tables.note(grid, f"who may go where: {sizes or 'everyone'}", [column.at])
        facts.warn_of_outsiders()
    wanted = {right: _as_one(own, groups) if own[1:] else own[0] for right, own in demands.items()}
    return {"groups": groups, "open_to": wanted}


def _as_one(demands: list[list[str]], groups: dict[str, list[str]]) -> list[str]:
    if (name := "; and ".join(" or ".join(names) for names in demands)) not in groups:
        first, *others = ({it for each in names for it in groups[each]} for names in demands)
        groups[name] = list(first.intersection(*others))
    return [name]


def deciding_columns(recipe: Recipe, grid: Grid) -> list[int]:
    """Those of a table that say who may go where."""
    by = recipe.tables["open_to"].by if "open_to" in recipe.tables else None
    return grid.named(by) if grid.role in HOMES[0] else []


class _Facts:
    """What a column says of each left agent, and the groups that have been made of it."""

    def __init__(self, tables: RuleTables, ref: ColumnRef) -> None:
        homes = list(filter(None, map(tables.grids.get, HOMES[0])))
        if not (found := [(grid, at) for grid in homes for at in grid.named([ref])]):
            raise no_column(homes, ref, "open_to")
        (grid, column), self._tables = found[0], tables
        self._column = grid[column]
        self._title = self._column.title.strip().rstrip("?:")
        self.holders: dict[str, list[str]] = {}  # by each folded text
        self._spelling: dict[str, str] = {}
        by_text = defaultdict[str, list[str]](list)
        for name, text, _ in tables.cells(grid, tables.left.agents, column):
            by_text[text].append(name)
        for text, names in by_text.items():
            self.holders.setdefault(fold(text), []).extend(names)
            self._spelling.setdefault(fold(text), tidy(text))
        self.groups: dict[str, list[str]] = {}
        self._is_numeric = False

    def admitted(self, grid: Grid, column: Column) -> Iterator[tuple[str, list[str]]]:
        """The groups of each right agent that is not for everyone."""
        cells = list(self._tables.cells(grid, self._tables.right.agents, column.at))
        is_need = all(headers.yes_or_no(text) is not None for _, text, _ in cells)
        is_need &= any(map(headers.yes_or_no, self.holders))
        if is_need and cells:  # as under "Car needed", where a no shuts nobody out
            having = (own for text, own in self.holders.items() if headers.yes_or_no(text))
            self.groups[name := f"those with a yes under {self._title}"] = [
                it for own in having for it in own
            ]
            yield from ((right, [name]) for right, text, _ in cells if headers.yes_or_no(text))
            return
        for right, text, cell in cells:
            if fold(text) in self.holders or fold(text) not in _EVERYONE:
                parts, place = self._parts(text), grid.place(cell)
                if headers.least(column.title):
                    parts = [f"{it}+" if re.fullmatch(_NUMBER, it) else it for it in parts]
                yield right, [self._group(part, place) for part in parts]

    def _parts(self, text: str) -> list[str]:
        """A comma between digits is a decimal mark only in a bound, such as 3,2+."""
        text = tidy(text)
        is_bound = (found := _BOUND.fullmatch(text)) and (found[1] or found[3])
        is_decimal = any(re.fullmatch(r"\d+,\d+", key) for key in self.holders)
        if is_bound or fold(text) in self.holders or (is_decimal and _test_of(text)):
            return [text]
        return [tidy(part) for part in re.split(r"[;|,/&\n]| and | or ", text) if fold(part)]

    def _group(self, part: str, place: Place) -> str:
        if (name := f"{self._title} {part}".strip()) in self.groups:
            return name
        [part] = self._tables.corrected([part])
        if test := _test_of(part):
            self._is_numeric = True
            keys = [key for key in self.holders if test(_number_in(key))]
        else:
            keys = [it for it in self.holders if fold(part) in map(fold, groups_named(it, None))]
        self.groups[name] = [agent for key in keys for agent in self.holders[key]]
        values, label = list(self._spelling.values()), self._column.place
        if re.fullmatch(r"\d+[.,]\d+", part):
            cause = f"{quote(part)} would admit just those with exactly that in {label}."
            fix = Fix("It is the least.", {"corrections": {part: f"{part}+"}})
            self._tables.doubt("bare-bound", place, cause, "Exactly that is meant.", fix)
        elif not keys and not (test and any(not math.isnan(_number_in(it)) for it in values)):
            cause = f"nobody has {quote(part)} in {label}, which holds {some(values, 8)}."
            way = "Give some of those, a range such as 8-10, or a bound such as 3.2+."
            near = closest(part, values)
            fix = Fix(f"Correct it to {quote(near)}.", {"corrections": {part: near}})
            fixes = [fix] if near else []
            self._tables.doubt("empty-group", place, f"{cause} {way}", "Nobody is in it.", *fixes)
        return name

    def warn_of_outsiders(self) -> None:
        """Those with no entry, or with no number where only numbers are asked for."""
        is_told = set[str]().union(*self.groups.values())
        for key, names in self.holders.items():
            is_told.update(() if self._is_numeric and math.isnan(_number_in(key)) else names)
        outsiders = [name for name in self._tables.left.agents.names if name not in is_told]
        if outsiders and self.groups:
            self._tables.log.warnings.append(
                f"{self._column.place} has nothing to go by for {some(outsiders, 12)}, who can only"
                " go where everyone may."
            )


def _number_in(text: str) -> float:
    """The first, so that the class 8b is in year 8."""
    found = re.search(_NUMBER, text)
    return float(found[0].replace(",", ".") if found else "nan")


def _test_of(part: str) -> Callable[[float], bool] | None:
    """For a range, a bound or one number.

    >>> [_test_of(each)(_number_in("8b")) for each in ("8-10", "9+", "<9", "8")]
    [True, False, True, True]
    """
    if found := _RANGE.fullmatch(part):
        low, high = sorted(map(_number_in, found.groups()))
        return lambda number: low <= number <= high
    if found := _BOUND.fullmatch(part):
        test, bound = _TESTS.get(found[1], ge if found[3] else eq), _number_in(found[2])
        return lambda number: bool(test(number, bound))
    return None
