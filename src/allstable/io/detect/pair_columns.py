"""Whether a table has a row for each pair, and which columns hold the other agent and the value."""

from typing import NamedTuple

import numpy as np

from allstable.io.detect.columns import Columns
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.io.values.times import is_time

_MOST_COLUMNS = 20


class PairColumns(NamedTuple):
    other: int
    value: int | None  # with none or several to choose from, the audit decides


def pair_columns(
    columns: Columns, candidates: list[int], naming: set[int], forced: bool
) -> PairColumns | None:
    table, first_row = columns.table, int(columns.table.row[columns.body[:1]].sum())
    candidates = [each for each in candidates[:_MOST_COLUMNS] if not columns.is_serial(each)]
    valued = [each for each in candidates if columns.holds_values(each)]
    described = [each for each in valued if _is_headed_as_value(columns, each)]
    named = [each for each in candidates if each in naming and each not in described]
    if len(named) > 1:
        named = [each for each in named if not headers.remark(columns.title(each))]
    rows = np.bincount(table.word[columns.cells(columns.names)])
    repeating = float((rows > 1).sum() / max(1, (rows > 0).sum()))

    unhinted = [each for each in valued if headers.numbered(columns.title(each))[1] is None]
    if len(named) == 2 and set(named) <= set(unhinted) and (forced or repeating >= 0.5):
        # Numbers for names, and no hint: the ranks are the column that counts up.
        values = [each for each in named if counts_up(table, columns.names, each, first_row)]
        named = [each for each in named if each not in values] if len(values) == 1 else named
        values = values if len(values) == 1 else []
    elif named and (forced or (len(named) == 1 and columns.holds_single_names(named[0]))):
        values = described or [
            each
            for each in valued
            if each != named[0]
            and varies(table, columns.names, each, first_row, columns.title(each))
        ]
        is_first_choice = not forced and headers.numbered(columns.title(named[0]))[1] is not None
        is_form = any(is_time(columns.texts(each)[0]) for each in candidates)
        if not forced and (
            is_first_choice or not (described or (not is_form and (values or repeating >= 0.5)))
        ):
            return None
    else:
        return None

    own = fold(columns.title(columns.names))
    if len(values) > 1:
        values = [each for each in values if own and fold(columns.title(each)).startswith(own)]
    return PairColumns(named[0], values[0] if len(values) == 1 else None)


def _is_headed_as_value(columns: Columns, column: int) -> bool:
    stem, number = headers.numbered(columns.title(column))
    if headers.choice(stem):
        return number is None and not columns.names_others(column)
    return number is None and headers.is_value(stem)


def by_agent(table: Table, names: int, column: int, first_row: int) -> list[list[str]]:
    """The folded texts of a column that stand beside each name."""
    cells = table.in_column(column, first_row)
    found: dict[str, list[str]] = {}
    owners = table.texts(table.at(table.row[cells], names))
    for word, owner in zip(table.word[cells].tolist(), owners, strict=True):
        found.setdefault(owner, []).append(table.keys[word])
    return list(found.values())


def counts_up(table: Table, names: int, column: int, first_row: int) -> bool:
    groups = map(set, by_agent(table, names, column, first_row))
    return all(keys == set(map(str, range(1, len(keys) + 1))) for keys in groups)


def varies(table: Table, names: int, column: int, first_row: int, title: str) -> bool:
    """Whether a column may be about the pair, and not about the agent."""
    if headers.identity(title) or headers.time(title):
        return False
    groups = by_agent(table, names, column, first_row)
    return not title or any(len(set(keys)) > 1 for keys in groups)
