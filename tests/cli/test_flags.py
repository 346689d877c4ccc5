"""Every flag is given by some test. Here are the tests of those that no other file gives."""

import ast
import csv
import re
from hashlib import sha256
from pathlib import Path

import pytest

from allstable import Market, __version__, cli
from allstable.io.write.xlsx import xlsx_bytes
from tests.io.small_tables import LEFT, LISTS, RIGHT, rows
from tests.markets import FIGURE_2, market_with_graph
from tests.oracle import Oracle

TESTS = Path(__file__).parents[1]
SIDES = ("left", "right")
RIGHT_LISTS = {"Art": ["Bob", "Ann"], "Law": ["Ann", "Bob"]}


def strings_in(path):
    """The string literals of a file, without its docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return [
        node.value
        for node in nodes
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings
    ]


def test_every_spelling_of_every_flag_is_in_a_test():
    words = {
        word
        for path in TESTS.rglob("test_*.py")
        for text in strings_in(path)
        for word in re.findall(r"[\w-]+", text)
    }
    spellings = {
        spelling
        for command in (cli._allstable, *cli._allstable.commands.values())
        for parameter in command.params
        for spelling in (*parameter.opts, *parameter.secondary_opts)
        if spelling.startswith("-")
    }
    assert sorted(spellings - words) == []


@pytest.fixture
def succeed(run):
    """Run a command that must end with status 0."""

    def succeed(*arguments):
        result = run(*arguments)
        assert result.status == 0, result.err
        return result

    return succeed


@pytest.fixture
def read(succeed, write):
    """The market that two tables give with these flags."""

    def read(left, right, *flags):
        return succeed("convert", write("left.csv", left), write("right.csv", right), *flags).json

    return read


def oracle_of(market):
    """For capacities of 1, and with names as text, as the command gives them."""
    lists = [
        {str(a): list(map(str, row)) for a, row in market.preferences(side).items()}
        for side in SIDES
    ]
    return Oracle(*lists, *(dict.fromkeys(each, 1) for each in lists))


def pairs_of(answer):
    return frozenset(map(tuple, answer["pairs"]))


# Reading: a flag for one side must leave the other side alone


@pytest.mark.parametrize(
    ("values", "ann"),
    [("ranks", ["Art", "Law"]), ("scores", ["Law", "Art"]), ("costs", ["Art", "Law"])],
)
def test_left_values(read, values, ann):
    left, right = ",Art,Law\nAnn,1,3\nBob,3,1\n", ",Ann,Bob\nArt,0.2,0.9\nLaw,0.9,0.2\n"
    market = read(left, right, "--left-values", values)
    assert (market["left"], market["right"]) == ({"Ann": ann, "Bob": ann[::-1]}, RIGHT_LISTS)


BY_ROW = {"1": ["2", "1"], "2": ["2", "1"]}
BY_COLUMN = {"1": ["2", "1"], "2": ["1", "2"]}


@pytest.mark.parametrize(
    ("flags", "left", "right"),
    [
        ("--orientation rows", BY_ROW, BY_ROW),
        ("--orientation columns", BY_COLUMN, BY_COLUMN),
        ("--orientation rows --left-orientation columns", BY_COLUMN, BY_ROW),
        ("--left-orientation rows --right-orientation columns", BY_ROW, BY_COLUMN),
    ],
)
def test_orientation(read, flags, left, right):
    scores = "id,1,2\n1,0.1,0.9\n2,0.3,0.5\n"
    market = read(scores, scores, *flags.split())
    assert (market["left"], market["right"]) == (left, right)


@pytest.mark.parametrize("sheet", ["Autumn", 2])
def test_sheet(succeed, write, sheet):
    books = [
        write(f"{side}.xlsx", xlsx_bytes({"Spring": rows(text)[:2], "Autumn": rows(text)}))
        for side, text in (("left", LEFT), ("right", RIGHT))
    ]
    market = succeed("convert", *books, "--sheet", sheet).json
    assert (market["left"], market["right"]) == (LISTS, RIGHT_LISTS)


@pytest.mark.parametrize(
    ("flags", "ann", "art"),
    [
        ("--id-column Old", ["Art", "Law"], ["Bob", "Ann"]),
        ("--id-column 2", ["Law", "Art"], ["Ann", "Bob"]),
        ("--id-column Old --right-id-column New", ["Art", "Law"], ["Ann", "Bob"]),
    ],
)
def test_id_column(read, flags, ann, art):
    """Two columns hold the same names in another order, so only the flag can choose."""
    market = read(
        "Old,New,Choice 1,Choice 2\nAnn,Bob,Art,Law\nBob,Ann,Law,Art\n",
        "Old,New,Choice 1,Choice 2\nArt,Law,Bob,Ann\nLaw,Art,Ann,Bob\n",
        *flags.split(),
    )
    assert (market["left"]["Ann"], market["right"]["Art"]) == (ann, art)


@pytest.mark.parametrize(
    ("flags", "left", "right"),
    [
        ("--layout columns", "columns", "columns"),
        ("--layout matrix", "matrix", "matrix"),
        ("--left-layout columns --right-layout matrix", "columns", "matrix"),
        ("--left-layout matrix --right-layout columns", "matrix", "columns"),
    ],
)
def test_layout(read, flags, left, right):
    """The row 2,3,1 is a list that begins with agent 2, or ranks that put agent 3 first."""
    table = "id,1,2,3\n1,2,3,1\n2,1,2,3\n3,1,2,3\n"
    first_list = {"columns": ["2", "3", "1"], "matrix": ["3", "1", "2"]}
    market = read(table, table, "--orientation", "rows", *flags.split())
    assert (market["left"]["1"], market["right"]["1"]) == (first_list[left], first_list[right])


@pytest.mark.parametrize(
    ("flags", "left", "right"),
    [
        ("--capacity-column Blue", [2, 3], [6, 7]),
        ("--capacity-column 3", [4, 5], [8, 9]),
        ("--capacity-column Blue --left-capacity-column Red", [4, 5], [6, 7]),
    ],
)
def test_capacity_column(read, flags, left, right):
    market = read(
        "Student,Blue,Red,Choice 1\nAnn,2,4,Art\nBob,3,5,Law\n",
        "Project,Blue,Red,Choice 1\nArt,6,8,Ann\nLaw,7,9,Bob\n",
        *flags.split(),
    )
    assert [list(market[f"{side}_capacity"].values()) for side in SIDES] == [left, right]


@pytest.mark.parametrize(
    ("flags", "left", "right"),
    [
        ("--header-row 0", {"Ann": ["Art"], "Bob": ["Art"]}, {"Law": ["Bob"], "Art": ["Bob"]}),
        ("--left-header-row 1", {"Bob": ["Art"]}, {"Law": ["Bob"], "Art": ["Bob"]}),
        ("--right-header-row 1", {"Ann": ["Art"], "Bob": ["Art"]}, {"Art": ["Bob"]}),
        ("--header-row 1", {"Bob": ["Art"]}, {"Art": ["Bob"]}),
    ],
)
def test_header_row(read, flags, left, right):
    """The first row of each table reads as well as an agent's."""
    market = read("Ann,Art\nBob,Art\n", "Law,Bob\nArt,Bob\n", *flags.split())
    assert (market["left"], market["right"]) == (left, right)


@pytest.mark.parametrize(
    ("flags", "left", "right"),
    [
        ("--encoding koi8-r", "koi8-r", "koi8-r"),
        ("--left-encoding cp1251 --right-encoding koi8-r", "cp1251", "koi8-r"),
        ("--left-encoding koi8-r --right-encoding cp1251", "koi8-r", "cp1251"),
    ],
)
def test_encoding(read, flags, left, right):
    market = read("Анна,Право\n".encode(left), "Право,Анна\n".encode(right), *flags.split())
    assert (market["left"], market["right"]) == ({"Анна": ["Право"]}, {"Право": ["Анна"]})


@pytest.mark.parametrize(
    ("left", "right", "firsts"),
    [("point", "comma", ["Art", "Bob"]), ("comma", "point", ["Law", "Ann"])],
)
def test_a_decimal_mark_for_each_side(read, left, right, firsts):
    """1,200 is more than 950 if the decimal mark is a point, and less if it is a comma."""
    tables = ',Art,Law\nAnn,"1,200",950\nBob,3,4\n', ',Ann,Bob\nArt,"1,200",950\nLaw,3,4\n'
    market = read(*tables, "--values", "scores", "--left-decimal", left, "--right-decimal", right)
    assert [market["left"]["Ann"][0], market["right"]["Art"][0]] == firsts


def test_left_unlisted(read):
    market = read("Ann,Art\nBob,Law\n", "Art,Ann\nLaw,Bob\nGym,Ann\n", "--left-unlisted", "last")
    assert market["left"] == {"Ann": ["Art", ["Law", "Gym"]], "Bob": ["Law", ["Art", "Gym"]]}
    assert market["right"] == {"Art": ["Ann"], "Law": ["Bob"], "Gym": ["Ann"]}


def test_choice_columns_are_the_only_ones_and_go_best_first(read):
    left = "Student,Before,Blue,Red\nAnn,Gym,Law,Art\nBob,Gym,Art,Law\n"
    market = read(left, RIGHT + "Gym,Ann\n", "--choice-column", "Red", "--choice-column", "Blue")
    assert market["left"] == LISTS


# Ties


@pytest.mark.parametrize("draw", ["side", "list"])
def test_draw(succeed, saved, draw):
    """Eight right agents each tie the same left agents, who have room for them all."""
    lefts, rights = list("abcd"), list("stuvwxyz")
    lists = dict.fromkeys(lefts, rights), {b: [lefts] for b in rights}
    market = saved(Market(*lists, left_capacity=len(rights), seed=0))

    def winner(owner):
        parts = {a: ["7", "left", a, owner][: 4 if draw == "list" else 3] for a in lefts}
        return min(lefts, key=lambda a: sha256("\0".join(parts[a]).encode()).digest())

    pairs = succeed("match", market, "--seed", 7, "--draw", draw, "--json").json["pairs"]
    assert {b: a for a, b in pairs} == {b: winner(b) for b in rights}
    assert (len({a for a, _ in pairs}) > 1) == (draw == "list"), pairs


@pytest.mark.parametrize("winner", ["a", "b"])
def test_a_priority_for_each_side(succeed, saved, write, winner):
    one, two = {"x": [["a", "b"]]}, {"a": ["x"], "b": ["x"]}
    order = write("order.csv", f"{winner}\n")
    answer = succeed("match", saved(Market(two, one, seed=0)), "--left-priority", order, "--json")
    assert answer.json["pairs"] == [[winner, "x"]]
    answer = succeed("match", saved(Market(one, two, seed=0)), "--right-priority", order, "--json")
    assert answer.json["pairs"] == [["x", winner]]


@pytest.mark.parametrize(("values", "winner"), [("ranks", "a"), ("scores", "b")])
def test_priority_values(succeed, saved, write, values, winner):
    market = saved(Market({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]}, seed=0))
    flags = "--priority", write("p.csv", "a,3\nb,8\n"), "--priority-values", values
    assert succeed("match", market, *flags, "--json").json["pairs"] == [[winner, "x"]]


def test_tie_effort(run, succeed, saved):
    """Both are placed only if b wins the tie."""
    lists = {"a": ["x", "y"], "b": ["x"]}, {"x": [["a", "b"]], "y": ["a"]}
    command = "match", saved(Market(*lists, seed=0)), "--ties", "most-placed", "--seed", 1
    answer = succeed(*command, "--tie-effort", 0.5, "--json").json
    assert answer["pairs"] == [["a", "y"], ["b", "x"]]
    assert answer["ties"]["effort"] == 0.5
    refusal = run(*command, "--tie-effort", -1)
    assert refusal.status == 2
    assert "effort" in refusal.err


# The commands' own flags


def test_version(succeed):
    assert succeed("--version").out.split() == ["allstable", __version__]


def test_demo_saves_the_market_that_it_analyses(run, succeed, write):
    shown = succeed("demo", "--save", "new/folder", "--json").json
    files = "new/folder/residents.csv", "new/folder/hospitals.csv"
    assert succeed("analyze", *files, "--json").json == shown
    own = write("residents.csv", "somebody's own")
    assert run("demo", "--save", ".").status == 2
    assert own.read_text() == "somebody's own"


@pytest.mark.parametrize("count", [2, 6])
def test_preview_shows_so_many_rows_from_each_end(succeed, write, count):
    names = [f"s{i}" for i in range(20)]
    left = write("left.csv", "".join(f"{name},Art\n" for name in names))
    right = write("right.csv", ",".join(["Art", *names]))
    shown = succeed("preview", left, right, "--rows", count, "--json").json["tables"][0]
    assert [row[0] for row in shown["cells"]] == names[:count] + names[-count:]


def test_reduced_leaves_out_the_edge_that_a_path_implies(succeed, saved):
    triangle = [(0, 1), (0, 2), (1, 2)]
    market = saved(market_with_graph(3, triangle))
    for flags, expected in (([], triangle), (["--reduced"], [(0, 1), (1, 2)])):
        edges = succeed("rotations", market, *flags, "--json").json["edges"]
        assert sorted((before, after) for before, after, _ in edges) == expected


@pytest.mark.parametrize("flag", ["--anonymise", "--anonymize"])
def test_anonymise(succeed, write, flag):
    files = write("left.csv", "Quentin,Zoology\n"), write("right.csv", "Zoology,Quentin\n")
    succeed("report", *files, "-o", "named.html")
    succeed("report", *files, "-o", "unnamed.html", flag)
    for name in ("Quentin", "Zoology"):
        assert name in Path("named.html").read_text("utf-8")
        assert name not in Path("unnamed.html").read_text("utf-8")


def test_the_title_heads_the_page_as_text(succeed, figure):
    succeed("report", figure, "--output", "page.html", "--title", "R&D <2026>")
    page = Path("page.html").read_text("utf-8")
    for tag in ("title", "h1"):
        assert re.findall(f"<{tag}[^>]*>(.*?)</{tag}>", page)[0] == "R&amp;D &lt;2026&gt;"


def test_sample_makes_so_many_draws(succeed, figure):
    draws = succeed("sample", figure, "--number", 7, "--json").lines
    assert len(draws) == 7
    assert set(map(pairs_of, draws)) <= set(oracle_of(FIGURE_2).stable)


@pytest.mark.parametrize(("flag", "held"), [("--require", True), ("--forbid", False)])
def test_list_sample_and_chances_obey_a_constraint(succeed, figure, flag, held):
    allowed = {each for each in oracle_of(FIGURE_2).stable if (("3", "4") in each) == held}
    arguments = figure, flag, 3, 4, "--json"
    assert set(map(pairs_of, succeed("list", *arguments).lines)) == allowed
    assert set(map(pairs_of, succeed("sample", *arguments, "-n", 60).lines)) == allowed
    chances = {(a, b): chance for a, b, chance in succeed("chances", *arguments).json["chances"]}
    assert chances == {
        pair: sum(pair in each for each in allowed) / len(allowed) for pair in set().union(*allowed)
    }


@pytest.mark.parametrize(("by", "partner"), [("left", "Art"), ("right", "Law")])
def test_explain_and_chances_take_an_objective(succeed, write, by, partner):
    """The sides disagree, and the one that is favoured gets its first choices."""
    arguments = write("left.csv", LEFT), write("right.csv", RIGHT), "--by", by, "--json"
    assert succeed("explain", *arguments, "--left", "Ann").json["partners"] == [partner]
    answer = succeed("chances", *arguments, "--lotteries", 3, "--workers", 1).json
    assert ["Ann", partner, 1] in answer["chances"]


def test_explain_a_right_agent(succeed, write):
    """Each left agent gets their first choice, so Art has Ann and would rather have Bob."""
    files = write("left.csv", LEFT), write("right.csv", RIGHT)
    answer = succeed("explain", *files, "--right", "Art", "--json").json
    assert (answer["side"], answer["agent"], answer["partners"]) == ("right", "Art", ["Ann"])
    assert [choice["name"] for choice in answer["choices"]] == ["Bob"]


def test_renumber_counts_each_side_from_1(read):
    market = read(LEFT, RIGHT, "--renumber")
    assert market["left"] == {"1": ["1", "2"], "2": ["2", "1"]}
    assert market["right"] == {"1": ["2", "1"], "2": ["1", "2"]}


@pytest.mark.parametrize("flag", ["--n", "--left"])
def test_the_sizes_of_a_generated_market(succeed, flag):
    market = succeed("generate", "uniform", flag, 3, "--right", 5).json
    assert [len(market[side]) for side in SIDES] == [3, 5]


@pytest.mark.parametrize(("correlation", "distinct"), [(1, 1), (0, 12)])
def test_correlation(succeed, correlation, distinct):
    """Lists are all the same at 1. At 0, two of 12 random orders of 12 are almost never equal."""
    market = succeed("generate", "correlated", "-n", 12, "--correlation", correlation).json
    assert [len(set(map(tuple, market[side].values()))) for side in SIDES] == [distinct] * 2


def test_the_capacity_of_generated_schools(succeed):
    flags = "school-choice", "-n", 20, "--right", 3, "--choices", 3, "--capacity"
    assert succeed("generate", *flags, 4).json["right_capacity"] == dict.fromkeys("012", 4)
    found = succeed("simulate", *flags, "2,5", "--markets", 1, "--workers", 1, "--json").json
    # Everybody lists every school, and there are too few places, so all three schools fill.
    assert [row["matched"] for row in found["rows"]] == [3 * 2, 3 * 5]


def test_the_seed_of_a_generated_market(succeed):
    first, again, other = (
        succeed("generate", "uniform", "-n", 6, "--seed", seed).json for seed in (1, 1, 2)
    )
    assert first == again != other


def test_simulate_adds_an_objective_and_writes_its_rows(succeed):
    arguments = "simulate", "cyclic", "-n", 4, "--markets", 2, "--workers", 1
    succeed(*arguments, "--by", "right", "--output", "rows.csv")
    written = csv.DictReader(Path("rows.csv").read_text("utf-8-sig").splitlines())
    # Each right agent gets its first choice, for whom it is the last of four.
    costs = [(row["right_left_cost"], row["right_right_cost"]) for row in written]
    assert costs == [("16", "4")] * 2


def test_a_scheduler_does_the_work_and_gives_the_local_answer(succeed, saved):
    from distributed import LocalCluster

    tied = saved(Market({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]}, seed=0))
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        for command in (
            ("simulate", "uniform", "-n", 4, "--markets", 3, "--json"),
            ("chances", tied, "--lotteries", 20, "--seed", 1, "--json"),
        ):
            before = cluster.workers[0].state.executed_count
            remote = succeed(*command, "--scheduler", cluster.scheduler_address).json
            assert cluster.workers[0].state.executed_count > before
            assert remote == succeed(*command, "--workers", 1).json
