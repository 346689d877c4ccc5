"""demo, analyze, rotations and trace."""

from contextlib import suppress
from dataclasses import asdict
from functools import reduce
from importlib.resources import files
from pathlib import Path

import click

from allstable.cli import flags
from allstable.cli.answering import lattice_of
from allstable.cli.market_input import Input, reads_market
from allstable.cli.summaries import note_ties, overview_of
from allstable.cli.terminal import note, say, say_json
from allstable.errors import InputError
from allstable.io.files import write_file
from allstable.io.read import read
from allstable.io.write.matching import ties_json
from allstable.support.shell import as_operand, command_line
from allstable.support.text import plain

_DEMOS = {
    "residents": ("residents.csv", "hospitals.csv"),
    "projects": ("students.csv", "projects.csv", "supervisors.csv"),
}


@click.command()
@click.argument("name", type=click.Choice(list(_DEMOS)), default="residents")
@flags.file("--save", metavar="FOLDER", help="Also copy its files there.")
@flags.json
def demo(name: str, save: Path | None, json: bool) -> None:
    """Analyse a small invented market: residents and hospitals, or projects with rules."""
    sources = [files("allstable") / "demo" / each for each in _DEMOS[name]]
    left, right, *supervisors = map(str, sources)
    market = read(left, right, supervisors=next(iter(supervisors), None))
    for line in market.notes:
        note(reduce(lambda text, source: text.replace(str(source), source.name), sources, line))
    if save:
        copies = {save / source.name: source.read_bytes() for source in sources}
        if taken := [
            path
            for path, data in copies.items()
            if path.exists() and (path.is_dir() or path.read_bytes() != data)
        ]:
            raise InputError(
                f"{plain(taken[0])} exists, and is not the demo's. Choose another folder."
            )
        with suppress(OSError):  # writing then says why
            save.mkdir(parents=True, exist_ok=True)
        for path, data in copies.items():
            write_file(path, data)
    overview_of(market, 5, json)
    if not json:
        paths = [as_operand(str((save or Path()) / source.name)) for source in sources]
        where = command_line([*paths[:2], *["--supervisors"] * len(supervisors), *paths[2:]])
        first = "" if save else f"allstable demo {'projects ' * len(supervisors)}--save . && "
        say("", f"Next: {first}allstable match {where} --by egalitarian")


@click.command()
@flags.time_limit(4)
@reads_market
def analyze(given: Input, time_limit: float, json: bool) -> None:
    """The overview: who is placed, how many stable matchings there are, and how they differ."""
    overview_of(given.read(), time_limit, json)


@click.command()
@flags.output(".svg, .png, .dot, .graphml or .json")
@flags.switch("--reduced", help="Only the edges that no path implies.")
@flags.switch("--hasse", help="The lattice itself: a node for each matching.")
@reads_market
def rotations(given: Input, output: Path | None, reduced: bool, hasse: bool, json: bool) -> None:
    """The graph whose closed sets are the stable matchings."""
    from allstable.report import drawing, pictures

    if output:
        given.check_output(output, pictures.SUFFIXES)
    market = given.read()
    note_ties(market, market.tie_breaking)
    lattice = lattice_of(market)
    if output:
        pictures.write_graph(lattice, output, reduced=reduced, hasse=hasse)
        note(f"Wrote {output}.")
        if not json:
            return
    shown = drawing.hasse_diagram(lattice) if hasse else drawing.rotation_graph(lattice, reduced)
    if json:
        say_json(drawing.as_json(shown))
        return
    earlier: dict[int, list[str]] = {}
    for (before, after), marks in shown.edges.items():
        mark = f"by rotation {marks[0]}" if hasse else f"type {' and '.join(map(str, marks))}"
        earlier.setdefault(after, []).append(f"{before} ({mark})")
    for number, node in enumerate(shown.nodes):
        title = f"Matching {number}, {node.lines[0]}" if hasse else node.lines[0]
        needs = f", after {', '.join(earlier[number])}" if number in earlier else ""
        say(title + needs, *(f"  {plain(line)}" for line in node.lines[1:]))
    if not shown.nodes:
        say(shown.caption)


@click.command()
@reads_market
def trace(given: Input, json: bool) -> None:
    """The paper's walk from the bottom to the top, step by step. Capacities must be 1."""
    from allstable.theory import walk

    market = given.read()
    note_ties(market, market.tie_breaking)
    for event in walk(market):
        if json:
            say_json({"event": event.kind, **asdict(event), "ties": ties_json(market.tie_breaking)})
        else:
            say(str(event))
