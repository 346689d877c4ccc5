"""A right side whose agents are whoever is listed."""

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.check.margins import check_margins
from allstable.io.check.unknown import MOST_CORRECTED
from allstable.io.options import spelt
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import NO_CHOICE, fold, no_choices
from allstable.support.text import closest, quote, some


def check_listed(inquiry: Inquiry, reader: SideReader) -> None:
    """Where the right agents are whoever is listed, a slip or a "none" would become one."""
    reading, grid = inquiry.reading, reader.grid
    names = reading.sides[1].agents.names
    reading.log.warnings.append(
        f"The right agents are whoever is listed: {some(names, 12)}. A misspelling would count as"
        f" one more; a file of them, as {spelt('capacities')}, settles who they are."
    )
    if grid.table.preset:
        return
    if grid.recipe.layout == "matrix":
        check_margins(inquiry, reader)
        return
    added, label = set(map(fold, reading.table("right").add)), grid.table.label
    if numbers.are_decimals(list(names)) and not headers.choice(grid[grid.choices[0]].title):
        cause = f"its choices, such as {quote(names[0])}, look like scores."
        inquiry.doubt("names", label, cause, "They are names.")
    gaps = no_choices({fold(name) for name in names if fold(name) not in NO_CHOICE}) - added
    if found := [name for name in names if fold(name) in gaps]:
        shown = some(list(map(quote, found)))
        inquiry.ask(
            "no-choice",
            label,
            f"{shown} would count as a right agent.",
            Fix(f"{shown} means no choice.", {"left.blank": found}),
            Fix(f"{shown} is a right agent.", {"right.add": found}),
        )
    times = np.bincount(reading.sides[0].lists.choices, minlength=len(names))
    usual = [name for name, count in zip(names, times.tolist(), strict=True) if count > 1]
    rare = [
        name
        for name, count in zip(names, times.tolist(), strict=True)
        if count == 1 and len(name) > 4 and fold(name) not in added
    ]
    meant = {name: closest(name, usual[:1000], 0.85) for name in rare[:MOST_CORRECTED]}
    if meant := {wrong: name for wrong, name in meant.items() if name is not None}:
        says = some([f"{quote(wrong)} to {quote(name)}" for wrong, name in meant.items()])
        inquiry.ask(
            "unknown-name",
            label,
            f"{some(list(map(quote, meant)))} stands there just once, and may be misspelt.",
            Fix(f"Correct {says}.", {"corrections": meant}),
            Fix("They are different right agents.", {"right.add": list(meant)}),
        )
    if inquiry.fixed("left").choices is None and "choice_columns" not in inquiry.request.keywords:
        _check_columns_agree(inquiry, reader)


def _check_columns_agree(inquiry: Inquiry, reader: SideReader) -> None:
    """Columns of choices draw on one set of names. One that shares none may be something else."""
    grid = reader.grid
    if not 1 < len(grid.choices) < 200:
        return
    keys = {at: grid[at].keys - no_choices(set()) for at in grid.choices}
    apart = [
        at
        for at in grid.choices
        if keys[at]
        and keys[at].isdisjoint(set().union(*(keys[other] for other in keys if other != at)))
    ]
    stems = [grid[at].stem for at in grid.choices]
    odd = [
        at
        for at, stem in zip(grid.choices, stems, strict=True)
        if at in apart
        and not headers.is_numbered_choice(grid[at].title)
        and (not stem or stems.count(stem) == 1)
    ]
    if odd and len(apart) < len(grid.choices) and (grid.header or grid.filled[odd[0]] > 2):
        inquiry.ask(
            "unused-column",
            grid[odd[0]].place,
            "nothing in it stands in another column of choices, so it may hold none.",
            inquiry.ignoring(grid, odd),
            Fix("It holds choices.", {"left.choices": [at + 1 for at in grid.choices]}),
        )
