"""Texts that name no agent."""

from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.rows import row_in_recipe
from allstable.io.options import SIDES
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.problems import Fix, Unknown
from allstable.io.sides.directory import unknown_doubts
from allstable.io.values import headers, numbers
from allstable.io.values.names import NO_CHOICE, Labels, fold, no_choices
from allstable.support.text import closest, plural, quote, some

MOST_CORRECTED = 60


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
    meant = {each.text: closest(each.text, each.names) for each in unknown[:MOST_CORRECTED]}
    if meant := {wrong: name for wrong, name in meant.items() if name is not None}:
        says = some([f"{quote(wrong)} to {quote(name)}" for wrong, name in meant.items()])
        is_all = len(meant) == len(unknown) < 3
        fixes.insert(0 if is_all else len(fixes), Fix(f"Correct {says}.", {"corrections": meant}))
    # Where most are unknown the fault lies elsewhere, and to drop them would hide it.
    few = all(
        2 * sum(each.times for each in found) <= len(reading.readers[role].kept)
        for role, found in by_role.items()
        if role in reading.readers
    )
    is_column = any(
        key.endswith(("ignored", "ignore_columns")) for fix in fixes for key in fix.changes
    )
    if few and reading.readers and not is_column:
        added = {
            f"{side}.add": [each.text for each in unknown if each.side == side] for side in SIDES
        }
        says = f"Add {some([each.text for each in unknown])}, with no list."
        if len(unknown) <= MOST_CORRECTED and any(added.values()):
            fixes.append(
                Fix(says, {field: names for field, names in added.items() if names}, "yields")
            )
    if few:
        fixes.append(Fix("Leave out the unknown names.", {"unknown": "drop"}, "drops"))
    doubts = [each._replace(fixes=fixes) for each in unknown_doubts(unknown[:1000])]
    reading.log.doubts += doubts
    reading.log.misread = not few


def _misreadings(inquiry: Inquiry, role: str, unknown: list[Unknown]) -> list[Fix]:
    """Ways in which these might be no slips, but a habit of the file."""
    if (grid := inquiry.reading.grids.get(role)) is None:
        return []
    fixes, labels = [], Labels(map(fold, unknown[0].names))
    if 2 * sum(labels.find(each.text) is not None for each in unknown[:100]) > len(unknown[:100]):
        says = f"A text such as {quote(unknown[0].text)} stands for the name that it shares."
        fixes.append(Fix(says, {f"{role}.labels": True}))
    if gaps := [each.text for each in unknown if fold(each.text) in NO_CHOICE | {"-1", "x", "?"}]:
        fixes.append(
            Fix(f"{some(list(map(quote, gaps)))} means no choice.", {f"{role}.blank": gaps})
        )
    reader = inquiry.reading.readers.get(role)
    if reader is None or grid.table.preset:
        return fixes
    known, texts = reader.known or set(), {fold(each.text) for each in unknown}
    if grid.recipe.layout == "matrix":
        strange = [at for at in grid.choices if fold(grid.title(at)) in texts]
        fix = inquiry.ignoring(grid, strange)
        return (
            [*fixes, fix]
            if 0 < 2 * len(strange) < len(grid.choices)
            and not any(closest(text, known) for text in texts)
            else fixes
        )
    parser = ListParser(known, no_choices(known))
    strange = [
        at
        for at in grid.choices[:50]
        if not headers.is_numbered_choice(grid.title(at))
        and not any(map(parser.is_mostly_known, grid.texts(at)))
    ]
    if 0 < len(strange) < len(grid.choices):
        fixes.append(inquiry.ignoring(grid, strange))
        if (
            len(strange) == 1
            and inquiry.is_unordered(grid)
            and numbers.are_grades(grid.texts(strange[0]))
        ):
            order = inquiry.ordering_by(grid, strange[0])
            fixes.insert(
                0, order._replace(changes=order.changes | {"left.ignored": [strange[0] + 1]})
            )
    top = int(grid.table.row[grid.labels[0]]) if len(grid.labels) else 0
    cells = [text for at, text in grid.table.in_row(top).items() if at in grid.choices]
    if cells and not any(map(parser.is_mostly_known, cells)) and len(unknown) <= len(cells) + 2:
        if grid.header_row is None:
            kind = "drops" if any(closest(text, unknown[0].names) for text in cells) else "yields"
            fixes.append(
                Fix(f"Row {top + 1} is the header.", {f"{role}.header_row": top + 1}, kind)
            )
        elif not reader.mentioned(reader.names[0]):
            skip = {f"{role}.skip": [row_in_recipe(grid.table, top)]}
            fixes.append(Fix(f"Row {top + 1} belongs to the header.", skip, "yields"))
    return fixes
