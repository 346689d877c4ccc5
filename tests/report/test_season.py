"""The overview and the page under the rules of a season, against the definitions."""

import os
from pathlib import Path

import pytest

from allstable import AllstableWarning, Market, NoStableMatching, allocate, amend, analyze, read
from allstable.report import page_data
from tests.report.test_page import downloaded, looked_up, opened, rows  # noqa: F401
from tests.season.definitions import LAST, seasoned

# ruff: noqa: F811
pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")
SEEDS = range(int(os.environ["SEASONS"])) if "SEASONS" in os.environ else (1, 12)
LISTS = {"Ann": ["Art", "Law"], "Bob": ["Zoo", "Gym", "Art"], "Cy": ["Law"], "Dee": ["Art"]}
RULES = {
    "fixed": [("Cy", "Art")],
    "barred": [("Bob", "Gym")],
    "withdrawn": ["Dee"],
    "cancelled": ["Zoo"],
    "groups": {"old": ["Bob"]},
    "open_to": {"Law": ["old"]},
}


@pytest.fixture(autouse=True)
def _no_lotteries(monkeypatch):
    monkeypatch.setattr(page_data.PageData, "_lotteries", lambda *_: None)


def solvable(seed):
    defined = seasoned(seed, ties=0.3)
    try:
        (market := defined.market(seed=seed)).lattice()
    except NoStableMatching:
        pytest.skip("No matching was found that meets the minimums.")
    return defined, market


@pytest.mark.parametrize("seed", SEEDS)
def test_the_analysis(seed):
    defined, market = solvable(seed)
    found, bottom = analyze(market), frozenset(market.lattice().bottom)
    assert bottom in defined.stable
    placed = {name for pair in bottom for name in pair}
    gone = {*placed, *defined.withdrawn, *defined.cancelled}
    for side, names in (("left", defined.students), ("right", defined.places)):
        assert set(found["unmatched"][side]) == set(names) - gone
    ranks = [rank for rank in map(defined.left_rank, bottom) if rank < LAST]
    [best] = [each["left"] for each in found["objectives"] if "left" in each["names"]]
    assert best["mean_rank"] == sum(ranks) / max(len(ranks), 1)
    if findings := found["tie_findings"]:
        sizes = set(map(len, defined.stable))
        assert {findings["fewest"], findings["most"]} <= sizes
        assert {each["placed"] for each in findings["rules"]} <= sizes
        assert (findings["upper_bound"] or LAST) >= max(sizes)


def ruled_out(defined, pair):
    """The word for the first rule that applies."""
    student, project = pair
    is_settled = sum(student == each for each, _ in defined.fixed) >= defined.wanted[student]
    causes = {
        "withdrawn": student in defined.withdrawn,
        "cancelled": project in defined.cancelled,
        "barred": pair in defined.barred,
        "not open": not defined.is_eligible(*pair),
        "is fixed to": is_settled,
    }
    return next((word for word, applies in causes.items() if applies), None)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_page_gives_true_reasons_and_the_same_download(opened, seed, tmp_path):
    defined, market = solvable(seed)
    page, allocation = opened(market), allocate(market)
    named = {str(name): name for name in (*defined.students, *defined.places)}
    allocation.write(tmp_path / "out.csv")
    assert downloaded(page) == (tmp_path / "out.csv").read_text("utf-8")
    for side, names in (("left", defined.students), ("right", defined.places)):
        for name in names:
            page.fill("#search", str(name))
            missed = {each.name: each for each in allocation.explain(name, side).choices}
            for _, text, words in rows(page, "#agent"):
                other = named[text]
                pair = (name, other) if side == "left" else (other, name)
                if pair in allocation.pairs:
                    assert ("fixed" in words) == (pair in defined.fixed)
                elif cause := ruled_out(defined, pair):
                    assert cause in words
                elif words or other in missed:
                    assert ("did not list" in words) == (pair not in defined.acceptable)
                    if side == "left" and "Full up to" in words:
                        assert f"its rank {missed[other].cutoff};" in words
    for text, places, _, free, _, _, cutoff in rows(page, "#demand"):
        name = named[text]
        held = {pair for pair in allocation if pair[1] == name}
        assert int(free) == allocation.free_places().get(name, 0)
        if len(held) == int(places) and held - defined.fixed:
            assert int(cutoff) == max(map(defined.right_rank, held - defined.fixed))


@pytest.mark.parametrize("anonymise", [False, True])
def test_fixed_withdrawn_and_cancelled_are_marked(opened, anonymise, tmp_path):
    page = opened(Market(LISTS, seed=1, **RULES), anonymise=anonymise)
    shown = rows(page, "#matching")
    [fixed] = [row for row in shown if "(fixed)" in row[1]]
    assert fixed[2:] == ["not listed"] * 2
    assert sorted(row[1] for row in shown if not row[2]) == ["unmatched"] * 2 + ["withdrawn"]
    assert {(row[-1], row[3]) for row in rows(page, "#demand")} == {
        ("all fixed", "0"),
        ("cancelled", "0"),
        ("not full", "1"),
    }
    assert rows(page, "#costs")[0][1:4] == ["0", "–", "–"]
    assert "2 left agents unmatched" in page.inner_text("header")
    text = (tmp_path / "report.html").read_text("utf-8")
    assert any(word in text for word in ("Dee", "Zoo", "Gym", "for old")) != anonymise
    if not anonymise:
        assert "Fixed by the organisers: Cy with Art." in page.inner_text("header")
        assert "Fixed pairs take all its places." in looked_up(page, "Ann")


def test_a_filled_or_amended_record_is_said_not_to_be_shown(opened, run):
    market = Market(
        {"a": ["x", "y"], "b": ["y", "x"], "c": []}, {"x": ["b", "a"], "y": ["a", "b"], "z": []}
    )
    allocate(market, by="right", fill=True).write("filled.zip")
    with pytest.warns(AllstableWarning, match="1 pair from filling"):
        page = opened(read("filled.zip"))
    assert [row[1] for row in rows(page, "#matching")] == ["y", "x", "unmatched"]
    assert "This is not the record’s" in page.inner_text("#status")
    later = Market({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]})
    amend(later, [("b", "x")]).write("amended.zip")
    assert "was amended" in opened(read("amended.zip")).inner_text("header")
    assert "was amended" in run("analyze", "amended.zip").out


def test_the_absent_have_no_chance_of_being_unmatched(run):
    allocate(Market(LISTS, seed=1, **RULES)).write(record := Path("record.zip"))
    found = run("chances", record, "--lotteries", 2, "--workers", 1, "--json").json["unmatched"]
    assert {"Dee", "Zoo"}.isdisjoint(row[0] for side in found.values() for row in side)
