"""Requiring and forbidding pairs.

A required pair needs the rotation that makes it, and rules out the one that breaks it. For a
forbidden pair, the first implies the second. Deleting the pair from the lists would be wrong: it
could then no longer block.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from allstable.errors import NoStableMatching
from allstable.given.side import Pair, Side
from allstable.model.graph import Graph, Held
from allstable.model.profile import Profile, pair_text
from allstable.poset.contract import ALWAYS, NEVER, Contraction, contract
from allstable.support.arrays import NOBODY

SEEING_ALL = (
    "The rule most-placed tries every tie-breaking only where each right list is one tie, and there"
    " is no priority among left agents and no further rule."
)


class Constraint(NamedTuple):
    required: bool
    left: int
    right: int


def constraints_on(
    profile: Profile, require: Iterable[Pair], forbid: Iterable[Pair]
) -> list[Constraint]:
    constraints: list[Constraint] = []
    for required, pairs in ((True, require), (False, forbid)):
        left, right = profile.indices(pairs, "require" if required else "forbid")
        constraints += map(Constraint, [required] * len(left), left.tolist(), right.tolist())
    return constraints


def restricted(graph: Graph, constraints: Sequence[Constraint]) -> Graph:
    """The graph of the matchings that obey, or `NoStableMatching` with a minimal conflict."""
    if contraction := _obeying(graph, constraints):
        return graph.contracted(contraction)
    conflict = least_conflict(constraints, lambda chosen: bool(_obeying(graph, chosen)))
    is_partial = graph.profile.tie_breaking and graph.stability == "weak"
    scope = " for this tie-breaking (another may differ)" if is_partial else ""
    held = Held(graph.profile, graph.stability)
    if not (reason := plain_reason(graph.profile, conflict)):
        more = [*held.caveat, *([SEEING_ALL] if is_partial else [])]
        reason = " ".join([f"{_reason(graph, conflict, held)}.", *more]).removesuffix(".")
    raise refusal(graph.profile, conflict, held.one, scope, reason)


def _obeying(graph: Graph, constraints: Sequence[Constraint]) -> Contraction | None:
    required, left, right = np.array(constraints, np.int64).reshape(-1, 3).T
    pair = graph.pairs.find(graph.profile.entries_of(left, right))
    # A pair that is not stable acts as one that is never made.
    maker = np.append(graph.pairs.maker, NEVER)[pair]
    breaker = np.append(graph.pairs.breaker, NEVER)[pair]
    if_in = np.where(required, [np.full_like(maker, ALWAYS), breaker], maker)
    then_in = np.where(required, [maker, np.full_like(maker, NEVER)], breaker)
    return contract(graph.lean, if_in.ravel(), then_in.ravel())


def least_conflict(
    constraints: Sequence[Constraint], can_be_obeyed: Callable[[Sequence[Constraint]], bool]
) -> list[Constraint]:
    """Of constraints that cannot all be obeyed, some that conflict and that are all needed."""
    candidates, conflict = list(constraints), list[Constraint]()
    while candidates and can_be_obeyed(conflict):
        # The shortest failing run of candidates cannot do without its last.
        needed = bisect_left(
            range(len(candidates) - 1),
            True,
            key=lambda i: not can_be_obeyed(candidates[: i + 1] + conflict),
        )
        conflict.insert(0, candidates[needed])
        del candidates[needed:]
    return conflict


def refusal(
    profile: Profile, conflict: Sequence[Constraint], kind: str, scope: str, reason: str
) -> NoStableMatching:
    return NoStableMatching(
        f"No {kind} obeys {wishes(profile, conflict)}{scope}: {reason}."
        f" Drop {'one of these' if len(conflict) > 1 else 'this'} to go on.",
        _named(profile, conflict),
    )


def wishes(profile: Profile, constraints: Sequence[Constraint]) -> str:
    texts = [f"{kind} {pair_text(pair)}" for kind, pair in _named(profile, constraints[:8])]
    more = [f"{len(constraints) - 8:,} more"] if len(constraints) > 8 else []
    return " and ".join(texts + more)


def _named(profile: Profile, constraints: Sequence[Constraint]) -> list[tuple[str, Pair]]:
    lefts, rights = profile.left.agents.names, profile.right.agents.names
    return [
        ("require" if required else "forbid", (lefts[left], rights[right]))
        for required, left, right in constraints
    ]


def plain_reason(profile: Profile, conflict: Sequence[Constraint]) -> str | None:
    """Why no matching at all obeys a least conflict, stable or not, if that is so."""
    required, left, right = conflict[0]
    if len(conflict) > 1 and len({each[1:] for each in conflict}) == 1:
        return "the same pair is both required and forbidden"
    [entry] = profile.entries_of(np.array([left]), np.array([right])).tolist()
    if entry == NOBODY if required else entry in profile.fixed:
        return profile.why_unacceptable(left, right)
    for side, agent in _in_all(profile, conflict):
        if sum(each.required for each in conflict) > side.capacity[agent]:
            lack = "too few places for them all" if side.capacity[agent] else "no places"
            return f"{side.agents.describe(agent)} has {lack}"
    return None


def _reason(graph: Graph, conflict: Sequence[Constraint], held: Held) -> str:
    if len(conflict) == 1 and not conflict[0].required:
        return f"every {held.one} holds that pair"
    if len(conflict) == 1:
        if not held.is_all:
            return "they list each other, but none of those found holds them"
        if graph.profile.tie_breaking and graph.stability == "weak":
            return "they list each other, but are not a stable pair once ties are broken this way"
        return "they list each other, but every matching that holds them has a blocking pair"
    if not any(each.required for each in conflict):
        for side, agent in _in_all(graph.profile, conflict):
            return f"every {held.one} gives {side.agents.describe(agent)} one of them"
    others = "the other" if len(conflict) == 2 else "all the others"
    return f"each can be met, but the moves that meet {others} then break it"


def _in_all(profile: Profile, conflict: Sequence[Constraint]) -> list[tuple[Side, int]]:
    """The agents whom each of these constraints names."""
    _, lefts, rights = zip(*conflict, strict=True)
    named = (profile.left, lefts), (profile.right, rights)
    return [(side, agents[0]) for side, agents in named if len(set(agents)) == 1]
