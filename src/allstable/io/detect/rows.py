"""Rows that are no agent's: totals, footnotes and comments."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from allstable.io.recipe.fields import ColumnRef
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold

_LAST_ROWS, _ALL_ROWS = 10, 2000
_MARKED = re.compile(r"\s*([*†‡¹²³]|#\s|//|```|\(?(notes?|n\.?b\.?|source|key|legend)\s*:)", re.I)
_COMMENT = re.compile(r"#(?![0-9]|\s+[0-9]+\s*$|ERROR!)|//")  # "#7" is a name


class OddRow(NamedTuple):
    row: int
    kind: str  # such as "total" or "note"
    sure: bool


def odd_rows(
    table: Table,
    names: int,
    first_row: int,
    is_agent: Callable[[str], bool],
    is_choice: Callable[[str], bool],
) -> list[OddRow]:
    """`is_agent` tells whether another table uses a name, and `is_choice` a text of this one."""
    rows = table.rows[table.rows >= first_row].tolist()
    if len(rows) < 2:
        return []
    found, trailing = [], True
    for at in range(len(rows) - 1, -1 if len(rows) < _ALL_ROWS else len(rows) - _LAST_ROWS, -1):
        row, odd = rows[at], None
        first = table.text(int(table.first_in(np.array(row))))
        if not (trailing or (len(first) < 30 and headers.total(first))):
            continue
        cells = table.in_row(row)
        name = cells.pop(names, "")
        name = "" if names == table.counter else name
        valued = any(numbers.is_numeral(text) or text == numbers.BROKEN for text in cells.values())
        worded = headers.total(first) or headers.total(name)
        if not any(is_choice(text) for text in cells.values() if not numbers.is_numeral(text)):
            if worded or valued:
                summed = _summed(table, names, rows[:at], cells) if trailing else 0
                if worded or summed > 2:
                    odd = OddRow(
                        row,
                        "total",
                        summed > 0 and (worded or not name or (summed > 8 and len(cells) > 2)),
                    )
            else:
                odd = _note(table, names, rows, at)
        if odd and not (name and is_agent(name)):
            found.append(odd)
        else:
            trailing = False
    for row in rows[:2]:
        name, *texts = (text for at, text in table.in_row(row).items() if at != table.counter)
        if is_agent(name) or row in (each.row for each in found):
            continue
        if not texts and name.strip() == str(len(rows) - 1) and row == rows[0]:
            found.append(OddRow(row, "count of the rows", len(rows) > 3))
        elif headers.is_capacity(name) and len(name) < 12 and numbers.are_numbers(texts):
            found.append(OddRow(row, "row of capacities", False))
    taken = {each.row for each in found}
    rows = [row for row in rows if row not in taken]
    return sorted([*found, *_comments(table, rows, is_agent, is_choice)])


def _comments(
    table: Table, rows: list[int], is_agent: Callable[[str], bool], is_choice: Callable[[str], bool]
) -> Iterator[OddRow]:
    """They may stand anywhere. One that has choices or numbers may be an agent struck out."""
    firsts = table.first_in(np.array(rows, np.int64))
    marked = firsts[table.where(lambda text: bool(_COMMENT.match(text)), firsts)]
    for row in table.row[marked].tolist() if len(marked) < len(rows) else ():
        first, *rest = table.in_row(row).values()
        if not is_agent(first):
            has_data = any(is_choice(text) or numbers.is_numeral(text) for text in rest)
            yield OddRow(row, "note", not has_data and bool(_MARKED.match(first)))


def _summed(table: Table, names: int, above: list[int], cells: dict[int, str]) -> int:
    """How many cells this row's numbers are the sums of; 0 unless all of them are sums."""
    count = 0
    for column, text in list(cells.items())[:20]:
        if (total := _number(text)) is not None and above:
            parts = [_number(each) for each in table.texts(table.at(np.array(above), column))]
            if abs(sum(filter(None, parts)) - total) > 1e-3 * abs(total):
                return 0
            count += sum(map(bool, parts)) * (sum(map(bool, parts)) > 1 or len(above) == 1)
    return count


def _number(text: str) -> float | None:
    value = numbers.number(text) or numbers.number(text, ",")
    return None if value is None else float(value)


def _note(table: Table, names: int, rows: list[int], at: int) -> OddRow | None:
    text = " ".join(table.in_row(rows[at]).values())
    gaps = [int(each) + 1 for each in np.flatnonzero(np.diff(rows[: at + 1]) > 1)]
    apart = len(gaps) > 0 and gaps[0] > max(1, at - 4, at // 2)
    above = table.texts(table.at(np.array(rows[: gaps[0] if apart else at][:30], np.int64), names))
    name = table.in_row(rows[at]).get(names, "") if names != table.counter else text
    more_words = len(name.split()) - max((len(each.split()) for each in above), default=99)
    if _MARKED.match(text) or (apart and more_words > 1):
        return OddRow(rows[at], "note", True)
    if (apart and more_words > 0) or (more_words > 1 and len(name.split()) > 5):
        return OddRow(rows[at], "note", False)
    return None if name else OddRow(rows[at], "note", True)


def row_in_recipe(table: Table, row: int) -> ColumnRef:
    return rows_in_recipe(table, [row])[0]


def rows_in_recipe(table: Table, rows: list[int]) -> list[ColumnRef]:
    """How a recipe best names rows: by a first cell that is its own, or by number."""
    times = Counter(map(table.keys.__getitem__, table.word[table.first_in(table.rows)].tolist()))

    def named(row: int, text: str) -> ColumnRef:
        is_own = times[fold(text)] == 1 or headers.total(text)
        return text.strip() if is_own and not numbers.is_numeral(text) else row + 1

    return list(map(named, rows, table.texts(table.first_in(np.array(rows, np.int64)))))
