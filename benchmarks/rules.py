"""Supervisors and minimums."""

from time import perf_counter

import numpy as np

from allstable import Market
from benchmarks.ties import choices
from benchmarks.timing import ratio, row, seconds


def main():
    large, tenth = projects(100_000), projects(10_000)
    students, supervisors, owners, places, _ = large
    lists = {project: [] for project in owners}
    for supervisor, ranking in supervisors.items():
        for student in ranking:
            for project in students[student]:
                lists[project] += [student] * (owners[project] == supervisor)
    ours = seconds(lambda: supervised(*large).lattice(), runs=5)
    plain = seconds(lambda: Market(students, lists, right_capacity=places).lattice(), runs=5)
    work = "100,000 × 10, 20,000 projects, 5,000 supervisors, dicts to lattice"
    ratio(work, ours, plain, "the same without supervisors", at_most=5)
    ratio(
        "Its growth",
        ours,
        seconds(lambda: supervised(*tenth).lattice()),
        "a tenth of it",
        at_most=15,
    )
    built = supervised(*large), Market(students, lists, right_capacity=places)
    ratio(
        "The same from checked lists",
        *(seconds(lambda market=market: market.with_ties().lattice(), runs=5) for market in built),
        "without supervisors",
        at_most=5,
    )
    for least, most in ((8, 16), (12, 15), (15, 25)):
        minimums(least, most)


def projects(students):
    """Five students to a project, and four projects to a supervisor. Names count from 1."""
    chance, size = np.random.default_rng(2), students // 5
    lists = {
        str(i + 1): [str(p + 1) for p in each] for i, each in enumerate(choices(students, size, 10))
    }
    owners = {str(p + 1): str(p // 4 + 1) for p in range(size)}
    applicants = {supervisor: {} for supervisor in owners.values()}
    for student, chosen in lists.items():
        for project in chosen:
            applicants[owners[project]][student] = None
    rankings = {name: chance.permutation(list(each)).tolist() for name, each in applicants.items()}
    return lists, rankings, owners, dict.fromkeys(owners, 7), dict.fromkeys(rankings, 20)


def supervised(students, supervisors, owners, places, loads):
    return Market.from_projects(
        students, supervisors, owners, project_capacity=places, supervisor_capacity=loads
    )


def minimums(least, most):
    lists = dict(enumerate(choices(1_000, 80, 5)))
    market = Market(lists, right_capacity=most, right_minimum=least, seed=1)
    began = perf_counter()
    best = market.with_ties(ties="most-placed")
    time, found, ruled = perf_counter() - began, best.lattice().bottom, market.lattice().bottom
    detail = (
        f"{'proved' if best.tie_breaking.goal_proved else '**not proved**'}; {len(found):,} placed"
        f" at a cost of {found.left_cost:,}, against {len(ruled):,} at {ruled.left_cost:,}"
    )
    row(
        f"Minimums, 1,000 × 5, 80 projects of {least} to {most}",
        time,
        "s",
        at_most=10,
        detail=detail,
    )
