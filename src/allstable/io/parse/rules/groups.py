"""Groups of left agents, and the caps on them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from allstable.io.options import spelt
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.rules.tables import RuleTables
from allstable.io.problems import Fix, refusal
from allstable.io.sides.directory import corrected
from allstable.io.values import headers
from allstable.io.values.names import fold
from allstable.support.arrays import NOBODY
from allstable.support.text import closest, plural, quote, some, suggestion

Caps = dict[str, dict[str, int]]


@dataclass
class _Group:
    name: str
    cell: int  # of its first mention
    members: list[str] = field(default_factory=list)


def groups_named(text: str, title: str | None) -> list[str]:
    """Those of one cell: its text, and each part of it. With a title, it says yes or no to that."""
    if title is not None:
        return [title.strip().removesuffix("?")] if headers.yes_or_no(text) else []
    return list(filter(fold, dict.fromkeys([text, *re.split(r"[;|,/&+]| and ", text)])))


def caps_in(tables: RuleTables) -> dict[str, Any]:
    """With only the groups that are capped, or that a right agent is open to."""
    grid = tables.grids.get("groups")
    groups = _groups(tables, grid) if grid else {}
    caps = _caps(tables, groups)
    capped = {name: fold(name) for own in caps.values() for name in own}
    open_to = tables.table("open_to").given
    for own in open_to.values() if hasattr(open_to, "values") else ():
        capped |= {name: fold(name) for name in map(str, own) if fold(name) in groups}
    if grid and not (capped or "group_caps" in tables.recipe.tables):
        tables.log.warnings.append(f"The groups change nothing without {spelt('group_caps')}.")
    members = {name: groups[key].members if key in groups else [] for name, key in capped.items()}
    if grid and capped:
        _check_spelling(tables, grid, groups, members)
        sizes = some([f"{name} ({len(each):,})" for name, each in members.items()])
        tables.note(grid, f"the members of {sizes}", grid.choices)
    return {"groups": members, "group_caps": caps}


def _groups(tables: RuleTables, grid: Grid) -> dict[str, _Group]:
    found: dict[str, _Group] = {}
    for column in grid.choices:
        cells = list(tables.cells(grid, tables.left.agents, column))
        are_answers = all(headers.yes_or_no(text) is not None for _, text, _ in cells)
        title = grid[column].title if are_answers and grid.header else None
        for agent, text, cell in cells:
            for name in corrected(groups_named(text, title), tables.recipe.corrections):
                found.setdefault(fold(name), _Group(name, cell)).members.append(agent)
    return found


def _check_spelling(
    tables: RuleTables, grid: Grid, groups: dict[str, _Group], capped: dict[str, list[str]]
) -> None:
    """One whose group is misspelt would escape its cap."""
    for group in list(groups.values())[:1000]:
        meant = None if group.name in capped else closest(group.name, capped)
        if meant is not None and not set(group.members) <= set(capped[meant]):
            cause = f"the group {quote(group.name)} has no cap, but {quote(meant)} has."
            fix = Fix(f"Correct it to {quote(meant)}.", {"corrections": {group.name: meant}})
            tables.doubt("like-groups", grid.place(group.cell), cause, "They are two groups.", fix)


def _caps(tables: RuleTables, groups: dict[str, _Group]) -> Caps:
    if (grid := tables.grids.get("group_caps")) is None:
        return {}
    found: Caps = {}
    unknown: dict[str, int] = {}
    for right, given, text, cell in _capped(tables, grid):
        [name] = corrected([given], tables.recipe.corrections)
        name = name if fold(name) in groups else headers.capped_group(name) or name
        if fold(name) in groups:
            name = groups[fold(name)].name
        else:
            unknown.setdefault(name, cell)
        own = found.setdefault(right, {})
        own[name] = tables.number(grid, text, cell, own.get(name))
    names = [each.name for each in groups.values()]
    others = f"The groups are {some(names)}." if names else f"Say who is with {spelt('groups')}."
    for name, cell in unknown.items():
        cause = f"no left agent is in the group {quote(name)}.{suggestion(name, names)} {others}"
        meant = closest(name, names)
        fix = Fix(f"Correct it to {quote(meant)}.", {"corrections": {name: meant}})
        fixes = [fix] if meant else []
        tables.doubt("empty-group", grid.place(cell), cause, "Nobody is in it.", *fixes)
    columns = grid.choices if grid.capacity is None else [grid.capacity]
    tables.note(grid, f"caps on groups at {plural(len(found), 'right agent')}", columns)
    return found


def _capped(tables: RuleTables, grid: Grid) -> Iterator[tuple[str, str, str, int]]:
    """Each right agent and group, with the text and the cell of its cap."""
    table, rights = grid.table, tables.right.agents
    if grid.recipe.layout == "matrix" and grid.choices:
        for column in grid.choices:
            for right, text, cell in tables.cells(grid, rights, column):
                yield right, grid[column].title, text, cell
    elif grid.capacity is None or (grid.recipe.layout == "pairs" and not grid.choices):
        cause = (
            "its caps were not found. Give it a right agent, a group and a cap in each row; or"
            " just a group and a cap, for every right agent; or a column for each group."
        )
        raise refusal("rule", table.label, cause)
    elif grid.recipe.layout == "pairs":
        for right, text, cell in tables.cells(grid, rights, grid.capacity):
            yield right, table.in_row(int(table.row[cell])).get(grid.choices[0], ""), text, cell
    else:
        for label, cell in zip(grid.labels, grid.beside_labels(grid.capacity), strict=True):
            for right in rights.names if cell != NOBODY else ():
                yield right, table.text(label), table.text(cell), cell
