"""What every layout reduces a table to, before names and values are interpreted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from allstable.io.parse.layouts.cell_lists import ListParser, parts_of
from allstable.io.parse.layouts.grid import Grid
from allstable.io.problems import Fix, Log
from allstable.io.values import headers
from allstable.io.values.names import NOTHING, fold, no_choices
from allstable.support.arrays import NOBODY, Array, distinct, offsets, spans
from allstable.support.text import plural, quote


@dataclass
class Listing:
    """A *record* is a row with a name, and an index into the grid's `labels`.

    Entry i of record `record[i]` names `words[word[i]]` and stands at `cell[i]`. Its `level` orders
    it, unless a cell `value[i]` holds its rank or score, or is NOBODY.
    """

    grid: Grid
    record: Array
    word: Array
    cell: Array
    words: list[str]
    level: Array
    value: Array | None = None


def listing_of(grid: Grid, known: set[str] | None, in_order: Sequence[str], log: Log) -> Listing:
    """`known` holds the other side's folded names, unless they are whoever is listed."""
    if grid.recipe.layout == "matrix":
        return _matrix(grid, known or set(), in_order, log)
    table, recipe = grid.table, grid.recipe
    blank = NOTHING if known is None else no_choices(known)
    blank |= set(map(fold, recipe.blank)) if grid.value is None else set()
    cells = grid.cells_in(grid.choices)
    cells, record = _in_named_rows(grid, cells[~table.among(blank)[cells]], log)
    is_pairs = recipe.layout == "pairs"
    level = table.row[cells] if is_pairs else _turns(grid, cells)
    listing = Listing(grid, record, table.word[cells], cells, table.words, level.astype(float))
    if not is_pairs:
        tie = recipe.split if known is not None and len(grid.choices) > 1 else None
        if known is None:
            texts = table.words_in(cells).values()
            known = {fold(name) for text in texts for name in pieces(text, recipe.split)} - blank
        _split_cells(listing, ~table.among(known)[cells], ListParser(known, blank), tie)
    elif grid.value is not None:
        listing.value = table.at(table.row[cells], grid.value)
    if recipe.tied:
        listing.level = np.zeros(len(listing.level))
    return listing


def _turns(grid: Grid, cells: Array) -> Array:
    """Which of the columns of choices holds each cell."""
    turn = np.zeros(grid.table.width, np.int64)
    turn[grid.choices] = np.arange(len(grid.choices))
    return turn[grid.table.column[cells]]


def pieces(text: str, mark: str | None) -> list[str]:
    """The names in a cell, where no list of the other side can guide the split."""
    parts = [part for each in (text.split(mark) if mark else [text]) for part in each.split(" = ")]
    if not mark:
        return parts
    names = (re.sub(r"^[0-9]+[.)] +", "", part.strip(" []'\"")) for part in parts)
    return [name if "(" in name[1:] and name[-1] == ")" else name.strip(" ()") for name in names]


def _in_named_rows(grid: Grid, cells: Array, log: Log) -> tuple[Array, Array]:
    """Those of the cells that lie in a row with a name, and the record of each."""
    table = grid.table
    record_of_row = np.full(table.rows[-1] + 1, NOBODY)
    record_of_row[table.row[grid.labels]] = np.arange(len(grid.labels))
    record = record_of_row[table.row[cells]]
    nameless = distinct(table.row[cells[record == NOBODY]]).tolist()
    above = "A row with no name belongs to the name above it."
    fixes = [Fix(above, {f"{grid.role}.fill_down": True}, "yields")]
    if len(nameless) <= 20:
        skip = {f"{grid.role}.skip": [row + 1 for row in nameless]}
        fixes.append(Fix("Leave out the rows with no name.", skip, "drops"))
    for row in nameless[:20]:
        cause = f"there are preferences, but no name in {grid[grid.names]}. Fill it in."
        log.problem("no-name", table.row_place(row), cause, *fixes)
    return cells[record != NOBODY], record[record != NOBODY]


def _split_cells(listing: Listing, unknown: Array, parser: ListParser, tie: str | None) -> None:
    """Expand the cells that hold several names: a whole list, or among other columns a tie."""
    words, whole_lists = listing.words, len(listing.grid.choices) == 1
    number, parts, levels = dict[str, int](), list[int](), list[int]()
    split, lengths = [], []
    for word in distinct(listing.word[unknown]).tolist():
        names, tiers = parser.parse(words[word])
        if tie and tie in words[word]:
            names = parts_of(words[word], tie)
            tiers = [0] * len(names)
        if names != [words[word]] and (whole_lists or not any(tiers)):
            split.append(word)
            lengths.append(len(names))
            parts += [number.setdefault(name, len(words) + len(number)) for name in names]
            levels += tiers
    if not split:
        return
    # Each word becomes a run of parts; one that was not split is a run of itself.
    length, first = np.ones(len(words), np.int64), np.arange(len(words))
    length[split], first[split] = lengths, len(words) + offsets(np.array(lengths))[:-1]
    runs = length[listing.word]
    source = spans(first[listing.word], runs)
    tier = np.concatenate([np.zeros(len(words)), levels])
    listing.word = np.concatenate([np.arange(len(words)), np.array(parts, np.int64)])[source]
    listing.level = listing.level.repeat(runs) + tier[source]
    listing.record, listing.cell = listing.record.repeat(runs), listing.cell.repeat(runs)
    listing.words = [*words, *number]


def matrix_names(grid: Grid, known: set[str]) -> list[str]:
    """The agent that heads each column of values."""
    titles = (grid[column].title.removeprefix(grid.recipe.prefix or "") for column in grid.choices)
    return [headers.grid_name(title, known)[1] for title in titles]


def _matrix(grid: Grid, known: set[str], in_order: Sequence[str], log: Log) -> Listing:
    table = grid.table
    values, record = _in_named_rows(grid, grid.cells_in(grid.choices), log)
    if grid.header_row is None:  # the columns follow the other side's order
        if in_order and len(in_order) != len(grid.choices):
            columns, agents = plural(len(grid.choices), "column"), plural(len(in_order), "agent")
            cause = f"it has no header and {columns} of values, but the other side has {agents}."
            log.problem("layout", table.label, cause)
            in_order = ()
        names = list(in_order) or [str(number + 1) for number in range(len(grid.choices))]
        heads = values
    else:
        _check_heads(grid, names := matrix_names(grid, known), log)
        heads = table.above(values, grid.header_row)
    record, heads, values = (each[heads != NOBODY] for each in (record, heads, values))
    return Listing(grid, record, _turns(grid, values), heads, names, np.zeros(len(values)), values)


def _check_heads(grid: Grid, names: list[str], log: Log) -> None:
    table, seen = grid.table, {"": NOBODY}
    for column, name in zip(grid.choices, names, strict=True):
        if (first := seen.setdefault(name.strip(), column)) == column:
            continue
        cause = (
            f"{quote(name)} also heads {table.column_name(first, {})}. A matrix names each agent"
            " once: keep one."
            if name
            else "it holds values, but the header names nobody above them. Add the name; the"
            " header needs a cell over the row names too."
        )
        fixes = [Fix("Leave those values out.", {f"{grid.role}.ignored": [column + 1]}, "drops")]
        if not name and grid.capacity is None and not table.turned:
            fixes.insert(0, Fix("They are capacities.", {f"{grid.role}.capacity": column + 1}))
        log.problem("layout", table.column_place(column, {}), cause, *fixes)
