"""The exit status and the message for bad usage, and for a fault."""

from pathlib import Path

import pytest

from allstable import Market


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("match market.json -o market.json", "never overwritten"),
        ("convert market.json -o link.json", "never overwritten"),
        ("match market.json -o out.pdf", ".xlsx"),
        ("match market.json -o nowhere/out.csv", "does not exist"),
        ("convert market.json -o out.csv", "--right-output"),
        ("match markte.json", 'Did you mean "market.json"'),
        ("match .", "Is a directory"),
        ("match market.json --by fair", "egalitarian"),
        ("match market.json --by left --weights w.csv", "exclude each other"),
        ("match market.json --require 1 9", "--require"),
        ("explain market.json", "--left"),
        ("lottery market.json", "no ties"),
        ("trace market.json --capacities 2", "capacities of 1"),
        ("count market.json --time-limit nan", "seconds"),
        ("generate uniform -n 3 --choices 2", "choices"),
        ("generate unifrom -n 3", '"uniform"'),
        ("count", "MARKET"),
    ],
)
def test_bad_usage(run, figure, arguments, words):
    Path("link.json").symlink_to(figure)
    before = figure.read_bytes()
    result = run(*arguments.split())
    assert (result.status, result.out, figure.read_bytes()) == (2, "", before)
    assert words in result.err


def test_a_fault_of_ours_is_status_4(run, figure, monkeypatch):
    monkeypatch.delenv("ALLSTABLE_DEBUG")
    monkeypatch.setattr(Market, "lattice", None)
    assert run("count", figure).status == 4
