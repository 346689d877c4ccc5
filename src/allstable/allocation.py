"""Allocation: the result that is published."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from allstable.after.filling import with_filling
from allstable.choose.objectives import check_name
from allstable.choose.weights import Weights
from allstable.errors import InputError, TimeLimitExceeded, warn
from allstable.explain.account import account, could_run_words
from allstable.explain.explanation import Explanation
from allstable.explain.letters import Letter, letters
from allstable.explain.reasons import explain_outcome
from allstable.given.side import Name, Pair, SideName
from allstable.io.files import check_target, write_files
from allstable.io.matchings import read_outcome, read_pairs
from allstable.io.options import spelt
from allstable.io.origin import default_objective, encoding_of, origin_of
from allstable.io.pair_files import read_weights
from allstable.io.write import matching as matchings
from allstable.io.write.record import record_of
from allstable.io.write.tables import result_rows
from allstable.lattice import Lattice
from allstable.market import Market
from allstable.model.graph import Graph
from allstable.model.matching import Matching
from allstable.model.outcome import Change, Method, Outcome
from allstable.model.tie_breaking import TieBreaking
from allstable.support.collector import collector_paused
from allstable.support.notebook import html_table
from allstable.support.slips import check_type
from allstable.support.text import plain, quote
from allstable.ties.tie_rule import GOALS, TieOptions

if TYPE_CHECKING:
    import pandas

SUFFIXES = (*matchings.SUFFIXES, ".zip")


class Allocation:
    """Who goes where, and why. `allocate` makes one, and `str` gives its account in plain words.

    Examples
    --------
    >>> allocation = allocate(Market({"Ann": ["Art"], "Bob": ["Art"]}, {"Art": ["Bob", "Ann"]}))
    >>> allocation.pairs, allocation.unplaced
    ((('Bob', 'Art'),), ('Ann',))
    """

    def __init__(self, market: Market, outcome: Outcome) -> None:
        self._market, self._outcome = market, outcome

    @property
    def matching(self) -> Matching:
        """The same pairs as a `Matching`, with their ranks and costs.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"]})).matching.left_cost
        1
        """
        return self._outcome.matching

    @property
    def pairs(self) -> tuple[Pair, ...]:
        """Every pair, in the market's order of left agents.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"]})).pairs
        (('Ann', 'Art'),)
        """
        return self.matching.pairs

    @property
    def choices(self) -> tuple[int, ...]:
        """Which choice each of the `pairs` is, as its left agent counted; 0 if it was not listed.

        Unlike a rank, this counts a tie once, and counts choices that were taken off the list.

        Examples
        --------
        >>> places = {"Art": 0, "Law": 0, "Zoo": 1}
        >>> market = Market({"Ann": [["Art", "Law"], "Zoo"]}, right_capacity=places, seed=1)
        >>> allocate(market).choices, allocate(market).matching.ranks()
        ((2,), (3,))
        """
        return tuple(self._outcome.members[0].numbers.tolist())

    @property
    def unplaced(self) -> tuple[Name, ...]:
        """The left agents who have no partner, but for those who are withdrawn.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"], "Bob": []})).unplaced
        ('Bob',)
        """
        return tuple(self._outcome.profile.left.agents.named(self._outcome.unplaced))

    @property
    def filled(self) -> tuple[Pair, ...]:
        """Those of the `pairs` that `fill` added.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"], "Bob": []}, right_capacity=2), fill=True).filled
        (('Bob', 'Art'),)
        """
        return self._outcome.profile.pairs(self._outcome.filled)

    @property
    def changes(self) -> tuple[Change, ...]:
        """After `amend`, `(left, before, after)` for everyone whose place differs.

        `None` is no place. Those who have gone come last.

        Examples
        --------
        >>> import allstable
        >>> allstable.amend(Market({"Bob": ["Art"]}), []).changes
        (('Bob', None, 'Art'),)
        """
        return tuple(self._outcome.amendment.changes) if self._outcome.amendment else ()

    @property
    def is_first(self) -> bool:
        """Whether it amends none that was published, so that all of it is news.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"]})).is_first
        True
        """
        amendment = self._outcome.amendment
        return amendment is None or amendment.draft is not None

    @property
    def complaints(self) -> tuple[Pair, ...]:
        """Each left agent and right agent who would both rather be together.

        After `amend` there may be some, as holders keep their places. Others may complain of a
        move by hand, though it is fixed. Whoever was so moved is taken to have agreed.

        Examples
        --------
        >>> import allstable
        >>> market = Market({"Ann": ["Art"], "Bob": ["Art"]}, {"Art": ["Ann", "Bob"]})
        >>> allstable.amend(market, [("Bob", "Art")]).complaints
        (('Ann', 'Art'),)
        """
        return self._outcome.profile.pairs(self._outcome.complaints)

    def waiting_list(self, right: Name) -> list[Name]:
        """Those who would strictly rather be with a right agent, and are acceptable to it.

        Parameters
        ----------
        right : name

        Returns
        -------
        list of names
            In its order, with ties by the priorities and then the lottery.

        Examples
        --------
        >>> allocate(Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]})).waiting_list("x")
        ['a']
        """
        profile = self._outcome.profile
        return profile.left.agents.named(
            self._outcome.waiting.of(profile.right.agents.index(right))
        )

    @property
    def method(self) -> dict[str, Any]:
        """How it was chosen: its `objective`, `proved`, `require`, `forbid` and `stability`.

        It is empty for pairs that came from elsewhere.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"]})).method["objective"]
        'left'
        """
        return self._outcome.method._asdict() if self._outcome.method else {}

    @property
    def tie_breaking(self) -> TieBreaking | None:
        """How ties were broken for it, or `None` if there are none.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"], "Bob": ["Art"]}, seed=7)).tie_breaking.seed
        7
        """
        return self._outcome.profile.tie_breaking

    def free_places(self) -> dict[Name, int]:
        """For each right agent with any, how many more it could really take.

        One that is closed has none, and a project has no more than its supervisor could take. So
        projects of one supervisor may not all be able to use theirs. Caps on groups still apply.

        Returns
        -------
        dict

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"]}, right_capacity=3)).free_places()
        {'Art': 2}
        """
        free, rights = self._outcome.free_places("right"), self._outcome.profile.right.agents
        return dict(zip(rights.named(np.flatnonzero(free)), free[free > 0].tolist(), strict=True))

    def summary(self) -> dict[str, str]:
        """What was done and how it came out, as the workbook's first sheet tells it.

        Returns
        -------
        dict
            A paragraph for each topic.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"]}, nouns=("pupil", "club"))).summary()["Result"]
        'Placed: 1 of 1 pupil. On offer: 1 club, with 1 place.'
        """
        return account(self._outcome)

    def letters(
        self, side: SideName = "left", ranks: bool = True, *, changed: bool = False
    ) -> list[Letter]:
        """Each agent's result, addressed to them. `allstable.write_letters` saves them.

        Parameters
        ----------
        side : "left" or "right"
        ranks : bool
            Without, a letter tells nothing of anyone else's list.
        changed : bool
            After `amend`: only for those whose partners have changed.

        Returns
        -------
        list of Letter
            In the order of the side's agents.

        Examples
        --------
        >>> allocation = allocate(Market({"a": ["x"], "b": ["x"]}, {"x": ["b"]}))
        >>> allocation.letters()[0].text
        'You are not placed. Your first choice, x, did not list you.'
        >>> allocation.letters(ranks=False)[0].text
        'You are not placed. Your first choice, x, was not offered to you.'
        """
        if changed and self.is_first:
            raise InputError("This allocation amends none, so nobody's place has changed.")
        with collector_paused():
            return list(letters(self._outcome, side, ranks, changed))

    def explain(self, agent: Name, side: SideName = "left") -> Explanation:
        """For the coordinator: why one agent got nothing better, and who else would have to move.

        Parameters
        ----------
        agent : name
        side : "left" or "right"

        Returns
        -------
        Explanation

        Examples
        --------
        >>> allocation = allocate(Market({"a": ["x"], "b": ["x"]}, {"x": ["b"]}))
        >>> allocation.explain("a").choices[0].reason
        'not-listed'
        """
        if self._outcome.amendment or len(self._outcome.filled):
            return explain_outcome(self._outcome, agent, side)
        return self._lattice.explain(agent, side, self.matching)

    @cached_property
    def _lattice(self) -> Lattice:
        is_own = self._outcome.profile is self._market._profile
        return self._market.lattice() if is_own else Lattice(Graph.of(self._outcome.profile))

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each pair and for each who is unplaced, with details. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            With the columns left, right, left_rank and right_rank, and then both sides' details.

        Examples
        --------
        >>> allocate(Market({"Ann": ["Art"]}, left_details={"Ann": {"Class": "7b"}})).to_frame()
          left right  left_rank  right_rank Class
        0  Ann   Art          1           1    7b
        """
        import pandas

        header, *rows = result_rows(self._outcome, details=True)
        frame = pandas.DataFrame(rows, columns=list(header), dtype=object)
        return frame.astype(dict.fromkeys(header[2:4], "Int64"))

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        details: bool = False,
        roster_by: str | Sequence[str] = (),
    ) -> None:
        """Write it, as `allstable match -o` does.

        Parameters
        ----------
        path : str or path
            Its ending chooses: .xlsx for the workbook, .zip for the record, .csv or .json.
        details : bool
            Put each agent's details in CSV or JSON too. A workbook always has them.
        roster_by : str, or sequence of str
            Headers of details, such as "Class". A workbook gets a roster for each of their values.

        Raises
        ------
        InputError
            If the file cannot be written, or is an input. It is then left as it was.

        Examples
        --------
        >>> import allstable, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     allocate(Market({"Ann": ["Art"]})).write(path := pathlib.Path(folder, "record.zip"))
        ...     allocate(allstable.read(path)).pairs
        (('Ann', 'Art'),)
        """
        suffix = check_target(path, SUFFIXES, origin_of(self._market).paths)
        columns = [roster_by] if isinstance(roster_by, str) else list(roster_by)
        if columns and suffix != ".xlsx":
            raise InputError(f"{plain(path)} can hold no rosters. End the name in .xlsx.")
        write_files(files_of(self, [path], details, columns))

    def __len__(self) -> int:
        return len(self.matching)

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.pairs)

    def __str__(self) -> str:
        return "\n".join(f"{topic}: {text}" for topic, text in self.summary().items())

    def __repr__(self) -> str:
        return f"<Allocation. {self.summary()['Result']}>"

    def _repr_html_(self) -> str:
        rows = list(self.summary().items())
        return html_table("Allocation", ["topic", "account"], rows, len(rows))


def allocate(
    market: Market,
    by: str | None = None,
    *,
    weights: "Weights | str | os.PathLike[str] | None" = None,
    closest_to: Iterable[Pair] | str | os.PathLike[str] | None = None,
    require: Iterable[Pair] = (),
    forbid: Iterable[Pair] = (),
    stability: str = "weak",
    time_limit: float | None = 60,
    fill: bool = False,
    **ties: Unpack[TieOptions],
) -> Allocation:
    """Choose the result to publish, as `allstable match` does.

    For a market that was read from a record, and with no other argument, this is the allocation
    that the record holds.

    Parameters
    ----------
    market : Market
    by : str, optional
        One of `OBJECTIVES`. By default it is the recipe's, or the goal of most-placed, or "left".
    weights : mapping, array or path, optional
        In place of `by`: the least total weight, as in `Lattice.cheapest`.
    closest_to : iterable of pairs, or path, optional
        In place of `by`: keep the most of these pairs.
    require, forbid : iterable of (left, right)
        As in `Market.restrict`.
    stability : "weak" or "super"
    time_limit : float or None
        Seconds for an objective that can take exponential time. After them the result is the best
        found, with a warning, and `method["proved"]` is false.
    fill : bool
        Afterwards, give as many of the unplaced as possible a free place that is open to them,
        listed or not. The emptiest places are filled first, and nobody else moves.
    **ties
        As in `Market.with_ties`. With `ties="most-placed"`, `tie_goal` follows `by`.

    Returns
    -------
    Allocation

    Raises
    ------
    InputError
        If an argument is not valid.
    NoStableMatching
        If none obeys the constraints or meets the minimums.

    Examples
    --------
    >>> market = Market({"a": ["x", "y"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": ["a", "b"]})
    >>> allocate(market, by="right").pairs
    (('a', 'y'), ('b', 'x'))
    """
    check_type(market, Market, "market")
    if sum(each is not None for each in (by, weights, closest_to)) > 1:
        raise InputError("by, weights and closest_to exclude each other. Give one.")
    if stability not in ("weak", "super"):
        raise InputError(f'The stability is {quote(stability)}. Give "weak" or "super".')
    if ties.get("ties") == "most-placed" and by in GOALS:
        ties.setdefault("tie_goal", by)
    market = market.with_ties(**ties) if ties else market
    check_name(objective := by or default_objective(market))
    method = Method(objective, True, _pairs(market, require), _pairs(market, forbid), stability)
    is_chosen = weights is not None or closest_to is not None
    published = _published(market, None if is_chosen else method, is_asked=by is not None)
    if published is not None:
        is_done = not fill or published._outcome.was_filled
        return published if is_done else _filled(market, published._outcome)
    if stability == "super":
        lattice = market.super_stable().restrict(method.require, method.forbid)
    else:
        lattice = market.restrict(method.require, method.forbid)
    if is_chosen:
        matching, objective = _least(market, lattice, weights, closest_to)
        method = method._replace(objective=objective)
    else:
        matching, proved = _best(lattice, objective, time_limit)
        method = method._replace(proved=proved)
    outcome = Outcome(matching, method, is_ours=True)
    if could_run := could_run_words(outcome):
        warn(f"{could_run} {_advice_on_closures(market)}")
    return _filled(market, outcome) if fill else Allocation(market, outcome)


def _filled(market: Market, outcome: Outcome) -> Allocation:
    if outcome.amendment:
        raise InputError("To fill an amended allocation, amend it again with that option.")
    ties = outcome.profile.tie_breaking
    return Allocation(market, with_filling(outcome, ties.seed if ties else market._rule.seed))


def _advice_on_closures(market: Market) -> str:
    keep_open = f"{spelt('must_run')} keeps one open"
    if market._rule.ties == "most-placed" or not market._profile.undecided[1].first_choices().all():
        return f"To try it otherwise, {keep_open}."
    search = spelt("ties", "most-placed")
    return f"{search} looks for the closures that place the most, and {keep_open}."


def adopted(market: Market, path: str | os.PathLike[str], fill: bool = False) -> Allocation:
    """The pairs in a file, which need not be stable. With `fill`, they need not be listed."""
    return Allocation(market, read_outcome(path, market, encoding_of(market), fill))


def json_of(allocation: Allocation, details: bool) -> dict[str, Any]:
    matching, later = allocation.matching, matchings.later_json(allocation._outcome)
    more = matchings.details_json(matching) if details else {}
    return matchings.matching_json(matching) | allocation.method | later | more


def blocking_in(allocation: Allocation, stability: str) -> list[Pair]:
    """Before any filling."""
    outcome = allocation._outcome
    chosen = np.setdiff1d(outcome.entries, outcome.filled)
    return list(outcome.profile.pairs(outcome.profile.blocking(chosen, stability)))


def files_of(
    allocation: Allocation, paths: Iterable[Any], details: bool, roster_by: Sequence[str]
) -> dict[Any, str | bytes]:
    """The content for each path, by its ending."""
    outcome, how = allocation._outcome, allocation.method
    return {
        path: record_of(allocation._market, outcome)
        if (suffix := Path(path).suffix.lower()) == ".zip"
        else matchings.matching_file(outcome, suffix, how, details, roster_by)
        for path in paths
    }


def rows_of(allocation: Allocation, details: bool) -> list[Sequence[Any]]:
    return result_rows(allocation._outcome, details)


def _pairs(market: Market, given: Iterable[Pair]) -> list[Pair]:
    profile = market._profile
    left, right = profile.indices(given)
    return list(
        zip(profile.left.agents.named(left), profile.right.agents.named(right), strict=True)
    )


def _published(market: Market, method: Method | None, is_asked: bool) -> Allocation | None:
    """The record's allocation, unless another is asked for."""
    if (published := origin_of(market).published) is None or published.method is None:
        return None
    if method and origin_of(market).profile is market._profile:
        is_default = not is_asked and method == Method(method.objective, True, [], [])
        if is_default or method._replace(proved=published.method.proved) == published.method:
            return Allocation(market, published)
    warn("This is a new allocation, and may differ from the one that the record holds.")
    return None


def _least(market: Market, lattice: Lattice, weights: Any, pairs: Any) -> tuple[Matching, str]:
    if isinstance(weights, str | os.PathLike):
        found = read_weights(weights, market, encoding_of(market))
        return lattice.cheapest(found), f"least weight in {Path(weights).name}"
    if weights is not None:
        return lattice.cheapest(weights), "least weight"
    if isinstance(pairs, str | os.PathLike):
        wanted = read_pairs(pairs, market, encoding_of(market))
        return lattice.closest(wanted), f"closest to {Path(pairs).name}"
    return lattice.closest(pairs), "closest to the pairs given"


def _best(lattice: Lattice, objective: str, time_limit: float | None) -> tuple[Matching, bool]:
    """The optimum, or else the best found; and whether it is proved."""
    try:
        return lattice.best(objective, time_limit), True
    except TimeLimitExceeded as error:
        words = f"{error} This is the best stable matching found, not proved optimal."
        if error.lower is not None:
            words += f" Its value is {error.upper:,}, and none is under {error.lower:,}."
        warn(words)
        return error.best, False
