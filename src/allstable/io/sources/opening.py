"""Any container, as tables."""

from typing import Any

from allstable.errors import InputError
from allstable.io.log import Log
from allstable.io.sources.delimited import delimited_tables
from allstable.io.sources.source import Source
from allstable.io.sources.table import Table
from allstable.io.sources.workbook import frame_table, workbook_tables
from allstable.io.values.names import fold
from allstable.model.scores import is_frame
from allstable.text import quote, some


def opened(given: Any, what: str, encoding: str | None, log: Log) -> Source | Table:
    if is_frame(given):
        return frame_table(given, f"the {what} data frame")
    return Source.open(given, encoding, log)


def tables_of(source: Source | Table) -> list[Table]:
    """A workbook's sheets, or the ways in which one text might be split."""
    if isinstance(source, Table):
        return [source]
    if source.is_packed:
        return workbook_tables(source)
    if tables := [table for table in delimited_tables(source) if len(table.rows)]:
        return tables
    raise InputError(
        f"{source.label} is empty but for separators. Check that it was saved in full."
    )


def on_sheet(tables: list[Table], wanted: str | int | None) -> list[Table]:
    """Just one sheet, by its name or else its number from 1. Other containers have only one."""
    if wanted is None or not tables[0].sheet:
        return tables
    named = [table for table in tables if fold(table.sheet) == fold(str(wanted))]
    numbered = [table for number, table in enumerate(tables, 1) if str(number) == str(wanted)]
    if not (named or numbered):
        sheets = some([table.sheet for table in tables], 20)
        raise InputError(f"There is no sheet {quote(wanted)}. The workbook has: {sheets}.")
    return named[:1] or numbered
