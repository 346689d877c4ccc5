"""Both sides with their ties broken: all that a matching or a lattice needs of its market."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, cast

import numpy as np

from allstable.core.deferred import deferred_acceptance
from allstable.core.lists import Lists
from allstable.core.quotas import Quotas, build_quotas, deferred_within, pairs_held
from allstable.core.stability import wanted_by_both
from allstable.core.tables import Tables, agents_of, build_tables, entries_of, positions_of, strike
from allstable.errors import InputError, NoStableMatching
from allstable.given.scores import is_frame
from allstable.given.side import Pair, Side, SideName
from allstable.model.acceptance import Members
from allstable.model.extra import NO_EXTRA, Extra
from allstable.model.loads import Loads
from allstable.model.tie_breaking import TieBreaking
from allstable.rules.instance import Instance, Rules
from allstable.rules.limits import Limits
from allstable.rules.pairs import indices_in
from allstable.rules.season import Season
from allstable.support.arrays import NOBODY, Array, Mask, owners, run_starts
from allstable.support.text import plural, quote


@dataclass(frozen=True, eq=False)
class Profile:
    left: Side
    right: Side
    tables: Tables
    tie_breaking: TieBreaking | None
    undecided: tuple[Side, Side]  # the sides with only the ties that priorities left to the rule
    rules: Rules | None = None
    limits: Limits | None = None  # if there are rules
    # The tables lack the pairs that this rules out, and the places that its fixed pairs take.
    season: Season | None = None
    extra: Extra = NO_EXTRA
    # Minimums close an agent by leaving it no places in the tables.
    closed_with: Array | None = None  # the load that each had then, or -1
    shortfall: str | None = None  # why no matching meets the minimums
    found: tuple[Array, Array] | None = None  # the pairs for which a search broke the ties
    lottery_ranks: Array | None = None  # what each left agent had before `improve`
    drawn: Tables | None = None  # as the lottery left them, if a search has ordered the ties anew

    @classmethod
    def of(
        cls,
        instance: Instance,
        lists: tuple[Lists, Lists],
        record: TieBreaking | None,
        undecided: tuple[Side, Side],
    ) -> "Profile":
        """From the two sides' lists with their ties broken."""
        left, right, rules, season = instance
        extra = NO_EXTRA
        if season:
            extra = Extra.of((left, right), season.fixed.left, season.fixed.right, fixed=True)
        tables, limits = _open_tables(instance, *lists), instance.limits() if rules else None
        return cls(left, right, tables, record, undecided, rules, limits, season, extra)

    def tables_for(self, left: Lists, right: Lists) -> Tables:
        """Those of another way to break the ties."""
        return _open_tables(self.instance, left, right)

    def admitting(self, left: Array, right: Array) -> "Profile":
        """The same, but a matching may hold these pairs, whatever the lists say."""
        is_new = self.entries_of(left, right) == NOBODY
        if self.season:
            is_new &= ~self.season.rules_out(left, right)
        if not is_new.any():
            return self
        more = Extra.of((self.left, self.right), left[is_new], right[is_new], fixed=False)
        extra = self.extra.then(more)
        limits = self.instance.limits(extra.left, extra.right) if self.rules else None
        return replace(self, extra=extra, limits=limits)

    @property
    def instance(self) -> Instance:
        return Instance(self.left, self.right, self.rules, self.season)

    @property
    def has_minimums(self) -> bool:
        return bool(self.rules and self.rules.has_minimums)

    @property
    def closed(self) -> Array:
        self.check_minimums()
        minimum = self.rules.minimum if self.rules else 0
        places = self.tables.right_capacity + self.fixed_loads[: len(self.right.agents)]
        return np.flatnonzero((places == 0) & (minimum > 0))

    @property
    def first_extra(self) -> int:
        return len(self.tables.left.choices)

    @property
    def fixed(self) -> Array:
        """The entries that every matching holds."""
        return self.first_extra + np.flatnonzero(self.extra.is_fixed)

    def with_fixed(self, entries: Array) -> Array:
        return np.append(entries, self.fixed) if self.season else entries

    @cached_property
    def fixed_loads(self) -> Array:
        """How many fixed pairs each limit holds, or with no rules each right agent."""
        left, right = self.agents_of(self.fixed)
        if self.limits:
            return self.limits.loads(left, right)
        return np.bincount(right, minlength=len(self.right.agents))

    def room(self, right_capacity: Array) -> Array:
        """What the fixed pairs leave of each limit, with these places for the right agents."""
        assert self.limits
        further = (self.limits.capacity - self.fixed_loads)[len(right_capacity) :]
        return np.append(right_capacity, further)

    @property
    def still_needed(self) -> Array:
        """What the fixed pairs leave of each minimum."""
        assert self.rules
        return np.maximum(self.rules.minimum - self.fixed_loads[: len(self.right.agents)], 0)

    def agents_of(self, entries: Array) -> tuple[Array, Array]:
        """The left and the right agent of each pair."""
        if not len(self.extra.left):
            return agents_of(self.tables, entries)
        left, right = self._joined(entries, partial(agents_of, self.tables), self.extra[:2])
        return left, right

    def entries_of(self, left: Array, right: Array) -> Array:
        """The entry of each pair, or NOBODY where no matching may hold it."""
        entries = entries_of(self.tables, left, right)
        if len(self.extra.left):
            at = np.flatnonzero((entries == NOBODY) & np.isin(left, self.extra.left))
            found = self.extra.find(left[at], right[at])
            entries[at] = np.where(found == NOBODY, NOBODY, self.first_extra + found)
        return entries

    def _joined(
        self, entries: Array, of_tables: Callable[[Array], Iterable[Array]], extra: Iterable[Array]
    ) -> list[Array]:
        """Columns beside the entries, from those of the tables' pairs and of the extra ones."""
        is_extra, columns = entries >= self.first_extra, list[Array]()
        for own, more in zip(of_tables(entries[~is_extra]), extra, strict=True):
            columns.append(column := np.empty(len(entries), np.int64))
            column[~is_extra], column[is_extra] = own, more[entries[is_extra] - self.first_extra]
        return columns

    def in_order(self, entries: Array) -> Array:
        """By their left agents, each one's best first."""
        if not len(self.extra.left):
            return entries
        left, _ = self.members(entries)
        return entries[np.lexsort((left.positions, left.agents))]

    def check_minimums(self) -> None:
        if self.shortfall:
            raise NoStableMatching(self.shortfall)

    def refuse_rules(self, what: str, way_out: str = "Leave those out to use it.") -> None:
        if self.rules:
            raise InputError(f"{what} cannot take account of {self.rules}. {way_out}")

    def quotas(self, right_capacity: Array) -> Quotas | None:
        if not (self.limits and self.rules and self.rules.has_quotas):
            return None
        return self._quotas._replace(capacity=self.room(right_capacity))

    @cached_property
    def _quotas(self) -> Quotas:
        assert self.limits
        left = self.tables.left
        innermost = self.limits.innermost(owners(left.start), left.choices)
        return build_quotas(self.tables, innermost, self.limits.parent, self.limits.capacity)

    def left_optimal(self, right_capacity: Array | None = None) -> Array:
        """The entries of deferred acceptance's matching, with the tables' places or with these."""
        tables = self.tables
        if right_capacity is None:
            self.check_minimums()
        else:
            tables = tables._replace(right_capacity=right_capacity)
        if quotas := self.quotas(tables.right_capacity):
            return self.with_fixed(pairs_held(deferred_within(quotas, tables.left_capacity)))
        return self.with_fixed(deferred_acceptance(tables)[0])

    def loads(self, entries: Array, is_open: Mask | None = None) -> Loads:
        assert self.rules
        assert self.limits
        return Loads(self.rules, self.limits, *self.members(entries), is_open)

    def sides(self, side: SideName) -> tuple[Side, Side]:
        """The side of this name, and then the other."""
        if side not in ("left", "right"):
            raise InputError(f'The side is {quote(side)}. Give "left" or "right".')
        return (self.left, self.right) if side == "left" else (self.right, self.left)

    def members(self, entries: Array, first: SideName = "left") -> tuple[Members, Members]:
        """The two halves of these pairs, with ranks from the lists as given."""
        is_fixed, extra = None, self.extra
        if len(extra.left):
            last = np.iinfo(np.int32).max
            positions = (np.where(ranks > 0, ranks - 1, last) for ranks in extra[2:4])
            columns = self._joined(entries, self._columns, (*extra[:4], *positions))
            is_fixed = np.isin(entries, self.fixed)
        else:
            columns = self._columns(entries)
        lefts = Members(self.left, columns[0], columns[2], columns[4], is_fixed)
        rights = Members(self.right, columns[1], columns[3], columns[5], is_fixed)
        return (lefts, rights) if self.sides(first)[0] is self.left else (rights, lefts)

    def _columns(self, entries: Array) -> list[Array]:
        """The agents, the ranks and the positions of pairs in the tables."""
        left, right = agents_of(self.tables, entries)
        in_left, in_right = positions_of(self.tables, entries, left, right)
        ranks = self.left.ranks_at(left, in_left), self.right.ranks_at(right, in_right)
        return [left, right, *ranks, in_left, in_right]

    def pairs(self, entries: Array) -> tuple[Pair, ...]:
        left, right = self.agents_of(entries)
        return tuple(zip(self.left.agents.named(left), self.right.agents.named(right), strict=True))

    def indices(self, pairs: Iterable[Pair], place: str = "") -> tuple[Array, Array]:
        """The agents of named pairs. A mapping is read as its items."""
        if is_frame(frame := cast(Any, pairs)) and {"left", "right"} <= set(frame.columns):
            pairs = zip(frame["left"], frame["right"], strict=True)
        return indices_in(self.left.agents, self.right.agents, pairs, place)

    def valid_matching(self, pairs: Iterable[Pair], minimums: bool = True) -> Array:
        """The sorted entries of these pairs. Raises `InputError` unless they are a matching."""
        left, right = self.indices(pairs, "Not a valid matching")
        entries = self.entries_of(left, right)
        order = np.argsort(entries, kind="stable")
        faults = [
            self.why_unacceptable(left[i], right[i]) for i in np.flatnonzero(entries == NOBODY)[:9]
        ]
        twice = order[~run_starts(entries[order]) & (entries[order] != NOBODY)]
        faults += [f"{pair_text(pair)} stands twice" for pair in self.pairs(entries[twice[:9]])]
        lacking = self.pairs(np.setdiff1d(self.fixed, entries)[:9])
        faults += [f"{pair_text(pair)} is fixed, but missing" for pair in lacking]
        for side, agents in ((self.left, left), (self.right, right)):
            held = np.bincount(agents, minlength=len(side.agents))
            faults += [
                (
                    f"{side.agents.describe(agent)} is over capacity, with"
                    f" {plural(int(held[agent]), 'partner')} for"
                    f" {plural(int(side.capacity[agent]), 'place')}"
                )
                for agent in np.flatnonzero(held > side.capacity)[:9].tolist()
            ]
        if self.rules and not faults:
            binding = (rule for rule in self.rules.each if minimums or rule.limit)
            broken = (rule.faults(self.right.agents, left, right) for rule in binding)
            faults += (fault for each in broken for fault in islice(each, 9))
        if faults:
            raise InputError(
                f"Not a valid matching: {'; '.join(faults)}. Correct the pairs, or check that the"
                " lists and capacities are those that they were made for."
            )
        return entries[order]

    def why_unacceptable(self, left: int, right: int) -> str:
        if why := self.season and self.season.why(self.left.agents, self.right.agents, left, right):
            return why
        one, other = self.left.agents.describe(left), self.right.agents.describe(right)
        if right in self.left.lists.of(left):
            one, other = other, one
        return f"{one} does not list {other}, so the pair is unacceptable"

    def blocking(self, entries: Array, stability: str = "weak") -> Array:
        """The pairs who block this matching, on the lists as given."""
        left, right = self.members(entries)
        if self.rules and stability in ("strong", "super"):
            self.refuse_rules(f"{stability.capitalize()} stability")
        if self.rules and stability == "weak":
            wanted = wanted_by_both(self.tables, left.wanted, np.diff(self.right.lists.start))
            lefts, rights = self.members(wanted)
            wanted = wanted[
                self.loads(entries).answers(lefts.agents, rights.agents, rights.ranks).accepts
            ]
        elif stability == "weak":
            wanted = wanted_by_both(self.tables, left.wanted, right.wanted)
        elif stability == "strong":
            wanted = np.union1d(
                wanted_by_both(self.tables, left.wanted, right.tolerated),
                wanted_by_both(self.tables, left.tolerated, right.wanted),
            )
        elif stability == "super":
            wanted = wanted_by_both(self.tables, left.tolerated, right.tolerated)
        else:
            raise InputError(
                f"There is no stability {quote(stability)}. Use weak, strong or super."
            )
        return wanted[~np.isin(wanted, entries)]


def _open_tables(instance: Instance, left: Lists, right: Lists) -> Tables:
    """What a season's rules leave to be chosen."""
    tables = build_tables(left, right, instance.left.capacity, instance.right.capacity)
    if not (season := instance.season):
        return tables
    owner = owners(left.start)
    entries = np.flatnonzero(season.rules_out(owner, left.choices))
    strike(tables, owner[entries], entries)
    return tables._replace(
        left_capacity=tables.left_capacity - np.bincount(season.fixed.left, minlength=left.agents),
        right_capacity=tables.right_capacity
        - np.bincount(season.fixed.right, minlength=right.agents),
    )


def pair_text(pair: Pair) -> str:
    return f"({quote(pair[0])}, {quote(pair[1])})"
