"""Sheets and cells that were left out, or that a workbook hides, and sheets that disagree."""

import os

import numpy as np

from allstable.io.check import causes
from allstable.io.check.causes import Findings
from allstable.io.check.inquiry import LOTTERY, Inquiry, Subject, may_be_amounts, table_in
from allstable.io.detect.rows import rows_in_recipe
from allstable.io.detect.rule_sheets import UNSURE, rule_sheets
from allstable.io.detect.side_files import sheet_subject, spare_sheets
from allstable.io.options import OPTIONS, SIDES
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import CAPACITIES, DETAILS
from allstable.io.problems import Fix
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.support.arrays import Array
from allstable.support.text import plural, quote, some


def check_source(inquiry: Inquiry, source: Table, subjects: list[Subject]) -> Findings:
    """A sheet or a file, with the tables that are read from it."""
    yield from (causes.STRAY(place) for place in source.strays)
    if not source.preset:
        yield from _check_left_out(inquiry, source, subjects)
    if source.hidden.any():
        but_details = [each for each in subjects if each.role not in DETAILS]
        yield from _check_hidden(inquiry, source, but_details)


def _check_left_out(inquiry: Inquiry, source: Table, subjects: list[Subject]) -> Findings:
    """The rows that no table reads, if they name agents."""
    read, first = np.zeros(len(source.row), bool), subjects[0]
    for grid in (each.grid for each in subjects):
        table, recipe = grid.table, grid.recipe
        in_header = np.isin(table.row + 1, [recipe.header_row or 0, recipe.upper_header_row or 0])
        read[table.origin(np.flatnonzero((table.row >= grid.first_row) | in_header))] = True
    if read.all():
        return
    names, top = set().union(*inquiry.rosters), source.row[read].min(initial=len(source.row))
    is_settled = first.fixed.header_row is not None or first.fixed.rows or first.fixed.columns
    skips = (ref for each in subjects for ref in each.grid.recipe.skip)
    skipped = {fold(ref) for ref in skips if isinstance(ref, str)}
    for row in np.setdiff1d(source.row[~read], source.row[read])[:50].tolist():
        texts = list(source.in_row(row).values())
        least = 1 if row > top else max(2, len(texts) // 2 + 1)
        is_data = sum(fold(text) in names for text in texts) >= least
        is_open = inquiry.changed or (row < top and not is_settled)
        if is_data and is_open and not headers.total(texts[0]) and fold(texts[0]) not in skipped:
            name = row + 1 in first.grid.recipe.skip and source.in_row(row).get(first.names.at)
            fixes = [first.fix(f"{quote(name)} is an agent.", add=[name])] if name else []
            yield causes.LEFT_OUT(source.row_place(row), *fixes, text=" ".join(texts), row=row + 1)


def _check_hidden(inquiry: Inquiry, source: Table, subjects: list[Subject]) -> Findings:
    """What is hidden may be struck out, or just out of the way."""
    # Several tables may share a sheet's rows, and one answer must hold for them all.
    rows = {each: found for each in subjects if len(found := _hidden_rows(each.grid))}
    if rows:
        first, found = next(iter(rows.items()))
        who = list(dict.fromkeys(filter(None, first.names.texts_in(found))))
        count = plural(len(found), "hidden column" if first.table.turned else "hidden row")
        inquiry.reading.log.notes.append(f"{source.label}: {count} counted: {some(who)}.")
        skip = {f"{it.role}.skip": rows_in_recipe(it.table, rows[it].tolist()) for it in rows}
        if not inquiry.is_saved:
            fix = Fix(f"Leave out the {count}.", skip)
            yield causes.HIDDEN_AGENT(first.table.row_place(found[0]), fix, count=count, who=who)
    for subject in () if inquiry.is_saved else subjects:
        grid, table = subject.grid, subject.table
        read = [at for at, role in grid.roles.items() if role in ("choice", "value", "capacity")]
        cells = grid.cells_in(read)
        is_hidden = source.hidden[table.origin(cells)]
        cells = cells[is_hidden & ~np.isin(table.row[cells], rows.get(subject, ()))]
        if columns := grid.columns(np.unique(table.column[cells]).tolist()):
            yield causes.HIDDEN(columns[0].place, subject.leave_out(*columns))


def _hidden_rows(grid: Grid) -> Array:
    """Those of the grid, which are the sheet's columns if it is turned."""
    table = grid.table
    shown = grid.body[~table.source.hidden[table.origin(grid.body)]]
    return np.setdiff1d(table.row[grid.cells_in(list(grid.roles))], table.row[shown])


def check_sheets(inquiry: Inquiry) -> Findings:
    reading, request, left = inquiry.reading, inquiry.request, inquiry.reading.grids.get("left")
    if left is None:
        return
    yield from _check_capacities_agree(inquiry)
    alike = []
    for file, sheet in spare_sheets(reading):
        if left.header and sheet.in_row(left.header_row) == left.header:
            alike.append(sheet)
        elif request.saved is None and not reading.recipe.one_group:
            yield from _check_numbers_of_agents(inquiry, file, sheet)
    is_said = inquiry.is_saved or request.of_sides("sheet")[0] or inquiry.gives_field("left.sheet")
    if alike and not is_said and (reading.recipe.one_group or not reading.right_ranks):
        names = [str(each.sheet) for each in (left.table, *alike)]
        ways = " + ".join(names), *names
        fixes = (Fix(f"The left side is on {quote(each)}.", {"left.sheet": each}) for each in ways)
        yield causes.SECOND_SHEET(alike[0].label, *fixes)


def _check_capacities_agree(inquiry: Inquiry) -> Findings:
    reading = inquiry.reading
    for name, role, side in zip(SIDES, CAPACITIES, reading.sides, strict=True):
        own, other = reading.readers.get(name), reading.grids.get(role)
        if not (own and other) or own.grid.capacity is None or role in inquiry.request.fixed.tables:
            continue
        if not np.array_equal(own.with_capacities(side).capacity, side.capacity):
            fixes = []
            for each in (other.recipe, own.grid.recipe):
                changes = {role: each.file, f"{role}.sheet": each.sheet}
                fixes.append(Fix(f"Those on {quote(each.sheet)} count.", changes))
            yield causes.OTHER_CAPACITIES(other.table.label, *fixes)


def _check_numbers_of_agents(inquiry: Inquiry, file: object, sheet: Table) -> Findings:
    """A spare sheet may hold the right side's capacities, or the left side's grades."""
    side, found, share = sheet_subject(sheet, inquiry.rosters)
    if share <= 0.5:
        return
    valued = found.valued
    right, label = inquiry.reading.grids.get("right"), found.table.label
    has_own = right is not None and right.capacity is not None
    has_places = has_own or "capacities" in inquiry.reading.recipe.tables
    if side == 0 and inquiry.subjects["left"].is_unordered and any(it.may_order for it in valued):
        fix = Fix("It goes by this sheet.", table_in(file, "right_order", sheet=sheet.sheet))
        yield causes.GRADES(label, fix, LOTTERY, these="this")
    if side == 1 and not has_places and (likely := list(filter(may_be_amounts, valued))):
        fixes = []
        for column in likely:
            places = table_in(file, "capacities", sheet=sheet.sheet, capacity=column.at + 1)
            fixes.append(Fix(f"The capacities are in {column}.", places))
        one_each = Fix("Each right agent has one place.", {"capacities": 1})
        yield causes.MAYBE_CAPACITIES(label, *fixes, one_each, whose="its")


def check_rule_sheets(inquiry: Inquiry) -> Findings:
    if inquiry.is_saved or "left" not in inquiry.subjects:
        return
    reading, rules = inquiry.reading, rule_sheets(inquiry.reading)
    for file, sheet in spare_sheets(reading, reading.recipe.tables):
        if role := rules.get(sheet) or _role_by_header(sheet):
            role = "supervisors" if role == UNSURE else role
            role = "loads" if role == "supervisors" and role in reading.grids else role
            # Loads have no keyword, and a field can hold a file only as its path.
            path = {f"{role}.file": os.fspath(file)} if isinstance(file, str | os.PathLike) else {}
            where = {role: file} if role in OPTIONS else path
            fix = Fix("It does.", {**where, f"{role}.sheet": sheet.sheet})
            fixes = [fix] if where and role not in reading.grids else []
            yield causes.RULE_SHEET(sheet.label, *fixes, what=role.replace("_", " "))


def _role_by_header(sheet: Table) -> str | None:
    """Enough to ask by, where content tells nothing: as when the projects are numbered."""
    titles = max((sheet.in_row(row) for row in sheet.rows[:3].tolist()), key=len).values()
    is_theirs = any(map(headers.supervisor, (sheet.sheet or "", *titles)))
    if is_theirs and any(map(headers.is_load, titles)):
        return "supervisors"
    return "minimums" if any(map(headers.least_size, titles)) else None
