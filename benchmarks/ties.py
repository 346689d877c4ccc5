"""The searches over ties.

With `WPI` set to the folder of the WPI 2017-18 data, its rows are run too.
"""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path
from time import perf_counter

import numpy as np

import allstable
from allstable import Market
from benchmarks.timing import ratio, row, seconds

_EFFORT = 5
# Left agents, right agents, choices, and the tiers on each side, with 0 for no ties.
_SHAPES = (
    (1_000, 100, 6, 3, 0),
    (1_000, 50, 4, 0, 3),
    (1_000, 1_000, 5, 3, 3),
    (10_000, 1_000, 4, 2, 2),
    (10_000, 200, 5, 0, 10),
    (10_000, 10_000, 10, 5, 10),
    (50_000, 50_000, 5, 3, 3),
)
_IN_A_PROCESS = """
import json, resource, sys, time
from allstable import Market
left, right, options = json.load(sys.stdin)
sides = dict(enumerate(left)), dict(enumerate(right))
began = time.perf_counter()
found = Market(*sides, seed=1, **options).lattice().bottom
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print(json.dumps([len(found), found.left_cost / len(found), time.perf_counter() - began, peak]))
"""


def main():
    if folder := os.environ.get("WPI"):
        wpi(Path(folder))
    one_side_ranks()
    school_choice()
    generated()


def choices(lefts, rights, length):
    """Each left agent's choices. The most popular is four times as wanted as the least."""
    chance = np.random.default_rng(0)
    popularity = chance.random(rights) + 1 / 3
    drawn = chance.choice(rights, (lefts, 3 * length), p=popularity / popularity.sum())
    return [list(dict.fromkeys(each))[:length] for each in drawn.tolist()]


def tiered(lefts, rights, length, left_tiers, right_tiers):
    """Both sides' lists. The right side agrees on half of a left agent's score."""
    chance, left = np.random.default_rng(1), choices(lefts, rights, length)
    grades, scored = chance.random(lefts).tolist(), [[] for _ in range(rights)]
    for agent, chosen in enumerate(left):
        for choice in chosen:
            scored[choice].append(((grades[agent] + chance.random()) / 2, agent))

    def in_tiers(scores, tiers):
        ties = {}
        for score, name in sorted(scores):
            ties.setdefault(int(score * tiers) if tiers else score, []).append(name)
        return list(ties.values())

    return (
        [in_tiers([(i / length, b) for i, b in enumerate(each)], left_tiers) for each in left],
        [in_tiers(each, right_tiers) for each in scored],
    )


def wpi(folder):
    names = "student_preference", "project_preference", "project_capacity"
    students, projects, places = (folder / f"{name}.csv" for name in names)
    market = allstable.read(students, projects, capacities=places, seed=1)
    firsts = {name: np.ravel(each[0]) for name, each in market.preferences().items()}

    def report(work, least, seeds, **options):
        found = [market.with_ties(seed=seed, **options).lattice().bottom for seed in seeds]
        placed = [len(each) for each in found]
        tops = [sum(right in firsts[left] for left, right in each) for each in found]
        for counts, unit, target in zip(
            (placed, tops), ("placed", "in the top tier"), least, strict=True
        ):
            detail = f"{min(counts)} to {max(counts)}" * (len(seeds) > 1)
            row(f"WPI, {work}", statistics.median(counts), unit, at_least=target, detail=detail)

    report("`improve`, seed 1", (910, 870), [1], ties="improve")
    row("Its time", seconds(lambda: market.with_ties(ties="improve")), "s", at_most=1)
    report("`most-placed`, median of 5 seeds", (925, 835), range(1, 6), ties="most-placed")
    report("effort 60, median of 5", (927, None), range(1, 6), ties="most-placed", tie_effort=60)


def one_side_ranks(lefts=100_000, rights=5_000, length=5):
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    chosen = np.array(choices(lefts, rights, length))
    market = Market(dict(enumerate(chosen.tolist())), right_capacity=lefts // rights, seed=1)

    def bare():
        flow = SimpleMinCostFlow()
        flow.add_arcs_with_capacity_and_unit_cost(
            np.repeat(np.arange(lefts), length),
            lefts + chosen.ravel(),
            np.ones(chosen.size, np.int64),
            np.tile(np.arange(1, length + 1), lefts),
        )
        supplies = np.repeat([1, -(lefts // rights)], [lefts, rights])
        flow.set_nodes_supplies(np.arange(lefts + rights), supplies)
        flow.solve_max_flow_with_min_cost()
        return flow.maximum_flow(), flow.optimal_cost()

    best = market.with_ties(ties="most-placed").lattice().bottom
    assert (len(best), best.left_cost) == bare()
    ratio(
        "One side ranks, 100,000 × 5, 5,000 projects",
        seconds(lambda: market.with_ties(ties="most-placed"), runs=3),
        seconds(bare, runs=3),
        "OR-Tools' bare flow",
        at_most=2,
    )


def school_choice():
    lists = tiered(100_000, 1_000, 12, 0, 4)
    _, _, time, peak = in_a_process(lists, ties="improve", right_capacity=100)
    row("`improve`, 100,000 × 12, 1,000 schools, 4 classes", time, "s", at_most=60)
    row("The memory of that whole process", peak / 1e6, "MB", at_most=2000)


def generated():
    for shape in _SHAPES:
        lists, places = tiered(*shape), shape[0] // shape[1]
        market = Market(*(dict(enumerate(side)) for side in lists), right_capacity=places, seed=1)
        began = perf_counter()
        market = market.with_ties(ties="most-placed", tie_effort=_EFFORT)
        time, found = perf_counter() - began, market.lattice().bottom
        work = "{:,} × {:,}, {} choices, tiers {} and {}".format(*shape).replace(" 0", " none")
        bound = market.tie_breaking.upper_bound
        detail = f"mean rank {found.left_cost / len(found):.2f}; bound {bound:,}"
        row(work, len(found), "placed", detail=detail)
        least = None if market.tie_breaking.goal_proved else 0.5
        ratio("Its time", time, _EFFORT, "the effort", at_most=2, at_least=least)


def in_a_process(lists, **options):
    """The number placed, their mean rank, the seconds and the peak of memory."""
    done = subprocess.run(
        [sys.executable, "-c", _IN_A_PROCESS],
        input=json.dumps([*lists, options]),
        capture_output=True,
        check=True,
        text=True,
    )
    return json.loads(done.stdout)
