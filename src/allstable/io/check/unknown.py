"""Texts that name no agent."""

from collections.abc import Iterator, Mapping
from itertools import islice, product

import numpy as np

from allstable.io.check import causes
from allstable.io.check.inquiry import Inquiry, Subject
from allstable.io.detect.rows import row_in_recipe
from allstable.io.options import SIDES
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.reading import Reading
from allstable.io.problems import Fix, Unknown
from allstable.io.sides.directory import near_names, unknown_doubts
from allstable.io.values import headers
from allstable.io.values.names import NO_CHOICE, Labels, fold, no_choices
from allstable.support.arrays import NOBODY
from allstable.support.text import closest_to_each, quote, some

MOST_CORRECTED, _MOST_SLIPS, _MANY_NAMES = 60, 420, 5_000


def check_unknown(inquiry: Inquiry) -> None:
    """Parsing found them. Their doubts are logged here, and all have the same fixes."""
    reading = inquiry.reading
    if not (unknown := reading.log.unknown):
        return
    if reading.recipe.unknown == "drop":
        count, names = sum(each.times for each in unknown), [each.text for each in unknown]
        inquiry.warn(causes.DROPPED, count=count, place=unknown[0].place, names=names)
        return
    by_role: dict[str, list[Unknown]] = {}
    for each in unknown:
        by_role.setdefault(each.role, []).append(each)
    subjects = [inquiry.subjects[role] for role in by_role if role in inquiry.subjects]
    fixes = [fix for each in subjects for fix in _misreadings(each, by_role[each.role])]
    # Where most are unknown the fault lies elsewhere, and to drop them would hide it.
    few = all(
        2 * sum(each.times for each in by_role.get(role, ())) <= len(reader.kept)
        for role, reader in reading.readers.items()
    )
    slips = unknown[: _MOST_SLIPS if few else MOST_CORRECTED]
    meant = {each.text: name for each, name in zip(slips, near_names(slips), strict=True) if name}
    for subject in subjects if meant else ():
        for stranger in set(_other_people(subject, meant)):
            del meant[stranger]
    if meant:
        fixes.insert(0 if len(meant) == len(unknown) < 3 else len(fixes), correcting(meant))
    if few:
        fixes += _as_they_stand(reading, [key for fix in fixes for key in fix.changes])
    doubts = unknown_doubts(unknown[:1000], [meant.get(each.text) for each in slips])
    reading.log.doubts += [each._replace(fixes=fixes) for each in doubts]
    reading.log.misread = not few


def correcting(meant: Mapping[str, str]) -> Fix:
    says = some([f"{quote(wrong)} to {quote(name)}" for wrong, name in meant.items()])
    return Fix(f"Correct {says}.", {"corrections": meant})


def _other_people(subject: Subject, meant: Mapping[str, str]) -> Iterator[str]:
    """Those of a table's names whose id or e-mail is not that of the agent that they are like.

    Two columns hold one id if it tells the agents apart, and they agree on most of the others.
    """
    if not (facts := list(_facts(subject))):
        return
    homes = (subject.inquiry.subjects[side] for side in {*subject.reading.readers} - {subject.role})
    for here, there in product(facts, (each for home in homes for each in _facts(home))):
        agree = [here[name] == there[name] for name in islice(here, 500) if name in there]
        if 2 * sum(agree) > len(agree) and len(set(there.values())) > 0.9 * len(there):
            for wrong, name in meant.items():
                if len({here.get(fold(wrong)), there.get(fold(name))} - {None}) > 1:
                    yield wrong


def _facts(subject: Subject) -> Iterator[dict[str, str]]:
    """The entries of each column that holds no preferences, by the folded name in their row."""
    grid, table = subject.grid, subject.table
    of_pairs = grid.choices[:1] if subject.layout == "pairs" else []
    columns = *grid.columns(grid.identity), *subject.ignored, *subject.spare
    for names, column in product([grid.names, *of_pairs], columns[:8]):
        pairs = np.stack([table.at(table.row[column.cells], names), column.cells], axis=1)
        words = table.word[pairs[pairs[:, 0] != NOBODY]].tolist()
        yield {table.keys[name]: table.keys[entry] for name, entry in words}


def _as_they_stand(reading: Reading, keys: list[str]) -> Iterator[Fix]:
    """If they are spelt rightly, they are more agents, or nobody. Other fixes change `keys`."""
    unknown = reading.log.unknown
    is_column = any(key.endswith(("ignored", "ignore_columns")) for key in keys)
    by_side = {side: [each.text for each in unknown if each.side == side] for side in SIDES}
    added = {f"{side}.add": names for side, names in by_side.items() if names}
    if added and reading.readers and not is_column and len(unknown) <= MOST_CORRECTED:
        yield Fix(f"Add {some([each.text for each in unknown])}, with no list.", added, "yields")
    # A project cannot be added without its supervisor, so there this may be the only way on.
    is_only_way = not keys and "right.add" in added and "projects" in reading.grids
    kind = "yields" if is_only_way else "drops"
    yield Fix("Leave out the unknown names.", {"unknown": "drop"}, kind)


def _misreadings(subject: Subject, unknown: list[Unknown]) -> Iterator[Fix]:
    """Ways in which these might be no slips, but a habit of the file."""
    # Labels are slow to index, and a habit would leave more of so many names unknown.
    if len(unknown[0].names) < _MANY_NAMES or len(unknown) > _MOST_SLIPS:
        labels, first = Labels(map(fold, unknown[0].names)), unknown[:100]
        if 2 * sum(labels.find(each.text) is not None for each in first) > len(first):
            says = f"A text such as {quote(unknown[0].text)} stands for the name that it shares."
            yield subject.fix(says, labels=True)
    if gaps := [each.text for each in unknown if fold(each.text) in NO_CHOICE | {"-1", "x", "?"}]:
        yield subject.fix(f"{some(list(map(quote, gaps)))} means no choice.", blank=gaps)
    if subject.role not in SIDES or subject.table.preset:
        return
    known, texts = subject.reader.known or set(), {fold(each.text) for each in unknown}
    if subject.layout != "matrix":
        parser = ListParser(known, no_choices(known))
        yield from _strange_columns(subject, parser)
        yield from _strange_top(subject, unknown, parser)
        return
    strange = [each for each in subject.choices if fold(each.title) in texts]
    if 0 < 2 * len(strange) < len(subject.choices) and not any(closest_to_each(list(texts), known)):
        yield subject.leave_out(*strange)


def _strange_columns(subject: Subject, parser: ListParser) -> Iterator[Fix]:
    unnumbered = (it for it in subject.choices[:50] if not headers.is_numbered_choice(it.title))
    strange = [each for each in unnumbered if not any(map(parser.is_mostly_known, each.texts))]
    if 0 < len(strange) < len(subject.choices):
        if len(strange) == 1 and strange[0].is_grades:
            for order in subject.as_right_order(*strange):
                yield Fix(order.says, order.changes | {"left.ignored": [strange[0].at + 1]})
        yield subject.leave_out(*strange)


def _strange_top(subject: Subject, unknown: list[Unknown], parser: ListParser) -> Iterator[Fix]:
    grid, reader = subject.grid, subject.reader
    top = int(grid.table.row[grid.labels[0]]) if len(grid.labels) else 0
    cells = [text for at, text in grid.table.in_row(top).items() if at in grid.choices]
    if cells and not any(map(parser.is_mostly_known, cells)) and len(unknown) <= len(cells) + 2:
        if grid.header_row is None:
            kind = "drops" if any(closest_to_each(cells, unknown[0].names)) else "yields"
            yield subject.fix(f"Row {top + 1} is the header.", kind, header_row=top + 1)
        elif not reader.mentioned(reader.names[0]):
            skip = [row_in_recipe(grid.table, top)]
            yield subject.fix(f"Row {top + 1} belongs to the header.", "yields", skip=skip)
