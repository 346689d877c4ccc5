"""From bytes to text."""

import codecs
import re

from allstable.errors import InputError
from allstable.io.options import spelt
from allstable.io.problems import Place, Refusal, refusal
from allstable.support.text import quote

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE = 200_000
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def unicode_encoding(data: bytes) -> str | None:
    """The form of Unicode that the bytes show, if any."""
    if marked := marked_encoding(data):
        return marked
    start = data[:SAMPLE]
    if start.count(0) > len(start) // 8:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def decoded(label: Place, data: bytes, encoding: str | None) -> str:
    encoding = marked_encoding(data) or encoding or unicode_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except (LookupError, TypeError):
        raise InputError(f"There is no encoding {quote(encoding)}. Try utf-8 or cp1252.") from None
    except ValueError:
        way = f"Name its encoding with {spelt('encoding')}, or save it as UTF-8."
        raise refusal("encoding", label, f"it is not {encoding} text. {way}") from None
    if "\0" in text or len(_BINARY.findall(text[:SAMPLE])) > len(text[:SAMPLE]) // 20:
        raise binary(label)
    if not text or text.isspace():
        raise empty(label)
    return text


def binary(label: Place) -> Refusal:
    way = f"Give CSV, a workbook, JSON, YAML or .npz, or name the encoding with {spelt('encoding')}"
    return refusal("binary", label, f"it is binary, or text in an unknown encoding. {way}.")


def empty(label: Place) -> Refusal:
    return refusal("empty", label, "it is empty. Check that it was saved in full.")
