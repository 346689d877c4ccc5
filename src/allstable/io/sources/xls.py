"""What the workbook reader hides in an xls file."""

import io

from allstable.io.sources.findings import Findings, digits_in


def inspected(data: bytes) -> dict[str, Findings]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # a fault of the container that many exports have
    )
    formats = {key: digits_in(each.format_str or "") for key, each in book.format_map.items()}
    styles = [formats.get(each.format_key, 0) for each in book.xf_list]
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
                elif kind == xlrd.XL_CELL_NUMBER and (
                    n := styles[sheet.cell_xf_index(row, column)]
                ):
                    each.digits[row, column] = n
    return found
