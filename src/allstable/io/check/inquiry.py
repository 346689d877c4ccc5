"""What every check of the audit works with, and the fixes that give a column a role."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from allstable.io.check.causes import Finding, worded
from allstable.io.options import SIDES
from allstable.io.parse.layouts.columns import Column
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.parse.reading import Reading
from allstable.io.parse.rules.eligibility import deciding_columns
from allstable.io.problems import Fix
from allstable.io.recipe.fields import TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.support.arrays import Mask

LOTTERY = Fix("A lottery decides among the applicants.", {"right_order": "lottery"})


@dataclass
class Inquiry:
    """`changed` tells that a saved recipe is followed on other inputs than it was made for."""

    reading: Reading
    request: Request
    changed: bool

    def record(self, findings: Iterable[Finding]) -> None:
        """Log them as doubts, but for those that the caller has accepted."""
        log, accepted = self.reading.log, self.reading.recipe.accept
        for (code, sentence, as_it_is), place, fixes, facts in findings:
            cause = worded(sentence, **facts)
            if as_it_is:
                log.unless_accepted(accepted, code, place, cause, worded(as_it_is, **facts), *fixes)
            else:
                log.problem(code, place, cause, *fixes)

    def warn(self, sentence: str, **facts: Any) -> None:
        self.reading.log.warnings.append(worded(sentence, **facts))

    def fixed(self, role: str) -> TableRecipe:
        """What the caller has settled, and is not asked again."""
        return self.request.fixed.tables.get(role, TableRecipe())

    def gives_field(self, path: str) -> bool:
        return path in self.request.keywords.get("fields", {})

    @property
    def is_saved(self) -> bool:
        """Whether the recipe was saved for these very files."""
        return self.request.saved is not None and not self.changed

    @property
    def lists_its_own(self) -> bool:
        """Whether the right agents are whoever is listed, so that no name can be checked."""
        return "left" in self.reading.readers and self.reading.readers["left"].known is None

    @cached_property
    def rosters(self) -> list[set[str]]:
        """The folded names of each side."""
        return [set(map(fold, side.agents.names)) for side in self.reading.sides]

    @cached_property
    def subjects(self) -> dict[str, "Subject"]:
        return {role: Subject(self, grid) for role, grid in self.reading.grids.items()}


class Subject:
    """One table of the recipe, as the audit sees it."""

    def __init__(self, inquiry: Inquiry, grid: Grid) -> None:
        self.inquiry, self.reading, self.fixed = inquiry, inquiry.reading, inquiry.fixed(grid.role)
        self.grid, self.table, self.label = grid, grid.table, grid.table.label
        self.role, self.layout = grid.role, grid.recipe.layout
        self.names, self.choices = grid[grid.names], grid.columns(grid.choices)
        self.spare = grid.columns(grid.spare)
        self.ignored = grid.columns(at for at, role in grid.roles.items() if role == "ignored")

    @property
    def reader(self) -> SideReader:
        """Only a side's table has one."""
        return self.reading.readers[self.role]

    @cached_property
    def others(self) -> set[str]:
        """The folded names of the other side."""
        return self.reader.known or set(map(fold, self.reader.choices))

    @property
    def has_given_choices(self) -> bool:
        """Whether an option or any recipe says which are the choices."""
        return self.fixed.choices is not None or "choice_columns" in self.inquiry.request.keywords

    @property
    def has_settled_choices(self) -> bool:
        """As given, but a recipe for other files settles nothing."""
        inquiry = self.inquiry
        is_said = inquiry.is_saved or "choice_columns" in inquiry.request.keywords
        return is_said or inquiry.gives_field(f"{self.role}.choices")

    @property
    def is_unordered(self) -> bool:
        """Whether this is the left side, and nobody has said how the right side chooses."""
        reading = self.reading
        ranks = reading.right_ranks or reading.supervisors_rank
        return self.role == "left" and not ranks and "right_order" not in reading.recipe.tables

    @cached_property
    def unclaimed(self) -> list[Column]:
        """Spare columns that no other table reads, and no check has yet accounted for."""
        deciding = deciding_columns(self.reading.recipe, self.grid)
        spare = (each for each in self.spare[:200] if each.at not in deciding)
        return [each for each in spare if self.read_by_others(each).mean() <= 0.5]

    def claim(self, test: Callable[[Column], object]) -> list[Column]:
        """The unclaimed columns that pass. Later checks leave them alone."""
        claimed = list(filter(test, self.unclaimed))
        self.unclaimed = [each for each in self.unclaimed if each not in claimed]
        return claimed

    def texts_by_row(self, column: Column) -> list[str]:
        """Its text beside each name, empty where it is blank."""
        return self.table.texts(self.grid.beside_labels(column.at))

    def read_by_others(self, column: Column) -> Mask:
        """For each of its cells, whether another table of the recipe reads it."""
        return self._read_by_others[self.table.origin(column.cells)]

    @cached_property
    def _read_by_others(self) -> Mask:
        used = np.zeros(len(self.table.source.row), bool)
        for other in self.reading.grids.values():
            if other is not self.grid and other.table.source is self.table.source:
                read = [at for at, role in other.roles.items() if role != "ignored"]
                used[other.table.origin(other.cells_in(read))] = True
        return used

    def fix(self, says: str, kind: str = "settles", **fields: Any) -> Fix:
        """One that sets fields of this table."""
        return Fix(says, {f"{self.role}.{field}": each for field, each in fields.items()}, kind)

    def leave_out(self, *columns: Column, says: str = "") -> Fix:
        refs = [each.ref for each in columns]
        elsewhere = {
            fold(title)
            for other in self.reading.grids.values()
            for at, title in other.header.items()
            if other is not self.grid and other.roles.get(at, "name") != "name"
        }
        titles = [fold(ref) for ref in refs if isinstance(ref, str)]
        more = f" and {len(columns) - 4:,} more" if columns[4:] else ""
        says = says or f"Leave out {' and '.join(map(str, columns[:4]))}{more}."
        if len(titles) < len(refs):
            return self.fix(says, "yields", ignored=refs)
        by_flag = elsewhere.isdisjoint(titles) and not self.table.turned
        return Fix(says, {"ignore_columns": refs}) if by_flag else self.fix(says, ignored=refs)

    def as_choices(self, columns: Sequence[Column], says: str = "It holds choices.") -> Fix:
        return self.fix(says, choices=[each.ref for each in columns])

    def as_capacity(self, column: Column, says: str = "") -> Fix:
        says = says or f"The capacities are in {self.label.file}, {column}."
        ref = column.at + 1 if self.role in SIDES else column.ref
        return self.fix(says, self._kind(column), capacity=ref)

    def as_values(self, columns: Sequence[Column]) -> list[Fix]:
        """Each of them may give the order, or none."""
        ways = (self.fix(f"Order by {each}.", self._kind(each), value=each.ref) for each in columns)
        return [*ways, self.leave_out(*columns, says="The order is that of the rows.")]

    def as_right_order(self, *columns: Column) -> list[Fix]:
        """Each of them may be the right side's master list, if that side needs one."""
        file = self.grid.recipe.file
        return [
            Fix(f"The right side goes by {each}.", table_in(file, "right_order", value=each.ref))
            for each in (columns if self.is_unordered else ())
        ]

    def _kind(self, column: Column) -> str:
        return "yields" if isinstance(column.ref, int) and self.role == "left" else "settles"


def table_in(file: object, role: str, **fields: Any) -> dict[str, Any]:
    """The changes that find the table of a role in a file."""
    given = {f"{role}.{field}": each for field, each in fields.items() if each is not None}
    return {role: file, **given}


def may_be_amounts(column: Column) -> bool:
    """Whether its header allows that its numbers are capacities or loads."""
    return headers.amount(column.title) or not headers.is_about_agent(column.title)
