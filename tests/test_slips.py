"""What Python users really hold is taken, and their usual slips are named."""

import math

import numpy as np
import pandas as pd
import pytest

import allstable
from allstable import AllstableWarning, InputError, Market

LEFT, RIGHT = {"a": ["x", "y"], "b": ["x"]}, {"x": ["b", "a"], "y": ["a"]}
ROWS = [[0, 1], [1, 0], [0, 1]], [[2, 0, 1], [0, 1, 2]]


def test_series_of_lists():
    market = Market(pd.Series(LEFT), pd.Series(RIGHT), right_capacity=pd.Series({"x": 2, "y": 1}))
    assert (market.preferences(), market.capacities()) == (LEFT, {"x": 2, "y": 1})
    assert Market.from_arrays(*map(pd.Series, ROWS)).preferences() == dict(enumerate(ROWS[0]))


def test_nan_is_padding():
    assert Market({"a": ["x", "y"], "b": ["x", np.nan]}, RIGHT).preferences() == LEFT
    market = Market.from_arrays(np.array([[1, 0], [1, np.nan]]), [[0.0], [1, 0]])
    assert market.preferences() == {0: [1, 0], 1: [1]}
    for row in ([np.nan, 1], [0.5, 1]):
        with pytest.raises(InputError):
            Market.from_arrays(np.array([row]), [[0], [0]])


def test_infinity_is_no_limit():
    market = Market(LEFT, RIGHT, right_capacity={"x": math.inf, "y": 1})
    assert market.deferred_acceptance().partners("x", "right") == ("b", "a")
    assert (
        len(
            Market.from_arrays(*ROWS, left_capacity=math.inf, right_capacity=math.inf).lattice().top
        )
        == 6
    )


def test_no_right_side():
    assert Market(LEFT, seed=1).preferences("right") == {"x": [["a", "b"]], "y": ["a"]}
    market = Market(LEFT, right_capacity={"z": 4, "x": 2, "y": 1}, seed=1)
    assert market.preferences("right") == {"z": [], "x": [["a", "b"]], "y": ["a"]}
    with pytest.raises(InputError, match='leaves out "y"'):
        Market(LEFT, right_capacity={"x": 2})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda side: side + 1, "subtract 1 from"),
        (lambda side: side.T, "transpose them"),
        (lambda side: side.T + 1, "Transpose them, and subtract 1"),
    ],
)
def test_slips_in_arrays_are_named(change, words):
    with pytest.raises(InputError, match=words):
        Market.from_arrays(*(change(np.array(side)) for side in ROWS))


def test_text_keys_against_integer_choices():
    with pytest.raises(InputError, match="JSON"):
        Market({"0": [0]}, {"0": [0]})


def test_the_other_word_for_capacities():
    for make in (Market, Market.from_arrays, Market.from_scores):
        with pytest.raises(TypeError, match="Use right_capacity="):
            make(LEFT, RIGHT, capacities=2)
    with pytest.raises(TypeError, match="Use capacities="):
        allstable.read("market.json", right_capacity=2)


def test_a_market_with_no_acceptable_pair_warns():
    with pytest.warns(AllstableWarning, match="nobody can be matched"):
        Market({"a": ["x"]}, {"x": []})


def test_a_series_of_rows_goes_by_its_index():
    market = Market.from_arrays(pd.Series({1: [0], 0: [1]}), [[0, 1], [0, 1]])
    assert market.preferences() == {0: [1], 1: [0]}
    with pytest.raises(InputError, match="without a gap"):
        Market.from_arrays(pd.Series({0: [0], 2: [0]}), [[0, 1]])


def test_a_series_is_not_taken_for_one_list():
    with pytest.raises(InputError, match="Series"):
        Market({"a": pd.Series({"x": 2, "y": 1})})


@pytest.mark.parametrize("padding", [None, pd.NA, "", -1, np.nan])
def test_padding_never_becomes_an_agent(padding):
    assert Market({"a": ["x", padding]}).right_agents == ("x",)
    with pytest.raises(InputError, match="no right agent"):
        Market({"a": [padding, "x"]})


def test_an_agent_may_have_the_name_of_padding():
    assert Market({"a": [["x"], -1]}, {"x": ["a"], -1: ["a"]}).preferences() == {"a": ["x", -1]}


@pytest.mark.parametrize("names", [["Art", " art"], [1, "1"], ["x", "y", ("x", "y")]])
def test_names_that_may_be_one_are_warned_of(names):
    with pytest.warns(AllstableWarning, match="right agent"):
        Market({"a": names})


def test_the_wrong_kind_of_object_is_named():
    with pytest.raises(TypeError, match="must be a Market, not a Lattice"):
        allstable.analyze(Market(LEFT, RIGHT).lattice())
