"""The left side's table, where the right side has no lists to know it by."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from allstable.io.detect.fits import Fits
from allstable.io.detect.matrix import question_prefix
from allstable.io.detect.pair_columns import by_agent
from allstable.io.detect.shapes import Shape, shapes
from allstable.io.detect.side import counts_responses, side_recipe
from allstable.io.parse.layouts.arrange import columns_named, with_names
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.listing import pieces
from allstable.io.parse.layouts.mentions import Mentions, known_texts
from allstable.io.recipe.fields import TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import NOTHING, fold
from allstable.io.values.times import is_time

_POSSIBLE = 0.3  # as a share of the best fit
_NO_AGENT = (
    headers.is_about_agent, headers.is_capacity, headers.choice, headers.ranks, headers.scores,
    headers.total, headers.response, headers.merit,
)  # fmt: skip


def left_alone(
    tables: list[Table],
    fixed: TableRecipe,
    rosters: Sequence[set[str]],
    order: list[Table],
    request: Request,
) -> tuple[TableRecipe, int, Shape] | None:
    """Its recipe, which of the rosters it names, and its shape. With none, it names its own."""
    ordered = {key for table in order for key in table.keys}
    found = [
        shape
        for shape in shapes(tables, fixed, "left", order)
        if shape.kind != "turned" or rosters or fixed.turned
    ]
    found += filter(None, [_with_whole_names(shape) for shape in found])
    options = []
    for shape in found:
        listed = None if rosters else _Listed(shape, request)
        for at, names in enumerate([listed.names] if listed else rosters):
            fits = Fits(
                shape.table, known_texts(shape.table, fixed, names, request.fixed.corrections)
            )
            fit, title = (
                fits.of(replace(shape, recipe=listed.recipe) if listed else shape),
                shape.header.get(shape.names, ""),
            )
            in_order = not order or 2 * len(shape.roster & ordered) > len(shape.roster)
            merit = (
                in_order and not fits.choices_precede(shape),
                shape.table.split_rows,
                (shape.kind == "turned" or shape.table.turned) == bool(fixed.turned)
                or fixed.turned is None
                or (shape.kind == "lists" and any(map(headers.choice, shape.header.values()))),
                shape.kind != "turned" or bool(fixed.turned),
                0 if _has_namesakes(shape, names) else _identifying(shape, found),
                shape.top is not None and headers.agent(title),
                round(fit * _share_named(shape, names), 1),
                shape.kind == "matrix",
            )
            options.append((fit, merit, shape, at, names, listed))
    least = max((each[0] for each in options), default=0) * (_POSSIBLE if rosters else 0)
    if not (options := [each for each in options if each[0] > least]):
        return None
    _, _, shape, at, names, listed = max(options, key=lambda each: each[1])
    if listed:
        shape = replace(shape, recipe=listed.recipe)
    mentioned = Mentions(lambda: (), shape.roster)
    return side_recipe(shape, "left", names, mentioned, request), at, shape


def _share_named(shape: Shape, names: set[str]) -> float:
    """A matrix has a column for most of the other side, where a stray word or two may fit any."""
    if shape.kind == "lists" or shape.header_row is None:
        return 1
    return min(1, 1.5 * len(names & set(map(fold, shape.naming_texts(names)))) / max(1, len(names)))


def _with_whole_names(shape: Shape) -> Shape | None:
    """Given and family names joined, if either alone is shared by two people."""
    table, recipe = shape.table, shape.recipe
    given, family = (
        [at for at, title in shape.header.items() if hint(title)][:1]
        for hint in (headers.given_name, headers.family_name)
    )
    if table.joined or shape.kind == "turned" or len(both := {*given, *family}) < 2:
        return None
    if shape.names not in both or shape.top is None or recipe.names != (shape.names + 1,):
        return None
    [other] = both - {shape.names}
    if all(len(set(keys)) == 1 for keys in by_agent(table, shape.names, other, shape.top + 1)):
        return None
    recipe = recipe._but(names=(given[0] + 1, family[0] + 1))._filled(header_row=shape.top + 1)
    joined, names = with_names(table, recipe, "left")
    return replace(shape, table=joined, recipe=recipe, names=names)


def _identifying(shape: Shape, rivals: list[Shape]) -> int:
    """How surely a column tells the agents apart: a form's counter and a category do not."""
    table, title = shape.table, shape.header.get(shape.names, "")
    if shape.kind == "turned":
        return 2
    texts, last = table.texts(shape.labels[:200]), table.in_row(table.rows[-1])
    is_form = any(map(is_time, list(last.values())[:20]))
    ignored = any(shape.names in columns_named(table, each, None) for each in shape.recipe.ignored)
    if counts_responses(title, texts, is_form) or ignored or set(texts) == {"anonymous"}:
        return int(len(set(texts)) == len(texts))
    if table.joined:
        return 4 if _is_first_named(shape, rivals) else 2
    if _pair_column(shape) is not None:
        return 3
    most = max(len(each.roster) for each in rivals if each.table is table and each.kind != "turned")
    many_choices = sum(map(headers.is_numbered_choice, shape.header.values())) > 1
    whole_lists = is_form or many_choices or shape.kind == "matrix"
    return 0 if whole_lists and 2 * len(shape.roster) <= most > 2 else 2


def _has_namesakes(shape: Shape, others: set[str]) -> bool:
    """Whether names are shared only by rows that describe different people, who have ids."""
    table, labels = shape.table, shape.labels[:2000]
    if shape.kind == "turned" or shape.top is None or len(shape.roster) == len(shape.labels):
        return False
    first, *columns = sorted(shape.header)[:8]
    texts = {at: table.texts(table.at(table.row[labels], at)) for at in (first, *columns)}
    if len(set(texts[first])) < len(labels) or any(is_time(each[0]) for each in texts.values()):
        return False
    if not shape.table.joined and 2 * sum(" " in key for key in shape.roster) > len(shape.roster):
        return False  # a whole name that repeats is more likely a second answer
    parser = ListParser(others)
    before = takewhile(lambda at: not parser.knows_most(texts[at][:30]), columns)
    # A column that never repeats may be the row's, and would differ for a second answer too.
    about = [
        map(fold, texts[at])
        for at in before
        if len(set(texts[at])) < len(labels)
        and not (at in shape.valued or headers.remark(shape.header[at]))
    ]
    return len(set(zip(*about, strict=True))) == len(labels) and _pair_column(shape) is None


def _is_first_named(shape: Shape, rivals: list[Shape]) -> bool:
    """Whether one part of these joined names would have been taken alone."""
    named = [
        each
        for each in rivals
        if not each.table.joined
        and headers.agent(each.header.get(each.names, ""))
        and _identifying(each, rivals) > 1
    ]
    return not named or named[0].names in shape.table.joined


def _pair_column(shape: Shape) -> int | None:
    """The column of the other agent, if the names repeat with ranks that run from 1 beside them."""
    table, start = shape.table, 0 if shape.top is None else shape.top + 1
    if shape.kind != "lists" or len(shape.roster) == len(shape.labels) or table.width > 12:
        return None
    if sum(map(headers.is_numbered_choice, shape.header.values())) > 0:
        return None
    if shape.top is None and not any(map(numbers.is_numeral, table.in_row(table.rows[0]).values())):
        start = int(table.rows[0]) + 1
    last = table.in_row(table.rows[-1])
    groups = {at: by_agent(table, shape.names, at, start) for at in last if at != shape.names}
    ranks = [
        at
        for at, found in groups.items()
        if all("1" in keys and all(map(str.isdecimal, keys)) for keys in found)
        and any(len(set(keys)) > 1 for keys in found)
    ]
    others = [
        at
        for at, found in groups.items()
        if at not in ranks[-1:] and at > shape.names and all(len(set(k)) == len(k) for k in found)
    ]
    return others[0] if ranks and others else None


class _Listed:
    """A first guess at the other side's names, and the fields that reading just those needs."""

    def __init__(self, shape: Shape, request: Request) -> None:
        self._shape, self.recipe = shape, shape.recipe
        if shape.kind == "turned":
            texts = [text for text in shape.naming_texts(set()) if not headers.total(text)]
        else:
            texts = self._across() if shape.kind == "matrix" else self._in_cells(request)
        self.names = set(map(fold, texts)) - NOTHING - set(map(fold, self.recipe.blank))

    def _across(self) -> list[str]:
        shape = self._shape
        titles = [shape.header.get(column, "") for column in shape.valued]
        prefix = question_prefix([title for title in titles if " - " in title])
        if prefix:
            self.recipe = self.recipe._filled(prefix=prefix)
            return [title.removeprefix(prefix) for title in titles if title.startswith(prefix)]
        parts = list(map(headers.grid_name, titles))
        if in_grid := [name for question, name in parts if question and not headers.total(name)]:
            return in_grid
        return [name for _, name in parts if not any(hint(name) for hint in _NO_AGENT)]

    def _in_cells(self, request: Request) -> list[str]:
        shape, table, recipe = self._shape, self._shape.table, self.recipe
        row = next((row for row in table.rows[:20].tolist() if len(table.in_row(row)) > 1), 0)
        row = row if shape.top is None else (recipe.header_row or shape.top + 1) - 1
        header = {} if recipe.header_row == 0 else table.in_row(row)
        wanted = recipe.choices or request.keywords.get("choice_columns", ())
        columns = [at for each in wanted for at in columns_named(table, each, recipe.header_row)]
        if not columns and (other := _pair_column(shape)) is not None:
            columns = [other]
        columns = columns or self._headed(header)
        is_header = shape.top is not None or (bool(header) and self._is_header(row, columns))
        start = max(row + is_header, 0 if shape.top is None else shape.top + 1)
        if is_header:
            self.recipe = recipe._filled(header_row=row + 1)
        cells = np.flatnonzero(table.row >= start)
        after = (table.column[cells] > shape.names) | (shape.names == table.counter)
        after &= ~np.isin(table.column[cells], [shape.names, *table.joined])
        cells = cells[np.isin(table.column[cells], columns) if columns else after]
        texts = [table.words[word] for word in dict.fromkeys(table.word[cells].tolist())]
        if len(np.unique(table.column[cells])) == 1:
            marks = Counter(mark for text in texts for mark in ">;|\n," if mark in text)
            mark = next((mark for mark in ">;|\n," if 3 * marks[mark] > len(texts)), None)
            if mark is None and all(text.replace(" ", "").isdecimal() for text in texts):
                mark = " " if any(" " in text.strip() for text in texts) else None
            self.recipe = self.recipe._filled(split=mark)
        return [name for text in texts for name in pieces(text, self.recipe.split)]

    def _headed(self, header: dict[int, str]) -> list[int]:
        """The columns that are headed like choices."""
        shape = self._shape
        titles = {
            at: title
            for at, title in header.items()
            if at != shape.names and at not in shape.table.joined and not headers.remark(title)
        }
        last = shape.table.in_row(shape.table.rows[-1])
        chosen = [
            at
            for at, title in titles.items()
            if headers.choice(title)
            or headers.is_in_series(title, titles.values())
            or (headers.ranks(title) and not numbers.is_value(last.get(at, "")))
        ]
        stems = Counter(stem for stem, n in map(headers.numbered, titles.values()) if n is not None)
        numbered = [at for at, title in titles.items() if stems[headers.numbered(title)[0]] > 1]
        agents = [at for at, title in titles.items() if at > shape.names and headers.agent(title)]
        if len(chosen) == 1 and agents and numbers.is_numeral(last.get(chosen[0], "")):
            return agents  # as in Student, Project, Preference
        return (
            chosen
            or (numbered if shape.top is not None or self._is_header(None, numbered) else [])
            or agents
        )

    def _is_header(self, row: int | None, columns: list[int]) -> bool:
        """Whether nothing in this row stands again below it, where choices do."""
        table, names = self._shape.table, self._shape.names
        row = int(table.rows[0]) if row is None else row
        top = {at: fold(text) for at, text in table.in_row(row).items() if at != names}
        cells = np.flatnonzero((table.row > row) & np.isin(table.column, columns or list(top)))
        below = table.keys_in(cells)
        titles = [top.get(at, "") for at in columns or top]
        if any(
            headers.choice(title) or headers.agent(title) for title in titles if title not in below
        ):
            return True
        return below.isdisjoint(top.values()) and 3 * len(below) <= 2 * len(cells)
