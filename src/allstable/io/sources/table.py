"""A sparse table of text: each distinct text once, and each filled cell as three numbers."""

from collections.abc import Callable, Iterable, Sequence, Set
from functools import cached_property
from typing import Any

import numpy as np

from allstable.io import limits
from allstable.io.problems import Place
from allstable.io.sources.vocabulary import Vocabulary
from allstable.io.values.names import fold
from allstable.support.arrays import NOBODY, Array, Mask, distinct, offsets, owners
from allstable.support.text import quote

_BATCH = 1 << 19


class Table:
    """A *cell* is an index into `row`, `column` and `word`, which run in reading order.

    A view of a table has its cells elsewhere, and knows where each stands in the `source`.
    """

    row: Array
    column: Array
    word: Array
    turned = False
    padded = ""  # a number that its workbook shows with leading zeros, if there is one
    categories: Sequence[str] = ()  # what its format calls the ranks 1, 2, …
    counter: int | None = None  # the column of a view that numbers the rows
    joined: Sequence[int] = ()  # the columns whose texts a view has joined into the first
    parts: Sequence["Table"] = ()  # the sheets that it stacks
    _origin: Array | None = None

    def __init__(self, label: Place, rows: Iterable[Sequence[str]], separator: str = "") -> None:
        self.label, self.separator, self.source = label, separator, self
        self.preset: dict[str, Any] = {}  # the fields of a recipe that its format settles
        self.roster: Sequence[str] = ()  # the other side's agents, if its format names them
        self.notes: list[str] = []
        self.strays: list[Place] = []  # numbers too far from the other cells to be laid out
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
        down = owners(start)[kept]
        self._hold(down, (kept - start[down]).astype(np.int32), word[kept])
        self.hidden: Mask = np.zeros(len(kept), bool)  # for each cell of the source

    def _hold(self, row: Array, column: Array, word: Array) -> None:
        self.row, self.column, self.word = row, column, word
        self.width = int(column.max(initial=-1)) + 1
        self._row_start = offsets(np.bincount(row))
        self.rows = np.flatnonzero(np.diff(self._row_start))  # those that hold something

    def view(
        self,
        cells: Array,
        row: Array | None = None,
        column: Array | None = None,
        texts: Sequence[str] = (),
    ) -> "Table":
        """Some cells, perhaps moved. The last of them hold `texts` in place of their own."""
        new = Table.__new__(Table)
        vars(new).update(vars(self))
        vars(new).pop("split_rows", None)
        row = self.row[cells] if row is None else row
        column = self.column[cells] if column is None else column
        word = self.word[cells]
        if len(texts):
            number = dict(zip(self.words, range(len(self.words)), strict=True))
            word[-len(texts) :] = [number.setdefault(text, len(number)) for text in texts]
            new.words = list(number)
            new.keys = self.keys + list(map(fold, new.words[len(self.words) :]))
        order = np.argsort(row.astype(np.int64) << 32 | column, kind="stable")
        new._hold(row[order], column[order], word[order])
        new._origin = self.origin(cells)[order]
        return new

    def origin(self, cells: Array) -> Array:
        """The same cells in the source."""
        return cells if self._origin is None else self._origin[cells]

    @property
    def sheet(self) -> str | None:
        return self.label.sheet

    @cached_property
    def split_rows(self) -> int:
        """How many rows of the source fill several cells: a sign of the right separator."""
        return int(np.count_nonzero(np.diff(self.source._row_start) > 1))

    def text(self, cell: int) -> str:
        return "" if cell == NOBODY else self.words[self.word[cell]]

    def texts(self, cells: Array) -> list[str]:
        return list(map(self.text, cells.tolist()))

    def in_row(self, row: int | None) -> dict[int, str]:
        """The texts of a row by column; nothing for `None`."""
        if row is None or row + 1 >= len(self._row_start):
            return {}
        span = slice(self._row_start[row], self._row_start[row + 1])
        texts = map(self.words.__getitem__, self.word[span].tolist())
        return dict(zip(self.column[span].tolist(), texts, strict=True))

    def first_in(self, rows: Array) -> Array:
        """The first filled cell of each of these rows."""
        return self._row_start[rows]

    def in_column(self, column: int, first_row: int = 0) -> Array:
        """The filled cells of a column."""
        cells = np.flatnonzero(self.column == column)
        return cells[self.row[cells] >= first_row]

    def at(self, rows: Array, column: int) -> Array:
        """The cell of each of these rows in one column, or NOBODY where it is blank."""
        cells, cell_of_row = self.in_column(column), np.full(len(self._row_start), NOBODY)
        cell_of_row[self.row[cells]] = cells
        return cell_of_row[rows]

    def above(self, cells: Array, row: int) -> Array:
        """The cell of one row in the column of each of these, or NOBODY where it is blank."""
        own, cell_of_column = np.flatnonzero(self.row == row), np.full(self.width, NOBODY)
        cell_of_column[self.column[own]] = own
        return cell_of_column[self.column[cells]]

    def words_in(self, cells: Array) -> dict[int, str]:
        """The distinct texts of some cells, by their numbers."""
        return {word: self.words[word] for word in distinct(self.word[cells]).tolist()}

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
        return np.fromiter(map(keys.__contains__, self.keys), bool, len(self.keys))[self.word]

    def place(self, cell: int, header: dict[int, str] | None = None) -> Place:
        source, origin = self.source, int(self.origin(np.array(cell)))
        row, column = int(source.row[origin]), int(source.column[origin])
        if self.preset:  # these rows are not the file's
            return self.label.at(f"at {quote(source.text(source.first_in(np.array(row)).item()))}")
        line = self.column_name(int(self.column[cell]), header or {})
        words = f"{line}, column {column + 1}" if self.turned else f"row {row + 1}, {line}"
        return self.label.at(words, row + 1, column + 1)

    def row_place(self, row: int) -> Place:
        place = self.place(self.first_in(np.array(row)).item())
        if self.turned:
            return self.label.at(f"column {place.column}", column=place.column)
        return place if self.preset else self.label.at(f"row {place.row}", place.row)

    def column_place(self, column: int, header: dict[int, str]) -> Place:
        line = {"row" if self.turned else "column": column + 1}
        return self.label.at(self.column_name(column, header), **line)

    def column_name(self, column: int, header: dict[int, str]) -> str:
        title = quote(header[column].strip()) if column in header else column + 1
        return f"{'row' if self.turned else 'column'} {title}"
