"""Rows that were taken for agents, and may be none, or may no longer take part."""

from collections.abc import Callable

import numpy as np

from allstable.io.check import causes
from allstable.io.check.causes import Findings
from allstable.io.check.inquiry import Subject, table_in
from allstable.io.detect.rows import odd_rows, row_in_recipe, rows_in_recipe
from allstable.io.options import SIDES, spelt
from allstable.io.parse.layouts.agents import repeated
from allstable.io.parse.layouts.arrange import columns_named
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.problems import Fix
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold, tidy
from allstable.support.arrays import NOBODY, Mask
from allstable.support.text import quote, some

# How Qualtrics marks the answers of whoever tried the survey out, by its own names of columns.
_TRIALS = {"DistributionChannel": {"preview", "test"}, "Status": {"1", "2", "17", "survey test"}}


def check_rows(subject: Subject) -> Findings:
    if not subject.table.preset:
        yield from _check_odd_rows(subject)
        if subject.role in SIDES:
            yield from _check_margin(subject)
            yield from _check_header(subject)


def _check_odd_rows(subject: Subject) -> Findings:
    grid, table = subject.grid, subject.table
    side = "right" if subject.role == "capacities" else subject.role
    for odd in odd_rows(table, grid.names, grid.first_row, *_tests(subject)):
        name, place = table.in_row(odd.row).get(grid.names, ""), table.row_place(odd.row)
        says, of_places = f"{quote(name)} is an agent.", odd.kind == "row of capacities"
        if of_places and subject.layout == "matrix":
            continue  # there they can be read, as its margin
        if of_places and "capacities" not in subject.reading.recipe.tables:
            as_it_is = subject.fix(says, "accepts", add=[name])
            yield causes.ROW_OF_CAPACITIES(place, as_it_is, option=spelt("capacities"))
        elif name:
            rows, as_it_is = [row_in_recipe(table, odd.row)], Fix(says, {f"{side}.add": [name]})
            skip = subject.fix(f"{quote(name)} is a {odd.kind}.", skip=rows)
            yield causes.ODD_ROW(place, skip, as_it_is, name=name, kind=odd.kind)


def _tests(subject: Subject) -> tuple[Callable[[str], bool], Callable[[str], bool]]:
    """Whether a name is surely an agent's, and whether a text is a choice."""
    reading, role, left = subject.reading, subject.role, subject.reading.readers.get("left")
    agents = {fold(name) for each in (role, "right") for name in reading.table(each).add}
    if role not in SIDES:
        names = reading.sides[role in ("capacities", "right_priority")].agents.names
        names = left.names if left and role == "roster" else names  # which adds the others
        agents.update(map(fold, left.choices if left and role == "capacities" else names))
        return lambda name: fold(name) in agents, lambda _: False
    reader = subject.reader
    parser = ListParser(reader.known or set())

    def is_choice(text: str) -> bool:
        if reader.known is None:
            return subject.layout != "matrix" and len(text) < 40
        return parser.is_mostly_known(text)

    return lambda name: fold(name) in agents or reader.mentioned(name), is_choice


def _check_margin(subject: Subject) -> Findings:
    """Capacities may stand above or below a matrix whose columns are the right agents."""
    grid, source = subject.grid, subject.table.source
    is_across = subject.layout == "matrix" and (subject.role == "right") == grid.table.turned
    top = grid.names if grid.table.turned else grid.header_row
    if not is_across or top is None or grid.capacity is not None:
        return
    for row in np.union1d(source.rows[:5], source.rows[-3:]).tolist():
        title, *texts = source.in_row(row).values()
        is_agent = fold(title) in grid.roster
        is_open = row != top and (is_agent or "capacities" not in subject.reading.recipe.tables)
        if is_open and headers.is_capacity(title) and numbers.are_numbers(texts):
            fix = Fix("Leave it out.", {f"{subject.role}.skip": [title]} if is_agent else {})
            if "capacities" not in subject.inquiry.request.keywords:
                where = {"turned": True, "names": [top + 1], "capacity": row + 1}
                places = table_in(grid.recipe.file, "capacities", **where)
                fix = Fix("It holds them.", fix.changes | places)
            yield causes.MARGIN(source.row_place(row), fix)


def _check_header(subject: Subject) -> Findings:
    """With no list of the right agents, a header in unknown words is just like an agent's row."""
    grid, titles = subject.grid, subject.grid.header.values()
    if not subject.inquiry.lists_its_own or subject.inquiry.fixed("left").header_row is not None:
        return
    hints = (headers.choice, headers.is_value, headers.is_about_agent, headers.name)
    is_numbered = len({each.stem for each in subject.choices}) < len(subject.choices)
    is_worded = is_numbered or any(hint(title) for hint in hints for title in titles)
    if titles and subject.layout in ("columns", "cell") and not is_worded:
        row = grid.header_row or 0
        as_header = Fix(f"Row {row + 1} is the header.", {"left.header_row": row + 1})
        as_agent = Fix(f"Row {row + 1} is an agent.", {"left.header_row": 0})
        yield causes.HEADER(grid.table.row_place(row), as_header, as_agent)


def check_absent(subject: Subject) -> Findings:
    """Agents who may no longer take part, and choices that may not be meant."""
    if subject.inquiry.is_saved or subject.table.turned or subject.role == "left_capacities":
        return
    yield from _check_marked(subject)
    yield from _check_categories(subject)
    if subject.role in SIDES and subject.layout != "pairs" and not subject.grid.recipe.keep:
        yield from _check_blank_answers(subject)


def _check_marked(subject: Subject) -> Findings:
    grid, table, right = subject.grid, subject.table, subject.reading.sides[1]
    # To ignore the column is an answer, but not for the files of another year.
    unread = [*subject.spare, *(subject.ignored if subject.inquiry.changed else ())]
    cells, is_trial = grid.cells_in([each.at for each in unread[:200]]), _trials(table)
    is_marked = table.where(lambda text: len(text) < 20 and headers.absent(text), cells)
    cells = cells[is_marked | is_trial[cells]]
    cells = cells[table.at(table.row[cells], grid.names) != NOBODY]
    marked = dict(zip(cells, map(tidy, subject.names.texts_in(table.row[cells])), strict=True))
    if subject.role != "left":
        placeless = set(map(fold, right.agents.named(np.flatnonzero(right.capacity == 0))))
        marked = {cell: name for cell, name in marked.items() if fold(name) not in placeless}
    if not marked:
        return
    first, who = next(iter(marked)), list(dict.fromkeys(marked.values()))
    says = "marks a trial" if is_trial[first] else f"says {quote(table.text(first))}"
    if subject.role == "left":
        rows = rows_in_recipe(table, np.unique(table.row[cells]).tolist())
        fix = subject.fix(f"Leave out {some(who)}.", skip=rows)
        yield causes.WITHDRAWN(grid.place(first), fix, says=says, who=who)
    else:
        fix = Fix(f"Give {some(who)} no places.", {"capacities.changes": dict.fromkeys(who, 0)})
        yield causes.CANCELLED(grid.place(first), fix, says=says, who=who)


def _trials(table: Table) -> Mask:
    found = np.zeros(len(table.row), bool)
    if "ResponseId" in table.words and any(word.startswith("R_") for word in table.words):
        for title, marks in _TRIALS.items():
            found |= np.isin(table.column, columns_named(table, title, None)) & table.among(marks)
    return found


def _check_categories(subject: Subject) -> Findings:
    """PrefLib ranks categories such as Yes, Maybe and No, and calls none unacceptable."""
    names = list(map(quote, subject.table.categories))
    if len(names) > 1 and not subject.grid.recipe.blank:
        ranks = [str(rank + 1) for rank in range(len(names))]
        fixes = [
            subject.fix(f"Acceptable: {some(names[:kept])}.", blank=ranks[kept:])
            for kept in range(len(names) - 1, 0, -1)
        ]
        yield causes.CATEGORIES(subject.label, *fixes[:5], names=names)


def _check_blank_answers(subject: Subject) -> Findings:
    """A form that was opened again and abandoned looks like a withdrawal."""
    grid, table, reader = subject.grid, subject.table, subject.reader
    if not (groups := repeated(reader.agent)):
        return
    rows = table.row[grid.labels]
    is_filled = np.isin(rows, table.row[grid.cells_in(grid.choices)])
    counts = is_filled & reader.stands
    if emptied := [each for each in groups if is_filled[each].any() and not counts[each].any()]:
        blank = [int(rows[at]) for each in emptied for at in each if not is_filled[at]]
        fix = subject.fix("The earlier answer counts.", skip=rows_in_recipe(table, blank))
        who = [reader.names[reader.agent[each[0]]] for each in emptied]
        yield causes.BLANK_ANSWER(table.row_place(blank[0]), fix, who=who)
