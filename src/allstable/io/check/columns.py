"""Columns that were left without a role, though they look like data."""

from itertools import pairwise
from operator import attrgetter

from allstable.io.check import causes
from allstable.io.check.causes import Finding, Findings
from allstable.io.check.inquiry import LOTTERY, Subject, may_be_amounts
from allstable.io.detect.rule_tables import bounds
from allstable.io.options import SIDES, spelt
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.columns import Column
from allstable.io.parse.reading import CAPACITIES
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import Labels, fold, no_choices


def check_unread_choices(subject: Subject) -> Findings:
    """Columns that name the other side, or are headed as if they did."""
    request = subject.inquiry.request
    flagged = set(map(fold, request.keywords.get("choice_columns", ())))
    by_caller = request.saved is None and subject.fixed.choices is not None
    if by_caller or flagged & set(map(fold, subject.grid.header.values())):
        return
    if subject.layout == "matrix":
        yield from _check_second_grid(subject)
        return
    for column in [each for each in subject.unclaimed if not headers.remark(each.title)]:
        if found := _as_unread_choices(subject, column):
            subject.unclaimed.remove(column)
            yield found


def _check_second_grid(subject: Subject) -> Findings:
    def is_of_agent(column: Column) -> bool:
        is_known = fold(headers.grid_name(column.title, subject.others)[1]) in subject.others
        is_valued = is_known and any(map(numbers.is_value, column.texts))
        return is_valued and not headers.remark(column.title)

    if not (claimed := subject.claim(is_of_agent)):
        return
    grids: dict[str, list[int]] = {}
    for each in (*subject.choices, *subject.spare):
        grids.setdefault(headers.grid_name(each.title, subject.others)[0], []).append(each.at + 1)
    fixes = [
        subject.fix(f'The preferences are those under "{question}".', choices=grids[question])
        for question in filter(None, grids)
    ]
    starts = {each[0] for each in grids.values()}
    yield from (causes.SECOND_GRID(each.place, *fixes) for each in claimed if each.at + 1 in starts)


def _as_unread_choices(subject: Subject, column: Column) -> Finding | None:
    known, title, side = subject.others, column.title, SIDES[subject.role == "left"]
    is_roster = subject.layout == "names"
    if is_roster and column.is_numbers and fold(title) in known:
        as_matrix = subject.fix(f"{subject.label} holds a matrix.", layout="matrix")
        return causes.HEADED_BY_AGENT(column.place, as_matrix)
    if column.is_numbers and _has_other_use(subject, column):
        return None
    if ListParser(known, no_choices(known)).knows_most(column.texts):
        cause = causes.NAMES_AVOIDED if headers.veto(title) else causes.NAMES_OTHERS
        return cause(column.place, *_roles_for_names(subject, column), side=side)
    if headers.is_in_series(title, subject.grid.titles) or (is_roster and _is_lists(column, known)):
        labels = subject.fix("Its choices are labels for those names.", labels=True)
        dropped = subject.leave_out(column)._replace(kind="drops")
        return causes.NAMES_NOBODY(column.place, labels, dropped, side=side)
    return None


def _has_other_use(subject: Subject, column: Column) -> bool:
    """Whether its numbers would match the names of numbered agents just by chance."""
    is_serial = column.at < subject.names.at != subject.table.counter
    is_value = subject.layout == "pairs" or headers.is_capacity(column.title)
    return is_serial or is_value or (subject.layout == "names" and "1" in subject.others)


def _roles_for_names(subject: Subject, column: Column) -> list[Fix]:
    if subject.layout == "names":
        as_lists = Fix(f"{subject.label} holds lists.", {"right.layout": "columns"})
        fixes = [as_lists, subject.leave_out(column)._replace(kind="yields")]
    else:
        choices = subject.grid.columns(sorted({*subject.grid.choices, column.at}))
        as_choice = subject.as_choices(choices, f"Read {column} as a choice.")
        fixes = [subject.leave_out(column), as_choice]
    if column.is_numbers:
        fixes += [subject.as_capacity(column), *subject.as_right_order(column)]
    return fixes


def _is_lists(column: Column, known: set[str]) -> bool:
    title, texts = column.title, column.texts
    labels = Labels(known if len(known) < 20_000 and "1" not in known else ())
    return (
        ((headers.choice(title) or headers.ranks(title)) and not headers.are_flags(texts))
        or all(" > " in text for text in texts)
        or 2 * sum(labels.find(text) is not None for text in texts) > len(texts)
    )


def check_unread_numbers(subject: Subject) -> Findings:
    """In a side's table they may be preferences, capacities, or what the right side goes by."""
    if subject.layout == "pairs" and subject.grid.value is None:
        yield from _check_order_of_pairs(subject)
    if subject.layout == "matrix" and subject.inquiry.lists_its_own:
        yield from _check_beside_matrix(subject)
    # Missing the capacities, or taking the wrong ones, changes who is placed.
    if CAPACITIES[SIDES.index(subject.role)] not in subject.reading.recipe.tables:
        if subject.grid.capacity is None:
            yield from _check_missed_capacities(subject)
            yield from _check_first_choice(subject)
        elif subject.fixed.capacity is None:
            yield from _check_rivals(subject, capacity := subject.grid[subject.grid.capacity])
            yield from _check_teams(subject, capacity)
    if subject.is_unordered and (graded := subject.claim(lambda each: _may_grade(subject, each))):
        fixes = subject.as_right_order(*graded[:4])
        yield causes.GRADES(graded[0].place, *fixes, LOTTERY, these="these")


def _check_order_of_pairs(subject: Subject) -> Findings:
    """The order of the rows must not stand in for a column that says the order."""

    def may_order(column: Column) -> bool:
        is_headed = fold(column.title) in ("rank", "score", "points")
        is_likely = column.is_grades and (is_headed or column.at > subject.names.at)
        return is_likely and column.varies(subject.names)

    if columns := subject.claim(may_order):
        yield causes.ORDERS_PAIRS(columns[0].place, *subject.as_values(columns))


def _check_beside_matrix(subject: Subject) -> Findings:
    """With no list of the right agents, only the numbers tell "Code Club" from "Code"."""
    values, read = subject.reader.values, subject.grid.choices
    seen = subject.table.keys_in(values.cells) if values else set()
    for column in subject.unclaimed:
        title = column.title
        is_alike = column.is_grades and set(map(fold, column.texts)) <= seen
        may_be_agent = len(title.split()) > 1 and not (headers.total(title) or headers.merit(title))
        if is_alike and may_be_agent and column.at > min(read):
            choices = [at + 1 for at in sorted({*read, column.at})]
            as_agent = subject.fix(f"{title} is a right agent.", choices=choices)
            yield causes.LIKE_PREFERENCES(column.place, as_agent, subject.leave_out(column))


def _check_missed_capacities(subject: Subject) -> Findings:
    headed = subject.claim(lambda each: each.is_numbers and each.heads_capacities(subject.names))
    for column in headed or subject.claim(lambda each: _may_be_capacities(subject, each)):
        fixes = [*_as_bounds(subject), subject.as_capacity(column), subject.leave_out(column)]
        fixes += subject.as_right_order(column)
        yield causes.MAYBE_CAPACITIES(column.place, *fixes, whose="these")


def _may_be_capacities(subject: Subject, column: Column) -> bool:
    """Though its header does not say so."""
    if subject.layout == "matrix" or not column.is_numbers:
        return False
    title, places = column.title, list(map(numbers.capacity, column.texts))
    like_ids = len(set(places)) == len(places) and column.at < subject.names.at
    return may_be_amounts(column) and not (
        (title and subject.role == "left")
        or (like_ids and (not title or len(places) > 2 or places in ([0, 1], [1, 2])))
        or (subject.layout == "pairs" and headers.is_value(title))
    )


def _as_bounds(subject: Subject) -> list[Fix]:
    grid = subject.grid
    return [
        Fix(
            f"Each runs with at least {grid[least]} and at most {grid[most]}.",
            subject.as_capacity(grid[most]).changes | {"minimums.value": grid[least].ref},
        )
        for least, most in bounds(grid, grid.spare[:50])
        if subject.role in ("right", "capacities")
    ]


def _check_first_choice(subject: Subject) -> Findings:
    """With numbers for names, an unheaded capacity looks like a first choice."""
    if subject.layout != "columns" or not subject.choices or subject.table.counter is not None:
        return
    reader, first, rows = subject.reader, subject.choices[0], len(subject.grid.labels)
    is_choice = subject.has_given_choices or first.number is not None or headers.choice(first.stem)
    if is_choice or len(first.cells) < rows or not first.is_numbers:
        return
    is_complete = len(reader.kept) == rows * sum(map(str.isdigit, reader.known or ()))
    if reader.repeating or (subject.role == "right" and not is_complete):
        role = CAPACITIES[SIDES.index(subject.role)]
        one_each = Fix("They are choices, and each agent has one place.", {role: 1})
        yield causes.CAPACITY_OR_CHOICE(first.place, subject.as_capacity(first), one_each)


def _check_rivals(subject: Subject, capacity: Column) -> Findings:
    def is_rival(column: Column) -> bool:
        is_headed = column.heads_capacities(subject.names) or headers.places_left(column.title)
        return is_headed and column.is_numbers

    if rivals := list(filter(is_rival, subject.unclaimed)):
        fixes = map(subject.as_capacity, (capacity, *rivals))
        yield causes.RIVAL_CAPACITY(rivals[0].place, *fixes, column=capacity)


def _check_teams(subject: Subject, capacity: Column) -> Findings:
    """Where the right side has the places, a left agent's head count is no number of partners."""
    left, right = subject.reading.sides
    has_places = (right.capacity > 1).any() or not subject.reading.right_ranks
    is_count = headers.counts_people(capacity.title) and (left.capacity > 1).any()
    if subject.role == "left" and has_places and is_count:
        one_each = subject.leave_out(capacity, says="Each takes one place, whatever its size.")
        as_it_is = subject.as_capacity(capacity, "Each may be given that many right agents.")
        yield causes.TEAM(capacity.place, one_each, as_it_is)


def _may_grade(subject: Subject, column: Column) -> bool:
    if not (column.is_grades and len(set(column.texts)) > 1 and column.may_order):
        return False
    is_index = numbers.count_rows(column.texts) or (subject.grid.header and not column.title)
    return not (is_index and column.at < subject.names.at)


def check_table_of_capacities(subject: Subject) -> Findings:
    if subject.grid.capacity is None:
        likely = subject.claim(lambda each: each.is_numbers and may_be_amounts(each))
        fixes = *_as_bounds(subject), *map(subject.as_capacity, likely)
        yield causes.NO_CAPACITY(subject.label, *fixes)
    elif subject.fixed.capacity is None:
        yield from _check_rivals(subject, subject.grid[subject.grid.capacity])


def check_order(subject: Subject) -> Findings:
    """A master list or a list of priorities may go by another column than was taken."""
    grid, value = subject.grid, subject.grid.value

    def may_order(column: Column) -> bool:
        is_headed = headers.is_value(column.title) or headers.merit(column.title)
        return is_headed or (value is None and column.is_grades and column.may_order)

    if value is not None and (subject.fixed.value is not None or headers.ranks(grid[value].title)):
        return
    columns = subject.claim(may_order)
    if columns and not (value is None and len(columns) == 1 and _sorts_rows(subject, columns[0])):
        rivals = columns if value is None else sorted([*columns, grid[value]], key=attrgetter("at"))
        cause = causes.ORDERS_AGENTS if columns[0].is_grades else causes.ORDERS_IN_WORDS
        scale = spelt("fields", {f"{subject.role}.scale": ["Top", "Next"]})
        yield cause(columns[0].place, *subject.as_values(rivals), option=scale)


def _sorts_rows(subject: Subject, column: Column) -> bool:
    values = map(numbers.number, subject.texts_by_row(column))
    return all(a is not None and b is not None and a > b for a, b in pairwise(values))
