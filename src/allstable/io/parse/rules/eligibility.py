"""Whom each right agent is open to: a cell of names, ranges or bounds, against a left column."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from operator import eq, ge, gt, le, lt
from typing import Any

from allstable.io.options import spelt
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.rules.groups import groups_named
from allstable.io.parse.rules.tables import RuleTables
from allstable.io.problems import Fix, Place, refusal
from allstable.io.values import headers
from allstable.io.values.names import fold, tidy
from allstable.support.text import closest, plural, quote, some

_NUMBER = r"\d+(?:[.,]\d+)?"
_RANGE = re.compile(rf"({_NUMBER})\s*(?:[-‐–—]|\.\.|to)\s*({_NUMBER})")
_BOUND = re.compile(rf"(>=|≥|>|<=|≤|<)?\s*({_NUMBER})\s*(\+)?")
_TESTS = {">=": ge, "≥": ge, ">": gt, "<=": le, "≤": le, "<": lt}
_EVERYONE = {"all", "any", "everyone", "*"}


def open_to_in(tables: RuleTables) -> dict[str, Any]:
    """Each part of a cell becomes a group, named by the left column and its own text."""
    if (grid := tables.grids.get("open_to")) is None:
        given = tables.table("open_to").given
        return {"open_to": tables.respelt(given, "open_to")} if hasattr(given, "items") else {}
    if (by := tables.grids.get("open_by")) is None:
        cause = f"two columns are needed, one of each side. Give them with {spelt('open_to')}."
        raise refusal("rule", grid.table.label, cause)
    column, facts = tables.column(grid, "whom each is open to"), _Facts(tables, by)
    is_least, wanted = bool(headers.least(grid[column].title)), dict[str, list[str]]()
    for right, text, cell in tables.cells(grid, tables.right.agents, column):
        if fold(text) in facts.holders or fold(text) not in _EVERYONE:
            parts = [
                f"{it}+" if is_least and re.fullmatch(_NUMBER, it) else it
                for it in facts.parts(text)
            ]
            wanted.setdefault(right, []).extend(facts.group(it, grid.place(cell)) for it in parts)
    sizes = some([f"{name} ({len(members):,})" for name, members in facts.groups.items()], 8)
    limited = f"who may go to {plural(len(wanted), 'right agent')}: {sizes or 'everyone'}"
    tables.note(grid, limited, [column])
    facts.warn_of_outsiders()
    return {"groups": facts.groups, "open_to": wanted}


class _Facts:
    """What a column says of each left agent, and the groups that have been made of it."""

    def __init__(self, tables: RuleTables, grid: Grid) -> None:
        column = tables.column(grid, "what decides who may go where")
        self._tables, self._column = tables, grid[column]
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

    def parts(self, text: str) -> list[str]:
        """A comma between digits is a decimal mark only in a bound, such as 3,2+."""
        text = tidy(text)
        is_bound = (found := _BOUND.fullmatch(text)) and (found[1] or found[3])
        is_decimal = any(re.fullmatch(r"\d+,\d+", key) for key in self.holders)
        if is_bound or fold(text) in self.holders or (is_decimal and _test_of(text)):
            return [text]
        return [tidy(part) for part in re.split(r"[;|,/&\n]| and | or ", text) if fold(part)]

    def group(self, part: str, place: Place) -> str:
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
            fixes = [Fix(f"Correct it to {quote(near)}.", {"corrections": {part: near}})] * bool(
                near
            )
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
