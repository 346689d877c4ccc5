"""Statistics over many markets."""

import statistics
from concurrent.futures import ThreadPoolExecutor

import pytest

from allstable import InputError, generate, simulate

GRID = {"n": [10, 20], "markets": 6, "objectives": ["egalitarian"]}


def test_a_row_describes_the_market_of_its_seed():
    result = simulate("uniform", **GRID, workers=1)
    for row in result.rows:
        matchings = list(generate.uniform(row["n"], seed=row["seed"]).lattice())
        varying = set().union(*matchings) - set.intersection(*map(set, matchings))
        assert row["matchings"] == len(matchings)
        assert row["left_rank_top"] == max(m.left_cost for m in matchings) / row["n"]
        assert row["share_with_choice"] == len({a for a, _ in varying}) / row["n"]
        assert row["egalitarian_left_cost"] + row["egalitarian_right_cost"] == min(
            m.left_cost + m.right_cost for m in matchings
        )
    counts = [row["matchings"] for row in result.rows if row["n"] == 20]
    assert result.summary[1]["matchings"] == pytest.approx(statistics.mean(counts))
    assert result.summary[1]["matchings_se"] == pytest.approx(statistics.stdev(counts) / 6**0.5)
    assert len({row["seed"] for row in result.rows}) == 12


def test_rows_are_the_same_whatever_the_workers():
    options = GRID | {"measures": {"edges": lambda lattice: len(lattice.edges)}}
    with ThreadPoolExecutor(3) as threads:
        assert (
            simulate("uniform", **options, workers=1)
            == simulate("uniform", **options, workers=2)
            == simulate("uniform", **options, executor=threads)
        )


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
def test_an_interrupted_run_resumes_without_losing_or_repeating_a_row(name, tmp_path):
    path, calls = tmp_path / name, []

    def label(lattice):
        calls.append(lattice)
        return ["=text,\n", -0.1]

    def interrupt(done, total):
        if done == 5:
            raise KeyboardInterrupt

    options = GRID | {"measures": {"label": label}, "workers": 1}
    with pytest.raises(KeyboardInterrupt):
        simulate("uniform", **options, output=path, progress=interrupt)
    path.write_bytes(path.read_bytes()[:-9])
    resumed = simulate("uniform", **options, output=path)
    assert len(calls) == 12 + 1  # the row that was cut short is made again
    assert resumed == simulate("uniform", **options, output=tmp_path / f"fresh-{name}")
    assert (stored := path.read_bytes()) == (tmp_path / f"fresh-{name}").read_bytes()
    for change in ({"seed": 1}, {"n": 10}, {"markets": 7}, {"objectives": []}):
        with pytest.raises(InputError, match="other parameters"):
            simulate("uniform", **options | change, output=path)
    assert path.read_bytes() == stored
    path.write_text("somebody's notes")
    with pytest.raises(InputError, match="other parameters"):
        simulate("uniform", **options, output=path)


def test_the_simulate_command(run):
    answer = run(
        "simulate", "irving-leather", "-n", "4,8", "--markets", 2, "--workers", 1, "--json"
    ).json
    assert [row["matchings"] for row in answer["rows"]] == ["10", "10", "268", "268"]
    assert (
        "standard error" in run("simulate", "uniform", "-n", 5, "--markets", 3, "--workers", 1).out
    )
