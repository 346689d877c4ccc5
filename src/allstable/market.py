"""Market: the front door."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from allstable.choose.constraints import constraints_on
from allstable.choose.objectives import phrases
from allstable.choose.super_stable import super_stable
from allstable.core.deferred import deferred_acceptance
from allstable.core.tables import agents_of, any_acceptable, entries_of, swapped
from allstable.errors import InputError, warn
from allstable.given import arguments, scores
from allstable.given.arguments import Capacity, DetailRows, Preferences, Rows
from allstable.given.said import Said
from allstable.given.side import Name, Pair, Side, SideName, with_nouns
from allstable.lattice import Lattice
from allstable.model.graph import Graph
from allstable.model.matching import Matching, entries_in
from allstable.model.profile import Profile
from allstable.model.tie_breaking import TieBreaking
from allstable.rules.instance import KEYWORDS, Instance, as_choosers, with_rules
from allstable.rules.supervisors import Supervisors, from_projects
from allstable.support.notebook import SHOWN, html_table
from allstable.support.nouns import Nouns
from allstable.support.slips import naming_slips, taking
from allstable.support.text import some
from allstable.ties.breaking import before_search, break_ties
from allstable.ties.lottery import Seed, Ticket, tickets
from allstable.ties.searching import decided, takes_constraints
from allstable.ties.tie_rule import TieOptions, TieRule

if TYPE_CHECKING:
    import pandas


_DEFAULT_RULE = TieRule()
_slips = naming_slips(
    capacities="right_capacity",
    capacity="right_capacity",
    right_capacities="right_capacity",
    left_capacities="left_capacity",
)


class Market:
    """Two sides that rank each other. It copies what it is given, and never changes.

    Parameters
    ----------
    left : mapping or pandas.Series
        From each agent's name to its list, best first. Inside a list, a `list` is a tie. Whoever
        is not listed is unacceptable.
    right : mapping or pandas.Series, optional
        The same for the right side. Without it that side does not rank: each of its agents has all
        who list it tied. The right agents are then the keys of `right_capacity` if that is a
        mapping, and else whoever is listed.
    left_capacity, right_capacity : int, mapping or array
        How many partners an agent may have: one number, a mapping that names every agent of the
        side, or an array for numbered agents. `math.inf` is no limit.
    ties : str
        "lottery"; "order", as listed; "improve", the lottery's result improved with no left agent
        worse off; "most-placed", a search for the tie-breaking that places the most; or "error".
    seed : int or str, optional
        Of the lottery. Without one it is 0, with a warning.
    tie_effort : float
        For "most-placed": roughly the seconds to search.
    tie_goal : str
        For "most-placed": the objective sought among the matchings that place the most, which
        `lattice().best(tie_goal)` then gives. One of "left", "right", "egalitarian", "min-regret",
        "generous" and "rank-maximal".
    even : bool
        For "most-placed" where the right side does not rank. Left agents with several places get as
        equal a number as possible, before the goal. Right agents do so after it.
    draw : str
        "side" draws one order of a whole side, and "list" one for each list.
    left_priority, right_priority : sequence, optional
        Agents of that side, best first. This settles ties among them before the rule does.
    nouns : (str, str), optional
        What prose calls a left and a right agent, as in `("student", "project")`. An odd plural
        goes after a slash: "Kind/Kinder".
    left_details, right_details : mapping or pandas.DataFrame, optional
        From an agent's name to its other columns, as in `{"Ann": {"Class": "7b"}}`. They reach the
        workbook, the rosters and the letters, and play no part in matching.
    **rules
        - `groups`, `group_caps`: from each group's name to its left agents; and from a right agent
          to the most that it takes of each group, as in `{"x": {"abroad": 2}}`. Those capped at
          one are disjoint or nested.
        - `right_minimum`: a right agent ends with at least this many, or is closed. One number, or
          a mapping that is 0 where it is silent.
        - `must_run`: right agents that may not be closed.
        - `fixed`: (left, right) pairs that were agreed beforehand, listed or not. They are in every
          matching, count towards every limit, and make their right agents run.
        - `barred`: (left, right) pairs that are not acceptable, whatever the lists say.
        - `open_to`: from a right agent to the `groups` whose members alone may go there.
        - `withdrawn`, `cancelled`: left agents, and right agents, that take no part.

    Raises
    ------
    InputError
        If a list or a capacity is not valid.

    Examples
    --------
    >>> market = Market(
    ...     left={"a": ["x", "y"], "b": ["y", "x"]},
    ...     right={"x": ["b", "a"], "y": ["a", "b"]},
    ... )
    >>> market.lattice().count()
    2
    """

    notes: tuple[str, ...] = ()
    """How the files were read, for a market from `allstable.read`."""

    _profile: Profile
    _rule: TieRule
    _origin: Any = None  # the files that it was read from, which only `io` understands

    @_slips
    @taking(KEYWORDS)
    def __init__(
        self,
        left: Preferences,
        right: "Preferences | None" = None,
        *,
        left_capacity: Capacity = 1,
        right_capacity: Capacity = 1,
        ties: str = "lottery",
        seed: Seed | None = None,
        tie_effort: float = 10,
        tie_goal: str = "left",
        draw: str = "side",
        left_priority: Sequence[Name] | None = None,
        right_priority: Sequence[Name] | None = None,
        nouns: Nouns | None = None,
        left_details: DetailRows = None,
        right_details: DetailRows = None,
        even: bool = False,
        **rules: Any,
    ) -> None:
        self._rule = TieRule(
            ties, seed, tie_effort, draw, left_priority, right_priority, tie_goal, even
        )
        sides = arguments.from_mappings(left, right, left_capacity, right_capacity)
        self._profile = _profile_of(sides, nouns, (left_details, right_details), rules, self._rule)

    @classmethod
    @_slips
    @taking(KEYWORDS)
    def from_arrays(
        cls,
        left: Rows,
        right: Rows,
        *,
        left_capacity: Capacity = 1,
        right_capacity: Capacity = 1,
        nouns: Nouns | None = None,
        left_details: DetailRows = None,
        right_details: DetailRows = None,
        **rules: Any,
    ) -> Self:
        """A market whose agents are 0, 1, …, with no ties. This is the fastest way in.

        Parameters
        ----------
        left, right : 2-D array, or sequence of rows
            A row for each agent, with its choices best first. Pad short rows with -1 or NaN.
        left_capacity, right_capacity : int, mapping or array
            How many partners an agent may have: one number, a mapping that names every agent of the
            side, or an array for numbered agents. `math.inf` is no limit.
        nouns, left_details, right_details, **rules
            As in `Market`.

        Returns
        -------
        Market

        Raises
        ------
        InputError
            If a choice is out of range or repeated, or a capacity is not valid.

        Examples
        --------
        >>> Market.from_arrays([[1, 0], [1, -1]], [[0], [1, 0]]).deferred_acceptance().pairs
        ((0, 0), (1, 1))
        """
        sides = arguments.from_arrays(left, right, left_capacity, right_capacity)
        details = left_details, right_details
        return cls._with(_profile_of(sides, nouns, details, rules, _DEFAULT_RULE), _DEFAULT_RULE)

    @classmethod
    @_slips
    @taking(KEYWORDS)
    def from_scores(
        cls,
        left: "ArrayLike | pandas.DataFrame",
        right: "ArrayLike | pandas.DataFrame",
        *,
        cutoff: float | None = None,
        left_capacity: Capacity = 1,
        right_capacity: Capacity = 1,
        ties: str = "lottery",
        seed: Seed | None = None,
        tie_effort: float = 10,
        tie_goal: str = "left",
        draw: str = "side",
        left_priority: Sequence[Name] | None = None,
        right_priority: Sequence[Name] | None = None,
        nouns: Nouns | None = None,
        left_details: DetailRows = None,
        right_details: DetailRows = None,
        even: bool = False,
        **rules: Any,
    ) -> Self:
        """A market from scores. Higher is better, equal scores tie, and NaN is unacceptable.

        Parameters
        ----------
        left, right : 2-D array or pandas.DataFrame
            Both have a row for each left agent and a column for each right agent, so `right[i, j]`
            is j's score for i. Data frames are aligned by label, and their labels are the names.
        cutoff : float, optional
            Scores at or under this are unacceptable too.
        left_capacity, right_capacity : int, mapping or array
            How many partners an agent may have: one number, a mapping that names every agent of the
            side, or an array for numbered agents. `math.inf` is no limit.
        ties, seed, tie_effort, tie_goal, even, draw, left_priority, right_priority
            As in `Market`.
        nouns, left_details, right_details, **rules
            Likewise.

        Returns
        -------
        Market

        Raises
        ------
        InputError
            If the tables differ in shape or labels, or hold what is no number.

        Examples
        --------
        >>> Market.from_scores([[0.2, 0.9]], [[1, 1]]).preferences()
        {0: [1, 0]}
        """
        rule = TieRule(ties, seed, tie_effort, draw, left_priority, right_priority, tie_goal, even)
        sides = scores.from_scores(left, right, cutoff, left_capacity, right_capacity)
        if cutoff is not None:
            said = Said(cutoff=cutoff)
            sides = replace(sides[0], said=said), replace(sides[1], said=said)
        return cls._with(
            _profile_of(sides, nouns, (left_details, right_details), rules, rule), rule
        )

    @classmethod
    @naming_slips(right_capacity="project_capacity", capacities="project_capacity")
    @taking(KEYWORDS)
    def from_projects(
        cls,
        students: Preferences,
        supervisors: "Preferences | None",
        projects: Mapping[Name, Name],
        *,
        project_capacity: "Capacity | None" = 1,
        supervisor_capacity: "Capacity | None" = None,
        nouns: Nouns | None = None,
        left_details: DetailRows = None,
        right_details: DetailRows = None,
        **options: Any,
    ) -> Self:
        """A market in which students, the left side, rank projects that supervisors offer.

        Parameters
        ----------
        students : mapping or pandas.Series
            From each student to a list of projects, as `left` in `Market`.
        supervisors : mapping, pandas.Series or None
            From each supervisor to a list of students, which serves for all their projects. With
            `None` they do not rank, and have all their applicants tied.
        projects : mapping
            From each project to its supervisor.
        project_capacity, supervisor_capacity : int, mapping or None
            The most students on a project, and on all of a supervisor's. `None` is no limit.
        nouns, left_details, right_details
            As in `Market`.
        **options
            The rules, and the options for ties, as in `Market`.

        Returns
        -------
        Market

        Raises
        ------
        InputError
            If a list, a capacity or a rule is not valid.

        References
        ----------
        Stability is as in Abraham, Irving and Manlove, *Two Algorithms for the Student-Project
        Allocation Problem* (2007).

        Examples
        --------
        >>> market = Market.from_projects(
        ...     students={"Ann": ["Ferns"], "Bob": ["Moss"]},
        ...     supervisors={"Dr Oak": ["Bob", "Ann"]},
        ...     projects={"Ferns": "Dr Oak", "Moss": "Dr Oak"},
        ...     supervisor_capacity=1,
        ... )
        >>> market.deferred_acceptance().pairs
        (('Bob', 'Moss'),)
        """
        rules = {key: options.pop(key) for key in KEYWORDS if key in options}
        rule = _changed(TieRule(), options, "from_projects")
        left, right, found = from_projects(
            students, supervisors, projects, project_capacity, supervisor_capacity
        )
        details = left_details, right_details
        return cls._with(_profile_of((left, right), nouns, details, rules, rule, found), rule)

    def with_ties(self, **options: Unpack[TieOptions]) -> Self:
        """The same lists under another tie-breaking. They are not read or checked again.

        Parameters
        ----------
        **options
            Any of `ties`, `seed`, `tie_effort`, `tie_goal`, `even`, `draw`, `left_priority` and
            `right_priority`, as in `Market`. The others stay as they are.

        Returns
        -------
        Market

        Examples
        --------
        >>> market = Market({"a": ["x"], "b": ["x"]}, ties="order")
        >>> market.with_ties(left_priority=["b"]).deferred_acceptance().pairs
        (('b', 'x'),)
        """
        rule = _changed(self._rule, options, "with_ties")
        if options.get("even"):
            rule.check_even(self._profile.right)
        market = self._of(self._profile.instance, rule)
        market.notes, market._origin = self.notes, self._origin
        return market

    @classmethod
    def _of(cls, instance: Instance, rule: TieRule) -> Self:
        return cls._with(break_ties(instance, rule), rule)

    @classmethod
    def _with(cls, profile: Profile, rule: TieRule) -> Self:
        market = cls.__new__(cls)
        market._profile, market._rule = profile, rule
        return market

    @cached_property
    def left_agents(self) -> tuple[Name, ...]:
        """The names of the left side, in the order given.

        Examples
        --------
        >>> market = Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]})
        >>> market.left_agents
        ('a', 'b')
        """
        return tuple(self._profile.left.agents.names)

    @cached_property
    def right_agents(self) -> tuple[Name, ...]:
        """The names of the right side, in the order given.

        Examples
        --------
        >>> market = Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]})
        >>> market.right_agents
        ('x',)
        """
        return tuple(self._profile.right.agents.names)

    @property
    def nouns(self) -> tuple[str, str]:
        """What prose calls one left agent, and one right agent.

        Examples
        --------
        >>> Market({"a": ["x"]}).nouns
        ('left agent', 'right agent')
        """
        return self._profile.left.agents.kind, self._profile.right.agents.kind

    @property
    def plural_nouns(self) -> tuple[str, str]:
        """What it calls several.

        Examples
        --------
        >>> Market({"a": ["x"]}, nouns=("child", "nursery")).plural_nouns
        ('children', 'nurseries')
        """
        return self._profile.left.agents.kinds, self._profile.right.agents.kinds

    @property
    def objectives(self) -> dict[str, str]:
        """A plain phrase for each objective, in this market's nouns.

        Examples
        --------
        >>> Market({"a": ["x"]}, nouns=("resident", "hospital")).objectives["left"]
        'best for residents'
        """
        return phrases(self._profile)

    @property
    def tie_breaking(self) -> TieBreaking | None:
        """How ties were broken, or `None` if there are none.

        Examples
        --------
        >>> Market({"a": ["x"], "b": ["x"]}, ties="order").tie_breaking.rule
        'order'
        """
        return self._profile.tie_breaking

    @property
    def closed(self) -> tuple[Name, ...]:
        """The right agents that have minimums, and were closed.

        Examples
        --------
        >>> Market({"a": ["x", "y"]}, right_capacity=2, right_minimum={"x": 2}).closed
        ('x',)
        """
        return tuple(self._profile.right.agents.named(self._profile.closed))

    def preferences(self, side: SideName = "left") -> dict[Name, list[Name]]:
        """One side's lists, before any tie is broken.

        Parameters
        ----------
        side : "left" or "right"

        Returns
        -------
        dict
            From each name to its list, with a list for each tie.

        Examples
        --------
        >>> Market({"a": ["x"], "b": ["x"]}, seed=1).preferences("right")
        {'x': [['a', 'b']]}
        """
        own, other = self._profile.sides(side)
        return own.preferences(other.agents)

    def capacities(self, side: SideName = "right") -> dict[Name, int]:
        """How many partners each agent of one side may have.

        Parameters
        ----------
        side : "left" or "right"

        Returns
        -------
        dict
            An agent with no limit has a place for every agent of the other side.

        Examples
        --------
        >>> Market({"a": ["x"]}, right_capacity=3).capacities()
        {'x': 3}
        """
        own, _ = self._profile.sides(side)
        return dict(zip(own.agents.names, own.capacity.tolist(), strict=True))

    def details(self, side: SideName = "left") -> dict[Name, dict[str, str]]:
        """Each agent's own columns, such as an e-mail address. They play no part in matching.

        Parameters
        ----------
        side : "left" or "right"

        Returns
        -------
        dict
            From each name to its texts by header. A blank is an empty text.

        Examples
        --------
        >>> Market({"a": ["x"]}, right_details={"x": {"Room": 12}}).details("right")
        {'x': {'Room': '12'}}
        """
        return self._profile.sides(side)[0].agents.rows_of_details()

    def minimums(self) -> dict[Name, int]:
        """The fewest partners with which each right agent runs.

        Returns
        -------
        dict
            It has 0 for an agent with no minimum.

        Examples
        --------
        >>> Market({"a": ["x", "y"]}, right_minimum={"x": 1}).minimums()
        {'x': 1, 'y': 0}
        """
        rules = self._profile.rules
        least = rules.minimum.tolist() if rules else [0] * len(self.right_agents)
        return dict(zip(self.right_agents, least, strict=True))

    def season(self) -> dict[str, list[Any]]:
        """What was settled beforehand.

        Returns
        -------
        dict
            The `fixed` pairs, the `withdrawn` and the `cancelled`. If the market has any rule of a
            season, `in_words` has sentences on each of its rules.

        Examples
        --------
        >>> Market({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]}, withdrawn=["a"]).season()
        {'fixed': [], 'withdrawn': ['a'], 'cancelled': [], 'in_words': ['Withdrawn: a.']}
        """
        profile, season = self._profile, self._profile.season
        lefts, rights = profile.left.agents, profile.right.agents
        rules = profile.instance.every_rule if season else ()
        return {
            "fixed": list(map(list, profile.pairs(profile.fixed))),
            "withdrawn": lefts.named(np.flatnonzero(season.withdrawn if season else [])),
            "cancelled": rights.named(np.flatnonzero(season.cancelled if season else [])),
            "in_words": list(filter(None, (rule.in_words(lefts, rights) for rule in rules))),
        }

    def lottery(self) -> list[Ticket]:
        """The draw that broke the ties, for an audit.

        Returns
        -------
        list
            Named tuples of `side`, `agent`, `in_list_of` (`None` if one draw serves the whole
            side), `place` and `digest`. In a tie, the smaller SHA-256 digest wins.

        Raises
        ------
        InputError
            If no lottery was drawn.

        Examples
        --------
        >>> [ticket.place for ticket in Market({"a": ["x"], "b": ["x"]}, seed=1).lottery()]
        [1, 2]
        """
        record = self.tie_breaking
        if record is None or record.seed is None:
            how = "has no ties" if record is None else f"had its ties broken {record}"
            raise InputError(f"No lottery was drawn: this market {how}.")
        left, right = self._profile.undecided
        return [
            *tickets(
                as_choosers(right, self._profile.rules)[0], left.agents, record.seed, record.draw
            ),
            *tickets(left, right.agents, record.seed, record.draw),
        ]

    def deferred_acceptance(self, proposer: SideName = "left") -> Matching:
        """The stable matching that is best for the proposing side.

        Parameters
        ----------
        proposer : "left" or "right"

        Returns
        -------
        Matching

        Notes
        -----
        It takes time linear in the lists.

        References
        ----------
        Gale and Shapley's algorithm, which is Algorithm 1 in Cai and Thomas.

        Examples
        --------
        >>> market = Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]})
        >>> market.deferred_acceptance().pairs
        (('b', 'x'),)
        """
        tables = self._profile.tables
        if self._profile.sides(proposer)[0] is self._profile.left:
            return Matching(self._profile, self._profile.left_optimal())
        if self._profile.rules or self._profile.season:
            return self.lattice().top
        turned = swapped(tables)
        right, left = agents_of(turned, deferred_acceptance(turned)[0])
        return Matching(self._profile, np.sort(entries_of(tables, left, right)))

    def blocking_pairs(self, pairs: Iterable[Pair], stability: str = "weak") -> list[Pair]:
        """The pairs who block a matching, on the lists as given.

        Parameters
        ----------
        pairs : Matching, or iterable of (left, right)
        stability : "weak", "strong" or "super"
            A pair blocks weak stability if both strictly prefer it, strong stability if one does
            and the other at least ties, and super stability if both at least tie.

        Returns
        -------
        list of (left, right)

        Raises
        ------
        InputError
            If `pairs` is not a valid matching.

        Examples
        --------
        >>> market = Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]})
        >>> market.blocking_pairs([("a", "x")])
        [('b', 'x')]
        """
        blocking = self._profile.blocking(entries_in(self._profile, pairs), stability)
        return list(self._profile.pairs(blocking))

    def is_stable(self, pairs: Iterable[Pair], stability: str = "weak") -> bool:
        """Whether no pair blocks a matching.

        Parameters
        ----------
        pairs : Matching, or iterable of (left, right)
        stability : "weak", "strong" or "super"
            A pair blocks weak stability if both strictly prefer it, strong stability if one does
            and the other at least ties, and super stability if both at least tie.

        Returns
        -------
        bool

        Raises
        ------
        InputError
            If `pairs` is not a valid matching.

        Examples
        --------
        >>> market = Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]})
        >>> market.is_stable([("b", "x")]), market.is_stable([])
        (True, False)
        """
        return len(self._profile.blocking(entries_in(self._profile, pairs), stability)) == 0

    def lattice(self) -> Lattice:
        """All the stable matchings, as a graph of rotations. With minimums it may lack some.

        Returns
        -------
        Lattice

        Notes
        -----
        It takes time linear in the lists, and is built once.

        References
        ----------
        Algorithm 2 in Cai and Thomas, *Representing All Stable Matchings by Walking a Maximal
        Chain*.

        Examples
        --------
        >>> market = Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]})
        >>> market.lattice().count()
        1
        """
        return self._lattice

    def restrict(self, require: Iterable[Pair] = (), forbid: Iterable[Pair] = ()) -> Lattice:
        """The stable matchings that hold every required pair and no forbidden one.

        If the rule is "most-placed" and each right list is one tie, the ties are broken anew, for
        the best matching that obeys. Otherwise this is `lattice().restrict`, of one tie-breaking.

        Parameters
        ----------
        require, forbid : iterable of (left, right)
            A forbidden pair can still block.

        Returns
        -------
        Lattice
            Its `tie_breaking` says what the new search proved.

        Raises
        ------
        NoStableMatching
            If none obeys.
        TimeLimitExceeded
            If the search spent `tie_effort` and neither found one nor proved that there is none.

        Examples
        --------
        >>> market = Market({"a": ["x"], "b": ["x"]}, ties="most-placed", seed=1)
        >>> [market.restrict(require=[(name, "x")]).bottom.pairs for name in "ab"]
        [(('a', 'x'),), (('b', 'x'),)]
        """
        profile = self._profile
        if not takes_constraints(profile):
            return self.lattice().restrict(require, forbid)
        if not (constraints := constraints_on(profile, require, forbid)):
            return self.lattice()
        rule = replace(self._rule, seed=self._rule.seed or 0)  # it has been warned of
        profile = decided(before_search(profile.instance, rule), constraints)
        return Lattice(Graph.of(profile))._restricted(constraints)

    def super_stable(self) -> Lattice:
        """The matchings that are stable however the ties are broken.

        Returns
        -------
        Lattice
            It depends on the lists as given alone: not on the rule, the seed or the priorities.

        Raises
        ------
        NoStableMatching
            If there is none, as is usual where ties are many.

        References
        ----------
        Irving, *Stable Marriage and Indifference* (1994), defines them. Spieker (1995) showed that
        they form a lattice.

        Examples
        --------
        >>> market = Market({"a": [["x", "y"]], "b": ["y"]}, {"x": ["a"], "y": ["b", "a"]}, seed=1)
        >>> market.super_stable().bottom.pairs
        (('a', 'x'), ('b', 'y'))
        """
        self._profile.refuse_rules("Super stability")
        return Lattice(super_stable(self.lattice()._graph))

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice(Graph.of(self._profile))

    def _summary(self) -> str:
        left, right = self._profile.left.agents, self._profile.right.agents
        lefts = left.counted(len(left)) if left.noun else f"{len(left):,} left"
        ties = f", ties broken {self.tie_breaking}" if self.tie_breaking else ""
        rules = f", with {words}" if (words := self._profile.instance.rules_in_words) else ""
        return f"Market of {lefts} and {right.counted(len(right))}{rules}{ties}"

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def _repr_html_(self) -> str:
        rows = []
        for own, other in (self._profile.sides("left"), self._profile.sides("right")):
            for agent, name in enumerate(own.agents.names[: SHOWN // 2]):
                listed = some(other.agents.named(own.lists.of(agent)))
                rows.append((own.agents.label, name, own.capacity[agent], listed))
        total = len(self._profile.left.agents) + len(self._profile.right.agents)
        return html_table(self._summary(), ["side", "agent", "capacity", "list"], rows, total)


def _changed(rule: TieRule, options: Mapping[str, Any], caller: str) -> TieRule:
    if unknown := options.keys() - TieOptions.__annotations__.keys():
        raise TypeError(f"{caller}() got an unexpected keyword argument {min(unknown)!r}")
    return replace(rule, **options)


def _profile_of(
    sides: tuple[Side, Side],
    nouns: Nouns | None,
    details: tuple[DetailRows, DetailRows],
    rules: Mapping[str, Any],
    rule: TieRule,
    supervisors: Supervisors | None = None,
) -> Profile:
    left, right = (
        side if own is None else replace(side, agents=arguments.described(side.agents, own))
        for side, own in zip(with_nouns(*sides, nouns), details, strict=True)
    )
    rule.check_even(right)
    profile = break_ties(with_rules(left, right, rules, supervisors), rule)
    has_agents = len(profile.left.agents) and len(profile.right.agents)
    if has_agents and not any_acceptable(profile.tables) and not len(profile.fixed):
        warn("No left agent and right agent list each other, so nobody can be matched.")
    return profile
