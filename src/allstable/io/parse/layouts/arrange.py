"""What a recipe does to the grid before any layout reads it, so that every layout gains it."""

import re
from collections.abc import Sequence

import numpy as np

from allstable.io.problems import Fix, refusal
from allstable.io.recipe.fields import ColumnRef, TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values.names import fold, tidy
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import quote, some, suggestion

_RANGE = re.compile(r"([0-9]{0,9})\.\.([0-9]{0,9})|([0-9]{1,9})")
_SEARCHED_ROWS = 20


def is_range(wanted: ColumnRef) -> bool:
    return isinstance(wanted, str) and ".." in wanted and bool(_RANGE.fullmatch(wanted))


def span(table: Table, text: str, size: int) -> range:
    """From "3..7", "3.." or "3", counted from 1, to the indices below `size`."""
    if not (ends := _RANGE.fullmatch(text)):
        cause = f'{quote(text)} is no range. Write "3..7", or "3.." for an open end.'
        raise refusal("bad-field", table.label, cause)
    first, last = int(ends[1] or ends[3] or 1), int(ends[2] or ends[3] or size)
    return range(max(first, 1) - 1, min(last, size))


def columns_named(table: Table, wanted: ColumnRef, header_row: int | None) -> list[int]:
    """By number, range or header. With no `header_row`, any of the first rows may be the header."""
    if isinstance(wanted, int):
        return [wanted - 1] if 1 <= wanted <= table.width else []
    if is_range(wanted):
        return list(span(table, wanted, table.width))
    rows = table.rows[:_SEARCHED_ROWS].tolist() if header_row is None else [header_row - 1]
    for row in rows if header_row != 0 else ():
        if found := [at for at, text in table.in_row(row).items() if fold(text) == fold(wanted)]:
            return found
    return []


def needed_columns(
    table: Table, wanted: Sequence[ColumnRef], header_row: int | None, field: str
) -> list[int]:
    found = []
    for each in wanted:
        if not (columns := columns_named(table, each, header_row)) and not is_range(each):
            titles = list(table.in_row(header_row - 1 if header_row else table.rows[0]).values())
            numbers, role = (table.rows[:_SEARCHED_ROWS] + 1).tolist(), field.partition(".")[0]
            rows = [row for row in numbers if columns_named(table, each, row)]
            fixes = [Fix(f"The header is in row {it}.", {f"{role}.header_row": it}) for it in rows]
            cause = f"it has no column {quote(each)} for {field}.{suggestion(each, titles)}"
            way = f"Give a number from 1 to {table.width}, or one of its headers: {some(titles)}."
            raise refusal("no-column", table.label, f"{cause} {way}", *fixes[:1])
        found += columns
    return found


def body_start(recipe: TableRecipe) -> int:
    return max((recipe.first_row or 1) - 1, recipe.header_row or 0)


def arranged(table: Table, recipe: TableRecipe, role: str) -> Table:
    """Cropped, stacked, turned, with one header, and without the rows that are left out."""
    if recipe.rows:
        rows = span(table, recipe.rows, int(table.rows[-1]) + 1)
        table = _kept(table, (table.row >= rows.start) & (table.row < rows.stop))
    if recipe.columns:
        table = _stacked(table, recipe.columns, 0 if recipe.turned else body_start(recipe))
    if recipe.turned:
        table = table.view(np.arange(len(table.row)), table.column, table.row)
        table.turned = True
    if recipe.upper_header_row and recipe.header_row:
        table = _with_one_header(table, recipe.upper_header_row - 1, recipe.header_row - 1)
    if recipe.only:
        [column, *_] = needed_columns(table, recipe.only[:1], recipe.header_row, f"{role}.only")
        cells, wanted = table.in_column(column), {fold(str(text)) for text in recipe.only[1:]}
        unsure = table.row[cells[:2]].max(initial=0) if recipe.header_row is None else 0
        start = body_start(recipe) or unsure
        rows_wanted = table.row[cells[table.among(wanted)[cells]]]
        table = _kept(table, (table.row < start) | np.isin(table.row, rows_wanted))
    if recipe.skip:
        table = _kept(table, ~np.isin(table.row, skipped_rows(table, recipe, recipe.skip)))
    return table


def skipped_rows(table: Table, recipe: TableRecipe, skip: Sequence[ColumnRef]) -> list[int]:
    """By number, or by the text of a row's first cell or its name."""
    cells = [table.first_in(table.rows)]
    for wanted in (recipe.names or ())[:1]:
        cells += map(table.in_column, columns_named(table, wanted, recipe.header_row)[:1])
    named = np.concatenate(cells)
    named = named[table.among({fold(each) for each in skip if isinstance(each, str)})[named]]
    rows: list[int] = table.row[named][table.row[named] >= body_start(recipe)].tolist()
    added = set(map(fold, recipe.add))
    for row in (each - 1 for each in skip if isinstance(each, int) and each > 0):
        if (texts := table.in_row(row).values()) and added.isdisjoint(map(fold, texts)):
            rows.append(row)
    return rows


def with_names(table: Table, recipe: TableRecipe, role: str) -> tuple[Table, int]:
    """The table with one column that names each row, and that column."""
    rows = table.rows[table.rows >= body_start(recipe)]
    if recipe.count_from is not None:
        texts = list(map(str, range(recipe.count_from, recipe.count_from + len(rows))))
        table = _with_texts(table, rows, names := table.width, texts)
        table.counter = names
        return table, names
    columns = [
        needed_columns(table, [each], recipe.header_row, f"{role}.names")[0]
        for each in recipe.names or (int(table.column.min()) + 1,)
    ]
    if len(columns) > 1 or recipe.fill_down:
        parts = zip(*(table.texts(table.at(rows, column)) for column in columns), strict=True)
        texts = [(recipe.join or " ").join(filter(None, map(tidy, each))) for each in parts]
        for at in range(1, len(texts)) if recipe.fill_down else ():
            texts[at] = texts[at] or texts[at - 1]
        table = _with_texts(table, rows, columns[0], texts)
        table.joined = columns
    return table, columns[0]


def _kept(table: Table, mask: Array) -> Table:
    if not mask.any():
        raise refusal("empty", table.label, "no cell is left in the rows and columns asked for.")
    return table.view(np.flatnonzero(mask))


def _stacked(table: Table, blocks: Sequence[str], first_row: int) -> Table:
    """Each later block's body goes below the first block."""
    spans = [span(table, block, table.width) for block in blocks]
    masks = [
        (table.column >= each.start) & (table.column < each.stop) & (table.row >= first_row * later)
        for each, later in zip(spans, np.arange(len(spans)) > 0, strict=True)
    ]
    first = _kept(table, masks[0])
    if len(blocks) == 1:
        return first
    cells = np.concatenate([np.flatnonzero(mask) for mask in masks])
    block = np.repeat(np.arange(len(masks)), [np.count_nonzero(mask) for mask in masks])
    shift = np.array([spans[0].start - each.start for each in spans])
    rows = table.row[cells] + block * (table.rows[-1] + 1)
    return table.view(cells, rows, table.column[cells] + shift[block])


def _with_one_header(table: Table, upper_row: int, row: int) -> Table:
    """As a form's grid has it: "Question [Answer]". A question spans the blanks after it."""
    upper, lower, question = table.in_row(upper_row), table.in_row(row), ""
    titles = {}
    for column in sorted(upper | lower):
        question, answer = upper.get(column, question), lower.get(column, "")
        plain = fold(answer) in ("", "response", "open-ended response", fold(question))
        titles[column] = question if plain else f"{question} [{answer}]" if question else answer
    headers = np.isin(table.row, (upper_row, row))
    cell_in = dict(zip(table.column[headers].tolist(), np.flatnonzero(headers), strict=True))
    cells = np.array([*map(cell_in.get, titles)], np.int64)
    cells = np.concatenate([np.flatnonzero(table.row != row), cells])
    rows = table.row[cells]
    rows[len(rows) - len(titles) :] = row
    return table.view(cells, rows, texts=list(titles.values()))


def _with_texts(table: Table, rows: Array, column: int, texts: list[str]) -> Table:
    rows = rows[np.array(list(map(bool, texts)), bool)]
    own = table.at(rows, column)
    others = np.setdiff1d(np.arange(len(table.row)), own)
    cells = np.concatenate([others, np.where(own == NOBODY, table.first_in(rows), own)])
    columns = np.concatenate([table.column[others], np.full(len(rows), column)])
    return table.view(cells, column=columns, texts=list(filter(None, texts)))
