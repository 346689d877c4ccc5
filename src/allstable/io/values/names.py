"""When two texts are the same name."""

import re
import unicodedata
from collections.abc import Iterable, Set
from functools import lru_cache

_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_ALIKE = str.maketrans("‘’ʼ“”‐‑–—", "'''\"\"----", _INVISIBLE + "\u00ad")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]*)[.,]0+")
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]")

NOTHING = frozenset({"", "-"})
NO_CHOICE = frozenset(
    {"0", "--", "na", "n/a", "n.a.", "nan", "nil", "none", "null", "no choice", "no preference"}
)


def guarded(text: str) -> str:
    """A cell that a spreadsheet will not run as a formula. `unguarded` undoes it."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text[:1] == "'" and _FORMULA.match(text, 1) else text


def tidy(text: str) -> str:
    """A name as it is kept: no outer spaces, and a spreadsheet's 1.0 as 1.

    >>> tidy(" 1.0 "), tidy("007"), tidy("1.10")
    ('1', '007', '1.10')
    """
    text = text.strip() if text.isascii() else text.strip().strip(_INVISIBLE).strip()
    if ("." in text or "," in text) and (whole := _WHOLE.fullmatch(text)):
        return whole[1]
    return text


def fold(text: str) -> str:
    """What the spellings of one name have in common, across case, spaces and Unicode forms."""
    if text.isascii():
        if text.isalnum():
            return text.lower()
        text = " ".join(text.lower().split())
        return tidy(text) if "." in text or "," in text else text
    return _fold_unicode(text)


@lru_cache(maxsize=1 << 12)
def _fold_unicode(text: str) -> str:
    text = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    return tidy(" ".join(text.translate(_ALIKE).split()))


def no_choices(others: Set[str]) -> frozenset[str]:
    """The folded texts that plainly fill a gap in a list of these agents."""
    # Among numbers, 0 may be a sign that the lists count from 0 and the names from 1.
    return (NOTHING | NO_CHOICE) - others - ({"0"} if "1" in others else set())


class Labels:
    """Finds "P1" for "P1 - Art in society", and the reverse: one opens or closes the other."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._whole: dict[tuple[str, ...], set[str]] = {}
        self._part: dict[tuple[str, ...], set[str]] = {}
        for key in keys:
            self._whole.setdefault(words := self._words(key), set()).add(key)
            for end in self._ends(words):
                self._part.setdefault(end, set()).add(key)

    def find(self, text: str) -> str | None:
        """The one folded name that fits."""
        words = self._words(fold(text))
        inside = [end for end in (words, *self._ends(words)) if end in self._whole]
        longest = [end for end in inside if not any(end in self._ends(each) for each in inside)]
        found = {key for end in longest for key in self._whole[end]} or self._part.get(words, set())
        return next(iter(found)) if len(found) == 1 else None

    @staticmethod
    def _words(key: str) -> tuple[str, ...]:
        return tuple(re.findall(r"[0-9]+(?:\.[0-9]+)*|[^\W\d_]+", key[:300]))

    @staticmethod
    def _ends(words: tuple[str, ...]) -> list[tuple[str, ...]]:
        return [end for cut in range(1, len(words)) for end in (words[:cut], words[cut:])]
