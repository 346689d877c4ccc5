"""One matching as CSV, JSON or a workbook."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from allstable.io.files import check_target, write_file
from allstable.io.formats.documents import FORMAT
from allstable.io.write.sheets import csv_text
from allstable.io.write.tables import result_rows
from allstable.io.write.workbook import workbook_bytes
from allstable.model.matching import Matching
from allstable.model.outcome import Method, Outcome
from allstable.model.tie_breaking import TieBreaking
from allstable.support.slips import check_type
from allstable.support.text import json_text
from allstable.support.version import __version__

SUFFIXES = (".csv", ".json", ".xlsx")


def ties_json(ties: TieBreaking | None) -> dict[str, Any] | None:
    """The key `even` is there only where it holds."""
    if ties is None:
        return None
    return {key: each for key, each in asdict(ties).items() if each or key != "even"}


def matching_json(matching: Matching) -> dict[str, Any]:
    return {
        "pairs": matching.pairs,
        "left_cost": matching.left_cost,
        "right_cost": matching.right_cost,
        "regret": matching.regret,
        "ties": ties_json(matching._profile.tie_breaking),
    } | closed_json(matching)


def closed_json(matching: Matching) -> dict[str, Any]:
    """A key that only markets with minimums have."""
    profile = matching._profile
    if not profile.has_minimums:
        return {}
    closed = np.flatnonzero(Outcome(matching).is_closed)
    return {"closed": list(map(str, profile.right.agents.named(closed)))}


def later_json(outcome: Outcome, as_text: bool = False) -> dict[str, Any]:
    """The keys that only a filled or an amended allocation has."""

    def plainly(rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
        kept = (type(None),) if as_text else (type(None), int)
        return [[each if isinstance(each, kept) else str(each) for each in row] for row in rows]

    profile, found = outcome.profile, dict[str, Any]()
    if outcome.was_filled:
        found["filled"] = plainly(profile.pairs(outcome.filled))
    if amendment := outcome.amendment:
        found |= {"moves": amendment.moves, "changes": plainly(amendment.changes)}
        found["by_hand"] = plainly(amendment.by_hand)
        found["complaints"] = plainly(profile.pairs(outcome.complaints))
        found |= {} if amendment.draft is None else {"draft": amendment.draft}
    return found


def details_json(matching: Matching) -> dict[str, Any]:
    sides = matching._profile.left.agents, matching._profile.right.agents
    return {f"{each.side}_details": each.as_text().rows_of_details() for each in sides}


def matching_file(
    outcome: Outcome,
    suffix: str,
    how: dict[str, Any],
    details: bool = False,
    roster_by: Sequence[str] = (),
) -> str | bytes:
    """`how` says how the matching was chosen, so that the result can be made again."""
    if suffix == ".xlsx":
        return workbook_bytes(outcome, how, roster_by)
    if suffix == ".csv":
        return csv_text(result_rows(outcome, details))
    matching = outcome.matching
    pairs = [[each if isinstance(each, int) else str(each) for each in pair] for pair in matching]
    document = {"format": FORMAT, **matching_json(matching), "pairs": pairs, **how}
    document |= later_json(outcome)
    document |= details_json(matching) if details else {}
    return json_text(document | {"version": __version__}) + "\n"


def write_matching(
    matching: Matching, path: str | os.PathLike[str], *, objective: str | None = None
) -> None:
    """Write any matching. For a result to publish, `Allocation.write` has more.

    Parameters
    ----------
    matching : Matching
    path : str or path
        Its ending chooses the format: .csv, .json or .xlsx.
    objective : str, optional
        How the matching was chosen, for the JSON or the workbook's summary to record.

    Raises
    ------
    InputError
        If the file cannot be written. It is then left as it was.

    Examples
    --------
    >>> import allstable, pathlib, tempfile
    >>> market = allstable.Market({"Ann": ["Art"]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_matching(market.lattice().top, path := pathlib.Path(folder, "result.csv"))
    ...     allstable.read_matching(path, market).pairs
    (('Ann', 'Art'),)
    """
    check_type(matching, Matching, "matching")
    suffix, how = check_target(path, SUFFIXES), {"objective": objective}
    outcome = Outcome(matching, Method(objective) if objective else None)
    write_file(path, matching_file(outcome, suffix, how if objective else {}))
