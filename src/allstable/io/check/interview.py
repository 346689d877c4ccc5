"""The tables that plain questions are about, with what has been said of them so far."""

from functools import cached_property
from typing import Any

from allstable.io.detect.alternatives import has_zero
from allstable.io.detect.described import Described
from allstable.io.formats import documents, npz, numbered
from allstable.io.parse.layouts.columns import Column
from allstable.io.parse.reading import Reading, table_of
from allstable.io.problems import Fix
from allstable.io.recipe.fields import ColumnRef
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Source
from allstable.io.sources.table import Table
from allstable.support.text import quote, some

MOST_COLUMNS, _MOST_SHEETS = 60, 12
_HEADER = ("header_row", "upper_header_row", "first_row")


class Interview:
    """`guess` is the reading that did not stand, and `said` just what the caller fixed."""

    def __init__(self, guess: Reading, request: Request) -> None:
        self.guess, self.request, self.said = guess, request, Reading(request.fixed, guess.sources)
        has_own = self.said.table("right").file is not None
        in_file = not has_own and self.said.table("capacities").file is not None
        self.places = "capacities" if in_file else "right"  # the role of the table that has them
        # With a master list, a workbook's sheet is the right side only if the file is named so.
        is_implied = not (has_own or in_file)
        self.beside_order = {"right_path": self.said.table("left").file} if is_implied else {}

    def source(self, role: str) -> Source:
        owner = "left" if self.said.table(role).file is None else role
        file, encoding = self.said.table(owner).file, self.guess.table(owner).encoding
        return self.guess.sources.open(file, owner, encoding)

    def sheets(self, role: str) -> list[Table]:
        """The tables that might be this one. Without a file, it is on a sheet beside the left."""
        said, source = self.said.table(role), self.source(role)
        if npz.is_npz(source) or (source.is_document and documents.is_market(source.document)):
            return []
        if source.is_plain_text:
            is_table = said.file is not None and not numbered.is_numbered(source)
            return [table_of(source, said)] if is_table else []
        if said.file is None and (self.request.one_group or len(source.tables()) < 2):
            return []
        return source.tables(said.sheet)[:_MOST_SHEETS]

    @cached_property
    def tables(self) -> dict[str, "Subject"]:
        """Once the sheets are settled."""
        [left] = self.sheets("left")
        rights = [each for each in self.sheets(self.places) if each is not left][:1]
        tables = zip(("left", self.places), (left, *rights), strict=False)
        return {role: Subject(self, role, table) for role, table in tables}


class Subject(Described):
    """One table in one role."""

    def __init__(self, interview: Interview, role: str, source: Table) -> None:
        self.interview, self.role, self.said = interview, role, interview.said.table(role)
        recipe, guess = self.said, interview.guess.grids.get(role)
        if guess and guess.table.source is source and guess.recipe.header_row:
            tall = {key: getattr(guess.recipe, key) for key in _HEADER}
            is_tall = tall["upper_header_row"] or tall["first_row"]  # as a form's export is
            recipe = recipe._filled(**tall) if is_tall else recipe
        super().__init__(source, recipe, role)

    @property
    def other(self) -> "Subject | None":
        tables = self.interview.tables
        return tables.get(self.interview.places if self.role == "left" else "left")

    @cached_property
    def namings(self) -> list[list[Column] | int]:
        """The columns that might name the rows, or the number to count them from: best first."""
        other = self.other
        found: list[tuple[float, list[Column] | int]] = [
            (self.as_names(each, other), [each]) for each in self.all[:MOST_COLUMNS] if each.texts
        ]
        found += [(1.2, list(both)) for both in self.halves()]
        for first in (1, 0) if other and has_zero(other.table) else (1,):
            used = other.mentions(self.counted(first)) if other else 0
            found.append((0.7 + max(0.5, used), first))  # small numbers match a little by chance
        return [each for _, each in sorted(found, key=lambda each: -each[0])]

    @cached_property
    def _naming(self) -> list[Column] | int:
        said = self.columns(self.named(self.said.names)) or self.said.count_from
        return self.namings[0] if said is None else said

    @property
    def names(self) -> list[Column]:
        """As said, or as is likeliest."""
        return [] if isinstance(self._naming, int) else self._naming

    @property
    def roster(self) -> set[str]:
        return self.counted(self._naming) if isinstance(self._naming, int) else self._naming[0].keys

    @cached_property
    def free(self) -> list[Column]:
        """The columns that have no role yet."""
        said = self.named([*(self.said.choices or ()), *self.said.ignored, self.said.capacity])
        return [each for each in self.all if each.at not in said and each not in self.names]

    @property
    def counts(self) -> list[Column]:
        """Those of them that mostly hold whole numbers."""
        return [each for each in self.free[:MOST_COLUMNS] if each.is_counts]

    def fix(self, says: str, **fields: Any) -> Fix:
        """It also fixes the header that the table was shown under, and which way round."""
        fields |= {k: getattr(self.recipe, k) for k in _HEADER if getattr(self.said, k) is None}
        # A short table whose names repeat would next be guessed to lie on its side.
        may_turn = self.role != "left" and len(self.roster) < len(self.rows) < 10
        if self.said.turned is None and (may_turn or self.interview.guess.table(self.role).turned):
            fields["turned"] = False
        return Fix(says, {f"{self.role}.{k}": v for k, v in fields.items() if v is not None})


def span(columns: list[Column]) -> str:
    return f"{columns[0].at + 1}..{columns[-1].at + 1}"


def is_run(columns: list[Column]) -> bool:
    return [each.at for each in columns] == list(range(columns[0].at, columns[-1].at + 1))


def refs(columns: list[Column]) -> list[ColumnRef]:
    return [span(columns)] if len(columns) > 4 and is_run(columns) else [e.ref for e in columns]


def shown(*columns: Column) -> str:
    """With the first values of one column, or the first row of several."""
    body, name, texts = columns[0].body, str(columns[0]), columns[0].texts
    if len(columns) > 1:
        titles = [quote(each.title) if each.title else each.at + 1 for each in columns]
        name = f"{'rows' if body.table.turned else 'columns'} {some(titles, 4)}"
        texts = [text for each in columns[:20] for text in each.texts_in(body.rows[:1]) if text]
    short = [text if len(text) < 30 else f"{text[:26]}..." for text in texts[:3]]
    return f"{name} ({some(short)}{', ...' if len(texts) > 3 else ''})" if short else name


def shown_sheet(table: Table) -> str:
    top = some(list(table.in_row(table.rows[0]).values()), 3)
    return f"{f'sheet {quote(table.sheet)}' if table.sheet else table.label} ({top})"
