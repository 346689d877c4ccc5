"""A season's rules and allocations, stored and opened again."""

import json
from contextlib import suppress

import pytest

from allstable import InputError, Market, NoStableMatching, allocate, amend, read, write_market
from tests.markets import FIXTURES
from tests.season.definitions import SEEDS, seasoned
from tests.season.test_amending import a_week_later

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")

LISTS = {"Ann": ["Art", "Law"], "Bob": ["Art", "Law"], "Cy": ["Zoo", "Law", "Art"], "Dee": ["Art"]}
LISTS |= {"Eve": ["Art"], "Flo": []}
RULES = {
    "withdrawn": ["Dee"],
    "cancelled": ["Zoo"],
    "barred": [["Ann", "Art"]],
    "groups": {"older": ["Ann", "Bob", "Eve", "Flo"]},
    "open_to": {"Law": ["older"]},
    "fixed": [["Eve", "Law"]],
}
PAIRS = ("Ann", "Law"), ("Bob", "Art"), ("Cy", "Art"), ("Eve", "Law")


def market(**rules):
    return Market(LISTS, right_capacity={"Art": 2, "Law": 3, "Zoo": 1}, seed=1, **rules)


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".npz"])
def test_format_3_holds_every_rule(suffix, tmp_path):
    write_market(market(**RULES), new := tmp_path / f"new{suffix}")
    for path in (FIXTURES / "format-3" / f"season{suffix}", new):
        write_market(stored := read(path, seed=1), tmp_path / "again.json")
        document = json.loads((tmp_path / "again.json").read_bytes())
        assert document | RULES | {"format": 3, "left": LISTS} == document
        assert allocate(stored).pairs == PAIRS


@pytest.mark.parametrize(("rules", "format"), [({"fixed": []}, 1), ({"right_minimum": 1}, 2)])
def test_older_formats_are_written_where_they_are_enough(rules, format, tmp_path):
    write_market(market(**rules), path := tmp_path / "market.json")
    assert json.loads(path.read_bytes())["format"] == format


@pytest.mark.parametrize("name", ["market.xlsx", "market.txt"])
def test_a_format_that_would_lose_a_rule_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="would lose the withdrawals"):
        write_market(market(withdrawn=["Dee"]), tmp_path / name)


def test_the_stored_record_of_an_amendment_opens():
    found = allocate(read(FIXTURES / "format-2/amended.zip"))
    assert found.changes == (("Ann", "Law", None), ("Bob", "Art", "Law"), ("Flo", None, "Art"))
    assert found.filled == (("Flo", "Art"),)


def test_filled_and_amended_records_open_as_they_were(tmp_path):
    for seed in (*SEEDS[::5], 1010):  # which ends with nobody placed
        given = seasoned(seed, ties=0.3, ranks=seed % 2)
        ties = "lottery" if seed % 2 else "most-placed"
        with suppress(NoStableMatching):
            first = allocate(given.market(seed=seed, ties=ties, even=not seed % 2), fill=True)
            for each in (first, amend(a_week_later(given, seed).market(), first, fill=True)):
                each.write(path := tmp_path / f"{id(each)}.zip")
                again = allocate(read(path))
                for kind in ("pairs", "filled", "changes", "complaints"):
                    rows = [(str(left), *rest) for left, *rest in getattr(each, kind)]
                    assert list(getattr(again, kind)) == rows
                for side in ("left", "right"):
                    texts = ([letter.text for letter in it.letters(side)] for it in (each, again))
                    assert next(texts) == next(texts)
