"""Columns, rows and sheets that seem to state a rule, and were not read as one."""

import os

from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.rule_sheets import UNSURE, rule_sheets
from allstable.io.detect.rule_tables import groups_in
from allstable.io.detect.side_files import spare_sheets
from allstable.io.options import OPTIONS, spelt
from allstable.io.parse.layouts.grid import Grid
from allstable.io.problems import Fix
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.text import quote

_HOSTS = ("right", "capacities")


def states_rule(inquiry: Inquiry, grid: Grid, column: int, texts: list[str]) -> bool:
    """Whether a spare column seems to. If it would bind, it is asked about."""
    title, is_host = grid[column].title, grid.role in _HOSTS
    is_number = numbers.are_numbers(texts)
    if is_host and headers.may_say_must_run(title):
        is_rule = all(headers.yes_or_no(text) is not None for text in texts)
    elif headers.is_rule(title, grid[grid.names].title):
        is_rule = is_number
    elif is_host and is_number and grid.capacity is not None and not headers.is_capacity(title):
        is_rule = headers.limit(title) or fold(title) in _group_names(inquiry)
        if not is_rule:
            return False
    else:
        return False
    if is_rule and grid[column].keys - numbers.MISSING - {"0"}:
        _ask_about(inquiry, grid, column)
    return True


def _group_names(inquiry: Inquiry) -> set[str]:
    left = inquiry.reading.grids.get("left")
    unread = (
        [at for at in range(left.table.width) if left.roles.get(at, "ignored") == "ignored"]
        if left
        else []
    )
    return {name for at in unread[:50] if left for name in groups_in(left[at])}


def _ask_about(inquiry: Inquiry, grid: Grid, column: int) -> None:
    title, name = grid[column].title, grid[column].ref
    cause = "it seems to state a rule that is not applied, and the result may break it."
    without = f"Allocate without the rule in {grid[column]}."
    fixes, group = [inquiry.ignoring(grid, [column], without)], headers.capped_group(title)
    if grid.role not in _HOSTS:
        pass
    elif headers.may_say_must_run(title):
        if "cancel" not in fold(title):
            fixes.insert(0, Fix("Those with a yes must run.", {"must_run.value": name}))
    elif headers.least(title):
        fixes.append(Fix("It is the fewest with which each runs.", {"minimums.value": name}))
    elif fold(group or title) in _group_names(inquiry):
        fixes.insert(
            0, Fix(f"It caps the group {quote(group or title)}.", {"group_caps.choices": [name]})
        )
    elif (
        group and not headers.is_load(group) and not headers.is_rule(title, grid[grid.names].title)
    ):
        cause += f" A cap is a count, on a group given with {spelt('groups')}."
    elif (gap := grid.gap_before(column)) is not None:
        beside = {
            f"{grid.role}.columns": [f"1..{gap}"], "supervisors": grid.recipe.file,
            "supervisors.sheet": grid.recipe.sheet, "supervisors.columns": [f"{gap + 2}.."],
        }  # fmt: skip
        beside = {path: value for path, value in beside.items() if value is not None}
        fixes.insert(0, Fix("It is in a table of supervisors, beside the projects.", beside))
    else:
        unread = [at for at in grid.header if grid.roles.get(at, "ignored") == "ignored"]
        worded = [at for at in unread if grid.filled[at] and not grid[at].is_numbers]
        fixes[:0] = [
            Fix(
                f"It is the most students of the supervisor in {grid[at]}.",
                {"projects.value": grid[at].ref, "projects.capacity": name},
            )
            for at in worded[:4]
        ]
    inquiry.ask("rule-column", grid[column].place, cause, *fixes)


def check_rule_tables(inquiry: Inquiry) -> None:
    reading = inquiry.reading
    for role in ("supervisors", "loads"):
        if grid := reading.grids.get(role):
            _check_supervisors(inquiry, grid)
    if (left := reading.grids.get("left")) is None:
        return
    _check_row_of_minimums(inquiry, left)
    if inquiry.request.saved is None or inquiry.changed:
        _check_sheets(inquiry)
    if (projects := reading.grids.get("projects")) and any(
        map(headers.co_supervisor, projects.header.values())
    ):
        reading.log.warnings.append(
            f"{projects.table.label}: a project counts for no co-supervisor."
        )


def _check_supervisors(inquiry: Inquiry, grid: Grid) -> None:
    """What their table leaves unread may be their loads, their rankings or a rule."""
    used = inquiry.used_by_others(grid)
    lefts = {fold(name) for name in inquiry.reading.sides[0].agents.names}
    loads = []
    for column in grid.spare[:200]:
        cells, title, texts = grid[column].cells, grid[column].title, grid[column].texts
        if used[grid.table.origin(cells)].any():
            continue
        place, ignore = grid[column].place, inquiry.ignoring(grid, [column])
        is_number = numbers.are_numbers(texts)
        may_be_loads = (
            is_number
            and grid.capacity is None
            and (headers.amount(title) or not headers.is_about_agent(title))
        )
        if is_number and headers.least(title):
            _ask_about(inquiry, grid, column)
        elif may_be_loads or headers.is_load(title):
            loads.append(column)
        elif headers.choice(title) or (not is_number and lefts & grid.table.keys_in(cells)):
            cause = "it seems to rank left agents, but is not read as a choice."
            inquiry.ask("unused-column", place, cause, ignore)
    if loads:
        fixes = [
            Fix(
                f"The most students of each are in {grid[at]}.",
                {f"{grid.role}.capacity": grid[at].ref},
            )
            for at in loads[:6]
        ]
        ignore = inquiry.ignoring(grid, loads)
        inquiry.ask("capacity", grid[loads[0]].place, "these may be the loads.", *fixes, ignore)


def _check_row_of_minimums(inquiry: Inquiry, left: Grid) -> None:
    for cell in [*left.labels[:3], *left.labels[-3:]] if left.recipe.layout == "matrix" else ():
        name = left.table.text(cell)
        if headers.least_size(name) and fold(name) != "min":  # which is a name too
            cause = f"it seems to hold minimums. Give them with {spelt('minimums')}."
            fix = Fix("Leave it out.", {"left.skip": [name]})
            inquiry.doubt("odd-row", left.place(cell), cause, f"{quote(name)} is an agent.", fix)


def _check_sheets(inquiry: Inquiry) -> None:
    reading, rules = inquiry.reading, rule_sheets(inquiry.reading)
    for file, sheet in spare_sheets(reading, reading.recipe.tables):
        if role := rules.get(sheet) or _role_by_header(sheet):
            role = "supervisors" if role == UNSURE else role
            role = "loads" if role == "supervisors" and role in reading.grids else role
            cause = f"it may hold {role.replace('_', ' ')}, and would be left out."
            # Loads have no keyword, and a field can hold a file only as its path.
            path = {f"{role}.file": os.fspath(file)} if isinstance(file, str | os.PathLike) else {}
            where = {role: file} if role in OPTIONS else path
            fix = Fix("It does.", {**where, f"{role}.sheet": sheet.sheet})
            fixes = [fix] if where and role not in reading.grids else []
            inquiry.doubt("rule-sheet", sheet.label, cause, "Leave it out.", *fixes)


def _role_by_header(sheet: Table) -> str | None:
    """Enough to ask by, where content tells nothing: as when the projects are numbered."""
    titles = max((sheet.in_row(row) for row in sheet.rows[:3].tolist()), key=len).values()
    is_theirs = any(map(headers.supervisor, (sheet.sheet or "", *titles)))
    if is_theirs and any(map(headers.is_load, titles)):
        return "supervisors"
    return "minimums" if any(map(headers.least_size, titles)) else None
