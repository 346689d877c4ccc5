"""The lottery that anyone can audit. Its texts and order never change between releases."""

import re
from collections import Counter
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from allstable.core.lists import Lists
from allstable.errors import InputError
from allstable.given.side import Agents, Name, Side, SideName
from allstable.support.arrays import Array, owners
from allstable.support.text import quote
from allstable.ties.orderer import TieOrderer

Seed = int | str

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+>|frozenset\(\{")


class Ticket(NamedTuple):
    """An agent's draw. In a tie the smaller `digest` wins, and `place` counts in that order.

    `in_list_of` is `None` when one draw serves the whole side.
    """

    side: SideName
    agent: Name
    in_list_of: Name
    place: int
    digest: str


def drawn_lists(side: Side, others: Agents, seed: Seed, draw: str) -> Lists:
    """A side's lists with each tie in the lottery's order."""
    if side.ranks is None:
        return side.lists
    orderer = TieOrderer(side, len(others))
    if draw == "side":
        return orderer.by_agents(drawn_order(others, seed))
    tied, digests = _entry_digests(side, others, seed)
    untied = np.setdiff1d(np.arange(len(side.lists.choices)), tied, assume_unique=True)
    return orderer.by_entries(np.concatenate([untied, tied[_rising(digests)]]))


def drawn_order(agents: Agents, seed: Seed) -> Array:
    """A side's agents, the winner first."""
    if (order := agents.last_draw.get(str(seed))) is None:
        order = _rising([_digest(seed, agents.side, text) for text in _texts(agents)])
        agents.last_draw.clear()
        agents.last_draw[str(seed)] = order
    return order.copy()


def tickets(side: Side, others: Agents, seed: Seed, draw: str) -> list[Ticket]:
    """The draw that breaks one side's ties."""
    if side.ranks is None:
        return []
    if draw == "side":
        order, texts = drawn_order(others, seed).tolist(), _texts(others)
        return [
            Ticket(
                others.side,
                others.names[i],
                None,
                place,
                _digest(seed, others.side, texts[i]).hex(),
            )
            for place, i in enumerate(order, 1)
        ]
    tied, digests = _entry_digests(side, others, seed)
    listers, listed = owners(side.lists.start)[tied].tolist(), side.lists.choices[tied].tolist()
    places: Counter[int] = Counter()
    found = []
    for lister, digest, agent in sorted(zip(listers, digests, listed, strict=True)):
        places[lister] += 1
        names = others.names[agent], side.agents.names[lister]
        found.append(Ticket(others.side, *names, places[lister], digest.hex()))
    return found


def _entry_digests(side: Side, others: Agents, seed: Seed) -> tuple[Array, list[bytes]]:
    """The entries that stand in a tie, and the draw of each."""
    starts = side.tie_starts()
    tied = np.flatnonzero(np.bincount(starts)[starts] > 1)
    lister_texts, texts = _texts(side.agents), _texts(others)
    pairs = zip(
        owners(side.lists.start)[tied].tolist(), side.lists.choices[tied].tolist(), strict=True
    )
    return tied, [_digest(seed, others.side, f"{texts[b]}\0{lister_texts[a]}") for a, b in pairs]


def _digest(seed: Seed, side: str, text: str) -> bytes:
    return sha256(f"{seed}\0{side}\0{text}".encode(errors="surrogatepass")).digest()


def _rising(digests: list[bytes]) -> Array:
    return np.array(sorted(range(len(digests)), key=digests.__getitem__), np.int64)


def _texts(agents: Agents) -> list[str]:
    texts = [f"{name}" for name in agents.names]
    way_out = 'The lottery draws on the text of names: use strings or numbers, or ties="order".'
    for name, text in zip(agents.names, texts, strict=True):
        if not isinstance(name, str | int) and _ADDRESS.search(text):
            raise InputError(
                f"The text of {agents.side} agent {quote(name)} changes between runs. {way_out}"
            )
    if len(set(texts)) < len(texts):
        [(twice, _)] = Counter(texts).most_common(1)
        raise InputError(f"Two {agents.side} agents have the same text, {quote(twice)}. {way_out}")
    return texts
