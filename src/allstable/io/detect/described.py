"""A table for plain questions: what its columns are like, with no guess at their roles."""

from collections.abc import Set
from functools import cached_property
from itertools import pairwise

from allstable.io.parse.layouts.arrange import arranged
from allstable.io.parse.layouts.columns import Body, Column
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold

_ROWS, _TOP, _MOST_COLUMNS = 60, 12, 240


class Described(Body):
    """Under the header that the recipe gives, or else under its first full row."""

    def __init__(self, source: Table, recipe: TableRecipe, role: str) -> None:
        table = arranged(source, recipe, role)
        top = {row + 1: table.in_row(row) for row in table.rows[:_TOP].tolist()}
        widest = max(map(len, top.values()))
        self.full_rows = {row: texts for row, texts in top.items() if 2 * len(texts) > widest}
        super().__init__(table, recipe._filled(header_row=next(iter(self.full_rows))))
        used = {each.at for each in self} | (self.header.keys() if len(self.rows) else set())
        self.all = self.columns(sorted(used)[:_MOST_COLUMNS])

    @property
    def has_plain_header(self) -> bool:
        """It has no number, and none of its texts stands again below."""
        below = {fold(text) for each in self.all for text in each.texts}
        titles = self.header.values()
        return below.isdisjoint(map(fold, titles)) and not any(map(numbers.is_numeral, titles))

    @cached_property
    def series(self) -> list[list[Column]]:
        """The columns whose headers differ just by a number, in the order of those numbers."""
        found: dict[str, list[Column]] = {}
        for each in sorted(self.all, key=lambda each: each.number or 0):
            if each.number is not None:
                found.setdefault(each.stem, []).append(each)
        return [each for each in found.values() if len(each) > 1]

    def distinct(self, *columns: Column) -> float:
        """The share of the first rows that bring something new in these columns."""
        rows = self.rows[:_ROWS]
        texts = set(zip(*(map(fold, each.texts_in(rows)) for each in columns), strict=True))
        return sum(map(all, texts)) / len(rows)

    def as_names(self, column: Column, other: "Described | None") -> float:
        """How like a column of names it is. Measures and times differ and match by chance."""
        is_measure = column.is_times or (column.is_values and not column.is_distinct)
        is_measure |= numbers.are_decimals(column.texts)
        used = other.mentions(column.keys) if other and not is_measure else 0
        is_headed = headers.name(column.title) or headers.agent(column.title)
        in_series = any(column in series for series in self.series)
        signs = is_headed + (column is self.all[0]) - is_measure - 2 * in_series
        return self.distinct(column) + used + signs / 2 - column.at / 100

    def halves(self) -> list[tuple[Column, Column]]:
        """Columns of words, side by side, that tell the rows apart only together."""
        pairs = (each for each in pairwise(self.all[:10]) if not any(it.is_values for it in each))
        return [
            both
            for both in pairs
            if self.distinct(*both) == 1 > max(map(self.distinct, both))
            and not any(each in series for each in both for series in self.series)
        ]

    def counted(self, first: int) -> set[str]:
        return set(map(str, range(first, first + len(self.rows))))

    def mentions(self, names: Set[str]) -> float:
        """How well its header, or the two columns that do so best, name these agents."""
        across = {fold(headers.grid_name(each.title)[1]) for each in self.all} & names
        rows = min(len(self.rows), _ROWS // 2)
        down = sorted(sum(fold(text) in names for text in each.texts) / rows for each in self.all)
        return max(len(across) / max(1, len(names)), sum(down[-2:]) / 2)
