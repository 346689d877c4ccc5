"""One legacy code page for all the files that are not Unicode."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from allstable.io.options import spelt
from allstable.io.problems import Fix, refusal
from allstable.io.sources import text
from allstable.io.sources.source import Source

_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850", "cp1254", "cp1257")
# With the commonest letters of their scripts.
_OTHER = {
    "cp1251": "оеаинтсрвлмя",
    "koi8_r": "оеаинтсрвлмя",
    "cp866": "оеаинтсрвлмя",
    "cp1253": "αοειτνηςρκάίμ",
    "iso8859_7": "αοειτνηςρκάίμ",
    "cp1255": "יוהלארמתבש",
    "cp1256": "اليمونرتبدح",
}
_ASIAN = ("gb18030", "cp932", "big5", "cp949")
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúñüªº", "áâãàçéêíóôõúªº", "àèéìòù", "åäöéü", "æøåé",
    "àçèéíïòóú", "éèëïöü", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű",
    "čćđšž", "ăâîşţ", "çğıi̇öşüâ", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž",
)  # fmt: skip
_ICELANDIC = "áðéíóúýþæö"  # rare, and just what Turkish looks like in cp1252
_SURE_BYTES = 400


def legacy_encoding(sources: Sequence[Source]) -> str:
    """Raises a question if several read as well, and differently."""
    for source in sources:
        _refuse_unless_legacy(source)
    lines = (line for source in sources for line in source.data.splitlines() if not line.isascii())
    data = b"\n".join(islice(lines, 2000))
    foreign = sum(byte > 127 for byte in data)
    # Statistical detectors go astray on a few accents among plain letters.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", data)))
    likely = _latin(data) if 2 * in_runs <= foreign else _other(data, foreign)
    if not likely:
        raise text.binary(sources[0].label)
    if len(likely) > 1:
        shown = {name: example(data.decode(name)) for name in likely[:6]}
        fixes = [Fix(f"It is {name}, as in {shown[name]}.", {"encoding": name}) for name in shown]
        cause = "it is not UTF-8, and there is too little to tell its encoding by."
        raise refusal("encoding", sources[0].label, cause, *fixes)
    return likely[0]


def example(decoded: str) -> str:
    """A word that shows the encoding."""
    found = re.search(r"\w{0,30}[^\x00-\x7f](?:\w|[^\x00-\x7f]){0,30}", decoded[: text.SAMPLE])
    return f'"{found[0] if found else ""}"'


def _readings(data: bytes, names: Sequence[str]) -> dict[str, str]:
    """The first encoding that gives each distinct text."""
    found: dict[str, str] = {}
    for name in names:
        with suppress(ValueError):
            found.setdefault(data.decode(name), name)
    return {name: decoded for decoded, name in found.items()}


def _latin(data: bytes) -> list[str]:
    readings = _readings(data, _LATIN)
    odd = {name: _oddity(decoded) + _misspelt(decoded) for name, decoded in readings.items()}
    best = [name for name in odd if odd[name] == min(odd.values())]
    if "cp1252" in best and not re.search("[ðýþÐÝÞ]", readings["cp1252"]):
        return ["cp1252"]
    # Names from many countries fit no one alphabet, and should not tip the scale alone.
    is_close = "cp1252" in odd and odd["cp1252"] - odd[best[0]] < 1.5
    also = ["cp1252"] if is_close and not _oddity(readings["cp1252"]) else []
    return list(dict.fromkeys(best + also))


def _other(data: bytes, foreign: int) -> list[str]:
    from charset_normalizer import from_bytes

    detected = [match.encoding for match in from_bytes(data)]
    readings = _readings(data, [*_OTHER, *_ASIAN, *detected[:1]])

    def naturalness(name: str) -> float:
        letters = [letter for letter in readings[name].lower() if not letter.isascii()]
        common = sum(letter in _OTHER.get(name, "") for letter in letters) / max(1, len(letters))
        return (common if name in _OTHER else 0.4) - _oddity(readings[name]) / max(1, len(letters))

    likely = sorted(readings, key=naturalness, reverse=True)
    agreed = detected[:1] == likely[:1]
    if not (detected and (agreed or foreign > _SURE_BYTES)):
        return likely
    # The two Greek pages differ in one letter, Ά, which is too little for statistics.
    greek = [name for name in ("cp1253", "iso8859_7") if name in likely]
    return [min(greek, key=likely.index)] if detected[0] in greek else detected[:1]


def _refuse_unless_legacy(source: Source) -> None:
    start = source.data[: text.SAMPLE]
    if b"\0" in start:
        raise text.binary(source.label)
    as_utf8 = start.decode(errors="replace")
    if len(re.findall("[\x80-\ufffc]", as_utf8)) >= max(1, 2 * as_utf8.count("\ufffd")):
        whole = source.data.decode(errors="replace")
        line = whole.count("\n", 0, whole.index("\ufffd")) + 1
        cause = "a byte there is not UTF-8, though the rest of the file is."
        way = f"Retype that line, or name the encoding with {spelt('encoding')}."
        raise refusal("encoding", source.label.at(f"line {line}", line), f"{cause} {way}")


def _oddity(decoded: str) -> int:
    """How many characters are out of place in a name."""
    odd = 0
    for before, letter, after in re.findall(r"(?s)(?=(.)([^\x00-\x7f])(.))", f" {decoded} "):
        if unicodedata.category(letter) == "Lu":
            odd += before.islower()
        elif letter == "’":
            odd += not (before.isalpha() and after.isalpha())
        elif unicodedata.category(letter) not in ("Ll", "Lo"):
            odd += 1 + (before.isalpha() or after.isalpha()) if letter not in "\xa0–“”€" else 0
    return odd


def _misspelt(decoded: str) -> int:
    """How many words no one language could spell."""
    words = {word for word in re.findall(r"[^\W\d_]+", decoded.lower()) if not word.isascii()}
    return sum(
        bool(re.search("[ìòù].|ý[aeiou]", word))
        or not any(
            all(letter.isascii() or letter in alphabet for letter in word)
            for alphabet in (*_ALPHABETS, _ICELANDIC)
        )
        for word in words
    )
