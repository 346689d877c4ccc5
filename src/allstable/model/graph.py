"""The rotation graph in integers, and the bijection from its closed sets to matchings."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from allstable.core.quota_walk import walk_within
from allstable.core.tables import agents_of
from allstable.core.walk import Rotations, walk
from allstable.model.acceptance import Members
from allstable.model.profile import Profile
from allstable.poset.contract import ALWAYS, NEVER, Contraction, extended, force
from allstable.poset.dag import Dag, from_rows, reduction
from allstable.poset.diagram import Diagram
from allstable.support.arrays import NOBODY, Array, Mask, distinct, filled, offsets, owners, spans
from allstable.support.text import plural

_QUICK_REDUCTION = 10**10  # nodes × edges; at worst a fraction of a second


class StablePairs(NamedTuple):
    """The stable pairs by rising entry. A matching holds one if it has its maker, not its breaker.

    The maker of a bottom pair is ALWAYS, and the breaker of a top pair is NEVER.
    """

    entries: Array
    maker: Array
    breaker: Array

    def find(self, entries: Array) -> Array:
        """The index of each of these entries, or NOBODY where it is no stable pair."""
        index = np.searchsorted(self.entries, entries)
        found = index < len(self.entries)
        found[found] = self.entries[index[found]] == entries[found]
        return np.where(found, index, NOBODY)


def kind_of_matching(stability: str) -> str:
    return "super-stable matching" if stability == "super" else "stable matching"


class Held:
    """The words for what a lattice holds. With minimums it may not be every stable matching."""

    def __init__(self, profile: Profile, stability: str = "weak") -> None:
        self._kind, self.is_all = kind_of_matching(stability), not profile.has_minimums
        found = "" if self.is_all else " found"
        self.one, self.many = f"{self._kind}{found}", f"{self._kind}s{found}"
        others = "With minimums, other stable matchings may exist, even with the same closures."
        self.caveat = [] if self.is_all else [others]

    def there_are(self, number: int) -> str:
        counted = f"one {self._kind}" if number == 1 else plural(number, self._kind)
        if not self.is_all:
            return f"{counted.capitalize()} {'was' if number == 1 else 'were'} found"
        return f"There {'is exactly' if number == 1 else 'are'} {counted}"


@dataclass(frozen=True, eq=False)
class Graph:
    profile: Profile
    bottom: Array
    rotations: Rotations
    stability: str = "weak"  # or "super"

    @classmethod
    def of(cls, profile: Profile) -> "Graph":
        profile.check_minimums()
        tables = profile.tables
        if (quotas := profile.quotas(tables.right_capacity)) is None:
            bottom, rotations = walk(tables)
            return cls(profile, profile.with_fixed(bottom), rotations)
        bottom, rotations = walk_within(quotas, tables.left_capacity)
        graph = cls(profile, profile.with_fixed(bottom), rotations)
        return (
            graph._keeping(profile.rules.minimum)
            if profile.rules and profile.has_minimums
            else graph
        )

    def _keeping(self, minimum: Array) -> "Graph":
        """Without the rotations that take from a project which could fall under its minimum."""
        rotation, size = owners(self.rotations.move_start).astype(np.int64), len(minimum)
        held, broken, made = (
            self.profile.agents_of(entries)[1]
            for entries in (self.bottom, self.rotations.broken, self.rotations.made)
        )
        keys, of = np.unique(
            np.tile(rotation, 2) * size + np.append(broken, made), return_inverse=True
        )
        loss = np.maximum(np.bincount(of, np.repeat([1, -1], len(made))), 0)
        least = np.bincount(held, minlength=size) - np.bincount(keys % size, loss, size)
        risky = keys[(loss > 0) & ((least < minimum) & (minimum > 0))[keys % size]] // size
        safe = force(self.lean, risky[:0], risky) if len(risky) else None
        return self.contracted(safe) if safe else self

    @property
    def size(self) -> int:
        return len(self.rotations.move_start) - 1

    @cached_property
    def dag(self) -> Dag:
        return from_rows(self.rotations.edge_start, self.rotations.before)

    @cached_property
    def reduced(self) -> Dag:
        return reduction(self.dag)

    @property
    def lean(self) -> Dag:
        """The same closed sets, with the fewest edges where those are quick to find."""
        return self.reduced if self.size * len(self.dag.before) < _QUICK_REDUCTION else self.dag

    @cached_property
    def diagram(self) -> Diagram:
        return Diagram(self.lean)

    @cached_property
    def typed_edges(self) -> Array:
        """Rows of (before, after, type), sorted."""
        found = self.rotations
        rows = np.column_stack([found.before, owners(found.edge_start), found.edge_type])
        return rows[np.lexsort(rows.T[::-1])]

    def edge_types(self, reduced: bool) -> dict[tuple[int, int], tuple[int, ...]]:
        """The one or two types of each (before, after): of all the edges, or of the reduction."""
        dag = self.reduced if reduced else self.dag
        types: dict[tuple[int, int], tuple[int, ...]] = dict.fromkeys(
            sorted(zip(dag.before.tolist(), dag.after.tolist(), strict=True)), ()
        )
        for before, after, edge_type in self.typed_edges.tolist():
            if (before, after) in types:
                types[before, after] += (edge_type,)
        return types

    @cached_property
    def pairs(self) -> StablePairs:
        mover = owners(self.rotations.move_start)
        entries = np.concatenate([self.bottom, self.rotations.made])
        order = np.argsort(entries)
        maker = np.concatenate([filled(len(self.bottom), ALWAYS), mover])
        pairs = StablePairs(entries[order], maker[order], filled(len(entries), NEVER))
        pairs.breaker[np.searchsorted(pairs.entries, self.rotations.broken)] = mover
        return pairs

    @cached_property
    def members(self) -> tuple[Members, Members]:
        """The left and right halves of the stable pairs."""
        return self.profile.members(self.pairs.entries)

    def moves(self, rotation: int) -> tuple[Array, Array]:
        """The entries that a rotation breaks, and those it makes."""
        span = slice(*self.rotations.move_start[rotation : rotation + 2])
        return self.rotations.broken[span], self.rotations.made[span]

    def movers(self) -> tuple[Array, Array]:
        """The left and the right agents whose partners differ between stable matchings."""
        moves = np.append(self.rotations.made, self.rotations.broken)
        left, right = agents_of(self.profile.tables, moves)
        return distinct(left), distinct(right)

    def holds(self, closed: Mask) -> Mask:
        """Which stable pairs the matching of a closed set holds."""
        applied = extended(closed)
        return applied[self.pairs.maker] & ~applied[self.pairs.breaker]

    def matching(self, closed: Mask) -> Array:
        return self.pairs.entries[self.holds(closed)]

    def closed_set(self, entries: Array) -> Mask | None:
        """The rotations of a valid matching, or `None` if it is not in the lattice."""
        if len(entries) != len(self.bottom):
            return None
        # A rotation is applied exactly if its first mover has come as far as the pair it makes.
        made = self.rotations.made[self.rotations.move_start[:-1]]
        movers, _ = agents_of(self.profile.tables, made)
        next_list = self.profile.tables.left.start[movers + 1]
        closed = np.searchsorted(entries, made) < np.searchsorted(entries, next_list)
        is_closed = closed[self.rotations.before[closed[owners(self.rotations.edge_start)]]].all()
        return closed if is_closed and np.array_equal(self.matching(closed), entries) else None

    def changes(self, weights: Array) -> Array:
        """What each rotation adds to a sum of weights, given for the stable pairs."""
        change = np.zeros(self.size + 2, weights.dtype)
        np.add.at(change, self.pairs.maker, weights)
        np.subtract.at(change, self.pairs.breaker, weights)
        return change[:-2]

    def contracted(self, contraction: Contraction) -> "Graph":
        """The graph of the matchings that a contraction leaves."""
        image, size = contraction.image, contraction.dag.size
        maker, breaker = image[self.pairs.maker], image[self.pairs.breaker]
        made, broken = (
            self._by_rotation(rotation, (rotation >= 0) & (maker != breaker))
            for rotation in (maker, breaker)
        )
        move_start = offsets(np.bincount(maker[(maker >= 0) & (maker != breaker)], minlength=size))
        # A rotation that was not merged keeps its cycle order.
        old = np.flatnonzero(image[:-2] >= 0)
        old = old[np.bincount(image[old], minlength=size)[image[old]] == 1]
        lengths = np.diff(self.rotations.move_start)[old]
        source = spans(self.rotations.move_start[old], lengths)
        target = spans(move_start[image[old]], lengths)
        made[target], broken[target] = self.rotations.made[source], self.rotations.broken[source]

        before, after = image[self.rotations.before], image[owners(self.rotations.edge_start)]
        kept = (before >= 0) & (after >= 0) & (before != after)
        edges = distinct((after << 33 | before << 2 | self.rotations.edge_type)[kept])
        # An edge that the contraction added keeps a pair from blocking, as one of type 2 does.
        added = contraction.dag.after.astype(np.int64) << 31 | contraction.dag.before
        edges = distinct(np.append(edges, added[~np.isin(added, edges >> 2)] << 2 | 2))
        rotations = Rotations(
            move_start, broken, made, offsets(np.bincount(edges >> 33, minlength=size)),
            (edges >> 2 & 0x7FFFFFFF).astype(np.int32), (edges & 3).astype(np.int8),
        )  # fmt: skip
        return Graph(self.profile, self.matching(contraction.lowest()), rotations, self.stability)

    def _by_rotation(self, rotation: Array, kept: Mask) -> Array:
        entries: Array = self.pairs.entries[kept][np.argsort(rotation[kept], kind="stable")]
        return entries
