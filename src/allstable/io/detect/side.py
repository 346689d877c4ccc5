"""From a shape to the whole recipe of one side's table."""

import numpy as np

from allstable.io.detect.header_row import find_header
from allstable.io.detect.lists import Lists, any_near, flagged_choices, taken_columns
from allstable.io.detect.rows import odd_rows, rows_in_recipe
from allstable.io.detect.shapes import Shape, turned_recipe, valued_columns
from allstable.io.parse.layouts.arrange import arranged, body_start, needed_columns
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.columns import Body, Column
from allstable.io.parse.layouts.mentions import Mentions, known_texts
from allstable.io.recipe.fields import TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.values import headers
from allstable.io.values.names import fold


def side_recipe(
    shape: Shape, role: str, others: set[str], mentioned: Mentions, request: Request
) -> TableRecipe:
    """`others` are the other side's folded names, and `mentioned` its use of this side's."""
    if "layout" in shape.table.preset:
        return shape.fixed
    shape = _turned(shape, role, mentioned) if shape.kind == "turned" else shape
    table, names, recipe = shape.table, shape.names, shape.recipe
    others = known_texts(table, recipe, others, request.fixed.corrections)
    if shape.kind == "lists" and shape.fixed.header_row is None:
        recipe = _with_header(shape, others, mentioned)
    odd = odd_rows(table, names, body_start(recipe), mentioned, ListParser(others).is_mostly_known)
    added = set(map(fold, recipe.add))
    sure = (each.row for each in odd if each.sure)
    if skipped := [row for row in sure if fold(table.in_row(row).get(names, "")) not in added]:
        recipe = recipe._but(skip=(*recipe.skip, *rows_in_recipe(table, skipped)))
        table = table.view(np.flatnonzero(~np.isin(table.row, skipped)))
    header = table.in_row(recipe.header_row - 1 if recipe.header_row else None)
    flagged = flagged_choices(header, request.keywords.get("choice_columns", ()))
    body = Body(table, recipe._filled(choices=flagged))
    if shape.kind == "matrix":
        recipe = _matrix_roles(body, shape, role, others)
    else:
        needs_capacities = role == "right" and "capacities" not in request.fixed.tables
        recipe = Lists(body, names, others).roles(role, needs_capacities)
    return _with_details(body, names, recipe, role)


def _with_header(shape: Shape, others: set[str], mentioned: Mentions) -> TableRecipe:
    """An agent's row names some of the other side, or has a name that the other side uses."""
    table, parser = shape.table, ListParser(others)
    header, first = find_header(
        table,
        shape.names,
        lambda texts: any(any(map(parser.knows, parser.parse(text[:500])[0])) for text in texts),
        lambda name, texts: mentioned(name) or any_near(texts[:5], others),
    )
    # A title has just one cell, and so has an agent with an empty list.
    if table.in_row(header).keys() - {shape.names}:
        return shape.fixed._but(header_row=(header or 0) + 1)
    start = first + 1 if first > table.rows[0] else None
    return shape.fixed._but(header_row=0)._filled(first_row=start)


def _turned(shape: Shape, role: str, mentioned: Mentions) -> Shape:
    """The same matrix with a row for each agent, less the columns that were no agent's."""
    source, top = shape.table.source, shape.header_row or 0
    end = (turned_recipe(source, shape.fixed).rows or "").partition("..")[2]
    recipe = shape.fixed._but(
        turned=True, header_row=shape.names + 1, first_row=None, names=(top + 1,)
    )._filled(rows=f"{top + 1}..{end}" if top > shape.table.rows[0] or end else None)
    table, agents = arranged(source, recipe, role), {*shape.valued} - {*shape.named(recipe.ignored)}
    skipped = [
        at
        for at in table.rows[table.rows > shape.names].tolist()
        if at not in agents
        or (recipe.part and at not in shape.header)
        or (headers.is_about_agent(title := shape.header.get(at, "")) and not mentioned(title))
    ]
    if skipped:
        recipe = recipe._but(skip=(*recipe.skip, *rows_in_recipe(table, skipped)))
        table = arranged(source, recipe, role)
    valued = valued_columns(table, np.flatnonzero(table.row > shape.names), recipe, {})
    return Shape(table, recipe, "matrix", top, shape.names, valued)


def _matrix_roles(body: Body, shape: Shape, role: str, others: set[str]) -> TableRecipe:
    """One side runs down the rows, and the other across the header."""
    valued, taken = set(shape.valued), {shape.names, *taken_columns(body, role)}
    grid = {at: headers.grid_name(title, others) for at, title in shape.header.items()}
    # Of several grids take the first. The audit asks about the others.
    asked = next((q for q, name in grid.values() if q and fold(name) in others), None)
    first = 0 if shape.names == body.table.counter else shape.names
    chosen, places = [], []
    for at in sorted((valued | set(grid)) - taken):
        question, name = grid.get(at, ("", ""))
        if asked and question != asked and not headers.is_capacity(name):
            continue
        if fold(name) in others or (question == asked and not headers.total(name)):
            chosen.append(at + 1)
        elif at not in valued or at < first or not body.filled[at]:
            continue
        elif headers.heads_capacities(name, body[shape.names].title):
            places.append(at + 1)
        elif not any(hint(name) for hint in (headers.is_about_agent, headers.total, headers.merit)):
            chosen.append(at + 1)
    capacity = min(places, default=None)
    return body.recipe._filled(layout="matrix", choices=tuple(chosen), capacity=capacity)


def _with_details(body: Body, names: int, recipe: TableRecipe, role: str) -> TableRecipe:
    """The columns beside the preferences that tell who answered, and when."""
    table = body.table
    used = [each for each in (*(recipe.choices or ()), recipe.value, recipe.capacity) if each]
    taken = {names, *table.joined, *needed_columns(table, used, recipe.header_row, role)}
    spare = body.columns(at for at in np.flatnonzero(body.filled).tolist() if at not in taken)
    dated = (each for each in spare if headers.time(each.title) or each.is_times)
    clocks = [each for each in dated if not headers.birth(each.title)]
    own = (each for each in spare if not (each in clocks or each.counts_responses(bool(clocks))))
    ids = [each for each in own if _is_identity(each, recipe.layout)]
    time, identity = (tuple(each.at + 1 for each in found) or None for found in (clocks, ids))
    return recipe._filled(time=time, identity=identity)


def _is_identity(column: Column, layout: str | None) -> bool:
    """In a table of pairs, an id may be the row's."""
    is_mail = 2 * sum("@" in text for text in column.texts) > len(column.texts)
    return is_mail or (headers.identity(column.title) and layout != "pairs")
