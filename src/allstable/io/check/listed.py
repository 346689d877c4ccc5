"""A right side whose agents are whoever is listed, so that a slip or a "none" would become one."""

from collections import Counter
from itertools import chain

import numpy as np

from allstable.io.check import causes
from allstable.io.check.causes import Findings
from allstable.io.check.inquiry import Subject, table_in
from allstable.io.check.unknown import MOST_CORRECTED, correcting
from allstable.io.detect.values import run_from_one
from allstable.io.options import spelt
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import NO_CHOICE, fold, no_choices
from allstable.support.arrays import Array
from allstable.support.text import closest, quote, some

_ROWS, _MARGIN = 200, 3
_BY_CHANCE = 6  # fewer later ranks than this may well fall into line


def check_listed(left: Subject) -> Findings:
    names = list(left.reading.sides[1].agents.names)
    left.inquiry.warn(causes.WHOEVER_IS_LISTED, names=some(names, 12), option=spelt("capacities"))
    if left.table.preset:
        return
    if left.layout != "matrix":
        yield from _check_names(left, names)
        yield from _check_columns_agree(left)
    elif left.grid.header and not left.has_settled_choices and (matrix := _top_of(left)).size:
        yield from list(_check_two_margins(left, matrix)) or _check_attributes(left, matrix)


def _check_names(left: Subject, names: list[str]) -> Findings:
    added = set(map(fold, left.reading.table("right").add))
    if numbers.are_decimals(names) and not headers.choice(left.choices[0].title):
        yield causes.LISTS_SCORES(left.label, name=names[0])
    gaps = no_choices(set(map(fold, names)) - NO_CHOICE) - added
    if found := [name for name in names if fold(name) in gaps]:
        shown = some(list(map(quote, found)))
        blank = left.fix(f"{shown} means no choice.", blank=found)
        as_it_is = Fix(f"{shown} is a right agent.", {"right.add": found})
        yield causes.NO_CHOICE(left.label, blank, as_it_is, names=shown)
    times = np.bincount(left.reading.sides[0].lists.choices, minlength=len(names))
    usual = [names[at] for at in np.flatnonzero(times > 1)[:1000]]
    once = (names[at] for at in np.flatnonzero(times == 1))
    rare = [name for name in once if len(name) > 4 and fold(name) not in added][:MOST_CORRECTED]
    if meant := {name: near for name in rare if (near := closest(name, usual, 0.85)) is not None}:
        as_it_is = Fix("They are different right agents.", {"right.add": list(meant)})
        yield causes.RARE_NAME(left.label, correcting(meant), as_it_is, names=meant)


def _check_columns_agree(left: Subject) -> Findings:
    """Columns of choices draw on one set of names. One that shares none may be something else."""
    if left.has_given_choices or not 1 < len(left.choices) < 200:
        return
    keys = {each: each.keys - no_choices(set()) for each in left.choices}
    homes = Counter(chain.from_iterable(keys.values()))
    apart = [each for each, own in keys.items() if own and all(homes[key] == 1 for key in own)]
    stems = [each.stem for each in left.choices if each.stem]
    unlike = (each for each in apart if stems.count(each.stem) < 2)
    odd = [each for each in unlike if not headers.is_numbered_choice(each.title)]
    if odd and len(apart) < len(keys) and (left.grid.header or len(odd[0].cells) > 2):
        as_it_is = left.fix("It holds choices.", choices=[each.at + 1 for each in left.choices])
        yield causes.SHARES_NOTHING(odd[0].place, left.leave_out(*odd), as_it_is)


def _top_of(left: Subject) -> Array:
    """The numbers in the first rows of a matrix."""
    reader = left.reader
    if reader.values is None:
        return np.empty(0)
    record, column = reader.listing.record[reader.kept], reader.listing.word[reader.kept]
    matrix = np.full((min(len(left.grid.labels), _ROWS), len(left.choices)), np.nan)
    near = record < _ROWS
    matrix[record[near], column[near]] = reader.values.number[near]
    return matrix


def _check_attributes(left: Subject, matrix: Array) -> Findings:
    """A band or a year beside the ranks spoils rows that would each run 1…k without a tie."""
    if 2 * _strict_rows(matrix) >= len(matrix):
        return
    for width in range(1, min(_MARGIN, matrix.shape[1] - 2) + 1):
        first, last = left.choices[:width], left.choices[-width:]
        for odd, core in ((first, matrix[:, width:]), (last, matrix[:, :-width])):
            if _strict_rows(core) == len(core) and np.count_nonzero(core > 1) >= _BY_CHANCE:
                as_it_is = left.as_choices(left.choices, "It is a right agent.")
                yield causes.SPOILS_RANKS(odd[0].place, left.leave_out(*odd), as_it_is)
                return


def _strict_rows(matrix: Array) -> int:
    """How many run 1…k."""
    ranks = np.sort(matrix)
    in_place: Array = (ranks == np.arange(1, ranks.shape[1] + 1)) | np.isnan(ranks)
    return int(in_place.all(axis=1).sum())


def _are_ranks(matrix: Array) -> bool:
    given = ~np.isnan(matrix)
    return run_from_one(np.nonzero(given)[0], matrix[given])


def _check_two_margins(left: Subject, matrix: Array) -> Findings:
    """A full row and a full column that cross in a blank corner."""
    grid, table = left.grid, left.table
    for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
        label, column, core = grid.labels[end], left.choices[end], matrix[rest, rest]
        name, row = fold(table.text(label)), int(table.row[label])
        is_full = (matrix[end, rest] >= 0).all() and (matrix[rest, end] >= 0).all()
        if table.turned or core.size < 4 or not (is_full and np.isnan(matrix[end, end])):
            continue
        is_shared = set(map(fold, grid.titles)) & grid.roster == {name} == {fold(column.title)}
        if is_shared or (not _are_ranks(matrix) and (_are_ranks(core) or _are_ranks(core.T))):
            fixes = (_as_capacities(left, row, column.at, turned) for turned in (False, True))
            yield causes.TWO_MARGINS(table.row_place(row), *fixes, column=column)
            return


def _as_capacities(left: Subject, row: int, column: int, turned: bool) -> Fix:
    recipe = left.grid.recipe
    top, names = recipe.header_row, left.names.at + 1
    by_row = {"header_row": top, "names": [names], "capacity": column + 1, "skip": [row + 1]}
    by_column = {"header_row": names, "names": [top], "capacity": row + 1, "skip": [column + 1]}
    ways: list[dict[str, object]] = [by_row | {"turned": False}, by_column | {"turned": True}]
    own = {f"left.{field}": each for field, each in ways[turned].items()}
    places = table_in(recipe.file, "capacities", **ways[not turned], sheet=recipe.sheet)
    says = f"They do, and each {'column' if turned else 'row'} is a left agent."
    return Fix(says, {"capacities": recipe.file} | own | places)
