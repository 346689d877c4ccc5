"""Appendix B: the labelling in Gusfield and Irving's book, and the paper's correction."""

from allstable.given.side import Name, Pair
from allstable.market import Market
from allstable.theory.preferences import Preferences


def gusfield_irving_edges(market: Market, corrected: bool = True) -> list[tuple[int, int]]:
    """The edges between rotations, found by labelling the lists as in Gusfield and Irving's book.

    Parameters
    ----------
    market : Market
        Every capacity must be 1.
    corrected : bool
        Whether to stop reading each left agent's list at its last stable partner, as Cai and Thomas
        propose. The book's version reads on, and so can add false edges.

    Returns
    -------
    list of (int, int)
        The sorted edges `(before, after)`, as ids of `market.lattice().rotations`. Edges from a
        rotation to itself are left out.

    Raises
    ------
    InputError
        If a capacity is not 1.

    References
    ----------
    D. Gusfield and R. W. Irving, "The Stable Marriage Problem", 1989.

    L. Cai and C. Thomas, "Representing All Stable Matchings by Walking a Maximal Chain",
    Appendix B.

    Examples
    --------
    In the paper's counterexample, the book's version wrongly puts rotation 1 before rotation 0.

    >>> market = Market(
    ...     {1: [1, 2, 3], 2: [2, 1, 3], 3: [3, 5, 1], 4: [4, 3, 5], 5: [5, 4]},
    ...     {1: [3, 2, 1], 2: [1, 2], 3: [2, 4, 1, 3], 4: [5, 4], 5: [4, 3, 5]},
    ... )
    >>> gusfield_irving_edges(market)
    [(0, 2), (1, 2)]
    >>> gusfield_irving_edges(market, corrected=False)
    [(0, 2), (1, 0), (1, 2)]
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
