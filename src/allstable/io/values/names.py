"""When two texts are the same name."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from allstable.arrays import NOBODY, Array
from allstable.io.log import Log
from allstable.model.side import Agents
from allstable.text import plural, quote, some, suggestion

_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_ALIKE = str.maketrans("‘’ʼ“”‐‑–—", "'''\"\"----", _INVISIBLE + "\u00ad")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]*)[.,]0+")
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]")
_AMBIGUOUS = -2
_SUGGESTED = 20

NOTHING = frozenset({"", "-"})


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
    text = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    return tidy(" ".join(text.translate(_ALIKE).split()))


class Directory:
    """Finds agents by their exact names, or else by folded ones where only one agent fits."""

    def __init__(self, agents: Agents) -> None:
        self.agents = agents
        self._exact = {str(name): index for index, name in enumerate(agents.names)}

    @cached_property
    def _folded(self) -> dict[str, int]:
        folded: dict[str, int] = {}
        for name, index in self._exact.items():
            key = fold(name)
            folded[key] = _AMBIGUOUS if key in folded else index
        return folded

    def find(self, text: str) -> int:
        """The agent's index, or a negative number."""
        if (index := self._exact.get(text)) is None and (
            index := self._exact.get(tidy(text))
        ) is None:
            return self._folded.get(fold(text), NOBODY)
        return index

    def resolve(
        self, words: Sequence[str], used: Array, place: Callable[[int], str], unknown: str, log: Log
    ) -> Array:
        """The agent for each of `words[used]`. What names nobody is logged, and gives NOBODY."""
        needed = np.flatnonzero(np.bincount(used, minlength=len(words)))
        index = np.full(len(words), NOBODY)
        index[needed] = [self.find(words[word]) for word in needed.tolist()]
        found: Array = index[used]
        failed = np.flatnonzero(found < 0)
        _, firsts, times = np.unique(used[failed], return_index=True, return_counts=True)
        dropped = []
        for count, (first, repeats) in enumerate(
            sorted(zip(failed[firsts].tolist(), times.tolist(), strict=True))
        ):
            name, side = tidy(words[used[first]]), self.agents.side
            if found[first] == _AMBIGUOUS:
                alike = [other for other in self._exact if fold(other) == fold(name)]
                log.problem(
                    f"{place(first)}: {quote(name)} could be {some(alike)}. Spell it exactly."
                )
            elif unknown == "drop":
                dropped.append((first, name))
            else:
                again = f" (and in {plural(repeats - 1, 'more place')})" if repeats > 1 else ""
                near = suggestion(name, self.agents.names) if count < _SUGGESTED else ""
                log.problem(
                    f"{place(first)}{again}: there is no {side} agent {quote(name)}.{near}",
                    "To ignore unknown names, pass --unknown drop."
                    if unknown == "error"
                    else unknown,
                )
        if dropped:
            log.warnings.append(
                f"Dropped {plural(len(failed), 'mention')} of unknown names, the first at"
                f" {place(dropped[0][0])}: {some([name for _, name in dropped])}."
            )
        return np.maximum(found, NOBODY)
