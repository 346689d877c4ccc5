"""The sheets of a workbook that hold rules, and so neither side."""

import numpy as np

from allstable.io.sources.table import Table
from allstable.io.values import headers


def rule_sheets(sheets: list[Table]) -> dict[str, Table]:
    """By role. Supervisors may well be the right side, so theirs is told by its content."""
    found: dict[str, Table] = {}
    for sheet in sheets if len(sheets) > 1 and sheets[0].sheet else ():
        title = sheet.sheet or ""
        if headers.group_caps(title):
            found.setdefault("group_caps", sheet)
        elif headers.least_size(title):
            found.setdefault("minimums", sheet)
        elif len(sheets) > 2 and any(
            _supervises(sheet, each) for each in sheets if each is not sheet
        ):
            found.setdefault("supervisors", sheet)
    groups = [each for each in sheets if headers.group(each.sheet or "")]
    if groups and "group_caps" in found and len(sheets) > 3:
        found["groups"] = groups[0]
    return found


def _supervises(sheet: Table, projects: Table) -> bool:
    """Whether just one column of the projects names its people, and is headed so."""
    titles = [
        text for row in sheet.rows[:3].tolist() for text in list(sheet.in_row(row).values())[:1]
    ]
    if not any(map(headers.supervisor, [sheet.sheet or "", *titles])):
        return False
    top = projects.row <= projects.rows[:3].max(initial=0)
    columns = projects.column[top][projects.where(headers.supervisor, np.flatnonzero(top))]
    names = sheet.keys_in(sheet.in_column(int(sheet.column.min(initial=0))))
    hits = np.bincount(projects.column[projects.among(names)], minlength=projects.width)
    is_first = columns == projects.column.min(initial=0)
    if len(columns) == 0 or (is_first.any() and headers.supervisor(projects.sheet or "")):
        return False
    return bool(2 * hits[columns].max() > max(len(projects.rows) - 1, hits.sum()))
