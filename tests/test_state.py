"""Markets can be copied and shared, and work does not grow with the square of a list."""

import copy
import pickle
import random
import sys

import numpy as np
import pytest

from allstable import Market, TimeLimitExceeded, generate
from allstable.core.tables import agents_of, entries_of


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_market_is_copied_after_counting(copied):
    market = generate.irving_leather(4)
    market.lattice().count()
    market.lattice().explain(0)
    assert copied(market).lattice().count() == 10
    assert copied(market.lattice().top) == market.lattice().top


def test_a_time_limit_does_not_wait_for_another_thread():
    lattice = generate.irving_leather(4).lattice()
    with lattice._graph.diagram._building, pytest.raises(TimeLimitExceeded):
        lattice.count(0.01)


@pytest.mark.usefixtures("both_modes")
@pytest.mark.parametrize("seed", range(20))
def test_pairs_are_found_in_any_order(seed):
    chance = random.Random(seed)
    left = [chance.sample(range(6), chance.randint(0, 6)) for _ in range(4)]
    right = [chance.sample(range(4), chance.randint(1, 4)) for _ in range(6)]
    tables = Market.from_arrays(left, right)._profile.tables
    pairs = [(chance.randrange(4), chance.randrange(6)) for _ in range(40)]
    entries = entries_of(tables, *np.array(pairs).T)
    mutual = [(a, b) for a, b in pairs if b in left[a] and a in right[b]]
    assert list(zip(*agents_of(tables, entries[entries >= 0]), strict=True)) == mutual


def lines_run(work, *arguments):
    """A measure of work that no load on the machine can change."""
    lines, before = 0, sys.gettrace()

    def count(*_):
        nonlocal lines
        lines += 1
        return count

    sys.settrace(count)
    try:
        work(*arguments)
    finally:
        sys.settrace(before)
    return lines


@pytest.mark.parametrize(
    "work",
    [
        lambda market, _: market.lattice().count(),
        lambda market, pairs: market.blocking_pairs(pairs),
        lambda market, _: market.lattice().explain(0),
    ],
    ids=["counting", "checking", "explaining"],
)
def test_work_grows_in_proportion_to_a_list(monkeypatch, work):
    monkeypatch.setenv("ALLSTABLE_JIT", "never")  # so that the kernels' lines are counted

    def lines(n):
        """Two agents each hold half of a long list, and their pairs are given in turns."""
        right = [[at % 2, 1 - at % 2] for at in range(n)]
        market = Market.from_arrays([list(range(n))] * 2, right, left_capacity=n // 2)
        return lines_run(work, market, [(at % 2, at) for at in reversed(range(n))])

    lines(2)  # whatever is done only once
    assert lines(800) < 5 * lines(200)  # with the square, it would near 16 times


def test_explaining_one_matching_after_another():
    lattice = Market.from_arrays([[0, 1], [1, 0]], [[1, 0], [0, 1]]).lattice()
    found = [lattice.explain(0, matching=m).partners for m in (lattice.top, None, lattice.top)]
    assert found == [(1,), (0,), (1,)]
