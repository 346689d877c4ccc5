"""check and explain."""

from dataclasses import asdict
from pathlib import Path

import click

from allstable.allocation import Allocation, adopted, allocate, blocking_in
from allstable.cli import flags
from allstable.cli.answering import allocated
from allstable.cli.flags import at_most_one
from allstable.cli.market_input import Input, agent_named, reads_market
from allstable.cli.summaries import note_ties
from allstable.cli.terminal import note, say, say_json, say_wrapped, working
from allstable.errors import InputError
from allstable.explain.letters import Letter
from allstable.given.side import Name, Pair, SideName
from allstable.io.write.letters import SUFFIXES, letter_rows, write_letters
from allstable.io.write.matching import ties_json
from allstable.io.write.sheets import csv_lines
from allstable.market import Market
from allstable.support.text import plain, plural, some

_KINDS = {"weak": "stable", "strong": "strongly stable", "super": "super-stable"}
_SIDES: dict[str, tuple[SideName, ...]] = {
    "left": ("left",),
    "right": ("right",),
    "both": ("left", "right"),
}


@click.command()
@flags.file(
    "--matching", help="What `match -o` writes, or any table of pairs. A record has its own."
)
@flags.stability("weak", "strong", "super", help="Stricter kinds count ties as blocking too.")
@flags.switch("--fill", help="Pairs that the lists do not allow were filled afterwards.")
@reads_market
def check(given: Input, matching: Path | None, stability: str, fill: bool, json: bool) -> None:
    """Whether a matching is stable. Exit status 0 if so, 1 if not, 2 if it is not valid."""
    if not (matching or given.request.record):
        raise InputError("No matching was given. Pass --matching FILE, or a record as the market.")
    market = given.read(drawn=False)
    allocation = adopted(market, matching, fill) if matching else allocate(market)
    held = allocation.matching
    if given.is_published and (moved := set(held) ^ set(allocate(market).pairs)):
        names = some(sorted({str(left) for left, _ in moved}))
        note(f"Warning: this is not the allocation that the record holds. It differs for {names}.")
    places = {"left": market.capacities("left"), "right": market.capacities("right")}
    blocking = blocking_in(allocation, stability)
    if market.tie_breaking and market.tie_breaking.priority:
        note("Warning: stability is on the lists as given, so the priorities are not checked.")
    strictly = set(blocking if stability == "weak" else blocking_in(allocation, "weak"))
    if filled := len(allocation.filled):
        note(f"Stability is judged without the {plural(filled, 'pair')} that filling made.")
    if blocking and allocation.method.get("objective") == "amended":
        note("This is an amendment, in which holders kept their places whatever their ranks.")
    kind = _KINDS[stability]
    partners: dict[tuple[SideName, Name], list[Name]] = {}
    for left, right in held:
        partners.setdefault(("left", left), []).append(right)
        partners.setdefault(("right", right), []).append(left)

    def holds(side: SideName, name: Name) -> str:
        now = partners.get((side, name), [])
        free = places[side][name] - len(now)
        return f"{plain(name)} holds {some(now) or 'nobody'}" + (
            f" and has {plural(free, 'place')} free" if now and free else ""
        )

    def sentence(pair: Pair) -> str:
        how = "prefer each other" if pair in strictly else "would each do at least as well together"
        return (
            f"- {plain(pair[0])} and {plain(pair[1])} {how}: {holds('left', pair[0])};"
            f" {holds('right', pair[1])}."
        )

    if json:
        now = [[partners.get(("left", a), []), partners.get(("right", b), [])] for a, b in blocking]
        say_json(
            {
                "stable": not blocking,
                "stability": stability,
                "blocking_pairs": blocking,
                "holding": now,
                "matched": len(held),
                "ties": ties_json(market.tie_breaking),
            }
        )
    elif blocking:
        say_wrapped(
            f"{'Unstable' if strictly else f'Not {kind}'}: the matching is valid, but has"
            f" {plural(len(blocking), 'blocking pair')}.",
            *map(sentence, blocking),
        )
    else:
        say(
            f"{kind.capitalize()}: {plural(len(held), 'pair')}, and no blocking pair on the lists"
            " as given."
        )
    if blocking:
        raise SystemExit(1)


@click.command()
@click.option("--left", metavar="NAME", help="The left agent to explain.")
@click.option("--right", metavar="NAME", help="Or the right agent.")
@flags.switch("--all", "everyone", help="A letter to each, as rows for a mail merge.")
@click.option("--side", type=click.Choice(list(_SIDES)), help="With --all: whose letters (left).")
@flags.switch("--no-ranks", help="With --all: tell nothing of anyone else's list.")
@flags.switch("--changed", help="With --all, for an amended record: only those it changed.")
@flags.output("With --all: .csv or .xlsx; by default CSV to standard output.")
@flags.by
@flags.file("--matching", help="Explain this matching instead.")
@flags.fill
@flags.time_limit(60)
@reads_market
def explain(
    given: Input,
    left: str | None,
    right: str | None,
    everyone: bool,
    side: str | None,
    no_ranks: bool,
    changed: bool,
    output: Path | None,
    by: str | None,
    matching: Path | None,
    fill: bool,
    time_limit: float,
    json: bool,
) -> None:
    """Why one agent got nothing better, or a letter of that to everyone."""
    at_most_one(left=left, right=right, all=everyone or None)
    own: SideName = "right" if left is None else "left"
    if (name := right if left is None else left) is None and not everyone:
        raise InputError("No agent was named. Pass --left NAME, --right NAME or --all.")
    if (output or side or no_ranks or changed) and not everyone:
        raise InputError(
            "-o, --side, --no-ranks and --changed are for letters. Pass --all in place of a name."
        )
    suffix = (
        given.check_output(output, SUFFIXES, matching) if output else ".json" if json else ".csv"
    )
    if side == "both" and suffix == ".csv":
        raise InputError("CSV holds the letters of one side. Pass -o letters.xlsx for both.")
    market, allocation = to_account_for(given, by, matching, fill, time_limit)
    agent = None if name is None else agent_named(market, own, name, f"--{own}")
    if everyone:
        with working("Explaining"):
            letters = [
                each
                for one in _SIDES[side or "left"]
                for each in allocation.letters(one, not no_ranks, changed=changed)
            ]
        _send(market, allocation, letters, output, json)
    elif json:
        answer = asdict(found := allocation.explain(agent, own))
        for choice in answer["choices"]:
            choice["moves"] = [move._asdict() for move in choice["moves"]]
        say_json(answer | {"text": str(found)})
    else:
        say_wrapped(str(allocation.explain(agent, own)))
    if not allocation.method.get("proved", True):
        raise SystemExit(3)


def to_account_for(
    given: Input, by: str | None, matching: Path | None, fill: bool, time_limit: float
) -> tuple[Market, Allocation]:
    """The pairs in a file, or else the allocation that `match` gives."""
    at_most_one(by=by, matching=matching)
    given.objective(by)
    market = given.read()
    if matching:
        return market, adopted(market, matching, fill)
    return market, allocated(given, market, by, time_limit, fill=fill)


def _send(
    market: Market, allocation: Allocation, letters: list[Letter], output: Path | None, json: bool
) -> None:
    note_ties(market, allocation.tie_breaking)
    if not allocation.method and (blocking := allocation.complaints):
        note(
            f"Warning: the matching has {plural(len(blocking), 'blocking pair')}, and the letters"
            " of those involved may say that it is not stable. See `allstable check`."
        )
    if output:
        with working("Writing"):
            write_letters(letters, output, nouns=market.nouns)
        note(f"Wrote {output}.")
    if json:
        say_json({"letters": list(map(vars, letters)), "ties": ties_json(allocation.tie_breaking)})
    elif not output:
        say(*map(plain, csv_lines(letter_rows(letters)).removesuffix("\r\n").split("\r\n")))
