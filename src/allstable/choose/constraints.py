"""Requiring and forbidding pairs.

A required pair needs the rotation that makes it, and rules out the one that breaks it. For a
forbidden pair, the first implies the second. Deleting the pair from the lists would be wrong: it
could then no longer block.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from allstable.arrays import NOBODY
from allstable.core.tables import entries_of
from allstable.errors import NoStableMatching
from allstable.model.graph import Graph
from allstable.model.profile import Profile, pair_text
from allstable.model.side import Pair
from allstable.poset.contract import ALWAYS, NEVER, Contraction, contract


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
    required, left, right = np.array(constraints, np.int64).reshape(-1, 3).T
    pair = graph.pairs.find(entries_of(graph.profile.tables, left, right))
    # A pair that is not stable acts as one that is never made.
    maker = np.append(graph.pairs.maker, NEVER)[pair]
    breaker = np.append(graph.pairs.breaker, NEVER)[pair]
    if_in = np.where(required, [np.full_like(maker, ALWAYS), breaker], maker)
    then_in = np.where(required, [maker, np.full_like(maker, NEVER)], breaker)

    def obeying(chosen: list[int]) -> Contraction | None:
        return contract(graph.lean, if_in[:, chosen].ravel(), then_in[:, chosen].ravel())

    candidates = list(range(len(constraints)))
    if contraction := obeying(candidates):
        return graph.contracted(contraction)
    conflict: list[int] = []
    while obeying(conflict):
        # The shortest failing run of candidates cannot do without its last.
        needed = bisect_left(
            range(len(candidates)), True, key=lambda i: not obeying(conflict + candidates[: i + 1])
        )
        conflict.append(candidates[needed])
        del candidates[needed:]
    raise _refusal(graph, [constraints[index] for index in sorted(conflict)])


def _refusal(graph: Graph, conflict: list[Constraint]) -> NoStableMatching:
    profile = graph.profile
    named = [
        (
            "require" if required else "forbid",
            (profile.left.agents.names[left], profile.right.agents.names[right]),
        )
        for required, left, right in conflict
    ]
    wishes = " and ".join(f"{kind} {pair_text(pair)}" for kind, pair in named)
    scope = " for this tie-breaking (another may differ)" if profile.tie_breaking else ""
    return NoStableMatching(
        f"No stable matching obeys {wishes}{scope}: {_reason(graph, conflict)}."
        f" Drop {'one of these' if len(conflict) > 1 else 'this'} to go on.",
        named,
    )


def _reason(graph: Graph, conflict: list[Constraint]) -> str:
    profile, first = graph.profile, conflict[0]
    if len(conflict) == 1 and not first.required:
        return "every stable matching holds that pair"
    if len(conflict) == 1:
        if entries_of(profile.tables, np.array([first.left]), np.array([first.right]))[0] == NOBODY:
            return profile.why_unacceptable(first.left, first.right)
        for side, agent in ((profile.left, first.left), (profile.right, first.right)):
            if side.capacity[agent] == 0:
                return f"{side.agents.describe(agent)} has no places"
        if profile.tie_breaking:
            return "they list each other, but are not a stable pair once ties are broken this way"
        return "they list each other, but every matching that holds them has a blocking pair"
    if len({(left, right) for _, left, right in conflict}) == 1:
        return "the same pair is both required and forbidden"
    for side, agents in (
        (profile.left, {each.left for each in conflict}),
        (profile.right, {each.right for each in conflict}),
    ):
        if len(agents) == 1:
            agent = agents.pop()
            if sum(each.required for each in conflict) > side.capacity[agent]:
                return f"{side.agents.describe(agent)} has too few places for them all"
            if not any(each.required for each in conflict):
                return f"every stable matching gives {side.agents.describe(agent)} one of them"
    others = "the other" if len(conflict) == 2 else "all the others"
    return f"each can be met, but the moves that meet {others} then break it"
