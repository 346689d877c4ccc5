"""Where the titles and the header of a table of lists end, and the agents begin."""

import difflib
from itertools import islice

from allstable.io.options import SideOptions
from allstable.io.sources.table import Table
from allstable.io.tables.cell_lists import ListParser
from allstable.io.tables.mentions import Mentions
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold

_LOOKED_AT = 200


def find_header(
    table: Table, names: int, others: set[str], mentioned: Mentions, options: SideOptions
) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of agents.

    An agent's row is one whose name the other side uses, or which names some of the other side.
    """
    if options.header_row is not None:
        return options.header_row - 1 if options.header_row else None, options.header_row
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
