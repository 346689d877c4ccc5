"""demo, analyze, rotations, trace, check and explain."""

from contextlib import suppress
from dataclasses import asdict
from functools import reduce
from importlib.resources import files
from pathlib import Path

import click

from allstable.cli import flags
from allstable.cli.answering import best_in_time, lattice_of
from allstable.cli.flags import at_most_one
from allstable.cli.market_input import Input, agent_named, reads_market
from allstable.cli.summaries import note_ties, overview_of
from allstable.cli.terminal import note, say, say_json, say_wrapped, working
from allstable.errors import InputError
from allstable.given.side import Name, Pair, SideName
from allstable.io.files import write_file
from allstable.io.pair_files import read_matching
from allstable.io.read import read
from allstable.io.write.functions import LETTER_SUFFIXES, letter_rows, write_letters
from allstable.io.write.matching import ties_json
from allstable.io.write.sheets import csv_lines
from allstable.market import Market
from allstable.model.matching import Matching
from allstable.support.shell import as_operand, command_line
from allstable.support.text import plain, plural, some

_DEMOS = {
    "residents": ("residents.csv", "hospitals.csv"),
    "projects": ("students.csv", "projects.csv", "supervisors.csv"),
}
_KINDS = {"weak": "stable", "strong": "strongly stable", "super": "super-stable"}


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


@click.command()
@flags.file("--matching", required=True, help="What `match -o` writes, or any table of pairs.")
@flags.stability("weak", "strong", "super", help="Stricter kinds count ties as blocking too.")
@reads_market
def check(given: Input, matching: Path, stability: str, json: bool) -> None:
    """Whether a matching is stable. Exit status 0 if so, 1 if not, 2 if it is not valid."""
    market = given.read(drawn=False)
    held = read_matching(matching, market, encoding=given.encoding)
    places = {"left": market.capacities("left"), "right": market.capacities("right")}
    blocking = market.blocking_pairs(held, stability)
    if market.tie_breaking and market.tie_breaking.priority:
        note("Warning: stability is on the lists as given, so the priorities are not checked.")
    strictly = set(blocking if stability == "weak" else market.blocking_pairs(held))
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
@flags.switch("--all", "everyone", help="A row for each left agent, for a mail merge.")
@flags.output("With --all: .csv or .xlsx; by default CSV to standard output.")
@flags.by
@flags.file("--matching", help="Explain this matching instead.")
@flags.time_limit(60)
@reads_market
def explain(
    given: Input,
    left: str | None,
    right: str | None,
    everyone: bool,
    output: Path | None,
    by: str | None,
    matching: Path | None,
    time_limit: float,
    json: bool,
) -> None:
    """Why one agent got nothing better, or a row of that for everyone."""
    at_most_one(left=left, right=right, all=everyone or None)
    at_most_one(by=by, matching=matching)
    side: SideName = "right" if left is None else "left"
    if (name := right if left is None else left) is None and not everyone:
        raise InputError("No agent was named. Pass --left NAME, --right NAME or --all.")
    if output and not everyone:
        raise InputError("-o writes a row for each left agent. Pass --all in place of a name.")
    if output:
        given.check_output(output, LETTER_SUFFIXES, matching)
    by = given.objective(by)
    market = given.read()
    agent = None if name is None else agent_named(market, side, name, f"--{side}")
    lattice, proved = lattice_of(market), True
    if matching:
        pairs = read_matching(matching, market, encoding=given.encoding)
    else:
        pairs, proved = best_in_time(lattice, by or "left", time_limit)
    if everyone:
        _letters(market, pairs, output, json)
    elif json:
        answer = asdict(found := lattice.explain(agent, side, pairs))
        for choice in answer["choices"]:
            choice["moves"] = [move._asdict() for move in choice["moves"]]
        say_json(answer | {"text": str(found)})
    else:
        say_wrapped(str(lattice.explain(agent, side, pairs)))
    if not proved:
        raise SystemExit(3)


def _letters(market: Market, matching: Matching, output: Path | None, json: bool) -> None:
    note_ties(market, market.tie_breaking)
    with working("Explaining"):
        letters = market.lattice().letters(matching)
        if output:
            write_letters(letters, output, nouns=market.nouns)
    if blocking := market.blocking_pairs(matching):
        note(
            f"Warning: the matching has {plural(len(blocking), 'blocking pair')}, and the rows of"
            " those involved say that it is not stable. See `allstable check`."
        )
    if output:
        note(f"Wrote {output}.")
    if json:
        say_json({"letters": list(map(vars, letters)), "ties": ties_json(market.tie_breaking)})
    elif not output:
        say(*map(plain, csv_lines(letter_rows(letters)).removesuffix("\r\n").split("\r\n")))
