"""The rest of each agent's row, from every table that has a row for them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from allstable.given.arguments import described
from allstable.given.details import Details
from allstable.given.side import Agents
from allstable.io.parse.layouts.agents import agents_in
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import DETAILS, ORDERS, Reading
from allstable.io.problems import Log
from allstable.io.values import headers
from allstable.io.values.names import fold, tidy
from allstable.io.values.side_nouns import is_own_name
from allstable.rules.instance import Instance
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import some

_TABLES_OF = {
    "left": ("left", "left_capacities", "roster", "left_details"),
    "right": ("right", "capacities", "projects", "right_details"),
    "supervisor": ("supervisors", "loads"),
}
_PRIVATE_HEADERS = (headers.rival, headers.remark, headers.birth, headers.veto, headers.response)
_FRACTION = re.compile(r"-?[0-9]+([.,][0-9]+ ?%?| ?%)")
# What these read is not handed out.
_PRIVATE_ROLES = (
    *ORDERS,
    "minimums",
    "must_run",
    "group_caps",
    "fixed",
    "barred",
    "withdrawn",
    "cancelled",
)


def described_instance(reading: Reading) -> Instance:
    """Only a reading that stands is asked for its details, so a search for one pays nothing."""
    return reading.instance.with_agents(partial(_described, reading))


def _described(reading: Reading, agents: Agents) -> Agents:
    who = agents.noun or agents.side
    if (given := reading.table(f"{who}_details").given) is not None:
        agents = described(agents, given)
    columns, private = dict(agents.details.columns), list(agents.details.private)
    identifying, cleared, ids = list[str](), list[str](), list[str]()
    for grid, column, title, texts, is_wanted in _columns(reading, who, agents):
        if reading.roster and grid.role == "roster":
            links = {own.at: theirs.title.strip() for own, theirs in reading.roster.links.items()}
            if (same := links.get(column, title)) in columns:
                columns[same] = [a or b for a, b in zip(columns[same], texts, strict=True)]
                continue
        if columns.get(title) == texts:
            continue
        while title in columns:
            title += " (again)"
        columns[title] = texts
        ids += [title] if grid[column].is_ids else []
        if _is_private(reading, grid, column) if is_wanted is None else not is_wanted:
            private.append(title)
        elif grid.role == who and _identifies(grid, column):
            identifying.append(title)
        elif is_wanted:
            cleared.append(title)
    public = (title for title in columns if title not in private)
    titles = _titles(identifying or list(filter(is_own_name, public))) or agents.details.titles
    return replace(agents, details=Details(columns, identifying, titles, private, cleared, ids))


def _columns(
    reading: Reading, who: str, agents: Agents
) -> Iterator[tuple[Grid, int, str, list[str], bool | None]]:
    """Each with its title and texts, and whether it is to be handed out, if its recipe says."""
    grids: dict[object, Grid] = {}  # where several roles read the same rows, the first speaks
    for grid in filter(None, map(reading.grids.get, _TABLES_OF[who])):
        grids.setdefault((grid.table.source, *grid.table.origin(grid.labels[:1]).tolist()), grid)
    for grid in grids.values():
        agent, said = _agents_of(reading, grid, agents), grid.recipe.details
        wanted = grid.needed("details", said or ())
        for column in dict.fromkeys([*_unread(grid), *wanted]):
            is_own = grid.role == who and _identifies(grid, column)
            if (texts := _texts(grid, column, agent, len(agents), is_own)) is not None:
                title = grid[column].title.strip() or str(grid[column])
                yield grid, column, title, texts, None if said is None else column in wanted


def _agents_of(reading: Reading, grid: Grid, agents: Agents) -> Array:
    """The agent of each named row, or NOBODY if another answer replaces it."""
    if reading.roster and grid.role == "roster":
        return reading.roster.agent
    if reader := reading.readers.get(grid.role):
        return np.where(reader.stands, reader.agent, NOBODY)
    agent = agents_in(grid, grid.labels, agents, reading.recipe.corrections, log := Log())
    if grid.role in DETAILS:
        absent = agents.named(np.setdiff1d(np.arange(len(agents)), agent))
        strangers = [each.text for each in log.unknown]
        for cause, names in (("has no row for", absent), ("has unused rows for", strangers)):
            if names:
                reading.log.warnings.append(f"{grid.table.label} {cause} {some(names)}.")
    return agent


def _unread(grid: Grid) -> Iterator[int]:
    """Its columns that hold neither names, choices nor places."""
    kept = (at for at, role in grid.roles.items() if role in ("ignored", "identity", "time"))
    for at in sorted([*grid.spare, *kept]):
        if _identifies(grid, at) or (grid.filled[at] and grid.gap_before(at) is None):
            yield at


def _identifies(grid: Grid, column: int) -> bool:
    title = grid[column].title
    return is_own_name(title) or (column in grid.identity and not headers.rival(title))


def _texts(grid: Grid, column: int, agent: Array, agents: int, is_own: bool) -> list[str] | None:
    """`None` if an agent's rows differ in it, as it is then about the pairs."""
    table, cells = grid.table, grid.beside_labels(column)
    given = (agent != NOBODY) & (cells != NOBODY)
    agent, words = agent[given], table.word[cells[given]]
    word = np.full(agents, len(table.words))
    word[agent] = words
    if not is_own and (word[agent] != words).any():
        return None
    texts, clean = [*table.words, ""], tidy if is_own else str.strip
    return [clean(texts[each]) for each in word.tolist()]


def _is_private(reading: Reading, grid: Grid, column: int) -> bool:
    if _identifies(grid, column):
        return False
    if column in grid.time or any(hint(grid[column].title) for hint in _PRIVATE_HEADERS):
        return True
    if _tells_of_the_other_side(reading, grid, column) or _holds_marks(grid, column):
        return True
    others = (reading.grids[role] for role in _PRIVATE_ROLES if role in reading.grids)
    return any(
        other.table.source is grid.table.source
        and column in (other.value, other.capacity, *other.choices)
        for other in others
    )


def _is_of_left(grid: Grid) -> bool:
    return grid.role in _TABLES_OF["left"]


def _holds_marks(grid: Grid, column: int) -> bool:
    title, texts = grid[column].title, map(tidy, grid[column].texts)
    is_marked = headers.is_value(title) or headers.merit(title)
    return _is_of_left(grid) and (is_marked or any(map(_FRACTION.fullmatch, texts)))


def _tells_of_the_other_side(reading: Reading, grid: Grid, column: int) -> bool:
    """As a choice or a score does that was left out of the matching."""
    other = reading.sides[_is_of_left(grid)].agents
    parser = ListParser({fold(name) for name in other.names if not name.isdigit()})
    title = grid[column].title
    parts = headers.grid_name(title)[1], title.rpartition(" - ")[0]  # "Rate [Art]", "Art - Text"
    is_heading = headers.is_numbered_choice(title) or any(map(parser.knows, parts))
    return is_heading or parser.knows_most(grid[column].texts)


def _titles(titles: list[str]) -> list[str]:
    """The one column that says in words who an agent is, or else a given and a family name."""
    named = [each for each in titles if re.search("(?i)name|title", each)]
    halves = [*filter(headers.given_name, named), *filter(headers.family_name, named)]
    return named if len(named) == 1 else halves if len(halves) == 2 else []
