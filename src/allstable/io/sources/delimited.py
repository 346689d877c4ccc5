"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from allstable.io.problems import Place, Refusal, refusal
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
_HEADED_WITH_SEMICOLONS = re.compile(r"[^,;\r\n]*;[^,\r\n]*[\r\n]")
_COMMA_OUTSIDE_NUMBER = re.compile(r",(?:(?<![0-9],)|(?![0-9]))")


def tables(label: Place, text: str, separator: str | None, made: dict[str, Table]) -> list[Table]:
    """The file as split by each separator that might be its own. The names will tell which is."""
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        text, separator = text[declared.end() :], separator or declared[1]
    found, refusals = [], []
    for each in [separator] if separator else likely_separators(text):
        try:
            found.append(made.get(each) or made.setdefault(each, _table(label, text, each)))
        except Refusal as error:
            refusals.append(error)
    if not found:
        raise refusals[0]
    return found


def likely_separators(text: str) -> list[str]:
    candidates = [separator for separator in ",;\t|" if separator in text]
    start = text[:10_000]
    if _HEADED_WITH_SEMICOLONS.match(start) and not _COMMA_OUTSIDE_NUMBER.search(text):
        candidates = [each for each in candidates if each != ","]  # they are decimal commas
    labelled = re.findall(r'(?:^|(?<=[\r\n]))[^,;\t|:\r\n"]+:( ?)(?![0-5][0-9][: ]|//)', start)
    if any(labelled) or 2 * len(labelled) > len(start.strip().splitlines()):
        candidates.append(":")
    shares = {separator: _share_split(text, separator) for separator in candidates}
    best = max(shares.values(), default=0)
    likely = [separator for separator in candidates if shares[separator] > best / 2]
    return likely or [",", *(" " if " " in text and not candidates else "")]


def _share_split(text: str, separator: str) -> float:
    """How many of the first rows this separator splits; none if quotes then make no sense."""
    try:
        rows = _rows(Place(""), text[:2_000_000], separator)
        return sum(len(row) > 1 for row in islice(rows, _SAMPLED_ROWS))
    except Refusal:
        return 0.5 if len(text) > 2_000_000 else 0


def _table(label: Place, text: str, separator: str) -> Table:
    rows = _rows(label, text, separator)
    if "'" in text:
        rows = (list(map(unguarded, row)) for row in rows)
    return Table(label, rows, separator)


def _rows(label: Place, text: str, separator: str) -> Iterator[list[str]]:
    if len(separator) != 1 or separator in '"\r\n':
        raise refusal("separator", label, "its separator must be one character, and no quote.")
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    # StringIO would hold four bytes for each character.
    encoded = io.BytesIO(text.encode(errors="replace"))
    stream = io.TextIOWrapper(encoded, "utf-8", newline="")
    # Many programs write tabs with no quoting at all, so there text may follow a quote.
    unquoted = separator == "\t" and '"' in text and _text_follows_quote(text)
    reader = csv.reader(
        stream,
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
        quoting=csv.QUOTE_NONE if unquoted else csv.QUOTE_MINIMAL,
    )
    line = 0
    try:
        for row in reader:
            line = reader.line_num
            yield row
    except csv.Error:
        cause = "a quotation mark is not closed, or text follows it."
        way = 'Close it, and write "" for one inside a quoted cell.'
        raise refusal("quotes", label.at(f"line {line + 1}", line + 1), f"{cause} {way}") from None


def _text_follows_quote(text: str) -> bool:
    cells = re.finditer(r'(?<![^\t\r\n])"(?:[^"]|"")*+"([^\t\r\n])?', text)
    return any(cell[1] and "\t" not in cell[0] for cell in cells)
