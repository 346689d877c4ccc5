"""Texts that name no agent."""

from collections.abc import Iterator

from allstable.io.check.inquiry import Inquiry
from allstable.io.check.people import other_people
from allstable.io.detect.rows import row_in_recipe
from allstable.io.options import SIDES
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.side_reader import SideReader
from allstable.io.parse.reading import Reading
from allstable.io.problems import Fix, Unknown
from allstable.io.sides.directory import near_names, unknown_doubts
from allstable.io.values import headers
from allstable.io.values.names import NO_CHOICE, Labels, fold, no_choices
from allstable.support.text import closest_to_each, plural, quote, some

MOST_CORRECTED, _MOST_SLIPS, _MANY_NAMES = 60, 420, 5_000


def check_unknown(inquiry: Inquiry) -> None:
    reading = inquiry.reading
    if not (unknown := reading.log.unknown):
        return
    if reading.recipe.unknown == "drop":
        reading.log.warnings.append(
            f"Dropped {plural(sum(each.times for each in unknown), 'mention')} of unknown names,"
            f" the first at {unknown[0].place}: {some([each.text for each in unknown])}."
        )
        return
    by_role: dict[str, list[Unknown]] = {}
    for each in unknown:
        by_role.setdefault(each.role, []).append(each)
    fixes = [fix for role, found in by_role.items() for fix in _misreadings(inquiry, role, found)]
    # Where most are unknown the fault lies elsewhere, and to drop them would hide it.
    few = all(
        2 * sum(each.times for each in found) <= len(reading.readers[role].kept)
        for role, found in by_role.items()
        if role in reading.readers
    )
    slips = unknown[: _MOST_SLIPS if few else MOST_CORRECTED]
    meant = {each.text: name for each, name in zip(slips, near_names(slips), strict=True) if name}
    for role in by_role:
        for stranger in other_people(reading, role, meant):
            del meant[stranger]
    if meant:
        says = some([f"{quote(wrong)} to {quote(name)}" for wrong, name in meant.items()])
        is_all = len(meant) == len(unknown) < 3
        fixes.insert(0 if is_all else len(fixes), Fix(f"Correct {says}.", {"corrections": meant}))
    if few:
        fixes += _as_they_stand(reading, [key for fix in fixes for key in fix.changes])
    doubts = unknown_doubts(unknown[:1000], [meant.get(each.text) for each in slips])
    reading.log.doubts += [each._replace(fixes=fixes) for each in doubts]
    reading.log.misread = not few


def _as_they_stand(reading: Reading, keys: list[str]) -> Iterator[Fix]:
    """If they are spelt rightly, they are more agents, or nobody. Other fixes change `keys`."""
    unknown = reading.log.unknown
    is_column = any(key.endswith(("ignored", "ignore_columns")) for key in keys)
    added = {
        f"{side}.add": names
        for side in SIDES
        if (names := [each.text for each in unknown if each.side == side])
    }
    if added and reading.readers and not is_column and len(unknown) <= MOST_CORRECTED:
        yield Fix(f"Add {some([each.text for each in unknown])}, with no list.", added, "yields")
    # A project cannot be added without its supervisor, so there this may be the only way on.
    is_only_way = not keys and "right.add" in added and "projects" in reading.grids
    kind = "yields" if is_only_way else "drops"
    yield Fix("Leave out the unknown names.", {"unknown": "drop"}, kind)


def _misreadings(inquiry: Inquiry, role: str, unknown: list[Unknown]) -> Iterator[Fix]:
    """Ways in which these might be no slips, but a habit of the file."""
    if (grid := inquiry.reading.grids.get(role)) is None:
        return
    # Labels are slow to index, and a habit would leave more of so many names unknown.
    if len(unknown[0].names) < _MANY_NAMES or len(unknown) > _MOST_SLIPS:
        labels, first = Labels(map(fold, unknown[0].names)), unknown[:100]
        if 2 * sum(labels.find(each.text) is not None for each in first) > len(first):
            says = f"A text such as {quote(unknown[0].text)} stands for the name that it shares."
            yield Fix(says, {f"{role}.labels": True})
    if gaps := [each.text for each in unknown if fold(each.text) in NO_CHOICE | {"-1", "x", "?"}]:
        yield Fix(f"{some(list(map(quote, gaps)))} means no choice.", {f"{role}.blank": gaps})
    reader = inquiry.reading.readers.get(role)
    if reader is None or grid.table.preset:
        return
    known, texts = reader.known or set(), {fold(each.text) for each in unknown}
    if grid.recipe.layout != "matrix":
        parser = ListParser(known, no_choices(known))
        yield from _strange_columns(inquiry, grid, parser)
        yield from _strange_top(reader, unknown, parser)
        return
    strange = [at for at in grid.choices if fold(grid[at].title) in texts]
    if 0 < 2 * len(strange) < len(grid.choices) and not any(closest_to_each(list(texts), known)):
        yield inquiry.ignoring(grid, strange)


def _strange_columns(inquiry: Inquiry, grid: Grid, parser: ListParser) -> Iterator[Fix]:
    strange = [
        at
        for at in grid.choices[:50]
        if not headers.is_numbered_choice(grid[at].title)
        and not any(map(parser.is_mostly_known, grid[at].texts))
    ]
    if 0 < len(strange) < len(grid.choices):
        at, *more = strange
        if not more and inquiry.is_unordered(grid) and grid[at].is_grades:
            order = inquiry.ordering_by(grid, at)
            yield order._replace(changes=order.changes | {"left.ignored": [at + 1]})
        yield inquiry.ignoring(grid, strange)


def _strange_top(reader: SideReader, unknown: list[Unknown], parser: ListParser) -> Iterator[Fix]:
    grid = reader.grid
    top = int(grid.table.row[grid.labels[0]]) if len(grid.labels) else 0
    cells = [text for at, text in grid.table.in_row(top).items() if at in grid.choices]
    if cells and not any(map(parser.is_mostly_known, cells)) and len(unknown) <= len(cells) + 2:
        if grid.header_row is None:
            kind = "drops" if any(closest_to_each(cells, unknown[0].names)) else "yields"
            yield Fix(f"Row {top + 1} is the header.", {f"{grid.role}.header_row": top + 1}, kind)
        elif not reader.mentioned(reader.names[0]):
            skip = {f"{grid.role}.skip": [row_in_recipe(grid.table, top)]}
            yield Fix(f"Row {top + 1} belongs to the header.", skip, "yields")
