"""Tables whose cells name the other side: choices in columns, a list in a cell, a row per pair."""

from typing import NamedTuple

import numpy as np

from allstable.arrays import NOBODY, Array, distinct, offsets, spans
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.tables.capacity_column import (
    check_first_choice,
    headed_capacity,
    unheaded_capacity,
)
from allstable.io.tables.cell_lists import ListParser
from allstable.io.tables.choice_columns import choice_columns
from allstable.io.tables.columns import Columns
from allstable.io.tables.header_row import find_header
from allstable.io.tables.listing import Listing, flagged, named_rows
from allstable.io.tables.mentions import Mentions
from allstable.io.tables.pair_columns import pair_columns
from allstable.io.tables.shapes import Shape


class _Roles(NamedTuple):
    pairs: bool
    choices: list[int]
    value: int | None
    capacity: int | None
    ignored: list[int]


def lists_listing(
    shape: Shape, others: set[str], mentioned: Mentions, options: SideOptions, log: Log
) -> Listing:
    table = shape.table
    header_row, first_row = find_header(table, shape.names, others, mentioned, options)
    columns = Columns(table, shape.names, header_row, first_row, others)
    roles, header = _roles(columns, options, log), columns.header
    turn = np.full(table.width, NOBODY)
    turn[roles.choices] = np.arange(len(roles.choices))
    cells = columns.body[turn[table.column[columns.body]] != NOBODY]
    owner, cells, record = named_rows(table, shape.names, first_row, cells, header, log)
    listing = Listing(
        table, "pairs" if roles.pairs else "columns", header_row, header, owner, record,
        table.word[cells], cells, table.words, ignored=roles.ignored,
        about=(header.get(shape.names, ""), header.get(min(roles.choices, default=NOBODY), "")),
    )  # fmt: skip
    if roles.capacity is not None:
        listing.capacity = table.at(table.row[owner], roles.capacity)
    if roles.value is not None:
        listing.value = table.at(table.row[cells], roles.value)
        listing.hints = [header.get(roles.value, "")]
    elif roles.pairs:
        listing.level = table.row[cells].astype(float)
    else:
        listing.level = turn[table.column[cells]].astype(float)
        _split_cells(listing, ~columns.known[cells], columns.parser, len(roles.choices) == 1)
    return listing


def _roles(columns: Columns, options: SideOptions, log: Log) -> _Roles:
    """What each column is for. Content decides, flags overrule, and doubt is a problem."""
    present = [each for each in np.flatnonzero(columns.filled).tolist() if each != columns.names]
    skipped = flagged(columns.header, options.ignore_columns)
    wanted = flagged(columns.header, options.choice_columns)
    candidates = [each for each in present if each not in skipped]
    capacity = headed_capacity(columns, candidates, options, log)
    candidates = [each for each in candidates if each != capacity]
    naming = set(wanted or filter(columns.names_others, candidates))
    pairs = pair_columns(columns, candidates, naming, options, log)
    choices, values = pairs or (
        wanted or choice_columns(columns, candidates, naming, options, log),
        [],
    )
    if capacity is None:
        if not (pairs or wanted):
            check_first_choice(columns, choices, options, log)
        spare = sorted(set(candidates) - {*choices, *values})
        capacity = unheaded_capacity(columns, spare, options, log)
    ignored = sorted(set(present) - {*choices, *values[:1], capacity})
    return _Roles(pairs is not None, choices, values[0] if values else None, capacity, ignored)


def _split_cells(listing: Listing, unknown: Array, parser: ListParser, whole_lists: bool) -> None:
    """Expand the cells that hold several names: a whole list, or among other columns a tie."""
    words = list(listing.words)
    number: dict[str, int] = {}
    split, lengths = [], []
    pieces: list[int] = []
    levels: list[int] = []
    for word in distinct(listing.word[unknown]).tolist():
        names, tiers = parser.parse(words[word])
        if names != [words[word]] and (whole_lists or not any(tiers)):
            split.append(word)
            lengths.append(len(names))
            pieces += [number.setdefault(name, len(words) + len(number)) for name in names]
            levels += tiers
    if not split:
        return
    # Each word becomes a run of pieces; one that was not split is a run of itself.
    length, first = np.ones(len(words), np.int64), np.arange(len(words))
    length[split], first[split] = lengths, len(words) + offsets(np.array(lengths))[:-1]
    runs = length[listing.word]
    source = spans(first[listing.word], runs)
    assert listing.level is not None
    listing.word = np.concatenate([np.arange(len(words)), np.array(pieces, np.int64)])[source]
    listing.level = (
        listing.level.repeat(runs) + np.concatenate([np.zeros(len(words)), levels])[source]
    )
    listing.record, listing.cell = listing.record.repeat(runs), listing.cell.repeat(runs)
    listing.words = [*words, *number]
    listing.layout = "cell" if whole_lists else listing.layout
