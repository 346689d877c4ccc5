"""Choose a shape for each side, together: the pair in which each best names the other's agents."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from allstable.errors import InputError
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.sources.table import Table
from allstable.io.tables.fits import Fits
from allstable.io.tables.shapes import Shape, shapes
from allstable.io.tables.side_reader import SideReader
from allstable.io.values.names import fold
from allstable.model.side import Side, same_market
from allstable.text import quote, some

Options = tuple[SideOptions, SideOptions]

_PLAUSIBLE, _AS_GOOD = 0.6, 0.98  # as shares of the best fit
_TRACE = 0.001  # so that one side with no choices does not hide how the other fits


class _Pairing(NamedTuple):
    left: Shape
    right: Shape
    fit: float
    left_unusual: bool  # choices stand before the names
    right_unusual: bool


class Sides(NamedTuple):
    left: Side
    right: Side
    tables: tuple[Table, ...]


def read_tables(lefts: list[Table], rights: list[Table], options: Options, log: Log) -> Sides:
    """Where both lists are one workbook's sheets, the earlier sheet is the left side."""
    pairings = _best_pairings(lefts, rights, options)
    attempts = [_Attempt(pairing, options) for pairing in pairings[:6]]
    attempts = [each for each in attempts if each.heeds_headers] or attempts
    first = attempts[0]
    if not all(each.log.problems for each in attempts):
        for other in attempts[1:]:
            if other.is_rival_of(first):
                raise _ambiguity(first.pairing, other.pairing, options)
    log.notes += first.log.notes
    log.warnings += first.log.warnings
    log.problems += first.log.problems
    log.advice |= first.log.advice
    return Sides(*first.sides, (first.pairing.left.table, first.pairing.right.table))


class _Attempt:
    def __init__(self, pairing: _Pairing, options: Options) -> None:
        self.pairing, self.log = pairing, Log()
        left = SideReader(pairing.left, pairing.right, pairing.right.roster, options[0], self.log)
        right = SideReader(pairing.right, pairing.left, pairing.left.roster, options[1], self.log)
        for one, other in ((left, right), (right, left)):
            _check_shared_flags(one, other, self.log)
        self.sides = left.side(right.agents), right.side(left.agents)
        (own, _), (right_own, right_other) = (
            map(fold, each.listing.about) for each in (left, right)
        )
        # In the right side's pairs, the left side's header stands over the left agents.
        self.heeds_headers = (
            right.listing.layout == "pairs" and right_own != own == right_other != ""
        )
        self.unlisted = np.count_nonzero(
            np.bincount(self.sides[0].lists.choices, minlength=len(right.agents)) == 0
        )

    def is_rival_of(self, first: "_Attempt") -> bool:
        """A faulty reading counts too, as the file may hold a slip, unless it is far-fetched."""
        far_fetched = self.pairing.right_unusual and self.unlisted >= first.unlisted
        if self.log.problems or first.log.problems:
            return not (self.log.problems and far_fetched)
        return not same_market(self.sides, first.sides)


def _check_shared_flags(one: SideReader, other: SideReader, log: Log) -> None:
    """A flag for both sides must not overrule what one file plainly is."""
    options, label = one.options, one.shape.table.label
    if "values" in options.shared and options.values and one.values and other.values:
        plainly = one.values.guess
        if plainly not in (None, "either", options.values, other.values.guess):
            log.problem(
                f"{label} plainly holds {plainly}, but --values {options.values} is for both"
                f" sides. Pass {other.options.flag('values')} {options.values} for the other file"
                f" alone, or {options.flag('values')} to say what this one holds."
            )
    found = one.listing.layout
    if options.layout == "columns" and found == "cell":
        log.problem(_wrong_layout(label, options))
    if options.layout == "cell" and len(set(one.shape.table.column[one.listing.cell].tolist())) > 1:
        log.problem(_wrong_layout(label, options))


def _wrong_layout(label: str, options: SideOptions) -> str:
    return (
        f"{label} does not fit the layout {options.layout}. Leave the flag out, or give each side"
        " its own with --left-layout and --right-layout."
    )


def _best_pairings(lefts: list[Table], rights: list[Table], options: Options) -> list[_Pairing]:
    found = _pairings(lefts, rights, options)
    if any(side.layout for side in options):
        _check_layouts_fit(found, lefts, rights, options)
    if not found:
        raise _no_fit(lefts, rights)
    best = max(found, key=lambda each: each.fit)
    for rival in found:
        if rival.fit > best.fit / 4 and _sheets(rival) != _sheets(best):
            raise _ambiguity(best, rival, options)
    near = [each for each in found if each.fit >= best.fit * _PLAUSIBLE]

    def keep_least(
        key: Callable[[_Pairing], int], among: Callable[[_Pairing], object] = lambda _: 0
    ) -> None:
        keys = [(among(each), key(each)) for each in near]
        least = {kind: min(value for other, value in keys if other == kind) for kind, _ in keys}
        near[:] = [
            each for each, (kind, value) in zip(near, keys, strict=True) if value == least[kind]
        ]

    def lists_of(each: _Pairing) -> object:
        return tuple(shape.kind == "lists" and shape for shape in (each.left, each.right))

    # Numbers as names fit in many ways. The right separator splits the most rows. A name comes
    # before its choices, though the right side's table of pairs may be either way round.
    keep_least(lambda each: -each.left.table.split_rows - each.right.table.split_rows, _sheets)
    keep_least(lambda each: each.left_unusual)
    keep_least(lambda each: each.right_unusual and not _may_be_pairs(each.right))
    # A matrix spans the other side, and the left file's rows are left agents.
    keep_least(
        lambda each: each.left.mismatch(each.right.roster) + each.right.mismatch(each.left.roster),
        lists_of,
    )
    keep_least(lambda each: each.left.kind == "turned", lambda each: each.left.kind == "lists")
    best_fit = max(each.fit for each in near)
    near[:] = [each for each in near if each.fit >= best_fit * _AS_GOOD]
    return sorted(near, key=lambda each: (each.right_unusual, -each.fit))


def _check_layouts_fit(
    flagged: list[_Pairing], lefts: list[Table], rights: list[Table], options: Options
) -> None:
    """Refuse a layout that explains far less of a file than another would."""
    free = _pairings(
        lefts, rights, (replace(options[0], layout=None), replace(options[1], layout=None))
    )
    best = max(free, key=lambda each: each.fit, default=None)
    if best and max((each.fit for each in flagged), default=0) < best.fit / 4:
        for shape, side in zip((best.left, best.right), options, strict=True):
            if side.layout and (side.layout == "matrix") == (shape.kind == "lists"):
                raise InputError(_wrong_layout(shape.table.label, side))


def _pairings(lefts: list[Table], rights: list[Table], options: Options) -> list[_Pairing]:
    fits = cache(lambda table, other: Fits(table, other.roster))
    left_shapes, right_shapes = (
        [shape for table in tables for shape in shapes(table, side)]
        for tables, side in zip((lefts, rights), options, strict=True)
    )
    found = []
    for left, right in product(left_shapes, right_shapes):
        if lefts is rights and lefts.index(left.table) >= lefts.index(right.table):
            continue
        if left.table is right.table and left.table.sheet:
            continue
        if left.is_headed_as_choices and right.is_headed_as_choices and not options[0].layout:
            continue  # they share a header, which is no side's names
        left_fits, right_fits = fits(left.table, right), fits(right.table, left)
        both = left_fits.of(left), right_fits.of(right)
        if sum(both):
            unusual = left_fits.choices_precede(left), right_fits.choices_precede(right)
            fit = (both[0] + _TRACE) * (both[1] + _TRACE)
            found.append(_Pairing(left, right, fit, *unusual))
    return found


def _may_be_pairs(shape: Shape) -> bool:
    narrow = shape.kind == "lists" and shape.names == 1 and shape.table.width <= 4
    return narrow and 3 * len(shape.roster) <= 2 * len(shape.labels) + 1


def _sheets(pairing: _Pairing) -> tuple[str, str]:
    return pairing.left.table.sheet, pairing.right.table.sheet


def _no_fit(lefts: list[Table], rights: list[Table]) -> InputError:
    starts = [
        some(list(table.in_row(table.rows[:2][-1]).values()), 4) for table in (lefts[0], rights[-1])
    ]
    return InputError(
        f"{lefts[0].label} and {rights[-1].label} do not name each other's agents. One has the row"
        f" {quote(starts[0])} and the other {quote(starts[1])}. Check that both call each agent the"
        " same, or say where the names are with --left-id-column and --right-id-column."
    )


def _ambiguity(one: _Pairing, other: _Pairing, options: Options) -> InputError:
    a, b, side = (one.left, other.left, options[0])
    if a is b or (_sheets(one)[0] == _sheets(other)[0] and _sheets(one) != _sheets(other)):
        a, b, side = (one.right, other.right, options[1])
    if a.table.sheet != b.table.sheet:
        cause = f"this sheet and {quote(b.table.sheet)} could both hold the {side.side} side"
        way_out = "Name the sheets with --left-sheet and --right-sheet."
    elif a.table is not b.table:
        cause = (
            f"its cells could be split at {quote(a.table.separator)} or {quote(b.table.separator)}"
        )
        way_out = f"Put a first line such as sep={a.table.separator} into the file."
    elif (a.kind == "lists") != (b.kind == "lists"):
        cause = "its numbers could be names of agents, or the ranks or scores of a matrix"
        way_out = f"Pass --layout, or {side.flag('layout')}, with columns, pairs or matrix."
    elif a.kind != b.kind:
        cause = "its rows and its columns have the same names, so either could be the one who ranks"
        way_out = (
            f"Pass {side.flag('orientation')} rows if each row holds a {side.side} agent's"
            f" preferences, or {side.flag('orientation')} columns if each column does."
        )
    else:
        cause = f"column {a.names + 1} and column {b.names + 1} could both name the agents"
        way_out = f"Choose one with {side.flag('id-column')}."
    return InputError(f"{a.table.label}: {cause}. {way_out}")
