"""Two people are never merged, and one is never two."""

from collections.abc import Iterator, Mapping
from itertools import islice, product

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.parse.layouts.agents import different_people, records_place, repeated
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.parse.reading import Reading
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.io.values.times import is_time
from allstable.support.arrays import NOBODY
from allstable.support.text import quote, some


def check_people(inquiry: Inquiry, reader: SideReader) -> None:
    if not reader.grid.table.preset:
        for check in (_check_merged, _check_shared_identity, _check_spacing, _check_corrections):
            check(inquiry, reader)


def other_people(reading: Reading, role: str, meant: Mapping[str, str]) -> set[str]:
    """Those of a table's names whose id or e-mail is not that of the agent that they are like.

    Two columns hold one id if it tells the agents apart, and they agree on most of the others.
    """
    grid, found = reading.grids.get(role), set[str]()
    if grid is None or not meant or not (facts := list(_facts(grid))):
        return found
    homes = (reader.grid for reader in reading.readers.values() if reader.grid is not grid)
    for here, there in product(facts, (each for home in homes for each in _facts(home))):
        agree = [here[name] == there[name] for name in islice(here, 500) if name in there]
        if 2 * sum(agree) > len(agree) and len(set(there.values())) > 0.9 * len(there):
            for wrong, name in meant.items():
                if len({here.get(fold(wrong)), there.get(fold(name))} - {None}) > 1:
                    found.add(wrong)
    return found


def _facts(grid: Grid) -> Iterator[dict[str, str]]:
    """The entries of each column that holds no preferences, by the folded name in their row."""
    table, of_pairs = grid.table, grid.choices[:1] if grid.recipe.layout == "pairs" else []
    unread = [*(at for at, role in grid.roles.items() if role == "ignored"), *grid.spare]
    for names, column in product([grid.names, *of_pairs], [*grid.identity, *unread][:8]):
        cells = table.in_column(column, grid.first_row)
        pairs = np.stack([table.at(table.row[cells], names), cells], axis=1)
        words = table.word[pairs[pairs[:, 0] != NOBODY]].tolist()
        yield {table.keys[name]: table.keys[entry] for name, entry in words}


def _have_own_ids(reader: SideReader, agents: list[int]) -> bool:
    grid, records = reader.grid, np.isin(reader.agent, agents)
    columns = (grid.table.texts(grid.beside_labels(at)[records]) for at in grid.identity)
    return any(len(set(map(fold, texts)) - {""}) > 1 for texts in columns)


def _check_merged(inquiry: Inquiry, reader: SideReader) -> None:
    grid, table = reader.grid, reader.grid.table
    groups = repeated(reader.agent)
    is_pairs = grid.recipe.layout == "pairs"
    # A saved recipe ignores every spare column, but that settles nothing about new namesakes.
    is_open = inquiry.changed and "repeated-name" not in inquiry.reading.recipe.accept
    unread = [
        *grid.spare,
        *(at for at, role in grid.roles.items() if role == "ignored" and is_open),
    ]
    hints = (headers.family_name, headers.given_name, headers.birth)
    near = [
        at
        for at in unread
        if groups
        and (any(hint(grid[at].title) for hint in hints) or (not is_pairs and _describes(grid, at)))
    ]
    columns = {at: table.texts(grid.beside_labels(at)) for at in (*grid.identity, *near) if groups}
    for records in groups:
        entries = {
            at: {fold(texts[each]) for each in records} - {""} for at, texts in columns.items()
        }
        if differing := [at for at, found in entries.items() if len(found) > 1]:
            name = reader.names[reader.agent[records[0]]]
            one = inquiry.ignoring(grid, differing).changes
            one |= {"accept": ["repeated-name"]} if is_open else {}
            inquiry.ask(
                "repeated-name",
                records_place(grid, records),
                f"{quote(name)} stands there with different entries in"
                f" {grid[differing[0]]} ({some(sorted(entries[differing[0]]))}), so"
                " these may be different people.",
                *different_people(grid, differing),
                Fix(f"{quote(name)} is one person.", one, "yields"),
            )
            return


def _describes(grid: Grid, column: int) -> bool:
    """Whether a column says who someone is, as a class does: short, filled, before the choices."""
    title, texts = grid[column].title, grid[column].texts
    is_fact = headers.fact(title) and not (headers.counter(title) or headers.total(title))
    return (
        grid.filled[column] >= len(grid.labels)
        and (column < min(grid.choices, default=0) or is_fact)
        and not (headers.remark(title) or grid[column].counts_responses(True))
        and all(len(text) < 40 and not is_time(text) for text in texts)
        and (is_fact or not any(map(numbers.is_value, texts)))
    )


def _check_shared_identity(inquiry: Inquiry, reader: SideReader) -> None:
    grid, table = reader.grid, reader.grid.table
    for column in grid.identity if grid.time and grid.recipe.layout != "pairs" else ():
        agents: dict[str, set[int]] = {}
        for text, agent in zip(
            table.texts(grid.beside_labels(column)), reader.agent.tolist(), strict=True
        ):
            agents.setdefault(fold(text), set()).add(agent)
        shared = [key for key, found in agents.items() if len(found) > 1 and len(key) > 3]
        if (
            shared
            and 2 * len(agents) > len(reader.names)
            and not headers.someone_else(grid[column].title)
        ):
            sharing = sorted(agents[shared[0]])
            first, *others = names = [reader.names[each] for each in sharing]
            who, merged = some(names), {"corrections": dict.fromkeys(others, first)}
            fixes = [inquiry.ignoring(grid, [column], f"{who} are different people.")]
            if not _have_own_ids(reader, sharing):
                fixes.append(Fix(f"{who} are one person.", merged, "yields"))
            cause = f"{who} share {quote(shared[0])}, so one person may have answered twice."
            inquiry.ask("repeated-name", grid[column].place, cause, *fixes)


def _check_spacing(inquiry: Inquiry, reader: SideReader) -> None:
    grid, table = reader.grid, reader.grid.table
    spelling: dict[str, int] = {}
    for at, name in enumerate(
        reader.names if grid.time and not inquiry.reading.right_ranks else ()
    ):
        if (like := spelling.setdefault(fold(name).replace(" ", ""), at)) != at:
            first = reader.names[like]
            cause = f"{quote(first)} and {quote(name)} may be one person who answered twice."
            fix = Fix(f"{quote(name)} is {quote(first)}.", {"corrections": {name: first}})
            fixes = [] if _have_own_ids(reader, [like, at]) else [fix]
            inquiry.doubt("repeated-name", table.label, cause, "They are different people.", *fixes)


def _check_corrections(inquiry: Inquiry, reader: SideReader) -> None:
    """Last year's misspelling may be a name this year."""
    grid, fresh = reader.grid, inquiry.request.keywords.get("corrections", {})
    for wrong, name in inquiry.reading.recipe.corrections.items() if inquiry.changed else ():
        if wrong not in fresh and len({fold(wrong), fold(name)} & grid.roster) == 2:
            inquiry.ask(
                "repeated-name",
                grid.table.label,
                f"the recipe corrects {quote(wrong)} to {quote(name)}, but each has a row.",
                Fix(f"{quote(wrong)} is a name of its own.", {"corrections": {wrong: wrong}}),
                Fix(f"{quote(wrong)} is {quote(name)}.", {"corrections": {wrong: name}}, "yields"),
            )
