"""One matching as CSV, JSON or a workbook."""

from dataclasses import asdict
from typing import Any

import numpy as np

from allstable.choose.objectives import phrases
from allstable.given.side import Agents, SideName
from allstable.io.formats.documents import FORMAT
from allstable.io.write.sheets import Rows, csv_text, xlsx_bytes
from allstable.model.closures import closed_among, closures
from allstable.model.matching import Matching
from allstable.model.profile import TieBreaking, verdict
from allstable.support.nouns import singular
from allstable.support.text import json_text
from allstable.support.version import __version__

SUFFIXES = (".csv", ".json", ".xlsx")


def ties_json(ties: TieBreaking | None) -> dict[str, Any] | None:
    return None if ties is None else asdict(ties)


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
    closed = closed_among(profile, matching._held("right") == 0)
    return {"closed": list(map(str, profile.right.agents.named(closed)))}


def matching_file(matching: Matching, suffix: str, how: dict[str, Any]) -> str | bytes:
    """`how` says how the matching was chosen, so that the result can be made again."""
    if suffix == ".csv":
        return csv_text(rows_by(matching, "left"))
    if suffix == ".json":
        pairs = [
            [each if isinstance(each, int) else str(each) for each in pair] for pair in matching
        ]
        return (
            json_text(
                {
                    "format": FORMAT,
                    **matching_json(matching),
                    "pairs": pairs,
                    **how,
                    "version": __version__,
                }
            )
            + "\n"
        )
    profile = matching._profile
    ties, left, right = profile.tie_breaking, profile.left.agents, profile.right.agents
    summary = {
        **{
            key: "; ".join(f"{a} - {b}" for a, b in each) or None
            if isinstance(each, list)
            else each
            for key, each in how.items()
        },
        "which is": phrases(profile).get(how.get("objective", "")),
        "market": f"{left.counted(len(left))} and {right.counted(len(right))}",
        **{f"{each.side} side": each.label for each in (left, right) if each.noun},
        "tie rule": ties.rule if ties else "there are no ties",
        "seed": ties and ties.seed,
        "ties were broken": ties,
        "tie effort": ties and ties.effort,
        "tie goal": ties and ties.goal,
        "the search": (ties and " ".join(verdict(ties, left))) or None,
        "pairs": len(matching),
        f"{left.label} cost": matching.left_cost,
        f"{right.label} cost": matching.right_cost,
        "worst rank": matching.regret,
        "allstable version": __version__,
    }
    return xlsx_bytes(
        {
            f"By {left.kind}": _in_nouns(rows_by(matching, "left"), left, right),
            f"By {right.kind}": _in_nouns(rows_by(matching, "right"), right, left),
            "Unmatched and free places": _free_places(matching),
            **_rule_sheets(matching),
            "Summary": [
                ("item", "value"),
                *((k, str(v)) for k, v in summary.items() if v is not None),
            ],
        }
    )


def rows_by(matching: Matching, side: SideName) -> list[tuple[Any, ...]]:
    """A header, then a row for each pair and for each unmatched agent of the side."""
    own, other = matching._profile.sides(side)
    mine, theirs = matching._members if side == "left" else matching._members[::-1]
    columns = other.agents.named(theirs.agents), mine.ranks.tolist(), theirs.ranks.tolist()
    found: list[list[tuple[Any, ...]]] = [[] for _ in own.agents.names]
    for agent, *cells in zip(mine.agents.tolist(), *columns, strict=True):
        found[agent].append(tuple(cells))
    rows: list[tuple[Any, ...]] = [
        (side, other.agents.side, f"{side}_rank", f"{other.agents.side}_rank")
    ]
    for name, partners in zip(own.agents.names, found, strict=True):
        rows += [
            (name, *cells)
            for cells in sorted(partners, key=lambda cells: cells[1]) or [(None,) * 3]
        ]
    return rows


def _in_nouns(rows: list[tuple[Any, ...]], *sides: Agents) -> Rows:
    ranks = (f"{each.kind}'s rank" if each.noun else f"{each.side}_rank" for each in sides)
    return [(*(each.label for each in sides), *ranks), *rows[1:]]


def _rule_sheets(matching: Matching) -> dict[str, Rows]:
    profile, sheets = matching._profile, dict[str, Rows]()
    if profile.rules and profile.rules.supervisors:
        loads = profile.rules.supervisors.loads(
            matching._members[1].agents, len(profile.left.agents)
        )
        sheets["Supervisors"] = [("supervisor", "holds", "most"), *loads]
    if profile.has_minimums:
        closed = closures(profile, matching._held("right") == 0)
        noun = singular(profile.right.agents.noun) or "agent"
        sheets["Closed"] = [(noun, "minimum", "listed by", "first choice of"), *closed]
    return sheets


def _free_places(matching: Matching) -> Rows:
    yield (
        "side",
        "name" if matching._profile.left.agents.noun else "agent",
        "capacity",
        "matched",
        "free",
    )
    for side in (matching._profile.left, matching._profile.right):
        held = matching._held(side.agents.side)
        for agent in np.flatnonzero((held < side.capacity) | (held == 0)).tolist():
            places, taken = int(side.capacity[agent]), int(held[agent])
            yield side.agents.label, side.agents.names[agent], places, taken, places - taken
