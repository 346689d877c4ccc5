"""Where the titles and the header of a table end, and the agents begin."""

from collections.abc import Callable
from itertools import islice

from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.io.values.times import is_time

_LOOKED_AT = 200


def plain_header(table: Table) -> int | None:
    """The row that is the header whatever the other side is called, if one is."""
    for row in table.rows[:10].tolist():
        first, *texts = islice(table.in_row(row).values(), 20)
        titles = [text for text in texts if len(text) < 30]
        is_worded = any(map(heads_no_names, titles)) or any(map(headers.choice, titles[:7]))
        if texts and (headers.agent(first) or (is_worded and not _has_number(texts[:7]))):
            return int(row)
        if len(texts) > 1 and len(below := list(table.in_row(row + 1).values())) > 1:
            if is_time(below[0]) and headers.time(first):
                return int(row)
            if not headers.agent(below[0]):
                break
    rows = [row for row in table.rows[:8].tolist() if len(table.in_row(row)) > 1]
    if len(rows) < 3 or any(map(numbers.is_value, islice(table.in_row(rows[0]).values(), 20))):
        return None
    starts = (text for row in rows[1:] for text in islice(table.in_row(row).values(), 2))
    return rows[0] if all(map(numbers.is_numeral, starts)) else None


def heads_no_names(title: str) -> bool:
    is_choice = headers.is_numbered_choice(headers.grid_name(title)[1])
    return is_choice or headers.is_capacity(title) or fold(title) in ("rank", "score", "points")


def find_header(
    table: Table,
    names: int,
    has_data: Callable[[list[str]], bool],
    is_agent: Callable[[str, list[str]], bool],
) -> tuple[int | None, int]:
    """The widest row above the first agent's, if there is one, and that agent's row.

    An agent's row is told by the texts beside its name, or by its name with them.
    """
    widths: dict[int, int] = {}
    plain: list[int] = []
    for row in table.rows[:_LOOKED_AT].tolist():
        cells = table.in_row(row)
        name = cells.pop(names, "")
        texts = list(cells.values())
        is_data = has_data(texts[:50])
        is_new = len(texts) > max(widths.values(), default=0) or not (plain or is_data)
        if is_new and (texts or table.width == 1) and _is_header(table, row, names, is_data):
            plain = [row]
        elif is_data or (name and is_agent(name, texts)):
            break
        widths[row] = len(texts)
    else:
        row += 1
    return max(plain or widths, key=widths.__getitem__, default=None), row


def _is_header(table: Table, row: int, names: int, is_data: bool) -> bool:
    """Whether a row is the header even if it seems to be an agent's."""
    cells = table.in_row(row)
    name = cells.pop(names, "")
    if headers.agent(name) or numbers.is_numeral(name):
        return headers.agent(name)
    over_numbers = _over_numbers(table, row)
    if over_numbers - {names}:  # as in `Élève, Projet, Rang`
        return True
    counted = [headers.numbered(text)[1] for text in cells.values()]
    if cells and counted in (list(range(len(counted))), list(range(1, len(counted) + 1))):
        return not name or bool(over_numbers) or not is_data  # as in `Élève, 1, 2, 3`
    return not is_data and any(map(headers.choice, islice(cells.values(), 50)))


def _over_numbers(table: Table, row: int) -> set[int]:
    """The columns that have a word in this row, and numbers further down."""
    rows = table.rows[:_LOOKED_AT]
    last = list(map(table.in_row, rows[rows > row][-5:].tolist()))
    return {
        at
        for at, text in islice(table.in_row(row).items(), 50)
        if (below := [each[at] for each in last if at in each])
        and all(map(numbers.is_numeral, below))
        and not numbers.is_value(text)
    }


def nameless_header(table: Table, layout: str | None) -> int:
    """The number of the header's row in a table without names, or 0."""
    top, last = table.rows[[0, -1]].tolist()
    has_corner = min(table.in_row(top)) > min(table.in_row(last)) and layout != "matrix"
    is_header = has_corner or _over_numbers(table, top) or plain_header(table) == top
    return top + 1 if is_header and last > top else 0


def _has_number(texts: list[str]) -> bool:
    return any(map(numbers.is_numeral, texts))
