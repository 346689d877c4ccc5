"""What the page's script knows: integers and names, cut down to what a browser can hold."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from allstable.core.tables import entries_of, positions_of, swapped
from allstable.errors import TimeLimitExceeded
from allstable.experiments.lotteries import lottery_chances
from allstable.given.side import Pair, SideName
from allstable.lattice import Lattice
from allstable.model.graph import Graph
from allstable.model.matching import Matching
from allstable.model.tie_breaking import TieBreaking
from allstable.poset.contract import ALWAYS, NEVER, Contraction
from allstable.poset.dag import make_dag
from allstable.report.overview import Overview, has_choices
from allstable.report.rules import limits_json
from allstable.report.season import ruled_out_json
from allstable.support.arrays import Array, maxima, offsets, owners, spans

_MOST_ROTATIONS = 40_000
_MOST_ENTRIES = 180_000  # of each side's lists
_MOST_ENTRIES_SEARCHED = {"improve": 2_000, "most-placed": 100}
_MOST_POINTS = 1_000
_MOST_LOTTERIES, _LOTTERY_ENTRIES = 1_000, 100_000_000


def _unless_same(numbers: Array, ranks: Array) -> list[int] | None:
    """To keep the page small: its script then uses the ranks."""
    return None if np.array_equal(numbers, ranks) else numbers.tolist()


class PageData:
    """`left_out` gathers a sentence for each thing that the page goes without."""

    def __init__(self, overview: Overview, time_limit: float) -> None:
        self._overview, self._time_limit = overview, time_limit
        self.lattice, self.left_out = overview.lattice, list[str]()
        if overview.left_out:
            self.left_out.append(f"These objectives were too slow: {', '.join(overview.left_out)}.")
        self.is_merged = len(self.lattice.rotations) > _MOST_ROTATIONS
        if self.is_merged:
            self.left_out.append(
                "There are too many rotations to step through. The page has only the bottom and"
                " the top matching, and only their pairs."
            )
            image = np.concatenate(
                [np.zeros(len(self.lattice.rotations), np.int64), (ALWAYS, NEVER)]
            )
            self.lattice = Lattice(
                self.lattice._graph.contracted(
                    Contraction(image, make_dag(1, image[:0], image[:0]))
                )
            )

    def as_json(self) -> dict[str, Any]:
        graph, ties = self.lattice._graph, self._overview.market.tie_breaking
        (left, right), held = graph.members, self._overview.held
        before = graph.profile.lottery_ranks
        return {
            "left": self._side(graph, "left"),
            "right": self._side(graph, "right"),
            "pairs": {
                "left": left.agents.tolist(),
                "right": right.agents.tolist(),
                "leftRank": left.ranks.tolist(),
                "rightRank": right.ranks.tolist(),
                "leftNumber": _unless_same(left.numbers, left.ranks),
                "rightNumber": _unless_same(right.numbers, right.ranks),
                "maker": graph.pairs.maker.tolist(),
                "breaker": graph.pairs.breaker.tolist(),
                "chance": self._chances(),
                "fixed": [] if left.is_fixed is None else np.flatnonzero(left.is_fixed).tolist(),
                "leftPosition": None if left.is_fixed is None else left.positions.tolist(),
            },
            "rotations": graph.size,
            "before": graph.lean.before.tolist(),
            "after": graph.lean.after.tolist(),
            "optima": [
                {"names": names, **self._point(best)}
                for names, best in self._overview.optima
                if best in self.lattice
            ],
            "held": {"one": held.one, "many": held.many},
            "rightRanks": self._overview.right_ranks(),
            "phrases": self._overview.market.objectives,
            "frontier": self._frontier(),
            "ties": ties and str(ties),
            "searched": bool(ties and ties.rule in _MOST_ENTRIES_SEARCHED),
            "lotteryRanks": None if before is None else before.tolist(),
            "limits": limits_json(self._overview.outcome, left.agents, right.agents),
            "complete": not self.is_merged,
            "lotteries": self._lotteries(ties) if ties else None,
        }

    def set_of(self, pairs: Iterable[Pair]) -> str:
        """A matching's rotations, as the script reads them."""
        return np.packbits(self.lattice._closed(pairs)).tobytes().hex()

    def _point(self, matching: Matching) -> dict[str, Any]:
        closed = self.set_of(matching)
        return {"set": closed, "left": matching.left_cost, "right": matching.right_cost}

    def _chances(self) -> list[float] | None:
        if self._overview.count is not None and not self.is_merged:
            with suppress(TimeLimitExceeded):
                return [
                    float(f"{float(share):.4g}")
                    for share in self.lattice.probabilities(self._time_limit).values()
                ]
        self.left_out.append("The chances of stable partners were not found in time.")
        return None

    def _frontier(self) -> list[dict[str, Any]]:
        if self._overview.count is not None and not self.is_merged:
            with suppress(TimeLimitExceeded):
                points = self.lattice.frontier(self._time_limit)
                step = -(-len(points) // _MOST_POINTS)
                if step > 1:
                    self.left_out.append(
                        f"Of the frontier's {len(points):,} points, one in {step} is shown."
                    )
                return [self._point(matching) for matching in points[::step]]
        self.left_out.append("The frontier of costs was not found in time.")
        return []

    def _side(self, graph: Graph, label: SideName) -> dict[str, Any]:
        profile = graph.profile
        side, other = profile.sides(label)
        lengths = np.diff(side.lists.start)
        shown = self._shown_lengths(graph, label, lengths)
        entries, agents = (
            spans(side.lists.start[:-1], shown),
            np.repeat(np.arange(len(shown)), shown),
        )
        choices = side.lists.choices[entries].astype(np.int64)
        tables = profile.tables if label == "left" else swapped(profile.tables)
        found = entries_of(tables, agents, choices)
        mutual, their_ranks = found >= 0, np.zeros(len(entries), np.int64)
        _, positions = positions_of(tables, found[mutual], agents[mutual], choices[mutual])
        their_ranks[mutual] = other.ranks_at(choices[mutual], positions)
        ends = (agents, choices) if label == "left" else (choices, agents)
        demand, first_demand = other.demand(len(lengths))
        ranks = side.ranks_at(agents, entries - side.lists.start[agents])
        return {
            "names": list(map(str, side.agents.names)),
            "words": {
                each: getattr(side.agents, each) for each in ("kind", "kinds", "label", "together")
            },
            "capacity": side.capacity.tolist(),
            "listed": lengths.tolist(),
            "demand": demand.tolist(),
            "firstDemand": first_demand.tolist(),
            "hasChoices": has_choices(side),
            "struck": side.said.struck,
            "start": offsets(shown).tolist(),
            "choice": choices.tolist(),
            "rank": None if side.ranks is None else ranks.tolist(),
            "number": _unless_same(side.numbers[entries], ranks),
            "theirRank": their_ranks.tolist(),
            "absent": np.flatnonzero(self._overview.outcome.is_absent(label)).tolist(),
            "ruledOut": ruled_out_json(profile, *ends),
            "limit": profile.limits.innermost(*ends).tolist() if profile.limits else None,
        }

    def _shown_lengths(self, graph: Graph, label: SideName, lengths: Array) -> Array:
        if lengths.sum() <= _MOST_ENTRIES:
            return lengths
        members = graph.members[label == "right"]
        side, worst = members.side, maxima(members.agents, members.ranks, len(lengths))
        if side.ranks is not None:  # to the end of that partner's tie
            owner = owners(side.lists.start)
            worst = np.bincount(owner[side.ranks <= worst[owner]], minlength=len(lengths))
        shown: Array = np.where(worst > 0, worst, lengths)
        note = (
            f"The {side.agents.label} side's lists are shown only as far as each one's worst"
            f" partner in any {self._overview.held.one}"
        )
        if shown.sum() > _MOST_ENTRIES:
            most = max(1, _MOST_ENTRIES // len(lengths))
            shown, note = np.minimum(shown, most), f"{note}, and to at most {most:,} choices"
        self.left_out.append(f"{note}.")
        return shown

    def _lotteries(self, ties: TieBreaking) -> dict[str, Any] | None:
        market = self._overview.market
        left, right = market._profile.left, market._profile.right
        count = min(
            _MOST_LOTTERIES,
            _LOTTERY_ENTRIES // max(1, len(left.lists.choices) + len(right.lists.choices)),
        )
        if market._profile.has_minimums:  # each lottery is followed by the closures
            count = min(count // (10 + len(right.agents)) * 10, count)
        if ties.rule in _MOST_ENTRIES_SEARCHED:
            is_small = len(left.lists.choices) <= _MOST_ENTRIES_SEARCHED[ties.rule]
            count = 100 if is_small else 0  # each lottery is followed by a search
        if count < 100:
            self.left_out.append("The market is too large for the chances over lotteries.")
            return None
        chances = lottery_chances(market, count, by=ties.goal or "left")
        if chances.infeasible:
            self.left_out.append(f"{chances.infeasible:,} lotteries did not meet the minimums.")
        return {
            "count": chances.lotteries,
            "left": [left.agents.indices[name] for name, _ in chances.pairs],
            "right": [right.agents.indices[name] for _, name in chances.pairs],
            "chance": [round(share, 3) for share in chances.pairs.values()],
            "unmatched": {
                "left": [round(share, 3) for share in chances.left_unmatched.values()],
                "right": [round(share, 3) for share in chances.right_unmatched.values()],
            },
            "placed": list(chances.placed.items()),
        }
