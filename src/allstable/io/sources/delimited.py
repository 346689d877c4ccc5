"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from allstable.errors import InputError
from allstable.io.sources.source import Source
from allstable.io.sources.table import Table
from allstable.io.values.names import unguarded

SEPARATORS = {
    ",": "commas",
    ";": "semicolons",
    "\t": "tabs",
    "|": "bars",
    ":": "colons",
    " ": "spaces",
}
_SAMPLED_ROWS = 50


def delimited_tables(source: Source) -> list[Table]:
    """The file as split by each separator that might be its own. The names will tell which is."""
    text = source.text
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        return [_table(source.label, text[declared.end() :], declared[1])]
    candidates = [separator for separator in ",;\t|" if separator in text]
    if re.search(r"^[^,;\t|:\r\n\"]+: ", text[:10_000], re.MULTILINE):
        candidates.append(":")
    shares = {separator: _share_split(text, separator) for separator in candidates}
    best = max(shares.values(), default=0)
    likely = [separator for separator in candidates if shares[separator] > best / 2]
    tables, refusals = [], []
    for separator in likely or [",", *" " * (" " in text and not candidates)]:
        try:
            tables.append(_table(source.label, text, separator))
        except InputError as refusal:
            if not tables and shares.get(separator, 0) == best:
                refusals.append(refusal)
    if not tables:
        raise refusals[0] if refusals else InputError(f"{source.label}: its quotes do not pair up.")
    return tables


def _share_split(text: str, separator: str) -> float:
    """How many of the first rows this separator splits; none if quotes then make no sense."""
    try:
        return sum(
            len(row) > 1 for row in islice(_rows("", text[:2_000_000], separator), _SAMPLED_ROWS)
        )
    except InputError:
        return 0.5 if len(text) > 2_000_000 else 0


def _table(label: str, text: str, separator: str) -> Table:
    rows = _rows(label, text, separator)
    if "'" in text:
        rows = (list(map(unguarded, row)) for row in rows)
    return Table(label, rows, separator=separator)


def _rows(label: str, text: str, separator: str) -> Iterator[list[str]]:
    if separator in '"\r\n':
        raise InputError(f"{label}: the first line declares no usable separator. Remove that line.")
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    # StringIO would hold four bytes for each character.
    encoded = io.BytesIO(text.encode(errors="replace"))
    stream = io.TextIOWrapper(encoded, "utf-8", newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    line = 0
    try:
        for row in reader:
            line = reader.line_num
            yield row
    except csv.Error:
        raise InputError(
            f"{label}, line {line + 1}: a quotation mark is not closed, or text follows it. Close"
            ' it, and write "" for one inside a quoted cell.'
        ) from None
