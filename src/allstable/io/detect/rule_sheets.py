"""The sheets of a workbook that hold rules, and so neither side."""

from itertools import permutations

import numpy as np

from allstable.io.parse.reading import Reading, table_of
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.support.arrays import Array

UNSURE = "unsure"  # it stands to the projects as supervisors do, but might be rooms or departments
_MOST_SHEETS = 12


def rule_sheets(given: Reading) -> dict[Table, str]:
    """Each with its role. Supervisors may well be the right side, so theirs is told by content."""
    files = {given.source(role): given.table(role) for role in roles_in_tables(given)}
    books = [each for each in files if not each.is_plain_text and len(each.tables()) > 1]
    if not (sheets := [sheet for book in books for sheet in book.tables() if sheet.sheet]):
        return {}
    # A file's only table has its role already, but may be the students or the projects.
    lone = [table_of(each, table) for each, table in files.items() if each not in books]
    found = {sheet: "group_caps" for sheet in sheets if _holds_caps(sheet)}
    found |= {sheet: "minimums" for sheet in sheets if headers.least_size(sheet.sheet or "")}
    if "group_caps" in found.values() and len(lone + sheets) > 3:
        found |= {sheet: "groups" for sheet in sheets if headers.group(sheet.sheet or "")}
    rest = [sheet for sheet in sheets if sheet not in found][:_MOST_SHEETS]
    names = {sheet: _names(sheet) for sheet in lone + rest} if len(lone + rest) > 2 else {}
    for students, projects in permutations(names, 2):
        enough = max(1, min(len(students.rows) - 1, len(names[projects])))  # a matrix has each once
        if _mentions(students, names[projects]).sum() < enough:
            continue
        if _mentions(projects, names[students]).any():
            continue
        theirs = {
            sheet: title
            for sheet in rest
            if sheet not in (students, projects) and not names[sheet] & names[students]
            if (title := _owning_column(projects, names[sheet])) is not None
        }
        for at, sheet in enumerate(sorted(theirs, key=lambda sheet: -sheet.width)):
            is_plain = any(map(headers.supervisor, (theirs[sheet], sheet.sheet or "")))
            found[sheet] = ("supervisors", "loads")[at] if is_plain and at < 2 else UNSURE
        if theirs:
            break
    return found


def roles_in_tables(given: Reading) -> list[str]:
    tables = given.recipe.tables
    return [role for role in tables if role != "market" and tables[role].file is not None]


def _holds_caps(sheet: Table) -> bool:
    titles = list(sheet.in_row(sheet.rows[0]).values()) if len(sheet.rows) else []
    is_triple = len(titles) == 3 and headers.group(titles[1]) and headers.is_load(titles[2])
    agents = sheet.in_column(int(sheet.column.min(initial=0)))
    is_named = "quota" in (sheet.sheet or "").lower() or len(sheet.keys_in(agents)) < len(agents)
    return headers.group_caps(sheet.sheet or "") or (is_triple and is_named)


def _names(sheet: Table) -> set[str]:
    """Those in its first column, below the first row."""
    first_row = int(sheet.row.min(initial=2**30)) + 1
    return sheet.keys_in(sheet.in_column(int(sheet.column.min(initial=0)), first_row))


def _mentions(sheet: Table, names: set[str]) -> Array:
    """How often each column but the first holds one of these names. Numbers prove nothing."""
    words = {name for name in names if not name.isdigit()}
    cells = sheet.among(words) & (sheet.column != sheet.column.min(initial=0))
    return np.bincount(sheet.column[cells], minlength=max(sheet.width, 1))


def _owning_column(projects: Table, names: set[str]) -> str | None:
    """The header of the one column that mostly holds these names."""
    hits = _mentions(projects, names)
    for cell in np.flatnonzero(projects.row <= projects.rows[:3].max(initial=0)).tolist():
        is_own = projects.column[cell] == projects.column.min()  # then they are the right side
        if headers.supervisor(projects.text(cell)) and not is_own:  # whose names may be numbers
            cells = projects.in_column(int(projects.column[cell]), int(projects.row[cell]) + 1)
            if 2 * len(projects.keys_in(cells) & names) > len(projects.keys_in(cells)):
                return projects.text(cell)
    if 2 * hits.max() > max(len(projects.rows) - 1, hits.sum()):
        return projects.text(projects.in_column(int(hits.argmax()))[0])
    return None
