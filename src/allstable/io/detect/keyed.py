"""Tables with a row for each agent and perhaps a number: capacities, a master list, priorities."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from allstable.io.detect.header_row import find_header, plain_header
from allstable.io.detect.lists import are_places, taken_columns
from allstable.io.detect.rows import odd_rows, rows_in_recipe
from allstable.io.detect.shapes import fixed_for, namings, of_any, said_columns, turned_recipe
from allstable.io.parse.layouts.arrange import arranged, with_names
from allstable.io.parse.layouts.columns import Body, Column
from allstable.io.parse.layouts.mentions import known_texts
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold

_NAME_COLUMNS, _MOST_COLUMNS, _MOST_ROWS_ACROSS = 6, 50, 10


class Keyed(Body):
    def __init__(self, table: Table, names: int, recipe: TableRecipe, roster: set[str]) -> None:
        if recipe.header_row is None:
            recipe = recipe._but(header_row=_header_row(table, names, roster))
        super().__init__(table, recipe)
        self.names = self[names]
        self.known = len(self.names.keys & roster)  # how many names are those of agents

    @cached_property
    def others(self) -> list[Column]:
        """The filled columns beside the names."""
        taken = (self.names.at, *self.table.joined)
        return self.columns(at for at in np.flatnonzero(self.filled).tolist() if at not in taken)

    @cached_property
    def valued(self) -> list[Column]:
        scale = set(map(fold, self.recipe.scale or ()))
        near = (each for each in self.others if each.at < _MOST_COLUMNS)
        return [each for each in near if each.is_grades or scale.issuperset(map(fold, each.texts))]

    @property
    def names_each_row(self) -> bool:
        rows = int((np.bincount(self.table.row)[self.first_row :] > 1).sum())
        names = self.table.keys_in(self.names.cells[:1000])
        titles = sum(headers.is_capacity(each) or headers.remark(each) for each in names)
        return 10 * (len(names) - titles) > 7 * min(1000, max(rows, len(self.names.cells)))

    def without_totals(self, roster: set[str]) -> tuple[TableRecipe, list[int]]:
        """Its recipe, which skips the rows that are surely no agent's; and those rows."""
        table, known = self.table, roster | set(map(fold, self.recipe.add))
        odd = odd_rows(
            table, self.names.at, self.first_row, lambda name: fold(name) in known, lambda _: False
        )
        skipped = [each.row for each in odd if each.sure]
        return self.recipe._but(skip=(*self.recipe.skip, *rows_in_recipe(table, skipped))), skipped

    def with_numbers(self, role: str, roster: set[str], applicants: int = 0) -> TableRecipe:
        """Its recipe, with the role of its column of numbers unless that is in doubt."""
        table, (recipe, skipped) = self.table, self.without_totals(roster)
        taken = taken_columns(self, role)
        free = [each for each in self.others if each.at not in taken]
        if role not in ("right", "capacities", "left_capacities"):
            return recipe._filled(value=only(self._orders(free)))
        rows = np.setdiff1d(table.row[self.names.cells], skipped)
        most = applicants if role == "right" else None
        return recipe._filled(capacity=only(self._capacities(free, rows, most)))

    def _orders(self, free: list[Column]) -> list[Column]:
        free = [each for each in free if each in self.valued and each.may_order]
        plain = [each for each in free if headers.is_value(each.title)]
        if plain or self.recipe.values:
            return plain or free
        return [e for e in free if not (headers.is_about_agent(e.title) or e.texts[0].isalpha())]

    def _capacities(self, free: list[Column], rows: np.ndarray, most: int | None) -> list[Column]:
        """With `most`, the table need not hold any, so only bare numbers up to that count."""
        headed = [each for each in free if each.heads_capacities(self.names)]
        counts = [each for each in free if each in self.valued and each.is_numbers]
        # Those in words are then read or refused.
        worded = (each for each in headed if any(map(str.isdigit, "".join(each.keys))))
        if found := [each for each in headed if each in counts] or list(worded):
            return found[:1]
        counts = [each for each in counts if not headers.is_rule(each.title, self.names.title)]
        counts = [each for each in counts if not headers.is_about_agent(each.title)]
        if most is None or len(counts) != 1:
            return counts
        [column] = counts
        is_bare = not column.title
        fits = is_bare and are_places(column.texts_in(rows), column.at < self.names.at, most)
        return counts if fits else []


def only(columns: Sequence[Column]) -> int | None:
    """Its number, if there is just one."""
    return columns[0].at + 1 if len(columns) == 1 else None


def keyed_options(
    tables: list[Table],
    fixed: TableRecipe,
    role: str,
    roster: set[str],
    others: Sequence[Table] = (),
) -> list[Keyed]:
    def options(source: Table) -> Iterator[Keyed]:
        across = fixed.turned is None and len(source.rows) <= _MOST_ROWS_ACROSS and source.width > 1
        for turned in [None, True] if across else [fixed.turned]:
            base = fixed_for(source, fixed)._but(turned=turned, layout="names")
            base = turned_recipe(source, base) if turned else base
            table = arranged(source, base, role)
            columns = _name_columns(table, role)[: 1 if turned and across else None]
            columns = [at for at in columns if at not in said_columns(table, base)] or columns[
                : not turned
            ]
            for recipe in namings(table, base, others, columns):
                known = known_texts(table, recipe, roster, {})
                yield Keyed(*with_names(table, recipe, role), recipe, known)

    return of_any(tables, options)


def best_keyed(tables: list[Table], fixed: TableRecipe, role: str, roster: set[str]) -> Keyed:
    """The one that names the most agents."""
    return max(
        keyed_options(tables, fixed, role, roster),
        key=lambda it: (it.known, bool(it.names.keys), not it.table.turned, bool(it.valued)),
    )


def _name_columns(table: Table, role: str) -> list[int]:
    columns: list[int] = np.unique(table.column[:5000]).tolist()[:_MOST_COLUMNS]
    return columns[:_NAME_COLUMNS] + [
        at
        for at in columns[_NAME_COLUMNS:]
        if headers.name(title := table.text(table.in_column(at)[0]))
        or (role == "supervisors" and headers.supervisor(title))
    ]


def _header_row(table: Table, names: int, roster: set[str]) -> int:
    """An agent's row has a known name or a number. With no roster, any may be an agent's."""
    plain = plain_header(table)
    if plain is not None and fold(table.in_row(plain).get(names, "")) not in roster:
        return plain + 1
    header, first = find_header(
        table,
        names,
        lambda texts: any(map(numbers.is_numeral, texts)),
        lambda name, texts: fold(name) in roster or not (roster or len(texts) + 1 < table.width),
    )
    if header is None:
        return 0
    is_title = len(table.in_row(header)) == 1 < table.width  # and there may be more of them
    return int(table.rows[table.rows < first][-1] if is_title else header) + 1
