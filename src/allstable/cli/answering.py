"""match, list, count, sample and chances."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import click

from allstable.allocation import SUFFIXES, Allocation, allocate, files_of, json_of, rows_of
from allstable.choose.constraints import SEEING_ALL
from allstable.choose.objectives import EXPONENTIAL, check_name
from allstable.cli import flags
from allstable.cli.flags import Pairs, at_most_one
from allstable.cli.market_input import Input, pairs_named, reads_market
from allstable.cli.summaries import chances_over_lotteries, note_ties, percent
from allstable.cli.terminal import note, say, say_json, table, working
from allstable.costs import rule_costs
from allstable.errors import InputError, TimeLimitExceeded
from allstable.io.files import write_files
from allstable.io.write.matching import closed_json, matching_json, ties_json
from allstable.lattice import Lattice
from allstable.market import Market
from allstable.model.matching import Matching, costs_in_words
from allstable.model.tie_breaking import TieBreaking
from allstable.report.rules import closing_words, has_rules, held_by
from allstable.support.clock import Clock
from allstable.support.text import in_a_list, plain, plural
from allstable.ties.tie_rule import GOALS

_NARROWING = "narrowing the lattice with --require or --forbid"


@click.command()
@flags.by
@flags.file("--weights", help="Least total weight: rows of left, right, weight.")
@flags.file("--closest-to", help="Keep the most of these pairs.")
@flags.fill
@flags.switch("--costs", help="Also say what each rule costs. Each takes another run.")
@flags.results
@flags.constraints
@flags.super_stability
@flags.time_limit(60)
@reads_market
def match(
    given: Input,
    by: str | None,
    weights: Path | None,
    closest_to: Path | None,
    fill: bool,
    costs: bool,
    output: tuple[Path, ...],
    roster_by: tuple[str, ...],
    details: bool,
    require: Pairs,
    forbid: Pairs,
    stability: str,
    time_limit: float,
    json: bool,
) -> None:
    """The allocation: one stable matching, chosen by an objective."""
    at_most_one(by=by, weights=weights, closest_to=closest_to)
    check_name(given.objective(by) or "left")
    check_outputs(given, output, roster_by, weights, closest_to)
    if weights or closest_to:
        given.by = "left"
    market = given.read(drawn=stability == "weak", searched=stability == "weak")
    wishes = {
        "require": pairs_named(market, require, "--require"),
        "forbid": pairs_named(market, forbid, "--forbid"),
    }
    allocation = allocated(
        given,
        market,
        by,
        time_limit,
        weights=weights,
        closest_to=closest_to,
        stability=stability,
        fill=fill,
        **wishes,
    )
    how = allocation.method
    if how["stability"] == "weak" and how["objective"] != "amended":
        _note_scope(market, allocation.tie_breaking, bool(how["require"] or how["forbid"]))
    with working("Trying it without each rule"):
        extra = {"costs": list(rule_costs(allocation))} if costs else {}
    with working("Writing"):
        write_files(files_of(allocation, output, details, roster_by))
    if json:
        say_json(json_of(allocation, details) | extra)
    else:
        say(
            *([] if output else [*_result_table(allocation, details), ""]),
            _in_a_line(market, allocation),
            *extra.get("costs", ()),
        )
    is_free = how["stability"] == "weak" and not (
        how["require"] or how["forbid"] or given.is_published
    )
    if is_free and (hint := _hint(market, how["objective"])):
        note(hint)
    if output:
        note(f"Wrote {in_a_list(list(map(str, output)))}.")
    if not how["proved"]:
        raise SystemExit(3)


def check_outputs(
    given: Input, output: Iterable[Path], roster_by: Iterable[str], *also_read: Path | None
) -> None:
    suffixes = [given.check_output(path, SUFFIXES, *also_read) for path in output]
    if roster_by and ".xlsx" not in suffixes:
        raise InputError("--roster-by adds sheets to a workbook. Name one with -o result.xlsx.")


def _result_table(allocation: Allocation, details: bool) -> list[str]:
    rows, unplaced = rows_of(allocation, details), set(allocation.unplaced)
    none = {True: "(unmatched)", False: "(withdrawn)"}
    return table(((a, none[a in unplaced] if b is None else b, *rest) for a, b, *rest in rows), 2)


def _in_a_line(market: Market, allocation: Allocation) -> str:
    by, proved, stability = (allocation.method[key] for key in ("objective", "proved", "stability"))
    aside = [market.objectives.get(by), None if proved else "the best found, not proved"]
    chosen = plain(by) + (f" ({'; '.join(filter(None, aside))})" if any(aside) else "")
    ties = allocation.tie_breaking
    is_partial = any(market.minimums().values()) and not (ties and ties.goal_proved)
    chosen += " among those found" if is_partial else _among(ties, by, stability)
    how = "as amended" if by == "amended" else f"by {chosen}"
    line = f"{plural(len(allocation), 'pair')}, {how}: {costs_in_words(allocation.matching)}."
    if filled := len(allocation.filled):
        line += f" Filling made {filled:,} of them, and left {len(allocation.unplaced):,} unplaced."
    return line


@click.command("list")
@flags.number("--limit", least=0, help="Stop after N.")
@flags.constraints
@flags.super_stability
@reads_market
def list_(
    given: Input, limit: int | None, require: Pairs, forbid: Pairs, stability: str, json: bool
) -> None:
    """Every stable matching found, one to a line. With minimums there may be others."""
    _, lattice = restricted(given, require, forbid, stability)
    _stream(islice(lattice, limit and min(limit, sys.maxsize)), json)


@click.command()
@flags.number("-n", "--number", least=0, default=1, help="How many draws.")
@click.option("--sample-seed", default="0", metavar="SEED", help="Of the draws.")
@flags.constraints
@flags.super_stability
@flags.time_limit(60)
@reads_market
def sample(
    given: Input,
    number: int,
    sample_seed: str,
    require: Pairs,
    forbid: Pairs,
    stability: str,
    time_limit: float,
    json: bool,
) -> None:
    """Stable matchings drawn exactly uniformly. With minimums, from those found."""
    _, lattice = restricted(given, require, forbid, stability)
    draws = lattice.draws(number, sample_seed, time_limit)
    with _advice(_NARROWING):
        with working("Preparing to sample", time_limit):
            first = list(islice(draws, 1))
        _stream(first, json)
        _stream(draws, json)


@click.command()
@flags.switch("--estimate", help="If half the time does not give the count, estimate it.")
@flags.constraints
@flags.super_stability
@flags.time_limit(60)
@reads_market
def count(
    given: Input,
    estimate: bool,
    require: Pairs,
    forbid: Pairs,
    stability: str,
    time_limit: float,
    json: bool,
) -> None:
    """The exact number of stable matchings found. With minimums there may be others."""
    _, lattice = restricted(given, require, forbid, stability)
    answer: dict[str, Any] = {"count": None, "ties": ties_json(lattice.tie_breaking)}
    answer |= closed_json(lattice.bottom)
    ways_out = [_NARROWING] if estimate else ["--estimate", _NARROWING]
    with _advice(*ways_out), working("Counting", time_limit):
        try:
            words = answer["count"] = str(lattice.count(time_limit / (1 + estimate)))
        except TimeLimitExceeded:
            if not estimate:
                raise
            try:
                found = lattice.estimate_count(time_limit / 2)
            except TimeLimitExceeded as error:  # which names only its half of the time
                raise error if error.out_of_memory else Clock(time_limit).error() from None
            numbers = {name: str(getattr(found, name)) for name in ("value", "low", "high")}
            words, answer["estimate"] = str(found), numbers | {"rough": found.rough}
    if json:
        say_json(answer)
    else:
        say(words)


@click.command()
@flags.number("--lotteries", least=1, help="Over N fresh draws of the ties.")
@flags.by
@flags.constraints
@flags.time_limit(60)
@flags.workers
@reads_market
def chances(
    given: Input,
    lotteries: int | None,
    by: str | None,
    require: Pairs,
    forbid: Pairs,
    time_limit: float,
    workers: int | None,
    scheduler: str | None,
    json: bool,
) -> None:
    """Each pair's chance, over the stable matchings found or over lotteries."""
    if lotteries:
        by = given.objective(by)
        market = given.read(drawn=False)
        with _advice("another objective"):
            chances_over_lotteries(
                market,
                lotteries,
                json,
                by=by or "left",
                time_limit=time_limit,
                workers=workers,
                scheduler=scheduler,
                require=pairs_named(market, require, "--require"),
                forbid=pairs_named(market, forbid, "--forbid"),
            )
        return
    if by or workers or scheduler:
        raise InputError(
            "--by, --workers and --scheduler are for lotteries. Add --lotteries N, or drop them."
        )
    market, lattice = restricted(given, require, forbid)
    if lattice.tie_breaking:
        note(
            "Warning: these chances cover one tie-breaking. For the chances over lotteries, pass"
            " --lotteries 1000."
        )
    with (
        _advice("estimating the chances from `allstable sample`"),
        working("Counting", time_limit),
    ):
        shares = lattice.probabilities(time_limit)
    rows = [(*pair, float(share)) for pair, share in shares.items()]
    if json:
        say_json(
            {
                "over": "matchings",
                "chances": rows,
                "count": str(lattice.count()),
                "ties": ties_json(lattice.tie_breaking),
            }
        )
    else:
        held = held_by(market)
        under = " under the constraints" if require or forbid else ""
        say(
            f"Each pair's share of the {plural(lattice.count(), held.one, held.many)}{under}:",
            *table([("left", "right", "chance"), *((a, b, percent(c)) for a, b, c in rows)], 2),
        )


def restricted(
    given: Input, require: Pairs, forbid: Pairs, stability: str = "weak"
) -> tuple[Market, Lattice]:
    """The market, and those of its stable matchings that the flags ask for."""
    is_weak = stability == "weak"
    market = given.read(drawn=is_weak, searched=is_weak)
    wishes = pairs_named(market, require, "--require"), pairs_named(market, forbid, "--forbid")
    if not is_weak:
        with working("Finding the rotations"):
            return market, market.super_stable().restrict(*wishes)
    with working("Finding the rotations"):
        lattice = market.restrict(*wishes)
    _note_scope(market, lattice.tie_breaking, any(wishes))
    return market, lattice


def _note_scope(market: Market, ties: TieBreaking | None, is_constrained: bool) -> None:
    note_ties(market, ties)
    _note_closures(market)
    if is_constrained and ties and not ties.constrained:
        note(f"--require and --forbid see only that tie-breaking. {SEEING_ALL}")


def _note_closures(market: Market) -> None:
    if closing := closing_words(market):
        note(" ".join(closing))


def _among(ties: TieBreaking | None, by: str, stability: str) -> str:
    """The matchings of which the one shown is the best, where ties make that a question."""
    if stability == "super":
        return " among the super-stable matchings"
    if ties and ties.goal_proved and ties.goal == by:
        obeying = " under the constraints" if ties.constrained else ""
        return f" over all tie-breakings that place the most{obeying}"
    return " within this tie-breaking" if ties else ""


def _hint(market: Market, by: str) -> str | None:
    from allstable.report.tie_rules import improvement

    if by == "left":
        return improvement(market)
    if market.tie_breaking and market.tie_breaking.rule == "improve":
        return (
            f"Warning: only the matching by left is sure to be no worse for any {market.nouns[0]}."
        )
    if (
        by in GOALS
        and not has_rules(market)
        and market.tie_breaking
        and market.tie_breaking.rule == "lottery"
    ):
        return f"With --ties most-placed, the best {by} matching is sought over all tie-breakings."
    return None


def lattice_of(market: Market) -> Lattice:
    with working("Finding the rotations"):
        lattice = market.lattice()
    _note_closures(market)
    return lattice


def allocated(
    given: Input, market: Market, by: str | None, time_limit: float, **more: Any
) -> Allocation:
    name = given.by or "left"
    with working(f"Finding the {name} matching", time_limit if name in EXPONENTIAL else None):
        allocation = allocate(market, by, time_limit=time_limit, **more)
    if not allocation.method["proved"] and not given.is_published:
        note(f"Try a longer --time-limit, or {_NARROWING}.")
    return allocation


@contextmanager
def _advice(*ways_out: str) -> Iterator[None]:
    try:
        yield
    except TimeLimitExceeded as error:
        raise TimeLimitExceeded(f"{error} {_try(error, *ways_out)}") from None


def _try(error: TimeLimitExceeded, *ways_out: str) -> str:
    """A sentence of advice. A longer time limit is not advised if memory ran out."""
    longer = [] if error.out_of_memory else ["a longer --time-limit"]
    return f"Try {', or '.join([*longer, *ways_out])}."


def _stream(matchings: Iterable[Matching], json: bool) -> None:
    for matching in matchings:
        if json:
            say_json(matching_json(matching))
        else:
            say(
                plain(
                    f"{costs_in_words(matching)}: "
                    + "; ".join(f"{a} - {b}" for a, b in matching.pairs)
                )
            )
