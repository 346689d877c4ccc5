"""Other packages, each at its own job on the largest market that it finishes in a minute.

They are installed into `.venv-peers`, by the Python (3.12 or later) that `PEER_PYTHON` names. With
`WPI` set to the folder of the WPI 2017-18 data, the lotteries run on it, and else on a stand-in.
"""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import allstable
from allstable import Market
from benchmarks.roommates import first_pairing, random_group
from benchmarks.rules import projects, supervised
from benchmarks.timing import duration, ratio, row, seconds, uniform_tables

ROOT = Path(__file__).parents[1]
PYTHON = ROOT / ".venv-peers" / "bin" / "python"
PACKAGES = [
    "matching==1.4.3",
    "algmatch==1.5.2",
    "socialchoicekit==1.0.0",
    "gale-shapley-algorithm==1.8.1",
]
SIZES = [125, 250, 500, 700, 1000, 1400, 2000, 2800, 4000, 5600, 8000]


def same_pairs(market, ours, theirs):
    return set(ours) == set(map(tuple, theirs))


def same_cost(market, ours, theirs):
    other = market.lattice().matching(market.lattice().rotations_of(theirs))
    return ours.left_cost + ours.right_cost == other.left_cost + other.right_cost


JOBS = {
    "matching": (
        "deferred acceptance",
        lambda market: market.deferred_acceptance().pairs,
        same_pairs,
    ),
    "algmatch": (
        "deferred acceptance",
        lambda market: market.deferred_acceptance().pairs,
        same_pairs,
    ),
    "socialchoicekit": (
        "egalitarian",
        lambda market: market.lattice().best("egalitarian"),
        same_cost,
    ),
    "gale-shapley-algorithm": (
        "listing",
        lambda market: market.lattice().to_array(),
        lambda market, ours, theirs: sorted(ours.tolist()) == sorted(theirs),
    ),
}


def install():
    if not PYTHON.exists():
        python = os.environ.get("PEER_PYTHON") or (
            sys.executable if sys.version_info >= (3, 12) else "python3.12"
        )
        subprocess.run([python, "-m", "venv", PYTHON.parents[1]], check=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", *PACKAGES], check=True)


def peer(job, path):
    """Its seconds and answer, or `None` if it took over a minute."""
    result = subprocess.run(
        [PYTHON, ROOT / "benchmarks" / "peer_jobs.py", job.replace("-", "_"), path],
        stdout=subprocess.PIPE,
        check=False,
    )
    return (
        None if result.returncode == -signal.SIGALRM else json.loads(result.stdout.splitlines()[-1])
    )


def race(package, folder):
    """Each size that the peer finishes, with its time and ours."""
    job, work, agree = JOBS[package]
    results = []
    for n in SIZES:
        left, right = uniform_tables(n)
        np.savez(path := folder / "market.npz", left=left, right=right)
        if not (theirs := peer(package, path)):
            # One miss after a quick run may be that market's fault. A second is the limit.
            if not results or results[-1][1] > 10 or results[-1][0] != SIZES[SIZES.index(n) - 1]:
                break
            print(f"| `{package}` | did not finish n = {n:,} in a minute | |")
            continue
        market = Market.from_arrays(left, right)
        assert agree(market, work(market), theirs[1]), f"{package} differs at n = {n}"
        results.append(
            (n, theirs[0], seconds(lambda sides=(left, right): work(Market.from_arrays(*sides))))
        )
    for n, slow, fast in results:
        pinned = package == "socialchoicekit" and n == 1000
        if pinned or n == results[-1][0]:
            detail = f"{duration(slow)} / {duration(fast)}"
            row(
                f"Against `{package}`, {job}, n = {n:,}",
                slow / fast,
                "× faster",
                at_least=100 if pinned else 30,
                detail=detail,
            )
    return results


def lotteries(folder):
    if data := os.environ.get("WPI"):
        student, project, places = (
            Path(data, f"{name}.csv")
            for name in ("student_preference", "project_preference", "project_capacity")
        )
        market = allstable.read(student, project, capacities=places, ties="order")
    else:
        chance = np.random.default_rng(0)
        wishes = chance.choice([0, 0, 0, 0, 1, 2], (928, 46))
        market = Market.from_scores(
            wishes, chance.random((928, 46)), cutoff=0, right_capacity=20, ties="order"
        )
    left, right = (
        {
            str(a): [str(b) for item in each for b in (item if isinstance(item, list) else [item])]
            for a, each in market.preferences(side).items()
        }
        for side in ("left", "right")
    )
    right = {b: [a for a in applicants if b in left[a]] for b, applicants in right.items()}
    (path := folder / "hospitals.json").write_text(json.dumps([left, right, market.capacities()]))
    solves = [peer("matching_hospitals", path) for _ in range(3)]
    assert {(str(a), str(b)) for a, b in market.deferred_acceptance()} == set(
        map(tuple, solves[0][1])
    )
    ours = seconds(lambda: allstable.lottery_chances(market, 1000), runs=3)
    name = "the WPI data" if data else "a stand-in for the WPI data"
    ratio(
        f"1,000 lotteries on {name}",
        ours,
        sum(time for time, _ in solves),
        "3 solves by `matching`",
        at_most=1,
    )


def supervisors(folder, students=5_000):
    given = projects(students)

    def work():
        return supervised(*given).deferred_acceptance().pairs

    (path := folder / "projects.json").write_text(json.dumps(given))
    allstable.write_market(supervised(*given), path.with_suffix(".txt"), format="algmatch")
    ours = seconds(work)
    for package in ("matching", "algmatch"):
        time, pairs = peer(f"{package}_projects", path)
        assert set(work()) == set(map(tuple, pairs)), f"{package} differs"
        detail = f"{duration(time)} / {duration(ours)}"
        title = f"Against `{package}`, {students:,} students with supervisors"
        row(title, time / ours, "× faster", at_least=100, detail=detail)


def roommates(folder, n=400, groups=6):
    """A peer's pairing must be stable, and its "none" must be ours."""
    for package in ("matching", "algmatch"):
        ours = theirs = agreed = solvable = 0
        for lists in (random_group(n, seed) for seed in range(groups)):
            np.save(path := folder / "group.npy", lists)
            time, pairs = peer(f"{package}_roommates", path)
            group = allstable.Roommates(lists)
            agreed += group.is_stable(pairs) if pairs else bool(group.odd_cycles)
            solvable += not group.odd_cycles
            ours, theirs = ours + seconds(lambda lists=lists: first_pairing(lists)), theirs + time
        detail = f"{duration(theirs)} / {duration(ours)}; the same verdict on {agreed}"
        title = f"Against `{package}`, {groups} groups of {n}, {solvable} with a pairing"
        row(title, theirs / ours, "× faster", at_least=100, detail=detail)


def check_algmatch_reads_our_files(folder):
    for kind in ("SM", "HR", "SMT", "HRT"):
        scores = np.random.default_rng(0).random((2, 12, 5))
        market = Market.from_scores(
            *(np.ceil(4 * scores) if "T" in kind else scores),
            right_capacity=1 + 2 * ("H" in kind),
            seed=0,
        )
        document = {
            "left": market.preferences(),
            "right": market.preferences("right"),
            "right_capacity": market.capacities(),
        }
        (source := folder / "market.json").write_text(json.dumps(document))
        command = [
            sys.executable,
            "-m",
            "allstable",
            "convert",
            source,
            "--format",
            "algmatch",
            "-o",
            path := folder / f"{kind}.txt",
        ]
        subprocess.run(command, check=True, capture_output=True)
        for side, theirs in zip(("left", "right"), peer("algmatch_file", path)[1], strict=True):
            for name, agent in theirs.items():
                tiers = [{int(b[1:]) for b in np.atleast_1d(item)} for item in agent["list"]]
                assert tiers == [
                    set(np.atleast_1d(item).tolist())
                    for item in market.preferences(side)[int(name[1:])]
                ]
                assert agent.get("capacity", 1) == market.capacities(side)[int(name[1:])]
            assert len(theirs) == len(market.preferences(side))
    print(
        "| `algmatch` reads what `convert` writes | equal lists and capacities, with and without"
        " ties | |"
    )


def plot(races):
    from matplotlib import pyplot

    with pyplot.rc_context({"svg.fonttype": "none", "svg.hashsalt": "allstable"}):
        figure, axes = pyplot.subplots(figsize=(7.5, 4.6), layout="constrained")
        for (package, results), marker in zip(races.items(), "os^D", strict=True):
            sizes, theirs, ours = zip(*results, strict=True)
            [line] = axes.loglog(
                sizes,
                theirs,
                f"{marker}--",
                label=f"{package} ({JOBS[package][0]})",
                markerfacecolor="none",
            )
            axes.loglog(sizes, ours, f"{marker}-", color=line.get_color(), markersize=4)
        axes.set(
            xlabel="agents on each side",
            ylabel="seconds",
            title="Dashed: the other package. Solid: allstable at the same job",
        )
        axes.set_xticks(ticks := [125, 250, 500, 1000, 2000, 4000], map(str, ticks))
        axes.minorticks_off()
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
        figure.savefig(ROOT / "docs" / "speed.svg", metadata={"Date": None, "Creator": None})


def main():
    install()
    with TemporaryDirectory() as name:
        check_algmatch_reads_our_files(folder := Path(name))
        lotteries(folder)
        supervisors(folder)
        roommates(folder)
        plot({package: race(package, folder) for package in JOBS})
