"""Minimums, and who must run."""

from typing import Any

from allstable.io.parse.rules.tables import RuleTables
from allstable.io.values import headers
from allstable.support.text import plural, quote


def minimums_in(tables: RuleTables) -> dict[str, Any]:
    return {"right_minimum": _least(tables), "must_run": _must_run(tables)}


def _least(tables: RuleTables) -> Any:
    found = _as_given(tables)
    if not (changes := tables.table("minimums").changes):
        return found
    if not hasattr(found, "items"):
        found = dict.fromkeys(tables.right.agents.names, found or 0)
    return {**found, **changes}


def _as_given(tables: RuleTables) -> Any:
    if (grid := tables.grids.get("minimums")) is None:
        if not hasattr(given := tables.table("minimums").given, "items"):
            return given
        return tables.respelt(given, "minimums")
    found: dict[str, int] = {}
    column = tables.column(grid, "the minimums")
    for name, text, cell in tables.cells(grid, tables.right.agents, column):
        found[name] = tables.number(grid, text, cell, found.get(name))
    count = sum(map(bool, found.values()))
    tables.note(grid, f"minimums for {plural(count, 'right agent')}", [column])
    return found


def _must_run(tables: RuleTables) -> list[str]:
    if (grid := tables.grids.get("must_run")) is None:
        given = tables.table("must_run").given or ()
        listed = given if isinstance(given, list | tuple | set) else [given]
        return [name for name in tables.rights_named(listed, "must_run") if name is not None]
    found, column = [], tables.column(grid, "who must run")
    for name, text, cell in tables.cells(grid, tables.right.agents, column):
        if (answer := headers.yes_or_no(text)) is None:
            tables.log.problem("rule", grid.place(cell), f"it is {quote(text)}. Write yes or no.")
        elif answer:
            found.append(name)
    tables.note(grid, f"{plural(len(found), 'right agent')} that must run", [column])
    return found
