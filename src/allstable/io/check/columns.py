"""Columns that were left without a role, though they look like data."""

from itertools import pairwise

from allstable.io.check.choices import check_choices
from allstable.io.check.inquiry import Inquiry
from allstable.io.check.rule_columns import states_rule
from allstable.io.detect.rule_tables import bounds
from allstable.io.options import SIDES, spelt
from allstable.io.parse.layouts.agents import different_people
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import CAPACITIES, ORDERS
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import Labels, fold, no_choices
from allstable.support.text import quote


def check_columns(inquiry: Inquiry, grid: Grid) -> None:
    used = inquiry.used_by_others(grid)
    texts = {
        column: grid[column].texts
        for column in grid.spare[:200]
        if 2 * used[grid.table.origin(grid[column].cells)].sum() <= grid.filled[column]
    }
    if grid.role in ORDERS:
        _check_order(inquiry, grid, texts)
        return
    texts = {at: each for at, each in texts.items() if not states_rule(inquiry, grid, at, each)}
    _check_sections(inquiry, grid)
    if grid.role in CAPACITIES:
        _check_capacities(inquiry, grid, texts)
    else:
        texts = {at: each for at, each in texts.items() if not _may_rank(inquiry, grid, at, each)}
        check_choices(inquiry, grid)
        _check_values(inquiry, grid, texts)
        _check_own_capacities(inquiry, grid, texts)
        _check_grades(inquiry, grid, texts)


def _setting(grid: Grid, field: str, column: int, says: str) -> Fix:
    name = grid[column].ref
    by_number = field == "capacity" and grid.role in SIDES
    kind = "yields" if isinstance(name, int) and grid.role == "left" else "settles"
    return Fix(says, {f"{grid.role}.{field}": column + 1 if by_number else name}, kind)


def _as_capacity(grid: Grid, column: int) -> Fix:
    return _setting(
        grid,
        "capacity",
        column,
        f"The capacities are in {grid.table.label.file}, {grid[column]}.",
    )


def _as_bounds(grid: Grid) -> list[Fix]:
    return [
        Fix(
            f"Each runs with at least {grid[least]} and at most {grid[most]}.",
            _as_capacity(grid, most).changes | {"minimums.value": grid[least].ref},
        )
        for least, most in bounds(grid, grid.spare[:50])
        if grid.role in ("right", "capacities")
    ]


def _may_rank(inquiry: Inquiry, grid: Grid, column: int, texts: list[str]) -> bool:
    """Ask about a column that names the other side, or is headed as if it did."""
    title, layout, reader = (
        grid[column].title,
        grid.recipe.layout,
        inquiry.reading.readers[grid.role],
    )
    known, is_numbers = reader.known or set(map(fold, reader.choices)), numbers.are_numbers(texts)
    flagged = set(map(fold, inquiry.request.keywords.get("choice_columns", ())))
    by_caller = inquiry.request.saved is None and inquiry.fixed(grid.role).choices is not None
    if by_caller or flagged & set(map(fold, grid.header.values())) or headers.remark(title):
        return False
    place, ignore = grid[column].place, inquiry.ignoring(grid, [column])
    if layout == "matrix":
        question, name = headers.grid_name(title, known)
        if fold(name) not in known or not any(map(numbers.is_value, texts)):
            return False
        grids: dict[str, list[int]] = {}
        for at in (*grid.choices, *grid.spare):
            grids.setdefault(headers.grid_name(grid[at].title, known)[0], []).append(at + 1)
        if grids[question][0] == column + 1:
            fixes = [
                Fix(f'The preferences are those under "{each}".', {f"{grid.role}.choices": columns})
                for each, columns in grids.items()
                if each
            ]
            inquiry.ask("unused-column", place, "it belongs to a second grid.", *fixes)
        return True
    if layout == "names" and is_numbers and fold(title) in known:
        as_matrix = Fix(f"{grid.table.label} holds a matrix.", {f"{grid.role}.layout": "matrix"})
        cause = "it is headed by a left agent, but is not read as preferences."
        inquiry.ask("unused-column", place, cause, as_matrix)
        return True
    is_serial = is_numbers and column < grid.names != grid.table.counter
    is_other_value = is_numbers and (layout == "pairs" or headers.is_capacity(title))
    if is_serial or is_other_value or (layout == "names" and is_numbers and "1" in known):
        return False
    other = SIDES[grid.role == "left"]
    if ListParser(known, no_choices(known)).knows_most(texts):
        cause = f"it names {other} agents, but is not read as a choice."
        cause += (
            " If it says whom to avoid, leave it out: only what is listed is given."
            * headers.veto(title)
        )
    elif headers.is_in_series(title, grid.titles) or (
        layout == "names" and _like_lists(known, title, texts)
    ):
        cause = f"it looks like choices, but they name no {other} agent."
        labels = Fix("Its choices are labels for those names.", {f"{grid.role}.labels": True})
        inquiry.ask("unused-column", place, cause, labels, ignore._replace(kind="drops"))
        return True
    else:
        return False
    choices = [grid[at].ref for at in sorted({*grid.choices, column})]
    fixes = [
        ignore,
        Fix(f"Read {grid[column]} as a choice.", {f"{grid.role}.choices": choices}),
    ]
    if layout == "names":
        as_lists = {"right.layout": "columns"}
        fixes = [Fix(f"{grid.table.label} holds lists.", as_lists), ignore._replace(kind="yields")]
    if is_numbers:
        fixes.append(_as_capacity(grid, column))
        fixes += [inquiry.ordering_by(grid, column)] if inquiry.is_unordered(grid) else []
    inquiry.ask("unused-column", place, cause, *fixes)
    return True


def _like_lists(known: set[str], title: str, texts: list[str]) -> bool:
    labels = Labels(known) if len(known) < 20_000 and "1" not in known else Labels(())
    return (
        ((headers.choice(title) or headers.ranks(title)) and not headers.are_flags(texts))
        or all(" > " in text for text in texts)
        or 2 * sum(labels.find(text) is not None for text in texts) > len(texts)
    )


def _check_values(inquiry: Inquiry, grid: Grid, texts: dict[int, list[str]]) -> None:
    """The order of the rows must not stand in for a column that says the order."""
    numeric = [at for at, each in texts.items() if numbers.are_grades(each)]
    if grid.recipe.layout == "pairs" and grid.value is None:
        columns = [
            at
            for at in numeric
            if (at > grid.names or fold(grid[at].title) in ("rank", "score", "points"))
            and grid[at].varies(grid[grid.names])
        ]
        if columns:
            inquiry.ask(
                "unused-column",
                grid[columns[0]].place,
                "it has a row for each pair, and it is not plain which column gives the order.",
                *(_setting(grid, "value", at, f"Order by {grid[at]}.") for at in columns),
                inquiry.ignoring(grid, columns, "The order is that of the rows."),
            )
            for at in columns:
                del texts[at]
    values = inquiry.reading.readers[grid.role].values
    if grid.recipe.layout == "matrix" and inquiry.lists_its_own and values and len(values.number):
        # With no list of the right agents, only the numbers tell "Code Club" from "Code".
        seen = set(grid.table.keys_in(values.cells))
        for at in numeric:
            title = grid[at].title
            alike = set(map(fold, texts[at])) <= seen and len(title.split()) > 1
            if (
                alike
                and at > min(grid.choices)
                and not (headers.total(title) or headers.merit(title))
            ):
                choices = [column + 1 for column in sorted({*grid.choices, at})]
                inquiry.ask(
                    "unused-column",
                    grid[at].place,
                    "its numbers look like the preferences beside it.",
                    Fix(f"{title} is a right agent.", {f"{grid.role}.choices": choices}),
                    inquiry.ignoring(grid, [at]),
                )


def _check_own_capacities(inquiry: Inquiry, grid: Grid, texts: dict[int, list[str]]) -> None:
    """Missing the capacities, or taking the wrong ones, changes who is placed."""
    side, own = SIDES.index(grid.role), grid[grid.names].title
    if CAPACITIES[side] in inquiry.reading.recipe.tables:
        return
    numeric = [at for at, each in texts.items() if numbers.are_numbers(each)]
    headed = [at for at in numeric if headers.heads_capacities(grid[at].title, own)]
    if grid.capacity is not None:
        _check_rivals(inquiry, grid, numeric)
        _check_teams(inquiry, grid, grid.capacity)
        return
    for at in headed or (numeric if grid.recipe.layout != "matrix" else []):
        title, places = grid[at].title, list(map(numbers.capacity, texts[at]))
        like_ids = len(set(places)) == len(places) and at < grid.names
        if not headed and (
            (title and not side)
            or (like_ids and (not title or len(places) > 2 or places in ([0, 1], [1, 2])))
            or (headers.is_about_agent(title) and not headers.amount(title))
            or (grid.recipe.layout == "pairs" and headers.is_value(title))
        ):
            continue
        fixes = [*_as_bounds(grid), _as_capacity(grid, at), inquiry.ignoring(grid, [at])]
        fixes += [inquiry.ordering_by(grid, at)] if inquiry.is_unordered(grid) else []
        del texts[at]
        inquiry.ask("capacity", grid[at].place, "these numbers may be capacities.", *fixes)
    _check_first_choice(inquiry, grid)


def _check_teams(inquiry: Inquiry, grid: Grid, column: int) -> None:
    """Where the right side has the places, a left agent's head count is no number of partners."""
    left, right = inquiry.reading.sides
    is_guessed = grid.role == "left" and inquiry.fixed("left").capacity is None
    has_places = (right.capacity > 1).any() or not inquiry.reading.right_ranks
    is_count = headers.counts_people(grid[column].title) and (left.capacity > 1).any()
    if is_guessed and has_places and is_count:
        inquiry.ask(
            "capacity",
            grid[column].place,
            "it may be the size of a team, which cannot be used: a team takes just one place.",
            inquiry.ignoring(grid, [column], "Each takes one place, whatever its size."),
            _setting(grid, "capacity", column, "Each may be given that many right agents."),
        )


def _check_sections(inquiry: Inquiry, grid: Grid) -> None:
    """Rows that share a name and differ, with no time to show a second answer, may add up."""
    is_settled = grid.recipe.keep or (inquiry.request.saved is not None and not inquiry.changed)
    if grid.capacity is None or grid.recipe.layout == "pairs" or grid.time or is_settled:
        return
    table, seen = grid.table, dict[str, list[str]]()
    for cell in grid.labels.tolist() if len(grid.roster) < len(grid.labels) else ():
        name, row = table.text(cell), list(map(fold, table.in_row(table.row[cell]).values()))
        if seen.setdefault(fold(name), row) != row:
            cause = f"{quote(name)} has several rows, and each may have places of its own."
            fixes = [Fix("The places of a name's rows add up.", {f"{grid.role}.keep": "sum"})]
            fixes += [
                Fix(f"The {keep} of its rows counts.", {f"{grid.role}.keep": keep}, "yields")
                for keep in ("last", "first")
            ]
            fixes += different_people(grid, grid.spare[:3])
            inquiry.ask("repeated-name", grid.place(cell), cause, *fixes)
            return


def _check_rivals(inquiry: Inquiry, grid: Grid, numeric: list[int]) -> None:
    rivals = [
        at
        for at in numeric
        if headers.heads_capacities(title := grid[at].title, grid[grid.names].title)
        or headers.places_left(title)
    ]
    if rivals and grid.capacity is not None and inquiry.fixed(grid.role).capacity is None:
        fixes = [_as_capacity(grid, at) for at in (grid.capacity, *rivals)]
        cause = f"it could be the capacity as well as {grid[grid.capacity]}."
        inquiry.ask("capacity", grid[rivals[0]].place, cause, *fixes)


def _check_first_choice(inquiry: Inquiry, grid: Grid) -> None:
    """With numbers for names, an unheaded capacity looks like a first choice."""
    reader, table = inquiry.reading.readers[grid.role], grid.table
    if grid.recipe.layout != "columns" or not grid.choices or table.counter is not None:
        return
    stem, number = headers.numbered(grid[first := grid.choices[0]].title)
    settled = inquiry.fixed(grid.role).choices or "choice_columns" in inquiry.request.keywords
    if (
        settled
        or number is not None
        or headers.choice(stem)
        or grid.filled[first] < len(grid.labels)
    ):
        return
    if not grid[first].is_numbers:
        return
    complete = len(reader.kept) == len(grid.labels) * sum(map(str.isdigit, reader.known or ()))
    if reader.repeating or (grid.role == "right" and not complete):
        one_each = {CAPACITIES[SIDES.index(grid.role)]: 1}
        inquiry.ask(
            "capacity",
            grid[first].place,
            "each number there may be a capacity or a first choice.",
            _as_capacity(grid, first),
            Fix("They are choices, and each agent has one place.", one_each),
        )


def _check_capacities(inquiry: Inquiry, grid: Grid, texts: dict[int, list[str]]) -> None:
    numeric = [at for at, each in texts.items() if numbers.are_numbers(each)]
    _check_rivals(inquiry, grid, numeric)
    if grid.capacity is None:
        inquiry.ask(
            "capacity",
            grid.table.label,
            'no one column of it is plainly the capacities. Head the right one "Capacity".',
            *_as_bounds(grid),
            *(
                _as_capacity(grid, at)
                for at in numeric
                if headers.amount(grid[at].title) or not headers.is_about_agent(grid[at].title)
            ),
        )


def _check_grades(inquiry: Inquiry, grid: Grid, texts: dict[int, list[str]]) -> None:
    columns = [
        at
        for at, each in texts.items()
        if numbers.are_grades(each)
        and len(set(each)) > 1
        and grid[at].may_order
        and not (
            at < grid.names and (numbers.count_rows(each) or (grid.header and not grid[at].title))
        )
    ]
    if columns and inquiry.is_unordered(grid):
        inquiry.ask(
            "unused-column",
            grid[columns[0]].place,
            "the right side does not rank, and these may be what it goes by.",
            *(inquiry.ordering_by(grid, at) for at in columns[:4]),
            Fix("A lottery decides among the applicants.", {"right_order": "lottery"}),
        )


def _check_order(inquiry: Inquiry, grid: Grid, texts: dict[int, list[str]]) -> None:
    if grid.value is not None and (
        inquiry.fixed(grid.role).value is not None or headers.ranks(grid[grid.value].title)
    ):
        return
    columns = [
        at
        for at, each in texts.items()
        if (headers.is_value(title := grid[at].title) or headers.merit(title))
        or (grid.value is None and numbers.are_grades(each) and grid[at].may_order)
    ]
    if grid.value is None and len(columns) == 1 and _falls(grid, columns[0]):
        return  # the rows are sorted by it
    if columns:
        in_words = not numbers.are_grades(texts[columns[0]])
        scale = (
            f" Words go best first in {spelt('fields', {f'{grid.role}.scale': ['Top', 'Next']})}."
        )
        rivals = sorted({*columns, *([] if grid.value is None else [grid.value])})
        inquiry.ask(
            "unused-column",
            grid[columns[0]].place,
            "it may be meant to order the agents, and would be left out."
            + (scale if in_words else ""),
            *(_setting(grid, "value", at, f"Order by {grid[at]}.") for at in rivals),
            inquiry.ignoring(grid, rivals, "The order is that of the rows."),
        )


def _falls(grid: Grid, column: int) -> bool:
    values = list(map(numbers.number, grid.table.texts(grid.beside_labels(column))))
    return all(a is not None and b is not None and a > b for a, b in pairwise(values))
