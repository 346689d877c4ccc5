"""Statistics over many generated markets."""

import hashlib
import json
import math
import os
import statistics
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from itertools import groupby, product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from allstable.choose.objectives import check_name
from allstable.errors import InputError, TimeLimitExceeded
from allstable.experiments.batch import STANDARD, statistics_of, totals_in
from allstable.experiments.journal import Journal, Row
from allstable.experiments.stacked import can_stack, totals_of
from allstable.experiments.workers import Progress, Workers
from allstable.generate import _STACKS, _family, _generated, _sizes
from allstable.given.arguments import whole_number
from allstable.lattice import Lattice
from allstable.market import Market
from allstable.support.arrays import Array
from allstable.support.clock import Clock
from allstable.support.kernels import repeating
from allstable.support.text import printable, quote

if TYPE_CHECKING:
    from distributed import Client

_FORMAT = 1
_STACKED = 2_000_000  # about how many pairs a batch of stacked markets holds
_COSTS = ("left_cost", "right_cost", "regret")

Measure = Callable[[Lattice], object]


@dataclass(frozen=True)
class Simulation:
    """The result of `simulate`. `docs/experiments.md` describes each column.

    Attributes
    ----------
    rows : list of dict
        One for each market: its parameters, its number `market`, its `seed`, and what was measured.
    summary : list of dict
        One for each combination of parameters, with the mean of each numeric column, and its
        standard error as `<column>_se`. Both are `None` if any market's value is `None`.

    Examples
    --------
    >>> result = simulate("cyclic", n=3, markets=2, workers=1)
    >>> [row["matchings"] for row in result.rows]
    [3, 3]
    >>> result.summary[0]["matchings"], result.summary[0]["matchings_se"]
    (3.0, 0.0)
    """

    rows: list[Row]
    summary: list[Row]

    def __repr__(self) -> str:
        return f"<Simulation of {len(self.rows):,} markets at {len(self.summary):,} points>"


def simulate(
    family: str | Callable[..., Market],
    *,
    markets: int = 100,
    seed: int = 0,
    objectives: Sequence[str] = (),
    measures: Mapping[str, Measure] | None = None,
    time_limit: float | None = 60,
    output: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: "Executor | Client | None" = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **grid: object,
) -> Simulation:
    """Generate many markets for each combination of parameters, and measure their lattices.

    Parameters
    ----------
    family : str or function
        A name in `generate.FAMILIES`, or a function that returns a `Market` and may take `seed`.
    markets : int
        How many markets to generate for each combination.
    seed : int
        Each market's seed is derived from this one, whichever worker generates it.
    objectives : sequence of str
        Names from `allstable.OBJECTIVES`. Each adds columns for its optimum's costs and regret.
    measures : mapping of str to function, optional
        More columns, by name. Each function takes a `Lattice`, and returns a number, a text or a
        list of those.
    time_limit : float or None
        Seconds allowed for each count and each objective. One that takes longer gives `None`.
    output : str or path, optional
        A .csv or .jsonl file, to which rows are written as they finish. Repeating the call resumes
        from the rows that it holds.
    workers : int, optional
        The number of local processes, by default one for each core. With 1, none is started.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs the work in place of local processes.
    scheduler : str, optional
        The address of a Dask scheduler that runs the work.
    progress : function, optional
        Called as work finishes, with the number of markets done and the total.
    **grid
        The family's parameters, each as one value or as several.

    Returns
    -------
    Simulation

    Raises
    ------
    InputError
        If the family, a parameter or an objective is wrong; if more than one of `workers`,
        `executor` and `scheduler` is given; or if `output` holds a different experiment.

    Examples
    --------
    >>> result = simulate("disjoint-copies", n=[2, 4, 6], markets=1, workers=1)
    >>> [(row["n"], row["matchings"]) for row in result.rows]
    [(2, 2), (4, 4), (6, 8)]
    """
    plan = _Plan(
        _family(family, grid),
        whole_number(seed, "The seed"),
        [objectives] if isinstance(objectives, str) else list(objectives),
        dict(measures or {}),
        time_limit,
    )
    axes = {name: _values(name, grid[name]) for name in sorted(grid)}
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    total = len(points) * whole_number(markets, "The number of markets", least=1)
    columns = [*axes, "market", "seed", *plan.columns()]
    if len(set(columns)) < len(columns) or "experiment" in columns:
        raise InputError(
            "A measure, objective or parameter repeats the name of a column. Rename it."
        )
    spread = Workers(workers, executor, scheduler)
    journal = None if output is None else Journal(output, plan.identity(axes, markets), columns)

    tasks = [{**point, "market": index} for point in points for index in range(markets)]
    rows: list[Row] = [{}] * total
    with journal.locked() if journal else nullcontext():
        stored = {_key(row, axes): row for row in (journal.resume() if journal else ())}
        if stored:
            rows = [stored.get(_key(task, axes), {}) for task in tasks]
        missing = [at for at, row in enumerate(rows) if not row]
        done, batches = total - len(missing), plan.batches(tasks, missing, markets)
        for found in spread.results(plan.run, batches, threads=False) if missing else ():
            for at, row in found.items():
                rows[at] = row
            if journal:
                journal.append(list(found.values()))
            if progress:
                progress(done := done + len(found), total)
        if journal:
            journal.rewrite(rows)
    summary = [
        {
            **point,
            "markets": markets,
            **_means(rows[at * markets : (at + 1) * markets], plan.columns()),
        }
        for at, point in enumerate(points)
    ]
    return Simulation(rows, summary)


class _Batch(NamedTuple):
    tasks: dict[int, Row]  # by their place among all the rows
    alike: int  # about how many such batches there are


@dataclass(frozen=True)
class _Plan:
    """The settings that all markets share. A worker needs only these and each market's task."""

    family: Callable[..., Market]
    seed: int
    objectives: list[str]
    measures: dict[str, Measure]
    time_limit: float | None

    def __post_init__(self) -> None:
        for objective in self.objectives:
            check_name(objective)

    def columns(self) -> list[str]:
        costs = [_column(objective, cost) for objective in self.objectives for cost in _COSTS]
        return [*STANDARD, *costs, *self.measures]

    def identity(self, axes: dict[str, list[Any]], markets: int) -> str:
        name = getattr(self.family, "__name__", type(self.family).__name__)
        limit = self.time_limit and float(self.time_limit)
        return f"f{_FORMAT}-{_digest([name, axes, markets, self.seed, self.columns(), limit])}"

    def batches(self, tasks: list[Row], missing: list[int], markets: int) -> Iterator[_Batch]:
        """Each is of one point, and small enough that progress shows and little can be lost."""
        size = max(1, min(20, len(missing) // 200))
        for _, group in groupby(missing, lambda at: at // markets):
            numbers, step = list(group), size
            if self._stack:
                lefts, rights = _sizes(tasks[numbers[0]]["n"], tasks[numbers[0]].get("right"))
                step = max(1, min(_STACKED // (lefts * rights + 1000), len(missing) // 8))
            for first in range(0, len(numbers), step):
                share = {at: tasks[at] for at in numbers[first : first + step]}
                yield _Batch(share, max(1, len(missing) // len(share)))

    @property
    def _stack(self) -> Callable[..., tuple[Array, Array]] | None:
        """Unless the rows need each lattice itself, or the time limit might matter to any."""
        is_plain = not (self.objectives or self.measures) and Clock(self.time_limit).limit >= 1
        stacks = (stack for family, stack in _STACKS.items() if family is self.family)
        return next(stacks, None) if is_plain else None

    def run(self, batch: _Batch) -> dict[int, Row]:
        tasks = list(batch.tasks.values())
        parameters = {name: value for name, value in tasks[0].items() if name != "market"}
        seeds = [int(_digest([self.seed, task]), 16) for task in tasks]
        found: Sequence[Row] = [{"matchings": 0}] * len(tasks)
        with repeating(batch.alike):
            if self._stack and _fits_a_stack(parameters):
                left, right = self._stack(seeds, **parameters)
                places = np.ones(left.shape[1], np.int64), np.ones(right.shape[1], np.int64)
                found = _rows(totals_of(left, right, places, threads=False), sum(left.shape[1:]))
        return {
            at: {**task, "seed": seed, **(row if row["matchings"] else self._row(parameters, seed))}
            for (at, task), seed, row in zip(batch.tasks.items(), seeds, found, strict=True)
        }

    def _row(self, parameters: Row, seed: int) -> Row:
        """By the general method."""
        market = _generated(self.family, parameters, seed)
        lattice, agents = market.lattice(), len(market.left_agents) + len(market.right_agents)
        [standard] = _rows(np.array([totals_in(lattice)]), agents)
        row: Row = {**dict.fromkeys(self.columns()), **standard, "matchings": None}
        with suppress(TimeLimitExceeded):
            row["matchings"] = printable(lattice.count(self.time_limit))
        for objective in self.objectives:
            with suppress(TimeLimitExceeded):
                best = lattice.best(objective, self.time_limit)
                row |= {_column(objective, cost): getattr(best, cost) for cost in _COSTS}
        return row | {
            name: _storable(name, measure(lattice)) for name, measure in self.measures.items()
        }


def _fits_a_stack(parameters: Row) -> bool:
    lefts, rights = _sizes(parameters["n"], parameters.get("right"))
    return can_stack(lefts, rights, 2 * lefts * rights)


def _rows(totals: Array, agents: int) -> list[Row]:
    """With `None` for a mean of nothing."""
    columns = (
        np.ma.masked_invalid(each) if np.isnan(each).any() else each
        for each in statistics_of(totals, agents).values()
    )
    values = zip(*(each.tolist() for each in columns), strict=True)
    return [dict(zip(STANDARD, row, strict=True)) for row in values]


def _key(row: Row, axes: Iterable[str]) -> str:
    return json.dumps([row[name] for name in (*axes, "market")])


def _means(rows: list[Row], columns: list[str]) -> Row:
    means: Row = {}
    for column in columns:
        values = [row[column] for row in rows]
        if all(issubclass(kind, int | float | None) for kind in set(map(type, values))):
            means[column] = means[f"{column}_se"] = None
            if None not in values:
                with suppress(OverflowError):  # a count beyond what a float holds
                    means[column] = statistics.fmean(values)
                    if len(values) > 1:
                        means[f"{column}_se"] = statistics.stdev(values) / math.sqrt(len(values))
    return means


def _values(name: str, given: Any) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    values = [_storable(name, value) for value in (given if several else [given])]
    if not values or len(set(map(json.dumps, values))) < len(values):
        raise InputError(f"The values of {name} are none, or repeat. Give each once.")
    return values


def _storable(name: str, value: Any) -> Any:
    """The value as it would come back from a file, so that resumed rows equal fresh ones."""

    def convert(item: Any) -> Any:
        return item.tolist() if isinstance(item, np.ndarray | np.generic) else float(item)

    try:
        return json.loads(json.dumps(value, default=convert), parse_constant=lambda _: None)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} is {quote(value)}. Give a number, a text, or a list of those."
        ) from None


def _column(objective: str, cost: str) -> str:
    return f"{objective.replace('-', '_')}_{cost}"


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]
