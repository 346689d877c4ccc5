"""Section 3: truncated preferences, and the rejection chains that lead up the lattice."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from allstable.errors import InputError
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.model.side import Name, Pair
from allstable.text import quote
from allstable.theory.preferences import Preferences
from allstable.theory.proposals import as_matching


@dataclass(frozen=True)
class RejectionChain:
    """`agents` alternate right, left, right, ….

    The chain's `ending` is "stable" when it returns to its first agent, "right-unmatched" when it
    reaches a right agent with no partner, and "left-exhausted" when a left agent's list runs out.
    """

    agents: tuple[Name, ...]
    ending: Literal["stable", "right-unmatched", "left-exhausted"]
    matching: Matching | None = None
    covers: bool = False


def truncate(market: Market, m: Iterable[Pair], agent: Name = None) -> Market:
    """P(μ), or P_w(μ) for a matched right agent. Unmatched left agents stay, with empty lists."""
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
    """What follows when a right agent rejects its partner: the run of MPDA(P_w(μ)).

    The matching reached covers μ exactly if nobody gets two *good* proposals, from agents whom it
    prefers to its partner in μ.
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
