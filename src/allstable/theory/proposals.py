"""Algorithm 1, MPDA."""

from typing import NamedTuple

from allstable.market import Market
from allstable.model.matching import Matching, entries_in
from allstable.model.side import Name, Pair
from allstable.theory.preferences import Pick, Preferences, picked


class Run(NamedTuple):
    """The result of deferred acceptance, and each (left, right) that was rejected, in order."""

    matching: Matching
    rejections: tuple[Pair, ...]


def deferred_acceptance(market: Market, pick: Pick | None = None) -> Run:
    """The left side proposes. `pick` chooses who is next, from those who are free."""
    P = Preferences(market)
    untried = {m: women[::-1] for m, women in P.left.items()}
    free = [m for m in P.left if untried[m]]
    mu: dict[Name, Name] = {}
    rejections = []
    while free:
        m = picked(pick, free)
        free.remove(m)
        w = untried[m].pop()
        if P.prefers(w, m, mu):
            if w not in mu:
                mu[w] = m
                continue
            mu[w], m = m, mu[w]
        rejections.append((m, w))
        if untried[m]:
            free.append(m)
    return Run(as_matching(market, mu), tuple(rejections))


def as_matching(market: Market, mu: dict[Name, Name]) -> Matching:
    return Matching(market._profile, entries_in(market._profile, [(m, w) for w, m in mu.items()]))
