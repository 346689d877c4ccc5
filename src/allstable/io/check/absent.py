"""Agents who may no longer take part, and choices that may not be meant."""

from itertools import compress

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.rows import rows_in_recipe
from allstable.io.parse.layouts.agents import repeated
from allstable.io.parse.layouts.arrange import columns_named
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.problems import Fix
from allstable.io.values import headers
from allstable.io.values.names import fold, tidy
from allstable.support.arrays import NOBODY, Mask
from allstable.support.text import quote, some

# How Qualtrics marks the answers of whoever tried the survey out, by its own names of columns.
_TRIALS = {"DistributionChannel": {"preview", "test"}, "Status": {"1", "2", "17", "survey test"}}


def check_absent(inquiry: Inquiry, grid: Grid) -> None:
    is_open = inquiry.request.saved is None or inquiry.changed
    if is_open and not grid.table.turned and grid.role in ("left", "right", "capacities"):
        _check_marked(inquiry, grid)
        _check_categories(inquiry, grid)
        if (reader := inquiry.reading.readers.get(grid.role)) and grid.recipe.layout != "pairs":
            _check_blank_answers(inquiry, reader)


def _check_marked(inquiry: Inquiry, grid: Grid) -> None:
    table = grid.table
    # To ignore the column is an answer, but not for the files of another year.
    ignored = [at for at, role in grid.roles.items() if role == "ignored" and inquiry.changed]
    cells = grid.cells_in([*grid.spare, *ignored][:200])
    is_marked = table.where(lambda text: len(text) < 20 and headers.absent(text), cells)
    cells = cells[is_marked | _trials(grid)[cells]]
    cells = cells[table.at(table.row[cells], grid.names) != NOBODY]
    owners = list(map(tidy, table.texts(table.at(table.row[cells], grid.names))))
    if grid.role != "left":
        right = inquiry.reading.sides[1]
        placeless = set(map(fold, right.agents.named(np.flatnonzero(right.capacity == 0))))
        is_open = [fold(name) not in placeless for name in owners]
        cells, owners = cells[np.array(is_open, bool)], list(compress(owners, is_open))
    if not (names := list(dict.fromkeys(owners))):
        return
    if grid.role == "left":
        rows = rows_in_recipe(table, np.unique(table.row[cells]).tolist())
        code, fix = "withdrawn", Fix(f"Leave out {some(names)}.", {"left.skip": rows})
    else:
        none = {"capacities.changes": dict.fromkeys(names, 0)}
        code, fix = "cancelled", Fix(f"Give {some(names)} no places.", none)
    said = "marks a trial" if _trials(grid)[cells[0]] else f"says {quote(table.text(cells[0]))}"
    cause = f"it {said}, but {quote(names[0])} would take part."
    inquiry.doubt(code, grid.place(cells[0]), cause, f"Keep {some(names)}.", fix)


def _trials(grid: Grid) -> Mask:
    table, found = grid.table, np.zeros(len(grid.table.row), bool)
    if "ResponseId" in table.words and any(word.startswith("R_") for word in table.words):
        for title, marks in _TRIALS.items():
            found |= np.isin(table.column, columns_named(table, title, None)) & table.among(marks)
    return found


def _check_categories(inquiry: Inquiry, grid: Grid) -> None:
    """PrefLib ranks categories such as Yes, Maybe and No, and calls none unacceptable."""
    names = list(map(quote, grid.table.categories))
    if len(names) > 1 and not grid.recipe.blank:
        ranks, field = [str(rank + 1) for rank in range(len(names))], f"{grid.role}.blank"
        fixes = [
            Fix(f"Acceptable: {some(names[:kept])}.", {field: ranks[kept:]})
            for kept in range(len(names) - 1, 0, -1)
        ]
        cause = f"it does not say which of its categories are acceptable: {some(names)}."
        inquiry.doubt("categories", grid.table.label, cause, "All are acceptable.", *fixes[:5])


def _check_blank_answers(inquiry: Inquiry, reader: SideReader) -> None:
    """A form that was opened again and abandoned looks like a withdrawal."""
    grid, table = reader.grid, reader.grid.table
    if grid.recipe.keep or not (groups := repeated(reader.agent)):
        return
    rows = table.row[grid.labels]
    is_filled = np.isin(rows, table.row[grid.cells_in(grid.choices)])
    emptied = [
        each
        for each in groups
        if is_filled[each].any() and not is_filled[each][reader.stands[each]]
    ]
    if emptied:
        blank = [int(rows[at]) for each in emptied for at in each if not is_filled[at]]
        skip = {f"{grid.role}.skip": rows_in_recipe(table, blank)}
        who = some([reader.names[reader.agent[each[0]]] for each in emptied])
        inquiry.doubt(
            "blank-answer",
            table.row_place(blank[0]),
            f"it has no choices, and would replace an earlier answer that has some ({who}).",
            "The blank answer counts.",
            Fix("The earlier answer counts.", skip),
        )
