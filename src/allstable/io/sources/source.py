"""Whatever was given as a file, as its bytes, its text, its document or its tables."""

import hashlib
import os
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

import numpy as np

from allstable.errors import InputError
from allstable.given.scores import is_frame
from allstable.io.files import read_file, read_stream
from allstable.io.problems import Place, refusal
from allstable.io.sources import delimited, documents, preflib, text, workbook
from allstable.io.sources.table import Table
from allstable.io.values.names import fold
from allstable.support.text import plain, quote, some

if TYPE_CHECKING:
    import pandas

Readable: TypeAlias = "str | os.PathLike[str] | bytes | BinaryIO | pandas.DataFrame"

_NO_TABLES = {
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|\0\0\0.ftyp",
    "a PDF": rb"%PDF-",
    "a document": rb"\{\\rtf|PK\x03\x04.*?(word/document\.xml|ppt/pres|opendocument\.text)",
}


def rereadable(file: Any) -> Any:
    """An open file as its bytes, and anything else as it is."""
    is_open = not is_frame(file) and callable(getattr(file, "read", None))
    return Upload.of(file, "an open file") if is_open else file


class Upload(bytes):
    """The content of an open file, which can then be read more than once."""

    name: str

    @classmethod
    def of(cls, stream: Any, unnamed: str) -> "Upload":
        name = getattr(stream, "name", None)
        name = plain(name) if isinstance(name, str) and name else unnamed
        return cls.named(read_stream(stream, Place(name)), name)

    @classmethod
    def named(cls, data: bytes, name: str) -> "Upload":
        upload = cls(data)
        upload.name = name
        return upload


@dataclass(eq=False, repr=False)
class Source:
    label: Place
    data: bytes
    encoding: str | None = None
    frame: Any = None
    zeros: bool = False
    _split: dict[str, Table] = field(default_factory=dict, init=False)

    @property
    def suffix(self) -> str:
        return Path(self.label.file).suffix.lower()

    @property
    def is_text(self) -> bool:
        """Whether it is neither a data frame, a zip archive nor the older Office container."""
        packed = self.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
        return self.frame is None and not packed

    @property
    def is_legacy(self) -> bool:
        """Whether it is text, but in no form of Unicode."""
        return self.is_text and not text.unicode_encoding(self.data)

    @property
    def is_document(self) -> bool:
        if not self.is_text or self.suffix in (".csv", ".tsv"):
            return False
        opening = r'\s*(\[\s*)?\{\s*"|\s*\[\s*\[|(---\s+)?(left|format):\s'
        return self.suffix in (".json", ".yaml", ".yml") or bool(re.match(opening, self.text))

    @property
    def is_plain_text(self) -> bool:
        return self.is_text and not self.is_document

    @cached_property
    def digest(self) -> str | None:
        return None if self.frame is not None else hashlib.sha256(self.data).hexdigest()

    @cached_property
    def text(self) -> str:
        return text.decoded(self.label, self.data, self.encoding)

    @cached_property
    def document(self) -> Any:
        is_json = self.suffix not in (".yaml", ".yml") and self.text.lstrip()[0] in "{["
        return documents.load(self.label, self.text, is_json or self.suffix == ".json")

    @property
    def padded(self) -> str:
        """A number that the sheets, once they are read, show with leading zeros."""
        return next((each.padded for each in vars(self).get("_sheets") or () if each.padded), "")

    def tables(self, sheet: str | int | None = None, separator: str | None = None) -> list[Table]:
        """Its sheets, or the ways in which its text might be split: those that were asked for."""
        if (tables := self._sheets) is None:
            tables = delimited.tables(self.label, self.text, separator, self._split)
        if not (tables := [table for table in tables if len(table.rows)]):
            raise text.empty(self.label)
        return tables if sheet is None or not tables[0].sheet else [self._sheet(tables, sheet)]

    def _sheet(self, tables: list[Table], sheet: str | int) -> Table:
        named = [table for table in tables if fold(table.sheet or "") == fold(str(sheet))]
        numbered = [table for number, table in enumerate(tables, 1) if str(number) == str(sheet)]
        if not named and len(parts := str(sheet).split(" + ")) > 1:
            return self._stack([self._sheet(tables, part) for part in parts])
        if not (named or numbered):
            sheets = some([table.sheet for table in tables], 20)
            raise refusal("no-sheet", self.label, f"it has no sheet {quote(sheet)}, but {sheets}.")
        return (named or numbered)[0]

    def _stack(self, parts: list[Table]) -> Table:
        name = " + ".join(str(part.sheet) for part in parts)
        if name not in self._split:
            rows = (
                [row.get(column, "") for column in range(part.width)]
                for part in parts
                for row in map(part.in_row, range(part.rows[-1] + 1))
            )
            table = self._split[name] = Table(self.label._replace(sheet=name), rows)
            table.parts, table.notes = parts, [note for part in parts for note in part.notes]
            table.strays = [place for part in parts for place in part.strays]
            table.hidden = np.concatenate([part.hidden for part in parts])
        return self._split[name]

    @cached_property
    def _sheets(self) -> list[Table] | None:
        if self.frame is not None:
            return [workbook.frame_table(self.label, self.frame)]
        if not self.is_text:
            return workbook.tables(self.label, self.data, self.zeros)
        if self.is_document:
            return documents.tables(self.label, self.document)
        if preflib.is_preflib(self.suffix, self.text):
            return [preflib.table(self.label, self.text)]
        return None


class Sources:
    """Opens each file once, however many readings are tried: it may be a pipe."""

    def __init__(self) -> None:
        self._plain: dict[object, Source] = {}
        self._versions: dict[tuple[Source, str | None, bool], Source] = {}

    def open(
        self, file: Any, role: str, encoding: str | None = None, zeros: bool | None = None
    ) -> Source:
        is_path = isinstance(file, str | os.PathLike)
        key = os.path.realpath(os.fspath(file).replace("\0", "")) if is_path else id(file)
        source = self._plain.get(key) or self._plain.setdefault(key, _loaded(file, role))
        encoding = encoding if source.is_text else None
        zeros = bool(zeros and source.data and not source.is_text)
        if encoding is None and not zeros:
            return source
        version = replace(source, encoding=encoding, zeros=zeros)
        return self._versions.setdefault((source, encoding, zeros), version)

    @property
    def padded(self) -> list[Source]:
        return [each for each in self._plain.values() if each.padded]

    @property
    def size(self) -> int:
        """Roughly the bytes of text that one reading goes through."""
        return sum(
            len(each.data) * (1 if each.is_text else 4) + 8 * getattr(each.frame, "size", 0)
            for each in self._plain.values()
        )


def _loaded(file: Any, role: str) -> Source:
    if isinstance(file, str | os.PathLike):
        return _unless_no_table(Place(plain(os.fspath(file))), read_file(file))
    if isinstance(file, bytes | bytearray):
        return _unless_no_table(Place(getattr(file, "name", f"the {role} file")), bytes(file))
    if is_frame(file):
        return Source(Place(f"the {role} data frame"), b"", frame=file)
    way = "Give a path, bytes, an open binary file or a data frame."
    raise InputError(f"A {type(file).__name__} cannot be read. {way}")


def _unless_no_table(label: Place, data: bytes) -> Source:
    for kind, opening in _NO_TABLES.items():
        if re.match(opening, data[:4096], re.DOTALL):
            way = "Give the spreadsheet that it was made from, or copy its cells into one."
            raise refusal("binary", label, f"it is {kind}, and no table. {way}")
    return Source(label, data)
