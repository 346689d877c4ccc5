"""Running the CP-SAT solver so that it repeats itself and heeds Ctrl-C."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from allstable.support import interrupts
from allstable.support.arrays import Mask


class Solution(NamedTuple):
    chosen: Mask | None  # the values of the variables asked for; `None` if no solution was found
    bound: float  # on the objective
    finished: bool  # the solution is optimal, or there is none
    work: float  # in the solver's deterministic time


def new_model() -> Any:
    from ortools.sat.python import cp_model

    return cp_model.CpModel()


def weighted_sum(variables: list[Any], weights: list[int]) -> Any:
    from ortools.sat.python import cp_model

    return cp_model.LinearExpr.weighted_sum(variables, weights)


def solve(model: Any, variables: list[Any], **parameters: float) -> Solution:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    with ThreadPoolExecutor(1) as thread:
        try:
            running = thread.submit(solver.solve, model)
            while not wait([running], interrupts.POLL_SECONDS).done:
                interrupts.check()
            status = running.result()
        finally:
            solver.stop_search()
    assert status != cp_model.MODEL_INVALID, model.validate()
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Solution(
        np.array([solver.boolean_value(each) for each in variables], bool) if found else None,
        solver.best_objective_bound,
        status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        solver.deterministic_time,
    )
