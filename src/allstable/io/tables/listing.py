"""What every layout reduces a table to, before names and values are interpreted."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from allstable.arrays import NOBODY, Array
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.sources.table import Table, column_name
from allstable.io.values.names import fold
from allstable.text import quote, some


@dataclass
class Listing:
    """A *record* is an agent's row, or its column in a turned matrix. Cells are the table's.

    Entry i of record `record[i]` names `words[word[i]]` and stands at `cell[i]`. It has a `level`,
    or else a cell `value[i]` that holds its rank or score, or NOBODY.
    """

    table: Table
    layout: str
    header_row: int | None
    header: dict[int, str]
    owner: Array  # the cell that names each record's agent
    record: Array
    word: Array
    cell: Array
    words: list[str]
    level: Array | None = None
    value: Array | None = None
    capacity: Array | None = None  # a cell for each record
    ignored: list[int] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)  # header words on what the values mean
    about: tuple[str, str] = ("", "")  # the headers over this side's names and the other's

    def place(self, cell: int) -> str:
        return self.table.place(cell, self.header)

    def notes(self) -> list[str]:
        """The columns that were used otherwise or not at all, and the rows skipped."""
        found = []
        if (
            self.capacity is not None
            and self.layout != "turned"
            and (self.capacity != NOBODY).any()
        ):
            column = int(self.table.column[self.capacity.max()])
            found.append(f"Capacities are in {column_name(column, self.header)}.")
        if self.ignored:
            names = [
                column_name(each, self.header).removeprefix("column ") for each in self.ignored
            ]
            found.append(f"Ignored column{'s' * (len(names) > 1)} {some(names, 12)}.")
        first = (
            self.table.row[self.owner].min(initial=2**30)
            if self.header_row is None
            else self.header_row
        )
        for row in self.table.rows[self.table.rows < first][:10].tolist():
            title = quote(" ".join(self.table.in_row(row).values()))
            found.append(f"Skipped row {row + 1} as a title: {title}.")
        return found


def named_rows(
    table: Table, names: int, first_row: int, cells: Array, header: dict[int, str], log: Log
) -> tuple[Array, Array, Array]:
    """The cells that label rows, those of `cells` that lie in such a row, and the label of each."""
    labels = table.in_column(names, first_row)
    record_of_row = np.full(table.rows[-1] + 1, NOBODY)
    record_of_row[table.row[labels]] = np.arange(len(labels))
    record = record_of_row[table.row[cells]]
    for row in np.unique(table.row[cells[record == NOBODY]])[:20].tolist():
        log.problem(
            f"{table.label}, row {row + 1}: there are preferences, but no name in"
            f" {column_name(names, header)}. Fill it in, or delete the row."
        )
    return labels, cells[record != NOBODY], record[record != NOBODY]


def flagged(header: dict[int, str], wanted: Sequence[str]) -> list[int]:
    """The columns whose headers a flag names."""
    keys = set(map(fold, wanted))
    return [column for column, text in header.items() if fold(text) in keys] if keys else []


def capacity_flag(table: Table, header_row: int | None, options: SideOptions) -> int | None:
    if options.capacity_column is None:
        return None
    return table.find_column(options.capacity_column, options.flag("capacity-column"), header_row)
