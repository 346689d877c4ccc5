"""MARKET, and the flags that say how to read it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from allstable.cli import flags
from allstable.cli.flags import Pairs
from allstable.cli.terminal import note
from allstable.errors import InputError
from allstable.io.files import check_target
from allstable.io.read import read
from allstable.io.values import numbers
from allstable.io.values.names import Directory
from allstable.market import Market
from allstable.model.side import Name, Pair, SideName

# Each is a keyword of `read`: its flag, what it takes, and its help.
_PLAIN = {
    "capacities": ("--capacities", "FILE|N", "The right side's places."),
    "left_capacities": ("--left-capacities", "FILE|N", "The left side's places."),
    "ties": ("--ties", "RULE", "lottery (the default), order, most-placed or error."),
    "seed": ("--seed", "SEED", "Of the lottery for ties: a number or any text."),
    "draw": ("--draw", "side|list", "One lottery for a whole side, or one for each list."),
    "tie_effort": ("--tie-effort", "N", "For most-placed: work of about N seconds (10)."),
    "left_priority": (
        "--priority --left-priority",
        "FILE",
        "Left agents, in the order that settles ties.",
    ),
    "right_priority": ("--right-priority", "FILE", "The same for ties among right agents."),
    "priority_values": ("--priority-values", "ranks|scores", "What a priority file's numbers are."),
    "right_order": ("--right-order", "FILE|lottery", "For a right side that does not rank."),
    "unknown": ("--unknown", "error|drop", "For a name that the other side lacks."),
    "cutoff": ("--cutoff", "SCORE", "Scores at or under this are unacceptable (0)."),
    "ignore_columns": ("--ignore-column", "HEADER", "Leave this column out. Repeatable."),
    "choice_columns": ("--choice-column", "HEADER", "Take choices from just these. Repeatable."),
}
_SIDED = {
    "layout": (
        "--layout",
        "LAYOUT",
        (
            "columns, cell, pairs or matrix; numbered, algmatch-marriage or algmatch-hospitals."
            " This and the flags below also come as --left-... and --right-..."
        ),
    ),
    "values": ("--values", "ranks|scores", "Whether 1 is best, or higher is better."),
    "orientation": ("--orientation", "rows|columns", "Where a matrix has those who rank."),
    "sheet": ("--sheet", "NAME|N", "The sheet of a workbook."),
    "id_column": ("--id-column", "HEADER|N", "The column that names the agents."),
    "capacity_column": ("--capacity-column", "HEADER|N", "The column of capacities."),
    "header_row": ("--header-row", "N", "The header's row, or 0 for none."),
    "encoding": ("--encoding", "NAME", "Such as utf-8 or cp1252."),
    "decimal": ("--decimal", "point|comma", "The decimal mark."),
    "unlisted": ("--unlisted", "last", "Whoever a list leaves out is tied for last."),
}
_TYPES = {"tie_effort": float, "cutoff": float, "header_row": int}


@dataclass
class Input:
    """The market that a command line names, not yet read."""

    files: tuple[str, ...]
    options: dict[str, Any]

    def read(self, **overrides: Any) -> Market:
        if len(self.files) > 2:
            raise InputError(
                f"{len(self.files)} files were given. A market is one or two; capacities go with"
                " --capacities."
            )
        market = read(*self.files, **self.options | overrides)
        for line in market.notes:
            note(line)
        return market

    def read_lists(self) -> Market:
        """For a command that the lottery plays no part in, so that it does not warn of its seed."""
        return self.read(seed=self.options.get("seed", 0))

    def check_output(self, path: Path, suffixes: Iterable[str], *also_read: Path | None) -> str:
        given = [
            *self.files,
            *also_read,
            *map(
                self.options.get,
                ("capacities", "left_capacities", "right_order", "left_priority", "right_priority"),
            ),
        ]
        return check_target(
            path, suffixes, [each for each in given if isinstance(each, str | Path)]
        )


def reads_market(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command MARKET, --json and the flags for reading. It first takes the `Input`."""
    options = {}
    for name, (spellings, metavar, text) in (_PLAIN | _SIDED).items():
        kind, several = _TYPES.get(name, str), name.endswith("_columns")
        options[name] = click.option(
            *spellings.split(), name, type=kind, multiple=several, metavar=metavar, help=text
        )
        for side in ("left", "right") if name in _SIDED else ():
            options[f"{side}_{name}"] = click.option(
                f"--{side}-{spellings[2:]}", type=kind, hidden=True
            )

    @wraps(command)
    def run(market: tuple[str, ...], **arguments: Any) -> None:
        given = _read_options({name: arguments.pop(name) for name in options})
        command(
            Input(market, {name: value for name, value in given.items() if value is not None}),
            **arguments,
        )

    return flags.together(
        click.argument("market", nargs=-1, required=True), flags.json, *options.values()
    )(run)


def _read_options(given: dict[str, Any]) -> dict[str, Any]:
    for name in _SIDED:
        sides = [given.pop(f"{side}_{name}") for side in ("left", "right")]
        if sides != [None, None]:
            given[name] = tuple(given[name] if each is None else each for each in sides)
    for name in ("capacities", "left_capacities"):
        if given[name] is not None and numbers.is_numeral(given[name]):
            if (places := numbers.capacity(given[name])) is None:
                flag = name.replace("_", "-")
                raise InputError(
                    f"--{flag} is {given[name]}. Give a whole number, 0 or more, or a file."
                )
            given[name] = places
    given["seed"] = _as_seed(given["seed"])
    return given


def _as_seed(text: str | None) -> int | str | None:
    """A number where that prints as the same text, and JSON readers keep it whole."""
    is_number = (
        text and len(text) < 16 and text.removeprefix("-").isdecimal() and str(int(text)) == text
    )
    return int(text) if text and is_number else text


def agent_named(market: Market, side: SideName, text: str, flag: str) -> Name:
    """Names on the command line are matched as leniently as those in files."""
    agents = market._profile.sides(side)[0].agents
    index = Directory(agents).find(text)
    return agents.names[index if index >= 0 else agents.index(text, flag)]


def pairs_named(market: Market, given: Pairs, flag: str) -> list[Pair]:
    return [
        (agent_named(market, "left", a, flag), agent_named(market, "right", b, flag))
        for a, b in given
    ]
