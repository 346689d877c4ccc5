"""allstable.read: files, as people have them, to a market."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from allstable.core.tables import acceptable
from allstable.errors import InputError, warn
from allstable.io.log import Log
from allstable.io.master_list import read_priority
from allstable.io.options import for_each_side
from allstable.io.sides import is_lottery, read_sides
from allstable.market import Market
from allstable.model.profile import Profile
from allstable.model.scores import is_frame
from allstable.text import plural, some
from allstable.ties.lottery import Seed
from allstable.ties.rules import TieRule, break_ties

T = TypeVar("T")
Sided: TypeAlias = T | tuple[T | None, T | None] | None


def read(
    path: Any,
    right_path: Any = None,
    *,
    capacities: Any = None,
    left_capacities: Any = None,
    layout: Sided[str] = None,
    values: Sided[str] = None,
    orientation: Sided[str] = None,
    sheet: Sided[str | int] = None,
    id_column: Sided[str | int] = None,
    capacity_column: Sided[str | int] = None,
    header_row: Sided[int] = None,
    encoding: Sided[str] = None,
    unlisted: Sided[str] = None,
    decimal: Sided[str] = None,
    ignore_columns: Sequence[str] = (),
    choice_columns: Sequence[str] = (),
    unknown: str = "error",
    cutoff: float | None = None,
    right_order: Any = None,
    ties: str = "lottery",
    seed: Seed | None = None,
    tie_effort: float = 10,
    draw: str = "side",
    left_priority: Any = None,
    right_priority: Any = None,
    priority_values: str | None = None,
) -> Market:
    """Read one file with both sides, or the left side's and the right side's. Names are strings.

    A data frame may stand for any table. `capacities` (the right side's) is a number, a mapping
    or a table. The options from `layout` to `decimal` settle a guess; each takes one value
    or a (left, right) pair. `market.notes` tells how the files were read. What could be read in two
    ways raises `InputError`, whose message names the command's flag: `--left-values scores` is
    `values=("scores", None)` here.
    """
    rule = TieRule(ties, seed, tie_effort, draw)
    if is_lottery(right_order) and ties in ("order", "error"):
        raise InputError(
            f"--right-order lottery needs a draw, but the tie rule is {ties}. Drop one."
        )
    options = for_each_side(
        {
            "layout": layout, "values": values, "orientation": orientation, "sheet": sheet,
            "id_column": id_column, "capacity_column": capacity_column, "header_row": header_row,
            "encoding": encoding, "unlisted": unlisted, "decimal": decimal,
        },
        unknown=unknown,
        cutoff=cutoff,
        ignore_columns=[ignore_columns] if isinstance(ignore_columns, str) else ignore_columns,
        choice_columns=[choice_columns] if isinstance(choice_columns, str) else choice_columns,
    )  # fmt: skip
    log = Log()
    sides = read_sides((path, right_path), (left_capacities, capacities), right_order, options, log)
    priorities = [
        read_priority(
            given,
            side.agents,
            replace(flags, values=priority_values, value_flag="--priority-values"),
            log,
        )
        if isinstance(given, str | os.PathLike) or is_frame(given)
        else given
        for given, side, flags in zip((left_priority, right_priority), sides, options, strict=True)
    ]
    for message in dict.fromkeys(log.warnings):
        warn(message)
    rule = replace(rule, left_priority=priorities[0], right_priority=priorities[1])
    market = Market._of(break_ties(*sides, rule))
    market.notes = (*log.notes, *_unreturned(market._profile))
    return market


def _unreturned(profile: Profile) -> Iterator[str]:
    """Notes on listings that lead nowhere: legal, but often a slip or a row of totals."""
    mutual = int(np.count_nonzero(acceptable(profile.tables)))
    by_left, by_right = (len(side.lists.choices) - mutual for side in (profile.left, profile.right))
    if by_left or by_right:
        yield (
            f"{plural(by_left + by_right, 'one-sided listing')} can never be matched:"
            f" {by_left:,} by left agents and {by_right:,} by right agents."
        )
    for side, other in (profile.sides("left"), profile.sides("right")):
        times = np.bincount(other.lists.choices, minlength=len(side.agents))
        if unlisted := side.agents.named(np.flatnonzero(times == 0)):
            who = plural(len(unlisted), f"{side.agents.side} agent")
            yield f"Nobody lists {who}: {some(unlisted)}."
