"""The one place where files are opened and their text is decoded."""

import codecs
import os
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from allstable.errors import InputError
from allstable.io import limits
from allstable.io.log import Log
from allstable.text import plain, quote, suggestion

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_SAMPLE = 200_000
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")


@dataclass
class Source:
    label: str
    data: bytes
    encoding: str | None
    log: Log

    @classmethod
    def open(cls, path: Any, encoding: str | None, log: Log) -> "Source":
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"A {type(path).__name__} cannot be read. Give a path or a data frame."
            )
        file, label = Path(path), plain(os.fspath(path))
        try:
            limits.check(label, "its size in bytes", file.stat().st_size, limits.FILE_BYTES)
            with file.open("rb") as stream:
                data = stream.read() if file.is_file() else stream.read(limits.FILE_BYTES // 8 + 1)
            if not file.is_file():
                limits.check(label, "the length of this stream", len(data), limits.FILE_BYTES // 8)
        except FileNotFoundError:
            nearby = os.listdir(file.parent) if os.access(file.parent, os.R_OK) else []
            near = suggestion(file.name, nearby) or " Check the name and the folder."
            raise InputError(f"{label}: there is no such file.{near}") from None
        except OSError as error:
            raise InputError(f"{label}: {error.strerror}. Give a file that can be read.") from None
        return cls(label, data, encoding, log)

    @property
    def suffix(self) -> str:
        return Path(self.label).suffix.lower()

    @property
    def is_packed(self) -> bool:
        """Whether it is a zip archive, or the older Office container."""
        return self.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    @cached_property
    def text(self) -> str:
        marked = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        encoding = marked or self.encoding or self._guess()
        try:
            text = self.data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except (LookupError, TypeError):
            raise InputError(
                f"There is no encoding {quote(encoding)}. Try utf-8 or cp1252."
            ) from None
        except ValueError:
            raise InputError(
                f"{self.label} is not {encoding} text. Name its encoding with --encoding, or save"
                " it as UTF-8."
            ) from None
        if "\0" in text or len(_BINARY.findall(text[:_SAMPLE])) > len(text[:_SAMPLE]) // 20:
            raise self._binary()
        if not text or text.isspace():
            raise InputError(f"{self.label} is empty. Check that it was saved in full.")
        if not (marked or self.encoding or encoding.startswith("utf")):
            example = re.findall(r"\w*[^\x00-\x7f]\w*", text[:_SAMPLE])[:1] or [""]
            self.log.warnings.append(
                f"{self.label} is not UTF-8. It was read as {encoding}, which gives"
                f" {quote(example[0])}; if that is wrong, pass --encoding."
            )
        return text

    def _guess(self) -> str:
        start = self.data[:_SAMPLE]
        if start.count(0) > len(start) // 8:
            return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        try:
            self.data.decode()
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
        else:
            return "utf-8"
        foreign = sum(byte > 127 for byte in start)
        if b"\0" in start:
            raise self._binary()
        as_utf8 = start.decode(errors="replace")
        if len(re.findall("[\x80-\ufffc]", as_utf8)) >= max(1, 2 * as_utf8.count("\ufffd")):
            raise InputError(
                f"{self.label}, line {line}: a byte there is not UTF-8, though the rest of the"
                " file is. Retype that line, or name the encoding with --encoding."
            )
        # Statistical detectors go astray on a few accents among plain letters.
        if 2 * sum(map(len, re.findall(rb"[\x80-\xff]{3,}", start))) <= foreign:
            return min(_LATIN, key=lambda name: _oddity(start.decode(name, "replace")))
        from charset_normalizer import from_bytes

        if (best := from_bytes(self.data).best()) is None:
            raise self._binary()
        return best.encoding

    def _binary(self) -> InputError:
        return InputError(
            f"{self.label} is binary, or text in an unknown encoding. Give CSV, a workbook, JSON,"
            " YAML or .npz, or name the encoding with --encoding."
        )


def _oddity(text: str) -> int:
    """How many characters are out of place in a name."""
    odd = 0
    for before, letter, after in re.findall(r"(?s)(?=(.)([^\x00-\x7f])(.))", f" {text} "):
        if unicodedata.category(letter) == "Lu":
            odd += before.islower()
        elif letter == "’":
            odd += not (before.isalpha() and after.isalpha())
        elif unicodedata.category(letter) != "Ll":
            odd += 1 + (before.isalpha() or after.isalpha()) if letter not in "\xa0–“”€" else 0
    return odd
