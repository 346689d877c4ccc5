"""What each column of a table of lists is for."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from allstable.arrays import Array, distinct, offsets
from allstable.io import headers, numbers
from allstable.io.containers.table import Table, column_name
from allstable.io.log import Log
from allstable.io.names import NOTHING, fold
from allstable.io.options import SideOptions
from allstable.io.tables.cell_lists import ListParser
from allstable.io.tables.header_row import is_near
from allstable.io.tables.listing import capacity_flag, flagged
from allstable.io.tables.times import is_time
from allstable.text import plain, some

_SAMPLED = 30


@dataclass
class Roles:
    choices: list[int]
    capacity: int | None = None
    value: int | None = None  # the rank or score, where there is a row for each pair
    pairs: bool = False
    ignored: list[int] = field(default_factory=list)


class Columns:
    """The body of a table, column by column. Content decides, and doubt is a problem."""

    def __init__(
        self, table: Table, names: int, header_row: int | None, first_row: int,
        others: set[str], options: SideOptions, log: Log,
    ) -> None:  # fmt: skip
        self._table, self._names, self._header_row = table, names, header_row
        self._others, self._options, self._log = others, options, log
        self.header, self._parser = table.in_row(header_row), ListParser(others)
        self.body = np.flatnonzero((table.row >= first_row) & ~table.among(NOTHING - others))
        self.known = table.among(others)
        self._filled = np.bincount(table.column[self.body], minlength=table.width)
        self._hits = np.bincount(
            table.column[self.body[self.known[self.body]]], minlength=table.width
        )

    def roles(self) -> Roles:
        options, header = self._options, self.header
        present = [each for each in np.flatnonzero(self._filled).tolist() if each != self._names]
        skipped = flagged(header, options.ignore_columns)
        capacity = self._capacity_by_header([each for each in present if each not in skipped])
        open_columns = [each for each in present if each not in skipped and each != capacity]
        naming = [each for each in open_columns if self._names_others(each)]
        roles = self._as_pairs(open_columns, naming) or Roles(self._choices(open_columns, naming))
        taken = {*roles.choices, roles.value}
        if capacity is None and not roles.pairs:
            self._doubt_first_choice(roles.choices)
        if capacity is None:
            capacity = self._capacity_by_content(
                [each for each in open_columns if each not in taken]
            )
        roles.capacity = capacity
        roles.ignored = [each for each in present if each not in taken and each != capacity]
        return roles

    @cached_property
    def _by_column(self) -> tuple[Array, Array]:
        narrow = np.uint16 if self._table.width < 2**16 else np.int32  # sorts in linear time
        order = np.argsort(self._table.column[self.body].astype(narrow), kind="stable")
        return self.body[order], offsets(self._filled)

    def _cells(self, column: int) -> Array:
        cells, start = self._by_column
        return cells[start[column] : start[column + 1]]

    def _texts(self, column: int) -> list[str]:
        return [self._table.text(cell) for cell in self._cells(column)[:_SAMPLED].tolist()]

    def _title(self, column: int) -> str:
        return self.header.get(column, "")

    def _where(self, column: int) -> str:
        return f"{self._table.label}, {column_name(column, self.header)}"

    def _is_numeric(self, column: int) -> bool:
        numeric = list(map(numbers.is_value, texts := self._texts(column)))
        return 2 * sum(numeric) >= len(texts) and any(map(numbers.is_numeral, texts))

    def _names_others(self, column: int) -> bool:
        if 2 * self._hits[column] >= self._filled[column]:
            return True
        lists = [
            self._parser.parse(text[:2_000] + "]" * (len(text) > 2_000 and text[0] == "["))[0]
            for text in self._texts(column)
        ]
        known = [2 * sum(map(self._parser.knows, names)) >= len(names) for names in lists]
        return 2 * sum(known) >= len(known)

    def _choices(self, columns: list[int], naming: list[int]) -> list[int]:
        """The columns of choices, best first."""
        if wanted := flagged(self.header, self._options.choice_columns):
            return wanted
        parts = {column: headers.numbered(self._title(column)) for column in columns}
        stems = Counter(parts[column][0] for column in naming if parts[column][1] is not None)
        titled = {
            column
            for column, (stem, number) in parts.items()
            if (number is not None and stem in stems)
            or (headers.choice(stem) and not headers.remark(stem) and (column in naming or number))
        }
        first, naming_set = min([*naming, *titled], default=self._names), set(naming)
        chosen = []
        for column in columns:
            title = self._title(column)
            if column in titled or (
                not title and column in naming_set and not self._is_serial(column)
            ):
                chosen.append(column)
            elif not title:  # a slip must not pass for a comment
                if column > first or not (naming or self._is_numeric(column)):
                    chosen.append(column)
            elif headers.remark(title) or self._is_serial(column):
                continue
            elif column in naming_set:
                if titled or (self._is_numeric(column) and headers.is_about_agent(title)):
                    self._doubt_choice(column)
                chosen.append(column)
            elif (
                not titled
                and column > first
                and any(is_near(t, self._others) for t in self._texts(column)[:3])
            ):
                chosen.append(column)
        order = [parts[column][1] for column in chosen]
        if None not in order and len(set(order)) == len(order) and len(stems) == 1:
            chosen.sort(key=lambda column: parts[column][1] or 0)
        return chosen

    def _is_serial(self, column: int) -> bool:
        """Numbers before the names are row numbers or ids."""
        return column < self._names and self._is_numeric(column)

    def _doubt_choice(self, column: int) -> None:
        title, flag = plain(self._title(column)), self._options.flag
        capacity = f" If it is the capacity, pass {flag('capacity-column')}." * self._is_numeric(
            column
        )
        self._log.problem(
            f"{self._where(column)}: it names {self._options.other} agents, but is not headed like"
            " a"
            f' choice. To leave it out, pass --ignore-column "{title}"; to use it, name every'
            f" column of choices with --choice-column.{capacity}"
        )

    def _as_pairs(self, columns: list[int], naming: list[int]) -> Roles | None:
        """The roles if there is a row for each pair."""
        layout, table = self._options.layout, self._table
        if layout in ("columns", "cell"):
            return None
        owners = table.word[self._cells(self._names)]
        repeats = len(distinct(owners)) < len(owners)
        numeric = [
            each for each in columns[:20] if not self._is_serial(each) and self._is_valued(each)
        ]
        described = [each for each in numeric if self._describes_value(each)]
        naming = flagged(self.header, self._options.choice_columns) or naming
        named = [each for each in naming if each not in described and not self._is_serial(each)]
        if len(named) > 1:
            named = [each for each in named if not headers.remark(self._title(each))]
        values = described or [
            each
            for each in numeric
            if each not in named and not headers.is_about_agent(self._title(each))
        ]
        if (
            len(named) == 2 and not described and len(columns) == 2
        ):  # numbers for names, and no hint
            if layout != "pairs" and 3 * len(distinct(owners)) > 2 * len(owners):
                return None
            values = [each for each in named if self._counts_up(each)]
            named = [each for each in named if each not in values] if len(values) == 1 else named
        elif layout != "pairs":
            if len(named) != 1 or not (described or repeats):
                return None
            listed = 2 * self._hits[named[0]] < self._filled[named[0]]
            answers = headers.numbered(self._title(named[0]))[1] is not None or any(
                is_time(self._texts(each)[0]) for each in columns[:20]
            )
            if listed or (answers and not described):
                return None
        if len(values) > 1:
            sided = [each for each in values if self._is_own(each)]
            values = sided if len(sided) == 1 else values
        if len(named) != 1 or len(values) > 1:
            self._log.problem(
                f"{table.label}: it seems to have a row for each pair, but not one column for the"
                ' other agent and one for the value. Head the values "Rank" or "Score" and leave'
                f" out the rest with --ignore-column, or pass {self._options.flag('layout')}"
                " columns."
            )
        return Roles(named[:1], value=values[0] if values else None, pairs=True)

    def _is_valued(self, column: int) -> bool:
        texts = self._texts(column)
        return 2 * sum(map(numbers.is_value, texts)) >= len(texts)

    def _describes_value(self, column: int) -> bool:
        stem, number = headers.numbered(self._title(column))
        plainly = (
            headers.scores(stem)
            or headers.value(stem)
            or (headers.ranks(stem) and not headers.choice(stem))
        )
        return number is None and (
            plainly or (headers.choice(stem) and not self._names_others(column))
        )

    def _is_own(self, column: int) -> bool:
        """Whether a header such as "Student rank" begins with that of the names."""
        return bool(own := fold(self._title(self._names))) and fold(self._title(column)).startswith(
            own
        )

    def _counts_up(self, column: int) -> bool:
        """Whether a column runs 1…k for each agent."""
        table, cells = self._table, self._cells(column)
        rows: dict[str, set[str]] = {}
        for cell, owner in zip(
            cells.tolist(), table.at(table.row[cells], self._names).tolist(), strict=True
        ):
            rows.setdefault(table.text(owner), set()).add(table.keys[table.word[cell]])
        return all(keys == set(map(str, range(1, len(keys) + 1))) for keys in rows.values())

    def _capacity_by_header(self, columns: list[int]) -> int | None:
        if (column := capacity_flag(self._table, self._header_row, self._options)) is not None:
            return column
        found = [
            column
            for column in columns
            if headers.is_capacity(title := self._title(column))
            and not headers.choice(title)
            and (self._is_numeric(column) or (not self._names_others(column) and len(title) < 12))
        ]
        if len(found) > 1 and not self._options.has_capacities:
            self._log.problem(
                f"{self._table.label}: any of {some([self._title(each) for each in found])} could"
                f" be the capacity. Name one with {self._options.flag('capacity-column')}."
            )
        return found[0] if found else None

    def _capacity_by_content(self, columns: list[int]) -> int | None:
        """A spare column of numbers on the right side may well be capacities in other words."""
        options = self._options
        if options.has_capacities:
            return None
        for column in columns:
            title = self._title(column)
            if (
                self._is_serial(column)
                or not self._is_numeric(column)
                or headers.is_about_agent(title)
            ):
                continue
            if title and options.side == "left":
                continue
            places = [numbers.capacity(text) for text in self._texts(column)]
            like_places = max(each or 0 for each in places) <= len(self._others) and places != [
                *range(1, len(places) + 1)
            ]
            if not title and options.side == "right" and like_places and len(columns) == 1:
                return column
            way_out = f'--ignore-column "{plain(title)}"' if title else self._capacities_flag
            self._log.problem(
                f"{self._where(column)}: these numbers may be capacities. If they are, pass"
                f" {options.flag('capacity-column')} {column + 1}; if not, pass {way_out}."
            )
        return None

    def _doubt_first_choice(self, choices: list[int]) -> None:
        """With numbers for names, an unheaded capacity looks like a first choice."""
        options, table = self._options, self._table
        if not choices or not self._is_numeric(first := choices[0]) or options.choice_columns:
            return
        stem, number = headers.numbered(self._title(first))
        if number is not None or headers.choice(stem):
            return
        cells = self.body[np.isin(table.column[self.body], choices)]
        mentions = table.row[cells].astype(np.int64) << 32 | table.word[cells]
        rows = self._filled[self._names]
        repeats = len(distinct(mentions)) < len(mentions)
        complete = len(cells) == rows * len({key for key in self._others if key.isdigit()})
        unsettled = options.side == "right" and not complete and not options.has_capacities
        if self._filled[first] == rows and (unsettled or (repeats and not options.has_capacities)):
            self._log.problem(
                f"{self._where(first)}: each number there may be a capacity or a first choice. For"
                f" capacities pass {options.flag('capacity-column')} {first + 1}; for choices, give"
                f" the capacities with {self._capacities_flag}."
            )

    @property
    def _capacities_flag(self) -> str:
        return (
            "--capacities 1 (or a file)" if self._options.side == "right" else "--left-capacities 1"
        )
