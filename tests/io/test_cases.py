"""One market saved in many ways, and each of those saved again as other programs would."""

import csv
import io
import json
import os
import re
import unicodedata

import pytest

from tests.markets import FIXTURES

INPUTS = FIXTURES / "inputs"
CASES = json.loads((INPUTS / "cases.json").read_text("utf-8"))
EXPECTED = json.loads((INPUTS / "expected.json").read_text("utf-8"))


def rows_of(path):
    data = path.read_bytes()
    text = data.decode(
        "utf-16" if data[0] == 0xFF else "cp1252" if b"Zo\xeb" in data else "utf-8-sig"
    )
    separator = (
        "\t"
        if "\t" in text
        else ";"
        if path.parent.name in ("european-excel", "decimal-comma-scores")
        else ","
    )
    return list(csv.reader(io.StringIO(text), delimiter=separator))


def saved(rows, encoding="utf-8", cell=str, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows([[cell(each) for each in row] for row in rows])
    return stream.getvalue().encode(encoding)


def whole(spelling):
    return lambda cell: spelling.format(cell) if cell.isdigit() else cell


VARIANTS = {
    "as it is": None,
    "semicolons in cp1252": lambda rows: saved(rows, "cp1252", delimiter=";"),
    "tabs in utf-16 without a mark": lambda rows: saved(rows, "utf-16-le", delimiter="\t"),
    "old mac": lambda rows: saved(rows, "mac_roman", lineterminator="\r"),
    "dos": lambda rows: saved(rows, "cp850") + b"\x1a",
    "bars, all quoted": lambda rows: saved(rows, "utf-32", delimiter="|", quoting=csv.QUOTE_ALL),
    "declared separator": lambda rows: b"sep=;\r\n" + saved(rows, delimiter=";"),
    "capitals": lambda rows: saved(rows, cell=str.upper),
    "decomposed": lambda rows: saved(rows, cell=lambda cell: unicodedata.normalize("NFD", cell)),
    "padded": lambda rows: saved(rows, cell=lambda cell: f" {cell}\xa0"),
    "titles": lambda rows: saved(
        [["Spring round, final", "", ""], [], ["Exported by the office"], *rows]
    ),
    "empty rows": lambda rows: saved([each for row in rows for each in (row, [], ["", ""])]),
    "empty columns": lambda rows: saved([["", *row, "", ""] for row in rows]),
    "1.0": lambda rows: saved(rows, cell=whole("{}.0")),
    "1,00": lambda rows: saved(rows, cell=whole("{},00"), delimiter=";"),
    "decimal points": lambda rows: saved(rows, cell=lambda cell: re.sub(r"^0,(\d)$", r".\1", cell)),
    "percentages": lambda rows: saved(
        rows, cell=lambda cell: re.sub(r"^0,(\d)$", r"\g<1>0 %", cell)
    ),
}


def folded(value):
    return json.loads(unicodedata.normalize("NFC", json.dumps(value, ensure_ascii=False)).lower())


@pytest.mark.parametrize(
    ("name", "variant"),
    [
        (name, variant)
        for case, name in enumerate(CASES)
        for at, variant in enumerate(VARIANTS)
        if not at or (case + at) % 5 == 0 or os.environ.get("ALL_VARIANTS")
    ],
)
def test_each_case_in_each_variant(name, variant, run, write):
    for path in (INPUTS / name).iterdir():
        resave = VARIANTS[variant] if path.suffix == ".csv" else None
        write(path.name, resave(rows_of(path)) if resave else path.read_bytes())
    result = run("convert", *CASES[name]["arguments"])
    if "refused" in CASES[name]:
        assert result.status == 2
        for words in CASES[name]["refused"]:
            assert folded(words) in folded(result.err)
    else:
        assert result.status == 0, result.err
        found = {key: result.json[key] for key in EXPECTED}
        assert folded(found) == folded(EXPECTED)
        assert found == EXPECTED or variant in ("capitals", "decomposed")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("european-excel", ["Ignored row 1 (Allocation 2026)", "cp1252", "semicolons"]),
        (
            "form-with-resubmission",
            ['Ignored columns "Timestamp" (', "later answer was kept: Zoë"],
        ),
        ("rank-matrix-turned", ["1 is best: Zoë's first choice is Bridges", "a column for each"]),
        ("repeated-choice", ["keeps its first place"]),
        ("wide", ["3 one-sided listings", 'Capacities are in column "Capacity"']),
    ],
)
def test_the_notes_say_how_a_file_was_read(name, words, run, monkeypatch):
    monkeypatch.chdir(INPUTS / name)
    notes = run("count", *CASES[name]["arguments"]).err
    for each in words:
        assert each in notes
