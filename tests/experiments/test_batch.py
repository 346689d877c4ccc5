"""A stack of markets in one call."""

from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest

import allstable
from allstable import InputError, Market, TimeLimitExceeded, batch_statistics, generate
from tests.markets import FIXTURES, market_with_graph, two_level_edges

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def random_stacks(chance, markets, lefts, rights):
    """The sides mostly disagree, so that there are many matchings. Some lists are cut short."""
    liking = chance.random((markets, lefts, rights))
    sides = []
    for scores in (liking, -liking.transpose(0, 2, 1)):
        lists = np.argsort(scores + 0.2 * chance.random(scores.shape), axis=2)
        width = lists.shape[2]
        lengths = np.minimum(chance.integers(0, 4 * width + 1, (*lists.shape[:2], 1)), width)
        sides.append(np.where(np.arange(width) < lengths, lists, -1))
    return sides


def by_listing(market):
    matchings = list(market.lattice())
    pairs = [set(each.pairs) for each in matchings]
    varying = set.union(*pairs) - set.intersection(*pairs)
    movers = len({a for a, _ in varying}) + len({b for _, b in varying})
    size = len(pairs[0]) or np.nan
    left, right = [m.left_cost for m in matchings], [m.right_cost for m in matchings]
    return {
        "rotations": len(market.lattice().rotations),
        "matchings": len(matchings),
        "stable_pairs": len(set.union(*pairs)),
        "matched": len(pairs[0]),
        "left_rank_bottom": min(left) / size,
        "right_rank_bottom": max(right) / size,
        "left_rank_top": max(left) / size,
        "right_rank_top": min(right) / size,
        "share_with_choice": movers / (len(market.left_agents) + len(market.right_agents)),
    }


def stack_of(*markets):
    """Their lists, padded to one width."""
    sides = []
    for side, other in (("left", "right_agents"), ("right", "left_agents")):
        rows = [
            [
                list(map(getattr(market, other).index, row))
                for row in market.preferences(side).values()
            ]
            for market in markets
        ]
        width = max(len(row) for lists in rows for row in lists)
        sides.append([[row + [-1] * (width - len(row)) for row in lists] for lists in rows])
    return sides


@pytest.mark.parametrize(
    ("lefts", "rights", "left_most", "right_most"),
    [
        (7, 7, 1, 1),
        (5, 8, 1, 1),
        (9, 4, 1, 3),
        (4, 9, 3, 1),
        (6, 6, 3, 3),
        (1, 1, 1, 1),
        (3, 0, 1, 1),
    ],
)
def test_a_batch_equals_single_markets(lefts, rights, left_most, right_most, both_modes):
    chance = np.random.default_rng([lefts, rights])
    left, right = random_stacks(chance, 40, lefts, rights)
    places = {
        "left_capacity": chance.integers(0, left_most + 1, lefts) if left_most > 1 else 1,
        "right_capacity": chance.integers(1, right_most + 1, rights),
    }
    found = batch_statistics(left, right, **places)
    singles = [
        by_listing(Market.from_arrays(*each, **places)) for each in zip(left, right, strict=True)
    ]
    assert list(found) == list(singles[0])
    for column, values in found.items():
        np.testing.assert_array_equal(values, [each[column] for each in singles], column)
    assert found["matchings"].max() > 1 or lefts * rights < 2


def test_all_three_by_three_markets_follow_oeis_a344666(monkeypatch):
    monkeypatch.setenv("ALLSTABLE_JIT", "always")
    rows = np.array(list(permutations(range(3))))[list(product(range(6), repeat=6))]
    counts = batch_statistics(rows[:, :3], rows[:, 3:])["matchings"]
    assert Counter(counts.tolist()) == {1: 34080, 2: 11484, 3: 1092}


def test_counts_too_large_to_list_stay_exact():
    """OEIS A005154."""
    found = batch_statistics(*stack_of(generate.irving_leather(16), generate.cyclic(16)))
    assert found["matchings"].tolist() == [195472, 16]
    assert (found["rotations"].tolist(), found["matchings"].dtype) == ([120, 15], np.int64)
    found = batch_statistics(
        *stack_of(generate.disjoint_copies(130), generate.disjoint_copies(130))
    )
    assert found["matchings"].tolist() == [2**65] * 2
    assert found["stable_pairs"].tolist() == [260] * 2


def test_a_hard_count_names_its_market_when_the_time_runs_out():
    with pytest.raises(TimeLimitExceeded, match=r"Market 0: The time limit of 0\.05 s"):
        batch_statistics(*stack_of(market_with_graph(400, two_level_edges(200))), time_limit=0.05)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([0, 3, 1], "3 is out of range"),
        ([0, 2**32 + 1, 2], "out of range"),
        ([0, 1, -2], "-2 is out of range"),
        ([2, 0, 2], "second time"),
        ([0, -1, 1], "Padding belongs at the end"),
    ],
)
def test_a_bad_index_names_its_market(side, row, words, both_modes):
    sides = np.tile(np.arange(3), (2, 5, 3, 1))
    sides[side, 3, 1] = row
    with pytest.raises(InputError, match=f"Market 3: .*{('left', 'right')[side]} agent 1.*{words}"):
        batch_statistics(*sides)


def test_bad_shapes_are_refused_and_no_markets_give_no_rows():
    lists = np.zeros((2, 1, 1), int)
    for left, words in (
        (lists[0], "shape"),
        (lists[:1], "holds 1"),
        ([[[0], []]], "Pad"),
        (lists + 0.5, "integers"),
    ):
        with pytest.raises(InputError, match=words):
            batch_statistics(left, lists)
    assert all(len(each) == 0 for each in batch_statistics(lists[:0], lists[:0]).values())


@pytest.mark.parametrize(
    ("name", "family", "options"),
    [
        (
            "simulation-uniform.csv",
            "uniform",
            {"n": [0, 7], "right": [7, 8], "markets": 6, "seed": 3},
        ),
        (
            "simulation-correlated.jsonl",
            "correlated",
            {"n": 9, "correlation": [0, 0.3], "markets": 8},
        ),
    ],
)
def test_simulate_writes_and_resumes_the_files_of_the_first_release(
    name, family, options, tmp_path
):
    released = (FIXTURES / "format-1" / name).read_bytes()
    for begun in (b"", released[: len(released) // 2]):
        (path := tmp_path / name).write_bytes(begun)
        allstable.simulate(family, **options, workers=1, output=path)
        assert path.read_bytes() == released


def test_simulate_leaves_to_the_general_method_what_the_batch_cannot_list(monkeypatch):
    from allstable.experiments import simulation

    expected = allstable.simulate("uniform", n=8, markets=32, workers=2)
    whole = simulation.totals_of

    def every_other(*arguments, **options):
        totals = whole(*arguments, **options)
        totals[::2] = 0
        return totals

    monkeypatch.setattr(simulation, "totals_of", every_other)
    assert allstable.simulate("uniform", n=8, markets=32, workers=1) == expected


def test_masks_inside_a_list_are_not_dropped():
    masked = np.ma.array([[0, 1], [0, 1]], mask=[[0, 1], [0, 1]])
    with pytest.raises(InputError, match="masked values"):
        batch_statistics([masked], [[[0, 1], [0, 1]]])
    market = Market.from_scores(list(masked + 1), [[2, 2], [1, 1]])
    assert market.preferences() == {0: [0], 1: [0]}
    with pytest.raises(InputError, match=r"1\.5 at \[0, 1, 0\]"):
        batch_statistics([[[0, 1], [1.5, 0]]], [[[0, 1], [0, 1]]])
