"""Files that are malformed or too large are refused by name."""

import io
import zipfile

import numpy as np
import pytest

from allstable.io.write.xlsx import xlsx_bytes
from tests.io.small_tables import LEFT, RIGHT, rows


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def with_cell(xml):
    archive = zipfile.ZipFile(io.BytesIO(xlsx_bytes({"S": rows(LEFT), "P": rows(RIGHT)})))
    return zipped(
        {
            name: archive.read(name).replace(b"</sheetData>", b"<row>%s</row></sheetData>" % xml)
            for name in archive.namelist()
        }
    )


def npz(**arrays):
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


BAD_FILES = {
    "empty.csv": (lambda: " \n", "is empty"),
    "picture.csv": (
        lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)),
        "a picture, and no table",
    ),
    "stray.csv": (lambda: "Zoë,Café\nLéa,Caf".encode() + b"\xe9", "line 2"),
    "broken.json": (lambda: '{"left": {\n"a": [}', "line 2, column 7"),
    "twice.json": (lambda: '{"left": {"a": [], "a": []}, "right": {}}', '"a" stands twice'),
    "repeat.json": (lambda: '{"left": {"a": ["x", "x"]}, "right": {"x": []}}', '"x" twice'),
    "misspelt.json": (
        lambda: '{"left": {}, "right": {}, "right_capacities": 2}',
        'mean "right_capacity"',
    ),
    "half.json": (lambda: '{"left": {}, "right": {"x": []}, "right_capacity": {"x": 1.5}}', "1.5"),
    "text.json": (lambda: '{"left": {"a": "x"}, "right": {"x": []}}', "list of names"),
    "later.json": (lambda: '{"format": 99, "left": {}, "right": {}}', "Upgrade"),
    "deep.json": (lambda: "[" * 200_000, "nested"),
    "deep.yaml": (lambda: "[" * 200_000, "nesting"),
    "twice.yaml": (lambda: "left: {a: [], a: []}\nright: {}", "stands twice"),
    "laughs.yaml": (
        lambda: (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40))
        ),
        "aliases",
    ),
    "billion.txt": (lambda: "1000000000\n1: 1\n1: 1\n", "promises 2,000,000,000 lists"),
    "extra.txt": (lambda: "1\n1: 1\n1: 1\n2: 1\n", "more lists"),
    "bracket.txt": (lambda: "1\n1: (1\n1: 1\n", "line 2"),
    "either.txt": (lambda: "3 1\n1 1\n2 1\n3 1\n1 2 1\n", "--layout algmatch-hospitals"),
    "bomb.xlsx": (lambda: zipped({"xl/worksheets/sheet1.xml": bytes(150 << 20)}), "unpacked size"),
    "far.xlsx": (lambda: with_cell(b'<c r="XFD1048576"><v>1</v></c>'), "area"),
    "error.xlsx": (lambda: with_cell(b'<c r="B9" t="e"><v>#N/A</v></c>'), "cell B9"),
    "far.ods": (
        lambda: zipped(
            {
                "content.xml": (
                    '<table:table-row table:number-rows-repeated="999999"><table:table-cell'
                    ' office:value-type="float" table:number-columns-repeated="9999">'
                )
            }
        ),
        "area",
    ),
    "torn.xlsx": (lambda: with_cell(b"")[:900], "damaged"),
    "pickle.npz": (lambda: npz(left=np.array([None]), right=np.array([None])), "integers"),
    "range.npz": (lambda: npz(left=np.array([[1]]), right=np.array([[0]])), "out of range"),
    "billion.npz": (lambda: npz(left=np.zeros((10**9, 0), int), right=np.array([[0]])), "limit"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_refused_by_name(name, run, write):
    content, words = BAD_FILES[name]
    result = run("count", write(name, content()))
    assert (result.status, result.out) == (2, "")
    assert name in result.err
    assert words in result.err
