"""Readings too unusual to be proposed, which are tried when the usual ones fail."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np

from allstable.io.detect.header_row import plain_header
from allstable.io.detect.shapes import sample
from allstable.io.options import SIDES
from allstable.io.parse.layouts.columns import Body
from allstable.io.parse.reading import Reading, table_of
from allstable.io.problems import Fix
from allstable.io.recipe.fields import TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.delimited import likely_separators
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import Labels, fold
from allstable.support.arrays import run_starts
from allstable.support.text import quote, some

_LONG = 5_000
_COMMENTS = re.compile(r"(?:#[^\r\n]*(?:\r\n?|\n))+")
_NO = headers.Hint(
    r"""^\W*(no|n|non|nein|false)\W*$|conflict|unavail|never|cannot|can't|impossible
    |^not\ (avail|interest|at\ all)|unaccept"""
)
_MIDDLE = headers.Hint(
    r"maybe|perhaps|\bok(ay)?\b|neutral|medium|somewhat|if\ need|not\ prefer|willing"
)
_LOW = headers.Hint(r"\blow\b|slightly|dislike|rather\ not")
_HIGH = headers.Hint(r"\bvery\b|strongly|love|eager|\bhigh|prefer|favou?rite|\btop\b")
_YES = headers.Hint(r"^\W*(yes|y|x|oui|ja|true)\W*$|interested|\blike\b|availab")


def alternatives(reading: Reading, request: Request) -> Iterator[Fix]:
    given = Reading(request.fixed, reading.sources)
    if request.fixed.one_group:
        if request.saved is None and "market" not in reading.recipe.tables:
            ways = _rearranged_alone(_table(reading, given, "left"), given)
            yield from (fix._replace(kind="rearranges") for fix in ways)
        return
    if request.saved is not None or (
        "market" in reading.recipe.tables and not given.source("left").is_plain_text
    ):
        return
    tables = {
        side: _table(reading, given, side) for side in SIDES if given.table(side).file is not None
    }
    if "right" not in tables and "right_order" not in given.recipe.tables:
        if len(sheets := given.source("left").tables()) < 2 or not sheets[0].sheet:
            splits = list(_splits(tables["left"]))
            if not any("left.part" in fix.changes for fix in splits):
                yield from _completions(tables["left"], given.table("left").file)
            for fix in splits:
                changes = fix.changes | {"right_path": given.table("left").file}
                yield Fix(fix.says, changes, "splits")
            return
        tables["right"] = (
            reading.grids["right"].table.source if "right" in reading.grids else sheets[1]
        )
    turned = {role for role, grid in reading.grids.items() if grid.table.turned}
    for fix in _rearrangements(tables, turned, given, request):
        yield fix._replace(kind="rearranges")


def _rearranged_alone(table: Table, given: Reading) -> Iterator[Fix]:
    yield from _on_a_scale("left", table) if given.table("left").scale is None else ()
    yield from (fix for kind, fix in _ways("left", {"left": table}, given) if kind)
    fixed, source = given.table("left"), given.source("left")
    if fixed.labels is None and any(" " in text for text in table.words[:200]):
        yield Fix("A choice stands for the name that it begins or ends.", {"left.labels": True})
    if source.is_text and fixed.rows is None and (comments := _COMMENTS.match(source.text)):
        first = len(comments[0].splitlines()) + 1
        for separator in likely_separators(source.text[comments.end() :]):
            changes = {"left.rows": f"{first}..", "left.separator": separator}
            yield Fix("The lines that begin with # are comments.", changes)


def _rearrangements(
    tables: dict[str, Table], turned: set[str], given: Reading, request: Request
) -> Iterator[Fix]:
    for side, table in tables.items():
        yield from _on_a_scale(side, table) if given.table(side).scale is None else ()
    ways = product(*(list(_ways(side, tables, given)) for side in tables))
    for pair in sorted(ways, key=lambda pair: not all(kind for kind, _ in pair)):
        kinds = {kind for kind, _ in pair} - {""}
        if any(
            kind == "across" and side not in turned
            for side, (kind, _) in zip(tables, pair, strict=True)
        ):
            continue
        if len(kinds) == 1 or kinds == {"values", "values down"}:
            changes = {key: value for _, fix in pair for key, value in fix.changes.items()}
            yield Fix(" ".join(fix.says for _, fix in pair if fix.says), changes)
    files = request.keywords.get("path"), request.keywords.get("right_path")
    if (
        files[1] is not None
        and tables["left"] is not tables["right"]
        and "right_order" not in request.keywords
    ):
        right = tables["right"]
        if right.width <= 3:
            as_order = {"right_path": None, "right_order": files[1]}
            yield Fix(f"{right.label} is one master list.", as_order)
        yield from _nameless_capacities(tables["left"], right)
        if not any(map(headers.is_numbered_choice, right.words[:50])):
            says, names = f"{right.label} just names the right agents.", {"right.layout": "names"}
            yield Fix(says, names)
            if given.table("left").turned is None and _may_turn("left", tables["left"]):
                down = f"{tables['left'].label} has a column for each left agent."
                yield Fix(f"{down} {says}", {"left.turned": True, **names})
        if tables["left"].width <= 3 < right.width:
            yield Fix(
                "The files are the other way round.", {"path": files[1], "right_path": files[0]}
            )


def _may_turn(side: str, table: Table) -> bool:
    """Turning a long table is slow, and only a right side of some size has such long lists."""
    return len(table.rows) < _LONG or table.width > (3 if side == "right" else 100)


def _nameless_capacities(left: Table, right: Table) -> Iterator[Fix]:
    """One line of numbers, with one for each column of the left side's matrix."""
    _, *names = left.in_row(left.rows[0]).values()
    if min(right.width, len(right.rows)) == 1 and 0 <= len(right.row) - len(names) <= 1:
        places = list(map(numbers.capacity, right.texts(np.arange(len(right.row))[-len(names) :])))
        if len(names) > 1 and None not in places:
            given = {"capacities.given": dict(zip(names, places, strict=True))}
            says = f"{right.label} has the capacities of the columns, in order."
            yield Fix(says, {"right_path": None, "right_order": "lottery", **given})


def _table(reading: Reading, given: Reading, side: str) -> Table:
    if side in reading.grids:
        return reading.grids[side].table.source
    fixed = given.table(side)
    source = reading.source(side) if reading.table(side).file is not None else given.source(side)
    return table_of(source, fixed)


def _ways(side: str, tables: dict[str, Table], given: Reading) -> Iterator[tuple[str, Fix]]:
    """Each kind of reading of one table. The two sides mostly share their habits."""
    table, fixed = tables[side], given.table(side)
    yield "", Fix("", {})
    if fixed.count_from is not None or fixed.names or "layout" in table.preset:
        return
    other, label = tables.get("right" if side == "left" else "left"), table.label
    down: dict[str, Any] = {f"{side}.turned": True}
    if fixed.turned is None:
        if _may_turn(side, table):
            yield "down", Fix(f"{label} has a column for each {side} agent.", down)
        yield "across", Fix(f"{label} has a row for each {side} agent.", {f"{side}.turned": False})
    cells = sample(table)
    firsts = table.column[cells[run_starts(table.row[cells])]]
    if fixed.fill_down is None and 4 * np.count_nonzero(firsts[1:] > firsts[0]) > len(firsts):
        says = f"In {label} a row with no name belongs to the name above it."
        yield (
            "filled",
            Fix(says, {f"{side}.fill_down": True, f"{side}.names": [int(firsts[0]) + 1]}),
        )
    if other is not None and fixed.labels is None:
        keys = other.keys_in(other.first_in(other.rows[:2000]))
        labels, texts = Labels(keys), table.keys_in(cells[table.column[cells] > firsts[0]])
        if 2 * sum(labels.find(text) is not None for text in texts - keys) > min(
            len(texts), len(keys)
        ):
            says = f"A choice in {label} stands for the name that it begins or ends."
            yield "labels", Fix(says, {f"{side}.labels": True})
    in_digits = table.where(lambda text: not any(map(str.isalpha, text)), cells)
    if (
        other is None
        and table.where(fold(table.text(0)).__eq__, cells).sum() > 1
        and in_digits.mean() < 0.5
    ):
        yield (
            "lists",
            Fix(f"{label} has no names: its lists count from 1.", {f"{side}.count_from": 1}),
        )
    worded = plain_header(table)
    if in_digits.mean() <= 0.5 or (worded is not None and headers.agent(table.text(0))):
        return
    if (
        worded is None
        and not in_digits[0]
        and in_digits[1 : len(table.in_row(table.rows[0]))].all()
    ):
        says = f"{label} has no header: its columns are ranks or scores, in the other side's order."
        yield "bare", Fix(says, {f"{side}.layout": "matrix", f"{side}.header_row": 0})
        return
    wide = table.rows[np.bincount(table.row)[table.rows] >= min(2, table.width)]
    wide = wide if len(wide) else table.rows
    top, middle = table.texts(table.first_in(np.array([wide[0], wide[len(wide) // 2]])))
    is_headed = table.column[table.first_in(wide[0])] == 0 and headers.numbered(top)[1] is None
    if any(map(str.isalpha, middle + (top if is_headed and len(wide) > 1 else ""))):
        return  # it has names
    from_zero = any(re.search(r"(?<![\w.])0(?![\w.])", key) for key in (other or table).keys[:5000])
    for kind, what, first, layout in (
        ("lists", "a list", int(not from_zero), "columns" if table.width > 1 else "cell"),
        ("values", "ranks or scores", 1, "matrix"),
    ):
        changes = {f"{side}.count_from": first, f"{side}.layout": layout}
        for turned in [False, True] if fixed.turned is None else [fixed.turned]:
            line = "column" if turned else "row"
            says = f"{label} has no names: each {line} is {what}, counted from {first}."
            yield kind + (" down" if turned else ""), Fix(says, changes | (down if turned else {}))


def _on_a_scale(side: str, table: Table) -> Iterator[Fix]:
    """A matrix of words such as Yes, Maybe and No."""
    cells = sample(table)
    counts = np.bincount(table.word[cells[table.row[cells] > table.rows[0]]])
    words = [table.words[word].strip() for word in np.flatnonzero(counts).tolist()]
    hints = (_NO, _MIDDLE, _LOW, _HIGH, _YES)
    level = {
        word: found[0]
        for word in words
        if len(word) < 40
        and (found := [at for at, hint in zip((4, 2, 3, 0, 1), hints, strict=True) if hint(word)])
    }
    scale = sorted((word for word in level if level[word] < 4), key=level.__getitem__)
    if scale and len({level[word] for word in scale}) == len(scale):
        blank = [word for word in level if level[word] == 4]
        never = f"; {some(list(map(quote, blank)))} is unacceptable" if blank else ""
        changes = {f"{side}.layout": "matrix", f"{side}.scale": scale} | (
            {f"{side}.blank": blank} if blank else {}
        )
        yield Fix(
            f"The answers run from best to worst: {some(list(map(quote, scale)))}{never}.", changes
        )


def _completions(table: Table, file: Any) -> Iterator[Fix]:
    """How a right side without lists might choose."""
    top = plain_header(table) or int(table.rows[0])
    header, last = table.in_row(top), table.in_row(table.rows[-1])
    for at, title in list(header.items())[:20]:
        is_grade = (headers.is_value(title) or headers.merit(title)) and numbers.are_grades(
            [last.get(at, "")]
        )
        if is_grade and headers.numbered(title)[1] is None and not headers.grid_name(title)[0]:
            order = {
                "right_order": file,
                "right_order.value": Body(table, TableRecipe(header_row=top + 1))[at].ref,
            }
            yield Fix(f"The right side goes by column {quote(title)}.", order, "completes")
    yield Fix(
        "The right side does not rank: a lottery decides.", {"right_order": "lottery"}, "completes"
    )


def _splits(table: Table) -> Iterator[Fix]:
    """The ways in which one table may hold both sides."""
    top = int(table.rows[0])
    header, last = table.in_row(top), table.in_row(table.rows[-1])
    if 2 * sum(bool(numbers.both_values(text)) for text in last.values()) >= max(2, len(last)):
        for rows, columns in (SIDES, SIDES[::-1]):
            parts: dict[str, Any] = {
                f"{columns}.turned": True,
                f"{rows}.part": 1,
                f"{columns}.part": 2,
            }
            if 1 not in header and numbers.is_numeral(last.get(1, "")):
                parts |= {f"{rows}.capacity": 2, "header_row": int(table.rows[0]) + 1}
            says = f"A cell has its row's value, then its column's. Rows are {rows} agents."
            yield Fix(says, {"layout": "matrix", **parts})
        return
    valued = [at for at, text in last.items() if numbers.is_value(text)]
    if len(valued) >= 2 and len(last) < 7 and headers.is_value(header.get(valued[-1], "")):
        yield Fix("Each row is a pair, with a rank or score from each side.", {})
    for at, title in list(header.items())[:12]:
        kinds = list(dict.fromkeys(table.texts(table.in_column(at, table.rows[0] + 1)[:2000])))
        if len(kinds) == 2 and len(table.rows) > 4 and at < table.width / 2:
            for left, right in (kinds, kinds[::-1]):
                column = Body(table, TableRecipe(header_row=top + 1))[at].ref
                only = {"left.only": [column, left], "right.only": [column, right]}
                yield Fix(f"{quote(title)} tells the sides apart: {quote(left)} is the left.", only)
    widths = np.bincount(table.row)
    full = np.flatnonzero(widths > (widths.max() > 1)).tolist()
    starts = [after for before, after in pairwise(full) if after > before + 1]
    halves = full[len(full) // 2 :][: not starts and len(full) % 2 == 0 and len(full) > 3]
    for start in halves or starts[:1]:
        end = max(row for row in full if row < start)
        spans = {"left.rows": f"{full[0] + 1}..{end + 1}", "right.rows": f"{start + 1}.."}
        yield Fix(f"The right side's lists begin in row {start + 1}.", spans)
