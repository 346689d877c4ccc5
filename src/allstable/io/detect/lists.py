"""The roles of the columns, where cells name the other side."""

from collections.abc import Sequence

import numpy as np

from allstable.io.detect.choice_columns import choice_columns, flagged_choices
from allstable.io.detect.columns import Columns
from allstable.io.detect.pair_columns import pair_columns
from allstable.io.parse.layouts.arrange import body_start, columns_named, needed_columns
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers


def lists_recipe(
    table: Table,
    names: int,
    recipe: TableRecipe,
    role: str,
    others: set[str],
    flagged: Sequence[str],
    needs_capacities: bool,
) -> TableRecipe:
    """Content decides, and flags overrule. A column in doubt is left without a role."""
    header_row = recipe.header_row - 1 if recipe.header_row else None
    columns = Columns(table, names, header_row, body_start(recipe), others)
    recipe = recipe._filled(choices=flagged_choices(columns.header, flagged))
    taken = {names, *table.joined, *taken_columns(table, recipe, role)}
    candidates = [each for each in np.flatnonzero(columns.filled).tolist() if each not in taken]
    wanted = needed_columns(table, recipe.choices or (), recipe.header_row, f"{role}.choices")
    if recipe.capacity is None:
        headed = [each for each in candidates if each not in wanted and _is_capacity(columns, each)]
        recipe = recipe._but(capacity=headed[0] + 1 if headed else None)
        candidates = [each for each in candidates if each not in headed]
    naming = set(wanted or filter(columns.names_others, candidates))
    forced = recipe.layout == "pairs" or (recipe.layout is None and recipe.value is not None)
    may_be_pairs = forced or recipe.layout is None
    if pairs := may_be_pairs and pair_columns(columns, candidates, naming, forced):
        value = None if pairs.value is None else pairs.value + 1
        recipe = recipe._filled(layout="pairs", choices=(pairs.other + 1,), value=value)
        choices = [pairs.other, pairs.value]
    else:
        chosen = wanted or choice_columns(columns, candidates, naming)
        in_cell = len(chosen) == 1 and not columns.holds_single_names(chosen[0])
        layout, choices = "cell" if in_cell else "columns", [*chosen]
        recipe = recipe._filled(layout=layout, choices=tuple(each + 1 for each in chosen))
    spare = [each for each in candidates if each not in choices]
    if needs_capacities and len(spare) == 1 and not columns.title(spare[0]):
        texts, is_serial = columns.texts(spare[0]), columns.is_serial(spare[0])
        if are_places(texts, is_serial, len(others)):
            recipe = recipe._filled(capacity=spare[0] + 1)
    return recipe


def taken_columns(table: Table, recipe: TableRecipe, role: str) -> list[int]:
    """Those to which the recipe gives a role other than names and choices."""
    single = [each for each in (recipe.capacity, recipe.value) if each is not None]
    optional = (*recipe.ignored, *(recipe.only or ())[:1], *(recipe.time or ()))
    return [
        *needed_columns(table, single, recipe.header_row, f"the {role} side's numbers"),
        *(at for each in optional for at in columns_named(table, each, recipe.header_row)),
    ]


def _is_capacity(columns: Columns, column: int) -> bool:
    title = columns.title(column)
    return heads_capacities(title, columns.title(columns.names)) and (
        columns.holds_numbers(column) or (len(title) < 12 and not columns.names_others(column))
    )


def heads_capacities(title: str, names_title: str) -> bool:
    is_other = headers.choice(title) or headers.is_rule(title, names_title)
    return headers.is_capacity(title) and not is_other


def are_places(texts: list[str], before_names: bool, most: int) -> bool:
    """Whether numbers under no header can only be capacities."""
    places = [numbers.capacity(text) for text in texts]
    counts_rows = len(places) > 2 and places == [*range(1, len(places) + 1)]
    like_ids = before_names and len(set(places)) == len(places)
    fits = None not in places and max(each or 0 for each in places) <= most
    return fits and not counts_rows and not like_ids
