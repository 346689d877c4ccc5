"""Shapes that name each other's agents: one for each side, or one for a group."""

from functools import cache
from itertools import product
from typing import NamedTuple

from allstable.io.detect.evidence import (
    PLAUSIBLE,
    POSSIBLE,
    Candidate,
    Evidence,
    Fits,
    as_good,
    likeliest,
)
from allstable.io.detect.shapes import Shape, shapes
from allstable.io.options import SIDES
from allstable.io.parse.layouts.mentions import known_texts
from allstable.io.problems import Fix, Refusal, refusal
from allstable.io.recipe.fields import Recipe, TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.support.text import quote

_CATEGORY = 0.3  # what remains of a fit whose names look like a category
_TRACE = 0.001  # so that one side with no choices does not hide how the other fits


class Pairing(NamedTuple):
    left: Shape
    right: Shape
    fit: float
    left_fit: float
    right_fit: float
    far_fetched: bool  # the right side's choices stand before its names


def group_shapes(tables: list[Table], recipe: Recipe) -> list[Shape]:
    """The likeliest, and then any rival that takes the same cells for a matrix or for lists."""
    found, fixed = [], recipe.tables["left"]
    for shape in shapes(tables, fixed, "left", tables):
        table = shape.table
        # A matrix reads either way, so its rows are those who rank unless that is denied.
        if (shape.kind == "turned") == bool(fixed.turned and not table.turned):
            fits = Fits(table, known_texts(table, fixed, shape.roster, recipe.corrections))
            title = table.in_row(table.rows[0]).get(shape.names, "")
            chooses = headers.names_the_chooser(title) if shape.kind == "lists" else 0
            evidence = Evidence(0, chooses, table.split_rows, fits.names_first(shape))
            found.append(Candidate((shape,), fits.of(shape), evidence))
    best = [each.shapes[0] for each in as_good(likeliest(found, PLAUSIBLE))]
    return best[:1] + [each for each in best if each.kind != best[0].kind][:1]


def best_pairings(
    lefts: list[Table], rights: list[Table], recipe: Recipe, with_places: set[str]
) -> list[Pairing]:
    """Where both lists are one workbook's sheets, the earlier sheet is the left side.

    `with_places` holds the folded words of the right side's capacities.
    """
    found = _pairings(lefts, rights, recipe, with_places)
    if any(recipe.tables[side].layout for side in SIDES):
        free = recipe.with_fields({f"{side}.layout": None for side in SIDES})
        _check_layouts_fit(found, _pairings(lefts, rights, free, with_places), recipe)
    _check_sheets(list(found.values()))
    obeying = max((each.evidence.obeys for each in found), default=0)
    near = likeliest([each for each in found if each.evidence.obeys == obeying], PLAUSIBLE)
    ways = [(_lists_in(each), _crosswise(each)) for each in near]
    least = dict(sorted(ways, key=lambda each: each[1], reverse=True))
    upright = [each for each, way in zip(near, ways, strict=True) if least[way[0]] == way[1]]
    best = [found[each] for each in as_good(upright)]
    best = [each for each in best if not any(_has_more_gaps(each, other) for other in best)]
    return sorted(best, key=lambda each: each.far_fetched)


def _lists_in(candidate: Candidate) -> object:
    """Candidates that agree in this differ just in which way round their matrices are read."""
    return tuple(shape.kind == "lists" and shape for shape in candidate.shapes)


def _crosswise(candidate: Candidate) -> tuple[int, bool]:
    """A matrix spans the other side, and the left file's rows are left agents."""
    left, right = candidate.shapes
    return left.mismatch(right.roster) + right.mismatch(left.roster), left.kind == "turned"


def _has_more_gaps(one: Pairing, other: Pairing) -> bool:
    is_alike = (one.left.names, one.right.names) == (other.left.names, other.right.names)
    gaps, fewer = (each.left.has_gaps + each.right.has_gaps for each in (one, other))
    return is_alike and gaps > fewer


def _check_sheets(found: list[Pairing]) -> None:
    pairs = list(dict.fromkeys((each.left.table.sheet, each.right.table.sheet) for each in found))
    if len(pairs) < 2:
        return
    fixes, stack = [], " + ".join(str(left) for left, _ in pairs)
    if len({right for _, right in pairs}) == 1:
        fixes.append(Fix(f"The left side is on {quote(stack)}.", {"left.sheet": stack}))
    for pair in pairs:
        sheets = {f"{side}.sheet": name for side, name in zip(SIDES, pair, strict=True) if name}
        fixes.append(Fix(f"The sides are on {' and '.join(map(quote, sheets.values()))}.", sheets))
    is_one_left = len({left for left, _ in pairs}) == 1
    label = (found[0].right if is_one_left else found[0].left).table.label._replace(sheet=None)
    cause = "its sheets could be taken for the sides in several ways."
    raise refusal("ambiguous", label, cause, *fixes)


def _check_layouts_fit(
    flagged: dict[Candidate, Pairing], free: dict[Candidate, Pairing], recipe: Recipe
) -> None:
    """Refuse a layout that explains far less of a file than another would."""
    best = max(free, key=lambda each: each.fit, default=None)
    if best and all(each.fit < best.fit * POSSIBLE for each in flagged):
        for shape, side in zip(best.shapes, SIDES, strict=True):
            layout = recipe.tables[side].layout
            if layout and (layout == "matrix") == (shape.kind == "lists"):
                raise wrong_layout(shape.table, side, layout)


def wrong_layout(table: Table, role: str, layout: str) -> Refusal:
    fix = Fix(f"Leave the layout of {table.label} to be found.", {f"{role}.layout": None})
    return refusal("flag", table.label, f"it does not fit the layout {layout}.", fix)


def _pairings(
    lefts: list[Table], rights: list[Table], recipe: Recipe, with_places: set[str]
) -> dict[Candidate, Pairing]:
    """Those that are possible beside the one that fits best."""
    fixed = [recipe.tables[side] for side in SIDES]

    @cache
    def fits(table: Table, side: int, other: Shape) -> Fits:
        return Fits(table, known_texts(table, fixed[side], other.roster, recipe.corrections))

    left_shapes = shapes(lefts, fixed[0], "left", rights)
    right_shapes = shapes(rights, fixed[1], "right", lefts)
    right_shapes = [each for each in right_shapes if _has_places(each, with_places)] or right_shapes
    left_fits = {
        (left, right): fits(left.table, 0, right).of(left)
        for left, right in product(left_shapes, right_shapes)
        if _may_pair(left, right, lefts, rights, bool(fixed[0].layout))
    }
    found, least = {}, 0.0
    for (left, right), left_fit in sorted(left_fits.items(), key=lambda each: -each[1]):
        if (left_fit + _TRACE) * (1 + _TRACE) < least:
            break
        right_fit = fits(right.table, 1, left).of(right)
        fit = (left_fit + _TRACE) * (right_fit + _TRACE)
        fit *= _CATEGORY ** (left.is_category + right.is_category)
        least = max(least, fit * POSSIBLE)
        if left_fit + right_fit and fit >= least:
            is_usual = fits(right.table, 1, left).names_first(right)
            evidence = Evidence(
                obeys=_obeys(left, fixed[0]) + _obeys(right, fixed[1]),
                split_rows=left.table.split_rows + right.table.split_rows,
                # The right side's table of pairs may be either way round.
                names_first=2 * fits(left.table, 0, right).names_first(left)
                + (is_usual or _may_be_pairs(right)),
            )
            pairing = Pairing(left, right, fit, left_fit, right_fit, not is_usual)
            found[left, right] = Candidate((left, right), fit, evidence), pairing
    return dict(found[each] for each in left_fits if each in found and found[each][0].fit >= least)


def _obeys(shape: Shape, fixed: TableRecipe) -> bool:
    return not fixed.turned or shape.is_turned


def _has_places(shape: Shape, with_places: set[str]) -> bool:
    """Whether the capacities name most of these agents, a header or a total aside."""
    return 2 * len(shape.roster & with_places) + 1 >= len(shape.roster) and bool(with_places)


def _may_pair(
    left: Shape, right: Shape, lefts: list[Table], rights: list[Table], is_laid_out: bool
) -> bool:
    first, second = left.table.source, right.table.source
    if second in first.parts or (lefts is rights and lefts.index(first) >= lefts.index(second)):
        return False
    if first is second and first.sheet and len(lefts + rights) > 2:
        return False
    # A header of numbered choices that both share is no side's names.
    return is_laid_out or not (left.is_headed_as_choices and right.is_headed_as_choices)


def _may_be_pairs(shape: Shape) -> bool:
    narrow = shape.kind == "lists" and shape.names == 1 and shape.table.width <= 4
    return narrow and 3 * len(shape.roster) <= 2 * len(shape.labels) + 1
