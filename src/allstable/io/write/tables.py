"""An outcome as tables: a row for each pair, with details beside it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from allstable.given.side import SideName
from allstable.model.acceptance import Members
from allstable.model.outcome import Outcome
from allstable.support.arrays import NOBODY, Array

Columns = list[tuple[str, list[Any]]]  # each with its header


class Pairs(NamedTuple):
    """A row for each pair, and one for each agent of the side who has none."""

    agents: Array
    partners: Array  # or NOBODY
    pairs: Array  # the index into the outcome's, or NOBODY

    def ordered(self, order: Array) -> "Pairs":
        return Pairs(*(column[order] for column in self))


def pairs_by(outcome: Outcome, side: SideName) -> Pairs:
    """In the order of the side's agents, each one's best first."""
    mine, theirs = outcome.halves(side)
    alone = np.flatnonzero(mine.held == 0)
    none = np.full(len(alone), NOBODY)
    agents, ranks = (
        np.append(mine.agents, alone),
        np.append(np.where(mine.ranks, mine.ranks, 2**31), none),
    )
    pairs = np.append(np.arange(len(mine.agents)), none)
    return Pairs(agents, np.append(theirs.agents, none), pairs).ordered(np.lexsort((ranks, agents)))


def picked(values: Sequence[Any] | Array, indices: Array) -> list[Any]:
    """`None` where the index is NOBODY."""
    padded = [*(values.tolist() if isinstance(values, np.ndarray) else values), None]
    return [padded[index] for index in indices.tolist()]


def pair_columns(outcome: Outcome, side: SideName, rows: Pairs) -> Columns:
    mine, theirs = outcome.halves(side)
    own, other = mine.side.agents, theirs.side.agents
    return [
        (side, picked(own.names, rows.agents)),
        (other.side, picked(other.names, rows.partners)),
        (f"{side}_rank", picked(_ranks(mine), rows.pairs)),
        (f"{other.side}_rank", picked(_ranks(theirs), rows.pairs)),
    ]


def _ranks(half: Members) -> Sequence[Any] | Array:
    """Blank for a partner who was not listed."""
    return half.ranks if half.ranks.all() else [each or None for each in half.ranks.tolist()]


def with_details(
    columns: Columns, details: Mapping[str, Sequence[Any]], agents: Array, noun: str
) -> Columns:
    titles = free_titles([title for title, _ in columns], details, noun)
    added = (picked(texts, agents) for texts in details.values())
    return [*columns, *zip(titles, added, strict=True)]


def with_all_details(outcome: Outcome, side: SideName, rows: Pairs, columns: Columns) -> Columns:
    for half, agents in zip(outcome.halves(side), rows[:2], strict=True):
        own = half.side.agents
        columns = with_details(columns, outcome.details(own.side, False), agents, own.label)
    return columns


def free_titles(taken: Iterable[str], wanted: Iterable[str], noun: str) -> list[str]:
    """A header that is in use gets the noun of its side before it.

    >>> free_titles(["mentee", "Email"], ["Room", "email"], "mentor")
    ['Room', 'mentor email']
    """
    used, titles = set(map(str.casefold, taken)), []
    for title in wanted:
        while title.casefold() in used:
            title = f"{noun} {title}"
        used.add(title.casefold())
        titles.append(title)
    return titles


def as_rows(columns: Columns) -> list[Sequence[Any]]:
    titles, cells = zip(*columns, strict=True)
    return [titles, *zip(*cells, strict=True)]


def result_rows(outcome: Outcome, details: bool = False) -> list[Sequence[Any]]:
    """A header, and then the rows of a result's CSV."""
    rows = pairs_by(outcome, "left")
    columns = pair_columns(outcome, "left", rows)
    return as_rows(with_all_details(outcome, "left", rows, columns) if details else columns)
