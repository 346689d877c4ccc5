"""pair."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import click

from allstable.cli import flags
from allstable.cli.flags import at_most_one
from allstable.cli.market_input import Input, reads_group
from allstable.cli.terminal import note, say, say_json, say_wrapped, table, working
from allstable.errors import TimeLimitExceeded
from allstable.io.files import write_file
from allstable.io.pair_files import read_pairing
from allstable.io.write.matching import SUFFIXES, ties_json
from allstable.io.write.pairing import pair_rows, pairing_file, pairing_json
from allstable.roommates.group import Roommates, check_objective, cycles_in_words
from allstable.roommates.pairing import CYCLES_MAY_NOT_MATTER, WHY_CYCLES_MATTER, Pairing
from allstable.support.text import plain, plural, some

_COUNTING_SECONDS, _MOST_CYCLES, _MOST_BLOCKING = 5, 10, 30


@click.command()
@click.option("--by", metavar="OBJECTIVE", help="egalitarian (the default) or min-regret.")
@flags.file("--check", "--pairing", "--matching", "check", help="Check these pairs instead.")
@flags.output(".csv, .xlsx or .json")
@flags.time_limit(60)
@reads_group
def pair(
    given: Input,
    by: str | None,
    check: Path | None,
    output: Path | None,
    time_limit: float,
    json: bool,
) -> None:
    """Pair people within one group. With no stable pairing, give the nearest and exit with 1."""
    at_most_one(by=by, check=check)
    check_objective(by := given.objective(by) or "egalitarian")
    suffix = given.check_output(output, SUFFIXES, check) if output else ""
    group, count = given.read_group(drawn=not check), None
    with suppress(TimeLimitExceeded), working("Counting", min(time_limit, _COUNTING_SECONDS)):
        count = group.count(min(time_limit, _COUNTING_SECONDS))
    if check:
        pairing, cut_short = read_pairing(check, group, given.encoding), None
    else:
        pairing, cut_short = _found(group, by, time_limit)
    how: dict[str, Any] = {
        "count": None if count is None else str(count),
        "odd_cycles": group.odd_cycles,
        "objective": None if check else "fewest-blocking" if group.odd_cycles else by,
        "proved": cut_short is None,
        "ties": ties_json(group.tie_breaking),
    }
    account: list[str] = []
    if not check:
        account += _verdict(group, count, pairing, cut_short)
        account.append(_choice(group, pairing, by, cut_short))
    account += _blocking(pairing)
    if output:
        write_file(output, pairing_file(pairing, suffix, how, account))
    if json:
        say_json(pairing_json(pairing) | how)
    else:
        if not (output or check):
            rows = [(a, "(unpaired)" if b is None else b, *c) for a, b, *c in pair_rows(pairing)]
            say(*table(rows, 2), "")
        say_wrapped(*account)
    if len(pairing.unpaired) > 1 and not check:
        note("Two are paired only if each lists the other. With --unlisted last, anyone will do.")
    if output:
        note(f"Wrote {output}.")
    if pairing.blocking_pairs or cut_short:
        raise SystemExit(1 if pairing.blocking_pairs else 3)


def _found(
    group: Roommates, by: str, time_limit: float
) -> tuple[Pairing, TimeLimitExceeded | None]:
    what = "the pairing with the fewest blocking pairs" if group.odd_cycles else f"the {by} pairing"
    try:
        with working(f"Finding {what}", time_limit):
            if group.odd_cycles:
                return group.fewest_blocking(time_limit), None
            return group.best(by, time_limit), None
    except TimeLimitExceeded as error:
        note(f"{error}{' Try a longer --time-limit.' * (not error.out_of_memory)}")
        return error.best, error


def _verdict(
    group: Roommates, count: int | None, pairing: Pairing, cut_short: TimeLimitExceeded | None
) -> Iterator[str]:
    ties = group.tie_breaking
    opening = f"With ties broken {ties}, there" if ties else "There"
    scope = " Another tie-breaking may differ." if ties else ""
    if count is None:
        yield f"{opening} are stable pairings, but they were not counted in time.{scope}"
    elif count:
        yield f"{opening} {'is' if count == 1 else 'are'} {plural(count, 'stable pairing')}.{scope}"
    elif not pairing.blocking_pairs:
        yield f"{opening} is no stable pairing. Breaking them another way gives this stable one."
    else:
        yield f"{opening} is no stable pairing."
        yield from (f"- {words}" for words in islice(cycles_in_words(group), _MOST_CYCLES))
        if len(group.odd_cycles) > _MOST_CYCLES:
            yield f"- There are {len(group.odd_cycles) - _MOST_CYCLES:,} more such circles."
        # With ties the circles prove nothing of the lists as given: only the search's bound does.
        yield CYCLES_MAY_NOT_MATTER if cut_short and not cut_short.lower else WHY_CYCLES_MATTER


def _choice(
    group: Roommates, pairing: Pairing, by: str, cut_short: TimeLimitExceeded | None
) -> str:
    least = f"; the least is {cut_short.lower:,} or more" if cut_short and cut_short.lower else ""
    if not group.odd_cycles:
        aim = "the least sum of ranks" if by == "egalitarian" else "kindest to the worst off"
        how = f"by {by} ({f'the best found, not proved{least}' if cut_short else aim})"
    elif cut_short:
        how = f"with the fewest blocking pairs found (not proved{least})"
    else:
        how = f"with {'the fewest possible' if pairing.blocking_pairs else 'no'} blocking pairs"
    alone = f" Unpaired: {some(pairing.unpaired, 20)}." if pairing.unpaired else ""
    return (
        f"{plural(len(pairing), 'pair')}, {how}: sum of ranks {pairing.cost}, worst rank"
        f" {pairing.regret}.{alone}"
    )


def _blocking(pairing: Pairing) -> Iterator[str]:
    if not (blocking := pairing.blocking_pairs):
        yield f"Stable: {plural(len(pairing), 'pair')}, and no two would both rather be together."
        return
    yield f"Unstable: it has {plural(len(blocking), 'blocking pair')}."
    partner = dict(pairing.pairs) | {b: a for a, b in pairing.pairs}
    for pair in blocking[:_MOST_BLOCKING]:
        now = (
            f"{plain(name)} is {f'with {plain(partner[name])}' if name in partner else 'alone'}"
            for name in pair
        )
        yield f"- {' and '.join(map(plain, pair))} would rather be together: {'; '.join(now)}."
    if len(blocking) > _MOST_BLOCKING:
        yield f"- --json lists the other {len(blocking) - _MOST_BLOCKING:,}."
