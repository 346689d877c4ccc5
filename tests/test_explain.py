import csv
import re

import pytest

from allstable import Market
from tests.markets import (
    KINDS,
    WPI_ARGUMENTS,
    WPI_FILES,
    as_sets,
    cases,
    market_of,
    needs_wpi,
    random_oracle,
)
from tests.oracle import ranks_in


def check_reasons(oracle, found, matching):
    """Work each reason out from the lists."""
    on_left = found.side == "left"
    own, theirs = (oracle.left, oracle.right) if on_left else (oracle.right, oracle.left)
    wants = oracle.left_wants if on_left else oracle.right_wants
    capacity = oracle.right_capacity if on_left else oracle.left_capacity
    pair_with = {
        b: (found.agent, b) if on_left else (b, found.agent) for b in ranks_in(own[found.agent])
    }
    missed = [b for b, pair in pair_with.items() if pair not in matching and wants(pair, matching)]
    assert [choice.name for choice in found.choices] == missed
    for choice in found.choices:
        ranks = ranks_in(theirs[choice.name])
        held = [ranks[pair[not on_left]] for pair in matching if pair[on_left] == choice.name]
        rank = ranks.get(found.agent)
        if rank is None or capacity[choice.name] == 0:
            expected = "not-listed" if rank is None else "no-places"
        elif len(held) < capacity[choice.name] or rank < max(held):
            expected = "blocking"
        else:
            expected = "lost-tie" if rank == max(held) else "full"
            assert choice.cutoff == max(held)
        assert (choice.reason, choice.their_rank) == (expected, rank)
        assert choice.name in str(found)
        yield choice, pair_with[choice.name]


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_possible_and_who_moves_equal_exhaustive_search(kind):
    for oracle, market in cases(kind, 14):
        for matching in oracle.stable[:4]:
            for side, end in (("left", 0), ("right", 1)):
                for agent in getattr(oracle, side):
                    found = market.lattice().explain(agent, side, matching)
                    for choice, pair in check_reasons(oracle, found, matching):
                        movers = [
                            {p[end] for p in m ^ matching} - {agent}
                            for m in oracle.stable
                            if pair in m
                        ]
                        assert choice.possible == bool(movers)
                        assert {move.agent for move in choice.moves} == min(
                            movers, key=len, default=set()
                        )


@pytest.mark.parametrize("kind", KINDS)
def test_a_matching_outside_the_lattice_is_explained_from_the_lists(kind):
    reasons = set()
    for seed in range(14):
        oracle = random_oracle(kind, seed, ties=0.3)
        lattice = market_of(oracle, seed=seed).lattice()
        for matching in [*oracle.stable[:4], frozenset(sorted(oracle.stable[0])[1:])]:
            for agent in oracle.left:
                found = lattice.explain(agent, matching=matching)
                text = str(found)
                assert ("lists alone" in text) == (matching not in as_sets(lattice)), text
                for choice, _ in check_reasons(oracle, found, matching):
                    assert (choice.possible is None) == (not found.in_lattice)
                    reasons.add(choice.reason)
    assert reasons >= {"not-listed", "full", "lost-tie", "blocking"}


def test_a_lost_tie_is_said_to_hold_for_one_tie_breaking():
    market = Market({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]}, seed=7)
    [loser] = market.lattice().bottom.unmatched()
    text = str(market.lattice().explain(loser))
    for words in (
        "lost a tie",
        "lottery with seed 7",
        "unmatched in every stable matching",
        "this tie-breaking only",
    ):
        assert words in text


@needs_wpi
def test_wpi_students_get_answers_that_the_score_files_bear_out(run):
    wishes, scores = (
        {
            row[0][:-2]: {str(j): float(cell) for j, cell in enumerate(row[1:], 1)}
            for row in [*csv.reader(path.read_text().splitlines())][1:]
        }
        for path in WPI_FILES
    )
    arguments = [*WPI_ARGUMENTS, "--ties", "order"]
    placed = dict(run("match", *arguments, "--json").json["pairs"])
    unmatched = next(student for student in wishes if student not in placed)
    second_tier = next(
        student for student, centre in placed.items() if wishes[student][centre] == 0.5
    )
    for student, floor in ((unmatched, 0), (second_tier, 0.5)):
        answer = run("explain", *arguments, "--left", student, "--json").json
        assert {each["name"] for each in answer["choices"]} == {
            c for c, wish in wishes[student].items() if wish > floor
        }
        for choice in answer["choices"]:
            column = {other: row[choice["name"]] for other, row in scores.items()}
            lowest = min(
                column[other] for other, centre in placed.items() if centre == choice["name"]
            )
            rank, cutoff = (
                1 + sum(other > score for other in column.values())
                for score in (column[student], lowest)
            )
            assert (choice["their_rank"], choice["cutoff"]) == (rank, cutoff)
            if rank != cutoff:
                words = rf"{student} at {rank}( of \d+ considered)?, and its cut-off was rank"
                assert re.search(rf"{words} {cutoff}\.", answer["text"])
        never_matched = "unmatched in every stable matching" in answer["text"]
        assert never_matched == (student == unmatched), answer["text"]
        assert "this tie-breaking only" in answer["text"]
