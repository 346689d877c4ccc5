"""Roommates: one group whose members list each other."""

import random
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, Self

import numpy as np

from allstable.core.lists import lists_itself
from allstable.core.tables import entries_of
from allstable.errors import InputError, NoStableMatching, TimeLimitExceeded
from allstable.given import arguments
from allstable.given.arguments import Preferences, Rows, whole_number
from allstable.given.side import Name, Pair, Side
from allstable.model.graph import Graph
from allstable.model.profile import Profile
from allstable.model.tie_breaking import TieBreaking
from allstable.poset.sampling import by_index
from allstable.roommates.doubled import Doubled
from allstable.roommates.nearest import Nearest
from allstable.roommates.pairing import Pairing, blocking_in, cycle_in_words, pairing_of
from allstable.rules.instance import Instance
from allstable.support.arrays import NOBODY, Array, Mask
from allstable.support.clock import Clock
from allstable.support.text import plural, printable, quote, suggestion
from allstable.ties.breaking import break_ties
from allstable.ties.lottery import Seed
from allstable.ties.tie_rule import TieRule, checked_seed

OBJECTIVES = ("egalitarian", "min-regret")
_RULES = ("lottery", "order")


class Roommates:
    """One group whose members list each other, and its stable pairings. There may be none.

    Iterating gives each stable `Pairing` once, lazily; the first takes time linear in the lists.
    With ties, all that is said of the stable pairings holds for one tie-breaking.

    Parameters
    ----------
    preferences : mapping, pandas.Series or 2-D array
        From each member to a list of others, best first, in which a `list` is a tie. Two can be
        paired only if each lists the other. In an array the members are 0, 1, …, and short rows are
        padded with -1.
    ties : str
        "lottery", or "order" for the order listed.
    seed : int or str, optional
        Of the lottery, which is that of a market's left side. Without one it is 0, with a warning.

    Raises
    ------
    InputError
        If a list is not valid, or holds its own member.

    References
    ----------
    Irving, *An Efficient Algorithm for the "Stable Roommates" Problem* (1985), first solved it. The
    odd cycles are those of Tan's stable partitions (1991).

    Examples
    --------
    >>> group = Roommates({"a": ["b", "c"], "b": ["c", "a"], "c": ["a", "b"]})
    >>> group.count(), group.odd_cycles
    (0, (('a', 'b', 'c'),))
    >>> len(group.fewest_blocking().blocking_pairs)
    1
    """

    notes: tuple[str, ...] = ()
    """How the file was read, for a group from `allstable.read_roommates`."""
    _origin: Any = None  # what a reader keeps of its file

    def __init__(
        self, preferences: "Preferences | Rows", *, ties: str = "lottery", seed: Seed | None = None
    ) -> None:
        self._profile = _profile_of(arguments.one_group(preferences), ties, seed)

    @classmethod
    def _of(cls, side: Side, ties: str, seed: Seed | None) -> Self:
        group = cls.__new__(cls)
        group._profile = _profile_of(side, ties, seed)
        return group

    @cached_property
    def members(self) -> tuple[Name, ...]:
        """Their names, in the order given."""
        return tuple(self._profile.left.agents.names)

    @property
    def tie_breaking(self) -> TieBreaking | None:
        """How ties were broken, or `None` if there are none."""
        return self._profile.tie_breaking

    def preferences(self) -> dict[Name, list[Name]]:
        """The lists as they were given, with a list for each tie."""
        return self._profile.left.preferences(self._profile.left.agents)

    @cached_property
    def odd_cycles(self) -> tuple[tuple[Name, ...], ...]:
        """The cycles that prevent a stable pairing: empty exactly if there is one.

        Each has an odd number of members, at least three. Each prefers the next to the one before.
        """
        agents = self._profile.left.agents
        return tuple(tuple(agents.named(np.array(each))) for each in self._doubled.odd_cycles)

    def __iter__(self) -> Iterator[Pairing]:
        return iter(()) if self.odd_cycles else map(self._pairing, self._doubled.halves)

    def count(self, time_limit: float | None = None) -> int:
        """The exact number of stable pairings, found without listing them.

        Parameters
        ----------
        time_limit : float, optional
            In seconds. Counting is exponential at worst.

        Returns
        -------
        int

        Raises
        ------
        TimeLimitExceeded
        """
        clock = Clock(time_limit)
        return 0 if self.odd_cycles else printable(self._doubled.halves.diagram.count(clock))

    def sample(self, k: int, seed: Seed = 0, time_limit: float | None = None) -> list[Pairing]:
        """Draw stable pairings independently and exactly uniformly, with replacement.

        Parameters
        ----------
        k : int
            How many.
        seed : int or str
            Of the draws.
        time_limit : float, optional
            In seconds. This is as hard as counting.

        Returns
        -------
        list of Pairing

        Raises
        ------
        NoStableMatching, TimeLimitExceeded
        """
        wanted, chance = (
            whole_number(k, "The number of draws"),
            random.Random(str(checked_seed(seed))),
        )
        halves = self._solvable().halves
        drawn = islice(by_index(halves.diagram, chance, Clock(time_limit)), wanted)
        return [self._pairing(halves.whole(each)) for each in drawn]

    def best(self, objective: str, time_limit: float | None = None) -> Pairing:
        """The stable pairing that is optimal for an objective.

        Parameters
        ----------
        objective : str
            "egalitarian", the least sum of members' ranks; or "min-regret", the least worst rank.
        time_limit : float, optional
            In seconds, for "egalitarian", which is NP-hard.

        Returns
        -------
        Pairing

        Raises
        ------
        NoStableMatching
            If there is no stable pairing.
        TimeLimitExceeded
            Its `best` is a stable pairing that is not proved optimal.

        Examples
        --------
        >>> Roommates([[1, 2], [2, 0], [1, 0]]).best("min-regret").pairs
        ((1, 2),)
        """
        check_objective(objective)
        clock, doubled = Clock(time_limit), self._solvable()
        if objective == "min-regret":
            return self._pairing(doubled.least_regret())
        weights = doubled.graph.changes(doubled.graph.members[0].ranks)
        try:
            return self._pairing(doubled.halves.lightest(weights, clock))
        except TimeLimitExceeded as error:
            best = self._pairing(error.best)
            gap = None if error.lower is None or error.upper is None else error.upper - error.lower
            lower = None if gap is None else best.cost - gap
            raise TimeLimitExceeded(str(error), lower, best.cost, best) from None

    def fewest_blocking(self, time_limit: float | None = None) -> Pairing:
        """A pairing with the fewest blocking pairs, on the lists as given.

        With ties it may have none, even where this tie-breaking has odd cycles. If there are such
        cycles and at most 1,000 choices in all, a short search looks among the equally near for one
        with more pairs, and then a lower sum of ranks.

        Parameters
        ----------
        time_limit : float, optional
            In seconds. This is NP-hard.

        Returns
        -------
        Pairing

        Raises
        ------
        TimeLimitExceeded
            Its `best` is the best pairing found, with bounds on the fewest in `lower` and `upper`.
        """
        nearest = Nearest(self._doubled, Clock(time_limit))
        try:
            nearest.prove()
        except TimeLimitExceeded as error:
            error.lower, error.upper = nearest.lower, nearest.upper
            error.best = pairing_of(self._profile, nearest.best, is_stable=False)
            raise
        return pairing_of(self._profile, nearest.best, is_stable=False)

    def pairing(self, pairs: Iterable[Pair]) -> Pairing:
        """Any pairs as a `Pairing`, with their ranks and the pairs who block them.

        Parameters
        ----------
        pairs : iterable of (name, name), or mapping
            A pair may stand either way round, or both.

        Returns
        -------
        Pairing

        Raises
        ------
        InputError
            If someone has two partners, or two who are paired do not list each other.
        """
        return pairing_of(self._profile, _entries_of(self._profile, pairs), is_stable=False)

    def blocking_pairs(self, pairs: Iterable[Pair], stability: str = "weak") -> list[Pair]:
        """The pairs who would both rather be together, on the lists as given.

        Parameters
        ----------
        pairs : Pairing, or what `pairing` takes
        stability : "weak", "strong" or "super"
            As in `Market.blocking_pairs`.

        Returns
        -------
        list of (name, name)

        Raises
        ------
        InputError
            If `pairs` is not a valid pairing.
        """
        return list(blocking_in(self._profile, _entries_of(self._profile, pairs), stability))

    def is_stable(self, pairs: Iterable[Pair], stability: str = "weak") -> bool:
        """Whether no pair blocks a pairing.

        Parameters
        ----------
        pairs, stability
            As in `blocking_pairs`.

        Returns
        -------
        bool
        """
        return not self.blocking_pairs(pairs, stability)

    @cached_property
    def _doubled(self) -> Doubled:
        return Doubled(Graph.of(self._profile))

    def _solvable(self) -> Doubled:
        if self.odd_cycles:
            when = f" once ties are broken {self.tie_breaking}" if self.tie_breaking else ""
            raise NoStableMatching(
                f"There is no stable pairing{when}. {next(cycles_in_words(self))}"
                " fewest_blocking() gives the nearest."
            )
        return self._doubled

    def _pairing(self, half: Mask) -> Pairing:
        return pairing_of(self._profile, self._doubled.graph.matching(half))

    def __repr__(self) -> str:
        ties = f", ties broken {self.tie_breaking}" if self.tie_breaking else ""
        return f"<Roommates: {plural(len(self.members), 'member')}{ties}>"


def cycles_in_words(group: Roommates) -> Iterator[str]:
    return (cycle_in_words(group._profile, cycle) for cycle in group._doubled.odd_cycles)


def check_objective(objective: str) -> None:
    if objective not in OBJECTIVES:
        raise InputError(
            f"One group has no objective {quote(objective)}.{suggestion(objective, OBJECTIVES)}"
            f" Use {' or '.join(OBJECTIVES)}."
        )


def _profile_of(side: Side, ties: str, seed: Seed | None) -> Profile:
    if ties not in _RULES:
        raise InputError(f"One group has no tie rule {quote(ties)}. Use {' or '.join(_RULES)}.")
    if (member := lists_itself(side.lists)) != NOBODY:
        raise InputError(
            f"The list of {side.agents.describe(member)} holds that member. Take it off: nobody can"
            " be their own partner."
        )
    return break_ties(Instance(side, side), TieRule(ties, seed))


def _entries_of(profile: Profile, pairs: Iterable[Pair]) -> Array:
    """Rising, and both ways round."""
    if isinstance(pairs, Mapping):  # in which someone alone may have None
        pairs = [(member, partner) for member, partner in pairs.items() if partner is not None]
    one, other = profile.indices(pairs, "Not a valid pairing")
    one, other = np.unique([np.append(one, other), np.append(other, one)], axis=1)
    entries, agents = entries_of(profile.tables, one, other), profile.left.agents
    faults = [
        f"{agents.describe(one[at])} cannot be their own partner"
        if one[at] == other[at]
        else profile.why_unacceptable(one[at], other[at])
        for at in np.flatnonzero((entries == NOBODY) & (one <= other))[:9]
    ]
    several = np.flatnonzero(np.bincount(one) > 1)[:9].tolist()
    faults += [f"{agents.describe(member)} has more than one partner" for member in several]
    if faults:
        raise InputError(f"Not a valid pairing: {'; '.join(faults)}. Correct the pairs.")
    return np.sort(entries)
