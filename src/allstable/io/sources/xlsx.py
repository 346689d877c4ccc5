"""What the workbook reader hides or cannot afford, from the XML of an xlsx file."""

import html
import io
import re
import zipfile

import numpy as np

from allstable.io import limits
from allstable.io.problems import Place
from allstable.io.sources import ods
from allstable.io.sources.findings import Findings, digits_in

_CELL = re.compile(rb"<(?:\w+:)?c\s([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_FILLED = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]{1,7})([0-9]{1,10})[^>]*(?<!/)>(?!</)")
_ADDRESS = re.compile(rb"\br=[\"']([A-Z]{1,7})([0-9]{1,10})")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^>/]*>([^<]*)")
_ATTRIBUTE = re.compile(r"(\w+)=([\"'])(.*?)\2")
_ERROR, _TEXT = re.compile(rb"\bt=[\"']e[\"']"), re.compile(rb"\bt=[\"'](s|str|inlineStr)[\"']")
_STYLE = re.compile(rb"\bs=[\"']([0-9]{1,9})")
_HIDDEN_ROW = re.compile(
    rb"<(?:\w+:)?row\s(?=[^>]*hidden=[\"'](?:1|true))[^>]*?\br=[\"']([0-9]{1,9})"
)
_FAR_ROWS, _FAR_COLUMNS, _MOST_STRAYS = 1000, 200, 5


def unpacked(label: Place, data: bytes) -> dict[str, bytes]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    # Real files pack to a tenth or so, and tables of zeros to a few hundredths.
    limit = min(limits.FILE_BYTES, max(limits.FILE_BYTES // 16, 200 * len(data)))
    limits.check(label, "its unpacked size in bytes", size, limit)
    # Reading also fails if a member unpacks to more than it claims.
    return {name: archive.read(name) for name in archive.namelist()}


def inspected(label: Place, data: bytes) -> tuple[bytes, dict[str, Findings]]:
    """The reader lays each sheet out in full, so measure them first, and cut out far cells."""
    members = unpacked(label, data)
    if "content.xml" in members:
        return data, ods.inspected(label, members["content.xml"])
    book = members.get("xl/workbook.xml", b"")
    # Libraries that cannot calculate store 0, and ask the next program to.
    stale = bool(re.search(rb"fullCalcOnLoad=[\"'](1|true)", book))
    targets = {
        tag.get("Id"): tag.get("Target", "").rpartition("/")[2]
        for tag in _tags(b"Relationship", members.get("xl/_rels/workbook.xml.rels", b""))
    }
    titles = {targets.get(tag.get("id")): tag.get("name", "") for tag in _tags(b"sheet", book)}
    found, styles = {}, _padding_styles(members.get("xl/styles.xml", b""))
    for name, xml in members.items():
        if (title := titles.get(name.rpartition("/")[2])) is not None or "worksheets/" in name:
            place = label._replace(sheet=title)
            members[name], found[title or name] = _sheet(place, xml, stale, styles)
    if any(each.strays for each in found.values()):
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
            for name, xml in members.items():
                copy.writestr(name, xml)
        data = stream.getvalue()
    return data, found


def _tags(name: bytes, xml: bytes) -> list[dict[str, str]]:
    tags = re.findall(rb"<(?:\w+:)?%s\s(?:[^>\"]|\"[^\"]*\")*+" % name, xml)
    found = (_ATTRIBUTE.findall(tag.decode(errors="replace")) for tag in tags)
    return [{key: html.unescape(value) for key, _, value in each} for each in found]


def _padding_styles(xml: bytes) -> dict[int, int]:
    """The digits of each style that shows leading zeros."""
    before, _, after = xml.partition(b"cellXfs")
    codes = {tag.get("numFmtId"): tag.get("formatCode", "") for tag in _tags(b"numFmt", before)}
    digits = (digits_in(codes.get(tag.get("numFmtId"), "")) for tag in _tags(b"xf", after))
    return {style: count for style, count in enumerate(digits) if count}


def _sheet(label: Place, xml: bytes, stale: bool, styles: dict[int, int]) -> tuple[bytes, Findings]:
    found = Findings()
    found.hidden_rows = [range(int(row) - 1, int(row)) for row in _HIDDEN_ROW.findall(xml)]
    found.hidden_columns = [
        range(int(tag.get("min", 1)) - 1, int(tag.get("max", 0)))
        for tag in _tags(b"col", xml)
        if tag.get("hidden") in ("1", "true") or tag.get("width") == "0"
    ]
    addresses = _FILLED.findall(xml)
    number = {letters: _column(letters) for letters in {letters for letters, _ in addresses}}
    rows = np.array([int(row) - 1 for _, row in addresses], np.int64)
    columns = np.array([number[letters] for letters, _ in addresses], np.int64)
    far = _alone_and_far(rows, _FAR_ROWS) | _alone_and_far(columns, _FAR_COLUMNS)
    area = int(rows[~far].max(initial=0) + 1) * int(columns[~far].max(initial=0) + 1)
    limits.check(label, "its area in cells", area, limits.SHEET_CELLS)
    strays = set(zip(rows[far].tolist(), columns[far].tolist(), strict=True))

    def looked_at(cell: re.Match[bytes]) -> bytes:
        if not (cell[2] and (address := _ADDRESS.search(cell[1]))):
            return cell[0]
        at, is_text = (int(address[2]) - 1, _column(address[1])), bool(_TEXT.search(cell[1]))
        if at in strays:
            found.strays[at] = is_text
            return b""
        if (style := _STYLE.search(cell[1])) and int(style[1]) in styles:
            found.digits[at] = styles[int(style[1])]
        value = stored[1] if (stored := _VALUE.search(cell[2])) else b""
        uncalculated = not is_text and (not value or (stale and value == b"0"))
        if _ERROR.search(cell[1]) or (uncalculated and _FORMULA.search(cell[2])):
            found.broken.append(at)
        return cell[0]

    if strays or styles or _ERROR.search(xml) or _FORMULA.search(xml):
        xml = _CELL.sub(looked_at, xml)
    return xml, found


def _alone_and_far(lines: np.ndarray, gap: int) -> np.ndarray:
    """Which cells lie beyond a wide gap, if they are a few that share no line."""
    used, counts = np.unique(lines, return_counts=True)
    for after in np.flatnonzero(np.diff(used) > gap).tolist():
        if counts[after + 1 :].sum() == len(used) - after - 1 <= _MOST_STRAYS:
            return np.asarray(lines > used[after])
    return np.zeros(len(lines), bool)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * int(26**place) for place, letter in enumerate(letters[::-1])) - 1
