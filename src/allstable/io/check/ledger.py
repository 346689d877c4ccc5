"""The ledger: what became of every sheet, column and stray row, whatever it is called."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from allstable.io.detect.rule_sheets import roles_in_tables
from allstable.io.detect.side_files import spare_sheets
from allstable.io.detect.values import meaning_in
from allstable.io.parse.layouts.arrange import skipped_rows
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.values import MEANINGS
from allstable.io.parse.reading import DETAILS, ORDERS, Reading
from allstable.io.parse.rules.eligibility import deciding_columns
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
_EXAMPLES, _LONGEST = 4, 30
_MOST_IN_A_NOTE = {"assumed": 4, "carried": 30}  # one thing is assumed of them all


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
    said, grids, entries = _said(request), reading.grids.values(), list[LedgerEntry]()
    for source in dict.fromkeys(grid.table.source for grid in grids):
        own = [grid for grid in grids if grid.table.source is source]
        entries.append(_entry(source, _read_for(own), []))
        if not source.preset:  # else its format has no rows and columns of its own
            entries += _of_lines([_View(reading, grid, said) for grid in own])
    for _, sheet in spare_sheets(reading, roles_in_tables(reading)) if grids else ():
        first = sheet.texts(np.arange(min(_EXAMPLES, len(sheet.row))))
        entries.append(_entry(sheet, _unread(False), first))
    if "unconfirmed" not in reading.recipe.accept:
        return entries
    return [replace(each, state=_CONFIRMED.get(each.state, each.state)) for each in entries]


def _said(request: Request) -> Recipe:
    """What the user has set. A recipe with digests was saved from a guess, and says nothing."""
    if not (request.saved and request.saved.digests):
        return request.fixed
    bare = {role: TableRecipe(table.file) for role, table in request.saved.tables.items()}
    return Request(request.keywords | {"path": Recipe(bare)}, request.one_group).fixed


def _entry(table: Table, verdict: Verdict, shown: list[str], line: Line = ("", 0)) -> LedgerEntry:
    column, row = (line[1] + 1 if line[0] == kind else None for kind in ("column", "row"))
    return LedgerEntry(*table.label[:2], column, row, "", *verdict, tuple(shown))


def _unread(is_said: object) -> Verdict:
    return "dismissed" if is_said else "carried", "It plays no part in matching."


def _read(says: str, is_sure: object = True) -> Verdict:
    return "used" if is_sure else "assumed", says


def _read_for(grids: list[Grid]) -> Verdict:
    return _read(f"It is read for: {', '.join(grid.role.replace('_', ' ') for grid in grids)}.")


def _of_lines(views: list["_View"]) -> list[LedgerEntry]:
    """The columns and then the rows, each with the most that any table makes of it."""
    found: dict[tuple[int, int], list[LedgerEntry]] = {}
    for view in views:
        # A row that one table skips may be an agent of another.
        strays = (each for each in view.strays() if not any(it.has_agent(each) for it in views))
        for entry in (*view.fields(), *strays, *view.replaced()):
            found.setdefault((entry.row or 0, entry.column or 0), []).append(entry)
    return [min(found[at], key=lambda it: _STRONGEST_FIRST.index(it.state)) for at in sorted(found)]


class _View:
    """A grid in its source. A *record* is a row and a *field* a column, unless it is turned."""

    def __init__(self, reading: Reading, grid: Grid, said: Recipe) -> None:
        self._reading, self._grid, table, body = reading, grid, grid.table, grid.body
        self._said, self._source = said.tables.get(grid.role, TableRecipe()), table.source
        self._across, self._down = ("row", "column") if table.turned else ("column", "row")
        self._fields: Array = getattr(table.source, self._across)
        self._records: Array = getattr(table.source, self._down)
        if table.counter is not None:
            body = body[table.column[body] != table.counter]
        cells = table.origin(body)
        self._column_of = np.full(self._fields.max() + 1, NOBODY)
        self._column_of[self._fields[cells]] = table.column[body]
        self._is_agent = np.zeros(self._records.max() + 1, bool)
        self._is_agent[self._records[cells]] = True

    def has_agent(self, entry: LedgerEntry) -> bool:
        record = getattr(entry, self._down)
        return record is not None and bool(self._is_agent[record - 1])

    def fields(self) -> Iterator[LedgerEntry]:
        by_column, cropped = _verdicts(self._reading, self._said, self._grid), self._said.columns
        verdicts = [by_column.get(at, _unread(cropped)) for at in self._column_of.tolist()]
        # Only a column that nobody reads is worth going through to its end.
        is_unread = np.array([state == "carried" for state, _ in verdicts])
        is_early = self._is_agent & (np.cumsum(self._is_agent) <= _EXAMPLES)
        is_wanted = is_early[self._records]
        if is_unread.any():
            is_wanted |= is_unread[self._fields] & self._is_agent[self._records]
        cells = _grouped(self._fields, np.flatnonzero(is_wanted))
        for field in sorted({*cells, *np.flatnonzero(self._column_of != NOBODY).tolist()}):
            header = self._grid.header.get(int(self._column_of[field]), "")
            shown = _telling(self._source, cells[field]) if field in cells else []
            entry = _entry(self._source, verdicts[field], shown, (self._across, field))
            yield replace(entry, header=header.strip())

    def strays(self) -> Iterator[LedgerEntry]:
        said, recipe = self._said, self._grid.recipe
        skipped = set(skipped_rows(self._source, recipe, said.skip) if said.skip else ())
        for record, shown in self._beginnings(~self._is_agent):
            verdict = _unread(said.rows or said.only or said.first_row or record in skipped)
            if record + 1 in (recipe.header_row, recipe.upper_header_row):
                verdict = _read("It is the header.")
            yield _entry(self._source, verdict, shown, (self._down, record))

    def replaced(self) -> Iterator[LedgerEntry]:
        reader = self._reading.readers.get(self._grid.role)
        adds_up = self._grid.recipe.keep == "sum"
        if reader and hasattr(reader, "stands") and not (adds_up or reader.stands.all()):
            is_replaced = np.zeros(len(self._is_agent), bool)
            is_replaced[self._records[reader.superseded]] = True
            says = "It is an answer that another of the same name replaces."
            verdict: Verdict = "dismissed" if self._said.keep else "assumed", says
            for record, shown in self._beginnings(is_replaced):
                yield _entry(self._source, verdict, shown, (self._down, record))

    def _beginnings(self, is_wanted: Mask) -> Iterator[tuple[int, list[str]]]:
        """These records, with their first texts."""
        found = _grouped(self._records, np.flatnonzero(is_wanted[self._records]))
        return ((record, self._source.texts(cells[:_EXAMPLES])) for record, cells in found.items())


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
    dismissed = set(grid.named(said.ignored))
    found = {at: _unread(at in dismissed) for at in range(grid.table.width)}
    if grid.role in DETAILS:
        found = dict.fromkeys(found, _read("It holds details."))
    found |= {at: _read("It names the agents.") for at in grid.roles if grid.roles[at] == "name"}
    found |= dict.fromkeys(
        deciding_columns(reading.recipe, grid), _read("It says who may go where.")
    )
    if grid.role == "roster":
        found |= dict.fromkeys(grid.identity, _read("It tells its people apart."))
    if grid.role == "left" and reading.roster:
        found |= {it.at: _read("It links to the roster.") for it in reading.roster.links.values()}
    if grid.role in RULE_ROLES and grid.role != "supervisors":
        read = (at for at in (grid.value, grid.capacity, *grid.choices) if at is not None)
        return found | dict.fromkeys(read, _read_for([grid]))
    if grid.capacity is not None:
        is_plain = said.capacity is not None or headers.is_load(grid[grid.capacity].title)
        found |= dict.fromkeys(grid.places, _read("It holds the capacities.", is_plain))
    if grid.value is not None:
        found[grid.value] = _of_values(reading, said, grid)
    elif grid.role in ORDERS:
        found[grid.names] = "assumed", "The order of its rows is the order of merit."
    if verdict := _of_all_choices(reading, said, grid):
        return found | dict.fromkeys(grid.choices, verdict)
    return found | _of_columns_of_choices(said, grid)


def _of_values(reading: Reading, said: TableRecipe, grid: Grid) -> Verdict:
    """Where the numbers alone leave it open, the user has been asked."""
    guessed = (meaning_in(reading, grid.role) or (None,))[0]
    meaning = reading.table(grid.role).values or guessed
    if meaning not in MEANINGS:
        return _read("It holds the values that give the order.")
    title = "" if grid.value is None else grid[grid.value].title
    is_plain = said.values or guessed is None or headers.ranks(title) or headers.scores(title)
    return _read(f"It holds {MEANINGS[str(meaning)]}.", is_plain)


def _of_all_choices(reading: Reading, said: TableRecipe, grid: Grid) -> Verdict | None:
    """None where the order of the columns is that of the choices."""
    layout, reader = grid.recipe.layout, reading.readers.get(grid.role)
    if layout == "matrix":
        state, says = _of_values(reading, said, grid)
        is_guessed = reader and getattr(reader, "known", ()) is None and not said.choices
        return ("assumed", f"Its header is a right agent. {says}") if is_guessed else (state, says)
    if grid.recipe.tied:
        return _read("It holds choices that are all as good.")
    if layout == "pairs" and grid.value is None:
        return "assumed", "It holds choices, in the order of the rows."
    if layout == "pairs":
        return _read("It names the other of each pair.")
    if len(grid.choices) == 1 and len(getattr(reader, "kept", ())) > grid.filled[grid.choices[0]]:
        return _read("Each cell is a list, best first.", said.layout or said.tied is False)
    return None


def _of_columns_of_choices(said: TableRecipe, grid: Grid) -> dict[int, Verdict]:
    says = "It holds choices." if said.choices else "It holds choices, in the order of the columns."
    numbered = [each for each in grid.columns(grid.choices) if each.number is not None]
    series = Counter(each.stem for each in numbered)
    main = max(series, key=series.__getitem__, default=None)
    in_series = (each.at for each in numbered if each.stem == main and each.number)
    found = dict.fromkeys(grid.choices, _read(says, said.choices))
    return found | dict.fromkeys(in_series, _read("It holds choices, by the number in its header."))


def ledger_notes(ledger: Sequence[LedgerEntry]) -> list[str]:
    """The assumed and the carried entries, with a line for each table and thing said."""
    groups: dict[tuple[str, str, str, str], list[LedgerEntry]] = {}
    for each in ledger:
        if each.state in _CONFIRMED:
            kind = "column" if each.column else "row" if each.row else ""
            place = str(Place(each.file, each.sheet))
            groups.setdefault((place, each.state, kind, each.says), []).append(each)
    notes = []
    for (place, state, kind, says), entries in groups.items():
        shown = [_shown(each) for each in entries[: _MOST_IN_A_NOTE[state]]]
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
    short = (text[:_LONGEST] + "..." if len(text) > _LONGEST else text for text in texts)
    name = quote(entry.header) if entry.header else entry.column or entry.row or ""
    return f"{name} ({' | '.join(short) or 'blank at the top'})".lstrip()


def ask_to_confirm(reading: Reading, ledger: Sequence[LedgerEntry]) -> None:
    """One question, whose one answer confirms all that is assumed or carried."""
    if notes := reading.in_nouns(ledger_notes(ledger)):
        first = next(each for each in ledger if each.state in _CONFIRMED)
        cause = "\n".join(["not all of this reading has been confirmed.", *notes])
        place, accepted = Place(first.file), reading.recipe.accept
        reading.log.unless_accepted(accepted, "unconfirmed", place, cause, "All of that is right.")
