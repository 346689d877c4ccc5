"""Columns that were read as choices, though they may be something else."""

from collections import Counter
from itertools import combinations

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.parse.layouts.grid import Grid
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.support.arrays import NOBODY, distinct, run_starts
from allstable.support.text import quote

_BY_CHANCE = 10  # so many pairs of choices seldom all fall one way


def are_choices_settled(inquiry: Inquiry, grid: Grid) -> bool:
    """By the caller, or by a recipe that was saved for these very files."""
    given = inquiry.request.keywords
    is_said = "choice_columns" in given or f"{grid.role}.choices" in given.get("fields", {})
    return is_said or (inquiry.request.saved is not None and not inquiry.changed)


def check_choices(inquiry: Inquiry, grid: Grid) -> None:
    if grid.recipe.layout == "pairs":
        _check_pairs_are_whole(inquiry, grid)
    if grid.recipe.layout == "cell" and grid.role == "left" and not grid.table.preset:
        _check_ticks(inquiry, grid)
    if (
        grid.recipe.layout != "columns"
        or are_choices_settled(inquiry, grid)
        or len(grid.choices) > 200
    ):
        return
    if inquiry.fixed(grid.role).layout is None:
        _check_gaps(inquiry, grid)
    series: dict[str, list[int]] = {}
    others = []
    for at in grid.choices:
        stem, number = headers.numbered(title := grid[at].title)
        if number is not None and not headers.reserve(title):
            series.setdefault(stem, []).append(at)
        elif title and not headers.reserve(title):
            others.append(at)
    starts = [at for at, *more in series.values() if more and grid[at].number == 1]
    if len(starts) > 1:
        fixes = [
            _choosing(grid, each, f"The choices are those from {quote(grid[each[0]].title)}.")
            for each in series.values()
            if each[0] in starts
        ]
        whole = _choosing(grid, grid.choices, "They are all one list.")
        cause = "the choices are numbered from 1 again there."
        inquiry.ask("blocks", grid[starts[1]].place, cause, *fixes, whole)
    elif others := [at for at in others if series and _is_apart(inquiry, grid, at, starts)]:
        cause = "it is taken for a choice, but is not headed like the others."
        as_it_is = _choosing(grid, grid.choices, "It holds choices.")
        place = grid[others[0]].place
        inquiry.ask("header", place, cause, inquiry.ignoring(grid, others), as_it_is)


def _is_apart(inquiry: Inquiry, grid: Grid, column: int, starts: list[int]) -> bool:
    """Whether a column with no number stands outside the series that begins at `starts`."""
    title = grid[column].title
    if inquiry.changed and not headers.choice(title):
        return True
    # One word may stand for the number, as in "Last choice".
    words = headers.simple(title).split()
    stems = (grid[at].stem.split() for at in starts)
    return any(stem not in (words[1:], words[:-1]) for stem in stems)


def _check_gaps(inquiry: Inquiry, grid: Grid) -> None:
    """Where agents are numbers, a matrix of ranks passes for lists, but for the gaps in them."""
    table, cells = grid.table, grid.cells_in(grid.choices)[:5000]
    if not grid.choices or not all(numbers.is_numeral(grid[at].title) for at in grid.choices):
        return
    starts = run_starts(table.row[cells])
    before = np.where(starts, min(grid.choices) - 1, np.roll(table.column[cells], 1))
    gapped = distinct(table.row[cells[table.column[cells] > before + 1]])
    if 2 * len(gapped) > starts.sum() > 2 and table.where(numbers.is_numeral, cells).all():
        role, label = grid.role, table.label
        matrices = (
            Fix(
                f"{label} is a matrix with a {line} for each {role} agent.",
                {f"{role}.layout": "matrix", f"{role}.turned": line == "column"},
            )
            for line in ("row", "column")
        )
        as_it_is = Fix(f"{label} holds lists.", {f"{role}.layout": "columns"})
        cause = "most of its lists have gaps, so its numbers may be ranks or scores."
        inquiry.ask("ambiguous", label, cause, *matrices, as_it_is)


def _check_ticks(inquiry: Inquiry, grid: Grid) -> None:
    """A form writes ticked boxes in its own order, so no two such lists ever disagree."""
    is_saved = inquiry.request.saved is not None and not inquiry.changed
    marks = "".join(text for at in grid.choices for text in grid[at].texts)
    if is_saved or grid.recipe.tied is not None or set(marks) & set(">≻→"):
        return
    side = inquiry.reading.sides[0]
    lists = {tuple(side.lists.of(at)[:20].tolist()) for at in range(min(len(side.agents), 200))}
    pairs = Counter(pair for each in lists for pair in combinations(each, 2))
    # Lists that merely agree may follow one order of merit, unless a form wrote them.
    is_as_listed = not inquiry.lists_its_own and all(a < b for a, b in pairs)
    agreeing = pairs.total() if is_as_listed else (pairs.total() - len(pairs)) * bool(grid.time)
    is_ranked = side.ranks is not None or any((b, a) in pairs for a, b in pairs)
    if len(lists) > 3 and agreeing >= _BY_CHANCE and not is_ranked:
        inquiry.ask(
            "ambiguous",
            grid[grid.choices[0]].place,
            "all its lists are in one order, as ticked boxes are, so they may not be rankings.",
            Fix("The choices in a list are all as good.", {"left.tied": True}),
            Fix("Each list is best first.", {"left.tied": False}),
        )


def _choosing(grid: Grid, columns: list[int], says: str) -> Fix:
    return Fix(says, {f"{grid.role}.choices": [grid[at].ref for at in columns]})


def _check_pairs_are_whole(inquiry: Inquiry, grid: Grid) -> None:
    """Names given only in their first row look like choices before a column of names."""
    if not grid.choices or grid.choices[0] > grid.names:
        return
    blank = grid.beside_labels(grid.choices[0]) == NOBODY
    columns = [at for at in grid.header if at == grid.value or headers.is_value(grid[at].title)]
    valued = np.any([grid.beside_labels(at) != NOBODY for at in columns], axis=0)
    for cell in grid.labels[np.flatnonzero(blank & valued)[:1]].tolist():
        cause = f"it has a value, but nobody in {grid[grid.choices[0]]}."
        place = grid.table.row_place(grid.table.row[cell])
        inquiry.doubt("no-name", place, cause, "Such a row is no pair.")
