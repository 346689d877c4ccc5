"""waiting and amend: what follows once an allocation is published."""

from pathlib import Path
from typing import Any

import click

from allstable.after.amending import MOVES
from allstable.allocation import files_of, json_of
from allstable.amendment import amend as amended
from allstable.cli import flags
from allstable.cli.accounting import to_account_for
from allstable.cli.answering import check_outputs
from allstable.cli.flags import Names, Pairs
from allstable.cli.market_input import Input, agent_named, pairs_named, reads_market
from allstable.cli.terminal import note, say, say_json, say_wrapped, table, working
from allstable.errors import InputError
from allstable.io.files import write_files
from allstable.io.options import spelt
from allstable.io.published import recorded_draw
from allstable.io.recipe.fields import newer_files
from allstable.io.recipe.record import opened_record
from allstable.io.recipe.request import Request
from allstable.io.write import letters as letter_files
from allstable.support.text import in_a_list, plain


@click.command()
@flags.by
@flags.file("--matching", help="For this matching instead.")
@flags.fill
@flags.time_limit(60)
@reads_market
def waiting(
    given: Input, by: str | None, matching: Path | None, fill: bool, time_limit: float, json: bool
) -> None:
    """Who would rather be at each place, in its order."""
    market, allocation = to_account_for(given, by, matching, fill, time_limit)
    lists = {right: allocation.waiting_list(right) for right in market.right_agents}
    if json:
        say_json({"waiting": lists})
    else:
        lines = [f"{right}: {', '.join(map(str, own))}" for right, own in lists.items() if own]
        say(*map(plain, lines or ["Nobody is waiting."]))


@click.command()
@flags.file("--matching", help="The published record, or its pairs. By default MARKET's own.")
@click.option(
    "--moves",
    type=click.Choice(MOVES),
    default="up",
    help="Free places go down the waiting lists (up), or only to those with none.",
)
@flags.pairs("--move", "LEFT RIGHT", "Move someone by hand.")
@flags.pairs("--swap", "LEFT LEFT", "Two holders take each other's places.")
@click.option(
    "--places",
    type=(str, click.IntRange(min=0)),
    multiple=True,
    metavar="RIGHT N",
    help="A right agent's new number of places. Repeatable.",
)
@flags.pairs("--bar", "LEFT RIGHT", "Bar one more pair.")
@flags.names("--release", "LEFT", "Their fixed pairs are no longer fixed.")
@flags.names("--rejoin", "LEFT", "Take back a withdrawal.")
@flags.names("--reopen", "RIGHT", "Take back a cancellation.")
@flags.pairs("--replace", "OLD NEW", "With a record as MARKET: a newer file for one of its own.")
@flags.switch("--draft", help="Nobody has been told of that allocation yet.")
@flags.fill
@flags.results
@flags.file("--letters", help="Letters to just those whose place changed: .csv or .xlsx.")
@flags.switch("--no-ranks", help="The letters tell nothing of anyone else's list.")
@reads_market
def amend(
    given: Input,
    matching: Path | None,
    moves: str,
    move: Pairs,
    swap: Pairs,
    draft: bool,
    fill: bool,
    output: tuple[Path, ...],
    roster_by: tuple[str, ...],
    details: bool,
    letters: Path | None,
    no_ranks: bool,
    json: bool,
    **late: Any,
) -> None:
    """Settle late changes, so that nobody who has a place loses."""
    if not (matching or given.request.record):
        raise InputError(
            "Nothing published was given. Pass --matching FILE, or a record as MARKET."
        )
    published = matching or given.request.keywords["path"]
    record = opened_record(published)
    # What a record fixed gives way to a later withdrawal or cancellation.
    lapses = given.request.record and "fixed" not in given.request.keywords
    draw, fields = recorded_draw(record) if record else {}, _late_fields(given.request, **late)
    given.amend(draw, fields | {"accept": ["lapsed-pair"] if lapses else []})
    check_outputs(given, output, roster_by, matching)
    if letters:
        given.check_output(letters, letter_files.SUFFIXES, matching, *output)
    market = given.read(searched=False)
    by_hand = pairs_named(market, move, "--move")
    swaps = [
        (agent_named(market, "left", a, "--swap"), agent_named(market, "left", b, "--swap"))
        for a, b in swap
    ]
    with working("Amending"):
        allocation = amended(
            market, published, moves, by_hand=by_hand, swap=swaps, fill=fill, draft=draft
        )
    with working("Writing"):
        files = files_of(allocation, output, details, roster_by)
        if letters:
            told = allocation.letters(ranks=not no_ranks, changed=not allocation.is_first)
            files[letters] = letter_files.letters_file(told, letters.suffix.lower(), market.nouns)
        write_files(files)
    if json:
        say_json(json_of(allocation, details))
    else:
        rows = [
            [name if name is not None else "(none)" for name in it] for it in allocation.changes
        ]
        if rows:
            say(*table([(market.nouns[0], "before", "after"), *rows], 3), "")
        say_wrapped(*(allocation.summary()[topic] for topic in ("Changes", "Result")))
    if files:
        note(f"Wrote {in_a_list(list(map(str, files)))}.")


def _late_fields(
    request: Request,
    replace: Pairs,
    places: Pairs,
    bar: Pairs,
    release: Names,
    rejoin: Names,
    reopen: Names,
) -> dict[str, Any]:
    """What the flags of `amend` add to the recipe."""
    record, tables = request.record, request.fixed.tables
    if replace and not record:
        raise InputError("--replace is for the files in a record. Give that as MARKET.")
    earlier = {role: dict(table.changes or {}) for role, table in tables.items()}
    barred = earlier.get("barred", {})
    for left, right in bar:
        barred[left] = f"{barred[left]}; {right}" if left in barred else right
    changes: dict[str, Any] = {
        "capacities": places and earlier.get("capacities", {}) | dict(places),
        "barred": bar and barred,
        "fixed": dict.fromkeys(release, ""),
        "withdrawn": dict.fromkeys(rejoin, 0),
        "cancelled": dict.fromkeys(reopen, 0),
    }
    fields = {f"{role}.changes": own for role, own in changes.items() if own}
    if not record:
        return fields
    for role in filter(request.keywords.__contains__, ("fixed", "barred", "open_to", "roster")):
        if role in record.recipe.tables and role != "fixed":
            adding = " --bar adds a pair, and" if role == "barred" else ""
            cause = f"{spelt(role)} would drop what the record has under that flag.{adding}"
            raise InputError(f"{cause} --replace takes a newer version of one of its files.")
        if role in record.recipe.tables:
            note("Warning: --fixed replaces the record's fixed pairs. Those are now mere holders.")
    return fields | newer_files(record.recipe, replace)
