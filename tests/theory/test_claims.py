"""Each claim of Cai and Thomas's paper, on seeded random markets, against exhaustive search."""

import random
from itertools import combinations, islice, pairwise, permutations, product

import pytest

from allstable import InputError, Market, generate, theory
from tests import oracle as search
from tests.markets import (
    APPENDIX_B,
    FIGURE_1,
    FIGURE_2,
    as_rotation,
    as_sets,
    cases,
    partners,
)


@pytest.fixture(scope="module")
def markets():
    return cases("one-to-one", 80)


def chains(markets):
    for oracle, market in markets:
        for m in oracle.stable:
            for _, w in m:
                yield oracle, market, m, w, theory.rejection_chain(market, m, w)


def rank_of(oracle, m, w):
    return next(oracle.right_rank[pair] for pair in m if pair[1] == w)


def test_deferred_acceptance_is_optimal_in_any_order_of_proposals(markets):
    for (oracle, market), seed in product(markets, range(3)):
        found = frozenset(theory.deferred_acceptance(market, random.Random(seed).choice).matching)
        assert found in oracle.stable
        assert all(oracle.below(found, m) for m in oracle.stable)
        assert all(
            rank_of(oracle, found, w) >= rank_of(oracle, m, w) for m in oracle.stable for _, w in m
        )


def test_deferred_acceptance_rejects_no_stable_pair(markets):
    rejected = [
        set(theory.deferred_acceptance(market, random.Random(0).choice).rejections)
        for _, market in markets
    ]
    assert any(rejected)
    assert not any(
        pairs & m
        for pairs, (oracle, _) in zip(rejected, markets, strict=True)
        for m in oracle.stable
    )


def test_rural_hospitals_the_same_agents_are_unmatched_in_every_stable_matching(markets):
    for oracle, market in markets:
        bottom = market.lattice().bottom
        unmatched = {*bottom.unmatched("left"), *bottom.unmatched("right")}
        for m in oracle.stable:
            assert {*oracle.left, *oracle.right} - {
                agent for pair in m for agent in pair
            } == unmatched


def test_the_orders_of_the_two_sides_are_opposed(markets):
    for oracle, market in markets:
        for a, b in permutations(market.lattice(), 2):
            assert (a <= b) == all(rank_of(oracle, b, w) <= rank_of(oracle, a, w) for _, w in a)
            for m, w in set(a) - set(b):
                gains = oracle.left_rank[m, b.partners(m)[0]] < oracle.left_rank[m, w]
                assert gains == (rank_of(oracle, b, w) > rank_of(oracle, a, w))


def test_the_lattice_is_distributive(markets):
    for oracle, market in markets[:20]:
        join, meet = market.lattice().join, market.lattice().meet
        for a, b, c in combinations(islice(market.lattice(), 8), 3):
            assert all(
                rank_of(oracle, join(a, b), w) == min(rank_of(oracle, m, w) for m in (a, b))
                for _, w in a
            )
            assert meet(a, join(b, c)) == join(meet(a, b), meet(a, c))
            assert join(a, meet(b, c)) == meet(join(a, b), join(a, c))


def test_truncation_keeps_the_matchings_above(markets):
    for oracle, market in markets[:40]:
        for m in oracle.stable:
            assert set(as_sets(theory.truncate(market, m).lattice())) == {
                o for o in oracle.stable if oracle.below(m, o)
            }


def test_a_rejection_chain_is_deferred_acceptance_on_truncated_lists(markets):
    endings = set()
    for oracle, market, m, w, chain in chains(markets):
        result = theory.truncate(market, m, w).deferred_acceptance()
        assert chain.matching == (result if frozenset(result) in oracle.stable else None)
        assert (chain.ending == "stable") == bool(result.partners(w, "right"))
        if chain.ending == "left-exhausted":
            assert chain.agents[-1] in result.unmatched("left")
        elif chain.ending == "right-unmatched":
            assert chain.agents[-1] in {b for _, b in result} - {b for _, b in m}
        endings.add(chain.ending)
    assert len(endings) == 3


def test_a_rejection_chain_ends_stable_exactly_when_a_better_stable_partner_exists(markets):
    for oracle, _, m, w, chain in chains(markets):
        assert (chain.ending == "stable") == any(
            rank_of(oracle, o, w) < rank_of(oracle, m, w) for o in oracle.stable
        )


def test_a_chain_gives_a_cover_exactly_when_nobody_gets_two_good_proposals(markets):
    seen = set()
    for oracle, _, m, _, chain in chains(markets):
        if chain.matching:
            assert chain.covers == ((m, frozenset(chain.matching)) in oracle.covers)
            seen.add(chain.covers)
    assert seen == {True, False}


def test_a_search_by_rejection_chains_rebuilds_the_hasse_diagram(markets):
    for oracle, market in markets:
        reached, covers = as_sets([theory.deferred_acceptance(market).matching]), set()
        for m in reached:
            found = (theory.rejection_chain(market, m, w) for _, w in m)
            for upper in as_sets(chain.matching for chain in found if chain.covers):
                covers.add((m, upper))
                reached += [upper] * (upper not in reached)
        assert covers == oracle.covers


def test_rotations_move_to_the_next_stable_partner(markets):
    for oracle, market in markets:
        stable = set().union(*oracle.stable)
        for rotation in market.lattice().rotations:
            for (m, w), (_, new) in zip(rotation.pairs, rotation.new_pairs, strict=True):
                assert (w, new) in pairwise(b for b in oracle.left[m] if (m, b) in stable)
                loser = next(a for a, b in rotation.pairs if b == new)
                assert (m, loser) in pairwise(a for a in oracle.right[new] if (a, new) in stable)


def test_rotations_hold_each_stable_pair_but_the_tops_once(markets):
    for oracle, market in markets:
        held = [pair for rotation in market.lattice().rotations for pair in rotation.pairs]
        assert sorted(held) == sorted(
            set().union(*oracle.stable) - set(market.deferred_acceptance("right"))
        )


def test_there_are_at_most_n_choose_2_rotations(markets):
    for market in [generate.irving_leather(8), *(market for _, market in markets)]:
        n = len(market.left_agents)
        assert len(market.lattice().rotations) <= n * (n - 1) // 2


def test_settled_agents_hold_their_best_stable_partner(markets):
    for oracle, market in markets:
        settled = [
            e for e in theory.walk(market, random.Random(0).choice) if isinstance(e, theory.Settled)
        ]
        assert sorted(w for event in settled for w in event.agents) == sorted(oracle.right)
        for m, w in (pair for event in settled for pair in event.pairs):
            assert oracle.right_rank[m, w] == min(
                rank_of(oracle, other, w) for other in oracle.stable
            )


def test_the_walk_follows_a_maximal_chain_and_finds_the_graph_whatever_the_picks(markets):
    for (oracle, market), seed in product(markets, range(3)):
        start, *events = theory.walk(market, random.Random(seed).choice if seed else None)
        found = [event for event in events if isinstance(event, theory.RotationFound)]
        current, kernels = (
            frozenset(start.pairs),
            [as_rotation(each) for each in market.lattice().rotations],
        )
        for broken, made in map(as_rotation, found):
            assert (current, current := current - broken | made) in oracle.covers
        ids = [kernels.index(as_rotation(event)) for event in found]
        assert (sorted(ids) if seed else ids) == list(range(len(kernels)))
        edges = [
            (ids[before], ids[e.id], kind)
            for e in found
            for kind, each in ((1, e.type1), (2, e.type2))
            for before in each
        ]
        assert sorted(edges) == list(market.lattice().edges)


def test_the_walk_is_linear_in_the_lists(markets):
    for oracle, market in markets:
        proposals = sum(isinstance(event, theory.Proposal) for event in theory.walk(market))
        assert proposals <= len(oracle.left_rank) + len(oracle.rotations)


def test_adjacent_independent_rotations_commute(markets):
    swaps = 0
    for oracle, market in markets:
        lattice = market.lattice()
        for m in lattice:
            for first in lattice.exposed(m):
                for second in lattice.exposed(middle := lattice.eliminate(m, first)):
                    if not any(edge[:2] == (first, second) for edge in lattice.edges):
                        broken, made = as_rotation(lattice.rotations[second])
                        other = frozenset(m) - broken | made
                        assert {
                            (frozenset(m), other),
                            (other, frozenset(lattice.eliminate(middle, second))),
                        } <= oracle.covers
                        swaps += 1
    assert swaps > 20


def test_maximal_chains_are_exactly_the_topological_sorts(markets):
    for oracle, market in markets:
        lattice = market.lattice()
        if len(lattice.rotations) > 6:
            continue
        expected = {(frozenset(lattice.bottom),)}
        while longer := {
            (*chain, b) for chain in expected for a, b in oracle.covers if a == chain[-1]
        }:
            expected = longer
        found = set()
        for order in permutations(range(len(lattice.rotations))):
            if all(order.index(a) < order.index(b) for a, b, _ in lattice.edges):
                found.add(chain := tuple(as_sets(lattice.maximal_chain(order))))
                assert lattice.order_of(chain) == list(order)
            else:
                with pytest.raises(InputError, match="edge"):
                    lattice.maximal_chain(order)
        assert found == expected


def test_closed_sets_and_stable_matchings_are_isomorphic_lattices(markets):
    for oracle, market in markets:
        lattice = market.lattice()
        image = {
            s: frozenset(lattice.matching(s))
            for s in search.closed_sets(len(lattice.rotations), lattice.edges)
        }
        assert sorted(map(sorted, image.values())) == sorted(map(sorted, oracle.stable))
        assert all(lattice.rotations_of(m) == closed for closed, m in image.items())
        assert all(
            (s <= t) == oracle.below(image[s], image[t]) for s, t in product(image, repeat=2)
        )


def test_figure_1_a_chain_without_repeats_need_not_be_a_cover():
    first, second = (theory.rejection_chain(FIGURE_1, partners("123"), w) for w in (1, 2))
    assert (first.agents, set(first.matching), first.covers) == (
        (1, 1, 2, 2, 3, 3, 1),
        partners("231"),
        False,
    )
    assert (set(second.matching), second.covers) == (partners("132"), True)


def test_figure_2_has_the_chains_that_the_paper_gives():
    dead_end, nested = (theory.rejection_chain(FIGURE_2, partners("213456"), w) for w in (2, 1))
    assert dead_end.agents == (2, 1, 4, 4, 5, 5, 3, 3, 4, 1)
    assert nested.agents == (1, 2, 3, 3, 4, 4, 5, 5, 3, 2, 6, 6, 1)


def test_appendix_b_the_printed_labelling_adds_a_false_edge():
    first_pairs = [min(rotation.pairs) for rotation in APPENDIX_B.lattice().rotations]
    one, two, three = map(first_pairs.index, [(1, 1), (3, 3), (2, 1)])
    assert set(theory.gusfield_irving_edges(APPENDIX_B)) == {(one, three), (two, three)}
    assert set(theory.gusfield_irving_edges(APPENDIX_B, corrected=False)) == {
        (one, three),
        (two, three),
        (two, one),
    }


def test_the_corrected_labelling_has_the_transitive_closure_of_the_edges(markets):
    for market in [
        *(market for _, market in markets),
        *(generate.uniform(40, seed=s) for s in range(20)),
    ]:
        assert search.transitive_closure(
            theory.gusfield_irving_edges(market)
        ) == search.transitive_closure(market.lattice().edges)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: theory.walk(Market({1: []}, {}, left_capacity=2)), "capacities of 1"),
        (lambda: theory.truncate(FIGURE_1, [(1, 1)]), "unstable"),
        (lambda: theory.truncate(FIGURE_1, FIGURE_2.lattice().top), "no right agent 6"),
        (lambda: theory.rejection_chain(Market({}, {1: []}), [], 1), "unmatched"),
        (lambda: list(theory.walk(FIGURE_1, lambda _: 9)), "pick returned 9"),
    ],
)
def test_what_the_paper_does_not_define_is_refused(ask, words):
    with pytest.raises(InputError, match=words):
        ask()
