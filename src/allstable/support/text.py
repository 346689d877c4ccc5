"""Names and numbers as people read them."""

import difflib
import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import MAX_EMAX, ROUND_DOWN, ROUND_HALF_EVEN, ROUND_UP, Context, Decimal
from functools import lru_cache
from itertools import islice
from typing import TypeVar

T = TypeVar("T")

# What would move a terminal's cursor, reorder its line, or fail to encode.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_AT_ONCE = 128  # slips that are compared with all the names in one table
_SWAPPED = 0.15  # added to the likeness of names with the same letters
_ACCENT = re.compile("[\u0300-\u036f]")
_CODE = re.compile(r"[0-9]+|(?<= )[a-z]$|(?<= )[ivx]+$")  # as in P12, Lab A and Algebra II


def plain(name: object) -> str:
    """A user's text on one line, with control characters spelt out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found.group())[1:-1], str(name))


def quote(name: object) -> str:
    """A name or value for a message: quoted if it is text, and cut short if it is long."""
    shown = plain(printable(name) if type(name) is int else name)
    shown = shown if len(shown) <= 80 else shown[:77] + "..."
    return f'"{shown}"' if isinstance(name, str) else shown


def json_text(value: object) -> str:
    """JSON with readable accents, and nothing in it that a terminal would obey."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, default=str)
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found.group()):04x}", text)


def plural(number: int, noun: str, nouns: str = "") -> str:
    """A number with its noun.

    >>> plural(1, "place"), plural(1200, "place")
    ('1 place', '1,200 places')
    """
    return f"{figure(number)} {noun if number == 1 else nouns or noun + 's'}"


def some(names: Sequence[object], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    shown = [plain(name) for name in names[:most]]
    joined = ("; " if any("," in name for name in shown) else ", ").join(shown)
    return joined + (f" and {len(names) - most:,} more" if len(names) > most else "")


def in_a_list(parts: Sequence[str]) -> str:
    """
    >>> in_a_list(["a"]), in_a_list(["a", "b"]), in_a_list(["a", "b", "c"])
    ('a', 'a and b', 'a, b and c')
    """
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


@lru_cache(4096)
def ordinal(number: int) -> str:
    """
    >>> [ordinal(each) for each in (2, 11, 21, 112, 1003)]
    ['second', '11th', '21st', '112th', '1,003rd']
    """
    if 1 <= number <= len(_ORDINALS):
        return _ORDINALS[number - 1]
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10) if number // 10 % 10 != 1 else None
    return f"{number:,}{ending or 'th'}"


def suggestion(name: object, names: Iterable[object]) -> str:
    """A "Did you mean" sentence with a leading space, or nothing when no name is near."""
    near = closest(name, names, 0.6)
    return "" if near is None else f" Did you mean {quote(near)}?"


def closest(name: object, names: Iterable[T], likeness: float = 0.8) -> T | None:
    """The one name for which this may be a slip. Codes with other digits are other agents.

    >>> closest("Lwa", ["Art", "Law"]), closest("P12", ["P13"]), closest("Lab A", ["Lab B"])
    ('Law', None, None)
    """
    return closest_to_each([name], names, likeness)[0]


def closest_to_each(
    slips: Sequence[object], names: Iterable[T], likeness: float = 0.8
) -> list[T | None]:
    from rapidfuzz import fuzz, process

    known = {_unaccented(other): other for other in islice(names, 1_000_000)}
    keys, texts = list(known), [_unaccented(slip)[:200] for slip in slips]
    found: list[T | None] = []
    for start in range(0, len(texts), _AT_ONCE):
        batch = texts[start : start + _AT_ONCE]
        # This score is quick, and never under difflib's, which favours unbroken runs of letters.
        table = process.cdist(batch, keys, scorer=fuzz.ratio, dtype="uint8")
        for text, scores in zip(batch, table, strict=True):
            near = (scores >= 100 * (likeness - _SWAPPED) - 1).nonzero()[0]
            near = near[scores[near].argsort(kind="stable")[-20:]]
            best = _likest(text, [keys[at] for at in near], likeness)
            found.append(known[best[0]] if len(best) == 1 else None)
    return found


def _likest(text: str, others: list[str], likeness: float) -> list[str]:
    scores = {
        other: ratio + _SWAPPED * (sorted(other) == sorted(text))
        for other in others
        if _CODE.findall(other) == _CODE.findall(text)
        and (ratio := difflib.SequenceMatcher(None, other, text).ratio()) >= 0.6
    }
    best = max([likeness, *scores.values()])
    return [other for other, score in scores.items() if score == best]


def _unaccented(name: object) -> str:
    text = str(name).casefold()
    return text if text.isascii() else _ACCENT.sub("", unicodedata.normalize("NFD", text))


def figure(number: int, digits: int = 30, rounding: str = ROUND_HALF_EVEN) -> str:
    """A whole number in full up to so many digits, and else by its three leading digits.

    >>> figure(1_234_567), figure(9_990_001, 6, "ROUND_UP")
    ('1,234,567', 'about 1.00e7')
    """
    if number < 10**digits:
        return f"{number:,}"
    leading = Context(prec=3, rounding=rounding, Emax=MAX_EMAX).create_decimal(number)
    return f"about {leading:.2e}".replace("+", "")


def between(lower: int, upper: int) -> str:
    """Two bounds in words, rounded outwards.

    >>> between(3, 10**40 + 1)
    'at least 3 and at most about 1.01e40'
    """
    low, high = figure(lower, rounding=ROUND_DOWN), figure(upper, rounding=ROUND_UP)
    return f"at least {low} and at most {high}"


class _LongInt(int):
    """Python refuses to print an `int` of over 4,300 digits; `Decimal` has no such limit."""

    def __repr__(self) -> str:
        return str(Decimal(self))

    def __format__(self, spec: str) -> str:
        if spec.endswith(("b", "o", "x", "X")):
            return super().__format__(spec)
        return format(Decimal(self), spec.removesuffix("d"))


def printable(number: int) -> int:
    """The same number, which `print` accepts whatever its length."""
    return _LongInt(number) if number.bit_length() > 2_000 else number
