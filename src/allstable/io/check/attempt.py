"""One pass: propose recipes, follow each, audit it, and take the one that stands."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from allstable.io.check.checks import audit
from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.propose import Proposal, propose, with_encodings
from allstable.io.detect.values import meaning_in
from allstable.io.options import LATE, SIDES, spelt
from allstable.io.parse.reading import DETAILS, Reading, parse
from allstable.io.problems import Fix, Refusal, doubt
from allstable.io.recipe.fields import Recipe
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Sources
from allstable.support.text import quote, some

_LAPSING = ("seed", "accept", "unknown")  # these hold only for the inputs that they were said of


def attempt(request: Request, sources: Sources) -> Reading:
    """The reading stands if its log holds no doubts."""
    bare = _attempt(request, sources)
    if request.saved or request.fixed.zeros is not None or not (padded := sources.padded):
        return bare
    # Names enter the lottery, so 7 becomes 00007 only where the files then fit better.
    if any(_faults(bare)):
        fields = {**request.keywords.get("fields", {}), "zeros": True}
        shown = _attempt(Request(request.keywords | {"fields": fields}, request.one_group), sources)
        if _faults(shown) < _faults(bare):
            return shown
    bare.log.notes.append(
        f"{padded[0].label}: numbers shown like {padded[0].padded} were read without their leading"
        f" zeros. {spelt('fields', {'zeros': True})} keeps them."
    )
    return bare


def _faults(reading: Reading) -> tuple[int, ...]:
    log = reading.log
    return not reading.sides, log.misread, len(log.unknown), len(log.doubts), len(log.warnings)


def _attempt(request: Request, sources: Sources) -> Reading:
    try:
        proposals = propose(request, sources)
        changed = _changed_files(request, sources)
    except Refusal as refused:
        reading = Reading(request.fixed, sources)
        with suppress(Refusal):  # so that its tables can still be shown
            reading.recipe = with_encodings(request, sources)
        reading.log.doubts += refused.doubts
        return reading
    readings = [_audited(each.recipe, request, sources, changed) for each in proposals]
    first = readings[0]
    rivals = [
        reading
        for reading, proposal in zip(readings[1:], proposals[1:], strict=True)
        if _is_rival(reading, proposal, first)
    ]
    if rivals and not all(each.log.doubts for each in readings):
        rivals = [each for each in (first, *rivals) if len(each.sides) == 2]
        first.log.doubts = [_ambiguity(rivals)] if len(rivals) > 1 else first.log.doubts
    return first


def _changed_files(request: Request, sources: Sources) -> list[str]:
    """Those that are not what a saved recipe was made for."""
    digests, given = request.saved.digests if request.saved else {}, Reading(request.fixed, sources)
    roles = [
        role
        for role, table in given.recipe.tables.items()
        if table.file is not None and role not in DETAILS
    ]
    changed = (
        given.source(role)
        for role in (roles if digests else ())
        # A new rule may stand in a file that is there already.
        if given.source(role).digest
        not in ([digests[role]] if role in digests else digests.values())
    )
    return list(dict.fromkeys(str(source.label) for source in changed))


def _audited(recipe: Recipe, request: Request, sources: Sources, changed: list[str]) -> Reading:
    saved_seed = recipe.seed
    if changed:
        fields = request.keywords.get("fields", {})
        given = {**request.keywords, **fields}
        fresh = Recipe(accept=tuple(given.get(LATE, {}).get("accept", ())))
        fresh = fresh.with_fields({key: given[key] for key in _LAPSING if key in given})
        recipe = replace(recipe, **{key: getattr(fresh, key) for key in _LAPSING})
    reading = Reading(recipe, sources)
    try:
        parse(reading)
        # Whether numbers are ranks or scores shows only once they are sorted by agent.
        open_ = [role for role, grid in reading.grids.items() if grid.recipe.values is None]
        meanings = {role: found[0] for role in open_ if (found := meaning_in(reading, role))}
        reading.recipe = recipe.with_fields(
            {
                f"{role}.values": each
                for role, each in meanings.items()
                if each in ("ranks", "scores")
            }
        )
        if "scores" in meanings.values():
            parse(reading := Reading(reading.recipe, sources))
        if not request.is_just_a_record:  # a later release's doubts must not shut a record
            audit(Inquiry(reading, request, bool(changed)))
    except Refusal as refused:
        reading.log.doubts += refused.doubts
    if saved_seed is not None and recipe.seed is None:
        reading.log.warnings.append(
            f"{some(changed)} changed since the recipe was saved, so its seed is not used again."
            f" Draw a fresh one, and give it with {spelt('seed')}."
        )
    return reading


def _is_rival(reading: Reading, proposal: Proposal, first: Reading) -> bool:
    """A faulty reading counts too, as the file may hold a slip, unless it is far-fetched."""
    if len(reading.sides) < 2 or len(first.sides) < 2:
        return False
    if reading.log.doubts or first.log.doubts:
        far_fetched = proposal.far_fetched and _unlisted(reading) >= _unlisted(first)
        return not (reading.log.doubts and far_fetched)
    return not reading.instance.is_same(first.instance)


def _unlisted(reading: Reading) -> int:
    left, right = reading.sides
    return len(right.agents) - len(set(left.lists.choices.tolist()))


_CAUSES = {
    "separator": "its cells could be split in two ways",
    "layout": "its numbers could be names of agents, or the ranks or scores of a matrix",
    "turned": "its rows and its columns have the same names, so either could be the one who ranks",
    "names": "two of its columns could both name the agents",
}


def _ambiguity(rivals: list[Reading]) -> Any:
    """Each answer fixes the fields in which the rivals differ."""
    traits = [
        {
            f"{side}.{field}": each
            for side in SIDES
            for field, each in _traits(reading, side).items()
        }
        for reading in rivals
    ]
    paths = [
        f"{side}.{field}"
        for field in _CAUSES
        for side in SIDES
        if len({str(each[f"{side}.{field}"][0]) for each in traits if f"{side}.{field}" in each})
        > 1
    ] or [f"{side}.layout" for side in SIDES]
    side, _, field = paths[0].partition(".")
    fixes = [
        Fix(
            " ".join(each[path][1] for path in paths if path in each),
            {path: each[path][0] for path in paths if path in each},
        )
        for each in traits
    ]
    return doubt("ambiguous", rivals[0].grids[side].table.label, f"{_CAUSES[field]}.", *fixes)


def _traits(reading: Reading, side: str) -> dict[str, tuple[Any, str]]:
    """The fields that tell one reading of a table from another, each with its words."""
    if (grid := reading.grids.get(side)) is None:
        return {}
    label, table, layout = grid.table.label, grid.table, grid.recipe.layout
    found: dict[str, tuple[Any, str]] = {
        "separator": (table.separator or None, f"{label} is split at {quote(table.separator)}."),
        "layout": (layout, f"{label} holds {'a matrix' if layout == 'matrix' else 'lists'}."),
        "turned": (
            table.turned,
            f"{label} has a {'column' if table.turned else 'row'} for each {side} agent.",
        ),
    }
    if not table.turned and table.counter is None:
        names = [grid[at].ref for at in table.joined or [grid.names]]
        found["names"] = names, f"The {side} agents are named in {grid[grid.names]}."
    return found
