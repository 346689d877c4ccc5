"""Section 3: truncated preferences, and the rejection chains that lead up the lattice."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from allstable.errors import InputError
from allstable.given.side import Name, Pair
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.support.text import quote
from allstable.theory.preferences import Preferences
from allstable.theory.proposals import as_matching


@dataclass(frozen=True)
class RejectionChain:
    """The result of `rejection_chain`.

    Attributes
    ----------
    agents : tuple of names
        Right and left agents in turn, from the right agent who began the chain. Each left agent is
        rejected by the agent before it, and accepted by the agent after it.
    ending : {"stable", "right-unmatched", "left-exhausted"}
        Whether the chain returned to its first agent, reached a right agent with no partner, or
        reached a left agent whom nobody else accepts.
    matching : Matching or None
        The new stable matching, if the ending is "stable".
    covers : bool
        Whether there is a new matching, and no stable matching lies between the old one and it.

    Examples
    --------
    >>> from allstable import generate
    >>> market = generate.identical(2)
    >>> rejection_chain(market, [(0, 0), (1, 1)], 1)
    RejectionChain(agents=(1, 1), ending='left-exhausted', matching=None, covers=False)
    """

    agents: tuple[Name, ...]
    ending: Literal["stable", "right-unmatched", "left-exhausted"]
    matching: Matching | None = None
    covers: bool = False


def truncate(market: Market, m: Iterable[Pair], agent: Name = None) -> Market:
    """Cut the lists at a stable matching μ, giving the paper's P(μ) or P_w(μ).

    Each matched left agent drops those whom it prefers to its partner, and each matched right agent
    drops those whom it likes less than its partner. Unmatched left agents get empty lists.

    Parameters
    ----------
    market : Market
        Every capacity must be 1.
    m : iterable of pairs
        The stable matching μ.
    agent : name, optional
        A matched right agent w, who then drops its partner too.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If a capacity is not 1, `m` is not stable, or `agent` is not a matched right agent.

    References
    ----------
    L. Cai and C. Thomas, "Representing All Stable Matchings by Walking a Maximal Chain",
    section 3.

    Examples
    --------
    >>> from allstable import generate
    >>> market = truncate(generate.cyclic(3), [(0, 1), (1, 2), (2, 0)], agent=0)
    >>> market.preferences("left")
    {0: [1, 2], 1: [2, 0], 2: [0, 1]}
    >>> market.preferences("right")
    {0: [1], 1: [2, 0], 2: [0, 1]}
    """
    P = Preferences(market)
    mu = P.stable(m)
    left: dict[Name, list[Name]] = {man: [] for man in P.left}
    right = dict(P.right)
    for w, man in mu.items():
        left[man] = [w, *P.after(man, w)]
        right[w] = right[w][: right[w].index(man) + 1]
    if agent is not None:
        right[_matched(market, mu, agent)].pop()
    return Market(left, right)


def rejection_chain(market: Market, m: Iterable[Pair], agent: Name) -> RejectionChain:
    """Follow the rejections that result when a right agent leaves its partner in a stable matching.

    The rejected left agent proposes down its list until it is accepted, which displaces another,
    and so on. This is deferred acceptance on `truncate(market, m, agent)`. A stable matching
    reached in this way covers `m` exactly if no right agent gets two proposals from agents whom it
    prefers to its partner in `m`.

    Parameters
    ----------
    market : Market
        Every capacity must be 1.
    m : iterable of pairs
        A stable matching.
    agent : name
        A right agent who is matched in `m`.

    Returns
    -------
    RejectionChain

    Raises
    ------
    InputError
        If a capacity is not 1, `m` is not stable, or `agent` is not a matched right agent.

    References
    ----------
    L. Cai and C. Thomas, "Representing All Stable Matchings by Walking a Maximal Chain",
    section 3.

    Examples
    --------
    >>> from allstable import generate
    >>> chain = rejection_chain(generate.cyclic(2), [(0, 0), (1, 1)], 0)
    >>> chain.agents, chain.ending, chain.matching, chain.covers
    ((0, 0, 1, 1, 0), 'stable', Matching((0, 1), (1, 0)), True)
    """
    P = Preferences(market)
    stable = P.stable(m)
    untried = {man: iter(P.after(man, w)) for w, man in stable.items()}
    mu, first = dict(stable), _matched(market, stable, agent)
    free = stable[first]
    chain = [first, free]
    good: Counter[Name] = Counter()
    while True:
        for w in untried[free]:
            good[w] += P.prefers(w, free, stable)
            if P.prefers(w, free, mu):
                break
        else:
            return RejectionChain(tuple(chain), "left-exhausted")
        chain.append(w)
        if w not in stable:
            return RejectionChain(tuple(chain), "right-unmatched")
        mu[w], free = free, mu[w]
        if w == first:
            return RejectionChain(
                tuple(chain), "stable", as_matching(market, mu), max(good.values()) == 1
            )
        chain.append(free)


def _matched(market: Market, mu: dict[Name, Name], agent: Name) -> Name:
    w = market.right_agents[market._profile.right.agents.index(agent)]
    if w not in mu:
        raise InputError(
            f"Right agent {quote(w)} is unmatched, and has nobody to reject. Pick a matched one."
        )
    return w
