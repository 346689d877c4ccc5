"""What the other rules for ties would give, as far as a small fixed budget can tell."""

from typing import Any, NamedTuple

from allstable.errors import InputError, NoStableMatching
from allstable.given.side import Agents
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.report.overview import rank_summary
from allstable.ties.tie_rule import SEARCHES

_MOST_ENTRIES = 120_000  # in both sides' lists; about a second's work
TOO_LARGE = (
    "Trying other tie-breakings is left out as too slow here: see --ties improve, --ties"
    " most-placed, and chances --lotteries."
)


class RuleResult(NamedTuple):
    """The left side's lot under one rule."""

    rule: str
    in_force: bool
    placed: int
    first_choices: int
    mean_rank: float
    worst_rank: int


class TieFindings(NamedTuple):
    lotteries: int
    fewest: int
    most: int
    searched: int | None  # placed by most-placed with no effort
    upper_bound: int | None
    gained: int | None  # by improving on the lottery
    rules: list[RuleResult]
    lefts: Agents

    @property
    def title(self) -> str:
        return f"The {self.lefts.label} side under each rule for ties"

    def as_json(self) -> dict[str, Any]:
        numbers = {key: value for key, value in self._asdict().items() if key != "lefts"}
        return numbers | {"rules": [each._asdict() for each in self.rules]}

    def table(self) -> list[list[object]]:
        rows: list[list[object]] = [["rule", "placed", "first choices", "mean rank", "worst rank"]]
        for rule, in_force, placed, firsts, mean, worst in self.rules:
            quick = ", a quick try" if rule == "most-placed" else ""
            name = rule + (" (in force)" if in_force else quick)
            ranks = [f"{mean:.2f}", f"{worst:,}"] if worst else ["-", "-"]
            rows.append([name, f"{placed:,}", f"{firsts:,}", *ranks])
        return rows

    def advice(self) -> list[str]:
        now = next(each for each in self.rules if each.in_force)
        spread = f"{self.fewest:,}" + (f" to {self.most:,}" if self.most > self.fewest else "")
        lines = [f"{self.lotteries} lotteries placed {spread}."]
        if self.searched and self.searched > now.placed:
            lines.append(
                f"A quick search placed {self.searched:,}, which is {self.searched - now.placed:,}"
                " more and just as stable: pass --ties most-placed."
            )
        elif now.placed == self.upper_bound:
            lines.append("No tie-breaking can place more than this one.")
        elif now.rule != "most-placed" and self.searched is not None:
            lines.append(
                "A quick search placed no more than this tie-breaking; --ties most-placed searches"
                " longer."
            )
        if now.rule == "lottery" and self.gained:
            improved = next(each for each in self.rules if each.rule == "improve")
            lines.append(_gain(self.lefts, self.gained, improved.placed - now.placed))
            lines.append(f"That compares the matchings that are best for {self.lefts.together}.")
        return lines


def tie_findings(market: Market) -> TieFindings | None:
    """`None` if no tie is left to a rule, or the market is beyond the budget."""
    from allstable.experiments.lotteries import lottery_chances

    record = market.tie_breaking
    if record is None or record.rule == "priority" or not is_within_budget(market):
        return None
    markets = {rule: found for rule in ("lottery", *SEARCHES) if (found := _under(market, rule))}
    try:
        placed = lottery_chances(
            market.with_ties(ties="lottery", seed=record.seed or 0), 10, workers=1
        ).placed
    except NoStableMatching:
        return None
    quick = markets["most-placed"].tie_breaking if "most-placed" in markets else None
    results = [
        _result(rule, rule == record.rule, each.lattice().best(each._rule.tie_goal))
        for rule, each in (markets | {record.rule: market}).items()
    ]
    free = [each for each in (quick, record) if each and not each.constrained]
    bounds = [each.upper_bound for each in free if each.upper_bound is not None]
    return TieFindings(
        10, min(placed), max(placed), quick.placed if quick else None, min(bounds, default=None),
        _gained(markets.get("improve")), results, market._profile.left.agents,
    )  # fmt: skip


def improvement(market: Market) -> str | None:
    """What `improve` would add to a lottery, in words, if that is anything and quick to find."""
    record = market.tie_breaking
    if not (record and record.rule == "lottery" and is_within_budget(market)):
        return None
    if not (improved := _under(market, "improve")) or not (gained := _gained(improved)):
        return None
    more_placed = len(improved.deferred_acceptance()) - len(market.deferred_acceptance())
    return _gain(market._profile.left.agents, gained, more_placed)


def _gained(improved: Market | None) -> int | None:
    return improved.tie_breaking.gained if improved and improved.tie_breaking else None


def _gain(lefts: Agents, gained: int, more_placed: int) -> str:
    placed = f" ({more_placed:,} of them now unplaced)" if more_placed else ""
    return (
        f"With --ties improve, {lefts.counted(gained)}{placed} would get a better choice and"
        " none a worse one, and the matching would still be stable."
    )


def is_within_budget(market: Market) -> bool:
    return sum(len(side.lists.choices) for side in market._profile.undecided) <= _MOST_ENTRIES


def _under(market: Market, ties: str) -> Market | None:
    """The same lottery under another rule, unless that refuses this market or finds nothing."""
    try:
        found = market.with_ties(
            ties=ties, seed=market._rule.seed or 0, tie_effort=0, tie_goal="left"
        )
    except InputError:
        return None
    return None if found._profile.shortfall else found


def _result(rule: str, in_force: bool, matching: Matching) -> RuleResult:
    mean, worst, firsts = rank_summary(matching, "left")
    return RuleResult(rule, in_force, len(matching), firsts, mean, worst)
