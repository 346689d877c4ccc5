"""Lists that nobody wrote: a master list or a lottery for a side, and "the rest are last"."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from allstable.arrays import NOBODY, Array, owners
from allstable.errors import InputError
from allstable.io import headers, limits
from allstable.io.capacities import roster_of
from allstable.io.containers.table import Table
from allstable.io.keyed import find_keyed, keyed
from allstable.io.log import Log
from allstable.io.names import NOTHING, Directory, fold, tidy
from allstable.io.options import SideOptions
from allstable.io.tables.fits import Fits
from allstable.io.tables.header_row import is_near
from allstable.io.tables.listing import Listing
from allstable.io.tables.shapes import Shape, grid_name, shapes
from allstable.io.tables.side_reader import SideReader
from allstable.io.tables.values import levels, read_values
from allstable.model.side import Agents, Side, ranked_side
from allstable.text import plain, quote, some


def read_alone(
    tables: list[Table], capacities: Any, order: list[Table] | None, options: SideOptions, log: Log
) -> tuple[Side, Agents]:
    """The left side, and the right agents: those of the capacities, or else those listed."""
    rosters = _rosters(capacities)
    ordered = {key for table in order or () for key in table.keys}

    def merit(choice: tuple[Shape, list[str]]) -> tuple[bool, bool, int, float, bool]:
        shape, names = choice
        fits = Fits(shape.table, set(map(fold, names)))
        fit = fits.of(shape)
        in_order = not order or 2 * len(shape.roster & ordered) > len(shape.roster)
        return (
            fit > 0,
            in_order and not fits.choices_precede(shape),
            shape.table.split_rows,
            round(fit, 1),
            shape.kind == "matrix",
        )

    options_found = [
        (shape, names)
        for table in tables
        for shape in shapes(table, options)
        for names in rosters or [_listed(shape)]
        if shape.kind != "turned" or rosters
    ]
    if not options_found or not merit(best := max(options_found, key=merit))[0]:
        raise InputError(
            f"{tables[0].label}: no choices were found in it. Give the right agents with"
            " --capacities"
            ' FILE, or head the columns "Choice 1", "Choice 2", ….'
        )
    shape, names = best
    reader = SideReader(shape, None, set(map(fold, names)), options, log)
    spelt: dict[str, str] = {}
    for name in names if rosters else reader.choices:
        spelt.setdefault(fold(name), tidy(name))
    others = Agents("right", tuple(spelt.values()))
    if not rosters:
        alike = [
            name for key, name in list(spelt.items())[:300] if is_near(name, set(spelt) - {key})
        ]
        log.warnings.append(
            f"The right agents are whoever is listed: {some(others.names, 12)}. A misspelling"
            f" would count as one more{f' (see {some(alike)})' if alike else ''}; --capacities"
            " FILE settles who they are."
        )
    return reader.side(others), others


def _rosters(capacities: Any) -> list[list[str]]:
    """The names that the capacities might be for."""
    if hasattr(capacities, "items"):
        return [list(map(str, capacities.keys()))]
    found = (
        [
            keyed(table, column, set())
            for table in capacities
            for column in range(min(table.width, 4))
        ]
        if isinstance(capacities, list)
        else []
    )
    return [
        [each.table.text(cell) for cell in each.names.tolist()]
        for each in found
        if each.titled(headers.is_capacity)
        and not headers.is_capacity(each.header.get(int(each.table.column[each.names[0]]), ""))
    ]


def _listed(shape: Shape) -> list[str]:
    """A first guess at the other side's names, from this table alone."""
    table = shape.table
    if shape.kind != "lists":
        titles = [grid_name(shape.header.get(column, "")) for column in shape.valued]
        names = [name for question, name in titles if question] or [name for _, name in titles]
        return [
            name
            for name in names
            if not (
                headers.is_about_agent(name)
                or headers.choice(name)
                or headers.ranks(name)
                or headers.scores(name)
                or headers.is_capacity(name)
            )
        ]
    row = next((row for row in table.rows[:20].tolist() if len(table.in_row(row)) > 1), 0)
    header = {column: text for column, text in table.in_row(row).items() if column > shape.names}
    columns = [
        column
        for column, text in header.items()
        if (
            headers.choice(text)
            or headers.agent(text)
            or (headers.ranks(text) and headers.numbered(text)[1])
        )
        and not headers.remark(text)
    ]
    if any(headers.choice(header[column]) for column in columns):
        columns = [column for column in columns if not headers.agent(header[column])]
    below = (
        table.row > row
        if columns or headers.agent(table.in_row(row).get(shape.names, ""))
        else table.row >= row
    )
    cells = np.flatnonzero(
        below & (np.isin(table.column, columns) if columns else table.column > shape.names)
    )
    texts = [table.words[word] for word in dict.fromkeys(table.word[cells].tolist())]
    if len(columns or header) == 1:
        marks = Counter(mark for text in texts for mark in ">;|," if mark in text)
        if mark := next((mark for mark in ">;|," if 2 * marks[mark] > len(texts)), ""):
            texts = [piece.strip(" []()'\"") for text in texts for piece in text.split(mark)]
    return [text for text in texts if fold(text) not in NOTHING]


def master_levels(agents: Agents, tables: list[Table], options: SideOptions, log: Log) -> Array:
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


def ordered_side(left: Side, agents: Agents, level: Array) -> Side:
    """The right side, in which each agent lists those who list it, by one common level."""
    suitors, chosen = owners(left.lists.start), left.lists.choices.astype(np.int64)
    suitors = suitors[order := np.lexsort((level[suitors], chosen))]
    lengths = np.bincount(chosen[order], minlength=len(agents))
    capacity = np.ones(len(agents), np.int64)
    return ranked_side(agents, len(left.agents), lengths, suitors, level[suitors], capacity)


def with_unlisted_last(side: Side, others: int) -> Side:
    size = len(side.agents)
    limits.check("--unlisted last", "the number of pairs", size * others, limits.CELLS)
    entry = np.full((size, others), last := len(side.lists.choices), np.int32)
    entry[owners(side.lists.start), side.lists.choices] = np.arange(last)
    choices = np.argsort(entry, axis=1, kind="stable")
    level = np.append(side.tie_starts(), last)[np.take_along_axis(entry, choices, axis=1)]
    return ranked_side(
        side.agents, others, np.full(size, others), choices.ravel(), level.ravel(), side.capacity
    )
