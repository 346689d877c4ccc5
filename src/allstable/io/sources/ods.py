"""What the workbook reader hides or cannot afford, from the XML of an ods file."""

import html
import re
from itertools import product

from allstable.io import limits
from allstable.io.problems import Place
from allstable.io.sources.findings import Findings

_SHEET = re.compile(rb"<table:table\b(?!-)(?:[^>]*?table:name=\"([^\"]*)\")?")
_TAG = re.compile(
    rb"<table:(?:covered-)?table-(column|row|cell)(?=[\s/>])([^>]*)>(?:\s*<text:p>(0[0-9]+)</)?"
)
_COUNT = re.compile(rb"number-(\w+-(?:repeated|spanned))=\"([0-9]{1,18})\"")
_HIDDEN = re.compile(rb"visibility=\"(?:collapse|filter)\"")


def inspected(label: Place, xml: bytes) -> dict[str, Findings]:
    parts = [b"", *_SHEET.split(xml)]  # what comes before the first sheet is measured too
    return {
        html.unescape((name or b"").decode(errors="replace")): _sheet(label, sheet)
        for name, sheet in zip(parts[::2], parts[1::2], strict=True)
    }


def _sheet(label: Place, xml: bytes) -> Findings:
    """One tag may stand for many rows, columns or cells alike."""
    found, rows, columns, widest = Findings(), range(0), range(0), 0
    for tag, attributes, padded in _TAG.findall(xml):
        counts = {key: int(count) for key, count in _COUNT.findall(attributes)}
        if tag == b"row":
            rows, columns = range(rows.stop, rows.stop + counts.get(b"rows-repeated", 1)), range(0)
            found.hidden_rows += [rows] if _HIDDEN.search(attributes) else []
            continue
        columns = range(columns.stop, columns.stop + counts.get(b"columns-repeated", 1))
        if tag == b"column" and _HIDDEN.search(attributes):
            found.hidden_columns.append(columns)
        if b"value-type" not in attributes:
            continue
        widest = max(widest, columns.stop)
        limits.check(label, "a sheet's area in cells", rows.stop * widest, limits.SHEET_CELLS)
        if b'value-type="error"' in attributes:
            found.broken += product(rows, columns)
        if padded:
            found.digits |= dict.fromkeys(product(rows, columns), len(padded))
        if b"-spanned" in attributes:
            down, across = counts.get(b"rows-spanned", 1), counts.get(b"columns-spanned", 1)
            found.merged += [
                ((row, column), (row + down - 1, column + across - 1))
                for row, column in product(rows, columns)
            ]
    return found
