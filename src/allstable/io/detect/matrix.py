"""The roles of the columns, where one side runs down the rows and the other across the header."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from allstable.io.detect.choice_columns import flagged_choices
from allstable.io.detect.lists import heads_capacities, taken_columns
from allstable.io.detect.rows import row_in_recipe
from allstable.io.detect.shapes import Shape, turned_recipe, value_test
from allstable.io.parse.layouts.arrange import arranged, body_start, columns_named
from allstable.io.parse.layouts.mentions import Mentions
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import fold


def turned_shape(shape: Shape, role: str, mentioned: Mentions) -> Shape:
    """The same matrix with a row for each agent, less the columns that were no agent's."""
    assert shape.header_row is not None
    recipe, has_titles = shape.recipe, shape.header_row > shape.table.rows[0]
    ignored = [at for each in recipe.ignored for at in columns_named(shape.table, each, None)]
    end = (turned_recipe(shape.table.source, recipe).rows or "").partition("..")[2]
    recipe = recipe._but(
        turned=True, header_row=shape.names + 1, first_row=None, names=(shape.header_row + 1,)
    )._filled(rows=f"{shape.header_row + 1}..{end}" if has_titles or end else None)
    table = arranged(shape.table.source, recipe, role)
    skip = [
        row_in_recipe(table, column)
        for column in table.rows[table.rows > shape.names].tolist()
        if column not in shape.valued
        or column in ignored
        or (recipe.part and column not in shape.header)
        or (headers.is_about_agent(title := shape.header.get(column, "")) and not mentioned(title))
    ]
    if skip:
        recipe = recipe._but(skip=(*recipe.skip, *skip))
        table = arranged(shape.table.source, recipe, role)
    is_value = value_test(recipe)
    cells = np.flatnonzero(table.row > shape.names)
    filled = np.bincount(table.column[cells], minlength=table.width)
    numeric = np.bincount(table.column[cells[table.where(is_value, cells)]], minlength=table.width)
    valued = np.flatnonzero((2 * numeric >= filled) & (filled > 0)).tolist()
    return Shape(table, recipe, "matrix", shape.header_row, shape.names, tuple(valued))


def matrix_recipe(
    table: Table,
    shape: Shape,
    recipe: TableRecipe,
    role: str,
    others: set[str],
    flagged: Sequence[str],
) -> TableRecipe:
    header, valued, capacity = shape.header, set(shape.valued), None
    taken = {shape.names, *table.joined, *taken_columns(table, recipe, role)}
    grid = {column: headers.grid_name(text, others) for column, text in header.items()}
    filled = np.bincount(table.column[table.row >= body_start(recipe)], minlength=table.width)
    # Of several grids take the first. The audit asks about the others.
    asked = next((q for q, name in grid.values() if q and fold(name) in others), None)
    chosen = []
    for column in sorted((valued | set(header)) - taken):
        question, name = grid.get(column, ("", ""))
        if asked and question != asked and not headers.is_capacity(name):
            continue
        if fold(name) in others or (asked and question == asked and not headers.total(name)):
            chosen.append(column)
        elif column not in valued or column < shape.names != table.counter or not filled[column]:
            continue
        elif heads_capacities(name, header.get(shape.names, "")):
            capacity = capacity or column + 1
        elif not (
            name and (headers.is_about_agent(name) or headers.total(name) or headers.merit(name))
        ):
            chosen.append(column)
    choices = flagged_choices(header, flagged) or tuple(column + 1 for column in chosen)
    return recipe._filled(layout="matrix", choices=choices, capacity=capacity)


def question_prefix(titles: list[str]) -> str | None:
    """What Qualtrics puts before each agent's name: "Please rank these - "."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*titles, strict=False))
    question, dash, _ = "".join(letters[0] for letters in shared).rpartition(" - ")
    asks = len(question.split()) > 2 or headers.choice(question) or headers.is_value(question)
    return question + dash if len(titles) > 1 and asks else None
