"""Which columns hold choices, and in what order."""

from collections.abc import Sequence

from allstable.io.detect.columns import Columns
from allstable.io.detect.header_row import is_near
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold


def choice_columns(columns: Columns, candidates: list[int], naming: set[int]) -> list[int]:
    """Those that name the other side, and those that should: a slip must not pass for a comment."""
    # The audit asks about these.
    vetoes = {column for column in candidates if headers.veto(columns.title(column))}
    candidates, naming = [each for each in candidates if each not in vetoes], naming - vetoes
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
        if column in naming:  # the audit asks about one that is headed as something else
            odd_numbers = columns.holds_numbers(column) and headers.is_about_agent(title)
            return not (title and (titled or odd_numbers))
        texts = columns.texts(column)
        if not title and set(texts) != {numbers.BROKEN}:
            return column > first or not (naming or columns.holds_numbers(column))
        return column > first and any(is_near(text, columns.others) for text in texts[:3])

    chosen = [column for column in candidates if column in titled or is_choice(column)]
    return headers.in_numbered_order(chosen, columns.header)


def flagged_choices(header: dict[int, str], wanted: Sequence[str]) -> tuple[int, ...] | None:
    """The numbers of the columns with these headers: in the order given, unless numbered."""
    found = [at for each in wanted for at, title in header.items() if fold(title) == fold(each)]
    in_order = headers.in_numbered_order(list(dict.fromkeys(found)), header)
    return tuple(column + 1 for column in in_order) or None
