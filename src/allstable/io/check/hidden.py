"""Rows and columns that a workbook hides: they may be struck out, or just out of the way."""

import numpy as np

from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.rows import rows_in_recipe
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.reading import DETAILS
from allstable.io.problems import Fix
from allstable.io.sources.table import Table
from allstable.support.arrays import Array
from allstable.support.text import plural, some


def check_hidden(inquiry: Inquiry, source: Table) -> None:
    if not source.hidden.any():
        return
    is_open = inquiry.request.saved is None or inquiry.changed
    grids = [
        grid
        for grid in inquiry.reading.grids.values()
        if grid.table.source is source and grid.role not in DETAILS
    ]
    # Several tables may share a sheet's rows, and one answer must hold for them all.
    rows = {grid: found for grid in grids if len(found := _hidden_rows(grid))}
    if rows:
        grid, found = next(iter(rows.items()))
        table, line = grid.table, "column" if grid.table.turned else "row"
        names = some(list(dict.fromkeys(filter(None, table.texts(table.at(found, grid.names))))))
        count = plural(len(found), f"hidden {line}")
        inquiry.reading.log.notes.append(f"{source.label}: {count} counted: {names}.")
        if is_open:
            cause = f"it is hidden, but would be read ({count}: {names})."
            skip = {f"{g.role}.skip": rows_in_recipe(g.table, rows[g].tolist()) for g in rows}
            leave = Fix(f"Leave out the {count}.", skip)
            place = table.row_place(found[0])
            inquiry.doubt("hidden-agent", place, cause, "Whoever is hidden takes part.", leave)
    for grid in grids if is_open else ():
        read = [at for at, role in grid.roles.items() if role in ("choice", "value", "capacity")]
        cells = grid.cells_in(read)
        cells = cells[source.hidden[grid.table.origin(cells)]]
        cells = cells[~np.isin(grid.table.row[cells], rows.get(grid, ()))]
        if columns := np.unique(grid.table.column[cells]).tolist():
            place, fix = grid[columns[0]].place, inquiry.ignoring(grid, columns)
            cause = "it is hidden, but would be read."
            inquiry.doubt("hidden-values", place, cause, "Read the hidden values too.", fix)


def _hidden_rows(grid: Grid) -> Array:
    """Those of the grid, which are the sheet's columns if it is turned."""
    table = grid.table
    shown = grid.body[~table.source.hidden[table.origin(grid.body)]]
    return np.setdiff1d(table.row[grid.cells_in(list(grid.roles))], table.row[shown])
