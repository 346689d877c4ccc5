"""Whether an agent would accept another: the one statement that checks and explanations share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from allstable.given.side import Side
from allstable.support.arrays import Array, Mask, maxima, owners


@dataclass(frozen=True, eq=False)
class Members:
    """One side's half of some pairs: who, and how each ranks the other half.

    `ranks` are from the lists as given, and `positions` from the lists with ties broken. A
    partner who is not listed has the rank 0.
    """

    side: Side
    agents: Array
    ranks: Array
    positions: Array
    is_fixed: Mask | None = None  # `None` if all the pairs are from the tables

    def of(self, agent: int) -> Array:
        """The indices of one agent's pairs, best first."""
        order, agents = self.by_agent
        return order[slice(*np.searchsorted(agents, [agent, agent + 1]))]

    @cached_property
    def by_agent(self) -> tuple[Array, Array]:
        """The pairs in the order of their agents, each one's best first; and those agents."""
        order = np.lexsort((self.positions, self.agents))
        return order, self.agents[order]

    @cached_property
    def numbers(self) -> Array:
        """Which choice each partner is, as its owner counted."""
        return self.side.numbers_of(self.agents, self.ranks)

    @cached_property
    def stakes(self) -> Array:
        """The rank that a newcomer must beat to take each pair's place."""
        if self.is_fixed is None:
            return self.ranks
        last = np.diff(self.side.lists.start)[self.agents] + 1
        return np.where(self.is_fixed, 0, np.where(self.ranks == 0, last, self.ranks))

    @property
    def only_ranks(self) -> Array:
        """For agents of one place, the rank of each one's partner. To have none ranks last."""
        ranks = np.full(len(self.side.agents), np.iinfo(np.int32).max)
        ranks[self.agents] = self.ranks
        return ranks

    @cached_property
    def held(self) -> Array:
        """How many partners each agent has."""
        return np.bincount(self.agents, minlength=len(self.side.agents))

    @cached_property
    def cutoff(self) -> Array:
        """In a matching, an agent would accept just those whom it ranks strictly better than this.

        It is the rank of a full agent's worst partner, 0 for an agent with no places but fixed
        ones, and past the end of the list for one with a free place.
        """
        worst = maxima(self.agents, self.stakes, len(self.side.agents))
        return np.where(self.held < self.side.capacity, np.diff(self.side.lists.start) + 1, worst)

    @cached_property
    def wanted(self) -> Array:
        """How many choices at the head of each agent's list rank better than its cut-off."""
        wanted: Array = np.maximum(self.cutoff - 1, 0)
        return wanted

    @cached_property
    def tolerated(self) -> Array:
        """The same with the tie at the cut-off: those whom it ranks at least as high."""
        owner = owners(self.side.lists.start)
        ranks = self.side.tie_starts() - self.side.lists.start[owner] + 1
        return np.bincount(owner[ranks <= self.cutoff[owner]], minlength=len(self.side.agents))
