import os
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations, product

import pytest

from allstable import InputError, Market, generate, lottery_chances, simulate

LEFT = {"a": ["x", "y"], "b": ["x", "y"], "c": [["x", "y"]]}
TIED = {"x": [["a", "b", "c"]], "y": [["a", "b", "c"]]}
GRID = {"n": [10, 20], "markets": 6, "objectives": ["egalitarian"]}


@pytest.mark.parametrize(("draw", "by"), list(product(["side", "list"], ["left", "right"])))
def test_lottery_chances_approach_the_share_of_all_draws(draw, by):
    orders = list(permutations("abc"))
    draws = product(orders, orders) if draw == "list" else zip(orders, orders, strict=True)
    matchings = [
        Market(LEFT | {"c": own}, {"x": x, "y": y}).deferred_acceptance(by)
        for (x, y), own in product(draws, permutations("xy"))
    ]
    found = lottery_chances(Market(LEFT, TIED, seed=1, draw=draw), 2000, by=by)
    assert found.placed == {2: 2000}
    for pair, chance in found.pairs.items():
        assert abs(
            chance - statistics.mean(pair in m.pairs for m in matchings)
        ) < 4 * found.standard_error(chance)
    for name, chance in found.left_unmatched.items():
        assert chance == pytest.approx(1 - sum(found.pairs[name, b] for b in "xy"))


def test_lotteries_do_not_depend_on_the_workers(both_modes):
    market = Market(LEFT, TIED, seed=1)
    alone = lottery_chances(market, 100, workers=1)
    assert alone == lottery_chances(market, 100, workers=3) != lottery_chances(market, 100, seed=2)


def test_lotteries_heed_priorities_and_constraints():
    assert lottery_chances(Market(LEFT, TIED, seed=1, left_priority=["b"]), 50).pairs["b", "x"] == 1
    required = lottery_chances(Market(LEFT, TIED, seed=1), 50, require=[("a", "x")])
    assert (required.pairs["a", "x"], required.lotteries + required.infeasible) == (1, 50)
    assert required.infeasible > 10


def test_the_chances_command(run, saved):
    market = Market(LEFT, TIED, seed=5)
    answer = run("chances", saved(market), "--lotteries", 40, "--seed", 5, "--json").json
    assert answer["over"] == "lotteries"
    assert {(a, b): chance for a, b, chance in answer["chances"]} == lottery_chances(
        market, 40
    ).pairs
    assert "Estimates from 40 lotteries" in run("chances", "market.json", "--lotteries", 40).out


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


def test_a_dask_cluster_that_loses_a_worker_gives_the_rows_of_a_local_run(tmp_path):
    from distributed import Client

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        return subprocess.Popen(
            [*command, "--scheduler-file", address_file], cwd=tmp_path, stderr=subprocess.DEVNULL
        )

    def slow_process_id(lattice):
        time.sleep(0.05)
        return os.getpid()

    def end_a_worker(done, total):
        if done >= total // 2:
            workers[0].kill()

    address_file = str(tmp_path / "scheduler.json")
    scheduler = start("scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0")
    workers = [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        with Client(scheduler_file=address_file, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        remote = simulate(
            "uniform",
            n=12,
            markets=80,
            measures={"process": slow_process_id},
            scheduler=address,
            progress=end_a_worker,
        )
        assert workers[0].poll() is not None
        assert {row.pop("process") for row in remote.rows} == {worker.pid for worker in workers}
        assert remote.rows == simulate("uniform", n=12, markets=80, workers=1).rows
        market = Market(LEFT, TIED, seed=1)
        assert lottery_chances(market, 40, scheduler=address) == lottery_chances(market, 40)
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()
