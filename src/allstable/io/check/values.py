"""Numbers that could be ranks or scores."""

from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.values import meaning_in
from allstable.io.options import spelt
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.values import Values, zero_as_blank
from allstable.io.problems import Fix


def check_meaning(inquiry: Inquiry, grid: Grid) -> None:
    reading, role = inquiry.reading, grid.role
    if not (found := meaning_in(reading, role)):
        return
    values = reading.values.get(role) or reading.readers[role].values
    assert values is not None
    if reading.table(role).values or grid.recipe.values:
        _check_still_so(inquiry, grid, values, found[0])
    elif found[0] is None:
        lowest = "ranks" if (values.number < 1).sum() == 0 else "costs"
        inquiry.ask(
            "values",
            grid.table.label,
            f"its values could be ranks or scores, as {found[1]}. {spelt('values')} says which.",
            *(zero_as_blank(grid, values) if role in reading.readers else ()),
            *(
                Fix(f"In {grid.table.label} the {end} number is best.", {f"{role}.values": meaning})
                for end, meaning in (("highest", "scores"), ("lowest", lowest))
            ),
        )


def _check_still_so(inquiry: Inquiry, grid: Grid, values: Values, plainly: str | None) -> None:
    """What a saved recipe says of last year's numbers need not hold for these."""
    saved, said = inquiry.request.saved, grid.recipe.values
    table = saved.tables.get(grid.role) if saved and inquiry.changed else None
    if table is None or said is None or table.values != said:
        return
    other = "ranks" if said == "scores" else "scores"
    most = max(len(side.agents) for side in inquiry.reading.sides)
    if plainly == other or (said == "ranks" and (values.number > most).any()):
        cause = f"the recipe says {said}, but its values now look like {other}."
        fix = Fix(f"They are {other}.", {f"{grid.role}.values": other})
        inquiry.doubt("values", grid.table.label, cause, f"They are {said}.", fix)
