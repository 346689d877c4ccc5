"""Sheets of xlsx, xls and ods workbooks, and pandas data frames."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.io import limits
from allstable.io.problems import Place, refusal
from allstable.io.sources import xls, xlsx
from allstable.io.sources.findings import Findings
from allstable.io.sources.table import Table
from allstable.io.values import numbers
from allstable.support.arrays import Array, Mask
from allstable.support.text import quote


def tables(label: Place, data: bytes, zeros: bool) -> list[Table]:
    """The visible sheets that hold something. `zeros` keeps those that lead a number as shown."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    found, notes = [], []
    with damaged(label):
        data, findings = xlsx.inspected(label, data) if data.startswith(b"PK") else (data, {})
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if not data.startswith(b"PK"):
            try:  # only now, as xlrd never ends on some damage that calamine has refused
                findings = xls.inspected(data)
            except Exception:
                notes.append(f"{label}: any hidden rows and columns could not be told, and count.")
        for about in workbook.sheets_metadata:
            place = label._replace(sheet=about.name)
            if about.visible != SheetVisibleEnum.Visible:
                notes.append(f"{place} is hidden, and was ignored.")
            elif about.typ == SheetTypeEnum.WorkSheet:
                sheet = workbook.get_sheet_by_name(about.name)
                found.append(_table(place, sheet, findings.get(about.name, Findings()), zeros))
    found = [table for table in found if len(table.rows)]
    for table in found:
        table.notes += notes
    return found


def _table(label: Place, sheet: Any, findings: Findings, zeros: bool) -> Table:
    last_row, last_column = sheet.end or (0, 0)
    limits.check(label, "its area in cells", (last_row + 1) * (last_column + 1), limits.SHEET_CELLS)
    rows, padded = _texts(sheet.to_python(skip_empty_area=False), findings, zeros)
    for (top, first), (bottom, last) in sheet.merged_cell_ranges or findings.merged:
        if top < len(rows) and first < len(rows[top]):
            # Text that is merged across is a heading, but a number so merged is a tie.
            text, beside = rows[top][first], any(rows[top][:first])
            end = last + 1 if beside and numbers.is_numeral(text) else first + 1
            for cells in rows[top : bottom + 1]:
                cells[first:end] = [text] * len(cells[first:end])
    table = Table(label, rows)
    table.padded = padded
    table.hidden = _within(table.row, findings.hidden_rows)
    table.hidden |= _within(table.column, findings.hidden_columns)
    for (row, column), is_text in findings.strays.items():
        place = cell_place(label, row, column)
        table.notes.append(f"{place} lies far from the table, and was ignored.")
        table.strays += [] if is_text else [place]
    return table


def _texts(values: list[list[Any]], findings: Findings, zeros: bool) -> tuple[list[list[str]], str]:
    """The rows, and a number among them that is shown with leading zeros."""
    rows, padded = [list(map(_shown, row)) for row in values], ""
    for (row, column), digits in findings.digits.items():
        text = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
        if text.isdecimal() and len(text) < digits and not isinstance(values[row][column], str):
            padded = padded or text.zfill(digits)
            rows[row][column] = text.zfill(digits) if zeros else text
    for row, column in findings.broken:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = numbers.BROKEN
    return rows, padded


def _within(lines: Array, spans: list[range]) -> Mask:
    inside = np.zeros(lines.max(initial=0) + 1, bool)
    for span in spans:
        inside[span.start : span.stop] = True
    return inside[lines]


def cell_place(label: Place, row: int, column: int) -> Place:
    return label.at(f"cell {cell_name(row, column)}", row + 1, column + 1)


def cell_name(row: int, column: int) -> str:
    """As a spreadsheet shows it.

    >>> cell_name(8, 1), cell_name(0, 26)
    ('B9', 'AA1')
    """
    before = cell_name(0, column // 26 - 1)[:-1] if column >= 26 else ""
    return f"{before}{chr(65 + column % 26)}{row + 1}"


def frame_table(label: Place, frame: Any) -> Table:
    """The columns are the header. The index is a column too, unless it just numbers the rows."""
    index = frame.index
    counts_rows = index.names == [None] and list(index) == list(range(len(index)))
    if not counts_rows:
        frame = frame.reset_index(allow_duplicates=True, names=[name or "" for name in index.names])
    unlabelled = list(frame.columns) == list(range(frame.shape[1]))
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = cells if unlabelled else [list(frame.columns), *cells]
    return Table(label, (list(map(_text, row)) for row in rows))


def _shown(value: Any) -> str:
    """Excel compares 15 digits, so two formulas for one grade may differ in the sixteenth."""
    if isinstance(value, float) and not value.is_integer():
        value = float(f"{value:.15g}")
    return _text(value)


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    return str(value)


@contextmanager
def damaged(label: Place) -> Iterator[None]:
    """Turn whatever a reader raises into one refusal. Rust's panics are no `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = f"it is damaged, has a password, or is no workbook or .npz ({quote(str(error))})."
        raise refusal("damaged", label, f"{cause} Save it again, or as CSV.") from None
