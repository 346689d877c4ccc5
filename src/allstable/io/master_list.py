"""One order of a side's agents, from a file: a master list, or priorities for ties."""

from dataclasses import replace
from typing import Any

import numpy as np

from allstable.arrays import NOBODY, Array, owners
from allstable.errors import InputError
from allstable.io.capacities import roster_of
from allstable.io.keyed import find_keyed
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.sources.opening import opened, tables_of
from allstable.io.sources.table import Table
from allstable.io.tables.listing import Listing
from allstable.io.tables.values import levels, read_values
from allstable.io.values import headers
from allstable.io.values.names import Directory
from allstable.model.side import Agents, Side, ranked_side
from allstable.text import plain, quote, some


def _levels(agents: Agents, tables: list[Table], options: SideOptions, log: Log) -> Array:
    """Each agent's level in a file of names, in order or with values. NaN for those left out."""
    found = find_keyed(tables, roster_of(agents))
    table, names = found.table, found.names
    agent = Directory(agents).resolve(
        table.words, table.word[names], lambda at: found.place(names[at]), options.unknown, log
    )
    columns = found.titled(
        lambda title: headers.ranks(title) or headers.scores(title) or headers.value(title)
    )
    if len(columns) > 1:
        raise InputError(
            f"{table.label} has several columns of numbers. Keep just the one to order by."
        )
    level, meaning = np.arange(len(names), dtype=float), "in the order of its rows"
    if columns:
        cells = table.at(table.row[names], columns[0])
        one_list = np.zeros(len(names), np.int64)
        listing = Listing(
            table,
            "pairs",
            found.header_row,
            found.header,
            names,
            one_list,
            table.word[names],
            names,
            table.words,
            hints=[found.header.get(columns[0], "")],
        )
        options = replace(options, cutoff=-np.inf)  # a grade of 0 is the worst, not a refusal
        level, kind = levels(
            listing, cells, read_values(listing, one_list, cells, options, log), options, log
        )
        meaning = "by rank, 1 is best" if kind == "ranks" else "by score, higher is better"
    known = agent != NOBODY
    for twice in np.flatnonzero(np.bincount(agent[known], minlength=1) > 1)[:20].tolist():
        log.problem(
            f"{table.label}: {quote(agents.names[twice])} stands there twice. Keep one row."
        )
    by_agent = np.full(len(agents), np.nan)
    by_agent[agent[known]] = level[known]
    if not np.isnan(by_agent).all():
        first = plain(agents.names[int(np.nanargmin(by_agent))])
        log.notes.append(
            f"{table.label}: one order of {agents.side} agents, {meaning}: {first} is first."
        )
    return by_agent


def ordered_side(
    left: Side, agents: Agents, order: list[Table] | None, options: SideOptions, log: Log
) -> Side:
    """The right side, in which each agent lists its applicants: by a master list, or all tied."""
    level = np.zeros(len(left.agents))
    if order is None:
        log.notes.append("The right side does not rank: each has all its applicants tied.")
    else:
        level = _levels(left.agents, order, replace(options, value_flag="--right-values"), log)
        missing = np.flatnonzero(np.isnan(level))
        level[missing] = np.inf
        if len(missing) and options.unlisted != "last":
            log.problem(
                f"{order[0].label} has no place for {some(left.agents.named(missing))}. Add them,"
                " or pass --right-unlisted last to tie them for last."
            )
    suitors, chosen = owners(left.lists.start), left.lists.choices.astype(np.int64)
    suitors = suitors[np.lexsort((level[suitors], chosen))]
    lengths = np.bincount(chosen, minlength=len(agents))
    capacity = np.ones(len(agents), np.int64)
    return ranked_side(agents, len(left.agents), lengths, suitors, level[suitors], capacity)


def read_priority(path: Any, agents: Agents, options: SideOptions, log: Log) -> list[list[str]]:
    """A priority file as groups of equal names, best first."""
    level = _levels(
        agents, tables_of(opened(path, "priority", options.encoding, log)), options, log
    )
    log.refuse_if_problems()
    groups: dict[float, list[str]] = {}
    for agent in np.argsort(level, kind="stable")[: np.count_nonzero(~np.isnan(level))].tolist():
        groups.setdefault(level[agent], []).append(agents.names[agent])
    return list(groups.values())
