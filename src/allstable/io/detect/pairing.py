"""Choose a shape for each side, together: the pair in which each best names the other's agents."""

from collections.abc import Callable
from functools import cache
from itertools import product
from typing import NamedTuple

from allstable.io.detect.fits import Fits
from allstable.io.detect.shapes import Shape, shapes
from allstable.io.options import SIDES
from allstable.io.parse.layouts.mentions import known_texts
from allstable.io.problems import Fix, Refusal, refusal
from allstable.io.recipe.fields import Recipe, TableRecipe
from allstable.io.sources.table import Table
from allstable.support.text import quote

_POSSIBLE, _PLAUSIBLE, _AS_GOOD = 0.25, 0.6, 0.98  # as shares of the best fit
_CATEGORY = 0.3  # what remains of a fit whose names look like a category
_TRACE = 0.001  # so that one side with no choices does not hide how the other fits


class Pairing(NamedTuple):
    left: Shape
    right: Shape
    fit: float
    left_fit: float
    right_fit: float
    left_unusual: bool  # choices stand before the names
    right_unusual: bool


def best_pairings(
    lefts: list[Table], rights: list[Table], recipe: Recipe, with_places: set[str]
) -> list[Pairing]:
    """Where both lists are one workbook's sheets, the earlier sheet is the left side.

    `with_places` holds the folded words of the right side's capacities.
    """
    fixed = [recipe.tables[side] for side in SIDES]
    found = _pairings(lefts, rights, fixed, recipe, with_places)
    if any(side.layout for side in fixed):
        free = _pairings(
            lefts, rights, [side._but(layout=None) for side in fixed], recipe, with_places
        )
        _check_layouts_fit(found, free, fixed)
    if not found:
        return []
    best = max(found, key=lambda each: each.fit)
    if len(sheets := {_sheets(each): 0 for each in found if each.fit > best.fit * _POSSIBLE}) > 1:
        stack = " + ".join(str(each[0]) for each in sheets)
        raise refusal(
            "ambiguous",
            best.left.table.label._replace(sheet=None),
            "more than two of its sheets could hold the two sides.",
            *(
                [Fix(f"The left side is on {quote(stack)}.", {"left.sheet": stack})]
                if len({each[1] for each in sheets}) == 1
                else []
            ),
            *(
                Fix(
                    f"The sides are on {' and '.join(map(quote, filter(None, pair)))}.",
                    {f"{side}.sheet": name for side, name in zip(SIDES, pair, strict=True) if name},
                )
                for pair in sheets
            ),
        )
    near = [each for each in found if each.fit >= best.fit * _POSSIBLE]

    def keep_least(
        key: Callable[[Pairing], int], among: Callable[[Pairing], object] = lambda _: 0
    ) -> None:
        keys = [(among(each), key(each)) for each in near]
        least = {kind: min(value for other, value in keys if other == kind) for kind, _ in keys}
        near[:] = [
            each for each, (kind, value) in zip(near, keys, strict=True) if value == least[kind]
        ]

    def lists_of(each: Pairing) -> object:
        return tuple(shape.kind == "lists" and shape for shape in (each.left, each.right))

    def keep_within(share: float) -> None:
        best_fit = max(each.fit for each in near)
        near[:] = [each for each in near if each.fit >= best_fit * share]

    keep_least(lambda each: sum(not _obeys(*both) for both in zip(each[:2], fixed, strict=True)))
    keep_within(_PLAUSIBLE)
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
    keep_within(_AS_GOOD)
    keep_least(
        lambda each: each.left.has_gaps + each.right.has_gaps,
        lambda each: (each.left.names, each.right.names),
    )
    return sorted(near, key=lambda each: (each.right_unusual, -each.fit))


def _obeys(shape: Shape, fixed: TableRecipe) -> bool:
    return not fixed.turned or shape.kind == "turned" or shape.table.turned


def _check_layouts_fit(
    flagged: list[Pairing], free: list[Pairing], fixed: list[TableRecipe]
) -> None:
    """Refuse a layout that explains far less of a file than another would."""
    best = max(free, key=lambda each: each.fit, default=None)
    if best and max((each.fit for each in flagged), default=0) < best.fit * _POSSIBLE:
        for shape, role, side in zip((best.left, best.right), SIDES, fixed, strict=True):
            if side.layout and (side.layout == "matrix") == (shape.kind == "lists"):
                raise wrong_layout(shape.table, role, side.layout)


def wrong_layout(table: Table, role: str, layout: str) -> Refusal:
    fix = Fix(f"Leave the layout of {table.label} to be found.", {f"{role}.layout": None})
    return refusal("flag", table.label, f"it does not fit the layout {layout}.", fix)


def _pairings(
    lefts: list[Table],
    rights: list[Table],
    fixed: list[TableRecipe],
    recipe: Recipe,
    with_places: set[str],
) -> list[Pairing]:
    @cache
    def fits(table: Table, side: int, other: Shape) -> Fits:
        return Fits(table, known_texts(table, fixed[side], other.roster, recipe.corrections))

    left_shapes = shapes(lefts, fixed[0], "left", rights)
    right_shapes = shapes(rights, fixed[1], "right", lefts)
    fitting = [each for each in right_shapes if _has_places(each, with_places)]
    right_shapes = fitting or right_shapes
    pairs = [
        (fits(left.table, 0, right).of(left), left, right)
        for left, right in product(left_shapes, right_shapes)
        if _may_pair(left, right, lefts, rights, bool(fixed[0].layout))
    ]
    found, best = {}, 0.0
    for at, (left_fit, left, right) in sorted(enumerate(pairs), key=lambda each: -each[1][0]):
        if (left_fit + _TRACE) * (1 + _TRACE) < best * _POSSIBLE:
            break
        left_fits, right_fits = fits(left.table, 0, right), fits(right.table, 1, left)
        right_fit = right_fits.of(right)
        fit = (left_fit + _TRACE) * (right_fit + _TRACE)
        best = max(best, fit := fit * _CATEGORY ** (left.is_category + right.is_category))
        if left_fit + right_fit and fit >= best * _POSSIBLE:
            unusual = left_fits.choices_precede(left), right_fits.choices_precede(right)
            found[at] = Pairing(left, right, fit, left_fit, right_fit, *unusual)
    return [found[at] for at in sorted(found)]


def _has_places(shape: Shape, with_places: set[str]) -> bool:
    """Whether the capacities name most of these agents, a header or a total aside."""
    return 2 * len(shape.roster & with_places) + 1 >= len(shape.roster) and bool(with_places)


def _may_pair(
    left: Shape, right: Shape, lefts: list[Table], rights: list[Table], is_laid_out: bool
) -> bool:
    if lefts is rights and lefts.index(left.table.source) >= lefts.index(right.table.source):
        return False
    if right.table.source in left.table.source.parts:
        return False
    if left.table.source is right.table.source and left.table.sheet and len(lefts + rights) > 2:
        return False
    # A header of numbered choices that both share is no side's names.
    return is_laid_out or not (left.is_headed_as_choices and right.is_headed_as_choices)


def _may_be_pairs(shape: Shape) -> bool:
    narrow = shape.kind == "lists" and shape.names == 1 and shape.table.width <= 4
    return narrow and 3 * len(shape.roster) <= 2 * len(shape.labels) + 1


def _sheets(pairing: Pairing) -> tuple[str | None, str | None]:
    return pairing.left.table.sheet, pairing.right.table.sheet
