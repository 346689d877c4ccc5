"""Readings too unusual to be proposed, which are tried when the usual ones fail."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise, product
from typing import Any

import numpy as np

from allstable.io.detect.header_row import plain_header
from allstable.io.detect.shapes import sample
from allstable.io.options import SIDES
from allstable.io.parse.layouts.columns import Body, Column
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
_ZERO = re.compile(r"(?<![\w.])0(?![\w.])")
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


Way = tuple[str, Fix]  # with its kind, as the two sides mostly share their habits


def alternatives(reading: Reading, request: Request) -> Iterator[Fix]:
    given, is_whole = Reading(request.fixed, reading.sources), "market" in reading.recipe.tables
    if request.saved or (
        is_whole and (request.one_group or not given.source("left").is_plain_text)
    ):
        return
    sides = (side for side in SIDES if given.table(side).file is not None)
    tables = {side: _table(reading, given, side) for side in sides}
    if request.one_group:
        fixes = _of_one_group(tables["left"], given)
    else:
        if "right" not in tables and "right_order" not in given.recipe.tables:
            if len(sheets := given.source("left").tables()) < 2 or not sheets[0].sheet:
                yield from _of_one_table(tables["left"], given.table("left").file)
                return
            tables["right"] = (
                _table(reading, given, "right") if "right" in reading.grids else sheets[1]
            )
        fixes = chain(_of_both_sides(tables, reading, given), _of_two_files(tables, request))
    yield from (fix._replace(kind="rearranges") for fix in fixes)


def _of_one_group(table: Table, given: Reading) -> Iterator[Fix]:
    fixed, source = given.table("left"), given.source("left")
    yield from _on_a_scale("left", table) if fixed.scale is None else ()
    yield from (fix for _, fix in _ways("left", table, None, fixed))
    if fixed.labels is None and any(" " in text for text in table.words[:200]):
        yield Fix("A choice stands for the name that it begins or ends.", {"left.labels": True})
    if source.is_text and fixed.rows is None and (comments := _COMMENTS.match(source.text)):
        first = len(comments[0].splitlines()) + 1
        for separator in likely_separators(source.text[comments.end() :]):
            changes = {"left.rows": f"{first}..", "left.separator": separator}
            yield Fix("The lines that begin with # are comments.", changes)


def _of_both_sides(tables: dict[str, Table], reading: Reading, given: Reading) -> Iterator[Fix]:
    each_side = []
    for side, table in tables.items():
        fixed, other = given.table(side), tables.get(SIDES[side == "left"])
        yield from _on_a_scale(side, table) if fixed.scale is None else ()
        is_turned = side in reading.grids and reading.grids[side].table.turned
        ways = (way for way in _ways(side, table, other, fixed) if is_turned or way[0] != "across")
        each_side.append([None, *ways])
    for pair in sorted(product(*each_side), key=lambda pair: None in pair):
        kinds, fixes = {way[0] for way in pair if way}, [way[1] for way in pair if way]
        if len(kinds) == 1 or kinds == {"values", "values down"}:
            changes = {key: value for fix in fixes for key, value in fix.changes.items()}
            yield Fix(" ".join(fix.says for fix in fixes), changes)


def _of_two_files(tables: dict[str, Table], request: Request) -> Iterator[Fix]:
    """The second may be something other than the right side's lists."""
    first, second = request.keywords.get("path"), request.keywords.get("right_path")
    if second is None or tables["left"] is tables["right"] or "right_order" in request.keywords:
        return
    left, right = tables["left"], tables["right"]
    if right.width <= 3:
        yield Fix(f"{right.label} is one master list.", {"right_path": None, "right_order": second})
    yield from _nameless_capacities(left, right)
    if not any(map(headers.is_numbered_choice, right.words[:50])):
        says, names = f"{right.label} just names the right agents.", {"right.layout": "names"}
        yield Fix(says, names)
        if request.fixed.tables["left"].turned is None and _may_turn("left", left):
            down = f"{left.label} has a column for each left agent."
            yield Fix(f"{down} {says}", {"left.turned": True, **names})
    if left.width <= 3 < right.width:
        yield Fix("The files are the other way round.", {"path": second, "right_path": first})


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


def _ways(side: str, table: Table, other: Table | None, fixed: TableRecipe) -> Iterator[Way]:
    if fixed.count_from is not None or fixed.names or "layout" in table.preset:
        return
    label, cells = table.label, sample(table)
    if fixed.turned is None:
        if _may_turn(side, table):
            yield (
                "down",
                Fix(f"{label} has a column for each {side} agent.", {f"{side}.turned": True}),
            )
        yield "across", Fix(f"{label} has a row for each {side} agent.", {f"{side}.turned": False})
    first, *firsts = table.column[cells[run_starts(table.row[cells])]].tolist()
    if fixed.fill_down is None and 4 * sum(at > first for at in firsts) > len(firsts) + 1:
        says = f"In {label} a row with no name belongs to the name above it."
        yield "filled", Fix(says, {f"{side}.fill_down": True, f"{side}.names": [first + 1]})
    if other is not None and fixed.labels is None:
        keys = other.keys_in(other.first_in(other.rows[:2000]))
        labels, texts = Labels(keys), table.keys_in(cells[table.column[cells] > first])
        labelled = sum(labels.find(text) is not None for text in texts - keys)
        if 2 * labelled > min(len(texts), len(keys)):
            says = f"A choice in {label} stands for the name that it begins or ends."
            yield "labels", Fix(says, {f"{side}.labels": True})
    yield from _without_names(side, table, other, fixed)


def _without_names(
    side: str, table: Table, other: Table | None, fixed: TableRecipe
) -> Iterator[Way]:
    label, cells, corner = table.label, sample(table), table.text(0)
    in_digits = table.where(lambda text: not any(map(str.isalpha, text)), cells)
    if in_digits.mean() <= 0.5:
        if other is None and table.where(fold(corner).__eq__, cells).sum() > 1:
            says = f"{label} has no names: its lists count from 1."
            yield "lists", Fix(says, {f"{side}.count_from": 1})
        return
    is_headed, is_bare = (
        plain_header(table) is not None,
        in_digits[1 : len(table.in_row(table.rows[0]))].all(),
    )
    if not is_headed and is_bare and not in_digits[0]:
        says = f"{label} has no header: its columns are ranks or scores, in the other side's order."
        yield "bare", Fix(says, {f"{side}.layout": "matrix", f"{side}.header_row": 0})
    elif not (is_headed and headers.agent(corner)) and not _has_names(table):
        from_zero = has_zero(other or table)
        for kind, what, first, layout in (
            ("lists", "a list", int(not from_zero), "columns" if table.width > 1 else "cell"),
            ("values", "ranks or scores", 1, "matrix"),
        ):
            changes: dict[str, Any] = {f"{side}.count_from": first, f"{side}.layout": layout}
            says = f"is {what}, counted from {first}."
            if not fixed.turned:
                yield kind, Fix(f"{label} has no names: each row {says}", changes)
            if fixed.turned is not False:
                down = changes | {f"{side}.turned": True}
                yield f"{kind} down", Fix(f"{label} has no names: each column {says}", down)


def has_zero(table: Table) -> bool:
    """Then agents without names may be counted from 0."""
    return any(map(_ZERO.search, table.keys[:5000]))


def _has_names(table: Table) -> bool:
    wide = table.rows[np.bincount(table.row)[table.rows] >= min(2, table.width)]
    wide = wide if len(wide) else table.rows
    top, middle = table.texts(table.first_in(wide[[0, len(wide) // 2]]))
    is_title = table.column[table.first_in(wide[0])] == 0 and headers.numbered(top)[1] is None
    return any(map(str.isalpha, middle + (top if is_title and len(wide) > 1 else "")))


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


def _of_one_table(table: Table, file: Any) -> Iterator[Fix]:
    """The right side has no lists, or the table holds both sides."""
    splits = list(_splits(table))
    if not any("left.part" in fix.changes for fix in splits):
        body = Body(table, TableRecipe(header_row=(plain_header(table) or int(table.rows[0])) + 1))
        for each in filter(_is_merit, body.columns(body.header)[:20]):
            order = {"right_order": file, "right_order.value": each.ref}
            yield Fix(f"The right side goes by {each}.", order, "completes")
        says = "The right side does not rank: a lottery decides."
        yield Fix(says, {"right_order": "lottery"}, "completes")
    yield from (Fix(fix.says, fix.changes | {"right_path": file}, "splits") for fix in splits)


def _is_merit(column: Column) -> bool:
    is_headed = headers.is_value(column.title) or headers.merit(column.title)
    is_choice = column.number is not None or headers.grid_name(column.title)[0]
    return is_headed and not is_choice and column.is_grades


def _splits(table: Table) -> Iterator[Fix]:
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
    for each in Body(table, TableRecipe(header_row=top + 1)).columns(header)[:12]:
        kinds = list(dict.fromkeys(table.texts(each.cells[:2000])))
        is_twofold = len(kinds) == 2 and len(table.rows) > 4 and each.at < table.width / 2
        is_full = len(each.cells) == len(table.rows) - 1
        for left, right in (kinds, kinds[::-1]) if is_twofold and is_full else ():
            only = {"left.only": [each.ref, left], "right.only": [each.ref, right]}
            yield Fix(
                f"{quote(each.title)} tells the sides apart: {quote(left)} is the left.", only
            )
    widths = np.bincount(table.row)
    full = np.flatnonzero(widths > (widths.max() > 1)).tolist()
    starts = [after for before, after in pairwise(full) if after > before + 1]
    halves = full[len(full) // 2 :][: not starts and len(full) % 2 == 0 and len(full) > 3]
    for start in halves or starts[:1]:
        end = max(row for row in full if row < start)
        spans = {"left.rows": f"{full[0] + 1}..{end + 1}", "right.rows": f"{start + 1}.."}
        yield Fix(f"The right side's lists begin in row {start + 1}.", spans)
