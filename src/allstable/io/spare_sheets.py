"""The sheets of a workbook that hold no preferences: capacities, or nothing of use."""

from dataclasses import replace

import numpy as np

from allstable.io.capacities import capacities_in_table, is_capacity_sheet, roster_of
from allstable.io.keyed import Keyed, find_keyed
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.model.side import Side


def with_sheet_capacities(
    sides: list[Side], sheets: list[Table], options: tuple[SideOptions, SideOptions], log: Log
) -> list[Side]:
    known = [bool((side.capacity != 1).any()) for side in sides]
    for sheet in sheets:
        index, found, share = _subject(sheet, sides)
        side, titles = sides[index], [found.header.get(each, "") for each in found.numeric]
        named = is_capacity_sheet(sheet) or (share > 0.5 and any(map(headers.is_capacity, titles)))
        spare = [
            each for each in titles if headers.amount(each) or not headers.is_about_agent(each)
        ]
        might_be = index == 1 and share > 0.5 and spare and not known[index]
        if options[index].has_capacities or not (named or might_be):
            log.notes.append(f"{sheet.label} was ignored.")
        elif not named and spare != [""]:
            log.problem(
                f'{sheet.label}: its numbers may be capacities. If so, head them "Capacity"; if'
                " not, give the capacities with --capacities."
            )
        else:
            places = capacities_in_table(side.agents, found, options[index].unknown, log)
            if known[index] and not np.array_equal(side.capacity, places):
                log.problem(
                    f"{sheet.label}: its capacities differ from those elsewhere in the workbook."
                    " Keep one set, or give them with --capacities."
                )
            sides[index], known[index] = replace(side, capacity=places), True
    return sides


def _subject(sheet: Table, sides: list[Side]) -> tuple[int, Keyed, float]:
    """The side that a sheet covers best, and how well. With numbers for names both may fit."""
    found = [find_keyed([sheet], roster_of(side.agents)) for side in sides]
    shares = [
        each.known / max(len(each.names), len(side.agents), 1)
        for each, side in zip(found, sides, strict=True)
    ]
    index = int((shares[1], "left" not in sheet.sheet.lower()) > (shares[0], False))
    return index, found[index], shares[index]
