"""The questions that a person would ask about a table. They need no guess and no search."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple

from allstable.errors import InputError
from allstable.io.detect.described import Described, Traits
from allstable.io.formats import documents, npz, numbered
from allstable.io.options import SIDES
from allstable.io.parse.layouts.arrange import columns_named
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.reading import Reading, table_of
from allstable.io.problems import Fix
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.text import quote, some

_MOST_SHEETS, _MOST_COLUMNS = 12, 60
_HEADER = ("header_row", "upper_header_row", "first_row")
# The doubts that a question may settle.
_OF_LAYOUT = frozenset((
    "no-fit", "layout", "ambiguous", "names", "no-pairs", "few-pairs", "ranks-nobody",
    "repeated-choices", "no-agents", "blocks",
))  # fmt: skip
_OF_NAMES = _OF_LAYOUT | {"repeated-name", "no-name"}
_OF_PLACES = frozenset(("capacity", "bad-capacity", "no-capacity"))
_OF_ORDER = frozenset(("unused-column", "one-table"))
_OF_TABLES = _OF_NAMES | _OF_PLACES | _OF_ORDER | {"header", "odd-row", "left-out"}

Scored = tuple[float, Fix]


class Question(NamedTuple):
    asks: str
    fixes: Sequence[Fix]
    settles: frozenset[str]


def codes_in(reading: Reading) -> set[str]:
    """Where most names are unknown, the tables do not fit. Only places' capacities count."""
    grids = reading.grids
    places = {grids[role].table.label[:2] for role in ("right", "capacities") if role in grids}
    codes = {
        problem.code
        for problem, _ in reading.log.doubts
        if problem.code not in _OF_PLACES or (problem.file, problem.sheet) in places
    }
    return codes | {"no-fit"} if reading.log.misread else codes


def may_be_asked(reading: Reading) -> bool:
    return not _OF_TABLES.isdisjoint(codes_in(reading))


def open_questions(reading: Reading, request: Request) -> Iterator[Question]:
    """Those that the caller has not answered, in the order in which a person would ask them."""
    if request.saved is None and "market" not in reading.recipe.tables:
        with suppress(InputError):  # a file does not open as a table
            yield from (each for each in _Interview(reading, request).questions() if each.fixes)


def tied_cells(reading: Reading, request: Request) -> Iterator[Question]:
    """Where an unknown name is several known ones."""
    for each in reading.log.unknown[:1]:
        fixed, known = request.fixed.tables.get(each.role), set(map(fold, each.names))
        says = f"Names in one cell are equally good, as in {quote(each.text)}."
        fixes = [
            Fix(says, {f"{each.role}.split": mark})
            for mark in ";,|/+\n"
            if mark in each.text and known.issuperset(map(fold, each.text.split(mark)))
        ]
        if fixes and each.role in SIDES and not (fixed and fixed.split):
            yield Question("Are several names in one cell a tie?", fixes, frozenset())


class _Interview:
    def __init__(self, reading: Reading, request: Request) -> None:
        self._reading, self._request = reading, request
        self._fixed = Reading(request.fixed, reading.sources)
        self._described: dict[tuple[str, Table], Described] = {}
        has_own = self._fixed.table("right").file is not None
        in_file = not has_own and self._fixed.table("capacities").file is not None
        self._places = "capacities" if in_file else "right"  # the role of the table that has them

    def questions(self) -> Iterator[Question]:
        if not self._sheets("left"):
            return
        if sheets := self._which_sheets():  # the rest depend on it
            yield sheets
            return
        for role, own in self._tables.items():
            if self._fixed.table(role).header_row is None and not own.has_plain_header:
                yield self._which_header(role, own)
                continue
            yield self._which_names(role, own)
            if role in SIDES:
                yield self._which_choices(role, own)
            if role != "left":
                yield self._which_capacities(role, own)
        for each in self._reading.log.doubts:
            if each.problem.code == "values":
                yield Question("Which way do the numbers run?", each.fixes, frozenset(["values"]))
        yield self._which_order()
        yield from self._which_projects()

    def _sheets(self, role: str) -> list[Table]:
        """The tables that might be this one. Without a file, it is on a sheet beside the left."""
        fixed = self._fixed.table(role)
        owner = "left" if fixed.file is None else role
        file, encoding = self._fixed.table(owner).file, self._reading.table(owner).encoding
        source = self._reading.sources.open(file, owner, encoding)
        if npz.is_npz(source) or (source.is_document and documents.is_market(source.document)):
            return []
        if source.is_plain_text:
            is_table = owner == role and not numbered.is_numbered(source)
            return [table_of(source, fixed)] if is_table else []
        if owner != role and (self._request.one_group or len(source.tables()) < 2):
            return []
        return source.tables(fixed.sheet)[:_MOST_SHEETS]

    def _describe(self, role: str, table: Table) -> Described:
        if (role, table) not in self._described:
            recipe, guess = self._fixed.table(role), self._reading.grids.get(role)
            if guess and guess.table.source is table and guess.recipe.header_row:
                tall = {key: getattr(guess.recipe, key) for key in _HEADER}
                is_tall = tall["upper_header_row"] or tall["first_row"]  # as a form's export is
                recipe = recipe._filled(**tall) if is_tall else recipe
            self._described[role, table] = Described(table, recipe, role)
        return self._described[role, table]

    @cached_property
    def _tables(self) -> dict[str, Described]:
        """Once the sheets are settled."""
        [left] = self._sheets("left")
        rights = [each for each in self._sheets(self._places) if each is not left][:1]
        tables = zip(("left", self._places), (left, *rights), strict=False)
        return {role: self._describe(role, table) for role, table in tables}

    def _other(self, role: str) -> Described | None:
        return self._tables.get(self._places if role == "left" else "left")

    def _beside_order(self) -> dict[str, Any]:
        """With a master list, a workbook's sheet is the right side only if the file is named so."""
        is_implied = self._places == "right" and self._fixed.table("right").file is None
        return {"right_path": self._fixed.table("left").file} if is_implied else {}

    def _which_sheets(self) -> Question | None:
        lefts, rights = self._sheets("left"), self._sheets(self._places)
        if len(lefts) == 1 and len(rights) < 2:
            return None
        pairs = sorted(
            (self._pair(left, right) for left in lefts for right in rights if left is not right),
            key=lambda each: -each[0],
        )
        fixes = [fix for _, fix in pairs[: 2 if len(lefts) > 1 else None]]
        if "supervisors" in self._reading.recipe.tables.keys() - self._fixed.recipe.tables.keys():
            fixes[1:1] = [
                Fix(f"{says} Supervisors set no limits.", changes | {"accept": ["rule-sheet"]})
                for says, changes, _ in fixes[:1]
            ]
        for left in lefts if len(lefts) > 1 else ():
            fixes.append(
                Fix(f"Those who choose are on {_sheet(left)}.", {"left.sheet": left.sheet})
            )
        asks = "Which sheet has those who choose, and which has what they choose from?"
        return Question(asks, fixes, _OF_TABLES | {"rule", "rule-sheet"})

    def _pair(self, left: Table, right: Table) -> Scored:
        own, other = self._describe("left", left), self._describe(self._places, right)
        changes = {"left.sheet": left.sheet, f"{self._places}.sheet": right.sheet}
        changes = {path: sheet for path, sheet in changes.items() if sheet}
        changes |= self._beside_order() if "right_order" in self._fixed.recipe.tables else {}
        keys = [each for each in other.columns if each.distinct > 0.5][:4]
        fits = (own.mentions(other.keys(each.at)) / (1 + each.is_measure) for each in keys)
        score = max(fits, default=0)
        # A copy of a sheet, with results beside it, names the same rows under the same headers.
        score -= len({*own.header.values()} & {*other.header.values()}) / max(1, len(own.header))
        says = f"Those who choose are on {_sheet(left)}, and their options on {_sheet(right)}."
        return score - len(own.columns) / 1000, Fix(says, changes)

    def _which_header(self, role: str, own: Described) -> Question:
        label, path = own.table.label, f"{role}.header_row"
        fixes = [
            Fix(f"The header of {label} is row {row}: {some([*texts.values()], 4)}.", {path: row})
            for row, texts in list(own.full_rows.items())[:3]
        ]
        fixes.insert(1, Fix(f"{label} has no header.", {path: 0}))
        return Question(f"Which row of {label} is its header?", fixes, _OF_TABLES)

    def _namings(self, role: str, own: Described) -> list[tuple[float, Traits | int]]:
        """The columns that might name the rows, or the number to count them from: best first."""
        other, serial = self._other(role), {each.at for series in own.series for each in series}

        def used(keys: set[str]) -> float:
            return other.mentions(keys) if other else 0

        found: list[tuple[float, Traits | int]] = [
            (
                each.distinct + used(own.keys(each.at)) - each.at / 100
                - each.is_measure / 2 - (each.at in serial),
                each,
            )
            for each in own.columns[:_MOST_COLUMNS]
            if each.texts
        ]  # fmt: skip
        from_one, from_zero = (used(_counted(own, first)) for first in (1, 0))
        found.append((0.2 + max(0.5, from_one), 1))  # small numbers match a little by chance
        found += [(0.2 + from_zero, 0)] if from_zero > from_one else []
        return sorted(found, key=lambda each: -each[0])

    def _naming(self, role: str) -> tuple[list[int], set[str]]:
        """The columns that name a table's rows, as said or as is likeliest, and those names."""
        own, fixed = self._tables[role], self._fixed.table(role)
        if columns := _columns(own, fixed.names or ()):
            return columns, own.keys(columns[0])
        best = self._namings(role, own)[0][1] if fixed.count_from is None else fixed.count_from
        return (
            ([], _counted(own, best)) if isinstance(best, int) else ([best.at], own.keys(best.at))
        )

    def _free(self, role: str) -> list[Traits]:
        """The columns that have no role yet."""
        own, fixed = self._tables[role], self._fixed.table(role)
        said = [*(fixed.choices or ()), *fixed.ignored, *filter(None, [fixed.capacity])]
        taken = {*self._naming(role)[0], *_columns(own, said)}
        return [each for each in own.columns if each.at not in taken]

    def _fix(self, role: str, says: str, **fields: Any) -> Fix:
        """It also fixes the header that it was shown under."""
        shown, fixed = self._tables[role].recipe, self._fixed.table(role)
        fields |= {key: getattr(shown, key) for key in _HEADER if getattr(fixed, key) is None}
        return Fix(
            says, {f"{role}.{key}": each for key, each in fields.items() if each is not None}
        )

    def _which_names(self, role: str, own: Described) -> Question:
        fixed, who, fixes = self._fixed.table(role), self._who(role), []
        is_open = fixed.names is None and fixed.count_from is None
        for _, each in self._namings(role, own) if is_open else ():
            if isinstance(each, int):
                says = f"Each row is one of {who}: number them from {each}."
                fixes.append(self._fix(role, says, count_from=each))
            else:
                says = f"{who.capitalize()} are named in {_shown(own, [each])}."
                fixes.append(self._fix(role, says, names=[each.in_recipe]))
        if is_open and fixed.turned is None:
            top = some(list(own.header.values()), 4)
            says = f"{who.capitalize()} have a column each, not a row{f' ({top})' * bool(top)}."
            fixes.insert(3, Fix(says, {f"{role}.turned": True}))
        return Question(f"Which column of {own.table.label} names {who}?", fixes, _OF_NAMES)

    def _who(self, role: str) -> str:
        if self._request.one_group:
            return "the members"
        return "those who choose" if role == "left" else "the options"

    def _which_choices(self, role: str, own: Described) -> Question:
        fixed, found = self._fixed.table(role), list[Scored]()
        is_flagged = role == "left" and "choice_columns" in self._request.keywords
        if fixed.choices is None and fixed.layout != "names" and not is_flagged:
            found = list(self._choices(role, own))
            is_doubtful = found or self._reading.table(role).layout != "names"
            if role == "right" and fixed.layout is None and is_doubtful:
                found.append((0.5, self._fix(role, "The options rank nobody.", layout="names")))
        asks = f"Which columns of {own.table.label} hold preferences?"
        return Question(asks, _best(found), _OF_LAYOUT)

    def _choices(self, role: str, own: Described) -> Iterator[Scored]:
        free, (names, keys) = self._free(role), self._naming(role)
        other = "left" if role != "left" or self._request.one_group else self._places
        known = self._naming(other)[1] if other in self._tables else set()
        parser = ListParser(known)
        naming = {each.at: each.naming(parser) for each in free[: 4 * _MOST_COLUMNS]}
        runs = [[each for each in series if each.at in naming] for series in own.series]
        sets = [(0.3, each) for each in runs]
        sets += [(0.2, [each for each in free if naming.get(each.at, 0) > 0.5])]
        sets += [(0.1, [each for each in free if each.at > max(names, default=-1)])]
        sets += [(0, [each]) for each in free[:_MOST_COLUMNS] if each.texts]
        for bonus, columns in sets:
            share = sum(naming.get(each.at, 0) for each in columns) / max(1, len(columns))
            if columns and (share or role == "left"):
                yield share + bonus, self._listing(role, columns, len(keys) < own.size * 0.7)
        valued = [each for each in free if each.is_numbers or not each.texts]
        headed = [each for each in valued if fold(headers.grid_name(each.title, known)[1]) in known]
        for score, columns in ((1.4, headed), (0.25, [] if known else valued)):
            if len(columns) > 1:
                says = f"The numbers in {_shown(own, columns)} rank or score those in the header."
                yield score, self._fix(role, says, layout="matrix", choices=_in_recipe(columns))

    def _listing(self, role: str, columns: list[Traits], names_repeat: bool) -> Fix:
        shown, choices = _shown(self._tables[role], columns), _in_recipe(columns)
        if len(columns) > 1:
            says = f"The choices, best first, are in {shown}."
            return self._fix(role, says, layout="columns", choices=choices)
        if names_repeat:
            says = f"Each row has one choice, in {shown}."
            return self._fix(role, says, layout="pairs", choices=choices)
        return self._fix(role, f"The choices are all in {shown}.", choices=choices)

    def _which_capacities(self, role: str, own: Described) -> Question:
        tables, found = self._fixed.recipe.tables, list[Scored]()
        is_given = role == "right" and "capacities" in tables
        if self._fixed.table(role).capacity is None and not is_given:
            counts = [each for each in self._free(role)[:_MOST_COLUMNS] if each.is_counts]
            says = {
                each.at: f"The most that each takes is in {_shown(own, [each])}" for each in counts
            }
            score = {each.at: headers.is_capacity(each.title) - each.runs / 2 for each in counts}
            for most in counts:
                fix = self._fix(role, f"{says[most.at]}.", capacity=most.in_recipe)
                found.append((score[most.at], fix))
            for least, most in permutations(counts, 2) if "minimums" not in tables else ():
                if least.never_above(most):
                    both = f"{says[most.at]}, and the fewest in {_shown(own, [least])}."
                    fix = self._fix(role, both, capacity=most.in_recipe)
                    fix.changes["minimums.value"] = least.in_recipe
                    found.append((score[most.at] + 0.6 - abs(most.at - least.at) / 2, fix))
            if counts and role == "right":
                found.append((-0.1, Fix("Each option takes just one.", {"capacities": 1})))
        asks = f"Which columns of {own.table.label} hold the most and the fewest that each takes?"
        return Question(asks, _best(found), _OF_PLACES)

    def _which_order(self) -> Question:
        reading, own, fixes = self._reading, self._tables["left"], []
        right = self._tables.get("right")
        may_rank = right and (
            reading.table("right").layout != "names" or self._which_choices("right", right).fixes
        )
        read = reading.grids["left"].choices if "left" in reading.grids else ()
        is_said = "right_order" in self._fixed.recipe.tables or self._request.one_group
        if not (may_rank or is_said or reading.supervisors_rank):
            beside = self._beside_order() if self._places in self._tables else {}
            lottery = beside | {"right_order": "lottery"}
            fixes.append(Fix("A lottery decides among the applicants.", lottery))
            for each in self._free("left")[:_MOST_COLUMNS]:
                if read and each.at not in read and numbers.are_numbers(each.texts):
                    order = beside | {"right_order": self._fixed.table("left").file}
                    order["right_order.value"] = each.in_recipe
                    fixes += [
                        Fix(
                            f"The {end} in {_shown(own, [each])} goes first.",
                            order | {"right_order.values": values},
                        )
                        for end, values in (("highest", "scores"), ("lowest", "costs"))
                    ]
        # Until the choices are found, a spare column is likelier one of them.
        settles = _OF_ORDER if read else frozenset(["one-table"])
        return Question("Who goes first where too many apply?", fixes, settles)

    def _which_projects(self) -> Iterator[Question]:
        reading, grid = self._reading, self._reading.grids.get("supervisors")
        if not grid or "projects" in reading.grids or grid.value is not None or not reading.sides:
            return
        own = Described(grid.table.source, grid.recipe, grid.role)
        parser = ListParser(set(map(fold, reading.sides[1].agents.names)))
        # The rest of the guess is kept, as a column of values would make it one of pairs.
        kept = {
            f"supervisors.{field}": value
            for field in ("layout", "header_row", "names", "capacity", "choices")
            if (value := getattr(grid.recipe, field)) not in (None, ())
        }
        fixes = [
            Fix(
                f"Each supervisor's own projects are in {_shown(own, [each])}.",
                kept | {"supervisors.value": each.in_recipe},
            )
            for each in own.columns
            if each.at in grid.spare and each.naming(parser) > 0.5
        ]
        yield Question("Which column lists each supervisor's projects?", fixes, frozenset(["rule"]))


def _best(found: Iterable[Scored]) -> list[Fix]:
    ranked = sorted(found, key=lambda each: -each[0])
    return list({fix.says: fix for _, fix in ranked}.values())


def _counted(own: Described, first: int) -> set[str]:
    return set(map(str, range(first, first + own.size)))


def _columns(own: Described, wanted: Iterable[str | int]) -> list[int]:
    return [at for each in wanted for at in columns_named(own.table, each, own.recipe.header_row)]


def _in_recipe(columns: list[Traits]) -> list[str | int]:
    first, last = columns[0].at, columns[-1].at
    is_run = len(columns) > 4 and [each.at for each in columns] == list(range(first, last + 1))
    return [f"{first + 1}..{last + 1}"] if is_run else [each.in_recipe for each in columns]


def _sheet(table: Table) -> str:
    top = some(list(table.in_row(table.rows[0]).values()), 3)
    return f"{f'sheet {quote(table.sheet)}' if table.sheet else table.label} ({top})"


def _shown(own: Described, columns: list[Traits]) -> str:
    """With the first values of one column, or the first row of several."""
    if len(columns) == 1:
        name, texts = own.table.column_name(columns[0].at, own.header), columns[0].texts
    else:
        titles = [quote(each.title) if each.title else each.at + 1 for each in columns]
        name = f"{'rows' if own.table.turned else 'columns'} {some(titles, 4)}"
        texts = [each.cells[0] for each in columns if each.cells[0]]
    short = [text if len(text) < 30 else f"{text[:26]}..." for text in texts[:3]]
    return f"{name} ({some(short)}{', ...' * (len(texts) > 3)})" if short else name
