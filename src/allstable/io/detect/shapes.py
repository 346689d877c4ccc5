"""The ways in which one table might hold a side."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise, product
from math import prod
from typing import Any, Literal, TypeVar

import numpy as np

from allstable.io.detect.exports import as_moodle, stacked_header
from allstable.io.detect.header_row import (
    heads_no_names,
    nameless_header,
    plain_header,
)
from allstable.io.parse.layouts.arrange import arranged, body_start, columns_named, with_names
from allstable.io.parse.layouts.columns import Body
from allstable.io.parse.layouts.mentions import Mentions
from allstable.io.problems import Refusal
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.headers import grid_name
from allstable.io.values.names import NOTHING, fold
from allstable.io.values.times import is_time
from allstable.support.arrays import NOBODY, Array, distinct

T = TypeVar("T")
_ID_COLUMNS = 5
_SAMPLED_ROWS, SAMPLED_COLUMNS = 60, 40
_VALUE_TITLES = {"rank", "score", "points"}


Kind = Literal["lists", "matrix", "turned"]


class Shape(Body):
    """`fixed` is its recipe so far, which leaves open a header that is only likely.

    The column `names` labels the rows: with this side, unless it is a matrix yet to be turned.
    `valued` are the columns of a matrix that hold its values.
    """

    def __init__(
        self,
        table: Table,
        fixed: TableRecipe,
        kind: Kind,
        names: int,
        header_row: int | None = None,
        valued: tuple[int, ...] = (),
    ) -> None:
        if kind == "lists" and fixed.header_row is None:
            header_row = plain_header(table)
        super().__init__(
            table, fixed._filled(header_row=0 if header_row is None else header_row + 1)
        )
        self.fixed, self.kind, self.names, self.valued = fixed, kind, names, valued
        self.labels, self.name_columns = self[names].cells, {names, *table.joined}
        self.is_turned = kind == "turned" or table.turned

    def filled_with(self, **guesses: Any) -> "Shape":
        fixed = self.fixed._filled(**guesses)
        return Shape(self.table, fixed, self.kind, self.names, self.header_row, self.valued)

    @cached_property
    def roster(self) -> set[str]:
        """The folded names of this side, with perhaps a header or title among them."""
        if self.kind == "turned":
            return {fold(self.header[column]) for column in self.valued if column in self.header}
        return self[self.names].keys

    @cached_property
    def is_headed_as_choices(self) -> bool:
        """Whether the header of this matrix reads "Choice 1", "Choice 2", …"""
        titles = (grid_name(self.header.get(column, ""))[1] for column in self.valued[:3])
        return any(map(headers.is_numbered_choice, titles))

    @cached_property
    def has_gaps(self) -> bool:
        """Whether many of its lists would have blanks inside, as a matrix's rows do."""
        cells = sample(self.table)
        gaps = (np.diff(self.table.row[cells]) == 0) & (np.diff(self.table.column[cells]) > 1)
        rows = len(distinct(self.table.row[cells[1:][gaps]]))
        return self.kind == "lists" and 3 * rows > len(distinct(self.table.row[cells]))

    @cached_property
    def distinctness(self) -> float:
        """The share of a matrix's rows and columns whose name is new, which should be all."""
        down = self.table.texts(self.labels[:_SAMPLED_ROWS])
        across = [self.header[at] for at in self.valued[:SAMPLED_COLUMNS] if at in self.header]
        return prod(len(set(names)) / len(names) for names in (down, across) if names)

    @cached_property
    def value_columns(self) -> list[int]:
        """Those of numbers headed "Rank" or the like, which name nobody even if they could."""
        words = ((at, fold(title).rpartition(" ")[2]) for at, title in self.header.items())
        return [at for at, word in words if word in _VALUE_TITLES and self[at].is_numbers]

    @cached_property
    def is_category(self) -> bool:
        """Whether its names repeat a lot, though an earlier column tells all the rows apart."""
        if self.kind != "lists" or self.recipe.count_from is not None:
            return False
        rows = self.table.row[self.labels[1:_SAMPLED_ROWS]]
        if 3 * len(set(self.table.texts(self.labels[1:_SAMPLED_ROWS]))) > 2 * len(rows):
            return False
        earlier = (self[at].texts_in(rows) for at in range(min(self.names, 5)))
        return any(len(set(texts)) == len(rows) > 1 and not is_time(texts[0]) for texts in earlier)

    def mismatch(self, others: set[str]) -> int:
        """How many names a matrix has that the other side lacks, and the reverse."""
        if self.kind == "lists" or self.header_row is None:
            return 0
        return len(set(map(fold, self.naming_texts(others))) ^ others)

    def naming_texts(self, others: set[str]) -> list[str]:
        """Those that stand where the other side's names should."""
        table = self.table
        if self.kind == "matrix":
            return [grid_name(self.header.get(each, ""), others)[1] for each in self.valued]
        cells = self.labels
        if self.kind == "lists":
            named = table.at(table.row, self.names) != NOBODY
            if 2 * len(self.roster) < len(self.labels):  # pairs, perhaps under a header
                named &= table.row != table.row[np.argmax(named & (table.column != self.names))]
            cells = np.flatnonzero(named & (table.column != self.names))
        return [table.words[word] for word in np.flatnonzero(np.bincount(table.word[cells]))]

    def mentions(self, roster: set[str]) -> Mentions:
        return Mentions(lambda: self.naming_texts(roster), roster)


def shapes(
    tables: list[Table], fixed: TableRecipe, role: str, others: Sequence[Table]
) -> list[Shape]:
    """`others` are the tables that might name this side."""
    return of_any(tables, lambda table: _either_way(table, fixed, role, others))


def of_any(tables: list[Table], options: Callable[[Table], Iterable[T]]) -> list[T]:
    """A column that was asked for need not be on every sheet, or under every separator."""
    found: list[T] = []
    refusals = []
    for table in tables:
        try:
            found += options(table)
        except Refusal as refused:
            refusals.append(refused)
    if refusals and not found:
        raise refusals[0]
    return found


def _either_way(
    source: Table, fixed: TableRecipe, role: str, others: Sequence[Table]
) -> list[Shape]:
    fixed = fixed_for(source, fixed)
    plain = fixed._but(turned=None)
    down_columns = fixed.turned or (fixed.turned is None and _has_choices_down(source))
    # The option for turning may be meant for the other side's matrix alone.
    found = [
        shape
        for shape in _shapes(source, plain, role, others)
        if fixed.turned is None
        or (shape.kind == "turned") == fixed.turned
        or (shape.kind == "lists" and fixed.count_from is None and _has_words(shape))
        if not (down_columns and fixed.turned is None and shape.kind == "lists")
    ]
    if down_columns:
        turned = _shapes(source, turned_recipe(source, fixed), role, others)
        unlabelled = fixed.count_from is not None or fixed.header_row == 0
        found += [s for s in turned if s.kind == "lists" or (s.kind == "matrix" and unlabelled)]
    return found


def fixed_for(source: Table, fixed: TableRecipe) -> TableRecipe:
    """With what the table itself settles."""
    fixed = fixed._but(sheet=source.sheet, separator=source.separator or None)
    fixed = as_moodle(source, fixed)
    return (
        fixed._but(**source.preset) if "layout" in source.preset else fixed._filled(**source.preset)
    )


def turned_recipe(source: Table, fixed: TableRecipe) -> TableRecipe:
    """Titles and footnotes are cut off first, as they would land in the first agent's list."""
    rows, wide = source.rows, np.flatnonzero(np.bincount(source.row) > 1)
    if not len(wide) or source.preset:
        return fixed._but(turned=True)
    below = rows[rows >= wide[-1]]
    is_spaced = len(wide) > 1 and np.diff(wide).min() > 1
    ends = below[:-1][np.diff(below) > 1 + is_spaced] + 1
    span = f"{wide[0] + 1}..{ends[0] if len(ends) else ''}"
    return fixed._but(turned=True)._filled(rows=span if len(ends) or wide[0] > rows[0] else None)


def _has_choices_down(source: Table) -> bool:
    """Whether the first column reads "Choice 1", "Choice 2", … under a row of names."""
    if len(source.rows) > _SAMPLED_ROWS * 100:
        return False
    table = arranged(source, turned_recipe(source, TableRecipe())._but(turned=None), "")
    cells = table.in_column(int(table.column.min()))[-_SAMPLED_ROWS:]
    rows = table.row[cells[table.where(headers.is_numbered_choice, cells)]]
    numbered = [headers.numbered(text)[1] for text in table.texts(table.first_in(rows))]
    top = list(table.in_row(table.rows[0]).values())[1:]
    return (
        numbered == list(range(1, len(rows) + 1))
        and len(rows) > max(1, len(cells) - 6)
        and rows[0] > table.rows[0]
        and not any(map(headers.is_numbered_choice, top))
        and not re.match("option|alternat", fold(table.text(cells[-1])))  # may well be names
    )


def _has_words(shape: Shape) -> bool:
    cells = sample(shape.table)
    return bool(shape.first_row) or bool(shape.table.where(numbers.is_value, cells).mean() < 0.5)


def _shapes(source: Table, fixed: TableRecipe, role: str, others: Sequence[Table]) -> list[Shape]:
    table = arranged(source, fixed, role)
    if fixed.count_from is not None:
        fixed = fixed._filled(header_row=nameless_header(table, fixed.layout))
    found = list(_as_named(table, fixed, role, others))
    if fixed.header_row is None and (stacked := stacked_header(table)):
        fixed = fixed._but(**stacked)
        found = [shape for shape in found if shape.kind == "turned"]
        with_one = _as_named(arranged(source, fixed, role), fixed, role, others)
        found += [shape for shape in with_one if shape.kind != "turned"]
    return found


def _as_named(
    table: Table, fixed: TableRecipe, role: str, others: Sequence[Table]
) -> Iterator[Shape]:
    for recipe in namings(table, fixed, others, _name_columns(table, fixed)):
        named, column = with_names(table, recipe, role)
        if fixed.layout != "matrix":
            yield Shape(named, recipe, "lists", column)
        if fixed.layout in (None, "matrix") and (matrix := _matrix(named, column, recipe)):
            yield Shape(named, recipe, "matrix", column, *matrix)
            if not (named.joined or fixed.only) and named.counter is None and matrix[0] is not None:
                yield Shape(named, recipe, "turned", column, *matrix)


def namings(
    table: Table, fixed: TableRecipe, others: Sequence[Table], columns: list[int]
) -> Iterator[TableRecipe]:
    """Each column alone; and two side by side, where another table has their texts together."""
    if fixed.names or fixed.count_from is not None:
        yield fixed
        return
    yield from (fixed._but(names=(column + 1,)) for column in columns)
    # Those who did not answer may be the last on a roster.
    samples = table.rows[-8:], table.rows[len(table.rows) // 2 :][:8]
    elsewhere, found = "", dict[tuple[tuple[int, ...], str], None]()
    for (a, b), numbered in product(pairwise(columns), samples):
        rows = map(table.in_row, numbered.tolist())
        parts = [(fold(row[a]), fold(row[b])) for row in rows if a in row and b in row]
        if b == a + 1 and not any(numbers.is_numeral(each[1]) for each in parts):
            elsewhere = elsewhere or "\n".join(key for each in others for key in each.keys[:5000])
            for step, join in ((1, " "), (-1, " "), (-1, ", ")):
                if 2 * sum(join.join(each[::step]) in elsewhere for each in parts) > len(parts):
                    found[(a + 1, b + 1)[::step], join] = None
    yield from (fixed._but(names=names, join=None if it == " " else it) for names, it in found)


def sample(table: Table) -> Array:
    """The cells of the first rows and columns."""
    end = int(np.searchsorted(table.row, table.rows[:_SAMPLED_ROWS][-1], side="right"))
    near = table.column[:end] < table.column[:end].min() + SAMPLED_COLUMNS
    return np.flatnonzero(near | (table.column[:end] == table.counter))


def _name_columns(table: Table, fixed: TableRecipe) -> list[int]:
    """The first well-filled columns, and later ones whose headers speak of names."""
    cells, filled = sample(table), np.bincount(table.column)
    header = table.in_row(fixed.header_row - 1 if fixed.header_row else plain_header(table))
    taken = said_columns(table, fixed)
    widths = np.bincount(table.row[cells])
    top = header or table.in_row(int(np.argmax(widths == widths.max())))
    taken += _in_series(top) if fixed.header_row != 0 and not table.turned else []
    columns: list[int] = []
    for column in distinct(table.column[cells]).tolist():
        title, own = header.get(column, ""), cells[table.column[cells] == column]
        if heads_no_names(title) or headers.remark(title) or column in taken:
            continue
        if (
            header
            and title in ("", "Unnamed: 0")
            and table.texts(own[bool(title) :][:2]) == ["0", "1"]
        ):
            continue  # the index that pandas writes
        if columns and not headers.is_about_agent(title) and numbers.are_decimals(table.texts(own)):
            continue
        wanted = len(columns) < _ID_COLUMNS or any(
            headers.agent(text) or headers.identity(text) or headers.name(text)
            for text in table.texts(own[:3])
        )
        well_filled = 2 * filled[column] >= filled.max() or (fixed.fill_down and not columns)
        if wanted and well_filled and table.where(is_time, own).mean() < 0.5:
            columns.append(column)
    return columns


def said_columns(table: Table, fixed: TableRecipe) -> list[int]:
    """Those that the caller gave a role, and which therefore hold no names."""
    said = filter(None, (fixed.capacity, fixed.value, *(fixed.only or ())[:1]))
    return [at for each in said for at in columns_named(table, each, fixed.header_row)]


def _in_series(header: dict[int, str]) -> list[int]:
    """The columns after the first that are headed "Word 1", "Word 2", … in any language."""
    parts = {at: headers.numbered(title) for at, title in list(header.items())[1:SAMPLED_COLUMNS]}
    stems = {
        stem
        for at, (stem, number) in parts.items()
        if number == 1 and len(stem) > 2 and parts.get(at + 1) == (stem, 2)
    }
    return [at for at, (stem, number) in parts.items() if stem in stems and number is not None]


def valued_columns(
    table: Table, cells: Array, recipe: TableRecipe, header: dict[int, str]
) -> tuple[int, ...]:
    """Those in which most of these cells could be a matrix's, or which are headed and empty."""
    words = NOTHING | set(map(fold, (*recipe.blank, *(recipe.scale or ()))))

    def is_value(text: str) -> bool:
        is_twofold = bool(recipe.part and numbers.both_values(text))
        return is_twofold or numbers.is_value(text) or fold(text) in words

    filled = np.bincount(table.column[cells], minlength=table.width)
    numeric = np.bincount(table.column[cells[table.where(is_value, cells)]], minlength=table.width)
    mostly = np.flatnonzero(2 * numeric >= filled).tolist() if numeric.any() >= filled.any() else []
    return tuple(at for at in mostly if filled[at] or at in header)


def _matrix(
    table: Table, names: int, fixed: TableRecipe
) -> tuple[int | None, tuple[int, ...]] | None:
    """The header row and the columns of values, if the table has those."""
    if fixed.header_row == 0 and fixed.layout != "matrix":
        return None
    widths = np.bincount(table.row[table.column != names], minlength=table.rows[-1] + 1)
    row = int(np.argmax(widths >= max(1, widths.max() - (widths.max() > 3))))
    row = row if fixed.header_row is None else fixed.header_row - 1
    header, start = table.in_row(row) if row >= 0 else {}, max(row + 1, body_start(fixed))
    if numbers.is_numeral(header.get(names, "")) and fixed.layout != "matrix":
        return None
    labels = table.word[table.in_column(names, start)[:_SAMPLED_ROWS]]
    if start > table.rows[-1] or 3 * len(distinct(labels)) < 2 * len(labels):
        return None
    end = np.searchsorted(table.row, table.rows[: 4 * _SAMPLED_ROWS][-1], side="right")
    body = np.flatnonzero((table.row[:end] >= start) & (table.column[:end] != names))
    valued = [at for at in valued_columns(table, body, fixed, header) if at != names]
    titles = [header.get(column, "") for column in valued[:SAMPLED_COLUMNS]]
    if len(valued) < 3 and _VALUE_TITLES.intersection(map(fold, titles)):
        return None
    return (row if row >= 0 else None, tuple(valued)) if valued else None
