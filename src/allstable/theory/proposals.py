"""Algorithm 1: deferred acceptance with the left side proposing, the paper's MPDA."""

from typing import NamedTuple

from allstable.given.side import Name, Pair
from allstable.market import Market
from allstable.model.matching import Matching, entries_in
from allstable.theory.preferences import Pick, Preferences, picked


class Run(NamedTuple):
    """The result of `deferred_acceptance`.

    Attributes
    ----------
    matching : Matching
        The stable matching that is best for the left side.
    rejections : tuple of (left, right)
        Each left agent who was rejected, with the right agent who rejected it, in order of time.

    Examples
    --------
    >>> from allstable import generate
    >>> deferred_acceptance(generate.identical(2))
    Run(matching=Matching((0, 0), (1, 1)), rejections=((1, 0),))
    """

    matching: Matching
    rejections: tuple[Pair, ...]


def deferred_acceptance(market: Market, pick: Pick | None = None) -> Run:
    """Run deferred acceptance with the left side proposing, and record every rejection.

    Parameters
    ----------
    market : Market
        Every capacity must be 1.
    pick : function, optional
        Takes the free left agents who have choices left, and returns the one who proposes next. By
        default it is the one who has waited longest. The matching does not depend on it.

    Returns
    -------
    Run

    Raises
    ------
    InputError
        If a capacity is not 1, or `pick` returns an agent that it was not offered.

    Notes
    -----
    Makes at most one proposal for each entry in the left lists. This version is for study:
    `Market.deferred_acceptance` is much faster.

    References
    ----------
    L. Cai and C. Thomas, "Representing All Stable Matchings by Walking a Maximal Chain",
    Algorithm 1.

    Examples
    --------
    >>> from allstable import generate
    >>> deferred_acceptance(generate.identical(3), pick=max).rejections
    ((2, 0), (1, 0), (2, 1))
    """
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
