"""Where the titles and the header of a table end, and the agents begin."""

import difflib
import re
from itertools import islice

from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.mentions import Mentions
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.io.values.times import is_time

_LOOKED_AT = 200
_MOODLE = re.compile(
    r"(.+)\t\1 ?- (?:Text[eo]?|Metin)"
    r"\t\1 ?- (?:Allocation|Verteilung|Attribution|Asignación|Alocação|Dağıtım)"
)


def worded_header(table: Table) -> int | None:
    """The row that is a header by its words alone, if one is."""
    for row in table.rows[:10].tolist():
        first, *texts = islice(table.in_row(row).values(), 20)
        described = any(
            heads_no_names(text) or (headers.choice(text) and at < 7)
            for at, text in enumerate(texts)
            if len(text) < 30
        )
        if texts and (
            headers.agent(first) or (described and not any(map(numbers.is_numeral, texts[:7])))
        ):
            return int(row)
        if len(texts) > 1 and len(below := table.in_row(row + 1)) > 1:
            if is_time(next(iter(below.values()))) and headers.time(first):
                return int(row)
            if not headers.agent(next(iter(below.values()))):
                break
    return None


def header_over_numbers(table: Table) -> int | None:
    """The first row of several cells, if it is all words and the next rows begin with numbers."""
    rows = [row for row in table.rows[:8].tolist() if len(table.in_row(row)) > 1]
    if len(rows) < 3 or any(map(numbers.is_value, islice(table.in_row(rows[0]).values(), 20))):
        return None
    below = (text for row in rows[1:] for text in islice(table.in_row(row).values(), 2))
    return rows[0] if all(map(numbers.is_numeral, below)) else None


def heads_no_names(title: str) -> bool:
    return (
        headers.is_numbered_choice(headers.grid_name(title)[1])
        or headers.is_capacity(title)
        or fold(title) in ("rank", "score", "points")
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


def nameless_header(table: Table, layout: str | None) -> int:
    """The number of the header's row in a table without names, or 0."""
    first, last = (table.in_row(row) for row in table.rows[[0, -1]].tolist())
    over_numbers = any(
        numbers.is_value(last.get(at, "?")) and not numbers.is_value(text)
        for at, text in first.items()
    )
    has_corner = min(first) > min(last) and layout != "matrix"
    is_header = has_corner or over_numbers or worded_header(table) == table.rows[0]
    return int(table.rows[0]) + 1 if is_header and len(table.rows) > 1 else 0


def find_header(
    table: Table, names: int, others: set[str], mentioned: Mentions
) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of agents.

    An agent's row is one whose name the other side uses, or which names some of the other side.
    """
    parser, rows = ListParser(others), table.rows[:_LOOKED_AT].tolist()
    widths: dict[int, int] = {}
    worded: list[int] = []
    for row in rows:
        cells = table.in_row(row)
        name = cells.pop(names, "")
        texts = list(cells.values())
        listed = [any(map(parser.knows, parser.parse(text[:500])[0])) for text in texts[:50]]
        fresh = len(texts) > max(widths.values(), default=0) or not (worded or any(listed))
        if fresh and texts and _is_header(table, rows, names, name, cells, listed):
            worded = [row]
        elif any(listed) or (name and (mentioned(name) or _misspelt(texts, others))):
            break
        widths[row] = len(texts)
    else:
        row = rows[-1] + 1
    # A title has fewer cells than the header, and so has an agent with an empty list.
    header = max(worded or widths, key=widths.__getitem__, default=None)
    return (None, row) if header is None or widths[header] == 0 else (header, header + 1)


def _is_header(
    table: Table, rows: list[int], names: int, name: str, cells: dict[int, str], listed: list[bool]
) -> bool:
    """Whether a row is the header even if it seems to name agents."""
    if headers.agent(name):
        return True
    if numbers.is_numeral(name):
        return False
    last = [table.in_row(row) for row in rows[max(1, len(rows) - 5) :]]
    over_numbers = [
        column
        for column, text in [(names, name), *islice(cells.items(), 50)]
        if not numbers.is_value(text)
        and (below := [row[column] for row in last if column in row])
        and all(map(numbers.is_numeral, below))
    ]
    if any(column != names for column in over_numbers):  # as in `Élève, Projet, Rang`
        return True
    counted = [headers.numbered(text)[1] for text in cells.values()]
    if counted in (list(range(len(counted))), list(range(1, len(counted) + 1))):
        return not name or bool(over_numbers) or not any(listed)  # as in `Élève, 1, 2, 3`
    return not any(listed) and any(map(headers.choice, islice(cells.values(), 50)))


def _misspelt(texts: list[str], others: set[str]) -> bool:
    return any(is_near(text, others) for text in texts[:5])


def is_near(text: str, names: set[str]) -> bool:
    """Whether a text looks like a slip for one of the names. Numbered texts all look alike."""
    if any(map(str.isdigit, text)) or len(text) > 200:
        return False
    return bool(difflib.get_close_matches(fold(text), list(islice(names, 5_000)), 1, 0.8))
