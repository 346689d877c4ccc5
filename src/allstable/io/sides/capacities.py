"""Capacities from texts. Every agent needs one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from allstable.given.side import Agents
from allstable.io.problems import Log, Place
from allstable.io.sides.directory import Directory, PlaceOf
from allstable.io.values import numbers
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import quote, some


def capacities_from_texts(
    agents: Agents,
    agent: Array,
    texts: Sequence[str],
    place: PlaceOf,
    label: Place,
    log: Log,
    adds: bool = False,
) -> Array:
    """`texts[i]` is the capacity of `agent[i]`, which may be NOBODY; or if `adds`, a part of it."""
    found = np.full(len(agents), NOBODY)
    parsed = {text: numbers.capacity(text) for text in set(texts)}
    for at, (index, text) in enumerate(zip(agent.tolist(), texts, strict=True)):
        places = parsed[text]
        if index == NOBODY or not text.strip():
            continue
        if places is None:
            cause = f"the capacity of {quote(agents.names[index])} is {quote(text.strip())}."
            way = "Give a whole number, 0 or more, in plain digits."
            log.problem("bad-capacity", place(at), f"{cause} {way}")
        elif adds:
            places = min(places + max(0, int(found[index])), 2**63 - 1)
        elif found[index] not in (NOBODY, places):
            cause = f"{quote(agents.names[index])} has two capacities. Keep one."
            log.problem("bad-capacity", place(at), cause)
        found[index] = places or 0
    if missing := agents.named(np.flatnonzero(found == NOBODY)):
        cause = f"there is no capacity for {some(list(map(quote, missing)))}."
        way = f"Give every {agents.kind} one; 0 means no places."
        log.problem("no-capacity", label, f"{cause} {way}")
    return found.clip(0)


def capacities_by_name(
    directory: Directory, named: Mapping[Any, Any], label: Place, log: Log
) -> Array:
    names, texts = list(map(str, named.keys())), [str(places) for _, places in named.items()]
    agent = directory.resolve(names, lambda _: label, "capacities", log)
    return capacities_from_texts(directory.agents, agent, texts, lambda _: label, label, log)
