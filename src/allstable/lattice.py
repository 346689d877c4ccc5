"""Lattice: every stable matching of a market, held as a graph of rotations."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any

import numpy as np

from allstable.arrays import Array, Mask
from allstable.choose import objectives, tradeoff
from allstable.choose.constraints import Constraint, constraints_on, restricted
from allstable.choose.weights import Weights, whole_weights
from allstable.clock import Clock
from allstable.core.tables import entries_of
from allstable.errors import InputError, TimeLimitExceeded
from allstable.explain import Explanation, explain
from allstable.model.given import whole_number
from allstable.model.graph import Graph
from allstable.model.matching import Matching, Rotation, entries_in, partners_among
from allstable.model.order import checked_closed_set, checked_ids, checked_order
from allstable.model.partner_table import partner_table
from allstable.model.profile import pair_text
from allstable.model.side import Name, Pair, SideName
from allstable.model.views import View
from allstable.notebook import SHOWN, html_table
from allstable.poset import dag, estimate, listing, sampling
from allstable.text import figure, plural, printable, some
from allstable.ties.lottery import Seed
from allstable.ties.rules import checked_seed, seed_key


class Lattice:
    """The stable matchings of one tie-breaking, from left's best (bottom) to right's (top).

    Get one from `Market.lattice`. A method with a `time_limit` returns an exact answer, or raises
    `TimeLimitExceeded`. Rotation ids may change between releases: store pairs.
    """

    def __init__(
        self, graph: Graph, whole: Graph | None = None, constraints: Sequence[Constraint] = ()
    ) -> None:
        self._graph, self._profile = graph, graph.profile
        self._whole, self._constraints = whole or graph, constraints

    # The graph

    @property
    def rotations(self) -> Sequence[Rotation]:
        """In a topological order. A rotation's id is its index."""
        return View(self._graph.size, lambda i: Rotation(self._profile, *self._graph.moves(i)))

    @property
    def edges(self) -> Sequence[tuple[int, int, int]]:
        """Each `(before, after, type)`, of type 1 or 2. An edge of both types stands twice."""
        count = len(self._graph.rotations.before)
        return View(count, lambda i: tuple(self._graph.typed_edges[i].tolist()))

    def reduced_edges(self) -> list[tuple[int, int]]:
        """The transitive reduction: each `(before, after)` that no longer path implies."""
        reduced = self._graph.reduced
        return sorted(zip(reduced.before.tolist(), reduced.after.tolist(), strict=True))

    def to_networkx(self, reduced: bool = False) -> Any:
        """A `networkx.DiGraph` on the ids. Nodes have `pairs` and `new_pairs`; edges `types`."""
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
        return Matching(self._profile, self._graph.bottom)

    @property
    def top(self) -> Matching:
        return self._matching(np.ones(self._graph.size, bool))

    def matching(self, ids: Iterable[int]) -> Matching:
        """The stable matching of a closed set of rotations."""
        return self._matching(checked_closed_set(self._graph, ids))

    def rotations_of(self, m: Iterable[Pair]) -> frozenset[int]:
        """The closed set of a stable matching."""
        return frozenset(np.flatnonzero(self._closed(m)).tolist())

    def stable_pairs(self) -> list[Pair]:
        """The pairs that some stable matching holds."""
        return list(self._profile.pairs(self._graph.pairs.entries))

    def stable_partners(self, agent: Name, side: SideName = "left") -> list[Name]:
        """Whom an agent has in some stable matching, best first."""
        return list(partners_among(self._profile, self._graph.members, agent, side))

    def __iter__(self) -> Iterator[Matching]:
        return map(self._matching, listing.closed_sets(self._graph.lean))

    def __contains__(self, m: Any) -> bool:
        try:
            return self._graph.closed_set(entries_in(self._profile, m)) is not None
        except InputError:
            return False

    def to_array(self, limit: int | None = None) -> Array:
        """A row for each matching, in the order of iteration: each left agent's partner, or -1."""
        return partner_table(self._graph, None if limit is None else whole_number(limit, "limit"))

    # The order

    def join(self, a: Iterable[Pair], b: Iterable[Pair]) -> Matching:
        """Each right agent gets the better of its two outcomes."""
        return self._matching(self._closed(a) | self._closed(b))

    def meet(self, a: Iterable[Pair], b: Iterable[Pair]) -> Matching:
        """Each left agent gets the better of its two outcomes."""
        return self._matching(self._closed(a) & self._closed(b))

    def covers(self, a: Iterable[Pair], b: Iterable[Pair]) -> bool:
        """Whether `a` is above `b` with nothing between."""
        return _step(self._closed(b), self._closed(a)) is not None

    def exposed(self, m: Iterable[Pair]) -> list[int]:
        """The ids of the rotations that can be eliminated from a matching."""
        return np.flatnonzero(dag.exposed(self._graph.dag, self._closed(m))).tolist()

    def eliminate(self, m: Iterable[Pair], id: int) -> Matching:
        """The matching that follows when an exposed rotation is eliminated."""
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
        """The matchings from `start` (the bottom) to `end` (the top), each covering the last.

        `order` is a topological order of the rotations between them, or of all.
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
        """The rotation that each step of a chain eliminates."""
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
        """The exact number of stable matchings, found without listing them."""
        try:
            return printable(self._graph.diagram.count(Clock(time_limit)))
        except TimeLimitExceeded as error:
            raise self._with_bounds(error) from None

    def estimate_count(self, time_limit: float = 10, seed: Seed = 0) -> estimate.Estimate:
        """An estimate with an interval, for a graph too hard to count. It uses the time given."""
        coins = np.random.default_rng(seed_key(seed))
        try:
            return estimate.estimate(self._graph.lean, coins, Clock(time_limit))
        except TimeLimitExceeded as error:
            raise self._with_bounds(error) from None

    def probabilities(self, time_limit: float | None = None) -> dict[Pair, Fraction]:
        """For each stable pair, the share of the stable matchings that hold it."""
        clock, graph = Clock(time_limit), self._graph
        total = graph.diagram.count(clock)
        applied = np.concatenate([graph.diagram.marginals(clock), np.array([total, 0], object)])
        holding = (applied[graph.pairs.maker] - applied[graph.pairs.breaker]).tolist()
        shares = {sets: Fraction(sets, total) for sets in set(holding)}
        return dict(zip(self.stable_pairs(), map(shares.__getitem__, holding), strict=True))

    def sample(self, k: int, seed: Seed = 0, time_limit: float | None = None) -> list[Matching]:
        """`k` independent and exactly uniform draws. A larger `k` begins with the same ones."""
        return list(self._draws(k, seed, Clock(time_limit)))

    # Choosing

    def best(self, objective: str, time_limit: float | None = None) -> Matching:
        """The optimum of one of `allstable.OBJECTIVES`; of equals the lowest, if one is."""
        try:
            return self._matching(objectives.best(self._graph, objective, Clock(time_limit)))
        except TimeLimitExceeded as error:
            error.best = self._matching(error.best)
            raise

    def cheapest(self, weights: Weights) -> Matching:
        """The matching of least total weight, worked out without rounding.

        `weights` is a mapping from pairs (0 where it is silent), an array or data frame of shape
        (left, right), or a function of a left and a right agent.
        """
        return self._matching(objectives.cheapest(self._graph, whole_weights(self._graph, weights)))

    def closest(self, pairs: Iterable[Pair]) -> Matching:
        """The matching that keeps the most of these pairs, which need not be a valid matching."""
        wished = entries_of(self._profile.tables, *self._profile.indices(pairs))
        kept = np.isin(self._graph.pairs.entries, wished)
        return self._matching(objectives.cheapest(self._graph, -kept.astype(np.int64)))

    def frontier(self, time_limit: float | None = None) -> list[Matching]:
        """One matching for each (left cost, right cost) that nothing beats, by rising left cost."""
        try:
            return list(map(self._matching, tradeoff.frontier(self._graph, Clock(time_limit))))
        except TimeLimitExceeded as error:
            error.best = list(map(self._matching, error.best))
            raise

    def restrict(self, require: Iterable[Pair] = (), forbid: Iterable[Pair] = ()) -> "Lattice":
        """The stable matchings that hold every required pair and no forbidden one.

        The new lattice has its own rotation ids. If it is empty, this raises `NoStableMatching`.
        """
        constraints = [*self._constraints, *constraints_on(self._profile, require, forbid)]
        if not constraints:
            return self
        return Lattice(restricted(self._whole, constraints), self._whole, constraints)

    def explain(
        self, agent: Name, side: SideName = "left", matching: Iterable[Pair] | None = None
    ) -> Explanation:
        """Why an agent got nothing better in a matching: the bottom, unless one is given."""
        entries = self._graph.bottom if matching is None else entries_in(self._profile, matching)
        return explain(self._graph, entries, agent, side, bool(self._constraints))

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
        else:
            cause = "it is stable only when the ties are broken another way"
        raise InputError(
            f"The matching is not in this lattice: {cause}. Use one of the lattice's own."
        )

    def _draws(self, k: int, seed: Seed, clock: Clock) -> Iterator[Matching]:
        wanted, text = whole_number(k, "The number of draws"), str(checked_seed(seed))
        if wanted:
            yield from map(
                self._matching, islice(sampling.draws(self._graph.diagram, text, clock), wanted)
            )

    def _with_bounds(self, error: TimeLimitExceeded) -> TimeLimitExceeded:
        lower, upper = estimate.bounds(self._graph.diagram)
        known = f"The count is at least {figure(lower)} and at most {figure(upper)}."
        return TimeLimitExceeded(f"{error} {known}", lower, upper)

    def _summary(self) -> str:
        graph = self._graph
        sizes = f"{plural(graph.size, 'rotation')} and {plural(len(self.edges), 'edge')}"
        restricted = ", restricted" if self._constraints else ""
        ties = ", for one tie-breaking" if self._profile.tie_breaking else ""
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
    """The one rotation that leads from one closed set up to the other, if one does."""
    differing = np.flatnonzero(lower != upper)
    return int(differing[0]) if len(differing) == 1 and upper[differing[0]] else None
