"""The closed sets of least total weight, by one maximum flow (Picard's reduction)."""

import numpy as np

from allstable.poset.contract import ALWAYS, NEVER, Contraction, contract
from allstable.poset.dag import Dag
from allstable.support.arrays import Array


def lightest(dag: Dag, weights: Array) -> Contraction:
    """All the closed sets of least weight. Weights are integers, of any size in an object array.

    Flow runs from the nodes of negative weight, back along edges, to those of positive weight. The
    solver is exact in 64 bits, so larger weights go in rounds, leading bits first.
    """
    bound = sum(map(abs, weights.tolist()))
    bits = 61 - dag.size.bit_length()
    excess = weights.astype(np.int64 if bound.bit_length() <= bits else object)
    flow = np.zeros(len(dag.before), excess.dtype)
    while len(flow) and (excess < 0).any() and (excess > 0).any():
        shift = max(0, bound.bit_length() - bits)
        _augment(dag, excess, flow, shift, ceiling=(bound >> shift) + 1)
        if shift == 0:
            break
        # What can still flow is what rounding took off the arcs of one cut.
        bound = (dag.size + len(flow)) << shift

    # A cut is least exactly when no arc with room to spare leaves it.
    inside, outside = np.flatnonzero(excess < 0), np.flatnonzero(excess > 0)
    best = contract(
        dag,
        np.concatenate([np.full(len(inside), ALWAYS), outside, dag.before[flow > 0]]),
        np.concatenate([inside, np.full(len(outside), NEVER), dag.after[flow > 0]]),
    )
    assert best is not None, "a maximum flow leaves no path from source to sink"
    return best


def _augment(dag: Dag, excess: Array, flow: Array, shift: int, ceiling: int) -> None:
    """Send all that can go in units of 2**shift, which is fewer than `ceiling` of them."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    solver = SimpleMaxFlow()

    def add(tails: Array, heads: Array, units: Array) -> Array:
        capacities = np.minimum(units, ceiling).astype(np.int64)
        arcs: Array = solver.add_arcs_with_capacity(tails, heads, capacities)
        return arcs

    def sent(arcs: Array) -> Array:
        amounts: Array = solver.flows(arcs).astype(excess.dtype) << shift
        return amounts

    source, sink = dag.size, dag.size + 1
    gains, costs, used = (np.flatnonzero(each) for each in (excess < 0, excess > 0, flow > 0))
    from_source = add(np.full(len(gains), source), gains, -excess[gains] >> shift)
    to_sink = add(costs, np.full(len(costs), sink), excess[costs] >> shift)
    along = add(dag.after, dag.before, np.full(len(flow), ceiling))
    back = add(dag.before[used], dag.after[used], flow[used] >> shift)
    status = solver.solve(source, sink)
    assert status == solver.OPTIMAL, status
    excess[gains] += sent(from_source)
    excess[costs] -= sent(to_sink)
    flow += sent(along)
    flow[used] -= sent(back)
