"""Columns and rows that seem to state a rule, and were not read as one."""

from allstable.io.check import causes
from allstable.io.check.causes import Finding, Findings
from allstable.io.check.inquiry import Inquiry, Subject, may_be_amounts, table_in
from allstable.io.detect.rule_tables import groups_in
from allstable.io.options import spelt
from allstable.io.parse.layouts.columns import Column
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.text import quote

_HOSTS = ("right", "capacities")


def check_rule_columns(subject: Subject) -> Findings:
    """A column that is headed as a rule is nothing else, and is asked about if it would bind."""
    for column in subject.claim(lambda each: _is_headed_as_rule(subject, each)):
        is_rule = column.is_numbers
        if subject.role in _HOSTS and headers.may_say_must_run(column.title):
            is_rule = all(headers.yes_or_no(text) is not None for text in column.texts)
        if is_rule and column.keys - numbers.MISSING - {"0"}:
            yield _unapplied(subject, column)


def _is_headed_as_rule(subject: Subject, column: Column) -> bool:
    title, is_host = column.title, subject.role in _HOSTS
    if headers.is_rule(title, subject.names.title) or (is_host and headers.may_say_must_run(title)):
        return True
    may_cap = is_host and column.is_numbers and subject.grid.capacity is not None
    is_open = may_cap and not headers.is_capacity(title)
    return is_open and (headers.limit(title) or _is_group(subject.inquiry, title))


def _is_group(inquiry: Inquiry, name: str) -> bool:
    """Whether an unread column of the left side would give a group of this name."""
    if (left := inquiry.reading.grids.get("left")) is None:
        return False
    unread = [at for at in range(left.table.width) if left.roles.get(at, "ignored") == "ignored"]
    return any(fold(name) in groups_in(left[at]) for at in unread[:50])


def _unapplied(subject: Subject, column: Column) -> Finding:
    title, ref, place = column.title, column.ref, column.place
    without = subject.leave_out(column, says=f"Allocate without the rule in {column}.")
    group = headers.capped_group(title)
    if subject.role not in _HOSTS:
        return causes.RULE(place, without)
    if headers.may_say_must_run(title):
        must_run = Fix(f"Those with a yes in {column} must run.", {"must_run.value": ref})
        return causes.RULE(place, *([] if "cancel" in fold(title) else [must_run]), without)
    if headers.least(title):
        as_minimum = Fix(
            f"The fewest with which each runs is in {column}.", {"minimums.value": ref}
        )
        return causes.LEAST(place, without, as_minimum, option=spelt("open_to"))
    if _is_group(subject.inquiry, group or title):
        says = f"The caps on the group {quote(group or title)} are in {column}."
        as_cap = Fix(says, {"group_caps.choices": [ref]})
        return causes.RULE(place, as_cap, without)
    if group and not headers.is_load(group) and not headers.is_rule(title, subject.names.title):
        return causes.CAP(place, without, option=spelt("groups"))
    return causes.RULE(place, *_as_loads(subject, column), without)


def _as_loads(subject: Subject, column: Column) -> list[Fix]:
    grid, recipe = subject.grid, subject.grid.recipe
    if (gap := grid.gap_before(column.at)) is not None:
        beside = table_in(recipe.file, "supervisors", sheet=recipe.sheet, columns=[f"{gap + 2}.."])
        changes = {f"{subject.role}.columns": [f"1..{gap}"]} | beside
        return [Fix("It is in a table of supervisors, beside the projects.", changes)]
    unread = grid.columns(at for at in grid.header if grid.roles.get(at, "ignored") == "ignored")
    return [
        Fix(
            f"It is the most students of the supervisor in {each}.",
            {"projects.value": each.ref, "projects.capacity": column.ref},
        )
        for each in [each for each in unread if each.texts and not each.is_numbers][:4]
    ]


def check_rule_tables(inquiry: Inquiry) -> Findings:
    left, projects = inquiry.subjects.get("left"), inquiry.subjects.get("projects")
    for subject in filter(None, map(inquiry.subjects.get, ("supervisors", "loads"))):
        yield from _check_supervisors(subject)
    if left and left.layout == "matrix":
        yield from _check_row_of_minimums(left)
    if left and projects and any(map(headers.co_supervisor, projects.grid.header.values())):
        inquiry.warn(causes.CO_SUPERVISOR, label=projects.label)


def _check_supervisors(subject: Subject) -> Findings:
    """What their table leaves unread may be their loads, their rankings or a rule."""
    lefts, loads = subject.inquiry.rosters[0], []
    for column in subject.claim(lambda each: not subject.read_by_others(each).any()):
        are_amounts = column.is_numbers and may_be_amounts(column)
        if column.is_numbers and headers.least(column.title):
            yield _unapplied(subject, column)
        elif (are_amounts and subject.grid.capacity is None) or headers.is_load(column.title):
            loads.append(column)
        elif headers.choice(column.title) or (not column.is_numbers and lefts & column.keys):
            yield causes.SUPERVISORS_RANK(column.place, subject.leave_out(column))
    if loads:
        says = "The most students of each are in"
        fixes = (subject.as_capacity(each, f"{says} {each}.") for each in loads[:6])
        yield causes.MAYBE_LOADS(loads[0].place, *fixes, subject.leave_out(*loads))


def _check_row_of_minimums(left: Subject) -> Findings:
    for cell in sorted({*left.grid.labels[:3], *left.grid.labels[-3:]}):
        name = left.table.text(cell)
        if headers.least_size(name) and fold(name) != "min":  # which is a name too
            place, fix = left.grid.place(cell), left.fix("Leave it out.", skip=[name])
            yield causes.ROW_OF_MINIMUMS(place, fix, name=name, option=spelt("minimums"))
