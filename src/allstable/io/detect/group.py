"""One table whose rows list each other: the shapes that best name their own agents."""

from allstable.io.detect.fits import Fits
from allstable.io.detect.shapes import Shape, shapes
from allstable.io.detect.side import side_recipe
from allstable.io.options import spelt
from allstable.io.parse.layouts.mentions import known_texts
from allstable.io.problems import refusal
from allstable.io.recipe.fields import TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers

_PLAUSIBLE, _AS_GOOD = 0.6, 0.98  # as shares of the best fit


def group_recipes(tables: list[Table], fixed: TableRecipe, request: Request) -> list[TableRecipe]:
    """The likeliest, and then any rival that takes the same cells for a matrix or for lists."""
    options: list[tuple[float, tuple[int, bool, int], Shape]] = []
    for shape in shapes(tables, fixed, "left", tables):
        # A matrix reads either way, so its rows are those who rank unless that is denied.
        if (shape.kind == "turned") == bool(fixed.turned and not shape.table.turned):
            known = known_texts(shape.table, fixed, shape.roster, request.fixed.corrections)
            fits = Fits(shape.table, known)
            title = shape.table.in_row(shape.table.rows[0]).get(shape.names, "")
            headed = headers.names_the_chooser(title) if shape.kind == "lists" else 0
            merit = headed, not fits.choices_precede(shape), shape.table.split_rows
            options.append((fits.of(shape), merit, shape))
    if not (best_fit := max((fit for fit, _, _ in options), default=0)):
        raise refusal(
            "no-fit",
            tables[0].label,
            "its choices do not name its own members. Check that each is called the same in both,"
            f" or say where the names are with {spelt('id_column')}.",
        )
    options = [each for each in options if each[0] >= _PLAUSIBLE * best_fit]
    fit, merit, best = max(options, key=lambda each: (each[1], each[0]))
    rivals = [
        shape
        for its_fit, its_merit, shape in options
        if its_merit == merit and its_fit >= _AS_GOOD * fit and shape.kind != best.kind
    ]
    return [
        side_recipe(shape, "left", shape.roster, shape.mentions(shape.roster), request)
        for shape in (best, *rivals[:1])
    ]
