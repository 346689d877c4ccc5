"""The left side's table alone, where the right side does not rank."""

from collections import Counter
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.io.keyed import keyed
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.sources.table import Table
from allstable.io.tables.fits import Fits
from allstable.io.tables.header_row import is_near
from allstable.io.tables.shapes import Shape, grid_name, shapes, worded_header
from allstable.io.tables.side_reader import SideReader
from allstable.io.values import headers
from allstable.io.values.names import NOTHING, fold, tidy
from allstable.model.side import Agents, Side
from allstable.text import some


def read_alone(
    tables: list[Table], capacities: Any, order: list[Table] | None, options: SideOptions, log: Log
) -> tuple[Side, Agents]:
    """The left side, and the right agents: those of the capacities, or else those listed."""
    rosters = _rosters(capacities)
    ordered = {key for table in order or () for key in table.keys}

    def merit(choice: tuple[Shape, list[str]]) -> tuple[bool, bool, int, bool, float, bool]:
        shape, names = choice
        fits = Fits(shape.table, set(map(fold, names)))
        fit = fits.of(shape)
        in_order = not order or 2 * len(shape.roster & ordered) > len(shape.roster)
        return (
            fit > 0,
            in_order and not fits.choices_precede(shape),
            shape.table.split_rows,
            headers.agent(shape.table.in_row(worded_header(shape.table)).get(shape.names, "")),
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
            ' --capacities FILE, or head the columns "Choice 1", "Choice 2", ….'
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
    tables = capacities if isinstance(capacities, list) else []
    found = [
        keyed(table, column, set()) for table in tables for column in range(min(table.width, 4))
    ]
    return [
        [each.table.text(cell) for cell in each.names.tolist()]
        for each in found
        if each.numeric
        and not headers.is_capacity(each.header.get(int(each.table.column[each.names[0]]), ""))
    ]


def _listed(shape: Shape) -> list[str]:
    """A first guess at the other side's names, from this table alone."""
    table = shape.table
    if shape.kind != "lists":
        titles = [grid_name(shape.header.get(column, "")) for column in shape.valued]
        names = [name for question, name in titles if question] or [name for _, name in titles]
        hints = (
            headers.is_about_agent,
            headers.is_capacity,
            headers.choice,
            headers.ranks,
            headers.scores,
        )
        return [name for name in names if not any(hint(name) for hint in hints)]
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
