"""What the workbook reader hides in an xls file."""

import io

from allstable.io.sources.findings import Findings


def inspected(data: bytes) -> dict[str, Findings]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # a fault of the container that many exports have
    )
    found = {}
    for sheet in book.sheets():
        each = found[sheet.name] = Findings()
        each.hidden_rows, each.hidden_columns = (
            [range(at, at + 1) for at, line in lines.items() if line.hidden]
            for lines in (sheet.rowinfo_map, sheet.colinfo_map)
        )
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    each.broken.append((row, column))
    return found
