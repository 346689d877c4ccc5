"""Names that may be no names."""

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.text import quote


def check_names(inquiry: Inquiry, reader: SideReader) -> None:
    grid, fixed = reader.grid, inquiry.fixed(reader.grid.role)
    if grid.table.preset or fixed.names or fixed.count_from is not None or len(reader.names) < 2:
        return
    names, place = reader.names[:200], grid[grid.names].place
    own = [grid[at].ref for at in grid.table.joined or [grid.names]]
    as_it_is = Fix("They are the names.", {f"{grid.role}.names": own}, "accepts")
    fixes: list[Fix] = []
    listed = set(map(fold, reader.choices[:5000])) if inquiry.lists_its_own else set()
    if numbers.are_decimals(names) and not (grid.header and any(map(reader.mentioned, names[:5]))):
        cause = f"its names, such as {quote(names[0])}, look like scores."
    elif headers.is_capacity(grid[grid.names].title) and all(map(str.isdecimal, names)):
        cause = f"its names, such as {quote(names[0])}, look like capacities."
    elif all(map(headers.is_numbered_choice, names)) and not any(map(reader.mentioned, names[:3])):
        cause = f"its names, such as {quote(names[0])}, look like the headings of choices."
    elif grid.recipe.layout == "columns" and headers.is_in_series(
        grid[grid.names].title, grid.titles
    ):
        cause = "it is taken for the names, but is headed as a choice."
    elif others := _likelier_names(grid):
        cause = "it is taken for the names, but is headed as a choice."
        fixes = [
            Fix(
                f"The names are in {grid[at]}.",
                {f"{grid.role}.names": [grid[at].ref]},
            )
            for at in others[:3]
        ]
    elif 2 * sum(fold(name) in listed and not name.isdecimal() for name in names) >= len(names):
        both = next(name for name in names if fold(name) in listed)
        cause = f"its names, such as {quote(both)}, are choices too."
    elif _runs_down(inquiry, reader):
        cause = "its first row holds just the names that the other table has below its own."
    elif _completes_each_list(reader) and not inquiry.reading.recipe.one_group:
        cause = "each number there is just the one that its row's list lacks, so may be a choice."
    elif inquiry.reading.recipe.one_group and _may_be_first_choices(reader):
        cause = "its numbers are not in order, so they may be first choices and not names."
    elif inquiry.reading.recipe.one_group and fixed.turned is None and _reads_down_too(reader):
        cause = "each row could be a member and their list, and so could each column."
        as_it_is = Fix("Each row is a member and their list.", {"left.turned": False})
    else:
        return
    inquiry.ask("names", place, cause, *fixes, as_it_is)


def _likelier_names(grid: Grid) -> list[int]:
    own = grid[grid.names].title
    if grid.role != "left" or not headers.choice(own) or headers.name(own):
        return []
    titles = ((at, grid[at].title) for at in sorted({*grid.spare, *grid.identity}))
    return [at for at, title in titles if headers.name(title) or headers.agent(title)]


def _may_be_first_choices(reader: SideReader) -> bool:
    """Lists without names, whose first choices all differ, look like lists with names."""
    grid, names = reader.grid, reader.names
    title = grid[grid.names].title
    if grid.recipe.layout == "pairs" or (title and headers.numbered(title)[1] is None):
        return False
    counts = ([str(first + at) for at in range(len(names))] for first in (0, 1))
    return any(names != count and set(names) == set(count) for count in counts)


def _reads_down_too(reader: SideReader) -> bool:
    """Whether every row and every column holds every member, and the two readings differ."""
    grid, size = reader.grid, len(reader.names)
    if grid.header or grid.recipe.layout != "columns" or len(grid.body) != size * size:
        return False
    words = grid.table.word[grid.body].reshape(size, size)
    is_latin = (np.sort(words.T) == np.sort(words[0])).all()
    return bool(is_latin and (words != words.T).any())


def _runs_down(inquiry: Inquiry, reader: SideReader) -> bool:
    """Two tables with a column for each agent also name each other when read by rows."""
    other = inquiry.reading.readers.get("right")
    if other is None or other is reader or inquiry.fixed("left").turned is not None:
        return False
    for one, two in ((reader.grid, other.grid), (other.grid, reader.grid)):
        top = list(map(fold, one.table.in_row(one.first_row).values()))
        if one.header or len(set(top)) < len(top) or "".join(top).isdecimal():
            return False
        below = two.table.keys_in(two.body[two.table.row[two.body] > two.table.rows[0]])
        if not (len(below) > 1 and below <= set(top)):
            return False
    return True


def _completes_each_list(reader: SideReader) -> bool:
    grid = reader.grid
    if grid.header or grid.recipe.layout != "columns" or len(reader.names) < 2:
        return False
    known = reader.known or {*map(fold, reader.choices)}
    if len(reader.kept) != len(reader.names) * (len(known) - 1) or not reader.names[0].isdecimal():
        return False
    own = grid.table.word[grid.labels][reader.listing.record]
    return grid.roster <= known and not (own == reader.listing.word).any()
