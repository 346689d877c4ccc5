"""From whatever files were given to two sides: the dispatch among containers and formats."""

from dataclasses import replace
from numbers import Real
from typing import Any

from allstable.errors import InputError
from allstable.io.capacities import (
    given_capacities,
    is_capacity_sheet,
)
from allstable.io.entries import with_unlisted_last
from allstable.io.formats import documents, npz, numbered
from allstable.io.log import Log
from allstable.io.master_list import ordered_side
from allstable.io.options import TEXT_LAYOUTS, SideOptions
from allstable.io.sources.opening import on_sheet, opened, tables_of
from allstable.io.sources.source import Source
from allstable.io.sources.table import Table
from allstable.io.spare_sheets import with_sheet_capacities
from allstable.io.tables.alone import read_alone
from allstable.io.tables.detect import Options, Sides, read_tables
from allstable.model.scores import is_frame
from allstable.model.side import Side
from allstable.text import plural


def read_sides(
    paths: tuple[Any, Any],
    capacities: tuple[Any, Any],
    right_order: Any,
    options: Options,
    log: Log,
) -> tuple[Side, Side]:
    """`paths` and `capacities` are the left side's and the right side's, each perhaps `None`."""
    places = [
        _opened_capacities(given, side, log)
        for given, side in zip(capacities, options, strict=True)
    ]
    options = (
        replace(options[0], has_capacities=places[0] is not None),
        replace(options[1], has_capacities=places[1] is not None),
    )
    first = opened(paths[0], "left", options[0].encoding, log)
    if paths[1] is not None and right_order is not None:
        raise InputError(
            "The right side has both a file and --right-order. Drop one; a file of just names and"
            " places goes with --capacities."
        )
    if right_order is not None:
        found, spare = _read_left_alone(first, places, right_order, options, log)
    elif paths[1] is None:
        found, spare = _read_one_file(first, options, log)
    else:
        found, spare = _read_two_files(
            first, opened(paths[1], "right", options[1].encoding, log), options, log
        )

    spare = [table for table in spare if table.sheet and table not in found.tables]
    sides = with_sheet_capacities([found.left, found.right], spare, options, log)
    for index, (side, given) in enumerate(zip(sides, places, strict=True)):
        if given is not None:
            side = replace(
                side, capacity=given_capacities(side.agents, given, options[index].unknown, log)
            )
        if options[index].unlisted == "last" and right_order is None:  # else done on reading
            side = with_unlisted_last(side, len(sides[1 - index].agents))
        sides[index] = side
    log.refuse_if_problems()
    return sides[0], sides[1]


def _opened_capacities(given: Any, options: SideOptions, log: Log) -> Any:
    """`None`, a number, a mapping or a list of tables."""
    if (
        given is None
        or isinstance(given, Real)
        or (hasattr(given, "items") and not is_frame(given))
    ):
        return given
    source = opened(given, "capacities", options.encoding, log)
    if isinstance(source, Source) and documents.is_document(source):
        if not isinstance(document := documents.load(source), dict):
            raise InputError(f"{source.label} holds no capacities. Map each name to a number.")
        return document
    tables = tables_of(source)
    return [table for table in tables if is_capacity_sheet(table)] or tables


def _read_one_file(source: Source | Table, options: Options, log: Log) -> tuple[Sides, list[Table]]:
    layout, unknown = options[0].layout or options[1].layout, options[0].unknown
    if isinstance(source, Source) and (npz.is_npz(source) or documents.is_document(source)):
        if npz.is_npz(source):
            left, right = npz.read_npz(source)
        else:
            left, right = documents.read_market(source.label, documents.load(source), unknown, log)
        log.notes.append(
            f"{source.label}: the preferences of {len(left.agents):,} left and"
            f" {plural(len(right.agents), 'right agent')}."
        )
        return Sides(left, right, ()), []
    if isinstance(source, Source) and (layout in TEXT_LAYOUTS or numbered.is_numbered(source)):
        return Sides(*numbered.read_numbered(source, layout, unknown, log), ()), []
    tables = tables_of(source)
    sheets = _preference_sheets(tables)
    if not tables[0].sheet or len(sheets) < 2:
        raise InputError(
            f"{source.label} holds one table, and a market has two sides. Give the right side's"
            " file after it; or, if that side does not rank, pass --right-order FILE or"
            " --right-order lottery."
        )
    lefts, rights = (
        sheets if side.sheet is None else on_sheet(tables, side.sheet) for side in options
    )
    return read_tables(lefts, rights, options, log), tables


def _read_two_files(
    first: Source | Table, second: Source | Table, options: Options, log: Log
) -> tuple[Sides, list[Table]]:
    sources = [each for each in (first, second) if isinstance(each, Source)]
    if found := [each for each in sources if documents.is_document(each) or npz.is_npz(each)]:
        if len(found) < 2 or any(map(npz.is_npz, found)):
            raise InputError(
                f"{found[0].label} cannot be paired with that other file. Give one file with both"
                " sides, two tables, or two mappings from names to lists."
            )
        both = {"left": documents.load(found[0]), "right": documents.load(found[1])}
        label = f"{first.label} and {second.label}"
        log.notes.append(f"{label}: the preferences of the left side, and of the right.")
        return Sides(*documents.read_market(label, both, options[0].unknown, log), ()), []
    if layout := next((side.layout for side in options if side.layout in TEXT_LAYOUTS), None):
        raise InputError(f"The layout {layout} holds both sides in one file. Give just that file.")
    tables = tables_of(first), tables_of(second)
    lefts, rights = (
        _preference_sheets(each) or each if side.sheet is None else on_sheet(each, side.sheet)
        for each, side in zip(tables, options, strict=True)
    )
    sides = read_tables(lefts, rights, options, log)
    used = {table.label for table in sides.tables}
    return sides, list(
        {table.label: table for table in tables[0] + tables[1] if table.label not in used}.values()
    )


def _read_left_alone(
    source: Source | Table, places: list[Any], right_order: Any, options: Options, log: Log
) -> tuple[Sides, list[Table]]:
    order = None
    if not is_lottery(right_order):
        order = tables_of(opened(right_order, "order", options[1].encoding, log))
    if isinstance(source, Source) and (documents.is_document(source) or npz.is_npz(source)):
        raise InputError(
            f"{source.label} is no table. --right-order goes with a CSV file or a workbook."
        )
    tables = tables_of(source)
    capacity_sheets = [table for table in tables if is_capacity_sheet(table)]
    lefts = (
        _preference_sheets(tables)[:1]
        if tables[0].sheet and options[0].sheet is None
        else on_sheet(tables, options[0].sheet)
    )
    left, rights = read_alone(
        lefts or tables, capacity_sheets if places[1] is None else places[1], order, options[0], log
    )
    if options[0].unlisted == "last":
        left = with_unlisted_last(left, len(rights))
    right = ordered_side(left, rights, order, options[1], log)
    return Sides(left, right, tuple(lefts)), tables


def is_lottery(right_order: Any) -> bool:
    return isinstance(right_order, str) and right_order == "lottery"


def _preference_sheets(tables: list[Table]) -> list[Table]:
    return [table for table in tables if not is_capacity_sheet(table)]
