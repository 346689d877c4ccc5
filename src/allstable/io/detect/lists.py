"""The roles of the columns, where cells name the other side."""

import difflib
from collections.abc import Sequence
from itertools import islice

import numpy as np

from allstable.io.parse.layouts.arrange import needed_columns
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.columns import Body, Column
from allstable.io.recipe.fields import TableRecipe
from allstable.io.values import headers, numbers
from allstable.io.values.names import NOTHING, fold, no_choices

_MOST_BESIDE_PAIRS = 20


class Lists(Body):
    """Content decides, and flags overrule. A column in doubt is left without a role."""

    def __init__(self, body: Body, names: int, others: set[str]) -> None:
        table, gaps = body.table, no_choices(others)
        if (dashes := table.among(NOTHING - others)).any() and not dashes.all():
            table = table.view(np.flatnonzero(~dashes))
        super().__init__(table, body.recipe)
        self._names, self._others, self._parser = self[names], others, ListParser(others, gaps)
        self._hits, blank = (
            np.bincount(table.column[self.body[table.among(each)[self.body]]], None, table.width)
            for each in (others, gaps)
        )
        self._said = np.maximum(self.filled - blank, 1)

    def roles(self, role: str, needs_capacities: bool = False) -> TableRecipe:
        recipe, taken = self.recipe, {self._names.at, *taken_columns(self, role)}
        wanted = self.columns(
            needed_columns(self.table, recipe.choices or (), recipe.header_row, f"{role}.choices")
        )
        free = [each for each in self if each.at not in taken]
        if recipe.capacity is None:
            places = [each for each in free if each not in wanted and self._is_capacity(each)]
            recipe = recipe._but(capacity=places[0].at + 1 if places else None)
            free = [each for each in free if each not in places]
        naming = set(wanted or filter(self._names_others, free))
        if recipe.layout in (None, "pairs") and (chosen := self._pair(free, naming)):
            value = chosen[1].at + 1 if chosen[1:] else None
            recipe = recipe._filled(layout="pairs", choices=(chosen[0].at + 1,), value=value)
        else:
            chosen = wanted or self._choices(free, naming)
            layout = "cell" if len(chosen) == 1 and not self._is_single(chosen[0]) else "columns"
            recipe = recipe._filled(layout=layout, choices=tuple(each.at + 1 for each in chosen))
        spare = [each for each in free if each not in chosen]
        is_bare = needs_capacities and len(spare) == 1 and not spare[0].title
        if is_bare and are_places(spare[0].texts, self._is_serial(spare[0]), len(self._others)):
            return recipe._filled(capacity=spare[0].at + 1)
        return recipe

    def _is_single(self, column: Column) -> bool:
        """Whether most of its cells are one name each."""
        return column.at < len(self._hits) and 2 * self._hits[column.at] >= self._said[column.at]

    def _names_others(self, column: Column) -> bool:
        return self._is_single(column) or self._parser.knows_most(column.texts)

    def _is_serial(self, column: Column) -> bool:
        """Numbers before the names are row numbers or ids, and never choices."""
        return column.at < self._names.at != self.table.counter and column.is_numbers

    def _is_capacity(self, column: Column) -> bool:
        return column.heads_capacities(self._names) and (
            column.is_numbers or (len(column.title) < 12 and not self._names_others(column))
        )

    def _choices(self, free: list[Column], naming: set[Column]) -> list[Column]:
        """Those that name the other side, and those that should: a slip is no comment."""
        vetoes = {each for each in free if headers.veto(each.title)}  # the audit asks about these
        free, naming = [each for each in free if each not in vetoes], naming - vetoes
        stems = {each.stem for each in naming if each.number is not None}
        stems = set(filter(headers.choice, stems)) or stems
        titled = {each for each in free if each.number is not None and each.stem in stems}
        for each in free:
            if (each in naming or each.number) and not headers.remark(each.stem):
                titled |= {each} if headers.choice(each.stem) else set()
        first = min((each.at for each in naming | titled), default=self._names.at)

        def is_choice(column: Column) -> bool:
            title = column.title
            if headers.remark(title) or self._is_serial(column):
                return False
            if column in naming:  # the audit asks about one that is headed as something else
                is_fact = column.is_numbers and headers.is_about_agent(title)
                return not (title and (titled or is_fact))
            if not title and set(column.texts) != {numbers.BROKEN}:
                return column.at > first or not (naming or column.is_numbers)
            return column.at > first and any_near(column.texts[:3], self._others)

        chosen = [each.at for each in free if each in titled or is_choice(each)]
        return self.columns(headers.in_numbered_order(chosen, self.header))

    def _pair(self, free: list[Column], naming: set[Column]) -> list[Column]:
        """If it has a row for each pair: the other agent's column, and the value's if plain."""
        free = [each for each in free[:_MOST_BESIDE_PAIRS] if not self._is_serial(each)]
        is_said = self.recipe.layout == "pairs" or self.recipe.value is not None
        valued = [each for each in free if each.is_values and each.number is None]
        values = list(filter(self._is_headed_as_value, valued))
        named = [each for each in free if each in naming and each not in values]
        if len(named) > 1:
            named = [each for each in named if not headers.remark(each.title)]
        times = np.bincount(self.table.word[self._names.cells])
        repeats = is_said or 2 * (times > 1).sum() >= max(1, (times > 0).sum())
        if len(named) == 2 and set(named) <= set(valued) and repeats:
            # Numbers for names, and no hint: the ranks are the column that counts up.
            ranks = list(filter(self._counts_up, named))
            return sorted(named, key=ranks.__contains__) if len(ranks) == 1 else named[:1]
        if not (named and (is_said or (len(named) == 1 and self._is_single(named[0])))):
            return []
        is_form = not values and any(each.is_times for each in free)
        others = (each for each in free if each.is_values and each is not named[0])
        values = values or [each for each in others if each.varies(self._names)]
        if not is_said and (named[0].number is not None or is_form or not (values or repeats)):
            return []
        if len(values) > 1:  # as "Student rank" is, beside "Project rank"
            own = fold(self._names.title)
            values = [each for each in values if own and fold(each.title).startswith(own)]
        return [named[0], *values] if len(values) == 1 else named[:1]

    def _is_headed_as_value(self, column: Column) -> bool:
        if headers.choice(column.stem):
            return not self._names_others(column)
        return headers.is_value(column.stem)

    def _counts_up(self, column: Column) -> bool:
        groups = map(set, column.beside(self._names))
        return all(keys == set(map(str, range(1, len(keys) + 1))) for keys in groups)


def taken_columns(body: Body, role: str) -> list[int]:
    """Those to which the recipe gives a role other than choices, or which it joins to the names."""
    table, recipe = body.table, body.recipe
    single = [each for each in (recipe.capacity, recipe.value) if each is not None]
    return [
        *needed_columns(table, single, recipe.header_row, f"the {role} side's numbers"),
        *body.named((*recipe.ignored, *(recipe.only or ())[:1], *(recipe.time or ()))),
        *table.joined,
    ]


def flagged_choices(header: dict[int, str], wanted: Sequence[str]) -> tuple[int, ...] | None:
    """The numbers of the columns with these headers: in the order given, unless numbered."""
    found = [at for each in wanted for at, title in header.items() if fold(title) == fold(each)]
    in_order = headers.in_numbered_order(list(dict.fromkeys(found)), header)
    return tuple(column + 1 for column in in_order) or None


def are_places(texts: list[str], before_names: bool, most: int) -> bool:
    """Whether numbers under no header can only be capacities."""
    places = [numbers.capacity(text) for text in texts]
    counts_rows = len(places) > 2 and places == [*range(1, len(places) + 1)]
    like_ids = before_names and len(set(places)) == len(places)
    fits = None not in places and max(each or 0 for each in places) <= most
    return fits and not counts_rows and not like_ids


def any_near(texts: list[str], names: set[str]) -> bool:
    """Whether a text looks like a slip for one of the names. Numbered texts all look alike."""
    words = (fold(text) for text in texts if len(text) <= 200 and not any(map(str.isdigit, text)))
    return any(difflib.get_close_matches(each, [*islice(names, 5_000)], 1, 0.8) for each in words)
