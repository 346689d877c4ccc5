"""Numbers that could be ranks or scores, and markets that are legal but unlikely to be meant."""

import numpy as np

from allstable.core.tables import acceptable, build_tables
from allstable.given.arguments import is_one_group
from allstable.io.check import causes
from allstable.io.check.causes import Findings
from allstable.io.check.inquiry import Inquiry, Subject
from allstable.io.detect.values import meaning_in
from allstable.io.options import SIDES, spelt
from allstable.io.parse.layouts.values import zero_as_blank
from allstable.io.problems import Fix
from allstable.support.arrays import Mask, distinct, owners

_FEW = 8  # agents, among whom anything may happen by chance


def check_meaning(subject: Subject) -> Findings:
    reading, role, label = subject.reading, subject.role, subject.label
    if not (found := meaning_in(reading, role)):
        return
    values, (plainly, reason) = reading.values.get(role) or subject.reader.values, found
    assert values is not None
    saved, said = subject.inquiry.request.saved, subject.grid.recipe.values
    before = saved.tables.get(role) if saved and subject.inquiry.changed else None
    if plainly is None and not (said or reading.table(role).values):
        lowest = "costs" if (values.number < 1).any() else "ranks"
        fixes = list(zero_as_blank(subject.grid, values)) if role in SIDES else []
        for end, meaning in (("highest", "scores"), ("lowest", lowest)):
            fixes.append(subject.fix(f"In {label} the {end} number is best.", values=meaning))
        yield causes.MEANING(label, *fixes, reason=reason, option=spelt("values"))
    elif said and before is not None and before.values == said:
        # What a saved recipe says of last year's numbers need not hold for these.
        other = "ranks" if said == "scores" else "scores"
        most = max(len(side.agents) for side in reading.sides)
        if plainly == other or (said == "ranks" and (values.number > most).any()):
            fix = subject.fix(f"They are {other}.", values=other)
            yield causes.NEW_MEANING(label, fix, said=said, other=other)


def check_market(inquiry: Inquiry) -> Findings:
    reading, own, other = inquiry.reading, inquiry.subjects["left"], inquiry.subjects.get("right")
    left, right = sides = reading.sides
    mutual = np.ones(len(left.lists.choices), bool)
    if reading.right_ranks:
        mutual = acceptable(build_tables(left.lists, right.lists, left.capacity, right.capacity))
    if reading.recipe.one_group:
        yield from _check_group(own, mutual)
        return
    if other and other.table.source is own.table.source and is_one_group(left, right):
        yield causes.ONE_SIDE(own.label)
    # Two agents on each side may well miss each other.
    if not mutual.any() and not all(len(s.agents) == 2 <= len(s.lists.choices) for s in sides):
        yield causes.NO_PAIRS(own.label, *_ways_to_pairs(inquiry))
        return
    for side, reader in zip(sides, reading.readers.values(), strict=False):
        is_mostly_repeats = len(reader.kept) > 2 * len(side.lists.choices)
        if 2 * reader.repeating > len(reader.names) and (reader.repeating > 2 or is_mostly_repeats):
            yield causes.REPEATS(reader.grid.table.label, count=reader.repeating)
    silent = list(_check_silent(other)) if other and reading.right_ranks else []
    yield from silent or _check_placeable(inquiry, mutual)


def _ways_to_pairs(inquiry: Inquiry) -> list[Fix]:
    (left, right), given, fixes = inquiry.reading.sides, inquiry.request.keywords, []
    if len(right.lists.choices) == 0:
        fixes.append(Fix("The right side does not rank.", {"right.unlisted": "last"}))
    if len(left.lists.choices) == 0 and "right_path" in given:
        swapped = {"path": given["right_path"], "right_path": given.get("path")}
        fixes.append(Fix("The files are the other way round.", swapped))
    return fixes


def _check_placeable(inquiry: Inquiry, mutual: Mask) -> Findings:
    left, right = sides = inquiry.reading.sides
    paired = owners(left.lists.start)[mutual], left.lists.choices[mutual]
    both_ways = (left, right), (right, left)
    places = min(int(np.minimum(one.capacity, len(two.agents)).sum()) for one, two in both_ways)
    for role, side, agents in zip(SIDES, sides, paired, strict=True):
        total = len(side.agents)
        placeable = np.bincount(agents, minlength=total) > 0
        usable = int(np.minimum(side.capacity[placeable], places).sum())
        if total >= _FEW and 2 * placeable.sum() < total and 2 * usable < places:
            label = inquiry.subjects.get(role, inquiry.subjects["left"]).label
            who = side.agents.named(np.flatnonzero(~placeable))
            yield causes.FEW_PAIRS(label, count=len(who), total=total, side=role, who=who)
            return


def _check_group(group: Subject, mutual: Mask) -> Findings:
    side = group.reading.sides[0]
    paired, total = len(distinct(side.lists.choices[mutual])), len(side.agents)
    fixes = [group.fix("Whoever a member leaves out is tied for last.", unlisted="last")]
    if total > 1 and not paired:
        if group.reader.values is not None:
            fixes.insert(0, group.fix("Each value holds for both of its pair.", mutual=True))
        yield causes.NO_PARTNERS(group.label, *fixes)
    elif 2 * paired < total >= _FEW:
        yield causes.FEW_PARTNERS(group.label, *fixes, count=paired, total=total)


def _check_silent(subject: Subject) -> Findings:
    """Right agents that have places and applicants, and rank nobody."""
    left, right = subject.reading.sides
    wanted = np.bincount(left.lists.choices, minlength=len(right.agents))
    silent = np.flatnonzero((np.diff(right.lists.start) == 0) & (wanted > 0) & (right.capacity > 0))
    if len(silent) < 2 or 4 * len(silent) < np.count_nonzero(wanted):
        return
    facts = {"count": len(silent), "who": right.agents.named(silent)}
    facts |= {"places": sum(right.capacity[silent].tolist()), "choices": int(wanted[silent].sum())}
    if 2 * len(silent) > np.count_nonzero(wanted):
        fix = subject.fix("Whoever a right agent leaves out is tied for last.", unlisted="last")
        yield causes.RANK_NOBODY(subject.label, fix, **facts)
    else:
        option = spelt("unlisted", "last", "right")
        subject.inquiry.warn(causes.FEW_RANK_NOBODY, label=subject.label, option=option, **facts)
