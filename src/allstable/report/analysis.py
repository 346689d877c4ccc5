"""allstable.analyze: the overview as plain data."""

import math
from typing import Any

from allstable.given.side import SideName
from allstable.io.write.matching import ties_json
from allstable.market import Market
from allstable.report.overview import Overview, rank_summary
from allstable.report.rules import rules_json
from allstable.report.tie_rules import TieFindings, tie_findings
from allstable.support.slips import check_type

_SIDES: tuple[SideName, SideName] = ("left", "right")


def analyze(market: Market, time_limit: float | None = 4) -> dict[str, Any]:
    """Who is placed, how many stable matchings there are, and how each objective treats the sides.

    Parameters
    ----------
    market : Market
    time_limit : float or None
        Seconds for counting and for the hard objectives together.

    Returns
    -------
    dict
        What `allstable analyze --json` prints. As there, `count` is a decimal string, or `None` if
        the time ran out, and `left_out` names the objectives that were too slow. With the rules of
        a season, `season` is as `Market.season` gives it.

    Examples
    --------
    >>> found = analyze(Market({"a": ["x"], "b": ["x"]}, {"x": ["b", "a"]}))
    >>> found["count"], found["unmatched"]
    ('1', {'left': ['a'], 'right': []})
    """
    check_type(market, Market, "market")
    return analysis(
        Overview(market, math.inf if time_limit is None else time_limit), tie_findings(market)
    )


def analysis(overview: Overview, findings: TieFindings | None) -> dict[str, Any]:
    market, lattice = overview.market, overview.lattice
    return {
        "left": len(market.left_agents),
        "right": len(market.right_agents),
        "acceptable_pairs": overview.acceptable_pairs,
        "matched": len(overview.bottom),
        "rotations": len(lattice.rotations),
        "stable_pairs": len(lattice._graph.pairs.entries),
        "count": None if overview.count is None else str(overview.count),
        "count_bounds": [str(overview.lower), str(overview.upper)],
        "unmatched": {side: overview.unmatched(side) for side in _SIDES},
        "free_places": {side: overview.outcome.total_free(side) for side in _SIDES},
        "with_choice": {side: overview.with_choice(side) for side in _SIDES},
        "objectives": [
            {"names": names, **{side: rank_summary(matching, side)._asdict() for side in _SIDES}}
            for names, matching in overview.optima
        ],
        "left_out": overview.left_out,
        "ties": ties_json(market.tie_breaking),
        "rules": rules_json(overview.bottom),
        "tie_counts": dict(zip(_SIDES, overview.ties, strict=True)),
        "tie_findings": findings and findings.as_json(),
    } | ({"season": market.season()} if market._profile.season else {})
