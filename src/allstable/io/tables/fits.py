"""How well each shape of a table fits the other side's names."""

from itertools import compress

import numpy as np

from allstable.arrays import Mask
from allstable.io.sources.table import Table
from allstable.io.tables.cell_lists import ListParser
from allstable.io.tables.shapes import SAMPLED_COLUMNS, Shape, grid_name, sample, worded_header
from allstable.io.values import headers
from allstable.io.values.names import fold


class Fits:
    """The share of a table's first rows that each shape explains, given the other side's names."""

    def __init__(self, table: Table, others: set[str]) -> None:
        self._table, self._others, self._cells = table, others, sample(table)
        self._rows, self._columns = table.row[self._cells], table.column[self._cells]
        self._parser = ListParser(others)
        # By letters, so that splitting a file at the wrong separator explains no more of it.
        letters = [sum(map(str.isalnum, table.text(cell)[:400])) for cell in self._cells.tolist()]
        self._weights = np.maximum(letters, 1)
        self._naming = table.where(self._parser.is_mostly_known, self._cells)

    def of(self, shape: Shape) -> float:
        in_names = self._columns == shape.names
        valued = shape.valued[:SAMPLED_COLUMNS]
        top = shape.header_row
        if shape.kind == "lists":
            explained = self._naming & np.isin(self._rows, self._rows[in_names])
            top = self._top_row(explained & ~in_names)
        elif shape.kind == "matrix":
            titles = (grid_name(shape.header.get(column, ""), self._others)[1] for column in valued)
            explained = np.isin(
                self._columns, list(compress(valued, map(self._parser.knows, titles)))
            )
        else:
            rows = self._rows[self._naming & in_names]
            explained = np.isin(self._rows, rows) & np.isin(self._columns, valued)
        body = ~in_names & (self._rows > (-1 if top is None else top))
        return float(self._weights[explained & body].sum() / max(1, self._weights[body].sum()))

    def _top_row(self, naming: Mask) -> int | None:
        """The header of a table of lists: by its words, or as a first row that names nobody."""
        if (worded := worded_header(self._table)) is not None:
            return worded
        first = np.flatnonzero(np.bincount(self._rows) > 1)[:1].tolist()
        return next((row for row in first if not naming[self._rows == row].any()), None)

    def choices_precede(self, shape: Shape) -> bool:
        """Whether a column before the names holds the other side's, and is no row count."""
        for column in range(int(self._columns.min()), shape.names):
            cells = self._columns == column
            texts = [
                fold(self._table.text(cell)) for cell in self._cells[cells & self._naming].tolist()
            ]
            counts = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
            numbers_rows = len(counts) > 1 and counts == list(
                range(counts[0], counts[0] + len(texts))
            )
            if 2 * len(texts) >= cells.sum() > 0 and not (
                numbers_rows and len(texts) + 2 >= cells.sum() and _is_identifying(shape)
            ):
                return True
        return False


def _is_identifying(shape: Shape) -> bool:
    """Whether the names' column is headed as one, and repeats no name."""
    title = shape.table.text(shape.table.in_column(shape.names)[0])
    return headers.is_about_agent(title) and len(shape.roster) == len(shape.labels)
