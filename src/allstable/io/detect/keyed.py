"""Tables with a row for each agent and perhaps a number: capacities, a master list, priorities."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from allstable.io.detect.header_row import worded_header
from allstable.io.detect.lists import are_places, heads_capacities, taken_columns
from allstable.io.detect.rows import odd_rows, row_in_recipe
from allstable.io.detect.shapes import fixed_for, namings, of_any, turned_recipe
from allstable.io.parse.layouts.arrange import arranged, body_start, with_names
from allstable.io.parse.layouts.mentions import known_texts
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.arrays import Array

_NAME_COLUMNS, _MOST_ROWS_ACROSS = 6, 10


class Keyed(NamedTuple):
    table: Table
    recipe: TableRecipe
    names: int
    labels: Array  # the cells of the names
    valued: dict[int, list[str]]  # the first texts of the other columns that hold values
    known: int  # how many names are those of agents

    @property
    def names_each_row(self) -> bool:
        rows = int((np.bincount(self.table.row)[body_start(self.recipe) :] > 1).sum())
        names = self.table.keys_in(self.labels[:1000])
        titles = sum(headers.is_capacity(each) or headers.remark(each) for each in names)
        return 10 * (len(names) - titles) > 7 * min(1000, max(rows, len(self.labels)))

    @property
    def header(self) -> dict[int, str]:
        return self.table.in_row(self.recipe.header_row - 1 if self.recipe.header_row else None)


def keyed_options(
    tables: list[Table],
    fixed: TableRecipe,
    role: str,
    roster: set[str],
    others: Sequence[Table] = (),
) -> list[Keyed]:
    def options(source: Table) -> Iterator[Keyed]:
        across = fixed.turned is None and len(source.rows) <= _MOST_ROWS_ACROSS and source.width > 1
        for turned in (fixed.turned, True)[: 1 + across]:
            base = fixed_for(source, fixed)._but(turned=turned, layout="names")
            base = turned_recipe(source, base) if turned else base
            table = arranged(source, base, role)
            columns = [
                column
                for at, column in enumerate(np.unique(table.column[:5000]).tolist()[:50])
                if at < _NAME_COLUMNS
                or headers.name(title := table.text(table.in_column(column)[0]))
                or (role == "supervisors" and headers.supervisor(title))
            ]
            columns = columns[:1] if turned and fixed.turned is None else columns
            for recipe in namings(table, base, others, columns):
                known = known_texts(table, recipe, roster, {})
                yield _keyed(*with_names(table, recipe, role), recipe, known)

    return of_any(tables, options)


def best_keyed(options: list[Keyed]) -> Keyed:
    """The one that names the most agents."""
    return max(
        options,
        key=lambda each: (
            each.known,
            len(each.labels) > 0,
            not each.table.turned,
            bool(each.valued),
        ),
    )


def _keyed(table: Table, names: int, recipe: TableRecipe, roster: set[str]) -> Keyed:
    if recipe.header_row is None:
        first_row = _first_row(table, names, roster)
        above = table.rows[table.rows < first_row]
        recipe = recipe._but(header_row=int(above[-1]) + 1 if len(above) else 0)
    labels = table.in_column(names, start := body_start(recipe))
    rows = [table.in_row(row) for row in table.rows[table.rows >= start][:30].tolist()]
    valued = {}
    for column in sorted({at for row in rows for at in row if at < 50} - {names, *table.joined}):
        texts = [row[column] for row in rows if column in row]
        if numbers.are_grades(texts) or set(map(fold, texts)) <= set(map(fold, recipe.scale or ())):
            valued[column] = texts
    known = len(np.unique(table.word[labels[table.among(roster)[labels]]]))
    return Keyed(table, recipe, names, labels, valued, known)


def _first_row(table: Table, names: int, roster: set[str]) -> int:
    """The first that has a known name or, beside its name, a number; unless it is a header."""
    cells, worded = table.in_column(names), worded_header(table)
    rows, texts = table.row[cells[:20]].tolist(), table.texts(cells[:20])
    for row, name in zip(rows, texts, strict=True):
        beside = [text for at, text in table.in_row(row).items() if at != names]
        numbered = any(map(numbers.is_numeral, beside))
        if fold(name) in roster and (numbered or worded is None or row > worded):
            break
        if numbered and not headers.agent(name) and (worded is None or row > worded):
            return int(row)
    else:
        row = int(table.rows[-1]) + 1
    # With no numbers, agents whom the roster lacks may come first: just a header is passed over.
    above = [at for at in rows if at < row]
    headed = [
        at for at, text in zip(above, texts, strict=False) if headers.agent(text) or at == worded
    ]
    if headed or (above and roster and not numbered):
        return int(headed[0] if headed else above[0]) + 1
    return int(row) if row <= table.rows[-1] else int(table.rows[0])


def keyed_recipe(found: Keyed, role: str, roster: set[str], applicants: int) -> TableRecipe:
    """With the role of its column of numbers, unless that is in doubt."""
    table, recipe, header = found.table, found.recipe, found.header
    roster = roster | set(map(fold, recipe.add))
    odd = odd_rows(
        table, found.names, body_start(recipe), lambda name: fold(name) in roster, lambda _: False
    )
    skipped = [each.row for each in odd if each.sure]
    recipe = recipe._but(skip=(*recipe.skip, *(row_in_recipe(table, row) for row in skipped)))
    taken, own = taken_columns(table, recipe, role), header.get(found.names, "")
    titles = {at: header.get(at, "") for at in found.valued if at not in taken}
    if role in ("right", "capacities", "left_capacities"):
        titles = {
            at: title
            for at, title in titles.items()
            if numbers.are_numbers(found.valued[at]) and not headers.is_rule(title, own)
        }
        columns = [at for at, title in titles.items() if heads_capacities(title, own)][:1]
        columns = columns or [  # in words, which are then read or refused
            at
            for at, title in header.items()
            if at not in (*taken, found.names, *table.joined)
            and heads_capacities(title, own)
            and any(map(str.isdigit, "".join(table.texts(table.at(table.row[found.labels], at)))))
        ]
        unknown = [at for at, title in titles.items() if not headers.is_about_agent(title)]
        if not columns and len(unknown) == 1:
            texts = table.texts(
                table.at(np.setdiff1d(table.row[found.labels], skipped), unknown[0])
            )
            bare = not titles[unknown[0]] and are_places(
                texts, unknown[0] < found.names, applicants
            )
            columns = unknown if bare or role != "right" else []
        return recipe._filled(capacity=columns[0] + 1 if columns else None)
    titles = {at: title for at, title in titles.items() if may_order(title, found.valued[at])}
    columns = [at for at, title in titles.items() if headers.is_value(title)] or [
        at
        for at, title in titles.items()
        if recipe.values or not (headers.is_about_agent(title) or found.valued[at][0].isalpha())
    ]
    return recipe._filled(value=columns[0] + 1 if len(columns) == 1 else None)


def may_order(title: str, texts: list[str]) -> bool:
    """Whether a column of values might be meant to order the agents."""
    if headers.is_value(title) or headers.merit(title):
        return True
    is_about = (
        headers.is_about_agent(title) or headers.response(title) or headers.is_capacity(title)
    )
    return not is_about and (numbers.is_value(texts[0]) or not title)
