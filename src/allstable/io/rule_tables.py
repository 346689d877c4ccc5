"""Follow a recipe's tables of rules: supervisors, groups, their caps, and minimums.

Each is a table of its own, even where it is only a column of the left or the right side's.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from allstable.arrays import NOBODY, Array
from allstable.io.formats.rules import attached
from allstable.io.layouts.grid import Grid
from allstable.io.layouts.side_reader import SideReader, distinct_names
from allstable.io.options import spelt
from allstable.io.problems import Fix, Log, Place, refusal
from allstable.io.recipe import RULE_ROLES, Recipe
from allstable.io.sides.capacities import capacities_from_texts
from allstable.io.sides.directory import Directory
from allstable.io.sides.entries import with_unlisted_last
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold, tidy
from allstable.model.given_rules import by_level
from allstable.model.rules import Supervisors
from allstable.model.side import Agents, Side
from allstable.text import plural, quote, some, suggestion


@dataclass
class RuleReader:
    recipe: Recipe
    grids: Mapping[str, Grid]
    log: Log
    left: Side
    right: Side
    rankings: SideReader | None = None  # of the supervisors

    def ruled(self, level: Array | None) -> Side:
        """The right side with the rules. `level` orders the left side if the right has no lists."""
        roles = [role for role in RULE_ROLES if role in self.recipe.tables]
        label = next(
            (self.grids[r].table.label for r in roles if r in self.grids), Place("The rules")
        )
        if self.right.rules:
            cause = "the market's file has rules of its own. Put these there too, or drop them."
            raise refusal("rule", label, cause)
        supervisors = (
            self._supervisors(label, level) if {*roles} & {"projects", "supervisors"} else None
        )
        groups = self._groups()
        caps = self._caps(groups)
        capped = {group for own in caps.values() for group in own}
        parts = {
            "groups": {name: groups.get(name, []) for name in sorted(capped)},
            "group_caps": caps,
            "right_minimum": self._minimums(),
            "must_run": self._must_run(),
        }
        if self.log.doubts or (self.log.unknown and self.recipe.unknown != "drop"):
            return self.right
        return attached(label, self.left, self.right, supervisors, parts)

    def _named(self, grid: Grid, agents: Agents, cells: Array) -> Array:
        directory = Directory(agents, self.recipe.corrections, bool(grid.recipe.labels))
        return directory.resolve(
            grid.table.words,
            grid.table.word[cells],
            lambda at: grid.place(cells[at]),
            grid.role,
            self.log,
        )

    def _cells(self, grid: Grid, agents: Agents, column: int) -> Iterator[tuple[str, str, int]]:
        """The agent, the text and the cell of each filled row of a column."""
        found = self._named(grid, agents, grid.labels).tolist()
        for agent, cell in zip(found, grid.beside_labels(column).tolist(), strict=True):
            if NOBODY not in (agent, cell) and fold(grid.table.text(cell)) not in numbers.MISSING:
                yield agents.names[agent], grid.table.text(cell), cell

    def _column(self, grid: Grid, what: str) -> int:
        if grid.value is None:
            way = spelt("fields", {f"{grid.role}.value": "HEADER"})
            cause = f"no one column of it is plainly {what}. Name the column with {way}."
            raise refusal("rule", grid.table.label, cause)
        return grid.value

    def _number(self, grid: Grid, text: str, cell: int, known: int | None) -> int:
        if (number := numbers.capacity(text)) is None:
            cause = f"{quote(text.strip())} is no limit. Give a whole number, or leave it blank."
            self.log.problem("rule", grid.place(cell), cause)
        elif known not in (None, number):
            self.log.problem("rule", grid.place(cell), f"another row says {known:,}. Keep one.")
        return number or 0

    def _note(self, grid: Grid, what: str, columns: list[int]) -> None:
        where = some(list(map(grid.column_name, columns)))
        self.log.notes.append(f"{grid.table.label}: {what}, in {where}.")

    def _given(self, role: str) -> Any:
        return self.recipe.tables[role].given if role in self.recipe.tables else None

    def _spelt(self, names: Any, role: str) -> list[str | None]:
        texts, agents = list(map(str, names)), self.right.agents
        directory, place = Directory(agents, self.recipe.corrections), Place(spelt(role))
        found = directory.resolve(texts, np.arange(len(texts)), lambda _: place, role, self.log)
        return [None if agent == NOBODY else agents.names[agent] for agent in found.tolist()]

    def _minimums(self) -> Any:
        if (grid := self.grids.get("minimums")) is None:
            if not hasattr(given := self._given("minimums"), "items"):
                return given
            named = zip(self._spelt(given.keys(), "minimums"), given.items(), strict=True)
            return {name: least for name, (_, least) in named if name is not None}
        found: dict[str, int] = {}
        column = self._column(grid, "the minimums")
        for name, text, cell in self._cells(grid, self.right.agents, column):
            found[name] = self._number(grid, text, cell, found.get(name))
        self._note(
            grid, f"minimums for {plural(sum(map(bool, found.values())), 'right agent')}", [column]
        )
        return found

    def _must_run(self) -> list[str]:
        if (grid := self.grids.get("must_run")) is None:
            given = self._given("must_run") or ()
            names = self._spelt([given] if isinstance(given, str | int) else given, "must_run")
            return [name for name in names if name is not None]
        found, column = [], self._column(grid, "who must run")
        for name, text, cell in self._cells(grid, self.right.agents, column):
            if (answer := headers.yes_or_no(text)) is None:
                self.log.problem("rule", grid.place(cell), f"it is {quote(text)}. Write yes or no.")
            found += [name] * bool(answer)
        self._note(grid, f"{plural(len(found), 'right agent')} that must run", [column])
        return found

    def _groups(self) -> dict[str, list[str]]:
        """A column names each agent's groups, or else says yes or no to the one in its header."""
        if (grid := self.grids.get("groups")) is None:
            return {}
        found: dict[str, list[str]] = {}
        spellings: dict[str, str] = {}
        for column in grid.choices:
            cells = list(self._cells(grid, self.left.agents, column))
            is_answer = all(headers.yes_or_no(text) is not None for _, text, _ in cells)
            for name, text, _ in cells:
                title = grid.title(column) * bool(headers.yes_or_no(text))
                for group in filter(
                    fold, [title] if is_answer and grid.header else re.split("[;|]", text)
                ):
                    found.setdefault(spellings.setdefault(fold(group), tidy(group)), []).append(
                        name
                    )
        sizes = some([f"{name} ({len(members):,})" for name, members in found.items()])
        self._note(grid, f"the groups {sizes}", grid.choices)
        if "group_caps" not in self.recipe.tables:
            self.log.warnings.append(f"The groups change nothing without {spelt('group_caps')}.")
        return found

    def _caps(self, groups: Mapping[str, list[str]]) -> dict[str, dict[str, int]]:
        if (grid := self.grids.get("group_caps")) is None:
            return {}
        known, found = {fold(name): name for name in groups}, dict[str, dict[str, int]]()
        unknown: dict[str, int] = {}
        for right, group, text, cell in self._capped(grid):
            key = (
                fold(group) if fold(group) in known else fold(headers.capped_group(group) or group)
            )
            key = fold(self.recipe.corrections.get(group, key))
            if key not in known:
                unknown.setdefault(group, cell)
            own, name = found.setdefault(right, {}), known.get(key, tidy(group))
            own[name] = self._number(grid, text, cell, own.get(name))
        for group, cell in unknown.items() if "empty-group" not in self.recipe.accept else ():
            others = (
                f" The groups are {some(list(groups))}."
                if groups
                else f" Say who is with {spelt('groups')}."
            )
            cause = (
                f"no left agent is in the group {quote(group)}.{suggestion(group, groups)}{others}"
            )
            fix = Fix("Nobody is in it.", {"accept": ["empty-group"]}, "accepts")
            self.log.problem("empty-group", grid.place(cell), cause, fix)
        columns = grid.choices if grid.capacity is None else [grid.capacity]
        self._note(grid, f"caps on groups at {plural(len(found), 'right agent')}", columns)
        return found

    def _capped(self, grid: Grid) -> Iterator[tuple[str, str, str, int]]:
        """Each right agent and group, with the text and the cell of its cap."""
        table, rights = grid.table, self.right.agents
        if grid.recipe.layout == "matrix" and grid.choices:
            for column in grid.choices:
                for right, text, cell in self._cells(grid, rights, column):
                    yield right, grid.title(column), text, cell
        elif grid.capacity is None or (grid.recipe.layout == "pairs" and not grid.choices):
            cause = (
                "its caps were not found. Give it a right agent, a group and a cap in each row; or"
                " just a group and a cap, for every right agent; or a column for each group."
            )
            raise refusal("rule", table.label, cause)
        elif grid.recipe.layout == "pairs":
            for right, text, cell in self._cells(grid, rights, grid.capacity):
                yield right, table.in_row(int(table.row[cell])).get(grid.choices[0], ""), text, cell
        else:
            for label, cell in zip(grid.labels, grid.beside_labels(grid.capacity), strict=True):
                for right in rights.names if cell != NOBODY else ():
                    yield right, table.text(label), table.text(cell), cell

    def _supervisors(self, label: Place, level: Array | None) -> Supervisors:
        projects, own = self.grids.get("projects"), self.grids.get("supervisors")
        if projects is None:
            way = spelt("fields", {"projects.value": "HEADER"})
            cause = (
                "no table says whose each right agent is. Give theirs a column headed"
                f" Supervisor, or name that column with {way}."
            )
            raise refusal("rule", label, cause)
        if level is None:
            cause = (
                "a supervisor has one ranking for all their projects, but here the right agents"
                f" have lists of their own. Move those to a table for {spelt('supervisors')}."
            )
            raise refusal("rule", label, cause)
        cells = projects.beside_labels(self._column(projects, "the supervisors"))
        rows = np.flatnonzero(cells != NOBODY)
        reader = SideReader(own, projects, self.recipe.corrections, self.log) if own else None
        names = (
            reader.names
            if reader
            else distinct_names((), list(map(tidy, projects.table.texts(cells[rows]))))
        )
        agents = Agents("right", tuple(names), "supervisor")
        supervisor = self._named(projects, agents, cells[rows])
        of = self._owners(
            projects,
            self._named(projects, self.right.agents, projects.labels)[rows],
            supervisor,
            cells[rows],
        )
        side = by_level(self.left, agents, of, level)
        if reader and reader.grid.choices:
            side = self._rankings(reader, side)
        loads = np.full(len(agents), len(self.left.agents))
        if projects.capacity is not None:
            loads = self._loads(
                projects, agents, supervisor, projects.beside_labels(projects.capacity)[rows]
            )
        if own and own.capacity is not None:
            given, loads = (
                loads,
                self._loads(
                    own,
                    agents,
                    self._named(own, agents, own.labels),
                    own.beside_labels(own.capacity),
                ),
            )
            if projects.capacity is not None and not np.array_equal(given[of], loads[of]):
                cause = f"its loads differ from those in {projects.table.label}. Keep one."
                self.log.problem("rule", own.table.label, cause)
        self._note(
            projects, f"the projects of {plural(len(agents), 'supervisor')}", [projects.value or 0]
        )
        return Supervisors(replace(side, capacity=loads), of)

    def _owners(self, grid: Grid, project: Array, supervisor: Array, cells: Array) -> Array:
        rights, known = self.right.agents, (project != NOBODY) & (supervisor != NOBODY)
        of = np.full(len(rights), NOBODY)
        of[project[known]] = supervisor[known]
        for at in np.flatnonzero(known & (of[project] != supervisor))[:20].tolist():
            cause = f"{quote(rights.names[project[at]])} has two supervisors. Keep one."
            self.log.problem("rule", grid.place(cells[at]), cause)
        lacking = of == NOBODY
        lacking[project[project != NOBODY]] &= self.recipe.unknown == "drop"  # or it is asked
        if missing := rights.named(np.flatnonzero(lacking)):
            cause = (
                f"there is no supervisor for {some(list(map(quote, missing)))}. Name one for each."
            )
            raise refusal("rule", grid.table.label, cause)
        if len(of) and supervisor.max(initial=NOBODY) == NOBODY:
            cause = "none of its supervisors is in the supervisors' table. Use the same names."
            raise refusal("rule", grid.table.label, cause)
        return np.where(of == NOBODY, 0, of)

    def _loads(self, grid: Grid, agents: Agents, agent: Array, cells: Array) -> Array:
        assert grid.capacity is not None
        if grid.role == "projects" or not grid.choices:  # or else its reader has said so
            self._note(grid, "the supervisors' loads", [grid.capacity])
        texts, label = grid.table.texts(cells), grid.table.label
        return capacities_from_texts(
            agents, agent, texts, lambda at: grid.place(cells[at]), label, self.log
        )

    def _rankings(self, reader: SideReader, unranked: Side) -> Side:
        lefts, label = self.left.agents, reader.grid.table.label
        if "right_order" in self.recipe.tables:
            cause = f"it has the supervisors' lists, so {spelt('right_order')} cannot be obeyed."
            self.log.problem(
                "flag", label, cause, Fix("Their own lists count.", {"right_order": None})
            )
        reader.list_choices(set(map(fold, lefts.names)), lefts.names)
        side, self.rankings = reader.side(unranked.agents, lefts, self.recipe.cutoff), reader
        if any(
            self.recipe.tables[role].unlisted == "last"
            for role in ("right", "supervisors")
            if role in self.recipe.tables
        ):
            return with_unlisted_last(side, len(lefts))
        is_silent = (np.diff(side.lists.start) == 0) & (np.diff(unranked.lists.start) > 0)
        if is_silent.any() and "ranks-nobody" not in self.recipe.accept:
            who = some(side.agents.named(np.flatnonzero(is_silent)))
            self.log.problem(
                "ranks-nobody",
                label,
                f"it has no ranking for {who}, whose projects would stay empty.",
                Fix(
                    "Whoever a supervisor leaves out is tied for last.", {"right.unlisted": "last"}
                ),
                Fix("They take nobody.", {"accept": ["ranks-nobody"]}, "accepts"),
            )
        return side
