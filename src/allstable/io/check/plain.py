"""The questions that a person would ask about a table. They need no guess and no search."""

from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from itertools import product, starmap
from typing import NamedTuple

from allstable.errors import InputError
from allstable.io.check.interview import (
    MOST_COLUMNS,
    Interview,
    Subject,
    is_run,
    refs,
    shown,
    shown_sheet,
    span,
)
from allstable.io.check.search import MOST_ANSWERS
from allstable.io.options import SIDES
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.columns import Column
from allstable.io.parse.reading import Reading
from allstable.io.problems import Fix
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.text import quote, some

# The doubts that a question may settle.
_OF_LAYOUT = frozenset((
    "no-fit", "layout", "ambiguous", "names", "no-pairs", "few-pairs", "ranks-nobody",
    "repeated-choices", "no-agents", "blocks",
))  # fmt: skip
_OF_NAMES = _OF_LAYOUT | {"repeated-name", "no-name"}
_OF_PLACES = frozenset(("capacity", "bad-capacity", "no-capacity"))
_OF_ORDER = frozenset(("unused-column", "one-table"))
_OF_TABLES = _OF_NAMES | _OF_PLACES | _OF_ORDER | {"header", "odd-row", "left-out"}

_LAYOUTS = {
    "columns": "The choices, best first, are",
    "pairs": "Each row has one choice,",
    "cell": "The choices are all",
}

Scored = tuple[float, Fix]


class Question(NamedTuple):
    asks: str
    fixes: Sequence[Fix] = ()
    settles: Set[str] = frozenset()
    field: str = ""  # in which the caller can give an answer of their own
    columns: Sequence[Column] = ()  # from which to pick that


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
            yield from (each for each in _questions(Interview(reading, request)) if each.fixes)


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
            yield Question("Are several names in one cell a tie?", fixes)


def _questions(interview: Interview) -> Iterator[Question]:
    if not interview.sheets("left"):
        return
    if first := _which_sheets(interview) or _which_cells(interview):  # the rest depend on these
        yield first
        return
    if not all(own.all for own in interview.tables.values()):  # a header, and nothing under it
        return
    for role, own in interview.tables.items():
        yield _which_names(own)
        if role in SIDES:
            yield _which_choices(own)
        yield _which_rows(own) if role == "left" else _which_capacities(own)
    for each in interview.guess.log.doubts:
        if each.problem.code == "values":
            yield Question("Which way do the numbers run?", each.fixes, {"values"})
    yield _which_order(interview)
    yield from _which_projects(interview.guess)
    yield _which_loads(interview.tables["left"])


def _which_sheets(interview: Interview) -> Question | None:
    lefts, rights = interview.sheets("left"), interview.sheets(interview.places)
    if len(lefts) == 1 and len(rights) < 2:
        return None
    choosers = [Subject(interview, "left", each) for each in lefts]
    options = [Subject(interview, interview.places, each) for each in rights]
    pairs = ((a, b) for a, b in product(choosers, options) if a.table.source is not b.table.source)
    fixes = _best(starmap(_as_sides, pairs))[: 2 if len(lefts) > 1 else None]
    if (
        fixes
        and "supervisors"
        in interview.guess.recipe.tables.keys() - interview.said.recipe.tables.keys()
    ):
        without = fixes[0].changes | {"accept": ["rule-sheet"]}
        fixes.insert(1, Fix(f"{fixes[0].says} Supervisors set no limits.", without))
    for left in lefts if len(lefts) > 1 else ():
        fixes.append(
            Fix(f"Those who choose are on {shown_sheet(left)}.", {"left.sheet": left.sheet})
        )
    asks = "Which sheet has those who choose, and which has what they choose from?"
    return Question(asks, fixes, _OF_TABLES | {"rule", "rule-sheet"})


def _as_sides(own: Subject, other: Subject) -> Scored:
    changes = {f"{it.role}.sheet": it.table.sheet for it in (own, other) if it.table.sheet}
    changes |= (
        own.interview.beside_order if "right_order" in own.interview.said.recipe.tables else {}
    )
    keys = [each for each in other.all if other.distinct(each) > 0.5][:4]
    fits = (own.mentions(each.keys) / (1 + (each.is_values or each.is_times)) for each in keys)
    # A copy of a sheet, with results beside it, names the same rows under the same headers.
    alike = len({*own.header.values()} & {*other.header.values()}) / max(1, len(own.header))
    left, right = shown_sheet(own.table.source), shown_sheet(other.table.source)
    says = f"Those who choose are on {left}, and their options on {right}."
    return max(fits, default=0) - alike - len(own.all) / 1000, Fix(says, changes)


def _which_cells(interview: Interview) -> Question | None:
    for role, own in interview.tables.items():
        if own.said.header_row is not None or own.has_plain_header:
            continue
        label, path = own.table.label, f"{role}.header_row"
        splits = interview.source(role).tables(None, own.said.separator)
        if len(splits) > 1 and not splits[0].sheet:
            fixes = [Fix(_as_split(each), {f"{role}.separator": each.separator}) for each in splits]
            return Question(f"Where do the cells of {label} end?", fixes, _OF_TABLES)
        fixes = [
            Fix(f"The header of {label} is row {row}: {some([*texts.values()], 4)}.", {path: row})
            for row, texts in list(own.full_rows.items())[:3]
        ]
        first, texts = next(iter(own.full_rows.items()))
        below_title = {f"{role}.first_row": first} if first > own.table.rows[0] + 1 else {}
        has_words = sum(map(numbers.is_numeral, texts.values())) * 2 < len(texts)
        fixes.insert(has_words, Fix(f"{label} has no header.", {path: 0} | below_title))
        return Question(f"Which row of {label} is its header?", fixes, _OF_TABLES)
    return None


def _as_split(table: Table) -> str:
    texts = list(map(quote, table.in_row(table.rows[len(table.rows) // 2]).values()))
    return f"Its cells are like this: {' | '.join(texts[:4])}{' | ...' if texts[4:] else ''}."


def _which_names(own: Subject) -> Question:
    who = "those who choose" if own.role == "left" else "the options"
    who = "the members" if own.interview.request.one_group else who
    is_open = own.said.names is None and own.said.count_from is None
    fixes = [
        own.fix(f"Each row is one of {who}: number them from {each}.", count_from=each)
        if isinstance(each, int)
        else own.fix(f"{who.capitalize()} are named in {shown(*each)}.", names=refs(each))
        for each in (own.namings if is_open else ())
    ]
    if is_open and own.said.turned is None:
        top = f" ({some(list(own.header.values()), 4)})" if own.header else ""
        says = f"{who.capitalize()} have a column each, not a row{top}."
        fixes.insert(3, Fix(says, {f"{own.role}.turned": True}))
    asks = f"Which column of {own.table.label} names {who}?"
    return Question(asks, fixes, _OF_NAMES, f"{own.role}.names", own.all)


def _which_choices(own: Subject) -> Question:
    interview, found = own.interview, list[Scored]()
    is_flagged = own.role == "left" and "choice_columns" in interview.request.keywords
    if own.said.choices is None and own.said.layout != "names" and not is_flagged:
        other = own if interview.request.one_group else own.other
        known = other.roster if other else set()
        found = [*_as_lists(own, known), *_as_matrix(own, known)]
        is_doubtful = found or interview.guess.table(own.role).layout != "names"
        if own.role == "right" and own.said.layout is None and is_doubtful:
            found.append(_on_offer(0.5, own.fix("The options rank nobody.", layout="names"), found))
    asks = f"Which columns of {own.table.label} hold preferences?"
    return Question(asks, _best(found), _OF_LAYOUT, f"{own.role}.choices", own.all)


def _as_lists(own: Subject, known: set[str]) -> Iterator[Scored]:
    parser, last = ListParser(known), max((each.at for each in own.names), default=-1)
    naming = {each: _naming_share(each, parser) for each in own.free}
    named = [each for each in own.free if naming[each] > 0.5]
    sets = [(0.3, [each for each in series if each in naming]) for series in own.series]
    sets += [(0.2, named), (0.1, [each for each in own.free if each.at > last])]
    sets += [(0.1 - cut / 50, part) for cut in (1, 2) for part in (named[cut:], named[:-cut])]
    sets += [(0, [each]) for each in own.free[:MOST_COLUMNS] if each.texts]
    for bonus, columns in sets:
        share = sum(naming[each] for each in columns) / max(1, len(columns))
        if columns and (share or own.role == "left"):
            is_pairs = len(own.roster) < 0.7 * len(own.rows)
            layout = "columns" if len(columns) > 1 else "pairs" if is_pairs else "cell"
            says = f"{_LAYOUTS[layout]} in {shown(*columns)}."
            yield share + bonus, own.fix(says, layout=layout, choices=refs(columns))
    for each in () if known else own.free[:MOST_COLUMNS]:  # known names show where each ends
        words = [word for text in each.texts for word in text.split()]
        if not each.is_times and len(words) > 2 * max(len(each.texts), len(set(words)) * 0.6):
            says = f"{_LAYOUTS['cell']} in {shown(each)}, with spaces between them."
            score = min(0.25, len(words) / len(each.texts) / 50)
            yield score, own.fix(says, layout="cell", choices=[each.ref], split=" ")


def _as_matrix(own: Subject, known: set[str]) -> Iterator[Scored]:
    valued = [each for each in own.free if each.is_values]
    if not own.header and len(valued) == len(known) > 1:
        says = f"The numbers in {shown(*valued)} rate the other file's rows in turn."
        yield 1.2, own.fix(says, layout="matrix", choices=refs(valued))
    headed = [each for each in valued if fold(headers.grid_name(each.title, known)[1]) in known]
    for columns in (
        [headed] if known else [[each for each in valued if each.texts], valued, valued[1:]]
    ):
        if len(columns) > 1:
            whom = "those in the header" if own.header else "one option each"
            says = f"The numbers in {shown(*columns)} rank or score {whom}."
            yield 1.4 if known else 0.25, own.fix(says, layout="matrix", choices=refs(columns))


def _which_rows(own: Subject) -> Question:
    """One table may hold several rounds, such as a row for each person and day."""
    is_open = own.said.only is None and own.said.keep is None and own.said.layout != "pairs"
    repeats = is_open and own.names and own.distinct(*own.names) < 1
    fixes = [
        own.fix(f"Just those with {quote(text)} in {each}.", only=[each.ref, text])
        for each in (own.free[:MOST_COLUMNS] if repeats else ())
        if len(each.keys) < MOST_ANSWERS and own.distinct(*own.names, each) == 1
        for text in dict.fromkeys(each.texts)
    ]
    asks = f"Names repeat in {own.table.label}. Which of its rows are for this allocation?"
    return Question(asks, fixes, {"repeated-name"})


def _which_capacities(own: Subject) -> Question:
    is_given = own.role == "right" and "capacities" in own.interview.said.recipe.tables
    is_open = own.said.capacity is None and own.said.keep != "sum" and not is_given
    found = list(_as_capacities(own, own.counts)) if is_open else []
    if found and own.role == "right":
        found.append(_on_offer(-0.1, Fix("Each option takes just one.", {"capacities": 1}), found))
    asks = f"Which columns of {own.table.label} hold the most and the fewest that each takes?"
    return Question(asks, _best(found), _OF_PLACES, f"{own.role}.capacity", own.all)


def _as_capacities(own: Subject, counts: list[Column]) -> Iterator[Scored]:
    for most in counts:
        says = f"The most that each takes is in {shown(most)}"
        score = headers.is_capacity(most.title) - numbers.count_rows(most.texts) / 2
        yield score, own.fix(f"{says}.", capacity=most.ref)
        for least in counts if "minimums" not in own.interview.said.recipe.tables else ():
            if least.never_above(most):
                fix = own.fix(f"{says}, and the fewest in {shown(least)}.", capacity=most.ref)
                fix.changes["minimums.value"] = least.ref
                yield score + 0.6 - abs(most.at - least.at) / 2, fix
    if len(counts) > 1 and is_run(counts):
        says = f"Each takes the sum of {shown(*counts)}."
        yield (len(counts) - 2.5) / 10, own.fix(says, capacity=span(counts))
    if len(own.roster) < len(own.rows):
        says = "Each row is one place, so a name has as many as it has rows."
        yield 0.5, own.fix(says, keep="sum", ignored=[each.ref for each in counts] or None)


def _which_loads(own: Subject) -> Question:
    """No doubt calls for this, so it is asked only of whoever wants all the questions."""
    interview, grid = own.interview, own.interview.guess.grids.get("left")
    is_said = own.said.capacity or "left_capacities" in interview.said.recipe.tables
    spare = grid.spare if grid and not (is_said or interview.request.one_group) else ()
    fixes = [
        own.fix(f"The most that each is given is in {shown(each)}.", capacity=each.ref)
        for each in own.counts
        if each.at in spare
    ]
    fixes += [Fix("Each is given just one.", {"left_capacities": 1})] if fixes else []
    return Question("Can one who chooses be given several options?", fixes)


def _which_order(interview: Interview) -> Question:
    guess, own, right = interview.guess, interview.tables["left"], interview.tables.get("right")
    may_rank = right and (guess.table("right").layout != "names" or _which_choices(right).fixes)
    is_said = "right_order" in interview.said.recipe.tables or interview.request.one_group
    if may_rank or is_said or guess.supervisors_rank:
        return Question("")
    beside = interview.beside_order if own.other else {}
    fixes = [Fix("A lottery decides among the applicants.", beside | {"right_order": "lottery"})]
    read = guess.grids["left"].choices if "left" in guess.grids else ()
    for each in own.free[:MOST_COLUMNS] if read else ():
        order = beside | {"right_order": own.said.file, "right_order.value": each.ref}
        fixes += [
            Fix(f"The {end} in {shown(each)} goes first.", order | {"right_order.values": values})
            for end, values in (("highest", "scores"), ("lowest", "costs"))
            if each.at not in read and each.is_numbers
        ]
    # Until the choices are found, a spare column is likelier one of them.
    return Question(
        "Who goes first where too many apply?", fixes, _OF_ORDER if read else {"one-table"}
    )


def _which_projects(guess: Reading) -> Iterator[Question]:
    grid = guess.grids.get("supervisors")
    if not grid or "projects" in guess.grids or grid.value is not None or not guess.sides:
        return
    parser = ListParser(set(map(fold, guess.sides[1].agents.names)))
    # The rest of the guess is kept, as a column of values would make it one of pairs.
    kept = {
        f"supervisors.{field}": value
        for field in ("layout", "header_row", "names", "capacity", "choices")
        if (value := getattr(grid.recipe, field)) not in (None, ())
    }
    fixes = [
        Fix(
            f"Each supervisor's own projects are in {shown(e)}.",
            kept | {"supervisors.value": e.ref},
        )
        for e in grid.columns(grid.spare)
        if _naming_share(e, parser) > 0.5
    ]
    yield Question("Which column lists each supervisor's projects?", fixes, {"rule"})


def _on_offer(score: float, fix: Fix, rivals: list[Scored]) -> Scored:
    """The answer "none of them" is never crowded out."""
    return max([score, *sorted((each for each, _ in rivals), reverse=True)[3:4]]), fix


def _best(found: Iterable[Scored]) -> list[Fix]:
    ranked = sorted(found, key=lambda each: -each[0])
    return list({fix.says: fix for _, fix in ranked}.values())


def _naming_share(column: Column, parser: ListParser) -> float:
    texts = column.texts[:12]
    return sum(map(parser.is_mostly_known, texts)) / max(1, len(texts))
