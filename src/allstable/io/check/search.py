"""From doubts to the readings that settle them. Each is tried, so the advice is true."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import prod
from time import monotonic
from typing import NamedTuple

import numpy as np

from allstable.errors import InputError
from allstable.given.side import Side
from allstable.io.check.attempt import attempt
from allstable.io.detect.alternatives import alternatives
from allstable.io.parse.reading import ORDERS, Reading
from allstable.io.problems import Fix
from allstable.io.recipe.request import Request
from allstable.support.nouns import Nouns
from allstable.support.text import plural

MOST_ANSWERS, _MOST_QUESTIONS, _EXAMPLES = 8, 7, 40
_MOST_ATTEMPTS, _WORK, _MOST_SECONDS = 120, 20_000_000, 30  # the work is in bytes of input
# Enough fixes would make any nonsense pass, so each kind limits those that may follow it.
_ORDINARY = {"settles", "yields", "drops", "accepts"}
_MAY_FOLLOW = {
    "settles": _ORDINARY,
    "accepts": _ORDINARY,
    "yields": {"settles", "yields", "drops"},
    "drops": {"settles", "yields", "drops"},
    "completes": {"settles", "yields", "drops", "rearranges"},
    "splits": {"settles", "rearranges"},
    "rearranges": {"settles"},
}
# These doubts are about one detail. Any other may mean that a table is wholly misread.
_PLAIN = {
    "values", "decimal-mark", "negative-score", "encoding", "ambiguous", "odd-row", "no-choice",
    "rule-column", "header", "blocks", "row-of-capacities", "not-ordered", "no-file", "flag",
    "error-cell", "too-large", "stray-cell", "empty", "binary", "damaged", "no-sheet", "rule",
    "rule-sheet", "empty-group", "like-groups", "like-supervisors", "no-load",
    "withdrawn", "cancelled", "blank-answer", "unconfirmed", "hidden-agent", "hidden-values",
    "categories",
}  # fmt: skip
_SOUND = {"settles", "rearranges"}
_SMALL = {"values", "capacity", "odd-row", "lists-self"}  # and these arise under any reading


class Found(NamedTuple):
    """Some fixes, and the request that has them."""

    fixes: tuple[Fix, ...]
    request: Request
    market: int = 0  # equal for equal markets
    examples: Sequence[str] = ()
    has_rivals: bool = False  # other answers to its later questions were not followed up
    nouns: Nouns = ("", "")

    def has(self, *kinds: str) -> bool:
        return any(fix.kind in kinds for fix in self.fixes)

    def allows(self, fix: Fix) -> bool:
        """Whether one more fix may follow these. It must not undo a rearrangement."""
        said = {key for each in self.fixes if each.kind == "rearranges" for key in each.changes}
        undoes = any(value is None and key in said for key, value in fix.changes.items())
        follows = all(fix.kind in _MAY_FOLLOW[each.kind] for each in self.fixes)
        return follows and not undoes and fix not in self.fixes


def fixes_by_doubt(reading: Reading) -> list[Sequence[Fix]]:
    """Where a table is wholly misread, most doubts are mere symptoms."""
    doubts = [each for each in reading.log.doubts if each.fixes]
    if reading.log.misread:
        doubts = [each for each in doubts if each.problem.code in ("unknown-name", "blocks")]
    return list({tuple(fix.says for fix in each.fixes): each.fixes for each in doubts}.values())


def may_be_misread(reading: Reading) -> bool:
    return any(each.problem.code not in _PLAIN for each in reading.log.doubts)


def working_readings(reading: Reading, request: Request) -> list[Found]:
    """The plainest way to each market that some fixes give, the likeliest first."""
    found = _Search(reading).settle(reading, Found((), request))
    # An unusual reading that needs more said than a sound one does is noise.
    sound = [each.fixes for each in found if not each.has(*_MAY_FOLLOW.keys() - _SOUND)]
    found = [
        each
        for each in found
        if not each.has("rearranges")
        or all(len(each.fixes) <= len(fixes) or fixes[0] == each.fixes[0] for fixes in sound)
    ]
    plainest = {each.market: each for each in sorted(found, key=_cost)[::-1]}
    found = [each for each in found if plainest[each.market] is each or each.has_rivals]
    found.sort(key=lambda each: (each.has("drops"), each.has("accepts")))
    return [] if found and found[0].has("drops") else found


def _cost(found: Found) -> tuple[bool, bool, int]:
    ignores = any("ignore" in key for fix in found.fixes for key in fix.changes)
    return found.has("drops"), ignores, len(found.fixes)


class _Search:
    def __init__(self, reading: Reading) -> None:
        self._sources, self._deadline = reading.sources, monotonic() + _MOST_SECONDS
        self._left = min(_MOST_ATTEMPTS, _WORK // (reading.sources.size + 1))
        # With many questions, one way on from each first answer will do.
        self._one_each = prod(map(len, fixes_by_doubt(reading))) > MOST_ANSWERS

    def settle(self, reading: Reading, so_far: Found) -> list[Found]:
        log, groups, count = reading.log, fixes_by_doubt(reading), len(so_far.fixes)
        codes = {each.problem.code for each in log.doubts}
        mendable = {each.problem.code for each in log.doubts if each.fixes in groups}
        if so_far.has("rearranges") and len(mendable - _SMALL) > 2:
            return []
        if codes == {"unknown-name"} and not log.misread:  # a slip is likelier than another layout
            own = self._own(groups, so_far)
            if any("corrections" in each.fixes[count].changes for each in own):
                return own
            other = self._other(reading, so_far)
        else:
            other, own = self._other(reading, so_far), self._own(groups, so_far)
        # Beside a reading that needs no excuse, those that need several are noise.
        if any(len(each.fixes) == count + 1 for each in other):
            own = [each for each in own if not _has_excuses(each.fixes[count:])]
        is_sure = not log.misread and len(groups) == 1 and "no-pairs" not in codes
        return [*own, *other] if is_sure else [*other, *own]

    def _own(self, groups: list[Sequence[Fix]], so_far: Found) -> list[Found]:
        """By the fixes of the first doubt that has any that lead somewhere."""
        tried = (self._try(fixes, so_far) for fixes in groups[: 1 if so_far.fixes else 3])
        return next(filter(None, tried), [])

    def _other(self, reading: Reading, so_far: Found) -> list[Found]:
        """By reading the tables in another way altogether."""
        if not (may_be_misread(reading) and so_far.allows(Fix("", {}, "rearranges"))):
            return []
        self._left -= (kept := self._left // 3)  # for the doubts' own fixes
        found: list[Found] = []
        with suppress(InputError):
            found = self._try(list(alternatives(reading, so_far.request)), so_far)
        self._left += kept
        return found

    def _try(self, fixes: Sequence[Fix], so_far: Found) -> list[Found]:
        """All of them once, before any is followed further."""
        tried = list(self._readings(fixes, so_far))
        found: list[Found] = []
        has_one = any(not reading.log.doubts for reading, _ in tried)
        for reading, step in tried:
            codes = {each.problem.code for each in reading.log.doubts}
            if has_one and step.fixes[-1].kind == "rearranges" and codes - _SMALL:
                continue
            if found and so_far.fixes and self._one_each:
                return [found[0]._replace(has_rivals=True)]
            if not codes:
                market, examples = fingerprint(reading), list(_examples(reading, step.fixes))
                found.append(step._replace(market=market, examples=examples, nouns=reading.nouns))
            elif len(step.fixes) < _MOST_QUESTIONS:
                found += self.settle(reading, step)
        return found

    def _readings(self, fixes: Sequence[Fix], so_far: Found) -> Iterator[tuple[Reading, Found]]:
        for fix in filter(so_far.allows, fixes):
            if self._left <= 0 or monotonic() > self._deadline:
                return
            self._left -= 1
            with suppress(InputError):
                changed = so_far.request.changed(fix.changes)
                step = Found((*so_far.fixes, fix), changed)
                if changed.is_possible and _obeys(reading := attempt(changed, self._sources), step):
                    yield reading, step


def _has_excuses(fixes: Sequence[Fix]) -> bool:
    return len(fixes) > 1 and any(fix.kind != "settles" for fix in fixes)


def _obeys(reading: Reading, found: Found) -> bool:
    """The option for turning is let pass where it plainly does not apply. A fix is not."""
    changes = {key: value for fix in found.fixes for key, value in fix.changes.items()}
    turned = (role for role in reading.grids if changes.get(f"{role}.turned"))
    return all(reading.grids[role].table.turned for role in turned)


def fingerprint(reading: Reading) -> int:
    sides = (
        each for side in reading.sides for each in (*side.lists, side.tie_starts(), side.capacity)
    )
    arrays = (array.tobytes() for array in (*sides, *reading.levels.values()))
    names = (tuple(side.agents.names) for side in reading.sides)
    return hash((*names, reading.instance.key, *arrays))


def _examples(reading: Reading, fixes: Sequence[Fix]) -> Iterator[str]:
    """Sentences on what these fixes bear on, from which the most telling one is shown."""
    keys = [key for fix in fixes for key in fix.changes]
    left, right = reading.sides
    yield first_in_order(reading) or _list_of(left, right, 0)
    order = (1, 0) if any(key.startswith(("right", "capacities")) for key in keys[:1]) else (0, 1)
    of_places = any("capacit" in key for key in keys)
    for at in range(_EXAMPLES):
        for index in order:
            yield _list_of(
                reading.sides[index], reading.sides[1 - index], at, of_places and index == 1
            )


def first_in_order(reading: Reading) -> str:
    for role, level in reading.levels.items():
        if not np.isnan(level).all():
            return f"{reading.sides[ORDERS[role]].agents.names[int(np.nanargmin(level))]} is first."
    return ""


def _list_of(side: Side, other: Side, agent: int, of_places: bool = False) -> str:
    if agent >= len(side.agents):
        return f"There are {plural(len(side.agents), f'{side.agents.side} agent')}."
    names, ranks = other.agents.named(side.lists.of(agent)), side.ranks_of(agent).tolist()
    listed = "".join(
        f"{'' if not at else ' = ' if ranks[at] == ranks[at - 1] else ' > '}{name}"
        for at, name in enumerate(names[:4])
    )
    places = int(side.capacity[agent])
    has = f" has {plural(places, 'place')} and" if places != 1 or of_places else ""
    return (
        f"{side.agents.side.capitalize()} agent {side.agents.names[agent]}"
        f"{has} lists {listed or 'nobody'}"
        f"{f' and {len(names) - 4:,} more' if len(names) > 4 else ''}."
    )
