"""Markets that are legal, but unlikely to be what was meant."""

import numpy as np

from allstable.core.tables import acceptable, build_tables
from allstable.given.arguments import is_one_group
from allstable.io.check.inquiry import Inquiry
from allstable.io.options import SIDES, spelt
from allstable.io.problems import ONE_GROUP, Fix
from allstable.support.arrays import Mask, distinct, owners
from allstable.support.text import plural, some

_FEW = 8  # agents, among whom anything may happen by chance


def check_market(inquiry: Inquiry) -> None:
    reading = inquiry.reading
    left, right = sides = reading.sides
    labels = {side: reading.grids.get(side, reading.grids["left"]).table.label for side in SIDES}
    mutual = np.ones(len(left.lists.choices), bool)
    if reading.right_ranks:
        mutual = acceptable(build_tables(left.lists, right.lists, left.capacity, right.capacity))
    if reading.recipe.one_group:
        return _check_group(inquiry, mutual)
    grids = reading.grids
    is_one_table = "right" in grids and grids["left"].table.source is grids["right"].table.source
    if is_one_table and is_one_group(left, right):
        inquiry.doubt("one-group", labels["left"], ONE_GROUP, "They are two sides all the same.")
    # Two agents on each side may well miss each other.
    if not mutual.any() and not all(len(s.agents) == 2 <= len(s.lists.choices) for s in sides):
        fixes = [Fix("The right side does not rank.", {"right.unlisted": "last"})]
        cause = "no left agent and right agent list each other, so nobody could be placed."
        fixes = fixes if len(right.lists.choices) == 0 else []
        files = [inquiry.request.keywords.get(key) for key in ("right_path", "path")]
        if files[0] is not None and len(left.lists.choices) == 0:
            swapped = {"path": files[0], "right_path": files[1]}
            fixes.append(Fix("The files are the other way round.", swapped))
        return inquiry.doubt("no-pairs", labels["left"], cause, "That is so.", *fixes)
    for role, reader in reading.readers.items():
        is_mostly_repeats = len(reader.kept) > 2 * len(sides[SIDES.index(role)].lists.choices)
        if 2 * reader.repeating > len(reader.names) and (reader.repeating > 2 or is_mostly_repeats):
            cause = (
                f"{reader.repeating:,} of its lists repeat a choice, which may then be no choice."
            )
            inquiry.doubt(
                "repeated-choices", labels[role], cause, "Each repeat keeps its first place."
            )
    if reading.right_ranks and _many_rank_nobody(inquiry):
        return None
    paired = owners(left.lists.start)[mutual], left.lists.choices[mutual]
    places = min(
        int(np.minimum(side.capacity, len(other.agents)).sum())
        for side, other in (sides, sides[::-1])
    )
    for role, side, agents in zip(SIDES, sides, paired, strict=True):
        placeable = np.bincount(agents, minlength=len(side.agents)) > 0
        usable = int(np.minimum(side.capacity[placeable], places).sum())
        if len(placeable) >= _FEW and 2 * placeable.sum() < len(placeable) and 2 * usable < places:
            unplaceable = side.agents.named(np.flatnonzero(~placeable))
            cause = (
                f"{len(unplaceable):,} of {plural(len(placeable), f'{role} agent')} could never be"
                f" matched, as they list nobody who lists them: {some(unplaceable)}."
            )
            return inquiry.doubt("few-pairs", labels[role], cause, "That is so.")
    return None


def _check_group(inquiry: Inquiry, mutual: Mask) -> None:
    side, label = inquiry.reading.sides[0], inquiry.reading.grids["left"].table.label
    paired = len(distinct(side.lists.choices[mutual]))
    if len(side.agents) > 1 and (not paired or 2 * paired < len(side.agents) >= _FEW):
        fixes = [Fix("Whoever a member leaves out is tied for last.", {"left.unlisted": "last"})]
        if not paired and inquiry.reading.readers["left"].values is not None:
            fixes.insert(0, Fix("Each value holds for both of its pair.", {"left.mutual": True}))
        who = f"only {paired:,} of {len(side.agents):,} members list" if paired else "nobody lists"
        inquiry.doubt(
            "few-pairs" if paired else "no-pairs",
            label,
            f"{who} someone who lists them too, so {'most' if paired else 'they'} could never be"
            " paired.",
            "That is so.",
            *fixes,
        )


def _many_rank_nobody(inquiry: Inquiry) -> bool:
    reading = inquiry.reading
    left, right = reading.sides
    wanted = np.bincount(left.lists.choices, minlength=len(right.agents))
    silent = (np.diff(right.lists.start) == 0) & (wanted > 0) & (right.capacity > 0)
    if (count := int(silent.sum())) < 2 or 4 * count < np.count_nonzero(wanted):
        return False
    label = reading.grids["right"].table.label
    who = some(right.agents.named(np.flatnonzero(silent)))
    cause = (
        f"{plural(count, 'right agent')} rank nobody ({who})."
        f" Their {plural(sum(right.capacity[silent].tolist()), 'place')} stay empty, and"
        f" {plural(int(wanted[silent].sum()), 'choice')} of them count for nothing."
    )
    if 2 * count <= np.count_nonzero(wanted):
        offer = spelt("unlisted", "last", "right")
        reading.log.warnings.append(f"{label}: {cause} With {offer} they take anyone.")
        return False
    fix = Fix("Whoever a right agent leaves out is tied for last.", {"right.unlisted": "last"})
    inquiry.doubt("ranks-nobody", label, cause, "They take nobody.", fix)
    return True
