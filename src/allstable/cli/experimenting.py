"""generate and simulate."""

from pathlib import Path
from typing import Any

import click

from allstable.cli import flags
from allstable.cli.market_input import Input
from allstable.cli.terminal import note, say, say_json, table, working
from allstable.cli.writing import market_output, market_outputs, save_market
from allstable.errors import InputError
from allstable.generate import FAMILIES, _family, _generated
from allstable.support.text import quote

_family_flags = flags.together(
    click.argument("family"),
    click.option("-n", "--n", "--left", "n", metavar="N", required=True, help="Left agents."),
    click.option(
        "--right",
        metavar="N",
        help="Right agents; by default as many, or for school-choice a hundredth.",
    ),
    click.option(
        "--correlation", metavar="R", help="Of the scores, from 0 to 1 (correlated, school-choice)."
    ),
    click.option("--choices", metavar="N", help="The length of a list (school-choice)."),
    click.option("--capacity", metavar="N", help="The places at each school (school-choice)."),
    flags.number("--seed", least=0, default=0, help="The same seed gives the same markets."),
)
_FAMILIES = f"FAMILY is one of: {', '.join(FAMILIES)}."


@click.command(epilog=_FAMILIES)
@_family_flags
@market_output
@flags.json
def generate(
    family: str,
    seed: int,
    output: Path | None,
    right_output: Path | None,
    text_format: str | None,
    json: bool,
    **parameters: str | None,
) -> None:
    """A random or classic market. Agents count from 0, and in .txt from 1."""
    grid = _grid(parameters)
    if any(len(values) > 1 for values in grid.values()):
        raise InputError(
            "generate makes one market. Give one value for each parameter, or use simulate."
        )
    function, paths = _family(family, grid), market_outputs(Input({}), output, right_output)
    market = _generated(function, {name: values[0] for name, values in grid.items()}, seed)
    save_market(market, paths, text_format, bool(output and output.suffix.lower() == ".txt"), json)


@click.command(epilog=_FAMILIES)
@_family_flags
@flags.number("--markets", least=1, default=100, help="Markets at each point of the grid.")
@click.option(
    "--by", multiple=True, metavar="OBJECTIVE", help="Add this objective's costs. Repeatable."
)
@flags.output(".csv or .jsonl: a row for each market. Resumed if it exists.")
@flags.time_limit(60)
@flags.workers
@flags.json
def simulate(
    family: str,
    markets: int,
    by: tuple[str, ...],
    seed: int,
    output: Path | None,
    time_limit: float,
    workers: int | None,
    scheduler: str | None,
    json: bool,
    **parameters: str | None,
) -> None:
    """Statistics over many markets. A parameter may be a list, as in -n 100,200,400."""
    from allstable.experiments import journal, simulation

    grid: dict[str, Any] = _grid(parameters)
    with working("Markets") as progress:
        result = simulation.simulate(
            family, markets=markets, seed=seed, objectives=by, time_limit=time_limit,
            output=output, workers=workers, scheduler=scheduler, progress=progress, **grid,
        )  # fmt: skip
    if output:
        note(f"Wrote {output}.")
    if json:
        say_json({"rows": list(map(journal.json_row, result.rows)), "summary": result.summary})
        return
    for point in result.summary:
        measures = [name for name in point if f"{name}_se" in point]
        rows = [
            (name, _number(point[name], 6), _number(point[f"{name}_se"], 3)) for name in measures
        ]
        heading = ", ".join(f"{name} = {point[name]}" for name in (*grid, "markets"))
        say(heading, *table([("", "mean", "standard error"), *rows], 1), "")


def _number(value: float | None, digits: int) -> str:
    return "not known" if value is None else f"{value:,.{digits}g}"


def _grid(texts: dict[str, str | None]) -> dict[str, list[float]]:
    grid = {}
    for name, text in texts.items():
        kind = float if name == "correlation" else int
        try:
            if text is not None:
                grid[name] = [kind(each) for each in text.split(",")]
        except ValueError:
            raise InputError(
                f"--{name} is {quote(text)}. Give {'whole ' if kind is int else ''}numbers."
            ) from None
    return grid
