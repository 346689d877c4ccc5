"""convert, report and lottery."""

from pathlib import Path

import click

from allstable.cli import flags
from allstable.cli.market_input import Input, reads_market
from allstable.cli.terminal import note, say, say_json, say_json_text, table, working
from allstable.errors import InputError
from allstable.io.files import write_file
from allstable.io.options import TEXT_LAYOUTS
from allstable.io.write import market as formats
from allstable.io.write.market import market_json, write_market
from allstable.io.write.matching import ties_json
from allstable.io.write.sheets import csv_text
from allstable.market import Market
from allstable.ties.lottery import Ticket
from allstable.ties.tie_rule import SEARCHES

market_output = flags.together(
    flags.output(".json, .yaml, .npz, .xlsx, .csv or .txt; by default JSON to standard output."),
    flags.file("--right-output", help="With CSV, the right side's file."),
    click.option(
        "--format",
        "text_format",
        type=click.Choice(TEXT_LAYOUTS),
        metavar="FORMAT",
        help="For .txt: numbered (the default) or algmatch.",
    ),
)


@click.command()
@market_output
@flags.switch("--renumber", help="Replace the names by 1, 2, 3, ...")
@flags.details
@reads_market
def convert(
    given: Input,
    output: Path | None,
    right_output: Path | None,
    text_format: str | None,
    renumber: bool,
    details: bool,
    json: bool,
) -> None:
    """Write the market as it was read, ties and one-sided listings kept."""
    paths = market_outputs(given, output, right_output)
    market = given.read(drawn=False, searched=False)
    if renumber and market.tie_breaking:
        note("Warning: the lottery draws on names, so the same seed will now give another draw.")
    save_market(market, paths, text_format, renumber, json, details)


def market_outputs(given: Input, output: Path | None, right_output: Path | None) -> list[Path]:
    if output:
        given.check_output(output, formats.SUFFIXES)
    if right_output:
        given.check_output(right_output, [".csv"])
        if not output or output.resolve() == right_output.resolve():
            raise InputError(
                "--right-output needs another file for the left side. Give it with -o."
            )
    return [path for path in (output, right_output) if path]


def save_market(
    market: Market,
    paths: list[Path],
    text_format: str | None,
    renumber: bool,
    json: bool,
    details: bool = False,
) -> None:
    if not paths:
        if text_format:
            raise InputError(f"The format {text_format} needs a file. Pass -o market.txt.")
        say_json_text(market_json(market, renumber, details).rstrip())
        return
    with working("Writing"):
        write_market(market, *paths, format=text_format, renumber=renumber, details=details)
    note(f"Wrote {' and '.join(map(str, paths))}.")
    if json:
        say_json(
            {
                "files": list(map(str, paths)),
                "left": len(market.left_agents),
                "right": len(market.right_agents),
                "ties": ties_json(market.tie_breaking),
            }
        )


@click.command()
@flags.output("The page to write, as .html.", required=True)
@flags.switch("--anonymise", "--anonymize", help="Replace every name.")
@click.option("--title", default="Stable matchings", help="The page's heading.")
@flags.by
@flags.time_limit(5)
@reads_market
def report(
    given: Input,
    output: Path,
    anonymise: bool,
    title: str,
    by: str | None,
    time_limit: float,
    json: bool,
) -> None:
    """One page to explore, which works from disk."""
    from allstable.report.page import SUFFIXES, write_report

    given.check_output(output, SUFFIXES)
    objective = given.objective(by)
    market = given.read()
    by = by if given.is_published else objective
    with working("Writing the report"):
        write_report(
            market, output, anonymise=anonymise, title=title, time_limit=time_limit, objective=by
        )
    note(
        f"Wrote {output}. It holds everyone's preferences"
        + ("." if anonymise else "; --anonymise replaces the names.")
    )
    if json:
        say_json({"files": [str(output)], "ties": ties_json(market.tie_breaking)})


@click.command()
@flags.output("Write it there, as .csv.")
@reads_market
def lottery(given: Input, output: Path | None, json: bool) -> None:
    """The draw that breaks the ties, for an audit."""
    if output:
        given.check_output(output, [".csv"])
    market = given.read()
    tickets = market.lottery()
    note(
        f"Ties were broken {market.tie_breaking}. In a tie, the smaller SHA-256 digest wins the"
        " draw."
    )
    if market.tie_breaking and market.tie_breaking.rule in SEARCHES:
        note("Under this rule the draw is only its starting point: a later ticket may get a place.")
    if output:
        seed = str(market.tie_breaking and market.tie_breaking.seed)
        write_file(
            output, csv_text([(*Ticket._fields, "seed"), *((*ticket, seed) for ticket in tickets)])
        )
        note(f"Wrote {output}.")
    if json:
        say_json(
            {
                "tickets": [ticket._asdict() for ticket in tickets],
                "ties": ties_json(market.tie_breaking),
            }
        )
    elif not output:
        say(*table([Ticket._fields, *tickets], 5))
