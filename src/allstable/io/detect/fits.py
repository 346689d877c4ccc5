"""How well each shape of a table fits the other side's names."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from allstable.io.detect.shapes import SAMPLED_COLUMNS, Shape, sample
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.support.arrays import Array, Mask

_NAME = 4  # letters


class Fits:
    """The share of a table's first rows that each shape explains, given the other side's names."""

    def __init__(self, table: Table, others: set[str]) -> None:
        self._table, self._others, self._cells = table, others, sample(table)
        self._rows, self._columns = table.row[self._cells], table.column[self._cells]
        self._parser = ListParser(others)
        self._naming = table.where(self._parser.is_mostly_known, self._cells)
        # A long list counts for more than a name, so a wrong separator explains no more of a file.
        letters = [sum(map(str.isalnum, table.text(cell)[:400])) for cell in self._cells.tolist()]
        self._weights = np.where(
            self._naming, np.maximum(letters, _NAME), np.clip(letters, _NAME, 2 * _NAME)
        )

    def of(self, shape: Shape) -> float:
        in_names = self._columns == shape.names
        in_names |= _among(self._columns, self._table.joined)
        valued = shape.valued[:SAMPLED_COLUMNS]
        top = shape.top
        if shape.kind == "lists":
            explained = self._naming & _among(self._rows, self._rows[in_names])
            if top is None and shape.recipe.header_row is None:
                top = self._top_row(explained & ~in_names)
        elif shape.header_row is None:
            explained = _among(self._columns, valued)
        elif shape.kind == "matrix":
            titles = (
                shape.header.get(at, "").removeprefix(shape.recipe.prefix or "") for at in valued
            )
            titles = (headers.grid_name(title, self._others)[1] for title in titles)
            explained = _among(
                self._columns, list(compress(valued, map(self._parser.knows, titles)))
            )
        else:
            rows = self._rows[self._naming & in_names]
            explained = _among(self._rows, rows) & _among(self._columns, valued)
        body = ~in_names & (self._rows > (-1 if top is None else top))
        if shape.kind == "lists":
            body &= ~_among(self._columns, shape.value_columns)
            return float(self._weights[explained & body].sum() / max(1, self._weights[body].sum()))
        fit = float((explained & body).sum() / max(1, body.sum())) * shape.distinctness**2
        # One header, such as "Year", is easily shared by chance.
        is_lone = len(set(self._columns[explained & body].tolist())) == 1
        return fit / 3 if shape.kind == "matrix" and is_lone and len(self._others) > 3 else fit

    def _top_row(self, naming: Mask) -> int | None:
        """A first row that names nobody is a header."""
        first = np.flatnonzero(np.bincount(self._rows) > 1)[:1].tolist()
        return next((row for row in first if not naming[self._rows == row].any()), None)

    def choices_precede(self, shape: Shape) -> bool:
        """Whether a column before the names holds the other side's, and is no row count."""
        if self._table.counter is not None:
            return False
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


def _among(indices: Array, wanted: Array | Sequence[int]) -> Mask:
    """As `np.isin`, which is slow to start, and this is asked thousands of times."""
    return np.bincount(np.asarray(wanted, np.int64), minlength=indices.max() + 1)[indices] > 0
