"""A table arranged by its recipe, with a role for each row and column."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from allstable.io.parse.layouts.arrange import arranged, is_range, needed_columns, with_names
from allstable.io.parse.layouts.columns import Body
from allstable.io.problems import Refusal, doubt, refusal
from allstable.io.recipe.fields import RULE_ROLES, ColumnRef, TableRecipe
from allstable.io.sources.table import Table
from allstable.io.sources.workbook import cell_place
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.arrays import Array
from allstable.support.text import quote

_BROKEN = (
    "it shows an error, or a formula that was never calculated. Mend or clear it in a spreadsheet"
    " program, and save again."
)


class Grid(Body):
    """`spare` columns have no role."""

    def __init__(self, role: str, source: Table, recipe: TableRecipe) -> None:
        table, self.names = with_names(arranged(source, recipe, role), recipe, role)
        super().__init__(table, recipe)
        self._drop_repeated_headers()
        self.role, table = role, self.table
        self.labels = table.in_column(self.names, self.first_row)  # the cells that name agents
        self.roles = dict.fromkeys([self.names, *table.joined], "name")
        self.value = self._single("value", recipe.value)
        self.capacity = self._single("capacity", recipe.capacity)
        self.time = self._optional("time", recipe.time)
        ignored = self._optional("ignored", recipe.ignored)
        self.identity = [c for c in self._optional("identity", recipe.identity) if c not in ignored]
        self.choices = self._choices()
        self.roles |= dict.fromkeys(self.choices, "choice")
        self.spare = [c for c in np.flatnonzero(self.filled).tolist() if c not in self.roles]

    def _drop_repeated_headers(self) -> None:
        """As where two exports were pasted together."""
        table, title = self.table, self.header.get(self.names)
        if title is not None:
            cells = table.in_column(self.names, self.first_row)
            rows = table.row[cells[table.word[cells] == table.words.index(title)]].tolist()
            if again := [row for row in rows if table.in_row(row) == self.header]:
                self.table = table.view(np.flatnonzero(~np.isin(table.row, again)))

    def needed(self, field: str, wanted: Sequence[ColumnRef]) -> list[int]:
        """The columns to which a field of the recipe refers. They must be there."""
        return needed_columns(self.table, wanted, self.recipe.header_row, f"{self.role}.{field}")

    def _single(self, name: str, wanted: ColumnRef | None) -> int | None:
        found = self.needed(name, [] if wanted is None else [wanted])
        is_sum = is_range(wanted or "") and len(found) > 1
        if is_sum and (name != "capacity" or self.role in RULE_ROLES):
            cause = f"{self.role}.{name} is {quote(wanted)}, but takes just one column. Name that."
            raise refusal("bad-field", self.table.label, cause)
        self.roles |= dict.fromkeys(found if is_sum else found[:1], name)
        return next(iter(found), None)

    def _optional(self, name: str, wanted: tuple[ColumnRef, ...] | None) -> list[int]:
        found = self.named(wanted)
        self.roles = dict.fromkeys(found, name) | self.roles
        return found

    def _choices(self) -> list[int]:
        chosen: list[int] = []
        for each in self.recipe.choices or ():
            found = [at for at in self.needed("choices", [each]) if at not in self.roles]
            if is_range(each) and self.recipe.layout == "matrix":
                found = [c for c in found if self.filled[c] or c in self.header or not self.header]
            elif is_range(each):
                found = [column for column in found if self.filled[column]]
                found = headers.in_numbered_order(found, self.header)
            chosen += found
        return list(dict.fromkeys(chosen))

    @cached_property
    def roster(self) -> set[str]:
        """The folded names in its rows."""
        return self.table.keys_in(self.labels)

    @cached_property
    def titles(self) -> list[str]:
        """Those of the choices."""
        return [self.header.get(at, "") for at in self.choices]

    @cached_property
    def places(self) -> list[int]:
        """The columns whose sum is the capacity."""
        return [at for at, role in self.roles.items() if role == "capacity"]

    @property
    def has_capacities(self) -> bool:
        """Where rows add up and no column says more, each is one place."""
        return bool(self.places) or (self.recipe.keep == "sum" and self.recipe.layout != "pairs")

    def beside_labels(self, column: int) -> Array:
        return self.table.at(self.table.row[self.labels], column)

    def gap_before(self, column: int) -> int | None:
        """An empty column after the names, beyond which another table may stand."""
        between = range(self.names, column)
        return next((at for at in between if not self.filled[at] and at not in self.header), None)

    def refuse_broken_cells(self) -> None:
        """An error in a workbook matters only where it is used."""
        table = self.table
        if not table.sheet or numbers.BROKEN not in table.words:
            return
        used = [c for c, role in self.roles.items() if role not in ("ignored", "time", "identity")]
        broken = table.among({fold(numbers.BROKEN)}) & np.isin(table.column, used)
        broken &= (table.row >= self.first_row) | (table.row == self.header_row)
        if len(cells := table.origin(np.flatnonzero(broken)[:100])):
            rows, columns = table.source.row[cells].tolist(), table.source.column[cells].tolist()
            places = map(partial(cell_place, table.label), rows, columns)
            raise Refusal(*(doubt("error-cell", place, _BROKEN) for place in places))
