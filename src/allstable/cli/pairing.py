"""pair."""

from pathlib import Path

import click

from allstable.cli import flags
from allstable.cli.flags import at_most_one
from allstable.cli.market_input import Input, reads_group
from allstable.cli.terminal import note, say, say_json, say_wrapped, table, working
from allstable.group_allocation import SUFFIXES, allocate_group, counted, method_of
from allstable.io.files import write_file
from allstable.io.pair_files import read_pairing
from allstable.io.write import letters as letter_files
from allstable.io.write import matching as matchings
from allstable.io.write.pairing import pair_rows, pairing_file, pairing_json
from allstable.roommates.account import blocking_words
from allstable.roommates.group import check_objective
from allstable.support.text import in_a_list


@click.command()
@click.option("--by", metavar="OBJECTIVE", help="egalitarian (the default) or min-regret.")
@flags.file("--check", "--pairing", "--matching", "check", help="Check these pairs instead.")
@flags.output(".csv, .xlsx, .json, or .zip for a record")
@flags.file("--letters", help="A letter to each member: .csv or .xlsx.")
@flags.time_limit(60)
@reads_group
def pair(
    given: Input,
    by: str | None,
    check: Path | None,
    output: Path | None,
    letters: Path | None,
    time_limit: float,
    json: bool,
) -> None:
    """Pair people within one group. With no stable pairing, give the nearest and exit with 1."""
    at_most_one(by=by, check=check)
    at_most_one(letters=letters, check=check)
    check_objective(by := given.objective(by) or "egalitarian")
    suffixes = matchings.SUFFIXES if check else SUFFIXES
    suffix = given.check_output(output, suffixes, check) if output else ""
    if letters:
        given.check_output(letters, letter_files.SUFFIXES, output)
    group = given.read_group(drawn=not check)
    if check:
        with working("Counting"):
            how = method_of(group, counted(group, time_limit), None, True)
        pairing = read_pairing(check, group, given.encoding)
        account = list(blocking_words(pairing))
        if output:
            write_file(output, pairing_file(pairing, suffix, how, account))
    else:
        with working("Finding the pairing", time_limit):
            found = allocate_group(group, by, time_limit)
        pairing, how, account = found.pairing, found.method, str(found).splitlines()
        if output:
            found.write(output)
        if letters:
            letter_files.write_letters(found.letters(), letters, nouns=("member", "partner"))
    if json:
        say_json(pairing_json(pairing) | how)
    else:
        if not (output or check):
            rows = [(a, "(unpaired)" if b is None else b, *c) for a, b, *c in pair_rows(pairing)]
            say(*table(rows, 2), "")
        say_wrapped(*account)
    if len(pairing.unpaired) > 1 and not check:
        note("Two are paired only if each lists the other. With --unlisted last, anyone will do.")
    if written := [str(path) for path in (output, letters) if path]:
        note(f"Wrote {in_a_list(written)}.")
    if pairing.blocking_pairs or not how["proved"]:
        raise SystemExit(1 if pairing.blocking_pairs else 3)
