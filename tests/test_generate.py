"""The families of markets."""

from allstable import generate


def test_families():
    assert generate.cyclic(7).lattice().count() == 7
    assert generate.identical(7).deferred_acceptance().pairs == tuple((i, i) for i in range(7))
    assert generate.correlated(30, 20, correlation=1).lattice().count() == 1
    assert (
        generate.uniform(4, 6, seed=1).preferences() != generate.uniform(4, 6, seed=2).preferences()
    )
    for schools in (4, 40):
        market = generate.school_choice(400, schools, choices=3)
        by_left = {(a, b) for a, row in market.preferences().items() for b in row}
        assert by_left == {(a, b) for b, row in market.preferences("right").items() for a in row}
        assert (len(by_left), sum(market.capacities().values())) == (1200, 400)
