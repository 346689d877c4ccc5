"""A table below its header, with each column described once, by what it holds."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from allstable.io.parse.layouts.arrange import body_start, columns_named, is_range
from allstable.io.problems import Place
from allstable.io.recipe.fields import ColumnRef, TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.io.values.times import is_time
from allstable.support.arrays import Array, offsets

_SAMPLED, _WIDE = 30, 50
_CODE = re.compile(r"\s*(\S+@\S+|\d{5,}|[A-Za-z]+-?\d{2,}\w*)\s*")


class Body:
    """`table` is as `recipe` arranges it. Rows and columns count from 0."""

    def __init__(self, table: Table, recipe: TableRecipe) -> None:
        self.table, self.recipe, self.first_row = table, recipe, body_start(recipe)
        self.header_row = recipe.header_row - 1 if recipe.header_row else None
        self.header = table.in_row(self.header_row)
        self._columns: dict[int, Column] = {}

    def __getitem__(self, at: int) -> "Column":
        return self._columns.get(at) or self._columns.setdefault(at, Column(self, at))

    def __iter__(self) -> Iterator["Column"]:
        """The columns that hold something."""
        return map(self.__getitem__, np.flatnonzero(self.filled).tolist())

    def columns(self, indices: Iterable[int]) -> list["Column"]:
        return list(map(self.__getitem__, indices))

    def named(self, wanted: Iterable[ColumnRef | None] | None) -> list[int]:
        """The columns to which a recipe refers, if they are there."""
        refs, row = (each for each in wanted or () if each is not None), self.recipe.header_row
        return [at for each in refs for at in columns_named(self.table, each, row)]

    @cached_property
    def body(self) -> Array:
        return np.arange(np.searchsorted(self.table.row, self.first_row), len(self.table.row))

    @cached_property
    def rows(self) -> Array:
        return self.table.rows[self.table.rows >= self.first_row]

    @cached_property
    def filled(self) -> Array:
        return np.bincount(self.table.column[self.body], minlength=self.table.width)

    def cells_in(self, columns: list[int]) -> Array:
        wanted = np.zeros(self.table.width, bool)
        wanted[columns] = True
        return self.body[wanted[self.table.column[self.body]]]

    def place(self, cell: int) -> Place:
        return self.table.place(cell, self.header)

    @cached_property
    def _by_column(self) -> tuple[Array, Array]:
        narrow = np.uint16 if self.table.width < 2**16 else np.int32  # sorts in linear time
        order = np.argsort(self.table.column[self.body].astype(narrow), kind="stable")
        return self.body[order], offsets(self.filled)

    @cached_property
    def _titles(self) -> Counter[str]:
        return Counter(map(fold, self.header.values()))


class Column:
    """What kind it is goes by `texts`, its first few."""

    def __init__(self, body: Body, at: int) -> None:
        self.body, self._table, self.at, self.title = body, body.table, at, body.header.get(at, "")
        self.stem, self.number = headers.numbered(self.title)

    def __str__(self) -> str:
        return self._table.column_name(self.at, self.body.header)

    @property
    def place(self) -> Place:
        return self._table.column_place(self.at, self.body.header)

    @property
    def ref(self) -> ColumnRef:
        """How a recipe best names it: by a header that is plain and its own, or by number."""
        title = self.title.strip()
        is_plain = title.isprintable() and len(title) < 60 and not is_range(title)
        is_own = self.body._titles[fold(title)] == 1 and not numbers.is_numeral(title)
        return title if is_plain and is_own else self.at + 1

    @cached_property
    def cells(self) -> Array:
        if self._table.width < _WIDE:
            return self._table.in_column(self.at, self.body.first_row)
        cells, start = self.body._by_column
        return cells[start[self.at] : start[self.at + 1]] if self.at < len(start) - 1 else cells[:0]

    @cached_property
    def texts(self) -> list[str]:
        return self._table.texts(self.cells[:_SAMPLED])

    @cached_property
    def keys(self) -> set[str]:
        """The folded texts of the whole column."""
        return self._table.keys_in(self.cells)

    def texts_in(self, rows: Array) -> list[str]:
        """A text for each of these rows, empty where it is blank."""
        return self._table.texts(self._table.at(rows, self.at))

    @cached_property
    def counts(self) -> list[int | None]:
        """For each of the first rows, its whole number."""
        return list(map(numbers.capacity, self.texts_in(self.body.rows[:2000])))

    @property
    def is_counts(self) -> bool:
        return 2 * sum(numbers.capacity(text) is not None for text in self.texts) > len(self.texts)

    def never_above(self, other: "Column") -> bool:
        both = zip(self.counts, other.counts, strict=True)
        gaps = [high - (low or 0) for low, high in both if high is not None]
        return any(gaps) and min(gaps) >= 0

    def beside(self, names: "Column") -> list[list[str]]:
        """Its folded texts, in a list for each name."""
        found: dict[str, list[str]] = {}
        owners = names.texts_in(self._table.row[self.cells])
        for word, owner in zip(self._table.word[self.cells].tolist(), owners, strict=True):
            found.setdefault(owner, []).append(self._table.keys[word])
        return list(found.values())

    @property
    def is_distinct(self) -> bool:
        return len(self.keys) == len(self.cells)

    @cached_property
    def is_numbers(self) -> bool:
        return numbers.are_numbers(self.texts)

    @cached_property
    def is_values(self) -> bool:
        """Numbers, gaps, or answers such as "2nd"."""
        return 2 * sum(map(numbers.is_value, self.texts)) >= len(self.texts)

    @cached_property
    def is_grades(self) -> bool:
        return numbers.are_grades(self.texts)

    @cached_property
    def is_times(self) -> bool:
        return 2 * sum(map(is_time, self.texts)) > len(self.texts)

    def varies(self, names: "Column") -> bool:
        """Whether it may be about the pair, and not about the agent."""
        if headers.identity(self.title) or headers.time(self.title):
            return False
        return not self.title or any(len(set(keys)) > 1 for keys in self.beside(names))

    def counts_responses(self, is_form: bool) -> bool:
        """Whether it is the form's own: whoever answers again gets another value in it."""
        counts = is_form and headers.counter(self.title) and numbers.count_rows(self.texts)
        return counts or headers.response(self.title)

    @property
    def is_ids(self) -> bool:
        """Addresses or codes that nearly all differ. A form's own count of its answers is none."""
        is_own = not (self.counts_responses(is_form=True) or headers.rival(self.title))
        is_coded = headers.identity(self.title) or all(map(_CODE.fullmatch, self.texts))
        is_coded = is_coded and not (self.is_times or numbers.count_rows(self.texts))
        return is_own and is_coded and len(self.keys) > 0.7 * len(self.cells)

    def heads_capacities(self, names: "Column") -> bool:
        return headers.heads_capacities(self.title, names.title)

    @property
    def may_order(self) -> bool:
        """Whether its values might be meant to order the agents."""
        title = self.title
        if headers.is_value(title) or headers.merit(title):
            return True
        is_about = headers.is_about_agent(title) or headers.response(title)
        is_about |= headers.is_capacity(title)
        return not is_about and (numbers.is_value(self.texts[0]) or not title)


def addresses_first(ids: Iterable[Column]) -> list[Column]:
    """So that a namesake is called the same, whichever file names them."""
    return sorted(ids, key=lambda each: "@" not in each.texts[0])
