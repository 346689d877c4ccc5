"""Ranks or scores in a grid, with one side down the rows and the other across the header."""

import numpy as np

from allstable.arrays import NOBODY, Array
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.sources.table import column_name
from allstable.io.tables.listing import Listing, capacity_flag, flagged, named_rows
from allstable.io.tables.mentions import Mentions
from allstable.io.tables.shapes import Shape, grid_name
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.text import quote


def matrix_listing(
    shape: Shape, others: set[str], mentioned: Mentions, options: SideOptions, log: Log
) -> Listing:
    table, header, header_row = shape.table, shape.header, shape.header_row
    assert header_row is not None
    turned = shape.kind == "turned"
    known = set() if turned else others
    grid = {
        column: ("", text) if turned else grid_name(text, known) for column, text in header.items()
    }
    body = np.flatnonzero(table.row > header_row)
    filled = np.bincount(table.column[body], minlength=table.width) > 0

    columns, capacity = [], None if turned else capacity_flag(table, header_row, options)
    skipped = {shape.names, capacity, *flagged(header, options.ignore_columns)}
    questions = {question for question, name in grid.values() if question and fold(name) in known}
    valued = set(shape.valued)
    for column in sorted((valued | set(header)) - skipped):
        question, name = grid.get(column, ("", ""))
        if questions and question not in questions and not headers.is_capacity(name):
            continue
        if fold(name) in known or question in questions:
            columns.append(column)
        elif column not in valued or column < shape.names or not (filled[column] or turned):
            continue
        elif not name:
            log.problem(
                f"{table.label}, column {column + 1}: it holds values, but row {header_row + 1}"
                " names nobody above them. Add the name; the header needs a cell over the row"
                " names too."
            )
        elif headers.is_capacity(name) and capacity is None and not turned:
            capacity = column
        elif not headers.is_about_agent(name) or (turned and mentioned(name)):
            columns.append(column)
    if len(questions) > 1:
        log.problem(
            f"{table.label} holds several grids: {', '.join(sorted(map(quote, questions)))}."
            " Keep the columns of one, or leave the others out with --ignore-column."
        )

    cells = body[np.isin(table.column[body], columns)]
    labels, cells, label = named_rows(table, shape.names, header_row + 1, cells, header, log)
    in_header = np.flatnonzero(table.row == header_row)
    heads = in_header[np.isin(table.column[in_header], columns)]
    head = np.searchsorted(table.column[heads], table.column[cells])
    used = {shape.names, capacity, *columns}
    titles = [
        text
        for row in table.rows[table.rows < header_row][:10]
        for text in table.in_row(row).values()
    ]
    listing = Listing(
        table, shape.kind, header_row, header, labels, label, head, heads[head],
        [grid[column][1] for column in columns], value=cells,
        ignored=[each for each in np.flatnonzero(filled).tolist() if each not in used],
        hints=[header.get(shape.names, ""), *questions, *titles],
    )  # fmt: skip
    if turned:
        _turn(listing, heads, others)
        _refuse_repeats(listing, labels, [table.text(cell) for cell in labels.tolist()], log)
    else:
        _refuse_repeats(listing, heads, listing.words, log)
        listing.capacity = None if capacity is None else table.at(table.row[labels], capacity)
    return listing


def _turn(listing: Listing, heads: Array, others: set[str]) -> None:
    """Make the columns the records. A row of capacities may stand among the others' names."""
    table, labels, label, head = listing.table, listing.owner, listing.record, listing.word
    assert listing.value is not None
    is_capacity = table.where(
        lambda text: fold(text) not in others and headers.is_capacity(text), labels
    )
    places = is_capacity[label]
    if is_capacity.any():
        listing.capacity = np.full(len(heads), NOBODY)
        listing.capacity[head[places]] = listing.value[places]
    listing.owner, listing.record, listing.value = heads, head[~places], listing.value[~places]
    listing.cell = labels[label[~places]]
    listing.words, listing.word = table.words, table.word[listing.cell]


def _refuse_repeats(listing: Listing, cells: Array, names: list[str], log: Log) -> None:
    seen: dict[str, int] = {}
    for cell, name in zip(cells.tolist(), names, strict=True):
        if (first := seen.setdefault(name.strip(), cell)) != cell:
            table = listing.table
            log.problem(
                f"{table.place(cell)}: {quote(name)} also stands in row {table.row[first] + 1},"
                f" {column_name(table.column[first], {})}. A matrix names each agent once: keep"
                " one."
            )
