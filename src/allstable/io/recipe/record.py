"""The record of an allocation: a zip of its inputs, its recipe and the pairs themselves.

Format 1 has `recipe.toml` and the files that it names. Format 2 adds `allocation.csv`, and
`allocation.json` with how it was chosen, so that nothing need be found again.
"""

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath, PureWindowsPath
from typing import Any, NamedTuple

from allstable.io.files import encoded, read_file
from allstable.io.problems import Place, refusal
from allstable.io.recipe.fields import Recipe, recipe_in, recipe_text
from allstable.io.sources.source import Upload
from allstable.io.sources.workbook import damaged
from allstable.io.sources.xlsx import unpacked
from allstable.support.text import json_text, plain, quote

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
    for name in members:
        if (path := PureWindowsPath(name)).anchor or ".." in path.parts:  # it knows both slashes
            cause = f"its {quote(name)} lies outside it, which is so in no record that we write."
            raise refusal("damaged", label, f"{cause} Use another copy.")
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
