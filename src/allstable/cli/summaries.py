"""The longer answers, in words and as JSON: the overview, and the chances over lotteries."""

from collections.abc import Sequence
from typing import Any

from allstable.cli.terminal import note, say, say_json, say_wrapped, table, working
from allstable.given.side import SideName
from allstable.io.write.matching import ties_json
from allstable.market import Market
from allstable.model.tie_breaking import TieBreaking
from allstable.report.analysis import analysis
from allstable.report.overview import Overview, rank_summary, search_words
from allstable.report.rules import held_by
from allstable.report.season import absent, afterwards_words
from allstable.report.tie_rules import TOO_LARGE, is_within_budget, tie_findings
from allstable.support.text import plural

_SIDES: tuple[SideName, SideName] = ("left", "right")


def note_ties(market: Market, record: TieBreaking | None) -> None:
    if record:
        scope = "The answer holds for that tie-breaking; another may differ."
        note(" ".join([f"Ties were broken {record}.", *search_words(market, record), scope]))


def percent(share: float) -> str:
    """A percentage, which is 0% or 100% only if the share is exactly 0 or 1."""
    if 0 < share < 0.0005 or 0.9995 < share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.1%}"


def overview_of(market: Market, time_limit: float, json: bool) -> None:
    with working("Analysing"):
        overview, findings = Overview(market, time_limit), tie_findings(market)
    if json:
        for warning in (*afterwards_words(market), *overview.warnings()):
            note(warning)
        say_json(analysis(overview, findings))
        return
    if afterwards := afterwards_words(market):
        say_wrapped(*afterwards, "")
    say_wrapped(
        overview.sizes(), *overview.placement(), *overview.warnings(), "", *overview.variety()
    )
    if overview.count is None:
        say("To count for longer or to estimate, use `allstable count`.")
    if len(overview.bottom):
        say("", *_objectives_table(overview), *overview.right_ranks(), *overview.unranked())
    if overview.left_out:
        say_wrapped(
            f"Left out as too slow here: {', '.join(overview.left_out)}. Ask `allstable match"
            " --by` for one."
        )
    if market.tie_breaking:
        say_wrapped("", *overview.tie_caveat())
    if findings:
        say("", f"{findings.title}:", *table(findings.table(), 1), "")
        say_wrapped(" ".join(findings.advice()))
    elif market.tie_breaking and not is_within_budget(market):
        say_wrapped(TOO_LARGE)


def _objectives_table(overview: Overview) -> list[str]:
    rows: list[Sequence[object]] = [
        ["", overview.labels[0], "", "", overview.labels[1], "", ""],
        ["best by", *["mean", "worst", "firsts"] * 2],
    ]
    for names, matching in overview.optima:
        cells: list[object] = []
        for side, is_ranking in zip(_SIDES, overview.have_choices, strict=True):
            mean, worst, firsts = rank_summary(matching, side)
            cells += [f"{mean:.2f}" if worst else "-", worst or "-", firsts if is_ranking else "-"]
        phrases = overview.market.objectives
        lines = (
            ["every objective"]
            if overview.count == 1
            else [f"{'  ' * bool(at)}{name}: {phrases[name]}" for at, name in enumerate(names)]
        )
        rows += [[lines[0], *cells], *([line, *[""] * 6] for line in lines[1:])]
    among = [f"Each row is {best}."] if (best := overview.best_of()) else []
    title = "Ranks obtained (1 is best), and first choices as their owners gave them:"
    return [title, *table(rows, 1), *among]


def chances_over_lotteries(market: Market, lotteries: int, json: bool, **options: Any) -> None:
    from allstable.experiments.lotteries import lottery_chances

    if not (record := market.tie_breaking):
        note("Warning: this market has no ties, so every lottery gives the same matching.")
    elif record.rule == "order":
        note("Warning: these chances are over lotteries, in place of the order listed.")
        market = market.with_ties(ties="lottery")
    elif effort := record.effort:
        note(
            f"Each lottery is followed by a search of up to about {effort:g} s. A lower"
            " --tie-effort is quicker."
        )
    for words in afterwards_words(market):
        note(words)
    with working("Lotteries") as progress:
        found = lottery_chances(market, lotteries, progress=progress, **options)
    unmatched = {"left": dict(found.left_unmatched), "right": dict(found.right_unmatched)}
    for side in _SIDES:
        for name in absent(market, side):
            del unmatched[side][name]
    mean = sum(size * times for size, times in found.placed.items()) / found.lotteries
    if json:
        say_json(
            {
                "over": "lotteries",
                "lotteries": found.lotteries,
                "infeasible": found.infeasible,
                "chances": [(*pair, share) for pair, share in found.pairs.items()],
                "standard_errors": list(map(found.standard_error, found.pairs.values())),
                "unmatched": {
                    side: [
                        (name, share, found.standard_error(share)) for name, share in shares.items()
                    ]
                    for side, shares in unmatched.items()
                },
                "placed": {
                    "fewest": min(found.placed),
                    "mean": mean,
                    "most": max(found.placed),
                    "counts": list(found.placed.items()),
                },
                "ties": ties_json(market.tie_breaking),
            }
        )
        return
    turn = {name: index for index, name in enumerate(market.left_agents)}
    rows = [(turn[left], -share, left, right) for (left, right), share in found.pairs.items()]
    rows += [
        (turn[name], -share, name, "(unmatched)")
        for name, share in unmatched["left"].items()
        if share
    ]
    rows += [
        (len(turn), -share, "(unmatched)", name)
        for name, share in unmatched["right"].items()
        if share
    ]
    cells = [
        (a, b, percent(-share), percent(found.standard_error(-share)))
        for _, share, a, b in sorted(rows)
    ]
    say(*table([("left", "right", "chance", "standard error"), *cells], 2), "")
    held = held_by(market)
    wanted = "the constraints" if held.is_all else "the minimums and any constraints"
    say_wrapped(
        f"Estimates from {plural(found.lotteries, 'lottery', 'lotteries')}, which placed"
        f" {min(found.placed):,} to {max(found.placed):,} (mean {mean:,.1f})."
        + (
            f" In {found.infeasible:,} more, no {held.one} met {wanted}."
            if found.infeasible
            else ""
        )
    )
