"""What each row and column of a table is taken for, and the menu of all that it could be."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from allstable import Preview, TablePreview, TableRecipe
from allstable.app.parts import PARTS
from allstable.support.nouns import capital, singular

_WORDS = {
    "name": "Name", "name-too": "More of the name", "choice": "Choice", "value": "Rank or score",
    "capacity": "Places", "identity": "E-mail or ID", "time": "Time sent", "ignored": "Not used",
    "minimum": "Minimum", "supervisor": "Supervisor", "load": "Supervisor’s limit",
    "must-run": "Must run", "open-to": "Open to", "fixed": "Fixed to", "barred": "Barred from",
    "cap": "Limit on a group", "pair": "One choice", "header": "Headings",
    "total": "Total, not used", "skipped": "Not used",
}  # fmt: skip
# A rule's table may be some columns of another table. They are then marked there.
_MARKS = {
    "minimums": "minimum", "must_run": "must-run", "groups": "group", "group_caps": "cap",
    "capacities": "capacity", "right_order": "merit", "left_priority": "priority",
    "open_to": "open-to", "fixed": "fixed", "barred": "barred", "withdrawn": "withdrawn",
    "cancelled": "cancelled",
}  # fmt: skip
_PROJECT_MARKS = {"value": "supervisor", "capacity": "load"}
_HOMES = ("left", "roster", "left_details"), ("right", "capacities", "right_details")
_ABOUT_LEFT = ("left", "right_order", "groups", "fixed", "barred", "roster", "withdrawn")
_CHOICES = ("choice", "rank", "score", "cost", "value", "pair")
_UNUSED = ("ignored", "skipped", "total", "title", "")
_ABSENT = ("withdrawn", "cancelled")
_MOST_TEXTS = 6


class Offer(NamedTuple):
    """`role` and `by` are for `Preview.with_role`. For a row's absence, `by` is its agent."""

    words: str
    role: str
    by: str | None = None
    is_rule: bool = False


@dataclass
class Lines:
    seen: Preview
    table: TablePreview
    guests: list[TablePreview]

    @property
    def recipe(self) -> TableRecipe:
        return self.seen.recipe.tables[self.table.role]

    @property
    def side(self) -> int:
        return int(not self.table.role.startswith(_ABOUT_LEFT))

    @property
    def noun(self) -> str:
        if self.table.role in ("supervisors", "loads"):
            return "supervisor"
        return singular((self.seen.recipe.nouns or ("member", "member"))[self.side])

    @property
    def title(self) -> str:
        role = self.table.role
        if role in ("left", "right"):
            return f"Each {self.noun}{'' if self.recipe.layout == 'names' else '’s choices'}"
        return PARTS.get(
            "supervisors" if role == "loads" else role, capital(role.replace("_", " "))
        )

    @cached_property
    def words(self) -> list[str]:
        """The few answers that several columns share, as in a form's grid. Else there are none."""
        columns = (Counter(map(str.strip, it)) for it in zip(*self.table.cells[:200], strict=True))
        own = [{text for text, times in it.items() if times > 1 and text} for it in columns]
        own = [each for each in own if 1 < len(each) <= _MOST_TEXTS]
        shared = Counter(text for each in own for text in each if not text[0].isdigit())
        is_grid = self.table.role in ("left", "right") and self.recipe.layout in (None, "matrix")
        found = sorted(text for text, times in shared.items() if times > 1) if is_grid else []
        return found if 1 < len(found) <= _MOST_TEXTS + 2 else []

    def label(self, line: int, is_row: bool) -> dict[str, Any]:
        role = self._role(line, is_row)
        words = _WORDS.get(role) or capital(role) or ("Empty" if self.recipe.layout else "Unknown")
        if role == "agent":
            words = capital(self.noun)
        elif role == "ignored" and self._holds_details:
            words, role = "Detail", "identity"
        elif role in ("choice", "value") and self.table.role in ("fixed", "barred"):
            words = _WORDS[self.table.role]
        elif role == "choice" and self.recipe.layout == "columns" and line in self.table.choices:
            words = f"Choice {self.table.choices.index(line) + 1}"
        elif role == "choice" and self.recipe.layout == "cell":
            words = "Choices"
        kinds = {"name": ("name", "agent"), "choice": _CHOICES, "header": ("header",)}
        kinds |= {
            "unused": _UNUSED if self.recipe.layout else (),
            "plain": ("time", "identity", *_UNUSED),
        }
        return {
            "line": line,
            "words": words,
            "kind": next((it for it in kinds if role in kinds[it]), "rule"),
        }

    @property
    def _holds_details(self) -> bool:
        return self.table.role.endswith(("_details", "roster"))

    def _role(self, line: int, is_row: bool) -> str:
        own = _role_in(self.table, line, is_row)
        if own == "agent" and self.is_absent(self._agent(line, is_row)):
            return _ABSENT[self.side]
        if own not in _UNUSED or is_row != self.table.turned:
            return own
        for guest in self.guests:
            its, recipe = _role_in(guest, line, is_row), self.seen.recipe.tables[guest.role]
            is_filter = bool(recipe.only) and recipe.only != self.recipe.only
            is_filter = is_filter and (recipe.only or ())[0] in (line, self.header(line))
            if is_filter or its in (*_CHOICES, "capacity", "name"):
                mark = (
                    _PROJECT_MARKS.get(its) if guest.role == "projects" else _MARKS.get(guest.role)
                )
                return mark or its
        is_asked = self.header(line) in (
            self.seen.recipe.tables.get("open_to", TableRecipe()).by or ()
        )
        return "decides where" if is_asked and self.table.role in _HOMES[0] else own

    def is_absent(self, agent: str | None) -> bool:
        """Whether that was said here, and not in a file."""
        table = self.seen.recipe.tables.get(_ABSENT[self.side], TableRecipe())
        return bool((table.changes or {}).get(agent or ""))

    @cached_property
    def _grid(self) -> tuple[dict[int, tuple[str, ...]], dict[int, str]]:
        """The cells and the role of each line that an agent would have, by its number."""
        table = self.table
        if not table.turned:
            return dict(zip(table.row_numbers, table.cells, strict=True)), dict(
                zip(table.row_numbers, table.row_roles, strict=True)
            )
        return dict(enumerate(zip(*table.cells, strict=True), 1)), dict(
            enumerate(table.column_roles, 1)
        )

    @property
    def fields(self) -> dict[int, str]:
        """The roles of the lines that run the other way, in the order of each agent's cells."""
        table = self.table
        if table.turned:
            return dict(zip(table.row_numbers, table.row_roles, strict=True))
        return dict(enumerate(table.column_roles, 1))

    def _texts(self, field: int, role: str) -> Iterator[str]:
        (cells, roles), at = self._grid, list(self.fields).index(field)
        return (cells[line][at].strip() for line, own in roles.items() if own == role)

    def header(self, field: int) -> str:
        return [*self._texts(field, "header")][-1] if "header" in self._grid[1].values() else ""

    def _agent(self, line: int, is_row: bool) -> str | None:
        """What a rule can call the agent of a row: where namesakes are told apart, by their id."""
        if is_row == self.table.turned or self.table.role not in _HOMES[self.side]:
            return None
        cells = dict(zip(self.fields, self._grid[0][line], strict=True))
        mark = self.recipe.told_apart_by
        ids = (text for at, text in cells.items() if mark and mark in (at, self.header(at)))
        names = (text.strip() for at, text in cells.items() if self.fields[at] == "name")
        return next(ids, "").strip() or (self.recipe.join or " ").join(filter(None, names)) or None

    def offers(self, line: int, is_row: bool, others: "list[Lines]") -> list[Offer]:
        if is_row != self.table.turned:
            agent = None if self.seen.recipe.one_group else self._agent(line, is_row)
            found = [Offer("Headings", "header"), Offer(capital(self.noun), "agent", agent)]
            absent = [Offer(capital(_ABSENT[self.side]), _ABSENT[self.side], agent)]
            return [*found, *(absent if agent else ()), Offer("Not used", "skipped")]
        words = {
            role: _WORDS[role]
            for role in (
                "name",
                "name-too",
                "choice",
                "value",
                "capacity",
                "identity",
                "time",
                "ignored",
            )
        }
        if self._holds_details:
            words = {role: words[role] for role in ("name", "name-too", "identity")} | {
                "ignored": "Detail"
            }
        elif self.table.role in ("fixed", "barred"):
            words |= {"value": _WORDS[self.table.role]}
        elif self.recipe.layout == "matrix":
            words |= {"choice": "Ranks or scores"}
        has_values = self.recipe.layout == "pairs" or self.table.role not in (
            *_HOMES[0],
            *_HOMES[1],
        )
        found = [Offer(it, role) for role, it in words.items() if role != "value" or has_values]
        is_home = self.table.role in _HOMES[self.side] and not self.seen.recipe.one_group
        rules = self._rules(line, others) if is_home else ()
        return [*found, *(each._replace(is_rule=True) for each in rules)]

    def _rules(self, line: int, others: "list[Lines]") -> Iterator[Offer]:
        other = singular((self.seen.recipe.nouns or ("", ""))[1 - self.side])
        if self.side:
            homes = (each for each in others if each.table.role in _HOMES[0])
            titles = (
                it.header(at)
                for it in homes
                for at, role in it.fields.items()
                if role in ("ignored", "value")
            )
            for title in filter(None, dict.fromkeys(titles)):
                yield Offer(f"Whom it is open to, by their “{title}”", "open-to", title)
            yield Offer("The fewest with which it runs", "minimum")
            yield Offer("Whether it must run", "must-run")
            yield Offer("Its supervisor", "supervisor")
            yield Offer("The most that its supervisor takes", "load")
        else:
            for role, use in (("merit", "Order of merit"), ("priority", "Priority in a tie")):
                yield Offer(f"{use}: the highest first", role, "scores")
                yield Offer(f"{use}: the lowest first", role, "costs")
        yield Offer(f"Agreed beforehand with this {other}", "fixed")
        yield Offer(f"Never with this {other}", "barred")
        absent, texts = _ABSENT[self.side], dict.fromkeys(filter(None, self._texts(line, "agent")))
        yield Offer(f"{capital(absent)}, unless it is blank or says no", absent)
        for text in texts if 1 < len(texts) <= _MOST_TEXTS else ():
            yield Offer(f"{capital(absent)}, where it says “{text}”", absent, text)


def _role_in(table: TablePreview, line: int, is_row: bool) -> str:
    if not is_row:
        return table.column_roles[line - 1] if line <= len(table.column_roles) else ""
    return table.row_roles[table.row_numbers.index(line)] if line in table.row_numbers else ""
