"""The rest of each agent's row, such as an address or a room. It plays no part in matching."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from allstable.errors import InputError
from allstable.support.text import quote

_TITLE = re.compile(r"(?i)(\w+ )?title|(full )?name")
_WORD = re.compile(r"\w+")
_LONGEST_NAME = 6  # words
_SHORTEST_ID = 5  # shorter numbers are years and rooms as often as they are names


@dataclass(frozen=True, eq=False)
class Details:
    """Columns of text by header. The other fields name some of those."""

    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    identifying: Sequence[str] = ()  # they stand next to the name in a table of letters
    titles: Sequence[str] = ()  # what to call an agent whose name is a code
    private: Sequence[str] = ()  # for the coordinator alone, such as the grades that ranked them
    cleared: Sequence[str] = ()  # the coordinator has said that these are to be handed out
    ids: Sequence[str] = ()  # addresses and numbers, which tell agents apart better than names do

    def shareable(self, applicants: "Applicants", is_theirs: bool) -> dict[str, Sequence[str]]:
        """What a letter or a roster may carry: nothing private, and nothing that names a rival."""
        trusted = {*self.identifying, *self.titles, *self.cleared}
        return {
            title: texts
            for title, texts in self.columns.items()
            if title not in self.private
            and (title in trusted or not applicants.are_named_in(texts, is_theirs))
        }


NO_DETAILS = Details()


class Applicants:
    """Finds the left agents in free text: by name, by title, or by an address or id."""

    def __init__(self, names: Sequence[Any], details: Details) -> None:
        self._names, self._details = names, details

    @cached_property
    def _named(self) -> dict[str, int]:
        columns, titles = self._details.columns, self._details.titles
        aliases: list[Iterable[str]] = [map(str, self._names)]
        aliases += (columns[title] for title in self._details.identifying if title not in titles)
        aliases.append(map(" ".join, zip(*(columns[title] for title in titles), strict=True)))
        found = ((" ".join(_words(text)), at) for texts in aliases for at, text in enumerate(texts))
        return {key: at for key, at in found if len(key) >= (_SHORTEST_ID if key.isdigit() else 2)}

    def are_named_in(self, texts: Sequence[str], is_theirs: bool) -> bool:
        """If the texts are theirs, each one's may name its owner."""
        for text in set(texts):
            words = _words(text)
            for first in range(len(words)):
                for last in range(first + 1, min(first + _LONGEST_NAME, len(words)) + 1):
                    agent = self._named.get(" ".join(words[first:last]))
                    if agent is not None and not (is_theirs and text == texts[agent]):
                        return True
        return False


def _words(text: str) -> list[str]:
    return _WORD.findall(text.casefold())


def given_details(rows: Iterable[tuple[int, Any]], agents: int, place: str) -> Details:
    """From a mapping of headers to values, for some of the agents."""
    columns: dict[str, list[str]] = {}
    for agent, row in rows:
        if not hasattr(row, "items"):
            raise InputError(f"{place} holds {quote(row)}. Give a mapping from headers to values.")
        for title, value in row.items():
            if str(title) not in columns:
                columns[str(title)] = [""] * agents
            columns[str(title)][agent] = _as_text(value)
    return Details(columns, titles=list(filter(_TITLE.fullmatch, columns))[:1])


def _as_text(value: Any) -> str:
    if value is None or type(value).__name__ == "NAType" or (value != value) is True:
        return ""
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
