"""Numbers as spreadsheets and people spell them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from allstable.io.values import headers
from allstable.io.values.names import fold

MISSING = frozenset({"", "-", "na", "n/a", "nan", "null"})
BROKEN = "#ERROR!"  # stands for a workbook's error, or a formula that was never calculated

_NUMERAL = re.compile(r"([+-]?)([0-9][0-9.,' ]*|[.,][0-9]+)(e[+-]?[0-9]{1,4})? ?(%?)")
_OUT_OF = re.compile(r"([0-9.,]+) ?(?:/|out of) ?([1-9][0-9]{0,5})|([0-9.,]+) ?(?:pts?|points?)\.?")
_FRACTION = re.compile(r"-?[0-9]*[.,][0-9]+")
_PLACES = re.compile(
    r"(?:max(?:imum)?\.? ?|up to )?([0-9]{1,9})(?: (?:(?:student|pupil|place|seat|spot)s?|people))?"
)
_LETTER = re.compile(r"([a-g])([*+-]?)")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLAIN = {
    mark: re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+)(?:[{mark}]([0-9]*))?")
    for mark, group in (".,", ",.")
}


def _numeral(text: str) -> re.Match[str] | None:
    return _NUMERAL.fullmatch(fold(text).replace("−", "-")) if len(text) < 400 else None


@lru_cache(maxsize=1 << 16)
def number(text: str, mark: str = ".") -> Decimal | None:
    """The exact value, with `mark` as the decimal mark.

    >>> number("1.234,5", ","), number("50%"), number("1,5")
    (Decimal('1234.5'), Decimal('0.50'), None)
    """
    if not (numeral := _numeral(text)):
        if not (part := _OUT_OF.fullmatch(fold(text))):
            return None
        value = number(part[1] or part[3], mark)
        return value / int(part[2]) if value is not None and part[2] else value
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
    bare = rest.strip("#.=°º() ") in ("", "no", "joint", "tied", "place")
    return rank if bare or headers.choice(rest) or headers.ranks(rest) else None


def letter_grade(text: str) -> int | None:
    """A level, lower being better.

    >>> sorted(["B+", "A-", "A*", "A"], key=letter_grade)
    ['A*', 'A', 'A-', 'B+']
    """
    if not (grade := _LETTER.fullmatch(fold(text).replace("−", "-"))):
        return None
    return 4 * ord(grade[1]) + ["*", "+", "", "-"].index(grade[2])


def both_values(text: str) -> list[str]:
    """The two numbers in a cell such as "1,3" or "(2; 1)", or nothing."""
    parts = [part.strip() for part in re.split(r"[;/|]|, |,(?=[^;/|]*$)", text.strip(" ()[]"))]
    return parts if len(parts) == 2 and all(map(is_value, parts)) else []


def is_value(text: str) -> bool:
    """Whether this could fill a cell of a matrix."""
    if _numeral(text) or fold(text) in MISSING or text == BROKEN:
        return True
    return ordinal(text) is not None or bool(_OUT_OF.fullmatch(fold(text)))


def is_numeral(text: str) -> bool:
    return bool(_numeral(text))


def are_numbers(texts: list[str]) -> bool:
    """Whether a column mostly holds values, some of them in digits."""
    in_digits = any(is_numeral(text) or text == BROKEN for text in texts)
    return in_digits and 2 * sum(map(is_value, texts)) >= len(texts)


def are_decimals(texts: list[str]) -> bool:
    """Whether most have a fraction, as names seldom do."""
    return 2 * sum(bool(_FRACTION.fullmatch(fold(text))) for text in texts) > len(texts)


def are_grades(texts: list[str]) -> bool:
    """Whether a column could order people: numbers, ranks such as "2nd", or letters."""
    said = [text for text in texts if fold(text) not in MISSING]
    lettered = all(letter_grade(text) is not None for text in said)
    return bool(said) and (lettered or 2 * sum(map(is_value, said)) >= len(said))


def count_rows(texts: list[str]) -> bool:
    """Whether a column counts up from 0 or 1, perhaps with a few gaps."""
    counts = [int(text) for text in map(fold, texts) if text.isdecimal() and len(text) < 10]
    rising = all(a < b for a, b in pairwise(counts))
    return len(texts) == len(counts) > 1 and rising and counts[-1] <= 2 * len(counts)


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
    """A whole number, perhaps in words.

    >>> capacity("2.0"), capacity("max 3"), capacity("4 students"), capacity("2-4")
    (2, 3, 4, None)
    """
    if worded := _PLACES.fullmatch(fold(text)):
        return int(worded[1])
    if _EITHER_WAY.fullmatch(text.strip()) or not _numeral(text):
        return None
    value = number(text)
    value = number(text, ",") if value is None else value
    whole = value is not None and "%" not in text and 0 <= value < 2**63 and value == int(value)
    return int(value or 0) if whole else None
