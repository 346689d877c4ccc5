"""Numbers as spreadsheets and people spell them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from allstable.io.values import headers
from allstable.io.values.names import fold

MISSING = frozenset({"", "-", "na", "n/a", "nan", "null"})

_NUMERAL = re.compile(r"([+-]?)([0-9][0-9.,' ]*|[.,][0-9]+)(e[+-]?[0-9]{1,4})? ?(%?)")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLAIN = {
    mark: re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+)(?:[{mark}]([0-9]*))?")
    for mark, group in (".,", ",.")
}


def _numeral(text: str) -> re.Match[str] | None:
    return _NUMERAL.fullmatch(fold(text).replace("−", "-")) if len(text) < 400 else None


def number(text: str, mark: str = ".") -> Decimal | None:
    """The exact value, with `mark` as the decimal mark.

    >>> number("1.234,5", ","), number("50%"), number("1,5")
    (Decimal('1234.5'), Decimal('0.50'), None)
    """
    if not (numeral := _numeral(text)):
        return None
    sign, body, exponent, percent = numeral.groups()
    if not (parts := _PLAIN[mark].fullmatch(body.strip())):
        return None
    whole = re.sub("[^0-9]", "", parts[1])
    value = Decimal(f"{sign}{whole or 0}.{parts[2] or ''}{exponent or ''}")
    return value.scaleb(-2) if percent else value


def ordinal(text: str) -> int | None:
    """The rank in a form's answer, such as "2nd choice"."""
    if len(text) > 40 or _numeral(text):
        return None
    rest, rank = headers.numbered(text)
    return rank if not rest.strip("#.") or headers.choice(rest) or headers.ranks(rest) else None


def is_value(text: str) -> bool:
    """Whether this could fill a cell of a matrix."""
    return bool(_numeral(text)) or fold(text) in MISSING or ordinal(text) is not None


def is_numeral(text: str) -> bool:
    return bool(_numeral(text))


def decimal_mark(texts: Iterable[str], given: str | None, comma_likely: bool) -> str | None:
    """The mark that these numbers show, or `None` if they read differently with either."""
    if given:
        return "." if given == "point" else ","
    doubtful, whole = set(), False
    for text in map(str.strip, texts):
        if _EITHER_WAY.fullmatch(text):
            doubtful.add(text[-4])
        elif "," in text or "." in text:
            marks = [mark for mark in ".," if number(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
        else:
            whole |= text.isdigit() and text != "0"
    if "," in doubtful or (doubtful and comma_likely and whole):
        return None
    return "."


def capacity(text: str) -> int | None:
    if _EITHER_WAY.fullmatch(text.strip()):
        return None
    value = number(text)
    value = number(text, ",") if value is None else value
    whole = value is not None and "%" not in text and 0 <= value < 2**63 and value == int(value)
    return int(value or 0) if whole else None
