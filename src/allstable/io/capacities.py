"""Capacities from a column, a file, a sheet or a mapping. Every agent needs one."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from allstable.arrays import NOBODY, Array
from allstable.errors import InputError
from allstable.io.keyed import Keyed, find_keyed
from allstable.io.log import Log
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import Directory, fold
from allstable.model.given import capacities
from allstable.model.side import Agents
from allstable.text import plural, quote, some


def capacities_from_cells(
    agents: Agents,
    agent: Array,
    texts: Sequence[str],
    place: Callable[[int], str],
    label: str,
    log: Log,
) -> Array:
    """`texts[i]` is the capacity of `agent[i]`, which may be NOBODY."""
    found = np.full(len(agents), NOBODY)
    parsed = {text: numbers.capacity(text) for text in set(texts)}
    for at, (index, text) in enumerate(zip(agent.tolist(), texts, strict=True)):
        places = parsed[text]
        if index == NOBODY or not text.strip():
            continue
        if places is None:
            log.problem(
                f"{place(at)}: the capacity of {quote(agents.names[index])} is"
                f" {quote(text.strip())}. Give a whole number, 0 or more, in plain digits."
            )
        elif found[index] not in (NOBODY, places):
            log.problem(f"{place(at)}: {quote(agents.names[index])} has two capacities. Keep one.")
        found[index] = places or 0
    if missing := agents.named(np.flatnonzero(found == NOBODY)):
        log.problem(
            f"{label}: there is no capacity for {some([quote(name) for name in missing])}. Give"
            f" every {agents.side} agent one; 0 means no places."
        )
    found[found == NOBODY] = 0
    return found


def capacities_by_name(
    agents: Agents, named: Mapping[Any, Any], label: str, unknown: str, log: Log
) -> Array:
    names, texts = list(map(str, named.keys())), [str(places) for _, places in named.items()]
    agent = Directory(agents).resolve(names, np.arange(len(names)), lambda _: label, unknown, log)
    return capacities_from_cells(agents, agent, texts, lambda _: label, label, log)


def capacities_in_table(agents: Agents, found: Keyed, unknown: str, log: Log) -> Array:
    table = found.table
    columns = found.titled(headers.is_capacity) or found.numeric
    if len(columns) != 1:
        raise InputError(
            f"{table.label}: it needs one column of {agents.side} agents and one of capacities,"
            f" but has {plural(len(columns), 'column')} of numbers."
            ' Head the right one "Capacity".'
        )
    if not found.known and len(agents):
        raise InputError(
            f"{table.label} names no {agents.side} agent; those are {some(agents.names)}. Give the"
            " left side's file first, and the left side's capacities with --left-capacities."
        )
    cells = table.at(table.row[found.names], columns[0])
    agent = Directory(agents).resolve(
        table.words, table.word[found.names], lambda at: found.place(found.names[at]), unknown, log
    )
    texts = [table.text(cell) for cell in cells.tolist()]
    places = capacities_from_cells(
        agents, agent, texts, lambda at: found.place(cells[at]), table.label, log
    )
    log.notes.append(
        f"{table.label}: the {agents.side} side's capacities,"
        f" {plural(sum(places.tolist()), 'place')} in all."
    )
    return places


def given_capacities(agents: Agents, given: Any, unknown: str, log: Log) -> Array:
    """From one number, a mapping, or the tables of a file."""
    if isinstance(given, Real):
        return capacities(agents, given)
    if isinstance(given, list):
        return capacities_in_table(agents, find_keyed(given, roster_of(agents)), unknown, log)
    return capacities_by_name(agents, given, f"The {agents.side} capacities", unknown, log)


def is_capacity_sheet(table: Table) -> bool:
    """Whether a sheet's name or header says that it holds capacities and no lists."""
    if not table.sheet:
        return False
    titles = [text for row in table.rows[:3].tolist() for text in table.in_row(row).values()]
    columns = len(np.unique(table.column))
    return (headers.is_capacity(table.sheet) and columns <= 4) or (
        columns == 2 and any(map(headers.is_capacity, titles))
    )


def roster_of(agents: Agents) -> set[str]:
    return {fold(str(name)) for name in agents.names}
