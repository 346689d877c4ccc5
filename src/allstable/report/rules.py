"""What a market's rules did to a matching, in plain words and as data."""

from typing import Any

from allstable.explain.claiming import claims_of
from allstable.explain.claims import Closed
from allstable.explain.wording import why_closed
from allstable.market import Market
from allstable.model.graph import Held
from allstable.model.matching import Matching
from allstable.model.outcome import Outcome
from allstable.support.arrays import Array
from allstable.support.text import plain, plural, some


def has_rules(market: Market) -> bool:
    return market._profile.rules is not None


def held_by(market: Market) -> Held:
    return Held(market._profile)


def closing_words(market: Market) -> list[str]:
    """Who closed, and what that means for "all the stable matchings"."""
    profile = market._profile
    if not profile.has_minimums:
        return []
    closed = [
        f"{plain(name)} (needs {minimum:,}, listed by {listed:,}, first by {first:,})"
        for name, minimum, listed, first in Outcome(market.deferred_acceptance()).closures()
    ]
    how = (
        "Left closed by the search for the best result overall"
        if profile.closed_with is None
        else "Closed one at a time, each being under its minimum at its turn"
    )
    return [
        f"{how}: {some(closed, 12)}." if closed else f"No {market.nouns[1]} was closed.",
        *Held(profile).caveat,
    ]


def load_words(matching: Matching) -> list[str]:
    """The same in every stable matching of a lattice."""
    if not (rows := supervisors_loads(matching)):
        return []
    texts = [
        f"{plain(name)} {held:,}" + (f" of {most:,}" if most is not None else "")
        for name, held, most in rows
    ]
    full = sum(held == most for _, held, most in rows)
    return [
        f"Loads of {plural(len(rows), 'supervisor')}, {full:,} of them full: {some(texts, 12)}."
    ]


def supervisors_loads(matching: Matching) -> list[tuple[Any, int, int | None]]:
    profile = matching._profile
    if not (profile.rules and (supervisors := profile.rules.supervisors)):
        return []
    return supervisors.loads(matching._members[1].agents, len(profile.left.agents))


def rules_json(matching: Matching) -> dict[str, Any] | None:
    profile = matching._profile
    if not profile.rules:
        return None
    return {
        "closed": [each._asdict() for each in Outcome(matching).closures()],
        "loads": [
            dict(zip(("supervisor", "held", "most"), row, strict=True))
            for row in supervisors_loads(matching)
        ],
    }


def limits_json(outcome: Outcome, left: Array, right: Array) -> dict[str, Any] | None:
    """For the page's script. `left` and `right` are the agents of the stable pairs."""
    profile = outcome.profile
    if not (profile.rules and (limits := profile.limits)):
        return None
    every = range(len(limits.parent))
    return {
        "parent": limits.parent.tolist(),
        "capacity": limits.capacity.tolist(),
        "kind": list(map(limits.kind, every)),
        "name": [str(limits.name(limit)) for limit in every],
        "closed": _why_closed(outcome),
        "ofPair": limits.innermost(left, right).tolist(),
    }


def _why_closed(outcome: Outcome) -> dict[int, str]:
    """By right agent, in the words of the letters. They hold throughout the lattice."""
    told = claims_of(outcome, "right", ranks=True) if outcome.is_closed.any() else ()
    return {
        agent: why_closed(first, outcome.profile.right.agents)
        for agent, (first, *_) in enumerate(told)
        if isinstance(first, Closed)
    }
