"""Giving one row or column another role: the keywords of `read` that say so."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any, NamedTuple

from allstable.errors import InputError
from allstable.io.detect.side_files import ARRANGEMENT
from allstable.io.options import SIDES
from allstable.io.parse.layouts.grid import Grid
from allstable.io.recipe.fields import ColumnRef, Recipe, TableRecipe
from allstable.support.text import quote

# The field of the table's recipe that holds each role of a column.
_FIELDS = {
    "ignored": "ignored", "name": "names", "name-too": "names", "choice": "choices",
    "value": "value", "capacity": "capacity", "time": "time", "identity": "identity",
}  # fmt: skip
# A column that states a rule is a table of its own.
_RULES = {
    "minimum": "minimums.value", "supervisor": "projects.value", "load": "projects.capacity",
    "must-run": "must_run.value", "fixed": "fixed.value", "barred": "barred.value",
    "withdrawn": "withdrawn.value", "cancelled": "cancelled.value", "open-to": "open_to.choices",
    "merit": "right_order.value", "priority": "left_priority.value",
}  # fmt: skip
_OF_ROWS = ("header", "agent", "skipped")


class Roles(NamedTuple):
    """What a table's lines are now, counted from 1 once it is turned."""

    columns: dict[str, list[int]]  # by the field that holds them
    skipped: dict[int, str]  # rows, with the name in each
    refs: dict[int, ColumnRef]  # what a recipe calls each column

    @classmethod
    def of(cls, grid: Grid, row_roles: dict[int, str]) -> "Roles":
        table, columns = grid.table, {field: list[int]() for field in _FIELDS.values()}
        for column, role in grid.roles.items():
            if column != table.counter:
                columns[_FIELDS[role]].append(column + 1)
        columns["choices"] = [column + 1 for column in grid.choices]
        columns["names"] = [column + 1 for column in table.joined] or columns["names"]
        skipped = {}
        for line in (line for line, role in row_roles.items() if role in ("total", "skipped")):
            row, column = (grid.names, line) if table.turned else (line, grid.names)
            skipped[line + 1] = table.source.in_row(row).get(column, "")
        return cls(columns, skipped, {at + 1: grid[at].ref for at in range(table.width)})

    @classmethod
    def by_hand(cls, recipe: TableRecipe) -> "Roles":
        """Of a table that could not be read, only the numbers in its recipe are known."""
        columns = {field: _numbers(getattr(recipe, field)) for field in _FIELDS.values()}
        return cls(columns, dict.fromkeys(_numbers(recipe.skip), ""), {})


def _numbers(held: Any) -> list[int]:
    return [each for each in (held if isinstance(held, tuple) else [held]) if isinstance(each, int)]


def reassigned(
    keywords: Mapping[str, Any],
    recipe: Recipe,
    now: Roles,
    table: str,
    line: int,
    role: str,
    by: str | None,
) -> dict[str, Any]:
    """`recipe` is what the keywords gave. A recipe among them is followed, and so is edited."""
    own, follows = recipe.tables[table], isinstance(keywords.get("path"), Recipe)
    if role in _OF_ROWS:
        changes = _of_row(own, now, line, role)
        changes |= _as_fields(now.columns) if follows else {}  # a header may no longer name them
    elif role in _FIELDS or role in _RULES:
        changes = _of_column(own, now, line, role if role in _FIELDS else "ignored")
        keywords = _without_rules(keywords, recipe, own, (line, now.refs.get(line, line)))
    else:
        known = ", ".join([*_OF_ROWS, *_FIELDS, *_RULES])
        raise InputError(f"There is no role {quote(role)}. Use one of: {known}.")
    if table not in SIDES and own.layout:  # nothing of it is guessed once it has a layout
        changes = {key: it for key in (*ARRANGEMENT, "skip") if (it := getattr(own, key))} | changes
    if role in _RULES:
        keywords = _with_rule(keywords, recipe, own, now.refs.get(line, line), role, by)
    paths, saved = {f"{table}.{field}": it for field, it in changes.items()}, keywords.get("path")
    fields = {path: it for path, it in keywords.get("fields", {}).items() if path not in paths}
    if not isinstance(saved, Recipe):
        return {**keywords, "fields": fields | paths}
    edited = replace(saved, tables={**saved.tables, table: own._but(**changes)})
    return {**keywords, "path": edited, "fields": fields}


def _without_table(keywords: Mapping[str, Any], role: str) -> dict[str, Any]:
    """Changes by hand stay."""
    fields = {
        path: value
        for path, value in keywords.get("fields", {}).items()
        if not path.startswith(f"{role}.") or path.endswith(".changes")
    }
    found = {key: value for key, value in keywords.items() if key != role} | {"fields": fields}
    if isinstance(saved := found.get("path"), Recipe) and role in saved.tables:
        tables = {key: table for key, table in saved.tables.items() if key != role}
        changes = saved.tables[role].changes
        kept = {role: TableRecipe(changes=changes)} if changes else {}
        found["path"] = replace(saved, tables=tables | kept)
    return found


def _without_rules(
    keywords: Mapping[str, Any], recipe: Recipe, host: TableRecipe, refs: tuple[ColumnRef, ...]
) -> Mapping[str, Any]:
    """Without whatever rule a column of the host states now."""
    for role in dict.fromkeys(path.partition(".")[0] for path in _RULES.values()):
        if not ((table := recipe.tables.get(role)) and table._is_beside(host)):
            continue
        names = (
            table.names if role in ("fixed", "barred") and table.value in (host.names or ()) else ()
        )
        held = (
            table.value,
            table.capacity,
            *(table.only or ())[:1],
            *(table.choices or ()),
            *(names or ()),
        )
        if not any(ref in held for ref in refs):
            continue
        keywords = _without_table(keywords, role)
        others = zip(table.choices or (), table.by or (), strict=False)
        if role == "open_to" and (kept := [pair for pair in others if pair[0] not in refs]):
            keywords |= {"fields": keywords["fields"] | _open_to(host, kept)}
    return keywords


def _open_to(host: TableRecipe, pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    fields = dict(zip(("choices", "by"), map(list, zip(*pairs, strict=True)), strict=True))
    return {
        f"open_to.{key}": it
        for key, it in {"file": host.file, "sheet": host.sheet, **fields}.items()
    }


def _with_rule(
    keywords: Mapping[str, Any],
    recipe: Recipe,
    host: TableRecipe,
    ref: ColumnRef,
    role: str,
    by: str | None,
) -> dict[str, Any]:
    table, field = _RULES[role].split(".")
    fields: dict[str, Any] = {field: ref}
    if role in ("minimum", "supervisor", "load", "must-run"):  # these find their own table
        return {**keywords, "fields": keywords.get("fields", {}) | {_RULES[role]: ref}}
    old, found = recipe.tables.get(table), _without_table(keywords, table)
    if role == "open-to":
        if by is None:
            raise InputError("Say by which of the left side's columns a place is open to them.")
        is_beside = old and old._is_beside(host)
        pairs = zip(old.choices or (), old.by or (), strict=False) if old and is_beside else ()
        kept = [pair for pair in pairs if pair[0] != ref]
        return found | {"fields": found["fields"] | _open_to(host, [*kept, (ref, by)])}
    if role in ("merit", "priority"):
        found, fields["values"] = found | {table: host.file}, by or "scores"
    elif by is None:
        fields["file"] = host.file
    else:  # each further text adds to those of its column
        is_same = old and old._is_beside(host) and (old.only or ())[:1] == (ref,)
        texts = (old.only or ()) if old and is_same else (ref,)
        fields = {"file": host.file, "only": [*texts, *({by} - {*texts[1:]})]}
    fields = {f"{table}.{key}": it for key, it in {**fields, "sheet": host.sheet}.items()}
    return found | {"fields": found["fields"] | fields}


def _of_column(own: TableRecipe, now: Roles, line: int, role: str) -> dict[str, Any]:
    columns = {field: [c for c in held if c != line] for field, held in now.columns.items()}
    held = columns[_FIELDS[role]]
    if role in ("name", "value", "capacity"):  # there is one of each
        columns["ignored"] += held
        held.clear()
    held.insert(len(list(takewhile(lambda column: column < line, held))), line)
    changes = _as_fields(columns)
    if own.layout is None:  # the rest is still to be guessed
        return changes | {key: None for key in changes if not changes[key] and key != "ignored"}
    layout = own.layout if columns["choices"] or own.layout == "pairs" else "names"
    layout = "columns" if layout == "names" and columns["choices"] else layout
    kept = {"turned": bool(own.turned), "header_row": own.header_row}
    return kept | changes | {"layout": layout} | ({"count_from": None} if columns["names"] else {})


def _as_fields(columns: dict[str, list[int]]) -> dict[str, Any]:
    fields: dict[str, Any] = {field: tuple(held) for field, held in columns.items()}
    fields |= {field: next(iter(columns[field]), None) for field in ("value", "capacity")}
    if len(summed := columns["capacity"]) > 1:
        fields["capacity"] = f"{min(summed)}..{max(summed)}"
    return fields | {"names": fields["names"] or None}


def _of_row(own: TableRecipe, now: Roles, line: int, role: str) -> dict[str, Any]:
    skip = [row for row in now.skipped if row != line]
    changes: dict[str, Any] = {}
    if role == "header":
        changes |= {"header_row": line, "upper_header_row": None, "first_row": None}
    elif line == own.header_row or (role == "agent" and line < (own.header_row or 0)):
        changes |= {"header_row": 0, "upper_header_row": None, "first_row": line}
    elif role == "agent" and line < (own.first_row or 0):
        changes["first_row"] = line
    if role == "agent" and now.skipped.get(line):  # or it would be taken for a total again
        changes["add"] = (*own.add, now.skipped[line])
    return changes | {"skip": (*skip, line) if role == "skipped" else tuple(skip)}
