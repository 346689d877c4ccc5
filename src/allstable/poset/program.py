"""Closed sets as an integer program, for the optima that the diagram cannot reach."""

from collections.abc import Iterator
from typing import Any

from allstable.errors import TimeLimitExceeded
from allstable.poset.dag import Dag
from allstable.support import cpsat
from allstable.support.arrays import Array, Mask
from allstable.support.clock import Clock

_MOST_EDGES = 300_000  # the solver takes some kilobytes for each


class Program:
    """A variable for each node, and the sums of two weights, x and y, over the closed set."""

    def __init__(self, dag: Dag, x: Array, y: Array, clock: Clock) -> None:
        if len(dag.before) > _MOST_EDGES:
            raise TimeLimitExceeded(
                "The graph is too large to search within the memory limit.", out_of_memory=True
            )
        self._clock, self._weights = clock, (x, y)
        self._model = cpsat.new_model()
        self._nodes = [self._model.new_bool_var("") for _ in range(dag.size)]
        for before, after in zip(dag.before.tolist(), dag.after.tolist(), strict=True):
            clock.check()
            self._model.add_implication(self._nodes[after], self._nodes[before])
        self._x, self._y = (cpsat.weighted_sum(self._nodes, each.tolist()) for each in (x, y))

    def least_maximum(self, x_from: int, y_from: int, lower: int, upper: int) -> cpsat.Solution:
        """Minimise the larger of `x_from + x` and `y_from + y`, within known bounds."""
        larger = self._model.new_int_var(lower, upper, "")
        self._model.add(x_from + self._x <= larger)
        self._model.add(y_from + self._y <= larger)
        return self._minimise(self._model, larger)

    def front(self) -> Iterator[Mask]:
        """A closed set for each unbeaten (x, y), by rising x."""
        x, y = self._weights
        model = self._model
        while (closed := self._optimum(model, self._x)) is not None:
            model = self._model.clone()
            model.add(self._x <= int(x[closed].sum()))
            closed = self._optimum(model, self._y)
            assert closed is not None
            yield closed
            model = self._model.clone()
            model.add(self._y < int(y[closed].sum()))

    def _optimum(self, model: Any, objective: Any) -> Mask | None:
        solution = self._minimise(model, objective)
        if not solution.finished:
            raise self._clock.error()
        return solution.chosen

    def _minimise(self, model: Any, objective: Any) -> cpsat.Solution:
        model.minimize(objective)
        # Level 2 puts the implications into the linear relaxation, which is then nearly exact.
        return cpsat.solve(
            model, self._nodes, max_time_in_seconds=self._clock.left, linearization_level=2
        )
