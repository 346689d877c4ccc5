"""A workbook's cells as text."""

from python_calamine import CalamineWorkbook


def sheet_names(path):
    return CalamineWorkbook.from_path(str(path)).sheet_names


def records(path, sheet, header=True):
    """A mapping for each row, or without `header` a list."""
    cells = CalamineWorkbook.from_path(str(path)).get_sheet_by_name(sheet).to_python()
    rows = [[str(cell).removesuffix(".0") for cell in row] for row in cells]
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] if header else rows
