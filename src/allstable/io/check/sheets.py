"""Sheets of a workbook that were left out, or that disagree."""

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.keyed import Keyed
from allstable.io.detect.side_files import sheet_subject, spare_sheets
from allstable.io.options import SIDES
from allstable.io.parse.reading import CAPACITIES
from allstable.io.problems import Fix, Place
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.support.text import quote


def check_sheets(inquiry: Inquiry) -> None:
    reading, left = inquiry.reading, inquiry.reading.grids["left"]
    for side in (0, 1):
        _check_capacities_agree(inquiry, side)
    alike = []
    for file, sheet in spare_sheets(reading):
        if left.header and sheet.in_row(left.header_row) == left.header:
            alike.append(sheet)
        elif inquiry.request.saved is None and not reading.recipe.one_group:
            rosters = [{fold(name) for name in side.agents.names} for side in reading.sides]
            side, found, share = sheet_subject(sheet, rosters)
            if share > 0.5:
                (_may_hold_capacities if side else _may_hold_grades)(inquiry, file, found)
    request = inquiry.request
    is_said = request.of_sides("sheet")[0] or "left.sheet" in request.keywords.get("fields", {})
    is_open = not is_said and (request.saved is None or inquiry.changed)
    if alike and is_open and (reading.recipe.one_group or not reading.right_ranks):
        _ask_which(inquiry, [str(each.sheet) for each in (left.table, *alike)], alike[0].label)


def _ask_which(inquiry: Inquiry, sheets: list[str], place: Place) -> None:
    fixes = [
        Fix(f"The left side is on {quote(each)}.", {"left.sheet": each})
        for each in (" + ".join(sheets), *sheets)
    ]
    inquiry.ask("ambiguous", place, "it could hold the left side too.", *fixes)


def _check_capacities_agree(inquiry: Inquiry, side: int) -> None:
    reading, role = inquiry.reading, CAPACITIES[side]
    own, grid = reading.readers.get(SIDES[side]), reading.grids.get(role)
    if not (own and grid) or own.grid.capacity is None or role in inquiry.request.fixed.tables:
        return
    places = own.with_capacities(reading.sides[side]).capacity
    if not np.array_equal(places, reading.sides[side].capacity):
        fixes = [
            Fix(
                f"Those on {quote(each.sheet)} count.",
                {role: each.file, f"{role}.sheet": each.sheet},
            )
            for each in (grid.recipe, own.grid.recipe)
        ]
        cause = "its capacities differ from those elsewhere in the workbook."
        inquiry.ask("capacity", grid.table.label, cause, *fixes)


def _may_hold_capacities(inquiry: Inquiry, file: object, found: Keyed) -> None:
    table, right = found.table, inquiry.reading.grids.get("right")
    if "capacities" in inquiry.reading.recipe.tables or (right and right.capacity is not None):
        return
    fixes = [
        Fix(
            f"The capacities are in {table.column_name(at, found.header)}.",
            {"capacities": file, "capacities.sheet": table.sheet, "capacities.capacity": at + 1},
        )
        for at in (each.at for each in found.valued)
        if headers.amount(title := found.header.get(at, "")) or not headers.is_about_agent(title)
    ]
    if fixes:
        one_each = Fix("Each right agent has one place.", {"capacities": 1})
        inquiry.ask("capacity", table.label, "its numbers may be capacities.", *fixes, one_each)


def _may_hold_grades(inquiry: Inquiry, file: object, found: Keyed) -> None:
    graded = any(each.may_order for each in found.valued)
    if graded and inquiry.is_unordered(inquiry.reading.grids["left"]):
        inquiry.ask(
            "unused-column",
            found.table.label,
            "the right side does not rank, and this may be what it goes by.",
            Fix(
                "It goes by this sheet.",
                {"right_order": file, "right_order.sheet": found.table.sheet},
            ),
            Fix("A lottery decides among the applicants.", {"right_order": "lottery"}),
        )
