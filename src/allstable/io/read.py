"""allstable.read: from files to a market."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from allstable.core.tables import acceptable, build_tables
from allstable.errors import InputError, warn
from allstable.given.side import with_nouns
from allstable.io.check.answers import question
from allstable.io.check.attempt import attempt
from allstable.io.check.ledger import LedgerEntry, ask_to_confirm, ledger_notes, ledger_of
from allstable.io.check.plain import open_questions
from allstable.io.files import check_target
from allstable.io.options import COMMAND, SIDE_FILES, spelt
from allstable.io.origin import as_published, kept_origin
from allstable.io.parse.details import described_instance
from allstable.io.parse.reading import ORDERS, Reading, parse
from allstable.io.parse.settled import settled_recipe
from allstable.io.recipe.fields import Recipe
from allstable.io.recipe.record import Record
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Readable, Sources
from allstable.market import Market
from allstable.model.profile import Profile
from allstable.rules.instance import INPUTS
from allstable.support.nouns import Nouns
from allstable.support.slips import naming_slips, taking
from allstable.support.text import plural, some
from allstable.ties.lottery import Seed
from allstable.ties.tie_rule import GOALS, TieRule

T = TypeVar("T")
Sided: TypeAlias = T | tuple[T | None, T | None] | None


@naming_slips(
    right_capacity="capacities", right_capacities="capacities", left_capacity="left_capacities"
)
@taking([name for name in INPUTS if name in SIDE_FILES])
def read(
    path: "Readable | Recipe",
    right_path: "Readable | None" = None,
    *,
    capacities: "float | Mapping[str, int] | Readable | None" = None,
    left_capacities: "float | Mapping[str, int] | Readable | None" = None,
    layout: Sided[str] = None,
    values: Sided[str] = None,
    orientation: Sided[str] = None,
    sheet: Sided[str | int] = None,
    id_column: Sided[str | int] = None,
    capacity_column: Sided[str | int] = None,
    header_row: Sided[int] = None,
    encoding: Sided[str] = None,
    unlisted: Sided[str] = None,
    decimal: Sided[str] = None,
    ignore_columns: Sequence[str] = (),
    choice_columns: Sequence[str] = (),
    unknown: str | None = None,
    cutoff: float | None = None,
    right_order: "Readable | None" = None,
    ties: str | None = None,
    seed: Seed | None = None,
    tie_effort: float | None = None,
    tie_goal: str | None = None,
    draw: str | None = None,
    left_priority: "Sequence[str | list[str]] | Readable | None" = None,
    right_priority: "Sequence[str | list[str]] | Readable | None" = None,
    priority_values: str | None = None,
    corrections: Mapping[str, str] | None = None,
    fields: Mapping[str, Any] | None = None,
    save_recipe: str | os.PathLike[str] | None = None,
    nouns: Nouns | None = None,
    left_details: "Mapping[str, Mapping[str, Any]] | Readable | None" = None,
    right_details: "Mapping[str, Mapping[str, Any]] | Readable | None" = None,
    strict: bool | None = None,
    roster: "Readable | None" = None,
    even: bool | None = None,
    **rules: Any,
) -> Market:
    """Read a market from tables or documents. Names are strings.

    `market.notes` tells how the files were read. Where the reader has a doubt, the error asks.

    Parameters
    ----------
    path, right_path : path, bytes, open binary file or data frame
        One file with both sides, or the left side's and then the right side's, which may hold just
        names or capacities. `path` may also be a `Recipe` or its .toml file, which is followed
        without guessing; the other arguments then override it. Or it may be a record's .zip file.
    capacities, left_capacities : int, mapping or file
        The right side's places, and the left side's.
    layout, values, orientation, sheet, id_column, capacity_column, header_row, encoding, decimal
        Each settles a guess, and takes one value or a (left, right) pair.
    unlisted : "last", or a (left, right) pair
        Whoever a list leaves out is tied for last.
    ignore_columns, choice_columns : sequence of str
        The headers of columns to leave out, and of the only ones that hold choices.
    unknown : "error" (the default) or "drop"
        For a name that the other side lacks.
    cutoff : float
        Scores at or under this are unacceptable; by default 0.
    right_order : file or "lottery"
        How a right side without lists chooses: by one master list, or by the draw.
    ties, seed, tie_effort, tie_goal, even, draw
        As in `Market`.
    left_priority, right_priority : sequence or file
        As in `Market`.
    priority_values : "ranks", "scores" or "costs"
        What the numbers in a priority file are.
    corrections : mapping of str to str
        Misspelt names, and what each should be.
    fields : mapping
        Any fields of the recipe, as for `Recipe.with_fields`.
    save_recipe : path
        Where to write the recipe that was used.
    nouns : (str, str)
        As in `Market`. By default, those that headers or the names of sheets plainly give.
    left_details, right_details : file or mapping
        More columns about the agents, such as rooms. The sides' own tables give theirs unasked.
    strict : bool
        Ask for all that was assumed or left unread to be confirmed. See `Preview.ledger`.
    roster : file
        Everyone who should be there. Those who did not answer join with an empty list.
    **rules
        Columns and sheets that plainly state a rule need no argument.

        - `supervisors`, `groups`, `group_caps`: a file each.
        - `minimums`: the fewest partners with which a right agent runs, as a number, a mapping or
          a file.
        - `must_run`: the names of right agents that may not be closed.
        - `fixed`, `barred`: a file of pairs, the header of a column, or (left, right) pairs.
        - `open_to`: the headers of a column of the right side and of one of the left, such as
          `("Years", "Class")`; or with `groups`, a mapping as in `Market`.
        - `withdrawn`, `cancelled`: names, or a file of them.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If something is wrong or in doubt. Its `answers` are the readings that work.

    Examples
    --------
    >>> pupils = b"Pupil,Choice 1,Choice 2\\nIna,Oak,Elm\\nJon,Oak\\n"
    >>> market = read(pupils, b"Club,Places\\nOak,1\\nElm,2\\n", seed=1)
    >>> market.preferences("right"), market.capacities()
    ({'Oak': [['Ina', 'Jon']], 'Elm': ['Ina']}, {'Oak': 1, 'Elm': 2})
    """
    keywords = {key: value for key, value in locals().items() if key != "rules"}
    return market_of(accepted_reading(Request(keywords | rules)))


def examined(request: Request) -> tuple[Reading, InputError | None]:
    """The likeliest reading, and its question. With none, the recipe is saved if that was asked."""
    _tie_rule(Reading(request.fixed, Sources()))  # a bad option is refused before the work
    if "tie_goal" in request.keywords and request.fixed.ties != "most-placed":
        cause = f"{spelt('tie_goal', request.fixed.tie_goal)} is only for the search."
        raise InputError(f"{cause} Add {spelt('ties', 'most-placed')}, or drop it.")
    if request.keywords.get("even") and request.fixed.ties != "most-placed":
        cause = f"{spelt('even', True)} is only for the search."
        raise InputError(f"{cause} Add {spelt('ties', 'most-placed')}, or drop it.")
    if target := request.keywords.get("save_recipe"):
        check_target(target, [".toml"], request.files)
    reading = attempt(request, Sources())
    reading.paths = request.files
    reading.ledger = ledger_of(reading, request)
    if request.asks and not reading.log.doubts and any(open_questions(reading, request)):
        label = reading.grids["left"].table.label
        reading.log.problem("ask", label, "it can be read, and these questions were asked for.")
    if reading.recipe.strict and not (reading.log.doubts or request.is_just_a_record):
        ask_to_confirm(reading, reading.ledger)
    reading.log.notes += [] if request.is_just_a_record else ledger_notes(reading.ledger)
    if COMMAND.get() and not request.saved and any(_is_unread(each) for each in reading.ledger):
        reading.log.notes.append(f"To give a column a role, add {spelt('fields', {'ask': True})}.")
    if request.record and not (reading.log.doubts or request.is_amended):
        _settle_record(reading, request, request.record)
    if reading.log.doubts:
        return reading, question(reading, request)
    if target:
        recipe = settled_recipe(reading)
        replace(recipe, objective=request.objective or recipe.objective).save(target)
    return reading, None


def _is_unread(entry: LedgerEntry) -> bool:
    return entry.state == "carried" and entry.column is not None


def _settle_record(reading: Reading, request: Request, record: Record) -> None:
    """A record's allocation stands unless what was asked changes a list, a rule or the ties."""
    if not record.pairs:
        cause = "holds no pairs, so its allocation is made again, and may differ"
        reading.log.warnings.append(f"{record.label} {cause}.")
        return
    if not request.is_just_a_record:
        parse(own := Reading(record.recipe, reading.sources))
        if not (own.instance.is_same(reading.instance) and _tie_rule(own) == _tie_rule(reading)):
            reading.log.warnings.append(
                f"These options change the lists, the rules or the ties of {record.label}. This is"
                " a new allocation, and may differ from the one that it holds. Any pairs that were"
                " required or forbidden there are not so here."
            )
            return
    reading.published = record


def accepted_reading(request: Request) -> Reading:
    reading, error = examined(request)
    if error:
        raise error
    return reading


def market_of(reading: Reading) -> Market:
    if reading.recipe.one_group:
        raise InputError("This recipe is for one group. Use `allstable pair`, or read_roommates.")
    described = described_instance(reading)
    for message in reading.in_nouns(reading.log.warnings):
        warn(message)
    left, right = with_nouns(described.left, described.right, reading.nouns)
    instance, rule = described._replace(left=left, right=right), _tie_rule(reading)
    if reading.published:
        profile, published = as_published(instance, rule, reading.published)
        market = Market._with(profile, rule)
    else:
        market, published = Market._of(instance, rule), None
    market._origin = kept_origin(reading, rule, published)._replace(profile=market._profile)
    sharing = filter(None, (it.sharing_in_words(instance.left.agents) for it in instance.agents))
    market.notes = (*reading.in_nouns(reading.log.notes), *sharing, *_unreturned(market._profile))
    return market


def _tie_rule(reading: Reading) -> TieRule:
    recipe = reading.recipe
    order = reading.table("right_order").given
    if isinstance(order, str) and order == "lottery" and recipe.ties in ("order", "error"):
        cause = f"{spelt('right_order', 'lottery')} needs a draw, but the tie rule is {recipe.ties}"
        raise InputError(f"{cause}. Drop one.")
    left, right = _priority(reading, "left_priority"), _priority(reading, "right_priority")
    given = {key: getattr(recipe, key) for key in ("ties", "tie_effort", "draw", "even")}
    given["tie_goal"] = recipe.tie_goal or (recipe.objective if recipe.objective in GOALS else None)
    options: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    return TieRule(seed=recipe.seed, left_priority=left, right_priority=right, **options)


def _priority(reading: Reading, role: str) -> Any:
    """As it was given; or from a file, the names best first, with a list for each level."""
    if (level := reading.levels.get(role)) is None:
        return reading.table(role).given
    names, groups = reading.sides[ORDERS[role]].agents.names, dict[float, list[str]]()
    for agent in np.argsort(level, kind="stable")[: np.count_nonzero(~np.isnan(level))].tolist():
        groups.setdefault(level[agent], []).append(names[agent])
    return list(groups.values())


def _unreturned(profile: Profile) -> Iterator[str]:
    """Notes on listings that lead nowhere: legal, but often a slip or a row of totals."""
    left, right = profile.left, profile.right
    tables = (
        build_tables(left.lists, right.lists, left.capacity, right.capacity)
        if profile.season
        else profile.tables
    )
    mutual = int(np.count_nonzero(acceptable(tables)))
    by_left, by_right = (len(side.lists.choices) - mutual for side in (profile.left, profile.right))
    if profile.rules and profile.rules.supervisors:
        by_right = 0  # a project has all of its supervisor's list
    if by_left or by_right:
        yield (
            f"{plural(by_left + by_right, 'one-sided listing')} can never be matched:"
            f" {by_left:,} by {profile.left.agents.kinds} and {by_right:,} by"
            f" {profile.right.agents.kinds}."
        )
    for side, other in (profile.sides("left"), profile.sides("right")):
        times = np.bincount(other.lists.choices, minlength=len(side.agents))
        if side is profile.left and not by_right:  # they list just their applicants
            times += np.diff(side.lists.start) == 0
        if profile.season:
            times += getattr(profile.season, "withdrawn" if side is left else "cancelled")
        if unlisted := side.agents.named(np.flatnonzero(times == 0)):
            yield f"Nobody lists {side.agents.counted(len(unlisted))}: {some(unlisted)}."
