"""What speaks for a shape, and the one way in which the likeliest is chosen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from allstable.io.detect.shapes import SAMPLED_COLUMNS, Shape, sample
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.support.arrays import Array, Mask

POSSIBLE, PLAUSIBLE, _AS_GOOD = 0.25, 0.6, 0.98  # as shares of the best fit
_NAME = 4  # letters


class Evidence(NamedTuple):
    """The weightiest first. Numbers as names fit in many ways, so the fit alone cannot decide."""

    obeys: int = 0  # it is turned as the caller said, and has the master list's names
    chooses: int = 0  # in one group, its names are headed as those who choose
    split_rows: int = 0  # the right separator splits the most rows
    names_first: int = 0  # no choices stand before its names
    upright: int = 0  # it has a row for each agent
    identifies: int = 0  # its names tell the agents apart
    headed: int = 0  # they are headed as agents


class Candidate(NamedTuple):
    shapes: tuple[Shape, ...]  # one for each side that has lists
    fit: float
    evidence: Evidence


def likeliest(candidates: Sequence[Candidate], share: float) -> list[Candidate]:
    """Of those with this share of the best fit, the ones with the best evidence."""
    least = share * max((each.fit for each in candidates), default=0)
    plausible = [each for each in candidates if 0 < each.fit >= least]
    best = max((each.evidence for each in plausible), default=None)
    return [each for each in plausible if each.evidence == best]


def as_good(candidates: Sequence[Candidate]) -> list[Candidate]:
    """The one that fits best, and then its rivals."""
    ranked = sorted(candidates, key=lambda each: -each.fit)
    return [each for each in ranked if each.fit >= _AS_GOOD * ranked[0].fit]


class Fits:
    """The share of a table's first rows that each shape explains, given the other side's names."""

    def __init__(self, table: Table, others: set[str]) -> None:
        self._table, self._others, self._cells = table, others, sample(table)
        self._rows, self._columns = table.row[self._cells], table.column[self._cells]
        self._parser = ListParser(others)
        self._naming = table.where(self._parser.is_mostly_known, self._cells)
        # A long list counts for more than a name, so a wrong separator explains no more of a file.
        letters = [sum(map(str.isalnum, text[:400])) for text in table.texts(self._cells)]
        self._weights = np.clip(letters, _NAME, np.where(self._naming, 400, 2 * _NAME))

    def of(self, shape: Shape) -> float:
        in_names = _among(self._columns, [shape.names, *self._table.joined])
        body = ~in_names & (self._rows >= shape.first_row)
        if shape.kind == "lists":
            return self._of_lists(shape, in_names, body)
        valued = shape.valued[:SAMPLED_COLUMNS]
        if shape.kind == "matrix" and shape.header:
            valued = tuple(at for at in valued if self._heads_one(shape, at))
        explained = body & _among(self._columns, valued)
        if shape.kind == "turned":
            explained &= _among(self._rows, self._rows[self._naming & in_names])
        fit = float(explained.sum() / max(1, body.sum())) * shape.distinctness**2
        # One header, such as "Year", is easily shared by chance.
        is_lone = len(set(self._columns[explained].tolist())) == 1
        return fit / 3 if shape.kind == "matrix" and is_lone and len(self._others) > 3 else fit

    def _of_lists(self, shape: Shape, in_names: Mask, body: Mask) -> float:
        explained = self._naming & ~in_names & _among(self._rows, self._rows[in_names])
        if not shape.first_row and shape.fixed.header_row is None:
            for top in np.flatnonzero(np.bincount(self._rows) > 1)[:1]:
                is_header = not explained[self._rows == top].any()
                body &= self._rows > (top if is_header else -1)
        body &= ~_among(self._columns, shape.value_columns)
        return float(self._weights[explained & body].sum() / max(1, self._weights[body].sum()))

    def _heads_one(self, shape: Shape, at: int) -> bool:
        title = shape.header.get(at, "").removeprefix(shape.fixed.prefix or "")
        return self._parser.knows(headers.grid_name(title, self._others)[1])

    def names_first(self, shape: Shape) -> bool:
        """Whether no column before the names holds the other side's, unless it counts the rows."""
        for at in range(
            int(self._columns.min()), shape.names if shape.table.counter is None else 0
        ):
            cells = self._columns == at
            keys = list(map(fold, self._table.texts(self._cells[cells & self._naming])))
            is_count = len(keys) + 2 >= cells.sum() and _runs_on(keys) and _is_identifying(shape)
            if 2 * len(keys) >= cells.sum() > 0 and not is_count:
                return False
        return True


def _runs_on(keys: list[str]) -> bool:
    first = int(keys[0]) if len(keys) > 1 and keys[0].isdecimal() and len(keys[0]) < 10 else None
    return first is not None and keys == [str(first + at) for at in range(len(keys))]


def _is_identifying(shape: Shape) -> bool:
    """Whether the names' column is headed as one, and repeats no name."""
    title = shape.table.text(shape.table.in_column(shape.names)[0])
    return headers.is_about_agent(title) and len(shape.roster) == len(shape.labels)


def _among(indices: Array, wanted: Array | Sequence[int]) -> Mask:
    """As `np.isin`, which is slow to start, and this is asked thousands of times."""
    return np.bincount(np.asarray(wanted, np.int64), minlength=indices.max() + 1)[indices] > 0
