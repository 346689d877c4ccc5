"""Which columns hold choices, and in what order."""

from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.tables.columns import Columns
from allstable.io.tables.header_row import is_near
from allstable.io.values import headers
from allstable.text import plain


def choice_columns(
    columns: Columns, candidates: list[int], naming: set[int], options: SideOptions, log: Log
) -> list[int]:
    """Those that name the other side, and those that should: a slip must not pass for a comment."""
    parts = {column: headers.numbered(columns.title(column)) for column in candidates}
    stems = {parts[column][0] for column in naming if parts[column][1] is not None}
    stems = set(filter(headers.choice, stems)) or stems
    titled = {
        column
        for column, (stem, number) in parts.items()
        if (number is not None and stem in stems)
        or (headers.choice(stem) and not headers.remark(stem) and (column in naming or number))
    }
    first = min(naming | titled, default=columns.names)

    def is_choice(column: int) -> bool:
        title = columns.title(column)
        if headers.remark(title) or columns.is_serial(column):
            return False
        if column in naming:
            odd_numbers = columns.holds_numbers(column) and headers.is_about_agent(title)
            if title and (titled or odd_numbers):
                log.problem(_doubt(columns, column, options))
            return True
        if not title:
            return column > first or not (naming or columns.holds_numbers(column))
        texts = columns.texts(column)[:3]
        return column > first and any(is_near(text, columns.others) for text in texts)

    chosen = [column for column in candidates if column in titled or is_choice(column)]
    order = [parts[column][1] for column in chosen]
    if None not in order and len(set(order)) == len(order) and len(stems) == 1:
        chosen.sort(key=lambda column: parts[column][1] or 0)
    return chosen


def _doubt(columns: Columns, column: int, options: SideOptions) -> str:
    text = (
        f"{columns.place(column)}: it names {options.other} agents, but is not headed like a"
        f' choice. To leave it out, pass --ignore-column "{plain(columns.title(column))}"; to use'
        " it, name every column of choices with --choice-column."
    )
    if columns.holds_numbers(column):
        text += f" If it is the capacity, pass {options.flag('capacity-column')} {column + 1}."
    return text
