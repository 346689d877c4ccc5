"""Breaking ties so as to place the most."""

import numpy as np
import pytest

from allstable import Market
from allstable.ties import most_placed
from tests.markets import (
    WPI_ARGUMENTS,
    as_sets,
    market_of,
    needs_wpi,
)
from tests.ties.short_lists import short_lists


@pytest.mark.parametrize("without", [None, "_promote", "improve"])
def test_most_placed_equals_exhaustive_search(without, monkeypatch):
    """With the earlier stages taken away too, so that the later ones have work to do."""
    if without:
        monkeypatch.setattr(most_placed, "_promote", lambda network, lefts, best, bound: best)
    if without == "improve":
        monkeypatch.setattr(most_placed, "improve", lambda network, best, *_: best)
    gains = 0
    for seed in range(200):
        oracle = short_lists(seed)
        market, most = (
            market_of(oracle, ties="most-placed", seed=seed),
            max(map(len, oracle.stable)),
        )
        assert set(as_sets(market.lattice())) <= {m for m in oracle.stable if len(m) == most}
        if record := market.tie_breaking:
            assert (record.placed, record.upper_bound, record.proved) == (most, most, True)
        gains += most > len(market_of(oracle, seed=seed).deferred_acceptance())
    assert gains > 20


@pytest.mark.parametrize("left_capacity", [1, 2])
def test_most_placed_gains_on_a_market_with_tiers_and_repeats_itself(left_capacity):
    chance = np.random.default_rng(0)
    order = np.argsort(np.argsort(chance.random((600, 30)) + chance.random(30) / 3, axis=1), axis=1)
    scores = (
        np.where(order < 6, 2 - order // 3, 0),
        np.ceil(8 * (chance.random((600, 1)) + chance.random((600, 30)))),
    )
    options = {
        "cutoff": 0,
        "left_capacity": left_capacity,
        "right_capacity": 20 * left_capacity,
        "seed": 4,
    }
    lottery = Market.from_scores(*scores, **options)
    quick, longer, again = (
        Market.from_scores(*scores, **options, ties="most-placed", tie_effort=e)
        for e in (0, 0.2, 0.2)
    )
    assert (
        len(lottery.deferred_acceptance()) < quick.tie_breaking.placed < longer.tie_breaking.placed
    )
    assert (
        len(longer.lattice().top) == longer.tie_breaking.placed <= longer.tie_breaking.upper_bound
    )
    assert lottery.is_stable(longer.lattice().top)
    assert longer.lattice().top == again.lattice().top


@needs_wpi
def test_most_placed_on_the_wpi_data(run):
    answer = run("match", *WPI_ARGUMENTS, "--ties", "most-placed", "-o", "out.csv", "--json").json
    assert (
        910
        <= len(answer["pairs"])
        == answer["ties"]["placed"]
        <= answer["ties"]["upper_bound"]
        <= 928
    )
    assert run("check", *WPI_ARGUMENTS, "--matching", "out.csv").status == 0
