"""All the closed sets as one diagram of splits: their number, their marginals, and the k-th.

Counting is #P-hard, but the graphs that markets give fall apart quickly when split, and the same
parts recur. Each part is solved once.
"""

import math
import threading

import numpy as np

from allstable.errors import TimeLimitExceeded
from allstable.poset.dag import Dag
from allstable.poset.split import Division, Splitter, nodes_of
from allstable.support.arrays import NOBODY, Array, Mask, filled
from allstable.support.clock import Clock
from allstable.support.interrupts import POLL_SECONDS

MEMORY_LIMIT = 1 << 30
QUICK = 32 << 20  # about a second of work: what other methods allow the diagram before they start
_BYTES_PER_SPLIT = 700  # of Python's own objects


class Diagram:
    """Built on demand; work that is cut short is taken up again by the next call.

    With `dual`, it counts and draws just the sets that hold one node of each dual pair.
    """

    def __init__(self, dag: Dag, dual: Array | None = None) -> None:
        self.dag, self.dual = dag, filled(dag.size, NOBODY) if dual is None else dual
        self.splitter = Splitter(dag, self.dual)
        self.root = self.splitter.whole()
        self.splits: dict[bytes, tuple[Division, Division]] = {}
        self.counts: dict[bytes, int] = {}  # a part comes after the parts that it splits into
        self.work = 0  # the bytes held, which measure the effort too, the same on every machine
        self._pending = sorted(self.root.parts, key=len, reverse=True)
        self._building = threading.Lock()

    def __reduce__(self) -> tuple[type["Diagram"], tuple[Dag, Array]]:
        """A copy starts afresh: a lock cannot be copied, and the splits may be very many."""
        return Diagram, (self.dag, self.dual)

    def build(self, clock: Clock, budget: float = math.inf) -> bool:
        """Build within the budget of work, and return whether the diagram is complete."""
        self.solve(self._pending, clock, budget)
        return self.work <= budget

    def solve(self, pending: list[bytes], clock: Clock, budget: float = math.inf) -> None:
        """Count these parts, taking each off the list once it is done."""
        while not self._building.acquire(timeout=POLL_SECONDS):
            clock.check()
        try:
            while pending and self.work <= budget:
                part = pending[-1]
                if part not in self.splits:
                    self._split(part, clock)
                without, within = self.splits[part]
                if unsolved := [p for p in without.parts + within.parts if p not in self.counts]:
                    pending += unsolved
                else:
                    self.counts[part] = self.ways(without) + self.ways(within)
                    pending.pop()
        finally:
            self._building.release()

    def _split(self, part: bytes, clock: Clock) -> None:
        clock.check()
        if self.work > MEMORY_LIMIT:
            raise TimeLimitExceeded(
                f"The memory limit of {MEMORY_LIMIT >> 20:,} MB ran out.", out_of_memory=True
            )
        self.splits[part] = self.splitter.split(part)
        self.work += 2 * len(part) + _BYTES_PER_SPLIT

    def ways(self, division: Division) -> int:
        """The number of closed sets in a division whose parts are solved."""
        return math.prod([self.counts[part] for part in division.parts]) << len(division.loose) // 4

    def count(self, clock: Clock) -> int:
        self.build(clock)
        return self.ways(self.root)

    def marginals(self, clock: Clock) -> Array:
        """How many closed sets hold each node, as Python integers."""
        total = self.count(clock)
        holding = np.zeros(self.dag.size, object)
        passing = dict.fromkeys(self.counts, 0)  # the closed sets that pass through each part

        def credit(division: Division, sets: int) -> None:
            if division.inside:
                holding[nodes_of(division.inside)] += sets
            if division.loose:
                holding[nodes_of(division.loose)] += sets >> 1
            for part in division.parts:
                passing[part] += sets

        credit(self.root, total)
        for part in reversed(self.counts):
            clock.check()
            without, within = self.splits[part]
            sets_without = passing[part] // self.counts[part] * self.ways(without)
            credit(without, sets_without)
            credit(within, passing[part] - sets_without)
        return holding

    def closed_set(self, index: int) -> Mask:
        """A different closed set for each index below the count. The diagram must be built."""
        inside, loose, coins, implied = [], [], [], []
        pending = [(self.root, index)]
        while pending:
            division, index = pending.pop()
            for part in division.parts:
                index, inner = divmod(index, self.counts[part])
                without, within = self.splits[part]
                lacking = self.ways(without)
                pending.append((without, inner) if inner < lacking else (within, inner - lacking))
            inside.append(division.inside)
            implied.append(division.implied)
            if division.loose:
                loose.append(division.loose)
                coins.append(f"{index:0{len(division.loose) // 4}b}")
        closed = np.zeros(self.dag.size, bool)
        closed[nodes_of(b"".join(inside))] = True
        closed[nodes_of(b"".join(loose))] = np.frombuffer("".join(coins).encode(), "S1") == b"1"
        mirrors = nodes_of(b"".join(implied))
        closed[mirrors] = ~closed[self.dual[mirrors]]
        return closed
