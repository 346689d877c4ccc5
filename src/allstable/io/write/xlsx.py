"""Rows as a workbook that reads and prints well, and in which text stays text."""

import io
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, pairwise
from numbers import Real
from typing import Any, NamedTuple

from allstable.errors import InputError
from allstable.io.write.sheets import Rows

_WIDEST, _WIDEST_PROSE, _NARROWEST = 45, 100, 8  # columns, in characters
_PORTRAIT, _LANDSCAPE = 88, 128  # what fits across both A4 and Letter
_SAMPLED_ROWS, _MOST_BREAKS, _LONGEST_NAME = 2_000, 1_023, 31
_EXACT = 10**15  # a spreadsheet keeps 15 digits


class Sheet(NamedTuple):
    """The first row is the header."""

    rows: Rows
    is_prose: bool = False  # with a wide column of text, and no filters
    is_paged: bool = False  # with a new page for each value in the first column


def xlsx_bytes(sheets: Mapping[str, Sheet | Rows] | Iterable[tuple[str, Sheet | Rows]]) -> bytes:
    from xlsxwriter import Workbook

    stream, taken = io.BytesIO(), set[str]()
    with Workbook(stream, {"in_memory": True}) as workbook:
        for title, given in sheets.items() if isinstance(sheets, Mapping) else sheets:
            sheet = given if isinstance(given, Sheet) else Sheet(given)
            rows = list(sheet.rows)
            page = workbook.add_worksheet(_free_name(title, taken))
            header = {"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#E8EDF2"}
            _fill(page, rows, workbook.add_format(header | {"valign": "top"}))
            if rows:
                _lay_out(workbook, page, rows, sheet)
    return stream.getvalue()


def _free_name(title: str, taken: set[str]) -> str:
    """Excel takes 31 characters, none of []:*?/\\, no apostrophe at an end, and no name twice."""
    stem = re.sub(r"[][:*?/\\\x00-\x1f\ud800-\udfff]", " ", title)
    name, copy = stem[:_LONGEST_NAME].strip("' ") or "Sheet", 1
    while name.casefold() in taken:
        name = f"{stem[: _LONGEST_NAME - 4].strip(chr(39))} {(copy := copy + 1)}"
    taken.add(name.casefold())
    return name


def _fill(page: Any, rows: list[Sequence[Any]], header: Any) -> None:
    write_string, write_number = page.write_string, page.write_number
    for down, row in enumerate(rows):
        style = None if down else header
        for across, cell in enumerate(row):
            if cell is None or cell == "":
                continue
            if not isinstance(cell, str) and _is_exact(cell):
                failed = write_number(down, across, cell, style)
            else:
                text = str(cell)
                text = text if text.isascii() else text.encode(errors="backslashreplace").decode()
                failed = write_string(down, across, text, style)
            if failed:
                raise InputError(
                    f'The sheet "{page.name}" would pass Excel\'s limits on rows, columns or the'
                    " length of a cell. Write CSV or JSON instead."
                )


def _is_exact(cell: Any) -> bool:
    is_number = type(cell) is int or isinstance(cell, Real)
    return is_number and bool(abs(cell) < _EXACT)


def _lay_out(workbook: Any, page: Any, rows: list[Sequence[Any]], sheet: Sheet) -> None:
    widths = _widths(rows, _WIDEST_PROSE if sheet.is_prose else _WIDEST)
    wrapped = workbook.add_format({"text_wrap": True, "valign": "top", "align": "left"})
    for column, width in enumerate(widths):
        page.set_column(column, column, width, wrapped)
    page.freeze_panes(1, 0)
    if not sheet.is_prose and widths:
        page.autofilter(0, 0, len(rows) - 1, len(widths) - 1)
    page.repeat_rows(0)
    page.set_footer("&L&A&RPage &P of &N")
    page.hide_gridlines(0)
    across = _PORTRAIT if sum(widths) <= _PORTRAIT else _LANDSCAPE
    if across == _LANDSCAPE:
        page.set_landscape()
    # Fitting to the page would undo the page breaks.
    page.set_print_scale(max(10, min(100, 100 * across // max(1, sum(widths) + len(widths)))))
    if sheet.is_paged:
        starts = (at for at, (a, b) in enumerate(pairwise(rows), 1) if a[0] != b[0] and at > 1)
        page.set_h_pagebreaks(list(islice(starts, _MOST_BREAKS)))


def _widths(rows: list[Sequence[Any]], widest: int) -> list[int]:
    """From a sample of the rows. Whatever is longer wraps, as a header may between its words."""
    words = [
        max(str(title or "").split() or [""], key=len) + "    " for title in rows[0]
    ]  # an arrow
    widths = [_NARROWEST] * max(map(len, rows))
    for row in (words, *rows[1 :: 1 + len(rows) // _SAMPLED_ROWS]):
        for column, cell in enumerate(row):
            widths[column] = max(widths[column], _width(cell) + 2)
    return [min(width, widest) for width in widths]


def _width(cell: Any) -> int:
    text = "" if cell is None else str(cell)[:_WIDEST_PROSE]
    is_wide = (unicodedata.east_asian_width(each) in "WF" for each in text)
    return len(text) + (0 if text.isascii() else sum(is_wide))
