"""Matchings and rotations. Both keep integers, and attach names when asked."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from allstable.errors import InputError
from allstable.given.side import Name, Pair, SideName
from allstable.model.acceptance import Members
from allstable.model.profile import Profile
from allstable.support.arrays import Array
from allstable.support.notebook import SHOWN, html_table
from allstable.support.text import plural

if TYPE_CHECKING:
    import pandas


class _Frozen:
    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)


class Matching(_Frozen):
    """An immutable set of (left, right) pairs, equal to any other with the same pairs.

    `a <= b` is the lattice's order: every left agent likes `a` at least as well as `b`.

    Examples
    --------
    >>> from allstable import Market
    >>> lattice = Market.from_arrays([[0, 1], [1, 0]], [[1, 0], [0, 1]]).lattice()
    >>> list(lattice.bottom), lattice.bottom <= lattice.top
    ([(0, 0), (1, 1)], True)
    """

    _profile: Profile
    _entries: Array

    def __init__(self, profile: Profile, entries: Array) -> None:
        vars(self).update(_profile=profile, _entries=entries)

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """The pairs, in the market's order of left agents, and for each the better partner first.

        Examples
        --------
        >>> from allstable import Market
        >>> m = Market({"a": ["x"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": []}).lattice().top
        >>> m.pairs
        (('b', 'x'),)
        """
        return self._profile.pairs(self._in_order)

    @property
    def left_cost(self) -> int:
        """The sum of the ranks that left agents give their partners.

        Examples
        --------
        >>> from allstable import Market
        >>> m = Market({"a": ["x"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": []}).lattice().top
        >>> m.left_cost
        2
        """
        return int(self._members[0].ranks.sum())

    @property
    def right_cost(self) -> int:
        """The sum of the ranks that right agents give their partners.

        Examples
        --------
        >>> from allstable import Market
        >>> m = Market({"a": ["x"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": []}).lattice().top
        >>> m.right_cost
        1
        """
        return int(self._members[1].ranks.sum())

    @property
    def regret(self) -> int:
        """The worst rank on either side, or 0 if there are no pairs.

        Examples
        --------
        >>> from allstable import Market
        >>> m = Market({"a": ["x"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": []}).lattice().top
        >>> m.regret
        2
        """
        return max(int(members.ranks.max(initial=0)) for members in self._members)

    def partners(self, agent: Name, side: SideName = "left") -> tuple[Name, ...]:
        """One agent's partners.

        Parameters
        ----------
        agent : name
        side : "left" or "right"

        Returns
        -------
        tuple of names
            Best first.

        Raises
        ------
        InputError
            If that side has no such agent.

        Examples
        --------
        >>> from allstable import Market
        >>> m = Market({"a": ["x"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": []}).lattice().top
        >>> m.partners("x", "right")
        ('b',)
        """
        return partners_among(self._profile, self._members, agent, side)

    def ranks(self, side: SideName = "left") -> tuple[int, ...]:
        """The rank that one side gives each of the `pairs`. Rank 1 is a first choice.

        A fixed or filled pair has 0 from a side that did not list it.

        Parameters
        ----------
        side : "left" or "right"

        Returns
        -------
        tuple of int

        Examples
        --------
        >>> from allstable import Market
        >>> Market({"a": ["x"]}, {"x": ["a"]}).lattice().bottom.ranks("right")
        (1,)
        """
        self._profile.sides(side)
        return tuple(self._members[side == "right"].ranks.tolist())

    def indices(self) -> tuple[Array, Array]:
        """The `pairs` as two arrays: where each agent stands in `left_agents` and `right_agents`.

        Returns
        -------
        (numpy.ndarray, numpy.ndarray)

        Examples
        --------
        >>> from allstable import Market
        >>> market = Market({"a": ["y"], "b": ["x"]}, {"x": ["b"], "y": ["a"]})
        >>> market.deferred_acceptance().indices()
        (array([0, 1]), array([1, 0]))
        """
        left, right = self._members
        return left.agents.astype(np.int64), right.agents.astype(np.int64)

    def unmatched(self, side: SideName = "left") -> tuple[Name, ...]:
        """The agents of a side who have no partner.

        Parameters
        ----------
        side : "left" or "right"

        Returns
        -------
        tuple of names

        Examples
        --------
        >>> from allstable import Market
        >>> m = Market({"a": ["x"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": []}).lattice().top
        >>> m.unmatched()
        ('a',)
        """
        agents = self._profile.sides(side)[0].agents
        return tuple(agents.named(np.flatnonzero(self._held(side) == 0)))

    def to_frame(self) -> "pandas.DataFrame":
        """The pairs as a data frame. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            With the columns left, right, left_rank and right_rank.

        Examples
        --------
        >>> from allstable import Market
        >>> m = Market({"a": ["x"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": []}).lattice().top
        >>> m.to_frame().values.tolist()
        [['b', 'x', 2, 1]]
        """
        import pandas

        return pandas.DataFrame(self._rows(), columns=_COLUMNS)

    @cached_property
    def _members(self) -> tuple[Members, Members]:
        return self._profile.members(self._in_order)

    @cached_property
    def _in_order(self) -> Array:
        return self._profile.in_order(self._entries)

    def _held(self, side: SideName) -> Array:
        """How many partners each agent has."""
        return self._members[side == "right"].held

    def _rows(self, most: int | None = None) -> list[tuple[Name, Name, int, int]]:
        pairs = self._profile.pairs(self._in_order[:most])
        ranks = (members.ranks[:most].tolist() for members in self._members)
        return [(*pair, a, b) for pair, a, b in zip(pairs, *ranks, strict=True)]

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.pairs)

    def __len__(self) -> int:
        return len(self._entries)

    def __hash__(self) -> int:
        return hash(frozenset(self.pairs))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matching):
            return NotImplemented
        if other._profile is self._profile:
            return np.array_equal(self._entries, other._entries)
        return frozenset(self.pairs) == frozenset(other.pairs)

    def __le__(self, other: "Matching") -> bool:
        if not isinstance(other, Matching):
            return NotImplemented
        theirs = entries_in(self._profile, other)
        own, its = (self._profile.agents_of(each)[0] for each in (self._entries, theirs))
        if not np.array_equal(own, its):
            raise InputError(
                "These matchings place different agents, so they are not of one lattice."
                " Compare matchings of one market and one tie-breaking."
            )
        return bool((self._entries <= theirs).all())

    def __lt__(self, other: "Matching") -> bool:
        return self <= other and self != other

    def __repr__(self) -> str:
        return f"Matching({_abridged(self._profile, self._in_order)})"

    def _repr_html_(self) -> str:
        caption = f"Matching of {plural(len(self), 'pair')}: {costs_in_words(self)}"
        return html_table(caption, _COLUMNS, self._rows(SHOWN), len(self))


class Rotation(_Frozen):
    """A step up the lattice: the left agent of `pairs[i]` moves to make `new_pairs[i]`.

    The pairs are in cycle order, each left agent taking the next one's partner. In a restricted
    lattice, a step that merges several rotations lists its net change by left agent.

    Examples
    --------
    >>> from allstable import Market
    >>> [rotation] = Market.from_arrays([[0, 1], [1, 0]], [[1, 0], [0, 1]]).lattice().rotations
    >>> sorted(rotation.pairs), sorted(rotation.new_pairs)
    ([(0, 0), (1, 1)], [(0, 1), (1, 0)])
    """

    _profile: Profile
    _broken: Array
    _made: Array

    def __init__(self, profile: Profile, broken: Array, made: Array) -> None:
        vars(self).update(_profile=profile, _broken=broken, _made=made)

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """The pairs that it breaks.

        Examples
        --------
        >>> from allstable import Market
        >>> [rotation] = Market.from_arrays([[0, 1], [1, 0]], [[1, 0], [0, 1]]).lattice().rotations
        >>> sorted(rotation.pairs)
        [(0, 0), (1, 1)]
        """
        return self._profile.pairs(self._broken)

    @cached_property
    def new_pairs(self) -> tuple[Pair, ...]:
        """The pairs that it makes.

        Examples
        --------
        >>> from allstable import Market
        >>> [rotation] = Market.from_arrays([[0, 1], [1, 0]], [[1, 0], [0, 1]]).lattice().rotations
        >>> sorted(rotation.new_pairs)
        [(0, 1), (1, 0)]
        """
        return self._profile.pairs(self._made)

    def __hash__(self) -> int:
        return hash((frozenset(self.pairs), frozenset(self.new_pairs)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rotation):
            return NotImplemented
        return set(self.pairs) == set(other.pairs) and set(self.new_pairs) == set(other.new_pairs)

    def __repr__(self) -> str:
        return f"Rotation({_abridged(self._profile, self._broken)})"


_COLUMNS = ["left", "right", "left_rank", "right_rank"]


def costs_in_words(matching: Matching) -> str:
    left, right = matching._profile.left.agents.label, matching._profile.right.agents.label
    return (
        f"{left} cost {matching.left_cost}, {right} cost {matching.right_cost}, worst rank"
        f" {matching.regret}"
    )


def entries_in(profile: Profile, pairs: Iterable[Pair]) -> Array:
    """The entries of a `Matching`, of this market or another, or of any valid pairs."""
    if isinstance(pairs, Matching) and pairs._profile is profile:
        return pairs._entries
    return profile.valid_matching(pairs)


def partners_among(
    profile: Profile, members: tuple[Members, Members], agent: Name, side: SideName
) -> tuple[Name, ...]:
    """Those whom these pairs join to an agent, best first once ties are broken."""
    own, other = profile.sides(side)
    mine, theirs = members if side == "left" else members[::-1]
    return tuple(other.agents.named(theirs.agents[mine.of(own.agents.index(agent))]))


def _abridged(profile: Profile, entries: Array) -> str:
    shown = ", ".join(map(repr, profile.pairs(entries[:SHOWN])))
    return shown + (f", ... {len(entries) - SHOWN:,} more" if len(entries) > SHOWN else "")
