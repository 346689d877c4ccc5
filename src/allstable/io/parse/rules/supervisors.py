"""Whose each project is, and the supervisors' loads and rankings."""

import re
from dataclasses import replace

import numpy as np

from allstable.given.arguments import capacities
from allstable.given.side import Agents, Side
from allstable.io.options import spelt
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.parse.rules.tables import RuleTables
from allstable.io.problems import Fix, Place, refusal
from allstable.io.sides.capacities import capacities_from_texts
from allstable.io.sides.directory import Directory, corrected, distinct_names
from allstable.io.sides.entries import with_unlisted_last
from allstable.io.values.names import fold
from allstable.rules.supervisors import Supervisors, by_level
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import closest, plural, quote, some

_NO_LIMIT = frozenset(("no limit", "unlimited", "any", "inf", "∞"))
_MOST_COMPARED = 300


def supervisors_in(
    tables: RuleTables, label: Place, level: Array | None
) -> tuple[Supervisors, SideReader | None]:
    """With the reader of their rankings, if they have any. Without, they go by `level`."""
    projects, own = tables.grids.get("projects"), tables.grids.get("supervisors")
    owning = _owning(projects, own, label)
    if level is None:
        cause = (
            "a supervisor has one ranking for all their projects, but here the right agents have"
            f" lists of their own. Move those to a table for {spelt('supervisors')}."
        )
        without = Fix("Allocate without the supervisors.", {"accept": ["rule-sheet"]}, "accepts")
        raise refusal("rule", label, cause, without)
    column = tables.column(owning, "the supervisors")
    reader = SideReader(own, projects, tables.recipe.corrections, tables.log) if own else None
    cells = owning.beside_labels(column)
    cells = np.maximum.accumulate(cells) if projects and projects.recipe.fill_down else cells
    rows = np.flatnonzero(cells != NOBODY)
    names = reader.names if reader else _listed(tables, owning, cells[rows])
    agents = Agents("right", tuple(names), "supervisor")
    if reader and not projects:
        project, rows = _projects_in(tables, owning, cells)
        supervisor, cells = reader.agent[rows], cells[rows]
    else:
        supervisor = np.full(len(cells), NOBODY)
        supervisor[rows] = tables.named(owning, agents, cells[rows])
        project = tables.named(owning, tables.right.agents, owning.labels)
    of = _owners(tables, owning, project, supervisor, cells)
    side, ranker = by_level(tables.left, agents, of, level), reader if own and own.choices else None
    side = _rankings(tables, ranker, side) if ranker else side
    tables.note(owning, f"the projects of {plural(len(agents), 'supervisor')}", [column])
    return Supervisors(replace(side, capacity=_loads(tables, agents, supervisor, of)), of), ranker


def _owning(projects: Grid | None, own: Grid | None, label: Place) -> Grid:
    """The table that says whose each project is."""
    listing = own if own and own.value is not None and own.recipe.layout != "pairs" else None
    if owning := projects or listing:
        return owning
    field = spelt("fields", {"projects.value": "HEADER"})
    way = f"Give theirs a column headed Supervisor, or name that column with {field}."
    raise refusal("rule", label, f"no table says whose each right agent is. {way}")


def _projects_in(tables: RuleTables, grid: Grid, cells: Array) -> tuple[Array, Array]:
    """The projects that the supervisors' cells list, and which cell lists each."""
    rights, corrections = tables.right.agents, tables.recipe.corrections
    parser = ListParser(set(map(fold, (*rights.names, *corrections))))
    lists = [parser.parse(text)[0] for text in grid.table.texts(cells)]
    rows = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    texts = [text for each in lists for text in each]
    found = Directory(rights, corrections).resolve(
        texts, lambda at: grid.place(cells[rows[at]]), grid.role, tables.log
    )
    return found, rows


def _listed(tables: RuleTables, grid: Grid, cells: Array) -> list[str]:
    """With no table to check them by, a second spelling would get a second load."""
    names = distinct_names((), corrected(grid.table.texts(cells), tables.recipe.corrections))
    place, keys, bare = grid[grid.value or 0].place, set(map(fold, names)), dict[str, str]()
    for at, name in enumerate(names):
        parts = re.split(r"[&/;+,]| and ", name)
        like = bare.setdefault(re.sub(r"[^\w]", "", fold(name)), name)
        like = (closest(name, names[:at]) if like == name and at < _MOST_COMPARED else like) or name
        if len(parts) > 1 and keys & set(map(fold, parts)):
            cause = f"{quote(name)} seems to be several, and a project counts for just one."
            meant = map(str.strip, parts)
            fixes = [Fix(f"It counts for {it}.", {"corrections": {name: it}}) for it in meant]
            tables.doubt("like-supervisors", place, cause, "They have a load of their own.", *fixes)
        elif like != name:
            fix = Fix(f"Correct {quote(name)} to {quote(like)}.", {"corrections": {name: like}})
            cause = f"{quote(like)} and {quote(name)} would each get a full load."
            tables.doubt("like-supervisors", place, cause, "They are two people.", fix)
    return names


def _owners(
    tables: RuleTables, grid: Grid, project: Array, supervisor: Array, cells: Array
) -> Array:
    rights = tables.right.agents
    known, of = (project != NOBODY) & (supervisor != NOBODY), np.full(len(rights), NOBODY)
    of[project[known]] = supervisor[known]
    for at in np.flatnonzero(known & (of[project] != supervisor))[:20].tolist():
        cause = f"{quote(rights.names[project[at]])} has two supervisors. Keep one."
        tables.log.problem("rule", grid.place(cells[at]), cause)
    lacking = of == NOBODY
    if tables.recipe.unknown != "drop" and known.any():  # an unknown one is asked about
        lacking[project[(project != NOBODY) & (cells != NOBODY)]] = False
    if missing := rights.named(np.flatnonzero(lacking)):
        cause = f"there is no supervisor for {some(list(map(quote, missing)))}. Name one for each."
        fix = Fix("A blank is the same as the row above.", {"projects.fill_down": True})
        may_fill = grid.role == "projects" and not grid.recipe.fill_down
        raise refusal("rule", grid.table.label, cause, *([fix] if may_fill else []))
    return np.where(of == NOBODY, 0, of)


def _loads(tables: RuleTables, agents: Agents, supervisor: Array, of: Array) -> Array:
    """From whichever tables have them. `supervisor` is that of each row of the projects."""
    everyone = len(tables.left.agents)
    loads, source = np.full(len(agents), everyone), None
    for role in ("projects", "supervisors", "loads"):
        if (grid := tables.grids.get(role)) is None or grid.capacity is None:
            continue
        if role != "supervisors" or not grid.choices:  # or else its reader has said so
            tables.note(grid, "the supervisors' loads", [grid.capacity])
        agent = supervisor if role == "projects" else tables.named(grid, agents, grid.labels)
        found = _loads_in(tables, grid, agents, agent, grid.beside_labels(grid.capacity))
        if source and not np.array_equal(found[of], loads[of]):
            cause = f"its loads differ from those in {source.table.label}. Keep one."
            tables.log.problem("rule", grid.table.label, cause)
        loads, source = found, grid
    given = dict(zip(agents.names, loads.tolist(), strict=True))
    given.update(tables.table("supervisors").changes or {})
    return capacities(agents, given, everyone, "supervisors.changes")


def _loads_in(tables: RuleTables, grid: Grid, agents: Agents, agent: Array, cells: Array) -> Array:
    everyone, label = str(len(tables.left.agents)), grid.table.label
    texts = [everyone if fold(text) in _NO_LIMIT else text for text in grid.table.texts(cells)]
    if len(blank := np.setdiff1d(np.arange(len(agents)), agent[cells != NOBODY])):
        who = some(list(map(quote, agents.named(blank))))
        cause = f"there is no load for {who}. 0 takes nobody."
        tables.doubt("no-load", label, cause, "They have no limit.")
    agent, texts = np.append(agent, blank), texts + [everyone] * len(blank)
    return capacities_from_texts(
        agents, agent, texts, lambda at: grid.place(cells[at]), label, tables.log
    )


def _rankings(tables: RuleTables, reader: SideReader, unranked: Side) -> Side:
    lefts, label = tables.left.agents, reader.grid.table.label
    if "right_order" in tables.recipe.tables:
        cause = f"it has the supervisors' lists, so {spelt('right_order')} cannot be obeyed."
        fix = Fix("Their own lists count.", {"right_order": None})
        tables.log.problem("flag", label, cause, fix)
    reader.list_choices(set(map(fold, lefts.names)), lefts.names)
    side = reader.side(unranked.agents, lefts, tables.recipe.cutoff)
    if "last" in (tables.table(role).unlisted for role in ("right", "supervisors")):
        return with_unlisted_last(side, len(lefts))
    is_silent = (np.diff(side.lists.start) == 0) & (np.diff(unranked.lists.start) > 0)
    if silent := side.agents.named(np.flatnonzero(is_silent)):
        cause = f"it has no ranking for {some(silent)}, whose projects would stay empty."
        fix = Fix("Whoever a supervisor leaves out is tied for last.", {"right.unlisted": "last"})
        tables.doubt("ranks-nobody", label, cause, "They take nobody.", fix)
    return side
