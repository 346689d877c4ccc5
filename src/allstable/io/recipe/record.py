"""The record of an allocation: a zip of its inputs, its recipe and the pairs themselves.

Format 1 has `recipe.toml` and the files that it names. Format 2 adds `allocation.csv`, and
`allocation.json` with how it was chosen, so that nothing need be found again.
"""

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

from allstable.io.files import encoded, read_file
from allstable.io.problems import Place, refusal
from allstable.io.recipe.fields import Recipe, recipe_in, recipe_text
from allstable.io.sources.source import Sources, Upload
from allstable.io.sources.workbook import damaged
from allstable.io.sources.xlsx import unpacked
from allstable.support.text import json_text, plain, quote, some

FORMAT = 2
RECIPE, PAIRS, FACTS = "recipe.toml", "allocation.csv", "allocation.json"


class Record(NamedTuple):
    label: Place
    recipe: Recipe  # its files are in memory
    pairs: Upload | None  # in format 1 they must be found again
    facts: Mapping[str, Any]


def opened_record(file: Any) -> Record | None:
    """`None` if this is some other kind of file."""
    if isinstance(file, str | os.PathLike) and os.fspath(file).lower().endswith(".zip"):
        label, data = Place(plain(os.fspath(file))), read_file(file)
    elif isinstance(file, bytes) and file.startswith(b"PK") and RECIPE.encode() in file[-(2**16) :]:
        label, data = Place(getattr(file, "name", "the record")), file
    else:
        return None
    with damaged(label):
        members = unpacked(label, data)
    if RECIPE not in members:
        cause = f"it holds no {RECIPE}, so it is no record. Unpack it, and give the files in it."
        raise refusal("format", label, cause)
    files = {name: Upload.named(data, f"{label}/{plain(name)}") for name, data in members.items()}

    def member(name: str) -> Upload:
        if name not in files:
            raise _altered(label, name)
        return files[name]

    recipe = recipe_in(members[RECIPE], files[RECIPE].name, member)
    is_input = any(table.file is files.get(FACTS, ()) for table in recipe.tables.values())
    if FACTS not in members or is_input:
        return Record(label, recipe, None, {})
    facts = _facts(label, members[FACTS])
    for name, digest in facts["digests"].items():
        if _digest(member(name)) != digest:
            raise _altered(label, name)
    return Record(label, recipe, member(PAIRS), facts)


def newer_files(record: Record, replaced: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """The fields by which each table of one of its files, given by name, is read from a newer."""
    tables, fields = record.recipe.tables, dict[str, Any]()
    names = {role: PurePath(table.file.name).name for role, table in tables.items() if table.file}
    for old, new in replaced:
        if not (roles := [role for role, name in names.items() if name == PurePath(old).name]):
            own = some(list(dict.fromkeys(names.values())), 12)
            cause = f"it holds no file {quote(old)}. Its files are {own}."
            raise refusal("no-file", record.label, cause)
        fields |= {f"{role}.file": new for role in roles}
        # A workbook's only sheet may be called anything.
        if tables[roles[0]].sheet and len(Sources().open(new, roles[0]).tables()) == 1:
            fields |= {f"{role}.sheet": None for role in roles}
    return fields


def _facts(label: Place, data: bytes) -> dict[str, Any]:
    try:
        facts = json.loads(data)
        version, _ = facts["format"], facts["digests"].items()
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise _altered(label, FACTS) from None
    if version != FORMAT:
        cause = f"it is in format {quote(version)}, and this release reads up to format {FORMAT}."
        raise refusal("format", label, f"{cause} Upgrade allstable.")
    return dict(facts)


def _altered(label: Place, name: str) -> Exception:
    cause = f"its {quote(name)} is missing, or was changed after the record was written."
    way = f"Use the record as it was; or unpack it, and give its {RECIPE} for a new allocation."
    return refusal("damaged", label, f"{cause} {way}")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def record_bytes(recipe: Recipe, pairs: str, facts: Mapping[str, Any]) -> bytes:
    """The recipe's files are `Upload`s. The same allocation always gives the same bytes."""
    members, names = dict[str, bytes](), dict[int, str]()
    for file in (table.file for table in recipe.tables.values() if table.file is not None):
        if id(file) not in names:
            name = PurePath(file.name.replace("\\", "/")).name
            while name.casefold() in map(str.casefold, (RECIPE, PAIRS, FACTS, *members)):
                name = f"input-{name}"
            names[id(file)], members[name] = name, file
    tables = recipe.tables.items()
    digests = {role: _digest(table.file) for role, table in tables if table.file is not None}
    text = recipe_text(replace(recipe, digests=digests), lambda _, file: names[id(file)])
    members |= {RECIPE: encoded(text), PAIRS: encoded(pairs)}
    digests = {name: _digest(data) for name, data in members.items()}
    members[FACTS] = encoded(json_text({"format": FORMAT, **facts, "digests": digests}) + "\n")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
