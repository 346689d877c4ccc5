"""Lattice: the stable matchings of a market, held as a graph of rotations."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise
from typing import TYPE_CHECKING, cast

import numpy as np

from allstable.choose import objectives, tradeoff
from allstable.choose.constraints import Constraint, constraints_on, restricted
from allstable.choose.weights import Weights, whole_weights
from allstable.errors import InputError, TimeLimitExceeded
from allstable.explain.explanation import Explanation
from allstable.explain.letters import Letter, letters
from allstable.explain.reasons import explain
from allstable.given.arguments import whole_number
from allstable.given.side import Name, Pair, SideName
from allstable.model.graph import Graph
from allstable.model.matching import Matching, Rotation, entries_in, partners_among
from allstable.model.order import checked_closed_set, checked_ids, checked_order
from allstable.model.outcome import Outcome
from allstable.model.partner_table import partner_table
from allstable.model.profile import pair_text
from allstable.model.tie_breaking import TieBreaking
from allstable.poset import dag, estimate, listing, sampling
from allstable.support.arrays import Array, Mask
from allstable.support.clock import Clock
from allstable.support.notebook import SHOWN, html_table
from allstable.support.text import between, plural, printable, some
from allstable.support.views import View
from allstable.ties.lottery import Seed
from allstable.ties.tie_rule import checked_seed, seed_key

if TYPE_CHECKING:
    import networkx


class Lattice:
    """All the stable matchings of a market, held as a directed graph of rotations.

    Get one from `Market.lattice`. If the market has ties, it is the lattice of one tie-breaking.
    With minimums it holds the stable matchings that were found, and there may be others, even with
    the same closures. In every method, "stable matching" means one of this lattice's.

    The matchings are ordered from the `bottom`, which is best for the left side, to the `top`,
    which is best for the right. A *rotation* is a smallest step up, in which some left agents
    each move to the next one's partner. A set of rotations is *closed* if it holds the
    predecessors of its members. Closed sets and stable matchings correspond one to one.

    Iterating yields each stable matching once, the bottom first; there may be exponentially many.
    `m in lattice` tests a matching without listing any. Wherever a method takes a matching, any
    iterable of (left, right) pairs will do.

    Notes
    -----
    Rotation ids may change between releases, so store pairs instead.

    References
    ----------
    L. Cai and C. Thomas, "Representing All Stable Matchings by Walking a Maximal Chain",
    section 4.

    Examples
    --------
    >>> from allstable import generate
    >>> lattice = generate.cyclic(3).lattice()
    >>> [matching.pairs for matching in lattice]
    [((0, 0), (1, 1), (2, 2)), ((0, 1), (1, 2), (2, 0)), ((0, 2), (1, 0), (2, 1))]
    >>> [(0, 0), (1, 2), (2, 1)] in lattice
    False
    """

    def __init__(
        self, graph: Graph, whole: Graph | None = None, constraints: Sequence[Constraint] = ()
    ) -> None:
        self._graph, self._profile = graph, graph.profile
        self._whole, self._constraints = whole or graph, constraints

    # The graph

    @property
    def tie_breaking(self) -> TieBreaking | None:
        """How ties were broken for this lattice, or `None` if there are none.

        Examples
        --------
        >>> from allstable import Market
        >>> Market({"a": ["x"], "b": ["x"]}, ties="order").lattice().tie_breaking.rule
        'order'
        """
        return self._profile.tie_breaking

    @property
    def rotations(self) -> Sequence[Rotation]:
        """The rotations, each after its predecessors. A rotation's id is its index here.

        Examples
        --------
        >>> from allstable import generate
        >>> [rotation] = generate.cyclic(2).lattice().rotations
        >>> rotation.pairs, rotation.new_pairs
        (((0, 0), (1, 1)), ((0, 1), (1, 0)))
        """
        return View(self._graph.size, lambda i: Rotation(self._profile, *self._graph.moves(i)))

    @property
    def edges(self) -> Sequence[tuple[int, int, int]]:
        """The edges `(before, after, type)`: rotation `before` must be eliminated before `after`.

        In type 1, `before` is the last rotation before `after` to move one of its agents. In type
        2, `after` moves a left agent past a right agent who would accept it but for `before`. An
        edge of both types is listed twice.

        References
        ----------
        L. Cai and C. Thomas, "Representing All Stable Matchings by Walking a Maximal Chain",
        section 4.

        Examples
        --------
        >>> from allstable import generate
        >>> list(generate.cyclic(3).lattice().edges)
        [(0, 1, 1)]
        """
        count = len(self._graph.rotations.before)
        return View(count, lambda i: tuple(self._graph.typed_edges[i].tolist()))

    def reduced_edges(self) -> list[tuple[int, int]]:
        """The transitive reduction of the rotation graph: the edges that no longer path implies.

        Returns
        -------
        list of (int, int)
            Each edge as `(before, after)`, sorted.

        Notes
        -----
        Takes O(rotations × edges) time at worst.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(4).lattice().reduced_edges()
        [(0, 1), (1, 2)]
        """
        reduced = self._graph.reduced
        return sorted(zip(reduced.before.tolist(), reduced.after.tolist(), strict=True))

    def to_networkx(self, reduced: bool = False) -> "networkx.DiGraph":
        """The rotation graph as a NetworkX graph. Needs the extra `allstable[networkx]`.

        Parameters
        ----------
        reduced : bool
            Whether to keep only the edges of the transitive reduction.

        Returns
        -------
        networkx.DiGraph
            Its nodes are the rotation ids, with the attributes `pairs` and `new_pairs`. Each edge
            has the attribute `types`, a tuple of its types.

        Examples
        --------
        >>> from allstable import generate
        >>> list(generate.cyclic(3).lattice().to_networkx().edges(data="types"))
        [(0, 1, (1,))]
        """
        import networkx

        graph = networkx.DiGraph()
        for index, rotation in enumerate(self.rotations):
            graph.add_node(index, pairs=rotation.pairs, new_pairs=rotation.new_pairs)
        for (before, after), types in self._graph.edge_types(reduced).items():
            graph.add_edge(before, after, types=types)
        return graph

    # Closed sets and matchings

    @property
    def bottom(self) -> Matching:
        """The stable matching that is best for every left agent, and worst for every right agent.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(2).lattice().bottom
        Matching((0, 0), (1, 1))
        """
        return Matching(self._profile, self._graph.bottom)

    @property
    def top(self) -> Matching:
        """The stable matching that is best for every right agent, and worst for every left agent.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(2).lattice().top
        Matching((0, 1), (1, 0))
        """
        return self._matching(np.ones(self._graph.size, bool))

    def matching(self, ids: Iterable[int]) -> Matching:
        """The stable matching reached from the bottom by eliminating a closed set of rotations.

        Parameters
        ----------
        ids : iterable of int
            Rotation ids, in any order.

        Returns
        -------
        Matching

        Raises
        ------
        InputError
            If an id does not exist, or a predecessor of one of the rotations is missing.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(3).lattice().matching([0])
        Matching((0, 1), (1, 2), (2, 0))
        """
        return self._matching(checked_closed_set(self._graph, ids))

    def rotations_of(self, m: Iterable[Pair]) -> frozenset[int]:
        """The rotations that lead from the bottom to a matching. The inverse of `matching`.

        Parameters
        ----------
        m : iterable of pairs
            A matching of this lattice.

        Returns
        -------
        frozenset of int
            A closed set of rotation ids.

        Raises
        ------
        InputError
            If `m` is not in this lattice.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.cyclic(3).lattice()
        >>> sorted(lattice.rotations_of(lattice.top))
        [0, 1]
        """
        return frozenset(np.flatnonzero(self._closed(m)).tolist())

    def stable_pairs(self) -> list[Pair]:
        """The pairs that are matched in at least one matching of this lattice.

        Returns
        -------
        list of (left, right)

        Examples
        --------
        >>> from allstable import generate
        >>> generate.identical(2).lattice().stable_pairs()
        [(0, 0), (1, 1)]
        """
        return list(self._profile.pairs(self._graph.pairs.entries))

    def stable_partners(self, agent: Name, side: SideName = "left") -> list[Name]:
        """The partners that an agent has in at least one matching of this lattice.

        Parameters
        ----------
        agent : name
            The agent to look at.
        side : {"left", "right"}
            The side that it is on.

        Returns
        -------
        list of names
            In the agent's order of preference, best first.

        Raises
        ------
        InputError
            If that side has no such agent.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(3).lattice().stable_partners(0, side="right")
        [1, 2, 0]
        """
        return list(partners_among(self._profile, self._graph.members, agent, side))

    def __iter__(self) -> Iterator[Matching]:
        return map(self._matching, listing.closed_sets(self._graph.lean))

    def __contains__(self, m: object) -> bool:
        pairs = cast(Iterable[Pair], m)  # anything else raises InputError below
        try:
            return self._graph.closed_set(entries_in(self._profile, pairs)) is not None
        except InputError:
            return False

    def to_array(self, limit: int | None = None) -> Array:
        """List the stable matchings as one array, which is much faster than iterating.

        Parameters
        ----------
        limit : int, optional
            The most matchings to list. By default all are listed.

        Returns
        -------
        numpy.ndarray of shape (matchings, left agents)
            The rows are in the order of iteration. An entry is the index of the left agent's
            partner in `Market.right_agents`, or -1 if it has none.

        Raises
        ------
        InputError
            If a left agent has a capacity above 1, or the array would take over 4 GB.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(3).lattice().to_array(limit=2).tolist()
        [[0, 1, 2], [1, 2, 0]]
        """
        return partner_table(self._graph, None if limit is None else whole_number(limit, "limit"))

    # The order

    def join(self, a: Iterable[Pair], b: Iterable[Pair]) -> Matching:
        """The lowest stable matching that is at or above both of two others.

        Each right agent gets the better of its two outcomes, and each left agent the worse.

        Parameters
        ----------
        a, b : iterable of pairs
            Matchings of this lattice.

        Returns
        -------
        Matching

        Raises
        ------
        InputError
            If `a` or `b` is not in this lattice.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.disjoint_copies(4).lattice()  # two independent rotations
        >>> lattice.join(lattice.matching([0]), lattice.matching([1])) == lattice.top
        True
        """
        return self._matching(self._closed(a) | self._closed(b))

    def meet(self, a: Iterable[Pair], b: Iterable[Pair]) -> Matching:
        """The highest stable matching that is at or below both of two others.

        Each left agent gets the better of its two outcomes, and each right agent the worse.

        Parameters
        ----------
        a, b : iterable of pairs
            Matchings of this lattice.

        Returns
        -------
        Matching

        Raises
        ------
        InputError
            If `a` or `b` is not in this lattice.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.disjoint_copies(4).lattice()  # two independent rotations
        >>> lattice.meet(lattice.matching([0]), lattice.matching([1])) == lattice.bottom
        True
        """
        return self._matching(self._closed(a) & self._closed(b))

    def covers(self, a: Iterable[Pair], b: Iterable[Pair]) -> bool:
        """Whether `a` is above `b`, with no matching of the lattice between them.

        Parameters
        ----------
        a, b : iterable of pairs
            Matchings of this lattice.

        Returns
        -------
        bool

        Raises
        ------
        InputError
            If `a` or `b` is not in this lattice.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.cyclic(3).lattice()
        >>> bottom, middle, top = lattice
        >>> lattice.covers(middle, bottom), lattice.covers(top, bottom)
        (True, False)
        """
        return _step(self._closed(b), self._closed(a)) is not None

    def exposed(self, m: Iterable[Pair]) -> list[int]:
        """The rotations that can be eliminated next from a matching.

        Parameters
        ----------
        m : iterable of pairs
            A matching of this lattice.

        Returns
        -------
        list of int
            Rotation ids in increasing order. Only the top has none.

        Raises
        ------
        InputError
            If `m` is not in this lattice.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.disjoint_copies(4).lattice()  # two independent rotations
        >>> lattice.exposed(lattice.bottom), lattice.exposed(lattice.top)
        ([0, 1], [])
        """
        return np.flatnonzero(dag.exposed(self._graph.dag, self._closed(m))).tolist()

    def eliminate(self, m: Iterable[Pair], id: int) -> Matching:
        """Take one step up from a matching, by eliminating a rotation that is exposed in it.

        Parameters
        ----------
        m : iterable of pairs
            A matching of this lattice.
        id : int
            One of `exposed(m)`.

        Returns
        -------
        Matching
            `m`, with the rotation's `pairs` replaced by its `new_pairs`.

        Raises
        ------
        InputError
            If `m` is not in this lattice, or the rotation is not exposed in it.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.cyclic(3).lattice()
        >>> lattice.eliminate(lattice.bottom, 0)
        Matching((0, 1), (1, 2), (2, 0))
        """
        applied = self.rotations_of(m)
        if checked_ids(self._graph, [id])[0] in applied:
            raise InputError(f"Rotation {id} is already eliminated here. Pick one from exposed().")
        return self.matching([*applied, id])

    def maximal_chain(
        self,
        order: Iterable[int] | None = None,
        *,
        start: Iterable[Pair] | None = None,
        end: Iterable[Pair] | None = None,
    ) -> Sequence[Matching]:
        """The matchings on a path up the lattice that eliminates one rotation at a time.

        Parameters
        ----------
        order : iterable of int, optional
            Rotation ids, each after its predecessors. It must hold the rotations between `start`
            and `end`; any others are skipped. By default the ids are taken in increasing order.
        start, end : iterable of pairs, optional
            Matchings of this lattice. By default they are the bottom and the top.

        Returns
        -------
        sequence of Matching
            From `start` to `end`, both included. Each is built only when it is looked up.

        Raises
        ------
        InputError
            If `start <= end` does not hold in this lattice, or `order` repeats a rotation, leaves
            one out, or puts one before its predecessor.

        References
        ----------
        L. Cai and C. Thomas, "Representing All Stable Matchings by Walking a Maximal Chain",
        section 4.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.disjoint_copies(4).lattice()  # two independent rotations
        >>> chain = lattice.maximal_chain([1, 0])
        >>> [sorted(lattice.rotations_of(matching)) for matching in chain]
        [[], [1], [0, 1]]
        """
        size = self._graph.size
        low = np.zeros(size, bool) if start is None else self._closed(start)
        high = np.ones(size, bool) if end is None else self._closed(end)
        if (low & ~high).any():
            raise InputError(
                "No chain leads up from start to end. Give a start that is <= the end, such as"
                " their meet."
            )
        ids = checked_order(self._graph, range(size) if order is None else order, low, high)
        turn = np.where(low, -1, size)
        turn[ids] = np.arange(len(ids))
        return View(len(ids) + 1, lambda steps: self._matching(turn < steps))

    def order_of(self, chain: Iterable[Iterable[Pair]]) -> list[int]:
        """The rotation that each step of a chain eliminates. The inverse of `maximal_chain`.

        Parameters
        ----------
        chain : iterable of matchings
            Matchings of this lattice, lowest first, each covering the one before.

        Returns
        -------
        list of int
            One rotation id for each step.

        Raises
        ------
        InputError
            If a matching is not in this lattice, or does not cover the one before.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.disjoint_copies(4).lattice()  # two independent rotations
        >>> lattice.order_of([lattice.bottom, lattice.matching([1]), lattice.top])
        [1, 0]
        """
        order: list[int] = []
        for lower, upper in pairwise(map(self._closed, chain)):
            if (rotation := _step(lower, upper)) is None:
                raise InputError(
                    f"Matching {len(order) + 1} of the chain does not cover matching {len(order)}."
                    " Give the matchings lowest first, with none left out."
                )
            order.append(rotation)
        return order

    # Counting and chance

    def count(self, time_limit: float | None = None) -> int:
        """The exact number of stable matchings in this lattice, without listing them.

        Parameters
        ----------
        time_limit : float, optional
            Seconds allowed. By default there is no limit.

        Returns
        -------
        int

        Raises
        ------
        TimeLimitExceeded
            If time or memory runs out. Its `lower` and `upper` are proved bounds on the count, and
            calling again continues the work.

        Notes
        -----
        Exponential in the number of rotations at worst, but quick on real and random markets.

        Examples
        --------
        Ten separate markets, with two stable matchings each:

        >>> from allstable import generate
        >>> generate.disjoint_copies(20).lattice().count()
        1024
        """
        try:
            return printable(self._graph.diagram.count(Clock(time_limit)))
        except TimeLimitExceeded as error:
            raise self._with_bounds(error) from None

    def estimate_count(self, time_limit: float = 10, seed: Seed = 0) -> estimate.Estimate:
        """Estimate the number of stable matchings, for a lattice on which `count` is too slow.

        Parameters
        ----------
        time_limit : float
            Seconds to spend on random trials. It stops sooner if 1,000 trials finish.
        seed : int or str
            Fixes the trials. How many of them finish in time depends on the machine.

        Returns
        -------
        Estimate
            The mean of the trials, with an interval.

        Raises
        ------
        TimeLimitExceeded
            If no trial finishes. Its `lower` and `upper` are proved bounds on the count.

        References
        ----------
        D. E. Knuth, "Estimating the efficiency of backtrack programs", 1975.

        Examples
        --------
        >>> from allstable import generate
        >>> estimate = generate.cyclic(3).lattice().estimate_count()
        >>> estimate.low <= 3 <= estimate.high
        True
        """
        coins = np.random.default_rng(seed_key(seed))
        try:
            return estimate.estimate(self._graph.lean, coins, Clock(time_limit))
        except TimeLimitExceeded as error:
            raise self._with_bounds(error) from None

    def probabilities(self, time_limit: float | None = None) -> dict[Pair, Fraction]:
        """The probability of each stable pair in a stable matching drawn uniformly at random.

        Parameters
        ----------
        time_limit : float, optional
            Seconds allowed. By default there is no limit.

        Returns
        -------
        dict of (left, right) to Fraction
            The probabilities are exact. Pairs in no matching of this lattice are left out.

        Raises
        ------
        TimeLimitExceeded
            If time or memory runs out.

        Notes
        -----
        Costs a small multiple of `count`.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(3).lattice().probabilities()[0, 1]
        Fraction(1, 3)
        """
        clock, graph = Clock(time_limit), self._graph
        total = graph.diagram.count(clock)
        applied = np.concatenate([graph.diagram.marginals(clock), np.array([total, 0], object)])
        holding = (applied[graph.pairs.maker] - applied[graph.pairs.breaker]).tolist()
        shares = {sets: Fraction(sets, total) for sets in set(holding)}
        return dict(zip(self.stable_pairs(), map(shares.__getitem__, holding), strict=True))

    def sample(self, k: int, seed: Seed = 0, time_limit: float | None = None) -> list[Matching]:
        """Draw stable matchings independently and exactly uniformly, with replacement.

        Parameters
        ----------
        k : int
            The number of draws.
        seed : int or str
            Fixes the draws. With the same seed, a larger `k` begins with the same ones.
        time_limit : float, optional
            Seconds allowed. By default there is no limit.

        Returns
        -------
        list of Matching

        Raises
        ------
        TimeLimitExceeded
            If time or memory runs out.

        Notes
        -----
        Exponential at worst. Draws come from the work of `count` where that is cheap, and from
        coupling from the past where it is not.

        References
        ----------
        J. G. Propp and D. B. Wilson, "Exact sampling with coupled Markov chains and applications
        to statistical mechanics", 1996.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.cyclic(3).lattice()
        >>> lattice.sample(2, seed=1) == lattice.sample(5, seed=1)[:2]
        True
        """
        return list(self.draws(k, seed, time_limit))

    def draws(self, k: int, seed: Seed = 0, time_limit: float | None = None) -> Iterator[Matching]:
        """The same as `sample`, one matching at a time.

        Parameters
        ----------
        k, seed, time_limit
            As in `sample`. The time counts from the first draw.

        Yields
        ------
        Matching

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.cyclic(3).lattice()
        >>> next(lattice.draws(10**9)) in lattice
        True
        """
        wanted, text = whole_number(k, "The number of draws"), str(checked_seed(seed))
        closed_sets = sampling.draws(self._graph.diagram, text, Clock(time_limit))
        yield from map(self._matching, islice(closed_sets, wanted))

    # Choosing

    def best(self, objective: str, time_limit: float | None = None) -> Matching:
        """The stable matching that is optimal for a named objective.

        Parameters
        ----------
        objective : str
            One of `allstable.OBJECTIVES`. A side's cost is the sum of its ranks for its partners.

            - "left", "right": the best for that side.
            - "egalitarian": the least sum of the two sides' costs.
            - "min-regret": the least worst rank.
            - "regret-equal": the least gap between the two sides' worst ranks.
            - "rank-maximal": the most at rank 1, then the most at rank 2, and so on.
            - "generous": the fewest at the worst rank, then at the next worst, and so on.
            - "sex-equal": the least gap between the two sides' costs.
            - "balanced": the least cost for the side whose cost is larger.
            - "median": eliminates the rotations that over half of all stable matchings do.
        time_limit : float, optional
            Seconds allowed for "sex-equal", "balanced" and "median". The others ignore it.

        Returns
        -------
        Matching
            Among equal optima, the best for the left side if there is one.

        Raises
        ------
        InputError
            If there is no such objective.
        TimeLimitExceeded
            If time or memory runs out. Its `best` is a stable matching that is not proved optimal.

        Notes
        -----
        "sex-equal" and "balanced" are NP-hard, and "median" is as hard as `count`. The others take
        polynomial time.

        Examples
        --------
        The three stable matchings here have the costs (3, 9), (6, 6) and (9, 3).

        >>> from allstable import generate
        >>> matching = generate.cyclic(3).lattice().best("sex-equal")
        >>> matching.left_cost, matching.right_cost
        (6, 6)
        """
        try:
            return self._matching(objectives.best(self._graph, objective, Clock(time_limit)))
        except TimeLimitExceeded as error:
            error.best = self._matching(error.best)
            raise

    def cheapest(self, weights: Weights) -> Matching:
        """The stable matching whose pairs have the least total weight, found without rounding.

        Parameters
        ----------
        weights : mapping, array, data frame or function
            A mapping from (left, right) pairs, in which a missing pair weighs 0; an array or data
            frame of shape (left agents, right agents); or a function of a left and a right agent.
            Weights may be negative.

        Returns
        -------
        Matching
            Among equal optima, the best for the left side.

        Raises
        ------
        InputError
            If a stable pair's weight is not a finite number, or a name or the shape is wrong.

        Notes
        -----
        Costs one maximum flow on the rotation graph, or several if the weights need over 64 bits.

        References
        ----------
        J.-C. Picard, "Maximal closure of a graph and applications to combinatorial problems", 1976.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(3).lattice().cheapest({(0, 0): 5, (0, 1): 2, (0, 2): 2.5})
        Matching((0, 1), (1, 2), (2, 0))
        """
        return self._matching(objectives.cheapest(self._graph, whole_weights(self._graph, weights)))

    def closest(self, pairs: Iterable[Pair]) -> Matching:
        """The stable matching that holds as many of the given pairs as possible.

        Parameters
        ----------
        pairs : iterable of (left, right)
            An earlier allocation, for example. They need not form a valid matching.

        Returns
        -------
        Matching
            Among equal optima, the best for the left side.

        Raises
        ------
        InputError
            If a pair names an unknown agent.

        Notes
        -----
        Costs one maximum flow on the rotation graph.

        Examples
        --------
        >>> from allstable import generate
        >>> generate.cyclic(3).lattice().closest([(0, 2), (1, 0), (2, 2)])
        Matching((0, 2), (1, 0), (2, 1))
        """
        wished = self._profile.entries_of(*self._profile.indices(pairs))
        kept = np.isin(self._graph.pairs.entries, wished)
        return self._matching(objectives.cheapest(self._graph, -kept.astype(np.int64)))

    def frontier(self, time_limit: float | None = None) -> list[Matching]:
        """The Pareto frontier of the left side's cost against the right side's.

        Parameters
        ----------
        time_limit : float, optional
            Seconds allowed. By default there is no limit.

        Returns
        -------
        list of Matching
            One for each (left cost, right cost) at which neither cost can fall without the other
            rising, in order of increasing left cost.

        Raises
        ------
        TimeLimitExceeded
            If time runs out. Its `best` lists the matchings found so far.

        Notes
        -----
        Exponential in the number of rotations at worst.

        Examples
        --------
        >>> from allstable import generate
        >>> [(m.left_cost, m.right_cost) for m in generate.cyclic(3).lattice().frontier()]
        [(3, 9), (6, 6), (9, 3)]
        """
        try:
            return list(map(self._matching, tradeoff.frontier(self._graph, Clock(time_limit))))
        except TimeLimitExceeded as error:
            error.best = list(map(self._matching, error.best))
            raise

    def restrict(self, require: Iterable[Pair] = (), forbid: Iterable[Pair] = ()) -> "Lattice":
        """The lattice of the stable matchings that hold every required pair and no forbidden one.

        Parameters
        ----------
        require : iterable of (left, right)
            Pairs that must be matched.
        forbid : iterable of (left, right)
            Pairs that must not be matched. They stay on the lists, so they can still block.

        Returns
        -------
        Lattice
            It keeps this lattice's constraints too, and has rotation ids of its own.

        Raises
        ------
        NoStableMatching
            If no matching of this lattice obeys the constraints.
        InputError
            If a pair names an unknown agent.

        Examples
        --------
        >>> from allstable import generate
        >>> lattice = generate.cyclic(3).lattice()
        >>> lattice.restrict(forbid=[(0, 1)]).stable_partners(0)
        [0, 2]
        """
        constraints, record = constraints_on(self._profile, require, forbid), self.tie_breaking
        if not (constraints and record and record.goal_proved):
            return self._restricted(constraints)
        # Another tie-breaking may do better under these constraints.
        profile = replace(self._profile, tie_breaking=replace(record, goal_proved=False))
        whole = replace(self._whole, profile=profile)
        return Lattice(whole, whole, self._constraints)._restricted(constraints)

    def _restricted(self, more: Sequence[Constraint]) -> "Lattice":
        constraints = [*self._constraints, *more]
        if not constraints:
            return self
        return Lattice(restricted(self._whole, constraints), self._whole, constraints)

    def explain(
        self, agent: Name, side: SideName = "left", matching: Iterable[Pair] | None = None
    ) -> Explanation:
        """Explain why an agent did not get the choices that it prefers to its outcome.

        Parameters
        ----------
        agent : name
            The agent to look at.
        side : {"left", "right"}
            The side that it is on.
        matching : iterable of pairs, optional
            Any valid matching, stable or not. By default it is the bottom.

        Returns
        -------
        Explanation
            Print it to get the reasons in plain words.

        Raises
        ------
        InputError
            If that side has no such agent, or `matching` is not a valid matching.

        Examples
        --------
        >>> from allstable import generate
        >>> [missed] = generate.identical(2).lattice().explain(1).choices
        >>> missed.name, missed.reason, missed.possible
        (0, 'full', False)
        """
        entries = self._graph.bottom if matching is None else entries_in(self._profile, matching)
        return explain(self._graph, entries, agent, side, bool(self._constraints))

    def letters(self, matching: Iterable[Pair] | None = None) -> list[Letter]:
        """Every left agent's result, each addressed to that person and naming no other applicant.

        Parameters
        ----------
        matching : Matching, or iterable of (left, right), optional
            By default the bottom.

        Returns
        -------
        list of Letter
            In the order of the left agents. `allstable.write_letters` saves them for a mail merge.

        Raises
        ------
        InputError
            If `matching` is not a valid matching.

        Examples
        --------
        >>> from allstable import Market
        >>> market = Market({"a": ["x"], "b": ["x"]}, {"x": ["b"]})
        >>> market.lattice().letters()[0].text
        'You are not placed. Your first choice, x, did not list you.'
        """
        entries = self._graph.bottom if matching is None else entries_in(self._profile, matching)
        is_ours = self._whole.closed_set(entries) is not None
        return list(letters(Outcome(Matching(self._profile, entries), is_ours=is_ours)))

    def _matching(self, closed: Mask) -> Matching:
        return Matching(self._profile, self._graph.matching(closed))

    def _closed(self, m: Iterable[Pair]) -> Mask:
        entries = entries_in(self._profile, m)
        if (closed := self._graph.closed_set(entries)) is not None:
            return closed
        if blocking := self._profile.pairs(self._profile.blocking(entries)[:1]):
            cause = f"it is unstable, as {pair_text(blocking[0])} blocks it"
        elif self._whole.closed_set(entries) is not None:
            cause = "it is stable, but breaks a constraint"
        elif self._graph.stability == "super":
            cause = "it is stable, but not super-stable"
        elif self._profile.has_minimums:
            cause = "it is stable, but with minimums the lattice holds only some that are"
        else:
            cause = "it is stable only when the ties are broken another way"
        raise InputError(
            f"The matching is not in this lattice: {cause}. Use one of the lattice's own."
        )

    def _with_bounds(self, error: TimeLimitExceeded) -> TimeLimitExceeded:
        lower, upper = estimate.bounds(self._graph.diagram)
        known = f"The count is {between(lower, upper)}."
        return TimeLimitExceeded(
            f"{error} {known}", lower, upper, out_of_memory=error.out_of_memory
        )

    def _summary(self) -> str:
        graph = self._graph
        sizes = f"{plural(graph.size, 'rotation')} and {plural(len(self.edges), 'edge')}"
        restricted = ", restricted" if self._constraints else ""
        ties = ", for one tie-breaking" if self._profile.tie_breaking else ""
        restricted += ", with minimums" if self._profile.has_minimums else ""
        ties = ", super-stable" if graph.stability == "super" else ties
        return f"Lattice of {sizes}{restricted}{ties}"

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def _repr_html_(self) -> str:
        found = self._graph.rotations
        rows = [
            (
                index,
                some(
                    [
                        f"{a}: {b} → {c}"
                        for (a, b), (_, c) in zip(each.pairs, each.new_pairs, strict=True)
                    ],
                    4,
                ),
                some(
                    sorted(set(found.before[slice(*found.edge_start[index : index + 2])].tolist()))
                ),
            )
            for index, each in enumerate(self.rotations[:SHOWN])
        ]
        return html_table(self._summary(), ["rotation", "moves", "after"], rows, self._graph.size)


def _step(lower: Mask, upper: Mask) -> int | None:
    """The rotation that `upper` adds to `lower`, or `None` unless that is their only difference."""
    differing = np.flatnonzero(lower != upper)
    return int(differing[0]) if len(differing) == 1 and upper[differing[0]] else None
