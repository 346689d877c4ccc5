"""Random markets, converted to each format, come back equal."""

import pytest

import allstable
from tests.io.named_markets import NAMES, assert_same, named_oracle
from tests.markets import market_of

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("suffix", [".json", ".yaml", ".npz", ".xlsx", ".csv"])
def test_convert_loses_nothing(suffix, names, run, saved):
    for seed in range(4):
        oracle = named_oracle(seed, names, 0.3 * (seed % 4 > 1))
        oracle.left_capacity[NAMES[names][0][0]] = 1 + seed % 2
        second = ["--right-output", "right.csv"] * (suffix == ".csv")
        result = run("convert", saved(market_of(oracle)), "-o", f"out{suffix}", *second)
        assert result.status == 0, result.err
        assert_same(allstable.read(f"out{suffix}", *second[1:]), oracle)


@pytest.mark.parametrize("text_format", ["numbered", "algmatch"])
def test_text_formats_lose_nothing(text_format, run, saved):
    for seed in range(4):
        oracle = named_oracle(seed, "numbers", 0.3 * (seed % 4 > 1))
        hospitals = set(oracle.right_capacity.values()) != {1}
        result = run("convert", saved(market_of(oracle)), "-o", "out.txt", "--format", text_format)
        if hospitals and text_format == "numbered":
            assert result.status == 2, result.err
            assert "would lose the capacities" in result.err
            continue
        layout = (
            f"algmatch-{'hospitals' if hospitals else 'marriage'}"
            if text_format == "algmatch" and seed % 2
            else None
        )
        assert_same(allstable.read("out.txt", layout=layout), oracle)
