"""The ledger: what became of every sheet, column and stray row, whatever it is called."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from allstable.io.detect.rule_sheets import roles_in_tables
from allstable.io.detect.side_files import spare_sheets
from allstable.io.detect.values import meaning_in
from allstable.io.parse.layouts.arrange import columns_named, skipped_rows
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.values import MEANINGS
from allstable.io.parse.reading import DETAILS, ORDERS, Reading
from allstable.io.problems import Place
from allstable.io.recipe.fields import RULE_ROLES, Recipe, TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.support.arrays import NOBODY, Array, Mask, run_starts
from allstable.support.text import plain, quote

State = Literal["used", "assumed", "carried", "dismissed"]
Line = tuple[str, int]  # "row" or "column", and which, from 0 in the source
Verdict = tuple[State, str]

_STRONGEST_FIRST = ("used", "assumed", "dismissed", "carried")
_CONFIRMED: dict[State, State] = {"assumed": "used", "carried": "dismissed"}
_EXAMPLES, _EXAMPLE_LENGTH, _MOST_IN_A_NOTE = 4, 30, 30
_UNREAD = "It plays no part in matching."
_HEADER: Verdict = "used", "It is the header."
_REPLACED = "It is an answer that another of the same name replaces."


@dataclass(frozen=True)
class LedgerEntry:
    """What became of one sheet, one column, or one row that is no agent's.

    Attributes
    ----------
    file : str
    sheet : str or None
    column, row : int or None
        From 1, as in the file. An entry for a whole sheet or file has neither.
    header : str
    state : str
        "used"; "assumed", if a default decided what it means; "carried", if it plays no part and
        nobody has said that it should not; or "dismissed", if the user has.
    says : str
    examples : tuple of str
        A few of its values. Of a column that is carried, the commonest and the rarest.

    Examples
    --------
    >>> import allstable
    >>> left = b"Pupil,Stato,Choice 1\\nAnn,iscritta,Art\\nBob,ritirato,Art"
    >>> entry = allstable.preview(left, b"Art,Ann,Bob").ledger[2]
    >>> entry.header, entry.state, entry.examples
    ('Stato', 'carried', ('iscritta', 'ritirato'))
    """

    file: str
    sheet: str | None
    column: int | None
    row: int | None
    header: str
    state: State
    says: str
    examples: tuple[str, ...]


def ledger_of(reading: Reading, request: Request) -> list[LedgerEntry]:
    said, by_source = _said(request), dict[Table, list[Grid]]()
    for grid in reading.grids.values():
        by_source.setdefault(grid.table.source, []).append(grid)
    entries = [
        e for source, own in by_source.items() for e in _of_table(reading, said, source, own)
    ]
    for _, sheet in spare_sheets(reading, roles_in_tables(reading)) if by_source else ():
        first = sheet.texts(np.arange(min(_EXAMPLES, len(sheet.row))))
        entries.append(_entry(sheet, None, "", ("carried", _UNREAD), first))
    if "unconfirmed" not in reading.recipe.accept:
        return entries
    return [replace(each, state=_CONFIRMED.get(each.state, each.state)) for each in entries]


def _said(request: Request) -> Recipe:
    """What the user has set. A recipe with digests was saved from a guess, and says nothing."""
    if not (request.saved and request.saved.digests):
        return request.fixed
    bare = {role: TableRecipe(table.file) for role, table in request.saved.tables.items()}
    return Request(request.keywords | {"path": Recipe(bare)}, request.one_group).fixed


def _entry(
    table: Table, line: Line | None, header: str, verdict: Verdict, examples: Sequence[str]
) -> LedgerEntry:
    column, row = (line[1] + 1 if line and line[0] == kind else None for kind in ("column", "row"))
    return LedgerEntry(*table.label[:2], column, row, header.strip(), *verdict, tuple(examples))


def _of_table(
    reading: Reading, said: Recipe, source: Table, grids: list[Grid]
) -> Iterator[LedgerEntry]:
    roles = ", ".join(grid.role.replace("_", " ") for grid in grids)
    yield _entry(source, None, "", ("used", f"It is read for: {roles}."), ())
    if source.preset:  # its format has no rows and columns of its own
        return
    views = [_View(grid, said.tables.get(grid.role, TableRecipe())) for grid in grids]
    found: dict[Line, LedgerEntry] = {}
    for view in views:
        # A row that one table skips may be an agent of another.
        strays = (each for each in view.strays() if not any(it.has_agent(each[0]) for it in views))
        for line, entry in (*view.fields(reading), *strays, *view.replaced(reading)):
            found[line] = min(found.get(line, entry), entry, key=_weakness)
    yield from (found[line] for line in sorted(found))


def _weakness(entry: LedgerEntry) -> int:
    return _STRONGEST_FIRST.index(entry.state)


class _View:
    """A grid in its source. A *record* is a row and a *field* a column, unless it is turned."""

    def __init__(self, grid: Grid, said: TableRecipe) -> None:
        self._grid, self._said, table = grid, said, grid.table
        self._source = source = table.source
        axes = [("column", source.column), ("row", source.row)][:: -1 if table.turned else 1]
        (self._across, self._fields), (self._down, self._records) = axes
        body = grid.body
        if table.counter is not None:
            body = body[table.column[body] != table.counter]
        self._body = table.origin(body)
        self._column_of = np.full(self._fields.max() + 1, NOBODY)
        self._column_of[self._fields[self._body]] = table.column[body]
        self._is_agent = np.zeros(self._records.max() + 1, bool)
        self._is_agent[self._records[self._body]] = True

    def has_agent(self, line: Line) -> bool:
        return line[0] == self._down and bool(self._is_agent[line[1]])

    def fields(self, reading: Reading) -> Iterator[tuple[Line, LedgerEntry]]:
        grid, by_column = self._grid, _verdicts(reading, self._said, self._grid)
        cropped: Verdict = "dismissed" if self._said.columns else "carried", _UNREAD
        verdicts = [by_column.get(column, cropped) for column in self._column_of.tolist()]
        # Only a column that nobody reads is worth going through to its end.
        is_unread = np.array([state == "carried" for state, _ in verdicts])
        is_early = self._is_agent & (np.cumsum(self._is_agent) <= _EXAMPLES)
        is_wanted = is_early[self._records]
        if is_unread.any():
            is_wanted |= is_unread[self._fields] & self._is_agent[self._records]
        cells = _grouped(self._fields, np.flatnonzero(is_wanted))
        for field in sorted({*cells, *np.flatnonzero(self._column_of != NOBODY).tolist()}):
            line, header = (self._across, field), grid[int(self._column_of[field])].title
            examples = _telling(self._source, cells.get(field, self._body[:0]))
            yield line, _entry(self._source, line, header, verdicts[field], examples)

    def strays(self) -> Iterator[tuple[Line, LedgerEntry]]:
        said, recipe = self._said, self._grid.recipe
        in_header = {(row or 0) - 1 for row in (recipe.header_row, recipe.upper_header_row)}
        skipped = set(skipped_rows(self._source, recipe, said.skip) if said.skip else ())
        is_cropped = said.rows or said.only or said.first_row
        for record, cells in self._cells_of(~self._is_agent).items():
            verdict: Verdict = (
                "dismissed" if is_cropped or record in skipped else "carried",
                _UNREAD,
            )
            yield self._record(record, cells, _HEADER if record in in_header else verdict)

    def replaced(self, reading: Reading) -> Iterator[tuple[Line, LedgerEntry]]:
        reader = reading.readers.get(self._grid.role)
        adds_up = self._grid.recipe.keep == "sum"
        if reader and hasattr(reader, "stands") and not (adds_up or reader.stands.all()):
            is_replaced = np.zeros(len(self._is_agent), bool)
            is_replaced[self._records[reader.superseded]] = True
            verdict: Verdict = "dismissed" if self._said.keep else "assumed", _REPLACED
            for record, cells in self._cells_of(is_replaced).items():
                yield self._record(record, cells, verdict)

    def _cells_of(self, is_wanted: Mask) -> dict[int, Array]:
        return _grouped(self._records, np.flatnonzero(is_wanted[self._records]))

    def _record(self, record: int, cells: Array, verdict: Verdict) -> tuple[Line, LedgerEntry]:
        line, examples = (self._down, record), self._source.texts(cells[:_EXAMPLES])
        return line, _entry(self._source, line, "", verdict, examples)


def _grouped(lines: Array, cells: Array) -> dict[int, Array]:
    """These cells, by their line."""
    cells = cells[np.argsort(lines[cells], kind="stable")]
    starts = np.flatnonzero(run_starts(lines[cells]))
    return dict(zip(lines[cells[starts]].tolist(), np.split(cells, starts[1:]), strict=False))


def _telling(source: Table, cells: Array) -> list[str]:
    """The commonest texts and the rarest, as one withdrawal among hundreds is what matters."""
    words = [word for word, _ in Counter(source.word[cells].tolist()).most_common()]
    if len(words) > _EXAMPLES:
        words = words[:2] if len(words) == len(cells) else [*words[: _EXAMPLES - 1], words[-1]]
    return [source.words[word] for word in words]


def _verdicts(reading: Reading, said: TableRecipe, grid: Grid) -> dict[int, Verdict]:
    """By the grid's own columns."""
    header_row = grid.recipe.header_row
    dismissed = {at for each in said.ignored for at in columns_named(grid.table, each, header_row)}
    found: dict[int, Verdict] = {
        at: ("dismissed" if at in dismissed else "carried", _UNREAD)
        for at in range(grid.table.width)
    }
    if grid.role in DETAILS:
        found = dict.fromkeys(found, ("used", "It holds details."))
    found |= {
        at: ("used", "It names the agents.") for at, role in grid.roles.items() if role == "name"
    }
    if grid.role in RULE_ROLES and grid.role != "supervisors":
        read = (at for at in (grid.value, grid.capacity, *grid.choices) if at is not None)
        return found | dict.fromkeys(
            read, ("used", f"It is read for: {grid.role.replace('_', ' ')}.")
        )
    if grid.capacity is not None:
        is_plain = said.capacity is not None or headers.is_load(grid[grid.capacity].title)
        found[grid.capacity] = "used" if is_plain else "assumed", "It holds the capacities."
    if grid.value is not None:
        found[grid.value] = _of_values(reading, said, grid)
    elif grid.role in ORDERS:
        found[grid.names] = "assumed", "The order of its rows is the order of merit."
    return found | _of_choices(reading, said, grid)


def _of_values(reading: Reading, said: TableRecipe, grid: Grid) -> Verdict:
    """Where the numbers alone leave it open, the user has been asked."""
    guessed = (meaning_in(reading, grid.role) or (None,))[0]
    meaning = reading.table(grid.role).values or guessed
    if meaning not in MEANINGS:
        return "used", "It holds the values that give the order."
    title = "" if grid.value is None else grid[grid.value].title
    is_plain = said.values or guessed is None or headers.ranks(title) or headers.scores(title)
    return "used" if is_plain else "assumed", f"It holds {MEANINGS[str(meaning)]}."


def _of_choices(reading: Reading, said: TableRecipe, grid: Grid) -> dict[int, Verdict]:
    layout, reader = grid.recipe.layout, reading.readers.get(grid.role)
    if layout == "matrix":
        state, says = _of_values(reading, said, grid)
        if reader and getattr(reader, "known", ()) is None and not said.choices:
            state, says = "assumed", f"Its header is a right agent. {says}"
        return dict.fromkeys(grid.choices, (state, says))
    entries = len(getattr(reader, "kept", ()))
    is_listed = len(grid.choices) == 1 and entries > grid.filled[grid.choices[0]]
    verdict: Verdict = "assumed", "It holds choices, in the order of the columns."
    if grid.recipe.tied:
        return dict.fromkeys(grid.choices, ("used", "It holds choices that are all as good."))
    if layout == "pairs":
        verdict = "assumed", "It holds choices, in the order of the rows."
        verdict = verdict if grid.value is None else ("used", "It names the other of each pair.")
    elif is_listed:
        verdict = (
            "used" if said.layout or said.tied is False else "assumed",
            "Each cell is a list, best first.",
        )
    elif said.choices:
        verdict = "used", "It holds choices."
    found = dict.fromkeys(grid.choices, verdict)
    numbered = {at: headers.numbered(grid[at].title) for at in grid.choices}
    series = Counter(stem for stem, number in numbered.values() if number is not None)
    if layout != "pairs" and series and not is_listed:
        [(main, _)] = series.most_common(1)
        in_series = (at for at, (stem, number) in numbered.items() if stem == main and number)
        found |= dict.fromkeys(
            in_series, ("used", "It holds choices, by the number in its header.")
        )
    return found


def ledger_notes(ledger: Sequence[LedgerEntry]) -> list[str]:
    """The assumed and the carried entries, with a line for each table and thing said."""
    groups: dict[tuple[str, str, str, str], list[LedgerEntry]] = {}
    for each in ledger:
        if each.state in _CONFIRMED:
            kind = "column" if each.column else "row" if each.row else ""
            groups.setdefault(
                (str(Place(each.file, each.sheet)), each.state, kind, each.says), []
            ).append(each)
    notes = []
    for (place, state, kind, says), entries in groups.items():
        shown = [_shown(each) for each in entries[:_MOST_IN_A_NOTE]]
        more = f", and {len(entries) - len(shown):,} more" if len(entries) > len(shown) else ""
        lines = f"{kind}{'s' if len(entries) > 1 else ''} {', '.join(shown)}{more}"
        if not kind:
            notes.append(f"{place} was ignored {shown[0]}.")
        elif state == "carried":
            notes.append(f"{place}: Ignored {lines}.")
        else:
            notes.append(f"{place}: Assumed of {lines}: {says[0].lower()}{says[1:]}")
    return notes


def _shown(entry: LedgerEntry) -> str:
    texts = (plain(" ".join(text.split())) for text in entry.examples)
    short = (
        text if len(text) <= _EXAMPLE_LENGTH else f"{text[:_EXAMPLE_LENGTH]}..." for text in texts
    )
    name = quote(entry.header) if entry.header else entry.column or entry.row or ""
    return f"{name} ({' | '.join(short)})".lstrip()


def ask_to_confirm(reading: Reading, ledger: Sequence[LedgerEntry]) -> None:
    """One question, whose one answer confirms all that is assumed or carried."""
    if notes := reading.in_nouns(ledger_notes(ledger)):
        first = next(each for each in ledger if each.state in _CONFIRMED)
        cause = "\n".join(["not all of this reading has been confirmed.", *notes])
        place, accepted = Place(first.file), reading.recipe.accept
        reading.log.unless_accepted(accepted, "unconfirmed", place, cause, "All of that is right.")
