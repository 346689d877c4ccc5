"""Runs in the peers' environment: `peer_jobs.py JOB INPUT` prints the seconds and the answer.

Only the peer's own calls are timed, from input already in the form that it takes.
"""

import json
import signal
import sys
import threading
import warnings
from pathlib import Path
from time import perf_counter

import numpy as np


def tables(path):
    with np.load(path) as archive:
        return archive["left"], archive["right"]


def matching(path):
    from matching.games import StableMarriage

    sides = [dict(enumerate(table.tolist())) for table in tables(path)]
    return lambda: [
        (a.name, b.name) for a, b in StableMarriage.create_from_dictionaries(*sides).solve().items()
    ]


def matching_hospitals(path):
    from matching.games import HospitalResident

    market = json.loads(Path(path).read_text())
    return lambda: [
        (resident.name, hospital.name)
        for hospital, residents in HospitalResident.create_from_dictionaries(*market)
        .solve()
        .items()
        for resident in residents
    ]


def algmatch(path):
    from algmatch import SM

    men, women = (dict(enumerate(table.tolist())) for table in tables(path))
    return lambda: [
        (int(a[1:]), int(b[1:]))
        for a, b in SM(dictionary={"men": men, "women": women})
        .get_stable_matching()["man_sided"]
        .items()
    ]


def algmatch_file(path):
    """What algmatch's own readers make of a file, with ties as sorted lists."""
    from algmatch import HR, HRT, SM, SMT

    kind = Path(path).stem
    with_ties = {"stability_type": "super"} if "T" in kind else {}
    problem = {"SM": SM, "HR": HR, "SMT": SMT, "HRT": HRT}[kind](filename=path, **with_ties)
    algorithm = next(value for name, value in vars(problem).items() if name.endswith("_alg"))
    names = ("men", "women") if kind[0] == "S" else ("residents", "hospitals")
    return lambda: json.loads(
        json.dumps([getattr(algorithm, name) for name in names], default=sorted)
    )


def matching_projects(path):
    from matching.games import StudentAllocation

    given = json.loads(Path(path).read_text())
    return lambda: [
        (student.name, project.name)
        for project, held in StudentAllocation.create_from_dictionaries(*given).solve().items()
        for student in held
    ]


def algmatch_projects(path):
    """From the text that `convert` writes."""
    from algmatch import SPAS

    def work():
        text = str(Path(path).with_suffix(".txt"))
        found = SPAS(filename=text, optimised_side="students").get_stable_matching()
        return [(a[1:], b[1:]) for a, b in found["student_sided"].items() if b]

    return work


def matching_roommates(path):
    from matching.games import StableRoommates

    lists = dict(enumerate(np.load(path).tolist()))

    def work():
        found = StableRoommates.create_from_dictionary(lists).solve()
        return [(a.name, b.name) for a, b in found.items()] if all(found.values()) else None

    return work


def algmatch_roommates(path):
    from algmatch import SR

    lists = dict(enumerate(np.load(path).tolist()))

    def work():
        found = SR(dictionary=lists).get_stable_matching()
        return found and [(int(a[1:]), int(b[1:])) for a, b in found.items() if b]

    return work


def socialchoicekit(path):
    from socialchoicekit.deterministic_matching import Irving
    from socialchoicekit.profile_utils import IntegerValuationProfile, StrictCompleteProfile

    ranks = [np.argsort(table, axis=1) + 1 for table in tables(path)]
    values = [IntegerValuationProfile.of(len(each) + 1 - each) for each in ranks]
    return lambda: Irving(zero_indexed=True).scf(*values, *map(StrictCompleteProfile.of, ranks))


def gale_shapley_algorithm(path):
    from gale_shapley_algorithm.numeric import enumerate_stable_matchings

    ranks = [(np.argsort(table, axis=1) + 1).astype(np.int16) for table in tables(path)]
    return lambda: enumerate_stable_matchings(*ranks).tolist()


def run(job, path):
    work = globals()[job](path)
    signal.alarm(60)  # ends the process
    began = perf_counter()
    answer = work()
    spent = perf_counter() - began
    signal.alarm(0)
    print(json.dumps([spent, answer], default=int))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.setrecursionlimit(10**7)  # `matching` copies its players recursively
    threading.stack_size(1 << 30)
    threading.Thread(target=run, args=sys.argv[1:]).start()
