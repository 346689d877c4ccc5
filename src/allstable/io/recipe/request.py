"""What the caller asked for: the keywords of `read`, as the fields of a recipe that they fix."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from allstable.errors import InputError
from allstable.given.scores import is_frame
from allstable.io.options import GROUP_OPTIONS, LATE, OPTIONS, SIDE_FILES, SIDES, spelt
from allstable.io.recipe.fields import Recipe
from allstable.io.recipe.record import Record, opened_record
from allstable.io.sources.source import rereadable
from allstable.support.text import quote

_SETTINGS = (
    "unknown", "cutoff", "corrections", "ties", "seed", "tie_effort", "tie_goal", "draw", "nouns",
    "strict", "even",
)  # fmt: skip
_COLLECTING = ("ignored", "skip", "blank", "add", "accept", "drop")
_ADDING = {"withdrawn", "cancelled"}  # their keywords add to a saved recipe's
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_ASK = "ask"  # it is set as a field is, but says nothing of the files, so no recipe holds it
_FIELD_OF = {"id_column": "names", "capacity_column": "capacity", "orientation": "turned"}
_KEYWORD_OF = {_FIELD_OF.get(key, key): key for key, option in OPTIONS.items() if option.sided}


class Request:
    objective: str | None = None  # for the recipe to hold, if it is saved

    def __init__(self, keywords: Mapping[str, Any], one_group: bool = False) -> None:
        self.one_group = one_group
        self.keywords = {key: _normal(key, it) for key, it in keywords.items() if _is_set(key, it)}

    @property
    def is_possible(self) -> bool:
        """One group takes fewer options than a market."""
        return not self.one_group or self.keywords.keys() <= {"path", *GROUP_OPTIONS}

    @property
    def is_amended(self) -> bool:
        """A record then gives just its files, and its allocation does not stand."""
        return LATE in self.keywords

    def is_shared(self, keyword: str) -> bool:
        """Whether an option was given once, for both sides."""
        return keyword in self.keywords and not isinstance(self.keywords[keyword], tuple)

    def of_sides(self, keyword: str) -> tuple[Any, Any]:
        value = self.keywords.get(keyword)
        return value if isinstance(value, tuple) else (value, value)

    @cached_property
    def record(self) -> Record | None:
        return opened_record(self.keywords.get("path"))

    @property
    def is_just_a_record(self) -> bool:
        """Whether it is for a record that holds its pairs, to be read just as it was."""
        return bool(self.record and self.record.pairs) and self.keywords.keys() == {"path"}

    @cached_property
    def saved(self) -> Recipe | None:
        """The recipe that was given as the market, to be followed without guessing."""
        path = self.record.recipe if self.record else self.keywords.get("path")
        if isinstance(path, str | os.PathLike) and os.fspath(path).lower().endswith(".toml"):
            path = Recipe.load(path)
        if isinstance(path, Recipe) and "right_path" in self.keywords:
            raise InputError("A recipe names both sides' files. Give no second file with it.")
        return path if isinstance(path, Recipe) else None

    @property
    def files(self) -> list[Any]:
        """The paths of all that is read."""
        given = (self.keywords.get("path"), *(table.file for table in self.fixed.tables.values()))
        return [each for each in given if isinstance(each, str | os.PathLike)]

    def guesses(self, role: str) -> bool:
        return self.saved is None or role in self.keywords

    @cached_property
    def fixed(self) -> Recipe:
        """All that is not open to a guess."""
        recipe, given = self.saved or Recipe(), self.keywords
        replaced = given.keys() - _ADDING
        kept = {role: table for role, table in recipe.tables.items() if role not in replaced}
        fields = {key: given[key] for key in _SETTINGS if key in given}
        fields |= {"one_group": True} if self.one_group else {}
        if self.saved is None:
            fields |= {"left.file": given.get("path"), "right.file": given.get("right_path")}
        for role in filter(given.__contains__, SIDE_FILES):
            fields |= _as_fields(role, given[role])
        recipe = replace(recipe, tables=kept).with_fields(fields).with_fields(given.get(LATE, {}))
        recipe = recipe.with_fields(dict(self._table_fields(recipe)) | self._fields)
        return _without_columns_of_rules(recipe)

    @property
    def _fields(self) -> dict[str, Any]:
        given = self.keywords.get("fields", {})
        return {path: each for path, each in given.items() if path != _ASK}

    @property
    def asks(self) -> bool:
        """Whether the caller wants plain questions in place of the readings that a search finds."""
        return self.keywords.get("fields", {}).get(_ASK) is True

    def asking(self, asks: bool) -> "Request":
        fields = self._fields | ({_ASK: True} if asks else {})
        return Request(self.keywords | {"fields": fields}, self.one_group)

    def _table_fields(self, recipe: Recipe) -> Iterator[tuple[str, Any]]:
        files = [role for role, table in recipe.tables.items() if table.file is not None]
        for field, keyword in _KEYWORD_OF.items():
            for side, value in zip(SIDES, self.of_sides(keyword), strict=True):
                if value is not None and not (recipe.one_group and side == "right"):
                    for role in self._reached(keyword, side, files, recipe):
                        yield f"{role}.{field}", _as_field(keyword, value)
        for role in files:
            if role.endswith("priority") and "priority_values" in self.keywords:
                yield f"{role}.values", self.keywords["priority_values"]
        for role in {*files, *SIDES} if "ignore_columns" in self.keywords else ():
            yield f"{role}.ignored", self.keywords["ignore_columns"]

    def _reached(self, keyword: str, side: str, files: list[str], recipe: Recipe) -> list[str]:
        """The tables to which an option for one side applies."""
        if keyword in ("encoding", "decimal"):
            return [side, *(role for role in files if role.startswith("left") == (side == "left"))]
        if keyword == "layout" and "market" in files:
            return ["market"]
        if side == "left" or keyword in ("layout", "unlisted"):
            return [side]
        return [next(filter(files.__contains__, self._for_right(keyword, files, recipe)), side)]

    def _for_right(self, keyword: str, files: list[str], recipe: Recipe) -> list[str]:
        """The tables that take an option in place of the right side's own, if they are there."""
        if keyword == "values":
            return ["right_order", "supervisors"]
        has_no_table = "right" not in files and "right_order" in recipe.tables
        if keyword == "capacity_column":
            return ["capacities"] if has_no_table or self.saved else []
        return ["right_order", "capacities"] if has_no_table and not self.is_shared(keyword) else []

    def changed(self, changes: Mapping[str, Any]) -> "Request":
        """With fields or keywords changed. A field is said by its own flag where it has one."""
        new = Request(self.keywords)
        given = new.keywords
        for path, value in changes.items():
            role, _, field = path.rpartition(".")
            fields = dict(given.pop("fields", {}))
            if field == "values" and role not in (*SIDES, "supervisors"):
                role, path = ("right", path) if role == "right_order" else ("", "priority_values")
            if role in SIDES and path not in fields and (said := self._as_option(field, value)):
                pair = list(new.of_sides(said[0]))
                pair[SIDES.index(role)] = said[1]
                is_shared = self.one_group or (field == "layout" and pair[0] == pair[1])
                given[said[0]] = pair[0] if is_shared else tuple(pair)
            elif role or path in ("accept", "drop"):
                fields[path] = _added(fields, path, value)
            else:  # a leading "=" puts it in place of those given, and not beside them
                given[path.removeprefix("=")] = _added(given, path, value)
            given["fields"] = fields
        first = {key: given[key] for key in filter(given.__contains__, ("path", "right_path"))}
        return Request(first | given, self.one_group)

    def _as_option(self, field: str, value: Any) -> tuple[str, Any] | None:
        if field == "turned":
            return "orientation", "columns" if value else "rows"
        if field == "names":
            return ("id_column", value[0]) if len(value) == 1 else None
        if field == "capacity" and "capacities" in self.keywords:
            return None
        return (_KEYWORD_OF[field], value) if field in _KEYWORD_OF else None


def _added(given: Mapping[str, Any], path: str, value: Any) -> Any:
    """The value, after those that are there already if its field or keyword collects things."""
    if path in ("corrections", "fixed.changes"):
        return {**given.get(path, {}), **value}
    collects = path.rpartition(".")[2] in _COLLECTING or path.endswith("_columns")
    if not collects or path not in given:
        return value
    before = given[path]
    return [*before, *value] if isinstance(before, list | tuple) else [before, *value]


def _is_set(keyword: str, value: Any) -> bool:
    is_table = keyword in SIDE_FILES and OPTIONS[keyword].kind is not list
    if isinstance(value, tuple | list | dict) and not is_table:
        return any(each is not None for each in value)
    return value is not None


def _as_fields(role: str, value: Any) -> dict[str, Any]:
    """A keyword may hold a file, what stands in place of one, or the headers of columns."""
    takes = SIDE_FILES[role].takes
    if role in _ADDING:
        files = [each for each in value if _may_be_file(each)]
        if len(files) > 1:
            raise InputError(f"{spelt(role)} takes any names, but just one file. Join them.")
        names = [each for each in value if not _may_be_file(each)]
        return {f"{role}.changes": dict.fromkeys(names, 1)} | {
            f"{role}.file": file for file in files
        }
    if role == "open_to" and not hasattr(value, "items"):
        rights, lefts = ([_as_field("_column", pair[end]) for pair in value] for end in (0, 1))
        return {"open_to.choices": rights, "open_to.by": lefts}
    if takes == "FILE|COLUMN" and isinstance(value, str) and not _may_be_file(value):
        return {f"{role}.value": value}
    return {f"{role}.{'file' if _is_file(role, value) else 'given'}": value}


def _may_be_file(value: Any) -> bool:
    """A name or a header is none, even where a file happens to be called so."""
    if isinstance(value, str):
        return value.lower().endswith(_TABLE_ENDINGS)
    return isinstance(value, os.PathLike | bytes) or is_frame(value)


def _without_columns_of_rules(recipe: Recipe) -> Recipe:
    """A column of agreed places would pass for one more choice."""
    tables = (recipe.tables.get(role) for role in ("fixed", "barred", "open_to"))
    refs = [
        ref for it in tables if it and it.file is None for ref in (it.value, *(it.choices or ()))
    ]
    titles = [ref for ref in refs if isinstance(ref, str)]
    hosts = [role for role in (*SIDES, "capacities") if role in recipe.tables and titles]
    return recipe.with_fields({f"{role}.ignored": titles for role in hosts})


def _is_file(role: str, value: Any) -> bool:
    if isinstance(value, str):
        return (role, value) != ("right_order", "lottery")
    return not SIDE_FILES[role].plain or isinstance(value, os.PathLike | bytes) or is_frame(value)


def _normal(keyword: str, value: Any) -> Any:
    option = OPTIONS.get(keyword)
    if option and option.sided and isinstance(value, tuple | list):
        if len(value) != 2:
            way = "Give one value, or a (left, right) pair."
            raise InputError(f"{keyword} is {quote(value)}. {way}")
        return tuple(value)
    if keyword == "open_to" and hasattr(value, "items"):
        return value
    if keyword == "open_to":
        is_one = isinstance(value, tuple | list) and isinstance(value[0], str | int)
        pairs = [value] if is_one or not isinstance(value, tuple | list) else value
        if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise InputError(f"open_to is {quote(value)}. Give two headers: (right, left).")
        return list(map(tuple, pairs))
    if option and option.kind is list:
        if isinstance(value, str) or _may_be_file(value := rereadable(value)):
            return [value]
        return [each if _may_be_file(each) else str(each) for each in value]
    if option and option.kind is dict and not isinstance(value, Mapping):
        raise InputError(f"{keyword} is {quote(value)}. Give a mapping.")
    return rereadable(value)


def _as_field(keyword: str, value: Any) -> Any:
    if keyword == "orientation":
        if value not in ("rows", "columns"):
            raise InputError(f"{spelt(keyword, value)} is not known. Use rows or columns.")
        return value == "columns"
    is_number = isinstance(value, str) and value.strip().isdecimal() and len(value) < 10
    return int(value) if is_number and keyword.endswith("_column") else value
