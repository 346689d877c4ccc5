"""What check, explain, analyze, the workbook and the other commands say of rules."""

import pytest
from python_calamine import CalamineWorkbook

from allstable import Market, analyze, write_report
from tests.markets import seeds
from tests.rules.definitions import ruled

DEMO = "students.csv", "projects.csv", "--supervisors", "supervisors.csv"


@pytest.fixture
def demo(run):
    assert run("demo", "projects", "--save", ".").status == 0
    return lambda command, *more: run(command, *DEMO, *more)


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        (
            "Ada,Ferns\nHana,Ferns\nDara,Moss\nKemi,Moss",
            'supervisor "Dr Oak" has 4, over a load of 3',
        ),
        ("Ivo,Tides", '"Tides" has 1 partner, under its minimum of 2'),
    ],
)
def test_check_names_the_limit_broken(demo, write, pairs, words):
    result = demo("check", "--matching", write("m.csv", "left,right\n" + pairs))
    assert result.status == 2
    assert words in " ".join(result.err.split())


def test_a_broken_cap_is_named():
    market = Market(
        {"a": ["x"], "b": ["x"]}, right_capacity=2, groups={"g": ["a", "b"]},
        group_caps={"x": {"g": 1}}, seed=1,
    )  # fmt: skip
    with pytest.raises(ValueError, match='"x" has 2 of the group "g", over its cap of 1'):
        market.is_stable([("a", "x"), ("b", "x")])


def test_explain_names_the_rule(demo):
    carmen, emil = (
        " ".join(demo("explain", "--left", name).out.split()) for name in ("Carmen", "Emil")
    )
    assert "Tides had room, but Dr Reed had taken all 4 students from those ranked higher" in carmen
    assert "Eclipses closed with 1 of the 3 needed" in carmen
    assert "Reefs was full, and the cap of 1 on the group abroad was reached" in emil
    assert "is closed" in demo("explain", "--right", "Eclipses").out


def test_every_reason_is_true():
    seen = set()
    for seed in seeds(40):
        given = ruled(seed, seed % 4 > 0, caps=seed % 2, minimums=seed % 3, ties=0.3, students=5)
        given.must_run = ()
        lattice = given.market(seed=seed).lattice()
        for matching in (frozenset(lattice.top), *given.valid[::40]):
            blocking = given.blocking(matching)
            for side, agents in (("left", given.students), ("right", given.places)):
                for agent in agents:
                    why = lattice.explain(agent, side, matching)
                    assert str(why)
                    for choice in why.choices:
                        pair = (agent, choice.name)[:: 1 if side == "left" else -1]
                        assert (choice.reason == "blocking") == (pair in blocking)
                        if choice.limit == "load":
                            held = sum(given.chooser(p) == choice.limit_name for _, p in matching)
                            assert held == choice.capacity == given.loads[given.chooser(pair[1])]
                        seen.add((choice.reason, choice.limit))
    assert seen >= {
        ("closed", "places"),
        ("needed", "places"),
        ("lost-tie", "load"),
        ("full", "cap"),
    }


def test_loads_and_closures_are_shown(demo, tmp_path):
    rules = demo("analyze", "--json").json["rules"]
    assert rules["loads"][0] == {"supervisor": "Dr Oak", "held": 3, "most": 3}
    assert rules["closed"] == [
        {"name": "Eclipses", "minimum": 3, "listed_by": 6, "first_choice_of": 2}
    ]
    assert "Eclipses (needs 3, listed by 6, first by 2)" in demo("match", "-o", "out.xlsx").err
    book = CalamineWorkbook.from_path(tmp_path / "out.xlsx")
    assert book.get_sheet_by_name("Supervisors").to_python()[1] == ["Dr Oak", 3, 3]
    assert book.get_sheet_by_name("Closed").to_python()[1] == ["Eclipses", 3, 6, 2]
    assert demo("check", "--matching", "out.xlsx").status == 0
    assert "other stable matchings may exist" in demo("count").err
    demo("match", "-o", "out.json")
    assert demo("check", "--matching", "out.json").status == 0
    assert demo("trace").status == 2


def test_one_that_must_run_and_falls_short_stops_only_what_needs_a_matching(demo):
    result = demo("match", "--must-run", "Eclipses")
    assert result.status == 1
    assert '"Eclipses" must run, but has' in " ".join(result.err.split())
    assert "impossible" not in result.err
    assert demo("convert", "--must-run", "Eclipses", "-o", "m.json").status == 0


def test_the_flags_for_rules(run, write):
    students = write("s.csv", "Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Art,Law\nCy,Law,Art")
    places = write("p.csv", "Project,Places\nArt,2\nLaw,2")
    groups = "--groups", write("g.csv", "Student,Group\nAnn,g\nBob,g")
    caps = "--group-caps", write("c.csv", "Project,g\nArt,1")
    answer = run(
        "match", students, places, *groups, *caps, "--minimums", "2", "--seed", "1", "--json"
    ).json
    assert answer["closed"] == ["Art"]
    assert [right for _, right in answer["pairs"]] == ["Law", "Law"]


@pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda: Market.from_projects({}, None, {}),
        lambda: Market.from_projects(
            {"a": []}, None, {"p": "s"}, right_minimum=1, ties="most-placed"
        ),
        lambda: Market.from_projects({"a": ["p"]}, {"s": ["a"]}, {"p": "s"}, supervisor_capacity=0),
        lambda: Market(
            {"a": [["x", "y"]]}, {"x": [], "y": []}, ties="most-placed", tie_goal="generous"
        ),
        lambda: Market({"a": [["x", "y"]]}, {"x": [], "y": []}, ties="improve"),
        lambda: Market(
            {"a": ["x"]},
            groups={"g": ["a"]},
            group_caps={"x": {"g": 0}},
            right_minimum=1,
            ties="most-placed",
        ),
    ],
)
def test_a_market_in_which_nobody_fits_is_still_accounted_for(make, tmp_path):
    write_report(market := make(), tmp_path / "page.html", anonymise=True)
    assert (analyze(market)["matched"], market.lattice().count()) == (0, 1)
