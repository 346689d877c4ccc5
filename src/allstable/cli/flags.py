"""The flags that several commands share."""

import textwrap
from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path
from typing import Any

import click

from allstable.choose.objectives import OBJECTIVES
from allstable.errors import InputError

Command = Callable[..., None]
Flag = Callable[[Command], Command]
Pairs = tuple[tuple[str, str], ...]
Names = tuple[str, ...]

switch = partial(click.option, is_flag=True)
file = partial(click.option, type=click.Path(path_type=Path), metavar="FILE")


def together(*flags: Flag) -> Flag:
    return lambda command: reduce(lambda inner, flag: flag(inner), reversed(flags), command)


def number(*spellings: str, least: int, **more: Any) -> Flag:
    return click.option(
        *spellings, type=click.IntRange(min=least), metavar="N", show_default=True, **more
    )


def output(help: str, required: bool = False) -> Flag:
    return file("-o", "--output", required=required, help=help)


def pairs(flag: str, takes: str, help: str) -> Flag:
    return click.option(flag, nargs=2, multiple=True, metavar=takes, help=f"{help} Repeatable.")


def names(flag: str, takes: str, help: str) -> Flag:
    return click.option(flag, multiple=True, metavar=takes, help=f"{help} Repeatable.")


def time_limit(default: float) -> Flag:
    return click.option(
        "--time-limit",
        type=float,
        default=default,
        metavar="SECONDS",
        help=f"For work that can be exponential ({default}).",
    )


json: Flag = switch("--json", help="Answer in JSON.")
details: Flag = switch("--details", help="Keep each agent's other columns in CSV and JSON too.")
by: Flag = click.option(
    "--by",
    metavar="OBJECTIVE",
    help="\b\n"
    + textwrap.fill(
        f"One of: {', '.join(OBJECTIVES)}. By default left.", 44, break_on_hyphens=False
    ),
)
fill: Flag = switch("--fill", help="The unplaced get any free place that is open to them.")
results = together(
    file(
        "-o",
        "--output",
        multiple=True,
        help="The workbook (.xlsx), the record (.zip), .csv or .json. Repeatable.",
    ),
    click.option(
        "--roster-by",
        multiple=True,
        metavar="COLUMN",
        help="A roster for each of its values, such as Class.",
    ),
    details,
)
constraints = together(
    pairs("--require", "LEFT RIGHT", "Only matchings with this pair."),
    pairs("--forbid", "LEFT RIGHT", "Only matchings without it."),
)


def stability(*kinds: str, help: str) -> Flag:
    return click.option("--stability", type=click.Choice(kinds), default="weak", help=help)


super_stability = stability("weak", "super", help="With super, only those that no tie can upset.")
workers = together(
    number("--workers", least=1, help="Local workers; by default one for each core."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
)


def at_most_one(**flags: object) -> None:
    if (
        len(
            given := [
                f"--{name.replace('_', '-')}" for name, value in flags.items() if value is not None
            ]
        )
        > 1
    ):
        raise InputError(f"{' and '.join(given)} exclude each other. Give one.")
