"""A sparse table of text: each distinct text once, and each filled cell as three numbers."""

from collections.abc import Callable, Iterable, Sequence, Set
from functools import cached_property

import numpy as np

from allstable.arrays import NOBODY, Array, Mask, distinct, offsets, owners
from allstable.errors import InputError
from allstable.io import limits
from allstable.io.sources.vocabulary import Vocabulary
from allstable.io.values.names import fold
from allstable.text import quote, some

_BATCH = 1 << 19


class Table:
    """A *cell* is an index into `row`, `column` and `word`, which run in reading order."""

    def __init__(
        self, label: str, rows: Iterable[Sequence[str]], *, sheet: str = "", separator: str = ""
    ) -> None:
        self.label, self.sheet, self.separator = label, sheet, separator
        vocabulary, numbered = Vocabulary(), []
        lengths: list[int] = []
        batch: list[str] = []
        for row in rows:
            lengths.append(len(row))
            batch += row
            if len(batch) > _BATCH:
                numbered.append(vocabulary.numbers(batch))
                limits.check(label, "the number of cells", sum(map(len, numbered)), limits.CELLS)
                batch = []
        word: Array = np.concatenate([*numbered, vocabulary.numbers(batch)])
        self.words: list[str] = vocabulary.words.tolist()
        self.keys = list(map(fold, self.words))
        start = offsets(np.array(lengths, np.int64))
        kept = np.flatnonzero(np.array(list(map(bool, self.keys)), bool)[word])
        self.row: Array = owners(start)[kept]
        self.word: Array = word[kept]
        self.column = (kept - start[self.row]).astype(np.int32)
        self.width = int(self.column.max(initial=-1)) + 1
        self._row_start = offsets(np.bincount(self.row, minlength=len(lengths)))

    @cached_property
    def rows(self) -> Array:
        """The rows that hold something."""
        return np.flatnonzero(np.diff(self._row_start))

    @cached_property
    def split_rows(self) -> int:
        """How many rows fill several cells: a sign of the right separator."""
        return int(np.count_nonzero(np.diff(self._row_start) > 1))

    def text(self, cell: int) -> str:
        return "" if cell == NOBODY else self.words[self.word[cell]]

    def in_row(self, row: int | None) -> dict[int, str]:
        """The texts of a row by column; nothing for `None`."""
        if row is None or row + 1 >= len(self._row_start):
            return {}
        span = slice(self._row_start[row], self._row_start[row + 1])
        texts = map(self.words.__getitem__, self.word[span].tolist())
        return dict(zip(self.column[span].tolist(), texts, strict=True))

    def in_column(self, column: int, first_row: int = 0) -> Array:
        """The filled cells of a column."""
        cells = np.flatnonzero(self.column == column)
        return cells[self.row[cells] >= first_row]

    def at(self, rows: Array, column: int) -> Array:
        """The cell of each of these rows in one column, or NOBODY where it is blank."""
        cells, cell_of_row = self.in_column(column), np.full(len(self._row_start), NOBODY)
        cell_of_row[self.row[cells]] = cells
        return cell_of_row[rows]

    def keys_in(self, cells: Array) -> set[str]:
        return set(map(self.keys.__getitem__, distinct(self.word[cells]).tolist()))

    def where(self, test: Callable[[str], bool], cells: Array) -> Mask:
        """Apply a test to the texts of some cells, once for each distinct text."""
        used = distinct(self.word[cells])
        passed = np.zeros(len(self.words), bool)
        passed[used] = [test(self.words[word]) for word in used.tolist()]
        return passed[self.word[cells]]

    def among(self, keys: Set[str]) -> Mask:
        """For each cell, whether its folded text is one of these."""
        return np.array(list(map(keys.__contains__, self.keys)), bool)[self.word]

    def place(self, cell: int, header: dict[int, str] | None = None) -> str:
        return (
            f"{self.label}, row {self.row[cell] + 1},"
            f" {column_name(self.column[cell], header or {})}"
        )

    def find_column(self, wanted: str | int, flag: str, header_row: int | None = None) -> int:
        """A column by its header, or else by its number from 1."""
        rows = self.rows[:20].tolist() if header_row is None else [header_row]
        text = fold(str(wanted))
        if not text.isdecimal():
            for row in rows:
                for column, header in self.in_row(row).items():
                    if fold(header) == text:
                        return column
        elif len(text) < 10 and 1 <= int(text) <= self.width:
            return int(text) - 1
        raise InputError(
            f"{self.label} has no column {quote(wanted)} for {flag}. Give a header or a number from"
            f" 1 to {self.width}. The file begins: {some(list(self.in_row(rows[0]).values()))}."
        )


def column_name(column: int, header: dict[int, str]) -> str:
    return f"column {quote(header[column].strip()) if column in header else column + 1}"
