"""Each column described once, by what it holds within its own table."""

from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property

from allstable.io.parse.layouts.arrange import arranged, body_start
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.columns import Body
from allstable.io.recipe.fields import ColumnRef, TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import NOTHING, fold
from allstable.io.values.times import is_time

_ROWS, _TOP, _GLANCE = 60, 12, 12


@dataclass(frozen=True)
class Traits:
    """`cells` has a text, perhaps empty, for each of the first rows."""

    at: int
    title: str
    in_recipe: ColumnRef
    cells: list[str]

    @cached_property
    def texts(self) -> list[str]:
        return [text for text in self.cells if fold(text) not in NOTHING]

    @cached_property
    def keys(self) -> list[str]:
        return list(map(fold, self.texts))

    @cached_property
    def distinct(self) -> float:
        """The share of the rows that bring a new text."""
        return len(set(self.keys)) / len(self.cells)

    @cached_property
    def is_numbers(self) -> bool:
        return 2 * sum(map(numbers.is_value, self.texts)) > len(self.texts)

    @cached_property
    def counts(self) -> list[int | None]:
        return list(map(numbers.capacity, self.cells))

    @property
    def is_counts(self) -> bool:
        return 2 * sum(each is not None for each in self.counts) > len(self.texts)

    @property
    def runs(self) -> bool:
        """Whether it runs 1…k down the rows."""
        return self.keys == list(map(str, range(1, len(self.keys) + 1)))

    @property
    def is_measure(self) -> bool:
        """Times, or numbers that do not count the rows. They differ and match by chance."""
        return (self.is_numbers and not self.runs) or all(map(is_time, self.texts[:_GLANCE]))

    def never_above(self, other: "Traits") -> bool:
        both = zip(self.counts, other.counts, strict=True)
        gaps = [high - low for low, high in both if low is not None and high is not None]
        return any(gaps) and min(gaps) >= 0

    def naming(self, parser: ListParser) -> float:
        """The share of its cells that hold names which the parser knows."""
        texts = self.texts[:_GLANCE]
        return sum(map(parser.is_mostly_known, texts)) / max(1, len(texts))


class Described:
    """A table under the header that the recipe gives, or else under its first full row."""

    def __init__(self, source: Table, recipe: TableRecipe, role: str) -> None:
        self.table = table = arranged(source, recipe, role)
        top = {row + 1: table.in_row(row) for row in table.rows[:_TOP].tolist()}
        widest = max(map(len, top.values()))
        self.full_rows = {row: texts for row, texts in top.items() if 2 * len(texts) > widest}
        self.recipe = recipe._filled(header_row=next(iter(self.full_rows)))
        self.header = table.in_row(self.recipe.header_row - 1 if self.recipe.header_row else None)
        body = table.rows[table.rows >= body_start(self.recipe)]
        self.size = len(body)
        rows = list(map(table.in_row, body[:_ROWS].tolist()))
        used = sorted({at for row in rows for at in row} | (self.header.keys() if rows else set()))
        self.columns = [
            Traits(at, self.header.get(at, "").strip(), name, [row.get(at, "") for row in rows])
            for at, name in ((at, Body(table, self.recipe)[at].ref) for at in used)
        ]
        self._keys: dict[int, set[str]] = {}

    @property
    def has_plain_header(self) -> bool:
        """It has no number, and none of its texts stands again below."""
        below = {key for column in self.columns for key in column.keys}
        titles = self.header.values()
        return below.isdisjoint(map(fold, titles)) and not any(map(numbers.is_numeral, titles))

    @cached_property
    def series(self) -> list[list[Traits]]:
        """The columns whose headers differ just by a number, in the order of those numbers."""
        found: dict[str, list[tuple[int, Traits]]] = {}
        for column in self.columns:
            stem, number = headers.numbered(column.title)
            if number is not None:
                found.setdefault(stem, []).append((number, column))
        ordered = (sorted(each, key=lambda pair: pair[0]) for each in found.values())
        return [[column for _, column in each] for each in ordered if len(each) > 1]

    def keys(self, at: int) -> set[str]:
        """The folded texts of a whole column."""
        if at not in self._keys:
            self._keys[at] = self.table.keys_in(self.table.in_column(at, body_start(self.recipe)))
        return self._keys[at]

    @cached_property
    def _titles(self) -> set[str]:
        return {fold(headers.grid_name(each.title)[1]) for each in self.columns}

    def mentions(self, names: Set[str]) -> float:
        """How well its header, or the two columns that do so best, name these agents."""
        across = self._titles & names
        down = sorted(
            sum(map(names.__contains__, each.keys)) / len(each.cells) for each in self.columns
        )
        return max(len(across) / max(1, len(names)), sum(down[-2:]) / 2)
