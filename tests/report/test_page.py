"""The page, driven in a real browser."""

import csv
import random
import re
from importlib.resources import files
from pathlib import Path

import pytest

from allstable import OBJECTIVES, AllstableWarning, Market, allocate, generate, read, write_report
from allstable.report import page_data
from tests.markets import FIGURE_2, market_of, random_oracle
from tests.oracle import transitive_closure


@pytest.fixture
def opened(browser, tmp_path):
    """Open a market's report. Afterwards there must have been no error and no request."""
    page, events = browser.new_page(), []
    page.set_default_timeout(10_000)
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on(
        "request",
        lambda request: request.url.startswith(("file:", "blob:")) or events.append(request.url),
    )

    def opened(market, **options):
        write_report(market, tmp_path / "report.html", **options)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield opened
    page.close()
    assert events == []


@pytest.fixture
def no_lotteries(monkeypatch):
    """They take most of the time of a small report."""
    monkeypatch.setattr(page_data.PageData, "_lotteries", lambda *_: None)


def rows(page, table):
    return page.eval_on_selector_all(
        f"{table} tbody tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def looked_up(page, name):
    page.fill("#search", name)
    return page.inner_text("#agent")


def downloaded(page):
    page.wait_for_timeout(150)  # Chromium drops downloads beyond ten a second
    with page.expect_download() as download:
        page.click("#download")
    return Path(download.value.path()).read_text("utf-8")


def assert_shows(page, matching):
    expected = [list(map(str, row)) for row in matching.to_frame().to_numpy().tolist()]
    assert [row[:4] for row in rows(page, "#matching") if row[1] != "unmatched"] == expected
    assert [row for row in csv.reader(downloaded(page).splitlines()[1:]) if row[1]] == expected
    assert [row[1] for row in rows(page, "#costs")] == [
        str(matching.left_cost),
        str(matching.right_cost),
    ]


def with_capacities():
    markets = (market_of(random_oracle("many-to-many", seed)) for seed in range(60))
    return max(markets, key=lambda market: len(market.lattice().rotations))


@pytest.mark.parametrize("market", [FIGURE_2, with_capacities()])
def test_clicks_give_the_librarys_matching_for_that_closed_set(opened, market):
    page, lattice, applied = opened(market), market.lattice(), set()
    size, order = len(lattice.rotations), transitive_closure(lattice.edges)
    assert_shows(page, lattice.bottom)
    for clicked in [size - 1, 0, *random.Random(0).choices(range(size), k=3)]:
        before = lattice.matching(applied)
        if clicked in applied:
            applied -= {clicked, *(b for a, b in order if a == clicked)}
        else:
            applied |= {clicked, *(a for a, b in order if b == clicked)}
        page.click(f"#rotation-{clicked}")
        assert_shows(page, now := lattice.matching(applied))
        assert {(row[0], row[1]) for row in rows(page, "#matching") if row[4] == "moved"} == {
            (str(a), str(b)) for a, b in set(now) - set(before)
        }
        assert page.locator("#graph .applied").count() == len(applied)
    for objective in OBJECTIVES:
        page.click(f"#optima button:has-text('{objective}')")
        assert_shows(page, lattice.best(objective))


def test_a_record_the_keyboard_and_the_hasse_diagram(opened, tmp_path):
    allocate(FIGURE_2, require=[(1, 2)]).write(record := tmp_path / "record.zip")
    page, lattice = opened(read(record)), FIGURE_2.lattice()
    assert "".join(row[1] for row in rows(page, "#matching")) == "213456"
    assert "This is the record’s" in page.inner_text("#status")
    assert page.inner_text("#optima [aria-pressed=true]") == "The record’s allocation"
    page.click("#optima button:has-text('best for left')")
    assert "This is not the record’s" in page.inner_text("#status")
    page.locator("#optima button").last.focus()
    for key in ("Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert_shows(page, lattice.matching([1]))
    for index, matching in enumerate(lattice):
        page.click(f"#matching-{index}")
        assert_shows(page, matching)
    assert (page.locator("#graph .type1").count(), page.locator("#graph .type2").count()) == (1, 1)


def test_names_show_as_typed_and_stay_text_in_the_download(opened, run, saved):
    a, b, x, y = "</script><b>x", 'a"b\\N', "=1+1", "<!--<script>"
    market = Market({a: [x, y], b: [y, x]}, {x: [b, a], y: [a, b]})
    page = opened(market, title=a)
    assert [row[:2] for row in rows(page, "#matching")] == [[a, x], [b, y]]
    assert (page.inner_text("h1"), page.locator("b").count()) == (a, 0)
    run("match", saved(market), "-o", "out.csv")
    assert downloaded(page) == Path("out.csv").read_text("utf-8")
    assert ",'=1+1," in downloaded(page)


def test_the_search_gives_the_librarys_reasons(opened):
    words = {
        "not-listed": "did not list",
        "no-places": "no places",
        "full": "Full up to",
        "lost-tie": "lost a tie",
    }
    seen = set()
    for seed in (1, 3, 5, 7):
        market = market_of(random_oracle("many-to-many", seed, 0.3), seed=seed)
        page = opened(market)
        for side, agents in (("left", market.left_agents), ("right", market.right_agents)):
            for agent in agents:
                page.fill("#search", agent.upper())
                shown = {
                    row[1]: row[2] for row in rows(page, "#agent") if row[2] not in ("", "Matched.")
                }
                choices = market.lattice().explain(agent, side).choices
                assert list(shown) == [choice.name for choice in choices]
                for choice in choices:
                    assert words[choice.reason] in shown[choice.name]
                    reason = shown[choice.name]
                    assert ("Another stable matching" in reason) == choice.possible, reason
                    seen.add(choice.reason)
    assert seen == set(words)


def test_one_stable_matching_gives_a_useful_page(opened):
    page = opened(
        Market(
            {"a": ["x"], "b": ["x"], "c": ["x"]},
            {"x": ["a", ["b", "c"]]},
            right_capacity=2,
            ties="order",
        )
    )
    assert (page.locator("#graph").count(), page.locator("#lotteries .bar").count()) == (0, 1)
    assert rows(page, "#demand") == [["x", "2", "2", "0", "3", "3", "2"]]
    assert "1 left agent unmatched: c" in page.inner_text("header")


@pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")
@pytest.mark.parametrize("unlisted", [None, "last"])
@pytest.mark.usefixtures("no_lotteries")
def test_choices_are_as_their_owners_numbered_them(opened, unlisted):
    students = b"Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Music,Law\nCy,Music,\nDee,Art,"
    options = {"unknown": "drop", "unlisted": (unlisted, None), "left_priority": ["Ann"]}
    page = opened(read(students, b"Project,Places\nArt,1\nLaw,2\nZoo,2", seed=1, **options))
    assert [row[-1] for row in rows(page, "#costs")] == ["1", "–"]  # Ann's; projects do not rank
    demand = {row[0]: row[-3:-1] for row in rows(page, "#demand")}
    assert demand == {"Art": ["2", "2"], "Law": ["2", "0"], "Zoo": ["0", "0"]}
    bob, cy = looked_up(page, "Bob"), looked_up(page, "Cy")
    assert "Matched with Law (choice 2)." in bob
    assert all("no project has that name: Music (choice 1)." in text for text in (bob, cy))
    assert [row[0] for row in rows(page, "#agent")] == (["not listed"] * 3 if unlisted else [])
    assert ("(not listed)." in cy) == bool(unlisted)
    assert "choice" not in looked_up(page, "Law").lower()


def test_a_large_graph_is_summarised_and_long_tables_page(opened):
    market = generate.irving_leather(64)
    page = opened(market, time_limit=1)
    assert "too large to draw" in page.inner_text("footer")
    page.click("#steps button:has-text('Apply 0')")
    page.click("#matching button:has-text('Next')")
    assert [row[:2] for row in rows(page, "#matching")] == [
        [str(a), str(b)] for a, b in market.lattice().matching([0]).pairs[15:30]
    ]
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_huge_graph_keeps_its_two_ends(opened, monkeypatch, tmp_path):
    monkeypatch.setattr(page_data, "_MOST_ROTATIONS", 2)
    allocate(FIGURE_2, require=[(1, 2)]).write(record := tmp_path / "record.zip")
    with pytest.warns(AllstableWarning, match="cannot show the allocation"):
        page = opened(read(record))
    assert "cannot show the allocation that the record holds" in page.inner_text("header")
    assert "only the bottom and the top" in page.inner_text("footer")
    assert page.locator("#optima button").count() == 2
    page.click("#optima button:has-text('right')")
    assert_shows(page, FIGURE_2.lattice().top)


def test_anonymise_replaces_every_name_and_keeps_the_market(opened, tmp_path):
    oracle = random_oracle("many-to-one", 2, 0.3)
    market = market_of(oracle, seed="drawn-in-secret")
    page = opened(market, anonymise=True)
    text = (tmp_path / "report.html").read_text("utf-8")
    for name in [*oracle.left, "drawn-in-secret"]:
        assert f'"{name}"' not in text
        assert f"{name}," not in text
    ranks = (
        market.lattice()
        .bottom.to_frame()[["left_rank", "right_rank"]]
        .astype(str)
        .to_numpy()
        .tolist()
    )
    assert sorted(row[2:4] for row in rows(page, "#matching")) == sorted(ranks)


def test_the_page_of_a_thousand_agents_is_under_5_mb(run, tmp_path):
    run("generate", "uniform", "-n", 1000, "-o", "large.npz")
    assert run("report", "large.npz", "-o", "large.html").status == 0
    assert (tmp_path / "large.html").stat().st_size < 5_000_000


@pytest.mark.usefixtures("no_lotteries")
def test_those_who_lost_on_the_lottery_are_counted(opened):
    left = {"a": ["y", "z", "x"], "b": ["x", "y", "z"], "c": ["x", "z", "y"]}
    right = {"x": ["a", "b", "c"], "y": ["b", ["a", "c"]], "z": ["b", ["a", "c"]]}
    drawn, market = Market(left, right, seed=1), Market(left, right, seed=1, ties="improve")
    before, after = dict(drawn.deferred_acceptance()), dict(market.lattice().top)
    changes = [row.index(after[name]) - row.index(before[name]) for name, row in left.items()]
    gained, lost = sum(each < 0 for each in changes), sum(each > 0 for each in changes)
    assert lost
    status = opened(market, objective="right", anonymise=True).inner_text("#status")
    assert re.search(f"Here {gained} left agents? gained on the lottery, and {lost} lost", status)


def test_the_rules_stand_side_by_side(opened):
    page = opened(Market({"a": [["x", "y"]], "b": ["x"]}, seed=2), anonymise=True)
    assert [row[:2] for row in rows(page, "#rules")[1:]] == [
        ["lottery (in force)", "1"],
        ["improve", "2"],
        ["most-placed, a quick try", "2"],
    ]
    assert "With --ties improve, 1 left agent" in page.inner_text("header")


@pytest.mark.parametrize("anonymise", [False, True])
def test_the_page_knows_the_rules(opened, anonymise):
    demo = files("allstable") / "demo"
    paths = [str(demo / f"{name}.csv") for name in ("students", "projects", "supervisors")]
    page = opened(read(*paths[:2], supervisors=paths[2]), anonymise=anonymise)
    assert sorted(row[1:] for row in rows(page, "#loads")) == [[n, n] for n in "2334"]
    demand = rows(page, "#demand")
    assert {row[3] for row in demand} == {"0"}  # every supervisor is full
    [closed] = [row[0] for row in demand if row[-1] == "closed"]
    assert "at its turn it had 1 of the 3 needed" in looked_up(page, closed)
    assert any(name in page.content() for name in ("Oak", "abroad", "Eclipses")) != anonymise
    for name, words in (
        ()
        if anonymise
        else (
            ("Carmen", "had room, but Dr Reed had reached their limit of 4, up to rank 8"),
            ("Carmen", "considered for Dr Reed’s projects"),
            ("Emil", "was full, and had reached its cap of 1 from the group abroad"),
            ("Tides", "Dr Reed had reached their limit of 4"),
        )
    ):
        assert words in looked_up(page, name)


@pytest.mark.parametrize("name", ["residents", "projects"])
def test_axe_finds_no_serious_fault(name, opened, serious_faults):
    demo = files("allstable") / "demo"
    if name == "residents":
        market = read(demo / "residents.csv", demo / "hospitals.csv")
    else:
        market = read(demo / "students.csv", demo / "projects.csv", seed=1)
    assert serious_faults(opened(market)) == []


def test_it_uses_the_markets_nouns_and_opens_at_an_objective(opened):
    demo = files("allstable") / "demo"
    market = read(demo / "residents.csv", demo / "hospitals.csv")
    page = opened(market, objective="right")
    text = page.inner_text("body")
    assert "14 residents and 6 hospitals" in text
    assert not re.search(r"(?i)\b(left|right)(’s| agent| cost| side| rank)", text)
    assert "best for hospitals" in page.inner_text("#optima [aria-pressed=true]")
    assert_shows(page, market.lattice().top)
