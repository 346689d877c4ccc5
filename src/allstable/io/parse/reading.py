"""Follow a recipe, from its files to the two sides of a market. Nothing here guesses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.given.arguments import capacities
from allstable.given.said import Said
from allstable.given.side import Agents, Side, ordered_side
from allstable.io.formats import documents, npz, numbered
from allstable.io.formats.stored_rules import attached
from allstable.io.options import SIDES, TEXT_LAYOUTS, spelt
from allstable.io.parse.layouts.agents import agents_in, capacities_in
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.parse.layouts.titles import nouns_of
from allstable.io.parse.layouts.values import MEANINGS, Values, levels, read_values
from allstable.io.parse.roster import Roster
from allstable.io.parse.rules.eligibility import open_to_in
from allstable.io.parse.rules.groups import caps_in
from allstable.io.parse.rules.minimums import minimums_in
from allstable.io.parse.rules.season import SeasonTables
from allstable.io.parse.rules.supervisors import supervisors_in
from allstable.io.parse.rules.tables import RuleTables
from allstable.io.problems import Fix, Log, Place, refusal
from allstable.io.recipe.fields import RULE_ROLES, Recipe, TableRecipe
from allstable.io.recipe.record import Record
from allstable.io.sides.capacities import capacities_by_name
from allstable.io.sides.directory import Directory, corrected, distinct_names
from allstable.io.sides.entries import with_unlisted_last
from allstable.io.sides.group import check_no_self, without_self
from allstable.io.sources.documents import is_lists
from allstable.io.sources.source import Source, Sources
from allstable.io.sources.table import Table
from allstable.io.values.names import fold
from allstable.io.values.side_nouns import in_nouns
from allstable.rules.instance import SEASON_ROLES, Instance, Rules, merged
from allstable.rules.season import Season
from allstable.support.arrays import NOBODY, Array
from allstable.support.nouns import Nouns, checked_nouns
from allstable.support.text import plain, plural, quote, some

CAPACITIES = ("left_capacities", "capacities")  # of the left side, and of the right
ORDERS = {"right_order": 0, "left_priority": 0, "right_priority": 1}  # the side that each orders
DETAILS = ("left_details", "right_details")


@dataclass
class Reading:
    """A recipe, and as much as it gave before any refusal. Mappings are by the table's role."""

    recipe: Recipe
    sources: Sources
    log: Log = field(default_factory=Log)
    grids: dict[str, Grid] = field(default_factory=dict)
    readers: dict[str, SideReader] = field(default_factory=dict)
    values: dict[str, Values] = field(default_factory=dict)
    owners: dict[str, Array] = field(default_factory=dict)  # of values, if not all in one list
    levels: dict[str, Array] = field(default_factory=dict)
    sides: list[Side] = field(default_factory=list)
    rules: Rules | None = None
    season: Season | None = None
    roster: Roster | None = None
    paths: Sequence[Any] = ()  # of all that was read
    published: Record | None = None
    ledger: Sequence[Any] = ()

    @property
    def instance(self) -> Instance:
        return Instance(self.sides[0], self.sides[1], self.rules, self.season)

    def table(self, role: str) -> TableRecipe:
        return self.recipe.tables.get(role, TableRecipe())

    def source(self, role: str) -> Source:
        table = self.table(role)
        return self.sources.open(table.file, role, table.encoding, self.recipe.zeros)

    @property
    def nouns(self) -> Nouns:
        """The recipe's, or else those that headers and the names of sheets plainly give."""
        if self.recipe.one_group:
            return "member", "member"
        return checked_nouns(self.recipe.nouns) if self.recipe.nouns else nouns_of(self.grids)

    def in_nouns(self, messages: Iterable[str]) -> tuple[str, ...]:
        nouns = self.nouns
        return tuple(in_nouns(message, nouns) for message in dict.fromkeys(messages))

    @property
    def right_ranks(self) -> bool:
        """Whether the right side has lists of its own."""
        right = self.table("right")
        is_whole = "market" in self.recipe.tables or bool(self.recipe.one_group)
        return is_whole or (right.file is not None and right.layout != "names")

    @property
    def supervisors_rank(self) -> bool:
        return "supervisors" in self.grids and bool(self.grids["supervisors"].choices)


def parse(reading: Reading) -> None:
    reading.log.dropped = set(map(fold, reading.recipe.drop))
    if reading.recipe.one_group:
        _parse_group(reading)
    else:
        _parse_market(reading)


def _parse_market(reading: Reading) -> None:
    is_whole = "market" in reading.recipe.tables or are_two_documents(reading)
    if not is_whole and reading.table("left").file is None:
        raise InputError("The recipe names no file for the left side. Give left.file.")
    roles = [role for role, table in reading.recipe.tables.items() if table.file is not None]
    _read_grids(reading, [role for role in roles if not (is_whole and role in ("market", *SIDES))])
    if is_whole and (roster := reading.grids.get("roster")):
        cause = "a roster adds to a table of choices. In a whole market, give those empty lists."
        raise refusal("rule", roster.table.label, cause)
    found = whole_market(reading) if is_whole else _tables(reading)
    *reading.sides, reading.rules, reading.season = found
    for index, side in enumerate(SIDES):
        if reading.table(side).unlisted == "last" and reading.right_ranks:
            others = len(reading.sides[1 - index].agents)
            reading.sides[index] = with_unlisted_last(reading.sides[index], others)
        reading.sides[index] = _with_capacities(reading, index)
    for role in filter(reading.grids.__contains__, ("left_priority", "right_priority")):
        _read_order(reading, role, reading.sides[ORDERS[role]].agents)
    if reading.recipe.tables.keys() & RULE_ROLES:
        _read_rules(reading, is_whole)
    left, right = reading.sides
    is_given = is_whole or "capacities" in reading.recipe.tables or reading.table("right").capacity
    is_tight = reading.rules or left.capacity.sum() > len(right.agents)
    if not is_given and is_tight and (right.capacity == 1).all():
        note = "No capacities were found, so each right agent has one place."
        reading.log.notes.append(f"{note} Give them with {spelt('capacities')}.")


def _read_grids(reading: Reading, roles: list[str]) -> None:
    for role in roles:
        reading.grids[role] = grid_of(reading.source(role), role, reading.table(role))
    for grid in reading.grids.values():
        grid.refuse_broken_cells()


def _parse_group(reading: Reading) -> None:
    """Both sides are then the same members."""
    recipe, log, own = reading.recipe, reading.log, reading.table("left")
    tables = recipe.tables.items()
    roles = [role for role, table in tables if table.file is not None or table.given is not None]
    if roles not in (["left"], ["market"]):
        raise InputError(f"One group has just one table, left. This has {some(roles) or 'none'}.")
    if "market" in roles:
        side, place = numbered.read_group(reading.source("market"), recipe.corrections, log)
        check_no_self(side, place, recipe.accept, log)
    else:
        _read_grids(reading, roles)
        grid = reading.grids["left"]
        reader = reading.readers["left"] = SideReader(grid, grid, recipe.corrections, log)
        members = Agents("left", tuple(distinct_names(reader.names, own.add)))
        reader.list_choices(set(map(fold, members.names)), members.names)
        side = reader.side(members, members, recipe.cutoff)
        check_no_self(side, reader.place_of, recipe.accept, log)
        if grid.capacity is not None and (reader.with_capacities(side).capacity != 1).any():
            fix = Fix("Leave it out.", {"left.ignored": [grid.capacity + 1]}, "yields")
            cause = "it seems to hold capacities, but each member can have only one partner."
            log.problem("capacity", grid[grid.capacity].place, cause, fix)
    side = with_unlisted_last(side, len(side.agents)) if own.unlisted == "last" else side
    reading.sides = [without_self(side)] * 2


def _read_rules(reading: Reading, is_whole: bool) -> None:
    left, right = reading.sides
    tables = RuleTables(
        reading.recipe, reading.grids, reading.log, left, right, reading.readers, reading.roster
    )
    roles, right_ranks = reading.recipe.tables, is_whole or reading.right_ranks
    grids = filter(None, map(reading.grids.get, RULE_ROLES))
    label, supervisors = next((grid.table.label for grid in grids), Place("The rules")), None
    if reading.rules and roles.keys() & {*RULE_ROLES} - {*SEASON_ROLES}:
        cause = "the market's file has rules of its own. Put these there too, or drop them."
        raise refusal("rule", label, cause)
    if roles.keys() & {"projects", "supervisors", "loads"}:
        level = reading.levels.get("right_order", np.zeros(len(left.agents)))
        supervisors, reader = supervisors_in(tables, label, None if right_ranks else level)
        if reader and reader.values:
            reading.values["supervisors"] = reader.values
            reading.owners["supervisors"] = reader.owner
    supervisors = reading.rules.supervisors if reading.rules else supervisors
    keywords = reading.instance.stored(supervisors=False)
    season = SeasonTables(tables, keywords)
    for more in (caps_in(tables), minimums_in(tables), open_to_in(tables)):
        keywords = merged(keywords, more)
    keywords |= season.keywords
    if not reading.log.doubts and (not reading.log.unknown or reading.recipe.unknown == "drop"):
        found = attached(label, left, right, supervisors, keywords, season.refusal)
        *reading.sides, reading.rules, reading.season = found


def table_of(source: Source, recipe: TableRecipe) -> Table:
    """Where the separator is left open, by the one that splits the most rows."""
    tables = source.tables(recipe.sheet, recipe.separator)
    return max(tables, key=lambda each: each.split_rows if each.separator else 0)


def grid_of(source: Source, role: str, recipe: TableRecipe) -> Grid:
    """With the defaults of whatever the recipe leaves open."""
    table = table_of(source, recipe)
    recipe = recipe._filled(**table.preset) if role in SIDES else recipe
    recipe = recipe._filled(header_row=1, layout="columns" if role in SIDES else "names")
    if recipe.layout in TEXT_LAYOUTS:
        cause = f"the layout {recipe.layout} holds both sides in one file. Give just that file."
        raise refusal("layout", source.label, cause)
    recipe = recipe._but(choices=()) if recipe.layout == "names" else recipe
    return Grid(role, table, recipe._filled(choices=("..",)))


def are_two_documents(reading: Reading) -> bool:
    return all(
        reading.table(side).file is not None
        and reading.table(side).layout is None
        and reading.source(side).is_document
        and is_lists(reading.source(side).document)
        for side in SIDES
    )


def whole_market(reading: Reading) -> Instance:
    corrections, log = reading.recipe.corrections, reading.log
    if "market" not in reading.recipe.tables:
        label = Place(" and ".join(str(reading.source(side).label) for side in SIDES))
        log.notes.append(f"{label}: the preferences of the left side, and of the right.")
        both = {side: reading.source(side).document for side in SIDES}
        return documents.read_market(label, both, corrections, log)
    source = reading.source("market")
    if npz.is_npz(source):
        found = npz.read_npz(source)
    elif source.is_document and isinstance(source.document, dict):
        found = documents.read_market(source.label, source.document, corrections, log)
    else:
        return numbered.read_numbered(source, reading.table("market").layout, corrections, log)
    sizes = f"{len(found.left.agents):,} left and {plural(len(found.right.agents), 'right agent')}"
    log.notes.append(f"{source.label}: the preferences of {sizes}.")
    return found


def _tables(reading: Reading) -> Instance:
    grids, recipe, log = reading.grids, reading.recipe, reading.log
    for role, other in (SIDES, SIDES[::-1]):
        if grid := grids.get(role):
            reading.readers[role] = SideReader(grid, grids.get(other), recipe.corrections, log)
    left, right = reading.readers["left"], reading.readers.get("right")
    lefts = Agents("left", tuple(_left_names(reading)))
    names = right.names if right else _with_places(reading) or left.grid.table.roster
    if names:
        names = distinct_names(names, reading.table("right").add)
        left.list_choices(set(map(fold, names)), names)
        if right and recipe.unknown != "drop":
            names = [*names, *_unlisted_with_places(reading, names)]
    else:
        left.list_choices(None, ())
        listed = corrected(left.choices, recipe.corrections)
        names = distinct_names((), [*listed, *reading.table("right").add])
    rights = Agents("right", tuple(names))
    left_side = left.side(lefts, rights, recipe.cutoff)
    if right:
        added = lefts.names[len(left.names) :]
        right.list_choices(left.grid.roster | set(map(fold, added)), lefts.names)
        right_side = right.side(rights, lefts, recipe.cutoff)
        if reading.right_ranks:
            return Instance(left_side, right_side)
    if reading.table("left").unlisted == "last":
        left_side = with_unlisted_last(left_side, len(rights))
    if right and reading.table("right").unlisted == "last" and "right_order" not in recipe.tables:
        everyone = with_unlisted_last(right_side, len(lefts))
        return Instance(left_side, replace(everyone, said=Said(source="nobody")))
    return Instance(left_side, ordered_side(left_side, rights, _master_list(reading, lefts)))


def _left_names(reading: Reading) -> list[str]:
    left = reading.readers["left"]
    names = distinct_names(left.names, reading.table("left").add)
    if grid := reading.grids.get("roster"):
        reading.roster = Roster(grid, left, names, reading.recipe, reading.log)
    return [*names, *(reading.roster.joiners if reading.roster else ())]


def _with_places(reading: Reading) -> list[str]:
    """The right agents that the capacities name."""
    given, grid = reading.table("capacities").given, reading.grids.get("capacities")
    named = given.keys() if hasattr(given, "items") else ()
    texts = grid.table.texts(grid.labels) if grid else named
    return distinct_names((), corrected(map(str, texts), reading.recipe.corrections))


def _unlisted_with_places(reading: Reading, names: list[str]) -> list[str]:
    """Agents that nobody applied to often have no row but that of their capacity."""
    with_places = distinct_names(names, given := _with_places(reading))[len(names) :]
    if not with_places or len(given) - len(with_places) < len(names):
        return []  # where someone lacks a capacity, these may be misspellings
    listed = set(map(fold, reading.readers["left"].choices))
    return [name for name in with_places if fold(name) not in listed]


def _master_list(reading: Reading, lefts: Agents) -> Array:
    if "right_order" not in reading.grids:
        if (given := reading.table("right_order").given) not in (None, "lottery"):
            raise InputError(f'The right order is {quote(given)}. Give a file, or "lottery".')
        if not reading.supervisors_rank:
            note = "The right side does not rank: each has all its applicants tied."
            reading.log.notes.append(note)
        return np.zeros(len(lefts))
    level = _read_order(reading, "right_order", lefts)
    missing = lefts.named(np.flatnonzero(np.isnan(level[: len(reading.readers["left"].names)])))
    if missing and "last" not in (reading.table(it).unlisted for it in ("right", "right_order")):
        fix = Fix("Those that it leaves out are tied for last.", {"right.unlisted": "last"})
        fixes = [fix] if 2 * len(missing) <= len(lefts) else []
        cause = f"it has no place for {some(missing)}. Add them."
        reading.log.problem("not-ordered", reading.grids["right_order"].table.label, cause, *fixes)
    return level


def _read_order(reading: Reading, role: str, agents: Agents) -> Array:
    """Each agent's level in a master list, or in priorities for ties. NaN for those left out."""
    grid, log = reading.grids[role], reading.log
    if grid.value is not None:
        reading.values[role] = read_values(grid, grid.beside_labels(grid.value), log)
    agent = agents_in(grid, grid.labels, agents, reading.recipe.corrections, log)
    level, how = np.arange(len(agent), dtype=float), "in the order of its rows"
    if grid.value is not None:  # with no cutoff, as a grade of 0 is only the worst
        level, meaning = levels(grid, reading.values[role], -np.inf, log)
        how = f"by {grid[grid.value]} ({MEANINGS[meaning]})"
    known = np.flatnonzero((agent != NOBODY) & ~np.isnan(level))
    by_agent = reading.levels[role] = np.full(len(agents), np.nan)
    by_agent[agent[known]] = level[known]
    for record in known[by_agent[agent[known]] != level[known]][:20].tolist():
        cause = f"{quote(agents.names[agent[record]])} stands there twice. Keep one row."
        log.problem("repeated-name", grid.place(grid.labels[record]), cause)
    if len(known):
        what = f"{grid.table.label}: one order of {agents.side} agents, {how}"
        log.notes.append(f"{what}: {plain(agents.names[int(np.nanargmin(by_agent))])} is first.")
    return by_agent


def _with_capacities(reading: Reading, index: int) -> Side:
    side, role, log = reading.sides[index], CAPACITIES[index], reading.log
    recipe, agents, label = reading.table(role), side.agents, f"The {SIDES[index]} capacities"
    own, others = reading.readers.get(SIDES[index]), len(reading.sides[1 - index].agents)
    if own and own.grid.has_capacities:
        if recipe.file is None and recipe.given is None:
            side = own.with_capacities(side)
        else:
            replaced = f"{own.grid.table.label}: the capacities given separately replace its own."
            log.warnings.append(replaced)
    places = side.capacity
    if role in reading.grids:
        places = _capacities_in(reading, reading.grids[role], agents)
    elif hasattr(recipe.given, "items"):
        directory = Directory(agents, reading.recipe.corrections)
        places = capacities_by_name(directory, recipe.given, Place(label), log)
    elif isinstance(recipe.given, Real):
        places = capacities(agents, recipe.given, others)
    elif recipe.given is not None:
        raise InputError(f"{label} are {quote(recipe.given)}. Give a number, a mapping or a file.")
    if recipe.changes:
        named = dict(zip(agents.names, places.tolist(), strict=True))
        places = capacities(agents, named | dict(recipe.changes), others)
    return replace(side, capacity=places)


def _capacities_in(reading: Reading, grid: Grid, agents: Agents) -> Array:
    label, log = grid.table.label, reading.log
    if len(agents) and grid.roster.isdisjoint(fold(name) for name in agents.names):
        cause = (
            f"it names no {agents.side} agent; those are {some(agents.names)}. Give the left"
            f" side's file first, and the left side's capacities with {spelt('left_capacities')}."
        )
        log.problem("no-fit", label, cause)
    agent = agents_in(grid, grid.labels, agents, reading.recipe.corrections, log)
    if not grid.has_capacities:  # the audit asks which column it is
        return np.ones(len(agents), np.int64)
    places = capacities_in(grid, agents, agent, log)
    total = plural(sum(places.tolist()), "place")
    log.notes.append(f"{label}: the {agents.side} side's capacities, {total} in all.")
    return places
