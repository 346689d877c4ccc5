"""From a shape to the whole recipe of one side's table."""

from itertools import islice

import numpy as np

from allstable.io.detect.header_row import find_header
from allstable.io.detect.lists import lists_recipe
from allstable.io.detect.matrix import matrix_recipe, turned_shape
from allstable.io.detect.rows import odd_rows, row_in_recipe
from allstable.io.detect.shapes import Shape
from allstable.io.parse.layouts.arrange import body_start, needed_columns
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.mentions import Mentions, known_texts
from allstable.io.recipe.fields import TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.io.values.times import is_time


def side_recipe(
    shape: Shape, role: str, others: set[str], mentioned: Mentions, request: Request
) -> TableRecipe:
    """`others` are the other side's folded names, and `mentioned` its use of this side's."""
    if "layout" in shape.table.preset:
        return shape.recipe
    if shape.kind == "turned":
        shape = turned_shape(shape, role, mentioned)
    table, names, recipe = shape.table, shape.names, shape.recipe
    others = known_texts(table, recipe, others, request.fixed.corrections)
    if shape.kind == "matrix":
        recipe = recipe._filled(header_row=0 if shape.header_row is None else shape.header_row + 1)
    elif recipe.header_row is None:
        header_row, first_row = find_header(table, names, others, mentioned)
        recipe = recipe._but(header_row=0 if header_row is None else header_row + 1)
        if header_row is None and first_row > table.rows[0]:
            recipe = recipe._filled(first_row=first_row + 1)
    is_choice = ListParser(others).is_mostly_known
    odd = odd_rows(table, names, body_start(recipe), mentioned, is_choice)
    if skipped := [each.row for each in odd if each.sure and not _is_added(shape, each.row)]:
        recipe = recipe._but(skip=(*recipe.skip, *(row_in_recipe(table, row) for row in skipped)))
        table = table.view(np.flatnonzero(~np.isin(table.row, skipped)))
    flagged = request.keywords.get("choice_columns", ())
    if shape.kind == "matrix":
        recipe = matrix_recipe(table, shape, recipe, role, others, flagged)
    else:
        needs_capacities = role == "right" and "capacities" not in request.fixed.tables
        recipe = lists_recipe(table, names, recipe, role, others, flagged, needs_capacities)
    return _with_details(table, names, recipe, role)


def _is_added(shape: Shape, row: int) -> bool:
    return fold(shape.table.in_row(row).get(shape.names, "")) in map(fold, shape.recipe.add)


def _with_details(table: Table, names: int, recipe: TableRecipe, role: str) -> TableRecipe:
    """The columns beside the preferences that tell who answered, and when."""
    used = [each for each in (*(recipe.choices or ()), recipe.value, recipe.capacity) if each]
    taken = {names, *table.joined, *needed_columns(table, used, recipe.header_row, role)}
    header = table.in_row(recipe.header_row - 1 if recipe.header_row else None)
    rows = [table.in_row(row) for row in table.rows[table.rows >= body_start(recipe)][:60].tolist()]
    seen = {
        column: list(islice((row[column] for row in rows if column in row), 20))
        for column in sorted({*header, *(column for row in rows for column in row)} - taken)
    }
    clocks = [
        column
        for column, texts in seen.items()
        if texts
        and not headers.birth(header.get(column, ""))
        and (headers.time(header.get(column, "")) or 2 * sum(map(is_time, texts)) > len(texts))
    ]
    ids = [
        column
        for column, texts in seen.items()
        if texts
        and column not in clocks
        and not counts_responses(header.get(column, ""), texts, bool(clocks))
        and (
            2 * sum("@" in text for text in texts) > len(texts)
            # In a table of pairs, an id may be the row's.
            or (headers.identity(header.get(column, "")) and recipe.layout != "pairs")
        )
    ]
    time, identity = (tuple(column + 1 for column in each) or None for each in (clocks, ids))
    return recipe._filled(time=time, identity=identity)


def counts_responses(title: str, texts: list[str], is_form: bool) -> bool:
    """Whether a column is the form's own: whoever answers again gets another value in it."""
    return headers.response(title) or (
        is_form and headers.counter(title) and numbers.count_rows(texts)
    )
