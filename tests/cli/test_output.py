"""What is printed or written stays intact, and harms nothing."""

import csv
import json
import os
import subprocess
import zipfile
from pathlib import Path

import pytest

from allstable import Market
from tests.cli.helpers import COMMAND

ODD_NAMES = [
    "=1+1",
    "'=1+1",
    "-",
    "@x;=y",
    " padded ",
    "padded",
    'a"b\\N',
    "two\nlines",
    "\x1b[31mred",
    "007",
    "1.0",
    "Zoë",
]


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_odd_names_stay_text_and_come_back_through_check(run, saved, suffix):
    lists = {name: [name] for name in ODD_NAMES}
    market = saved(Market(lists | {"alone": []}, lists))
    assert run("match", market, "-o", f"out{suffix}").status == 0
    answer = run("check", market, "--matching", f"out{suffix}", "--json").json
    assert (answer["stable"], answer["matched"]) == (True, len(ODD_NAMES))
    if suffix == ".csv":
        text = Path("out.csv").read_text("utf-8")
        assert text.startswith("\ufeff")
        for row in csv.reader(text.splitlines()):
            assert not any(cell.startswith(tuple("=+-@")) for cell in row), row
    if suffix == ".xlsx":
        archive = zipfile.ZipFile("out.xlsx")
        for name in archive.namelist():
            assert b"<f>" not in archive.read(name)
        for word in (b"objective", b"tie rule", b"version"):
            assert word in archive.read("xl/sharedStrings.xml")
    for command in (
        ["match"],
        ["list"],
        ["list", "--json"],
        ["trace"],
        ["chances"],
        ["explain", "--left", ODD_NAMES[8]],
    ):
        assert "\x1b" not in run(*command, market).out


def test_a_failed_write_leaves_the_old_file(run, figure, write, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    old = write("out.csv", "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    assert run("match", figure, "-o", old).status == 2
    assert (old.read_text(), sorted(os.listdir())) == ("old", ["market.json", "out.csv"])


def test_json_stays_valid_where_the_output_is_ascii(saved):
    command = [*COMMAND, "convert", saved(Market({"Zoë 🙂": []}, {}))]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert json.loads(output)["left"] == {"Zoë 🙂": []}
