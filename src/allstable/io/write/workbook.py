"""The coordinator's workbook of one outcome."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from allstable.choose.objectives import phrases
from allstable.explain.account import account, search_findings
from allstable.given.said import UNLISTED
from allstable.given.side import SideName
from allstable.io.write.rosters import rosters
from allstable.io.write.sheets import Rows
from allstable.io.write.tables import (
    Columns,
    as_rows,
    pair_columns,
    pairs_by,
    picked,
    with_all_details,
    with_details,
)
from allstable.io.write.xlsx import Sheet, xlsx_bytes
from allstable.model.outcome import Outcome
from allstable.support.arrays import NOBODY
from allstable.support.nouns import singular
from allstable.support.text import plain
from allstable.support.version import __version__

_MOST_CHOICES_SHOWN, _MOST_WAITING_SHOWN = 10, 30


def workbook_bytes(outcome: Outcome, how: dict[str, Any], roster_by: Sequence[str] = ()) -> bytes:
    """`how` says how the matching was chosen, so that the result can be made again."""
    left, right = outcome.profile.left.agents, outcome.profile.right.agents
    overview = [
        ("Overview", f"The allocation of {left.kinds} to {right.kinds}"),
        *account(outcome).items(),
        (
            "This workbook",
            "The rosters are for handing out: they print a page to each list, and show nobody's"
            " ranking. The other sheets show rankings and every detail, and are for the"
            " coordinator.",
        ),
    ]
    return xlsx_bytes(
        [
            ("Overview", Sheet(overview, is_prose=True)),
            *_changes(outcome),
            (f"By {left.kind}", _by(outcome, "left")),
            (f"By {right.kind}", _by(outcome, "right")),
            ("Unmatched and free places", _free_places(outcome)),
            *_not_placed(outcome),
            *_waiting(outcome),
            *_rule_sheets(outcome),
            *rosters(outcome, roster_by),
            ("Summary", Sheet(_summary(outcome, how), is_prose=True)),
        ]
    )


def _by(outcome: Outcome, side: SideName) -> Rows:
    rows, halves = pairs_by(outcome, side), outcome.halves(side)
    sides = [half.side.agents for half in halves]
    titles = [each.label for each in sides]
    titles += [f"{each.kind}'s rank" if each.noun else f"{each.side}_rank" for each in sides]
    cells = (column for _, column in pair_columns(outcome, side, rows))
    columns: Columns = list(zip(titles, cells, strict=True))
    for half in halves:
        is_ranking = half is outcome.members[0] or half.side.has_own_lists
        if is_ranking and not np.array_equal(half.numbers, half.ranks):
            numbers = [each or "not listed" for each in half.numbers.tolist()]
            columns.append((f"{half.side.agents.kind}'s own choice", picked(numbers, rows.pairs)))
    is_absent = outcome.is_absent(side)[rows.agents].tolist()
    if any(is_absent) or len(outcome.profile.extra.left):
        absent = "withdrawn" if side == "left" else "cancelled"
        origins = zip(picked(outcome.origins, rows.pairs), is_absent, strict=True)
        columns.append(("note", [absent if gone else origin for origin, gone in origins]))
    return as_rows(with_all_details(outcome, side, rows, columns))


def _changes(outcome: Outcome) -> Iterator[tuple[str, Rows]]:
    if not (amendment := outcome.amendment) or amendment.draft is not None:
        return
    profile, details = outcome.profile, outcome.details("left", shared=False)
    lefts, by_hand = profile.left.agents, {left for left, _ in amendment.by_hand}
    agents = np.array([lefts.indices.get(each[0], NOBODY) for each in amendment.changes], np.int64)
    titles = lefts.label, "before", "after"
    columns = [(title, [each[at] for each in amendment.changes]) for at, title in enumerate(titles)]
    notes = [
        "no longer in the files" if agent == NOBODY
        else "withdrawn" if outcome.is_absent("left")[agent]
        else "by hand" if name in by_hand
        else None
        for agent, name in zip(agents.tolist(), columns[0][1], strict=True)
    ]  # fmt: skip
    yield (
        "Changes",
        as_rows(with_details([*columns, ("note", notes)], details, agents, lefts.label)),
    )
    if len(outcome.complaints):
        left, right = profile.agents_of(outcome.complaints)
        columns = [
            (lefts.label, lefts.named(left)),
            ("has a claim to", profile.right.agents.named(right)),
        ]
        yield "Complaints", as_rows(with_details(columns, details, left, lefts.label))


def _waiting(outcome: Outcome) -> Iterator[tuple[str, Rows]]:
    """The head of each list, for the right agents that run."""
    lists, (lefts, rights) = outcome.waiting, (half.side.agents for half in outcome.members)
    shown = (lists.turns <= _MOST_WAITING_SHOWN) & ~outcome.is_closed[lists.right]
    if not shown.any():
        return
    left, right, worst = lists.left[shown], lists.right[shown], np.full(len(lefts), NOBODY)
    worst[outcome.members[0].agents] = outcome.members[1].agents
    columns: Columns = [
        (rights.label, rights.named(right)),
        ("turn", lists.turns[shown].tolist()),
        ("out of", np.diff(lists.start)[right].tolist()),
        (lefts.label, lefts.named(left)),
        ("holds now", picked(rights.names, worst[left])),
    ]
    details = {title: lefts.details.columns[title] for title in lefts.details.identifying}
    yield "Waiting lists", as_rows(with_details(columns, details, left, lefts.label))


def _free_places(outcome: Outcome) -> Rows:
    notes = _why_not_free(outcome)
    noted = ["note"] if notes else []
    name = "name" if outcome.profile.left.agents.noun else "agent"
    yield "side", name, "capacity", "matched", "free", *noted
    for half in outcome.members:
        side, held = half.side, half.held
        free, is_absent = outcome.free_places(side.agents.side), outcome.is_absent(side.agents.side)
        for agent in np.flatnonzero(((held < side.capacity) | (held == 0)) & ~is_absent).tolist():
            counts = (int(each[agent]) for each in (side.capacity, held, free))
            note = notes.get(agent) if side is outcome.profile.right else None
            yield side.agents.label, side.agents.names[agent], *counts, note


def _why_not_free(outcome: Outcome) -> dict[int, str]:
    """For the right agents whose empty places a rule may put out of use."""
    rules, notes = outcome.profile.rules, dict[int, list[str]]()
    if rules and (supervisors := rules.supervisors):
        room = supervisors.room(outcome.members[1].agents)
        empty = (outcome.profile.right.capacity - outcome.members[1].held) * ~outcome.is_closed
        empty *= ~outcome.is_absent("right")
        is_short = np.bincount(supervisors.of, empty, len(room)) > room
        for agent in np.flatnonzero(is_short[supervisors.of] & (empty > 0)).tolist():
            name, more = (
                supervisors.side.agents.names[supervisors.of[agent]],
                room[supervisors.of[agent]],
            )
            notes[agent] = [f"{name} can take {more:,} more in all" if more else f"{name} is full"]
    for rule in rules.each if rules else ():
        for group, members, caps in rule.within():
            lefts, rights = (half.agents for half in outcome.members)
            held = np.bincount(rights[np.isin(lefts, members)], minlength=len(outcome.is_closed))
            for agent, most in caps.items():
                notes.setdefault(agent, []).append(
                    f"at most {most - held[agent]:,} more from {group}"
                )
    notes |= {agent: ["not running"] for agent in np.flatnonzero(outcome.is_closed).tolist()}
    return {agent: "; ".join(each) for agent, each in notes.items()}


def _not_placed(outcome: Outcome) -> Iterator[tuple[str, Rows]]:
    """Those whom the coordinator must still place, with what they asked for."""
    side, rights = outcome.profile.left, outcome.profile.right.agents
    if not len(agents := outcome.unplaced):
        return
    lists = []
    for agent in agents.tolist():
        first, listed = side.lists.start[agent], side.lists.of(agent)[:_MOST_CHOICES_SHOWN]
        own = [
            *zip(
                side.numbers[first : first + len(listed)].tolist(),
                rights.named(listed),
                strict=True,
            )
        ]
        own += [each[:2] for each in side.said.struck.get(agent, ())]
        shown = [
            f"{number}. {plain(name)}"
            for number, name in sorted(own, key=lambda it: it[0])
            if number != UNLISTED
        ]
        lists.append("; ".join(shown))
    columns: Columns = [(side.agents.label, side.agents.named(agents)), ("top choices", lists)]
    details = outcome.details("left", shared=False)
    yield "Not placed", as_rows(with_details(columns, details, agents, side.agents.label))


def _rule_sheets(outcome: Outcome) -> Iterator[tuple[str, Rows]]:
    profile = outcome.profile
    if profile.rules and (supervisors := profile.rules.supervisors):
        loads = supervisors.loads(outcome.members[1].agents, len(profile.left.agents))
        titles = ("supervisor", "holds", "most")
        columns = [(title, [row[at] for row in loads]) for at, title in enumerate(titles)]
        details, everyone = supervisors.side.agents.details.columns, np.arange(len(loads))
        yield "Supervisors", as_rows(with_details(columns, details, everyone, "supervisor"))
    if profile.has_minimums:
        noun = singular(profile.right.agents.noun) or "agent"
        yield "Closed", [(noun, "minimum", "listed by", "first choice of"), *outcome.closures()]


def _summary(outcome: Outcome, how: dict[str, Any]) -> Rows:
    profile, matching = outcome.profile, outcome.matching
    ties, left, right = profile.tie_breaking, profile.left.agents, profile.right.agents
    how = {"moves": outcome.amendment.moves} if outcome.amendment else how  # it proves nothing
    summary = {
        **{key: _in_a_cell(each) for key, each in how.items()},
        "which is": phrases(profile).get(how.get("objective", "")),
        "market": f"{left.counted(len(left))} and {right.counted(len(right))}",
        **{f"{each.side} side": each.label for each in (left, right) if each.noun},
        "tie rule": ties.rule if ties else "there are no ties",
        "seed": ties and ties.seed,
        "ties were broken": ties,
        "tie effort": ties and ties.effort,
        "tie goal": ties and ties.goal,
        "the search": " ".join(search_findings(outcome)) or None,
        "pairs": len(matching),
        f"{left.label} cost": matching.left_cost,
        f"{right.label} cost": matching.right_cost,
        "worst rank": matching.regret,
        "allstable version": __version__,
    }
    return [("item", "value"), *((k, str(v)) for k, v in summary.items() if v is not None)]


def _in_a_cell(value: Any) -> Any:
    is_pairs = isinstance(value, list | tuple)
    return "; ".join(f"{a} - {b}" for a, b in value) or None if is_pairs else value
