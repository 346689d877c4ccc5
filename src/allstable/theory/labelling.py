"""Appendix B: the labelling in Gusfield and Irving's book, and the paper's correction."""

from allstable.market import Market
from allstable.model.side import Name, Pair
from allstable.theory.preferences import Preferences


def gusfield_irving_edges(market: Market, corrected: bool = True) -> list[tuple[int, int]]:
    """The edges `(before, after)` of Algorithm 3, as ids of `market.lattice().rotations`.

    As printed, it heeds type 2 labels past a left agent's last stable partner, and so can add false
    edges. `corrected` stops at an end marker there. An edge from a rotation to itself is left out.
    """
    P = Preferences(market)
    type1: dict[Pair, int] = {}
    type2: dict[Pair, int] = {}
    end_marker: dict[Name, Name] = {}
    for rho, rotation in enumerate(market.lattice().rotations):
        gains = {w: m for m, w in rotation.new_pairs}
        for m, w in rotation.pairs:
            type1[m, w] = rho
            type2.update({(passed, w): rho for passed in P.between(w, gains[w], m)})
        end_marker.update(rotation.new_pairs)

    edges = set()
    for m, last in end_marker.items():
        current = None  # ρ*
        for w in P.left[m]:
            if corrected and w == last:
                break
            if (m, w) in type1:
                if current is not None:
                    edges.add((current, type1[m, w]))
                current = type1[m, w]
            if (m, w) in type2 and current not in (None, type2[m, w]):
                assert current is not None
                edges.add((type2[m, w], current))
    return sorted(edges)
