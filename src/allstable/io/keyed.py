"""Tables with a row for each agent and perhaps a number: capacities, a master list, priorities."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from allstable.arrays import Array
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold


class Keyed(NamedTuple):
    table: Table
    header_row: int | None
    names: Array  # cells
    numeric: list[int]  # the other columns that hold numbers
    known: int  # how many names are those of agents

    @property
    def header(self) -> dict[int, str]:
        return self.table.in_row(self.header_row)

    def place(self, cell: int) -> str:
        return self.table.place(cell, self.header)

    def titled(self, hint: Callable[[str], bool]) -> list[int]:
        """The numeric columns with such a header, or else all that might be meant."""
        titles = {column: self.header.get(column, "") for column in self.numeric}
        named = [column for column, title in titles.items() if hint(title)]
        return named or [
            column for column, title in titles.items() if not headers.is_about_agent(title)
        ]


def find_keyed(tables: list[Table], roster: set[str]) -> Keyed:
    """Of these tables and their first columns, the one that names the most agents."""
    options = [
        keyed(table, column, roster) for table in tables for column in range(min(table.width, 6))
    ]
    return max(options, key=lambda each: (each.known, len(each.names) > 0, bool(each.numeric)))


def keyed(table: Table, column: int, roster: set[str]) -> Keyed:
    """Rows count from the first that has a known name or, beside its name, a number."""
    cells = table.in_column(column)
    known = table.among(roster)[cells]
    first = 0
    for first, cell in enumerate(cells[:20].tolist()):  # noqa: B007 - `first` is the result
        beside = table.in_row(table.row[cell])
        name = beside.pop(column)
        if fold(name) in roster or any(map(numbers.is_numeral, beside.values())):
            break
    else:
        first = int(len(cells) > 0 and headers.agent(table.text(cells[0])))
    names = cells[first:]
    first_row = int(table.row[names[0]]) if len(names) else int(table.rows[-1]) + 1
    above = table.rows[table.rows < first_row].tolist()
    numeric = []
    for other in range(min(table.width, 50)):
        beside_names = table.in_column(other, first_row)[:30]
        if (
            other != column
            and 2 * table.where(numbers.is_numeral, beside_names).sum() >= len(beside_names) > 0
        ):
            numeric.append(other)
    count = len(np.unique(table.word[cells[known]]))
    return Keyed(table, above[-1] if above else None, names, numeric, count)
