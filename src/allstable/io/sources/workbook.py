"""Sheets of xlsx, xls and ods workbooks, and pandas data frames."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from allstable.errors import InputError
from allstable.io import limits
from allstable.io.sources.source import Source
from allstable.io.sources.table import Table
from allstable.text import quote

_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]{1,7})([0-9]{1,10})")
# The reader shows both of these as blank, which would mean "unacceptable".
_UNUSABLE = re.compile(
    rb"<c r=\"(\w+)\"(?:[^>]* t=\"e\""
    rb"|(?![^>]*t=\"str\")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)"
)
_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated=\"([0-9]{1,18})\"")


def workbook_tables(source: Source) -> list[Table]:
    """The visible sheets that hold something."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with damaged(source):
        if source.data.startswith(b"PK"):
            _inspect(source)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        tables = []
        for about in workbook.sheets_metadata:
            label = f"{source.label}, sheet {quote(about.name)}"
            if about.visible != SheetVisibleEnum.Visible:
                source.log.notes.append(f"{label} is hidden, and was ignored.")
            elif about.typ == SheetTypeEnum.WorkSheet:
                sheet = workbook.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (0, 0)
                limits.check(
                    label,
                    "the area in cells",
                    (last_row + 1) * (last_column + 1),
                    limits.SHEET_CELLS,
                )
                rows = sheet.to_python(skip_empty_area=False)
                tables.append(
                    Table(label, (list(map(_text, row)) for row in rows), sheet=about.name)
                )
    if tables := [table for table in tables if len(table.rows)]:
        return tables
    raise InputError(f"{source.label} is empty. Check that it was saved in full.")


def frame_table(frame: Any, label: str) -> Table:
    """The columns are the header. The index is a column too, unless it just numbers the rows."""
    index = frame.index
    counts_rows = index.names == [None] and list(index) == list(range(len(index)))
    if not counts_rows:
        frame = frame.reset_index(allow_duplicates=True, names=[name or "" for name in index.names])
    unlabelled = list(frame.columns) == list(range(frame.shape[1]))
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = cells if unlabelled else [list(frame.columns), *cells]
    table = Table(label, (list(map(_text, row)) for row in rows))
    if len(table.rows) == 0:
        raise InputError(f"{label} is empty. Give one with a row for each agent.")
    return table


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    return str(value)


@contextmanager
def damaged(source: Source) -> Iterator[None]:
    """Turn whatever a reader raises into one refusal. Rust's panics are no `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"{source.label} is damaged, has a password, or is no workbook or .npz"
            f" ({quote(str(error))}). Save it again, or as CSV."
        ) from None


def opened_archive(source: Source) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    size = sum(member.file_size for member in archive.infolist())
    # Real files pack to a tenth or so, and tables of zeros to a few hundredths.
    limit = min(limits.FILE_BYTES, max(limits.FILE_BYTES // 16, 200 * len(source.data)))
    limits.check(source.label, "its unpacked size in bytes", size, limit)
    return archive


def _inspect(source: Source) -> None:
    """The reader lays each sheet out in full, so measure them first."""
    archive = opened_archive(source)
    for name in archive.namelist():
        xml = archive.read(name)  # also fails if it unpacks to more than it claims
        if "worksheets/" in name:
            cells = _CELL.findall(xml)
            letters = max({column for column, _ in cells}, key=lambda c: (len(c), c), default=b"")
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            rows = max((int(row) for _, row in cells), default=0)
            limits.check(
                source.label, "a sheet's area in cells", rows * columns, limits.SHEET_CELLS
            )
            if unusable := _UNUSABLE.search(xml):
                raise InputError(
                    f"{source.label}, {name.rpartition('/')[2].removesuffix('.xml')}, cell"
                    f" {unusable[1].decode()}: it shows an error, or a formula that was never"
                    " calculated. Mend or clear it in a spreadsheet program, and save again."
                )
        elif name == "content.xml":
            limits.check(
                source.label, "a sheet's area in cells", _ods_area(xml), limits.SHEET_CELLS
            )


def _ods_area(xml: bytes) -> int:
    """The largest rectangle from a sheet's corner to a filled cell, with repeats written out."""
    area = rows = columns = widest = 0
    for tag, attributes in re.findall(
        rb"<table:(table|table-row|table-cell)(?=[ />])([^>]*)>", xml
    ):
        repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
        if tag == b"table":
            rows = widest = 0
        elif tag == b"table-row":
            rows, columns = rows + repeats, 0
        else:
            columns += repeats
            if b"value-type" in attributes:
                widest = max(widest, columns)
                area = max(area, rows * widest)
    return area
