"""Long work stops at a time limit, a closed pipe or an interrupt."""

import resource
import signal
import subprocess
import sys

import pytest

from allstable import generate
from tests.cli.helpers import COMMAND, numbers
from tests.markets import TEXTBOOK_B, market_with_graph, two_level_edges


def test_out_of_time(run, saved):
    hard = saved(market_with_graph(300, two_level_edges(150)))
    overview = run("analyze", hard, "--time-limit", 0.2, "--json").json
    assert (overview["count"], overview["rotations"]) == (None, 300)
    assert "median" in overview["left_out"]
    assert run("chances", hard, "--time-limit", 0.1).status == 3
    answer = run("count", hard, "--estimate", "--time-limit", 4, "--json").json
    assert answer["count"] is None
    assert (
        2**150
        < int(answer["estimate"]["low"])
        <= int(answer["estimate"]["value"])
        <= int(answer["estimate"]["high"])
    )
    best = run("match", saved(TEXTBOOK_B), "--by", "median", "--time-limit", 0, "--json")
    assert best.status == 3, best.err
    assert best.json["proved"] is False
    assert TEXTBOOK_B.is_stable(numbers(best.json["pairs"]))


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_a_hopeless_count_ends_under_a_memory_cap(run):
    run("generate", "irving-leather", "-n", 1024, "-o", "hard.npz")
    result = subprocess.run(
        [*COMMAND, "count", "hard.npz", "--time-limit", "2"],
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
    )
    assert (result.returncode, result.stdout) == (3, "")
    for words in ("at least", "--time-limit", "--estimate"):
        assert words in result.stderr


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("stop", ["pipe", "interrupt"])
def test_an_endless_list_stops_quietly(saved, stop):
    command = [*COMMAND, "list", saved(generate.disjoint_copies(200))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        if stop == "pipe":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        assert process.wait(60) == {"pipe": 0, "interrupt": 130}[stop]
        assert len(process.stderr.read().strip().splitlines()) == 1  # how the file was read
