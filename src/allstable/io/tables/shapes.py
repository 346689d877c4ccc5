"""The ways in which one table might hold a side."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Literal

import numpy as np

from allstable.arrays import Array, distinct
from allstable.io.options import SideOptions
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import NOTHING, fold
from allstable.io.values.times import is_time

_ID_COLUMNS = 5
_SAMPLED_ROWS, SAMPLED_COLUMNS = 60, 40
_VALUE_TITLE = re.compile("rank|score|points")
_GRID = re.compile(r"(?s)(.*?)\[(.+)\]\s*|(.+?) - (.+)")


def grid_name(header: str, known: set[str] | None = None) -> tuple[str, str]:
    """A form grid's header as its question and its agent: "Rank these [Bridges]"."""
    if (known is None or fold(header) not in known) and (parts := _GRID.fullmatch(header)):
        if parts[2]:
            return parts[1].strip(), parts[2]
        if known and fold(parts[4]) in known:
            return parts[3].strip(), parts[4]
    return "", header


@dataclass(frozen=True, eq=False)
class Shape:
    """`names` is the column that labels the rows: with this side, unless the matrix is turned."""

    table: Table
    kind: Literal["lists", "matrix", "turned"]
    names: int
    header_row: int | None = None  # of a matrix
    valued: tuple[int, ...] = ()  # the columns of a matrix that hold its values

    @cached_property
    def labels(self) -> Array:
        top = worded_header(self.table) if self.header_row is None else self.header_row
        return self.table.in_column(self.names, 0 if top is None else top + 1)

    @cached_property
    def header(self) -> dict[int, str]:
        return self.table.in_row(self.header_row)

    @cached_property
    def roster(self) -> set[str]:
        """The folded names of this side, with perhaps a header or title among them."""
        if self.kind == "turned":
            return {fold(self.header[column]) for column in self.valued if column in self.header}
        return self.table.keys_in(self.labels)

    @cached_property
    def is_headed_as_choices(self) -> bool:
        """Whether the header of this matrix reads "Choice 1", "Choice 2", …"""
        return any(_is_numbered_choice(self.header.get(column, "")) for column in self.valued[:3])

    def mismatch(self, others: set[str]) -> int:
        """How many names a matrix has that the other side lacks, and the reverse."""
        if self.kind == "lists":
            return 0
        if self.kind == "turned":
            return len(self.table.keys_in(self.labels) ^ others)
        texts = (grid_name(self.header.get(column, ""), others)[1] for column in self.valued)
        return len(set(map(fold, texts)) ^ others)


def worded_header(table: Table) -> int | None:
    """The row that is a header by its words alone, if one is."""
    for row in table.rows[:10].tolist():
        first, *texts = islice(table.in_row(row).values(), 8)
        described = any(
            _heads_no_names(text) or headers.choice(text) for text in texts if len(text) < 30
        )
        if texts and (
            headers.agent(first) or (described and not any(map(numbers.is_numeral, texts)))
        ):
            return int(row)
        if (
            len(texts) > 1
            and len(table.in_row(row + 1)) > 1
            and not headers.agent(next(iter(table.in_row(row + 1).values())))
        ):
            break
    return None


def _heads_no_names(title: str) -> bool:
    return (
        _is_numbered_choice(title)
        or headers.is_capacity(title)
        or bool(_VALUE_TITLE.fullmatch(fold(title)))
    )


def _is_numbered_choice(title: str) -> bool:
    stem, number = headers.numbered(grid_name(title)[1])
    return number is not None and (headers.choice(stem) or headers.ranks(stem))


def shapes(table: Table, options: SideOptions) -> list[Shape]:
    found = []
    may_be_matrix = options.layout in (None, "matrix") and options.header_row != 0
    for column in _name_columns(table, options):
        if options.layout != "matrix":
            found.append(Shape(table, "lists", column))
        if may_be_matrix and (matrix := _matrix(table, column, options)):
            if options.orientation != "columns":
                found.append(Shape(table, "matrix", column, *matrix))
            if options.orientation != "rows":
                found.append(Shape(table, "turned", column, *matrix))
    return found


def sample(table: Table) -> Array:
    """The cells of the first rows and columns."""
    end = int(np.searchsorted(table.row, table.rows[:_SAMPLED_ROWS][-1], side="right"))
    return np.flatnonzero(table.column[:end] < table.column[:end].min() + SAMPLED_COLUMNS)


def _name_columns(table: Table, options: SideOptions) -> list[int]:
    """The first well-filled columns, and later ones whose headers speak of names."""
    if options.id_column is not None:
        return [table.find_column(options.id_column, options.flag("id-column"))]
    cells, filled = sample(table), np.bincount(table.column)
    header = table.in_row(worded_header(table))
    columns: list[int] = []
    for column in distinct(table.column[cells]).tolist():
        if _heads_no_names(title := header.get(column, "")) or headers.remark(title):
            continue
        own = cells[table.column[cells] == column]
        if (
            header
            and title in ("", "Unnamed: 0")
            and [table.text(cell) for cell in own[bool(title) :][:2]] == ["0", "1"]
        ):
            continue  # the index that pandas writes
        titles = [table.text(cell) for cell in own[:3]]
        wanted = len(columns) < _ID_COLUMNS or any(
            headers.agent(t) or headers.identity(t) for t in titles
        )
        if wanted and 2 * filled[column] >= filled.max() and table.where(is_time, own).mean() < 0.5:
            columns.append(column)
    return columns


def _matrix(table: Table, names: int, options: SideOptions) -> tuple[int, tuple[int, ...]] | None:
    """The header row and the columns of values, if the table has those."""
    widths = np.bincount(table.row[table.column != names], minlength=table.rows[-1] + 1)
    row = int(np.argmax(widths >= max(1, widths.max() - (widths.max() > 3))))
    row = options.header_row - 1 if options.header_row else row
    header = table.in_row(row)
    if numbers.is_numeral(header.get(names, "")) and options.layout != "matrix":
        return None
    cells = sample(table)
    labels = table.word[cells[(table.row[cells] > row) & (table.column[cells] == names)]]
    if 3 * len(distinct(labels)) < 2 * len(labels):
        return None
    cells = cells[(table.row[cells] > row) & (table.column[cells] != names)]
    if len(cells) and not table.where(numbers.is_value, cells).any():
        return None
    body = np.flatnonzero((table.row > row) & (table.column != names))
    body = body[np.searchsorted(table.rows, table.row[body]) < 4 * _SAMPLED_ROWS]
    values = table.where(lambda text: numbers.is_value(text) or fold(text) in NOTHING, body)
    filled = np.bincount(table.column[body], minlength=table.width)
    numeric = np.bincount(table.column[body[values]], minlength=table.width)
    valued = [
        column
        for column in np.flatnonzero(2 * numeric >= filled).tolist()
        if column != names and (column in header or filled[column])
    ]
    titles = [header.get(column, "") for column in valued[:SAMPLED_COLUMNS]]
    if len(valued) < 3 and any(map(_VALUE_TITLE.fullmatch, map(fold, titles))):
        return None
    return (row, tuple(valued)) if valued else None
