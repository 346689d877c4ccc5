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
from allstable.io.check.unknown import MOST_CORRECTED
from allstable.io.detect.alternatives import alternatives
from allstable.io.parse.reading import ORDERS, Reading
from allstable.io.problems import Fix
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Sources
from allstable.support.nouns import Nouns
from allstable.support.text import plural

MOST_ANSWERS, _MOST_QUESTIONS, _EXAMPLES = 8, 7, 40
_MOST_ATTEMPTS, _WORK = 120, 20_000_000  # the bytes of input that they may read in all
_FEWEST_ATTEMPTS, _MOST_SECONDS = 6, 120
# These doubts are about one detail. Any other may mean that a table is wholly misread.
_PLAIN = {
    "values", "decimal-mark", "negative-score", "encoding", "ambiguous", "odd-row", "no-choice",
    "rule-column", "header", "blocks", "row-of-capacities", "not-ordered", "no-file", "flag",
    "error-cell", "too-large", "stray-cell", "empty", "binary", "damaged", "no-sheet", "rule",
    "rule-sheet", "empty-group", "like-groups", "like-supervisors", "no-load",
    "withdrawn", "cancelled", "blank-answer", "unconfirmed", "hidden-agent", "hidden-values",
    "categories",
}  # fmt: skip


_SMALL = {"values", "capacity", "odd-row", "lists-self"}  # and these arise under any reading


class Found(NamedTuple):
    fixes: tuple[Fix, ...]
    request: Request
    market: int = 0  # equal for equal markets
    examples: Sequence[str] = ()
    has_rivals: bool = False  # other answers to its later questions were not followed up
    nouns: Nouns = ("", "")


def kinds_in(found: Found) -> set[str]:
    return {fix.kind for fix in found.fixes}


def may_be_misread(reading: Reading) -> bool:
    return any(each.problem.code not in _PLAIN for each in reading.log.doubts)


class Search:
    """Enough fixes would make any nonsense pass, so an unusual reading must pass on its merits."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._one_each = False  # with many questions, one way on from each first answer will do
        self._left = min(_MOST_ATTEMPTS, max(_FEWEST_ATTEMPTS, _WORK // (sources.size + 1)))
        self._is_large = self._left == _FEWEST_ATTEMPTS
        self._deadline = monotonic() + _MOST_SECONDS

    def settle(self, reading: Reading, request: Request, before: tuple[Fix, ...]) -> list[Found]:
        kinds, log = {fix.kind for fix in before}, reading.log
        doubts = [each for each in log.doubts if each.fixes]
        if log.misread:
            doubts = [each for each in doubts if each.problem.code in ("unknown-name", "blocks")]
        codes = {each.problem.code for each in log.doubts}
        groups = list(
            {tuple(fix.says for fix in each.fixes): each.fixes for each in doubts}.values()
        )
        if "rearranges" in kinds and len({each.problem.code for each in doubts} - _SMALL) > 2:
            return []
        if not before and prod(map(len, groups)) > MOST_ANSWERS:
            self._one_each = True
        # Corrections may mend a master list too, and so many near names are no accident.
        are_slips = "not-ordered" in codes or len(log.unknown) > MOST_CORRECTED
        are_slips &= not log.misread and codes - {"not-ordered"} == {"unknown-name"}
        if self._is_large and are_slips:
            slips = [fix for fixes in groups for fix in fixes if "corrections" in fix.changes]
            if found := self._try(slips, request, before):
                return found
        if codes == {"unknown-name"} and not log.misread:  # a slip is likelier than another layout
            own = self._own(groups, request, before)
            if any("corrections" in each.fixes[len(before)].changes for each in own):
                return own
            other = self._other(reading, request, before)
        else:
            other = self._other(reading, request, before)
            own = self._own(groups, request, before)
        # Beside a reading that needs no excuse, those that need several are noise.
        if any(len(each.fixes) == len(before) + 1 for each in other):
            sound = kinds | {"settles"}
            own = [e for e in own if len(e.fixes) <= len(before) + 1 or kinds_in(e) <= sound]
        is_sure = not log.misread and len(groups) == 1 and "no-pairs" not in codes
        return [*own, *other] if is_sure else [*other, *own]

    def _own(
        self, groups: list[Sequence[Fix]], request: Request, before: tuple[Fix, ...]
    ) -> list[Found]:
        """By the fixes of the first doubt that has any that lead somewhere."""
        kinds = {fix.kind for fix in before}
        unusual = kinds & {"splits", "rearranges"}
        allowed = {"settles"} if unusual else {"settles", "yields", "drops"}
        allowed |= set() if unusual or kinds & {"yields", "drops", "completes"} else {"accepts"}
        for fixes in groups[: 1 if before else 3]:
            if found := self._try([fix for fix in fixes if fix.kind in allowed], request, before):
                return found
        return []

    def _other(self, reading: Reading, request: Request, before: tuple[Fix, ...]) -> list[Found]:
        """By reading the tables in another way altogether."""
        if not may_be_misread(reading) or {fix.kind for fix in before} - {"splits", "completes"}:
            return []
        self._left -= (kept := self._left // 3)  # for the doubts' own fixes
        try:
            fixes = alternatives(reading, request)
            ways = [fix for fix in fixes if not before or fix.kind == "rearranges"]
            return self._try(ways, request, before)
        except InputError:
            return []
        finally:
            self._left += kept

    def _try(self, fixes: Sequence[Fix], request: Request, before: tuple[Fix, ...]) -> list[Found]:
        """All of them once, before any is followed further."""
        tried = list(self._readings(fixes, request, before))
        found: list[Found] = []
        has_one = any(not reading.log.doubts for reading, _, _ in tried)
        for reading, changed, chain in tried:
            codes = {each.problem.code for each in reading.log.doubts}
            if has_one and chain[-1].kind == "rearranges" and codes - _SMALL:
                continue
            if found and before and self._one_each:
                return [found[0]._replace(has_rivals=True)]
            if not reading.log.doubts:
                examples = list(_examples(reading, chain))
                found.append(
                    Found(chain, changed, fingerprint(reading), examples, nouns=reading.nouns)
                )
            elif len(chain) < _MOST_QUESTIONS:
                found += self.settle(reading, changed, chain)
        return found

    def _readings(
        self, fixes: Sequence[Fix], request: Request, before: tuple[Fix, ...]
    ) -> Iterator[tuple[Reading, Request, tuple[Fix, ...]]]:
        said = {key for fix in before if fix.kind == "rearranges" for key in fix.changes}
        for fix in fixes:
            undoes = any(value is None and key in said for key, value in fix.changes.items())
            if self._left > 0 and fix not in before and not undoes and monotonic() < self._deadline:
                self._left -= 1
                with suppress(InputError):
                    changed = request.changed(fix.changes)
                    if changed.is_possible and _obeys(
                        reading := attempt(changed, self._sources), fix
                    ):
                        yield reading, changed, (*before, fix)


def _obeys(reading: Reading, fix: Fix) -> bool:
    """The option for turning is let pass where it plainly does not apply. A fix is not."""
    turned = (role for role in reading.grids if fix.changes.get(f"{role}.turned"))
    return all(reading.grids[role].table.turned for role in turned)


def fingerprint(reading: Reading) -> int:
    arrays = [
        array for side in reading.sides for array in (*side.lists, side.tie_starts(), side.capacity)
    ]
    names = tuple(tuple(side.agents.names) for side in reading.sides)
    return hash(
        (
            names,
            reading.rules and reading.rules.key,
            *(array.tobytes() for array in (*arrays, *reading.levels.values())),
        )
    )


def _examples(reading: Reading, fixes: Sequence[Fix]) -> Iterator[str]:
    """Sentences on what these fixes bear on, from which the most telling one is shown."""
    keys = [key for fix in fixes for key in fix.changes]
    left, right = reading.sides
    for role, level in reading.levels.items():
        if not np.isnan(level).all():
            names = reading.sides[ORDERS[role]].agents.names
            yield f"{names[int(np.nanargmin(level))]} is first."
            break
    else:
        yield _list_of(left, right, 0)
    order = (1, 0) if any(key.startswith(("right", "capacities")) for key in keys[:1]) else (0, 1)
    of_places = any("capacit" in key for key in keys)
    for at in range(_EXAMPLES):
        for index in order:
            yield _list_of(
                reading.sides[index], reading.sides[1 - index], at, of_places and index == 1
            )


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
