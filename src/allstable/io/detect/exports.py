"""Survey tools' exports, each known by its own signature."""

import re

from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold

_MOODLE = re.compile(
    r"(.+)\t\1 ?- (?:Text[eo]?|Metin)"
    r"\t\1 ?- (?:Allocation|Verteilung|Attribution|Asignación|Alocação|Dağıtım)"
)


def stacked_header(table: Table) -> dict[str, int]:
    """The fields for a header of several rows, as Qualtrics and SurveyMonkey write them."""
    rows = table.rows[:8].tolist()
    for upper_row, row, next_row in zip(rows, rows[1:], rows[2:], strict=False):
        upper, lower, below = map(table.in_row, (upper_row, row, next_row))
        corner, title = next(iter(upper.items()))
        if next(iter(below.values())).startswith('{"ImportId"'):
            return {"header_row": row + 1, "first_row": next_row + 2}
        if any(
            fold(text) == "responseid" and below.get(at, "")[:2] == "R_" != lower.get(at, "R_")[:2]
            for at, text in upper.items()
        ):  # its workbooks lack that third row
            return {"header_row": row + 1, "first_row": next_row + 1}
        spanned = [column for column in lower if column not in upper and column - 1 in lower]
        if (
            len(upper) > 1
            and (headers.is_about_agent(title) or headers.response(title) or headers.name(title))
            and fold(lower.get(corner, title)) == fold(title) != fold(below.get(corner, title))
            and any(column - 1 in upper for column in spanned)
            and not any(map(numbers.is_numeral, lower.values()))
        ):
            return {"upper_header_row": upper_row + 1, "header_row": row + 1}
    return {}


def as_moodle(table: Table, recipe: TableRecipe) -> TableRecipe:
    """Moodle's Fair Allocation gives each choice three columns: a rating, its words, and the
    outcome. The highest rating is the first choice, though they run 1, 2, 3 as ranks do."""
    header = table.in_row(top := int(table.rows[0]))
    rated = [
        at + 1
        for at, title in header.items()
        if header.get(at + 2, "").startswith(title)
        and _MOODLE.fullmatch(f"{title}\t{header.get(at + 1)}\t{header[at + 2]}")
    ]
    if not rated:
        return recipe
    beside = (at + step for at in rated for step in (1, 2))
    return recipe._but(ignored=tuple(dict.fromkeys((*recipe.ignored, *beside))))._filled(
        layout="matrix", turned=False, header_row=top + 1, choices=tuple(rated), values="scores"
    )
