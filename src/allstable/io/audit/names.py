"""Names that are nobody's, and names that may be no names."""

import numpy as np

from allstable.io.audit.inquiry import Inquiry
from allstable.io.guess.rows import row_in_recipe
from allstable.io.guess.side import counts_responses
from allstable.io.layouts.agents import different_people, records_place, repeated
from allstable.io.layouts.cell_lists import ListParser
from allstable.io.layouts.grid import column_in_recipe
from allstable.io.layouts.side_reader import SideReader
from allstable.io.options import SIDES, spelt
from allstable.io.problems import Fix, Unknown
from allstable.io.sides.directory import unknown_doubts
from allstable.io.values import headers, numbers
from allstable.io.values.names import NO_CHOICE, Labels, fold, no_choices
from allstable.text import closest, plural, quote, some

_MOST_CORRECTED = 60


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
    meant = {each.text: closest(each.text, each.names) for each in unknown[:_MOST_CORRECTED]}
    if meant := {wrong: name for wrong, name in meant.items() if name is not None}:
        says = some([f"{quote(wrong)} to {quote(name)}" for wrong, name in meant.items()])
        fixes.append(Fix(f"Correct {says}.", {"corrections": meant}))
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
        if len(unknown) <= _MOST_CORRECTED:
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
            fixes.append(
                Fix(f"Row {top + 1} is the header.", {f"{role}.header_row": top + 1}, "yields")
            )
        elif not reader.mentioned(reader.names[0]):
            skip = {f"{role}.skip": [row_in_recipe(grid.table, top)]}
            fixes.append(Fix(f"Row {top + 1} belongs to the header.", skip, "yields"))
    return fixes


def check_names(inquiry: Inquiry, reader: SideReader) -> None:
    grid, fixed = reader.grid, inquiry.fixed(reader.grid.role)
    if grid.table.preset:
        return
    _check_merged(inquiry, reader)
    if fixed.names or fixed.count_from is not None or len(reader.names) < 2:
        return
    names, place = reader.names[:200], grid.column_place(grid.names)
    own = [column_in_recipe(at, grid.header) for at in grid.table.joined or [grid.names]]
    as_it_is = Fix("They are the names.", {f"{grid.role}.names": own}, "accepts")
    listed = set(map(fold, reader.choices[:5000])) if inquiry.lists_its_own else set()
    if numbers.are_decimals(names) and not (grid.header and any(map(reader.mentioned, names[:5]))):
        cause = f"its names, such as {quote(names[0])}, look like scores."
    elif all(map(headers.is_numbered_choice, names)) and not any(map(reader.mentioned, names[:3])):
        cause = f"its names, such as {quote(names[0])}, look like the headings of choices."
    elif 2 * sum(fold(name) in listed and not name.isdecimal() for name in names) >= len(names):
        both = next(name for name in names if fold(name) in listed)
        cause = f"its names, such as {quote(both)}, are choices too."
    elif _runs_down(inquiry, reader):
        cause = "its first row holds just the names that the other table has below its own."
    elif _completes_each_list(reader):
        cause = "each number there is just the one that its row's list lacks, so may be a choice."
    else:
        return
    inquiry.ask("names", place, cause, as_it_is)


def _runs_down(inquiry: Inquiry, reader: SideReader) -> bool:
    """Two tables with a column for each agent also name each other when read by rows."""
    other = inquiry.reading.readers.get("right")
    if other is None or other is reader or inquiry.fixed("left").turned is not None:
        return False
    for one, two in ((reader.grid, other.grid), (other.grid, reader.grid)):
        top = list(map(fold, one.table.in_row(one.first_row).values()))
        if one.header or len(set(top)) < len(top) or "".join(top).isdecimal():
            return False
        below = two.table.keys_in(two.body[two.table.row[two.body] > two.table.rows[0]])
        if not (len(below) > 1 and below <= set(top)):
            return False
    return True


def _completes_each_list(reader: SideReader) -> bool:
    grid = reader.grid
    size = len(reader.known or {*map(fold, reader.choices)})
    if grid.header or grid.recipe.layout != "columns" or len(reader.names) < 2:
        return False
    if len(reader.kept) != len(reader.names) * (size - 1) or not reader.names[0].isdecimal():
        return False
    own = grid.table.word[grid.labels][reader.listing.record]
    known = reader.known or {*map(fold, reader.choices)}
    return grid.roster <= known and not (own == reader.listing.word).any()


def _check_merged(inquiry: Inquiry, reader: SideReader) -> None:
    """Two people are never merged, and one is never two."""
    grid, table = reader.grid, reader.grid.table
    groups = repeated(reader.agent)
    is_pairs = grid.recipe.layout == "pairs"
    near = [
        at
        for at in grid.spare
        if groups
        and (
            headers.family_name(title := grid.title(at))
            or headers.given_name(title)
            or (not is_pairs and _is_like_names(reader, at))
        )
    ]
    columns = {at: table.texts(grid.beside_labels(at)) for at in (*grid.identity, *near) if groups}
    for records in groups:
        entries = {
            at: {fold(texts[each]) for each in records} - {""} for at, texts in columns.items()
        }
        if differing := [at for at, found in entries.items() if len(found) > 1]:
            name = reader.names[reader.agent[records[0]]]
            inquiry.ask(
                "repeated-name",
                records_place(grid, records),
                f"{quote(name)} stands there with different entries in"
                f" {grid.column_name(differing[0])} ({some(sorted(entries[differing[0]]))}), so"
                " these may be different people.",
                *different_people(grid, differing),
                inquiry.ignoring(grid, differing, "They are one person.")._replace(kind="yields"),
            )
            return
    for column in grid.identity if grid.time and not is_pairs else ():
        agents: dict[str, set[int]] = {}
        for text, agent in zip(
            table.texts(grid.beside_labels(column)), reader.agent.tolist(), strict=True
        ):
            agents.setdefault(fold(text), set()).add(agent)
        shared = [key for key, found in agents.items() if len(found) > 1 and len(key) > 3]
        if (
            shared
            and 2 * len(agents) > len(reader.names)
            and not headers.someone_else(grid.title(column))
        ):
            who = some([reader.names[each] for each in sorted(agents[shared[0]])])
            by_column = {f"{grid.role}.names": [column_in_recipe(column, grid.header)]}
            first, *others = (reader.names[each] for each in sorted(agents[shared[0]]))
            inquiry.ask(
                "repeated-name",
                grid.column_place(column),
                f"{who} share {quote(shared[0])}, so one person may have answered twice.",
                Fix("They are one person.", {"corrections": dict.fromkeys(others, first)}),
                Fix(f"Name everyone by {grid.column_name(column)}.", by_column),
                inquiry.ignoring(grid, [column], "They are different people."),
            )


def _is_like_names(reader: SideReader, column: int) -> bool:
    """Whether a column might be names, or the rest of them: short, always filled, seldom equal."""
    grid, title = reader.grid, reader.grid.title(column)
    texts = grid.texts(column)
    return (
        grid.filled[column] >= len(grid.labels)
        and column < min(grid.choices, default=0)
        and not (headers.remark(title) or counts_responses(title, texts, True))
        and all(len(text) < 40 and not numbers.is_value(text) for text in texts)
        and 3 * len(set(texts)) > 2 * len(texts)
    )


def check_listed(inquiry: Inquiry, reader: SideReader) -> None:
    """Where the right agents are whoever is listed, a slip or a "none" would become one."""
    reading, grid = inquiry.reading, reader.grid
    names = reading.sides[1].agents.names
    reading.log.warnings.append(
        f"The right agents are whoever is listed: {some(names, 12)}. A misspelling would count as"
        f" one more; a file of them, as {spelt('capacities')}, settles who they are."
    )
    if grid.recipe.layout == "matrix" or grid.table.preset:
        return
    added, label = set(map(fold, reading.table("right").add)), grid.table.label
    if numbers.are_decimals(list(names)) and not headers.choice(grid.title(grid.choices[0])):
        cause = f"its choices, such as {quote(names[0])}, look like scores."
        inquiry.doubt("names", label, cause, "They are names.")
    gaps = no_choices({fold(name) for name in names if fold(name) not in NO_CHOICE}) - added
    if found := [name for name in names if fold(name) in gaps]:
        shown = some(list(map(quote, found)))
        inquiry.ask(
            "no-choice",
            label,
            f"{shown} would count as a right agent.",
            Fix(f"{shown} means no choice.", {"left.blank": found}),
            Fix(f"{shown} is a right agent.", {"right.add": found}),
        )
    times = np.bincount(reading.sides[0].lists.choices, minlength=len(names))
    usual = [name for name, count in zip(names, times.tolist(), strict=True) if count > 1]
    rare = [
        name
        for name, count in zip(names, times.tolist(), strict=True)
        if count == 1 and len(name) > 4 and fold(name) not in added
    ]
    meant = {name: closest(name, usual[:1000], 0.85) for name in rare[:_MOST_CORRECTED]}
    if meant := {wrong: name for wrong, name in meant.items() if name is not None}:
        says = some([f"{quote(wrong)} to {quote(name)}" for wrong, name in meant.items()])
        inquiry.ask(
            "unknown-name",
            label,
            f"{some(list(map(quote, meant)))} stands there just once, and may be misspelt.",
            Fix(f"Correct {says}.", {"corrections": meant}),
            Fix("They are different right agents.", {"right.add": list(meant)}),
        )
    if inquiry.fixed("left").choices is None and "choice_columns" not in inquiry.request.keywords:
        _check_columns_agree(inquiry, reader)


def _check_columns_agree(inquiry: Inquiry, reader: SideReader) -> None:
    """Columns of choices draw on one set of names. One that shares none may be something else."""
    grid = reader.grid
    if not 1 < len(grid.choices) < 200:
        return
    keys = {at: grid.table.keys_in(grid.cells_in([at])) - no_choices(set()) for at in grid.choices}
    apart = [
        at
        for at in grid.choices
        if keys[at]
        and keys[at].isdisjoint(set().union(*(keys[other] for other in keys if other != at)))
    ]
    stems = [headers.numbered(grid.title(at))[0] for at in grid.choices]
    odd = [
        at
        for at, stem in zip(grid.choices, stems, strict=True)
        if at in apart
        and not headers.is_numbered_choice(grid.title(at))
        and (not stem or stems.count(stem) == 1)
    ]
    if odd and len(apart) < len(grid.choices) and (grid.header or grid.filled[odd[0]] > 2):
        inquiry.ask(
            "unused-column",
            grid.column_place(odd[0]),
            "nothing in it stands in another column of choices, so it may hold none.",
            inquiry.ignoring(grid, odd),
            Fix("It holds choices.", {"left.choices": [at + 1 for at in grid.choices]}),
        )
