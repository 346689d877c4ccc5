"""The body of a table of lists, column by column."""

from functools import cached_property

import numpy as np

from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.sources.table import Table
from allstable.io.values import numbers
from allstable.io.values.names import NOTHING, no_choices
from allstable.support.arrays import Array, offsets

_SAMPLED = 30


class Columns:
    """`names` is the column of this side's names, and `others` the other side's folded names."""

    def __init__(
        self, table: Table, names: int, header_row: int | None, first_row: int, others: set[str]
    ) -> None:
        self.table, self.names, self.header_row, self.others = table, names, header_row, others
        self.header, self.parser = table.in_row(header_row), ListParser(others, no_choices(others))
        self.body = np.flatnonzero((table.row >= first_row) & ~table.among(NOTHING - others))
        self.known = table.among(others)
        column = table.column[self.body]
        self.filled = np.bincount(column, minlength=table.width)
        self._hits = np.bincount(column[self.known[self.body]], minlength=table.width)
        gaps = np.bincount(
            column[table.among(no_choices(others))[self.body]], minlength=table.width
        )
        self._said = np.maximum(self.filled - gaps, 1)

    @cached_property
    def _by_column(self) -> tuple[Array, Array]:
        narrow = np.uint16 if self.table.width < 2**16 else np.int32  # sorts in linear time
        order = np.argsort(self.table.column[self.body].astype(narrow), kind="stable")
        return self.body[order], offsets(self.filled)

    def cells(self, column: int) -> Array:
        cells, start = self._by_column
        return cells[start[column] : start[column + 1]]

    def texts(self, column: int) -> list[str]:
        """The first few."""
        return [self.table.text(cell) for cell in self.cells(column)[:_SAMPLED].tolist()]

    def title(self, column: int) -> str:
        return self.header.get(column, "")

    def holds_values(self, column: int) -> bool:
        """Numbers, or answers such as "2nd"."""
        texts = self.texts(column)
        return 2 * sum(map(numbers.is_value, texts)) >= len(texts)

    def holds_numbers(self, column: int) -> bool:
        return numbers.are_numbers(self.texts(column))

    def is_serial(self, column: int) -> bool:
        """Numbers before the names are row numbers or ids, and never choices."""
        return column < self.names != self.table.counter and self.holds_numbers(column)

    def holds_single_names(self, column: int) -> bool:
        return bool(2 * self._hits[column] >= self._said[column])

    def names_others(self, column: int) -> bool:
        """Whether most cells are the other side's names, or lists of them."""
        if self.holds_single_names(column):
            return True
        return self.parser.knows_most(self.texts(column))
