"""Which file, or which sheet, plays which part: the keywords of `read` that say so."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from allstable import FILE_PARTS, Recipe

GROUP = {"fields": {"one_group": True}}
ONE_GROUP = "one_group"
_USUAL = ("path", "right_path", "roster", "fixed", "barred", "withdrawn", "left_details")
PARTS = {part: FILE_PARTS[part] for part in (*_USUAL, *FILE_PARTS)}
PARTS[ONE_GROUP] = "One group, whose members list each other"
_SIDES = {"path": "left", "right_path": "right"}
# These keywords take names too, so a file must be a path.
_OF_NAMES = ("withdrawn", "cancelled", "fixed", "barred")

Keywords = dict[str, Any]


def parts_in(keywords: Mapping[str, Any]) -> dict[str, str]:
    """The name of each part's file."""
    given = {part: keywords.get(part) for part in FILE_PARTS}
    given = {part: each[0] if isinstance(each, list) else each for part, each in given.items()}
    found = {part: str(it) for part, it in given.items() if isinstance(it, str | Path)}
    is_group = keywords.get("fields", {}).get(ONE_GROUP) and "path" in found
    return {ONE_GROUP: found["path"]} if is_group else found


def parts_of_files(keywords: Mapping[str, Any]) -> dict[str, str]:
    """Each file's first. Its further parts are those of some column or sheet."""
    firsts = {file: part for part, file in reversed(parts_in(keywords).items())}
    return {part: file for file, part in firsts.items()}


def files_in(keywords: Mapping[str, Any]) -> list[str]:
    """All that are read."""
    saved = keywords.get("path")
    tables = saved.tables.values() if isinstance(saved, Recipe) else ()
    return [*parts_in(keywords).values(), *(it.file for it in tables if isinstance(it.file, str))]


def offered(keywords: Mapping[str, Any]) -> dict[str, str]:
    """A recipe has its two sides already, and keeps the rules that it has."""
    if not isinstance(saved := keywords.get("path"), Recipe):
        return PARTS
    taken = {*_SIDES, ONE_GROUP, *(role for role, it in saved.tables.items() if it.file)}
    return {} if saved.one_group else {key: it for key, it in PARTS.items() if key not in taken}


def with_file(keywords: Keywords, name: str, part: str, uploaded: list[str]) -> Keywords:
    """The file that had this part takes the other's. Answers were for the old parts."""
    if part == ONE_GROUP:
        return {"path": name} | GROUP
    given = parts_of_files(keywords).items()
    parts = {"path" if key == ONE_GROUP else key: it for key, it in given if it in uploaded}
    other, own = parts.get(part), [key for key, file in parts.items() if file == name]
    parts = {key: file for key, file in parts.items() if key not in own} | {part: name}
    parts |= dict.fromkeys(own, other) if other and other != name else {}
    return {key: as_given(key, file) for key, file in parts.items()}


def with_sheet(keywords: Keywords, file: str, sheet: str, part: str | None) -> Keywords:
    """With no part, it loses the one that it was given."""
    fields = keywords.get("fields", {})
    old = [
        key
        for key, name in parts_in(keywords).items()
        if (name, fields.get(f"{key}.sheet")) == (file, sheet)
    ]
    roles = {_SIDES.get(key, key) for key in (*old, part or "")}
    fields = {
        path: value
        for path, value in fields.items()
        if path.partition(".")[0] not in roles and not (path.endswith(".sheet") and value == sheet)
    }
    kept = {key: value for key, value in keywords.items() if key not in old}
    if part in _SIDES and (other := keywords.get(part)) not in (None, file):
        # The two files change sides.
        kept |= {key: other for key in _SIDES if key != part and keywords.get(key) == file}
    if part is None:
        return kept | {"fields": fields}
    fields[f"{_SIDES.get(part, part)}.sheet"] = sheet
    return kept | {part: as_given(part, file), "fields": fields}


def as_given(part: str, file: str) -> str | Path:
    return Path(file) if part in _OF_NAMES else file
