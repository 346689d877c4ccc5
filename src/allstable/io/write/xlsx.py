"""Rows as a workbook that reads and prints well, and in which text stays text."""

import io
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, pairwise, zip_longest
from math import ceil
from numbers import Real
from typing import Any, NamedTuple

from allstable.errors import InputError
from allstable.io.write.sheets import Rows
from allstable.support.collector import collector_paused

_WIDEST, _WIDEST_PROSE, _NARROWEST = 45, 100, 8  # columns, in characters
_PORTRAIT, _LANDSCAPE = 95, 130  # what fits across both A4 and Letter
_MOST_BREAKS, _LONGEST_NAME = 1_023, 31
# Every system has Arial, or a font of the same widths.
_CELLS = {
    "font_name": "Arial",
    "font_size": 10,
    "font_scheme": "none",
    "valign": "top",
    "align": "left",
}
_HEADER = {"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#E8EDF2"}
_LINE, _TALLEST = 13, 409  # points
_EXACT = 10**15  # a spreadsheet keeps 15 digits


class Sheet(NamedTuple):
    """The first row is the header."""

    rows: Rows
    is_prose: bool = False  # with a wide column of text, and no filters
    is_paged: bool = False  # with a new page for each value in the first column


def xlsx_bytes(sheets: Mapping[str, Sheet | Rows] | Iterable[tuple[str, Sheet | Rows]]) -> bytes:
    from xlsxwriter import Workbook

    stream, taken = io.BytesIO(), set[str]()
    # A format for the whole workbook costs nothing for each cell, as one for a column would.
    options = {"in_memory": True, "default_format_properties": _CELLS}
    with collector_paused(), Workbook(stream, options) as workbook:
        header, wrapped = workbook.add_format(_HEADER), workbook.add_format({"text_wrap": True})
        for title, given in sheets.items() if isinstance(sheets, Mapping) else sheets:
            sheet = given if isinstance(given, Sheet) else Sheet(given)
            rows = list(sheet.rows)
            page = workbook.add_worksheet(_free_name(title, taken))
            _fill(page, rows, header)
            if rows:
                _lay_out(page, rows, sheet, wrapped)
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


def _lay_out(page: Any, rows: list[Sequence[Any]], sheet: Sheet, wrapped: Any) -> None:
    needed, widest = _widths(rows), _WIDEST_PROSE if sheet.is_prose else _WIDEST
    widths = [min(width, widest) for width in needed]
    for column, width in enumerate(widths):
        page.set_column(column, column, width, wrapped if needed[column] > width else None)
    _heighten(page, rows, widths, [at for at, width in enumerate(widths) if needed[at] > width])
    page.freeze_panes(1, 0)
    if not sheet.is_prose and widths:
        page.autofilter(0, 0, len(rows) - 1, len(widths) - 1)
    page.repeat_rows(0)
    page.set_footer("&L&A&RPage &P of &N")
    page.hide_gridlines(0)
    page.set_margins(left=0.4, right=0.4)
    across = sum(widths) + len(widths)
    if across > _PORTRAIT:
        page.set_landscape()
    if sheet.is_paged:  # fitting to the page would undo the breaks
        page.set_print_scale(max(10, min(100, 100 * _LANDSCAPE // across)))
        starts = (at for at, (a, b) in enumerate(pairwise(rows), 1) if a[0] != b[0] and at > 1)
        page.set_h_pagebreaks(list(islice(starts, _MOST_BREAKS)))
    else:
        page.fit_to_pages(1, 0)


def _heighten(page: Any, rows: list[Sequence[Any]], widths: list[int], wrapped: list[int]) -> None:
    """LibreOffice leaves a row one line high, whatever wraps in it."""
    for down, row in enumerate(rows if wrapped else rows[:1]):
        columns = [at for at in (wrapped if down else range(len(row))) if at < len(row)]
        texts = ((str(row[at] or "").rstrip(), widths[at]) for at in columns)
        lines = max(
            (text.count("\n") + ceil(len(text) / width) for text, width in texts), default=1
        )
        if lines > 1:
            page.set_row(down, min(2 + _LINE * lines, _TALLEST))


def _widths(rows: list[Sequence[Any]]) -> list[int]:
    """What each column needs. A header may wrap between its words, and has a filter's arrow."""
    widths = []
    for title, *cells in zip_longest(*rows):
        longest = max(map(str, filter(None, cells)), key=len, default="")
        word = max(str(title or "").split(), key=len, default="")
        widths.append(max(_NARROWEST, _width(longest) + 2, _width(word) + 5))
    return widths


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(each) in "WF" for each in text)
