"""Whether a table has a row for each pair, and which columns hold the other agent and the value."""

from typing import NamedTuple

import numpy as np

from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.tables.columns import Columns
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.io.values.times import is_time

_MOST_COLUMNS = 20


class PairColumns(NamedTuple):
    other: list[int]  # one, unless there is a problem
    values: list[int]  # the first is this side's; without any, the order of the rows counts


def pair_columns(
    columns: Columns, candidates: list[int], naming: set[int], options: SideOptions, log: Log
) -> PairColumns | None:
    if options.layout in ("columns", "cell"):
        return None
    candidates = [each for each in candidates[:_MOST_COLUMNS] if not columns.is_serial(each)]
    valued = [each for each in candidates if columns.holds_values(each)]
    described = [each for each in valued if _is_headed_as_value(columns, each)]
    named = [each for each in candidates if each in naming and each not in described]
    if len(named) > 1:
        named = [each for each in named if not headers.remark(columns.title(each))]
    rows = np.bincount(columns.table.word[columns.cells(columns.names)])
    repeating = float((rows > 1).sum() / max(1, (rows > 0).sum()))
    forced = options.layout == "pairs"

    unhinted = [each for each in valued if headers.numbered(columns.title(each))[1] is None]
    if len(named) == len(unhinted) == len(candidates) == 2 and (forced or repeating >= 0.5):
        # Numbers for names, and no hint: the ranks are the column that counts up.
        values = [each for each in named if _counts_up(columns, each)]
        named = [each for each in named if each not in values] if len(values) == 1 else named
    elif forced or (len(named) == 1 and columns.holds_single_names(named[0])):
        values = described or [
            each for each in valued if each not in named and _varies(columns, each)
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
    sided = [each for each in values if own and fold(columns.title(each)).startswith(own)]
    if len(named) != 1 or (len(values) > 1 and len(sided) != 1):
        log.problem(
            f"{columns.table.label}: it seems to have a row for each pair, but not one column for"
            ' the other agent and one for the value. Head the values "Rank" or "Score" and leave'
            f" out the rest with --ignore-column, or pass {options.flag('layout')} columns."
        )
    return PairColumns(named[:1], sorted(values, key=lambda each: each not in sided))


def _is_headed_as_value(columns: Columns, column: int) -> bool:
    stem, number = headers.numbered(columns.title(column))
    if headers.choice(stem):
        return number is None and not columns.names_others(column)
    return number is None and (headers.scores(stem) or headers.value(stem) or headers.ranks(stem))


def _by_agent(columns: Columns, column: int) -> list[set[str]]:
    """The folded texts of a column that stand beside each name."""
    table, cells = columns.table, columns.cells(column)
    owners = table.at(table.row[cells], columns.names)
    found: dict[str, set[str]] = {}
    for cell, owner in zip(cells.tolist(), owners.tolist(), strict=True):
        found.setdefault(table.text(owner), set()).add(table.keys[table.word[cell]])
    return list(found.values())


def _counts_up(columns: Columns, column: int) -> bool:
    return all(
        keys == set(map(str, range(1, len(keys) + 1))) for keys in _by_agent(columns, column)
    )


def _varies(columns: Columns, column: int) -> bool:
    """Whether a column may be about the pair, and not about the agent."""
    title = columns.title(column)
    if headers.identity(title) or headers.time(title):
        return False
    return not title or any(len(keys) > 1 for keys in _by_agent(columns, column))
