"""One pairing of a group, and the words for an odd cycle."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from allstable.given.side import Name, Pair
from allstable.model.profile import Profile
from allstable.support.arrays import Array
from allstable.support.text import plain, some

_MOST_TOLD = 9


@dataclass(frozen=True)
class Pairing:
    """Some pairs within one group. Iterating gives the pairs, and `len` counts them.

    Attributes
    ----------
    pairs : tuple of (name, name)
        In the group's order, with the earlier member of each first.
    unpaired : tuple of names
    ranks : tuple of (int, int)
        For each pair, the first member's rank for the second, and the second's for the first.
    blocking_pairs : tuple of (name, name)
        Those who would both rather be together. A stable pairing has none.

    Examples
    --------
    >>> from allstable import Roommates
    >>> [pairing] = Roommates({"a": ["c", "b"], "b": ["a"], "c": []})
    >>> pairing.pairs, pairing.unpaired, pairing.ranks
    ((('a', 'b'),), ('c',), ((2, 1),))
    """

    pairs: tuple[Pair, ...]
    unpaired: tuple[Name, ...]
    ranks: tuple[tuple[int, int], ...]
    blocking_pairs: tuple[Pair, ...]

    @property
    def cost(self) -> int:
        """The sum of the ranks that members give their partners."""
        return sum(map(sum, self.ranks))

    @property
    def regret(self) -> int:
        """The worst rank that a member gives their partner, or 0 if there are no pairs."""
        return max(map(max, self.ranks), default=0)

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.pairs)

    def __len__(self) -> int:
        return len(self.pairs)


def pairing_of(profile: Profile, entries: Array, is_stable: bool = True) -> Pairing:
    """From rising entries that hold each pair both ways round."""
    one, other = profile.members(entries)
    first = one.agents < other.agents
    return Pairing(
        profile.pairs(entries[first]),
        tuple(profile.left.agents.named(np.flatnonzero(one.held == 0))),
        tuple(zip(one.ranks[first].tolist(), other.ranks[first].tolist(), strict=True)),
        () if is_stable else blocking_in(profile, entries),
    )


def blocking_in(profile: Profile, entries: Array, stability: str = "weak") -> tuple[Pair, ...]:
    blocking = profile.blocking(entries, stability)
    one, other = profile.members(blocking)
    return profile.pairs(blocking[one.agents < other.agents])


def cycle_in_words(profile: Profile, cycle: list[int]) -> str:
    """What each member of an odd cycle would like, as their own list says it."""
    side = profile.left
    given = side.agents.named(np.array(cycle))
    names = [f"member {name}" if str(name).isdigit() else plain(name) for name in given]

    def wish(at: int) -> str:
        after = (at + 1) % len(cycle)
        listed, ranks = side.lists.of(cycle[at]), side.ranks_of(cycle[at])
        if ranks[listed == cycle[after]] == ranks[listed == cycle[at - 1]]:
            return f"{names[at]}'s tie is broken for {names[after]} over {names[at - 1]}"
        return f"{names[at]} prefers {names[after]} to {names[at - 1]}"

    wishes = map(wish, range(min(len(cycle), _MOST_TOLD)))
    is_long = len(names) > _MOST_TOLD
    who = some(names, _MOST_TOLD) if is_long else f"{some(names[:-1], _MOST_TOLD)} and {names[-1]}"
    who = who.replace("m", "M", 1) if str(given[0]).isdigit() else who
    return f"{who} go round in a circle: {'; '.join(wishes)}{'; and so on' * is_long}."


WHY_CYCLES_MATTER = (
    "Such a circle has an odd number of people, so they cannot all be paired with each other."
    " However the pairs are made, some two people would then rather be together than stay as they"
    " are. Two such people are called a blocking pair."
)
CYCLES_MAY_NOT_MATTER = (
    "Breaking the ties another way may give a stable pairing: the search stopped before it found"
    " one or ruled that out. Two people who would rather be together than stay as they are, on the"
    " lists as given, are called a blocking pair."
)
