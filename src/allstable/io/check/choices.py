"""Columns that were read as choices, though they may be something else, or another table."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np

from allstable.io.check import causes
from allstable.io.check.causes import Finding, Findings
from allstable.io.check.inquiry import Subject, table_in
from allstable.io.options import SIDES
from allstable.io.parse.layouts.columns import Column
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.arrays import NOBODY, distinct, run_starts
from allstable.support.text import quote

_BY_CHANCE = 10  # so many pairs of choices seldom all fall one way


def check_blocks(subject: Subject) -> Findings:
    """Tables may stand side by side."""
    grid, table, stem = subject.grid, subject.table, subject.names.stem
    if subject.fixed.columns or table.turned or table.counter is not None or table.preset:
        return
    present = np.union1d(np.flatnonzero(grid.filled), list(grid.header)).astype(int).tolist()
    starts = [at for at in present if stem and grid[at].stem == stem]
    gaps = [grid[after] for before, after in pairwise(present) if after > before + 1]
    size = starts[1] - starts[0] if len(starts) > 1 else 0
    if size > 1 and fold(grid[starts[0] + 1].title) == fold(grid[starts[1] + 1].title) != "":
        # A form that asks the same again has its own columns only once, before the first block.
        is_form = present[-1] < starts[-1] + size and present[0] < starts[0] - 1
        lead = 0 if is_form else starts[0] - present[0]
        yield _in_blocks(subject, grid[starts[1]], [(at - lead, at - lead + size) for at in starts])
    elif gaps and not grid.header and gaps[0].at - present[0] > 2 and _may_name(subject, gaps[0]):
        edges = [present[0], *(each.at for each in gaps), present[-1] + 1]
        yield _in_blocks(subject, gaps[0], list(pairwise(edges)))
    elif len(gaps) == 1 and subject.role in SIDES and _begins_places(subject, gaps[0]):
        own = subject.fix("Leave that table out.", columns=[f"1..{gaps[0].at - 1}"])
        beside = table_in(grid.recipe.file, "capacities", columns=[f"{gaps[0].at + 1}.."])
        fixes = [Fix("That table holds the capacities.", own.changes | beside), own]
        is_open = subject.role == "left" and "capacities" not in subject.inquiry.request.keywords
        yield causes.SECOND_TABLE(gaps[0].place, *(fixes if is_open else [own]))


def _in_blocks(subject: Subject, second: Column, blocks: list[tuple[int, int]]) -> Finding:
    spans, top = [f"{start + 1}..{stop}" for start, stop in blocks], subject.grid.recipe.header_row
    stacked = subject.fix("Each block holds more agents.", columns=spans, header_row=top)
    whole = subject.fix("It is all one table.", columns=["1.."])
    return causes.SECOND_BLOCK(second.place, stacked, whole)


def _may_name(subject: Subject, column: Column) -> bool:
    """Whether a column could be more names: each is its own, and none is listed elsewhere."""
    grid, table = subject.grid, subject.table
    others = table.keys_in(grid.cells_in([at for at in grid.choices if at != column.at]))
    return column.is_distinct and column.keys.isdisjoint(others) and column.at + 1 < table.width


def _begins_places(subject: Subject, column: Column) -> bool:
    grid, at, known = subject.grid, column.at, subject.reader.known or set()
    if not (column.is_distinct and grid.choices and grid.choices[0] < at):
        return False
    has_numbers = any(each.is_numbers for each in grid.columns(range(at + 1, grid.table.width)[:5]))
    is_headed = headers.is_capacity(grid[at + 1].title) and at > grid.names + 2
    is_listed = 2 * len(column.keys & known) > len(column.keys) and not headers.choice(column.title)
    return has_numbers and (is_listed or is_headed)


def check_choices(subject: Subject) -> Findings:
    if not subject.choices:
        return
    if subject.layout == "pairs" and subject.choices[0].at <= subject.names.at:
        yield from _check_pairs_are_whole(subject)
    if subject.layout == "cell" and subject.role == "left" and not subject.table.preset:
        yield from _check_ticks(subject)
    is_open = not subject.has_settled_choices and len(subject.choices) <= 200
    if subject.layout == "columns" and is_open:
        yield from _check_gaps(subject)
        yield from _check_series(subject)


def _check_series(subject: Subject) -> Findings:
    headed = [each for each in subject.choices if each.title and not headers.reserve(each.title)]
    series: dict[str, list[Column]] = {}
    for column in headed:
        if column.number is not None:
            series.setdefault(column.stem, []).append(column)
    runs = [each for each in series.values() if len(each) > 1 and each[0].number == 1]
    apart = [each for each in headed if each.number is None and _is_apart(subject, each, runs)]
    if len(runs) > 1:
        fixes = [
            subject.as_choices(each, f"The choices are those from {quote(each[0].title)}.")
            for each in runs
        ]
        whole = subject.as_choices(subject.choices, "They are all one list.")
        yield causes.SECOND_SERIES(runs[1][0].place, *fixes, whole)
    elif series and apart:
        as_it_is = subject.as_choices(subject.choices)
        yield causes.OUTSIDE_SERIES(apart[0].place, subject.leave_out(*apart), as_it_is)


def _is_apart(subject: Subject, column: Column, runs: list[list[Column]]) -> bool:
    """Whether a column with no number stands outside the numbered runs."""
    if subject.inquiry.changed and not headers.choice(column.title):
        return True
    # One word may stand for the number, as in "Last choice".
    words = headers.simple(column.title).split()
    return any(each[0].stem.split() not in (words[1:], words[:-1]) for each in runs)


def _check_gaps(subject: Subject) -> Findings:
    """Where agents are numbers, a matrix of ranks passes for lists, but for the gaps in them."""
    grid, table, label = subject.grid, subject.table, subject.label
    if subject.fixed.layout is not None or not all(map(numbers.is_numeral, grid.titles)):
        return
    cells = grid.cells_in(grid.choices)[:5000]
    starts = run_starts(table.row[cells])
    before = np.where(starts, min(grid.choices) - 1, np.roll(table.column[cells], 1))
    gapped = distinct(table.row[cells[table.column[cells] > before + 1]])
    if 2 * len(gapped) > starts.sum() > 2 and table.where(numbers.is_numeral, cells).all():
        fixes = []
        for line in ("row", "column"):
            says = f"{label} is a matrix with a {line} for each {subject.role} agent."
            fixes.append(subject.fix(says, layout="matrix", turned=line == "column"))
        yield causes.GAPS(label, *fixes, subject.fix(f"{label} holds lists.", layout="columns"))


def _check_ticks(subject: Subject) -> Findings:
    """A form writes ticked boxes in its own order, so no two such lists ever disagree."""
    inquiry, side = subject.inquiry, subject.reading.sides[0]
    marks = set("".join(text for column in subject.choices for text in column.texts))
    if inquiry.is_saved or subject.grid.recipe.tied is not None or marks & set(">≻→"):
        return
    lists = {tuple(side.lists.of(at)[:20].tolist()) for at in range(min(len(side.agents), 200))}
    pairs = Counter(pair for each in lists for pair in combinations(each, 2))
    # Lists that merely agree may follow one order of merit, unless a form wrote them.
    repeats = pairs.total() - len(pairs) if subject.grid.time else 0
    is_as_listed = not inquiry.lists_its_own and all(a < b for a, b in pairs)
    agreeing = pairs.total() if is_as_listed else repeats
    is_ranked = side.ranks is not None or any((b, a) in pairs for a, b in pairs)
    if len(lists) > 3 and agreeing >= _BY_CHANCE and not is_ranked:
        tied = subject.fix("The choices in a list are all as good.", tied=True)
        ranked = subject.fix("Each list is best first.", tied=False)
        yield causes.TICKS(subject.choices[0].place, tied, ranked)


def _check_pairs_are_whole(subject: Subject) -> Findings:
    """Names given only in their first row look like choices before a column of names."""
    grid, table, other = subject.grid, subject.table, subject.choices[0]
    is_blank = grid.beside_labels(other.at) == NOBODY
    valued = (at for at in grid.header if at == grid.value or headers.is_value(grid[at].title))
    is_valued = np.any([grid.beside_labels(at) != NOBODY for at in valued], axis=0)
    for cell in grid.labels[np.flatnonzero(is_blank & is_valued)[:1]].tolist():
        yield causes.HALF_A_PAIR(table.row_place(table.row[cell]), column=other)
