"""Which column holds capacities. Missing one, or taking the wrong one, changes who is placed."""

import numpy as np

from allstable.arrays import distinct
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.tables.columns import Columns
from allstable.io.tables.listing import capacity_flag
from allstable.io.values import headers, numbers
from allstable.text import plain, some


def headed_capacity(
    columns: Columns, candidates: list[int], options: SideOptions, log: Log
) -> int | None:
    if (column := capacity_flag(columns.table, columns.header_row, options)) is not None:
        return column
    found = [
        column
        for column in candidates
        if headers.is_capacity(title := columns.title(column))
        and not headers.choice(title)
        and (
            columns.holds_numbers(column) or (len(title) < 12 and not columns.names_others(column))
        )
    ]
    if len(found) > 1 and not options.has_capacities:
        log.problem(
            f"{columns.table.label}: any of {some([columns.title(each) for each in found])} could"
            f" be the capacity. Name one with {options.flag('capacity-column')}."
        )
    return found[0] if found else None


def unheaded_capacity(
    columns: Columns, spare: list[int], options: SideOptions, log: Log
) -> int | None:
    """A spare column of numbers on the right side may well be capacities in other words."""
    for column in () if options.has_capacities else spare:
        title = columns.title(column)
        if not columns.holds_numbers(column) or (title and options.side == "left"):
            continue
        places = [numbers.capacity(text) for text in columns.texts(column)]
        like_ids = len(set(places)) == len(places) and columns.is_serial(column)
        if like_ids and (not title or len(places) > 2 or places in ([0, 1], [1, 2])):
            continue
        if headers.is_about_agent(title) and not headers.amount(title):
            continue
        fits = None not in places and max(each or 0 for each in places) <= len(columns.others)
        counts_rows = len(places) > 2 and places == [*range(1, len(places) + 1)]
        if not title and options.side == "right" and fits and not counts_rows and len(spare) == 1:
            return column
        way_out = f'--ignore-column "{plain(title)}"' if title else _capacities_flag(options)
        log.problem(
            f"{columns.place(column)}: these numbers may be capacities. If they are, pass"
            f" {options.flag('capacity-column')} {column + 1}; if not, pass {way_out}."
        )
    return None


def check_first_choice(
    columns: Columns, choices: list[int], options: SideOptions, log: Log
) -> None:
    """With numbers for names, an unheaded capacity looks like a first choice."""
    if not choices or options.has_capacities or not columns.holds_numbers(first := choices[0]):
        return
    stem, number = headers.numbered(columns.title(first))
    table, rows = columns.table, columns.filled[columns.names]
    if number is not None or headers.choice(stem) or columns.filled[first] < rows:
        return
    cells = columns.body[np.isin(table.column[columns.body], choices)]
    repeats = len(distinct(table.row[cells].astype(np.int64) << 32 | table.word[cells])) < len(
        cells
    )
    complete = len(cells) == rows * sum(map(str.isdigit, columns.others))
    if repeats or (options.side == "right" and not complete):
        log.problem(
            f"{columns.place(first)}: each number there may be a capacity or a first choice. For"
            f" capacities pass {options.flag('capacity-column')} {first + 1}; for choices, give"
            f" the capacities with {_capacities_flag(options)}."
        )


def _capacities_flag(options: SideOptions) -> str:
    return "--capacities 1 (or a file)" if options.side == "right" else "--left-capacities 1"
