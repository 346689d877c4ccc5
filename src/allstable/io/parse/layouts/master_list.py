"""One order of a side's agents: a master list, or priorities for ties."""

import numpy as np

from allstable.given.side import Agents
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.values import MEANINGS, Values, levels
from allstable.io.problems import Log
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import plain, quote


def agent_levels(
    grid: Grid, agents: Agents, agent: Array, values: Values | None, log: Log
) -> Array:
    """Each agent's level, where record i is of `agent[i]`. NaN for those left out."""
    level, how = np.arange(len(agent), dtype=float), "in the order of its rows"
    if values is not None and grid.value is not None:
        level, meaning = levels(grid, values, -np.inf, log)  # a grade of 0 is only the worst
        how = f"by {grid[grid.value]} ({MEANINGS[meaning]})"
    known = np.flatnonzero((agent != NOBODY) & ~np.isnan(level))
    by_agent = np.full(len(agents), np.nan)
    by_agent[agent[known]] = level[known]
    for record in known[by_agent[agent[known]] != level[known]][:20].tolist():
        cause = f"{quote(agents.names[agent[record]])} stands there twice. Keep one row."
        log.problem("repeated-name", grid.place(grid.labels[record]), cause)
    if len(known):
        first = plain(agents.names[int(np.nanargmin(by_agent))])
        log.notes.append(
            f"{grid.table.label}: one order of {agents.side} agents, {how}: {first} is first."
        )
    return by_agent


def in_groups(agents: Agents, level: Array) -> list[list[str]]:
    """The names, best first, with a list for each level."""
    groups: dict[float, list[str]] = {}
    for agent in np.argsort(level, kind="stable")[: np.count_nonzero(~np.isnan(level))].tolist():
        groups.setdefault(level[agent], []).append(agents.names[agent])
    return list(groups.values())
