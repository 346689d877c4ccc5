"""Rows as CSV, in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from allstable.io.values.names import guarded

Rows = Iterable[Sequence[Any]]


def csv_lines(rows: Rows) -> str:
    stream = io.StringIO()
    writers = csv.writer(stream), csv.writer(stream, quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [guarded(cell) if isinstance(cell, str) else cell for cell in row]
        # Quotes keep outer spaces, and keep a spreadsheet that splits at ; from finding a formula.
        risky = any(isinstance(c, str) and (c != c.strip() or ";" in c or "\t" in c) for c in cells)
        writers[risky].writerow(cells)
    return stream.getvalue()


def csv_text(rows: Rows) -> str:
    """With the byte-order mark by which Excel knows UTF-8."""
    return "\ufeff" + csv_lines(rows)
