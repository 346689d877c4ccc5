"""The rest of each agent's row, such as an address or a room. It plays no part in matching."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from allstable.errors import InputError
from allstable.support.text import quote

_TITLE = re.compile(r"(?i)(\w+ )?title|(full )?name")
_BETWEEN_NAMES = re.compile(r"\s*(?:[;,/&\n]| and )\s*")
_SHORTEST_ID = 5  # shorter numbers are years and rooms as often as they are names


@dataclass(frozen=True, eq=False)
class Details:
    """Columns of text by header. The other fields name some of those."""

    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    identifying: Sequence[str] = ()  # they stand next to the name in a table of letters
    titles: Sequence[str] = ()  # what to call an agent whose name is a code
    private: Sequence[str] = ()  # for the coordinator alone, such as the grades that ranked them

    def shareable(self, names: Sequence[Any]) -> dict[str, Sequence[str]]:
        """What a letter or a roster may carry: nothing private, and nothing that names a peer."""
        own = {*self.identifying, *self.titles}
        others = [title for title in self.columns if title not in (*own, *self.private)]
        if others:
            aliases = [list(map(str, names)), *(self.columns[title] for title in own)]
            peers = _holders(aliases)
            others = [title for title in others if not _names_a_peer(self.columns[title], peers)]
        return {title: texts for title, texts in self.columns.items() if title in (*own, *others)}


NO_DETAILS = Details()


def _holders(aliases: Iterable[Sequence[str]]) -> dict[str, int]:
    """The agent that each text names."""
    return {
        text.casefold(): agent
        for texts in aliases
        for agent, text in enumerate(texts)
        if len(text) >= (_SHORTEST_ID if text.isdigit() else 2)
    }


def _names_a_peer(texts: Sequence[str], peers: Mapping[str, int]) -> bool:
    for text, agent in {text: agent for agent, text in enumerate(texts)}.items():
        whole = text.casefold().strip()
        for piece in (whole, *_BETWEEN_NAMES.split(whole)):
            if (peer := peers.get(piece, agent)) != agent and texts[peer] != text:
                return True
    return False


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
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
