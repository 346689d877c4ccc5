"""Building a market, and the values that it gives."""

import copy
import pickle
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import allstable
from allstable import InputError, Market, generate

LEFT = {"a": ["x", "y"], "b": ["y", "x"]}
RIGHT = {"x": ["b", "a"], "y": ["a", "b"]}
SQUARE = np.array([[0, 1], [1, 0]])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda: Market({"a": ["xx"]}, {"xxx": []}),
            'left agent "a": there is no right agent "xx". Did you mean "xxx"',
        ),
        (lambda: Market({"a": ["x", ["x"]]}, {"x": []}), '"x" twice'),
        (lambda: Market({"a": "x"}, {"x": []}), "is a str"),
        (lambda: Market({"a": {"x"}}, {"x": []}), "is a set"),
        (lambda: Market({"a": [[["x"]]]}, {"x": []}), "tie within a tie"),
        (lambda: Market({"a": [{"x": 1}]}, {"x": []}), "no right agent"),
        (lambda: Market([[0]], [[0]]), "from_arrays"),
        (lambda: Market(LEFT, RIGHT, right_capacity=-1), "right_capacity is -1"),
        (lambda: Market(LEFT, RIGHT, right_capacity=float("nan")), "right_capacity is nan"),
        (lambda: Market(LEFT, RIGHT, right_capacity=True), "whole number"),
        (lambda: Market(LEFT, RIGHT, right_capacity={"x": 1.5, "y": 1}), '"x" is 1.5'),
        (lambda: Market(LEFT, RIGHT, right_capacity={"x": 1}), "leaves out y"),
        (lambda: Market(LEFT, RIGHT, right_capacity=[1, 2]), "mapping"),
        (lambda: Market(LEFT, RIGHT, left_capacity={"a": 1, "b": 1, "c": 1}), 'no left agent "c"'),
        (lambda: Market(LEFT, RIGHT, ties="coin"), "no tie rule"),
        (lambda: Market(LEFT, RIGHT, seed=0.5), "seed is 0.5"),
        (lambda: Market({"a": [["x", "y"]], "b": []}, RIGHT, ties="error"), '"a" has a tie: x, y'),
        (lambda: Market(LEFT, RIGHT).deferred_acceptance("men"), '"left" or "right"'),
        (
            lambda: Market.from_arrays(SQUARE, [[0, 2], []]),
            "right agent 0, position 1: 2 is out of range",
        ),
        (lambda: Market.from_arrays(SQUARE, [[0], [-2]]), "-2 is out of range"),
        (lambda: Market.from_arrays(SQUARE, [[0], [2**32]]), "4294967296 is out of range"),
        (lambda: Market.from_arrays(SQUARE, [[0], [-1, 1]]), "Padding belongs at the end"),
        (lambda: Market.from_arrays(SQUARE, [[0], [1, 1]]), "second time"),
        (lambda: Market.from_arrays(SQUARE, SQUARE * 0.5), "0.5 at [0, 1]"),
        (lambda: Market.from_arrays(SQUARE, (SQUARE - 1).astype(np.uint64)), "no agent"),
        (lambda: Market.from_arrays(SQUARE, np.ma.masked_equal(SQUARE, 1)), "masked"),
        (lambda: Market.from_arrays(SQUARE, np.arange(2)), "not a flat array"),
        (
            lambda: Market.from_arrays(SQUARE, SQUARE, right_capacity=np.array([1, -1])),
            "agent 1 is -1",
        ),
        (lambda: Market.from_arrays(SQUARE, SQUARE, right_capacity=[1]), "1 value for 2 agents"),
        (lambda: Market.from_scores(np.ones((2, 3)), np.ones((3, 2))), "(2, 3)"),
        (lambda: Market.from_scores([["1"]], [[1]]), "no number"),
        (lambda: Market.from_scores(pd.DataFrame({"x": [1]}), pd.DataFrame({"y": [1]})), "differ"),
        (
            lambda: Market.from_scores(*[pd.DataFrame([[1, 2]], columns=["x", "x"])] * 2),
            "Two right",
        ),
        (lambda: Market(LEFT, RIGHT).is_stable([("a", "x"), ("b", "x")]), '"x" is over capacity'),
        (
            lambda: Market(LEFT, RIGHT, left_capacity=2, right_capacity=2).is_stable(
                [("a", "x")] * 2
            ),
            "twice",
        ),
        (lambda: Market(LEFT, {"x": [], "y": []}).is_stable([("a", "x")]), '"x" does not list'),
        (lambda: Market(LEFT, RIGHT).is_stable(["ax"]), "not a pair"),
        (lambda: generate.disjoint_copies(3), "even"),
        (lambda: generate.uniform(10**6), "limit"),
        (lambda: generate.correlated(3, correlation=2), "from 0 to 1"),
    ],
)
def test_bad_input_names_its_place_and_cause(make, words, both_modes):
    with pytest.raises(InputError, match=re.escape(words)):
        make()


def test_a_bad_index_is_found_in_any_share_of_a_large_table():
    good = np.tile(np.arange(1200, dtype=np.int32), (1200, 1))
    for row, value in ((3, 1200), (1199, 5), (700, 65536 + 9)):
        bad = good.copy()
        bad[row, 9] = value
        for sides in ((bad, good), (good, bad)):
            with pytest.raises(InputError, match=f"agent {row}, position 9"):
                Market.from_arrays(*sides)


def test_the_callers_objects_are_neither_changed_nor_kept():
    left, right = {"a": [["y", "x"]], "b": ["x"]}, copy.deepcopy(RIGHT)
    market = Market(left, right, seed=1)
    assert (left, right) == ({"a": [["y", "x"]], "b": ["x"]}, RIGHT)
    assert market.preferences() == left
    table, places = SQUARE.astype(np.int32), np.array([1, 1])
    market = Market.from_arrays(table, table[::-1], right_capacity=places)
    table[:], places[:] = 0, 0
    assert market.lattice().count() == 2


@pytest.mark.parametrize("dtype", ["i1", "u2", ">i4", "i8", "u8"])
def test_any_integer_array_will_do(dtype, both_modes):
    table = np.asfortranarray(SQUARE.astype(dtype))
    table.flags.writeable = False
    assert Market.from_arrays(table, table[::-1]).lattice().count() == 2


def test_padded_and_ragged_arrays_agree():
    padded = Market.from_arrays(np.array([[1, -1], [-1, -1], [0, 1]]), np.array([[2, -1], [2, 0]]))
    ragged = Market.from_arrays([[1], [], [0, 1]], [np.array([2]), (2, 0)])
    assert padded.preferences() == ragged.preferences() == {0: [1], 1: [], 2: [0, 1]}
    assert padded.lattice().to_array().tolist() == [[1, -1, 0]]


@pytest.mark.parametrize(("left", "right"), [({}, {}), ({"a": []}, {}), ({"a": ["x"]}, {"x": []})])
def test_a_market_without_pairs_has_the_empty_matching(left, right, both_modes):
    lattice = Market(left, right).lattice()
    found = [
        *lattice,
        *lattice.sample(1),
        *lattice.frontier(),
        lattice.cheapest({}),
        lattice.closest([]),
    ]
    assert [m.pairs for m in (*found, *map(lattice.best, allstable.OBJECTIVES))] == [()] * 15
    assert (lattice.count(), lattice.probabilities(), lattice.top.regret) == (1, {}, 0)


def test_tuples_and_none_are_names_and_may_stand_on_both_sides():
    market = Market({(1, 2): [None], None: [(1, 2)]}, {None: [(1, 2)], (1, 2): [None]})
    assert market.deferred_acceptance().pairs == (((1, 2), None), (None, (1, 2)))


def test_ranks_count_in_the_list_as_given():
    market = Market(
        {"a": ["w", ["x", "y"], "z"]}, {"w": [], "x": [], "y": [], "z": ["a"]}, ties="order"
    )
    matching = market.deferred_acceptance()
    assert (matching.left_cost, matching.right_cost, matching.regret) == (4, 1, 4)


def test_scores():
    market = Market.from_scores([[3, np.nan, 3, 5, 0]], np.ones((1, 5)), cutoff=0, ties="order")
    assert market.preferences() == {0: [3, [0, 2]]}
    for close in (
        np.array([[2**62, 2**62 + 1]]),
        np.array([[0, 1]], np.uint8),
        [[1 / 3, Fraction(1, 3)]],
        [[-1, np.inf]],
    ):
        assert Market.from_scores(close, [[1, 1]], ties="error").preferences() == {0: [1, 0]}


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::allstable.AllstableWarning")
@pytest.mark.parametrize(
    "scores",
    [
        np.array([False, True]),
        np.array([-128, 0, 127], np.int8),
        np.array([0, 2**64 - 1], np.uint64),
        np.array([-(2**63), 2**62, 2**62 + 1]),
        *(np.array([-np.inf, -65504, 0.5, 65504, np.inf], kind) for kind in ("f2", "f4", "f8")),
        np.array([-(10**400), Fraction(1, 3), 0.5, 10**400], object),
        np.array([np.float16(-1), np.float32(0.5), np.float64(2)], object),
    ],
    ids=lambda scores: str(scores.dtype),
)
def test_any_cutoff_suits_any_type_of_scores(scores):
    exact = [each.item() if isinstance(each, np.generic) else each for each in scores]
    sizes = [0, 0.5, 1, Fraction(1, 3), 300, 65505, 2.0**62, 2**63, 2**64, 1e300, 10**400, np.inf]
    numpys = [np.float16(0.5), np.int8(-128), np.uint64(2**64 - 1), np.float64(2**62)]
    for cutoff in (*sizes, *(-size for size in sizes), *numpys):
        bar = cutoff.item() if isinstance(cutoff, np.generic) else cutoff
        market = Market.from_scores(scores[None], scores[None], cutoff=cutoff)
        above = [at for at, score in enumerate(exact) if score > bar]
        assert market.preferences()[0] == above[::-1], cutoff


def test_score_frames_align_by_label():
    left = pd.DataFrame({"x": [2, 1], "y": pd.array([1, None], "Int64")}, index=["a", "b"])
    right = pd.DataFrame({"y": [1, 2], "x": [9, 1]}, index=["b", "a"])
    market = Market.from_scores(left, right, right_capacity=pd.Series({"y": 1, "x": 2}))
    assert market.preferences() == {"a": ["x", "y"], "b": ["x"]}
    assert (market.preferences("right"), market.capacities()) == (RIGHT, {"x": 2, "y": 1})


def test_a_matching_is_a_value():
    one = Market(LEFT, RIGHT).lattice().bottom
    other = Market(dict(reversed(LEFT.items())), RIGHT).deferred_acceptance()
    assert one.pairs == other.pairs[::-1] == (("a", "x"), ("b", "y"))
    assert len({one, other, pickle.loads(pickle.dumps(one))}) == 1
    assert (one.partners("x", "right"), one.unmatched()) == (("a",), ())
    assert one.to_frame().to_numpy().tolist() == [["a", "x", 1, 2], ["b", "y", 1, 2]]
    with pytest.raises(AttributeError):
        one.pairs = ()


@pytest.mark.parametrize("kind", ["floats", "some ties", "integers", "gaps"])
def test_scores_are_sorted_in_blocks_as_their_definition_says(kind, monkeypatch):
    monkeypatch.setattr("allstable.given.scores._BLOCK", 20)
    chance = np.random.default_rng(0)
    tables = chance.integers(0, 4, (2, 11, 7)) if kind == "integers" else chance.random((2, 11, 7))
    if kind == "some ties":
        tables[:, 5, 2:5], tables[:, 3:7, 6] = 0.5, 0.25
    elif kind == "gaps":
        tables[chance.random(tables.shape) < 0.3] = np.nan
    market = Market.from_scores(*tables, cutoff=0.2 if kind == "gaps" else None, ties="order")
    for side, table in (("left", tables[0]), ("right", tables[1].T)):
        for agent, row in enumerate(table.tolist()):
            levels = sorted({each for each in row if kind != "gaps" or each > 0.2}, reverse=True)
            ties = [[at for at, each in enumerate(row) if each == level] for level in levels]
            assert market.preferences(side)[agent] == [t if t[1:] else t[0] for t in ties]
