"""MARKET, and the flags that say how to read it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import click

from allstable.cli import flags
from allstable.cli.asking import answered_reading
from allstable.cli.flags import Pairs
from allstable.cli.terminal import note, working
from allstable.errors import InputError, warn
from allstable.given.side import Agents, Name, Pair, SideName
from allstable.io.files import check_target
from allstable.io.groups import group_of
from allstable.io.matchings import called_so
from allstable.io.options import COMMAND, GROUP_OPTIONS, LATE, OPTIONS, SIDES, field_value
from allstable.io.origin import encoding_in
from allstable.io.parse.reading import Reading
from allstable.io.read import market_of
from allstable.io.recipe.request import Request
from allstable.io.sides.directory import Directory
from allstable.io.values import numbers
from allstable.market import Market
from allstable.roommates.group import Roommates
from allstable.support.text import some
from allstable.ties.tie_rule import GOALS, SEARCHES

Made = TypeVar("Made", Market, Roommates)

_ONCE = ("fixed", "barred", "roster")  # Click would keep the last of several, in silence
_UNSAVED = ("--require", "--forbid", "--weights", "--closest-to", "--fill")


class Input:
    """The market that a command line names, not yet read."""

    encoding: str | None = None  # the market's, once it is read, for the files that go with it
    is_published = False  # once it is read: whether it is a record's, whose allocation stands
    by: str | None = None  # how the matching will be chosen

    def __init__(
        self, keywords: dict[str, Any], one_group: bool = False, may_ask: bool = False
    ) -> None:
        self.request, self._may_ask = Request(keywords, one_group), may_ask

    def objective(self, by: str | None) -> str | None:
        """`--by`, or else the tie goal or the recipe's objective. The tie goal follows it."""
        if by and "save_recipe" in self.request.keywords:
            self.request.objective = by
        recipe = self.request.fixed
        goal = (
            recipe.tie_goal if recipe.ties == "most-placed" and recipe.tie_goal in GOALS else None
        )
        is_flag = "tie_goal" in self.request.keywords
        self.by = by or (goal if is_flag else recipe.objective or goal)
        return self.by

    def amend(self, draw: dict[str, Any], late: dict[str, Any]) -> None:
        """Read it for an amendment: with the published `draw`, and these fields changed."""
        self.request = Request(draw | self.request.keywords | {LATE: late})

    def read(self, *, drawn: bool = True, searched: bool = True) -> Market:
        """Unless `drawn`, a missing seed is not warned of. Unless `searched`, no search runs."""
        return self._read(market_of, drawn, searched)

    def read_group(self, *, drawn: bool) -> Roommates:
        return self._read(group_of, drawn, searched=True)

    def _read(self, make: Callable[[Reading], Made], drawn: bool, searched: bool) -> Made:
        reading, self.request = answered_reading(self.request, self._may_ask)
        recipe = replace(reading.recipe, objective=self.by or reading.recipe.objective)
        if not drawn and recipe.seed is None:
            recipe = replace(recipe, seed=0)
        if not searched and recipe.ties in SEARCHES:
            recipe = replace(recipe, ties="lottery", even=None)
        with working("Breaking ties"):
            market = make(reading if reading.published else replace(reading, recipe=recipe))
        self.encoding, self.is_published = encoding_in(recipe), bool(reading.published)
        for line in market.notes:
            note(line)
        self.note_recipe()
        return market

    def note_recipe(self) -> None:
        if saved := self.request.keywords.get("save_recipe"):
            note(f"Wrote {saved}.")

    def check_output(self, path: Path, suffixes: Iterable[str], *also_read: Path | None) -> str:
        return check_target(path, suffixes, [*self.request.files, *filter(None, also_read)])


def reads_market(command: Callable[..., None]) -> Callable[..., None]:
    """Add MARKET, --json and the reading flags. The command's first argument is an `Input`."""
    return _reading(command, one_group=False)


def reads_group(command: Callable[..., None]) -> Callable[..., None]:
    """The same for the FILE of one group."""
    return _reading(command, one_group=True)


def _reading(command: Callable[..., None], one_group: bool) -> Callable[..., None]:
    options = {}
    for name, option in (GROUP_OPTIONS if one_group else OPTIONS).items():
        several = option.kind in (list, dict) or name in _ONCE
        kind = str if several or option.kind is tuple else option.kind
        options[name] = click.option(
            *option.flags.split(), name, type=kind, multiple=several, metavar=option.takes,
            nargs=len(option.takes.split()) or 1, help=option.help,
            is_flag=kind is bool, default=None,
        )  # fmt: skip
        for side in SIDES if option.sided and not one_group else ():
            flag = f"--{side}-{option.flag[2:]}"
            options[f"{side}_{name}"] = click.option(flag, type=kind, hidden=True)

    @wraps(command)
    def run(market: tuple[str, ...], **arguments: Any) -> None:
        if one_group and len(market) > 1:
            raise InputError("One group has one file. For two sides, use `allstable match`.")
        if len(market) > 2:
            raise InputError(
                f"{len(market)} files were given. A market is one or two; capacities go with"
                " --capacities, and a master list with --right-order."
            )
        keywords = dict(zip(("path", "right_path"), market, strict=False))
        keywords |= _read_options({name: arguments.pop(name) for name in options})
        context = click.get_current_context()
        own = list(_own_flags(context, arguments))
        if keywords["save_recipe"] and (unsaved := [flag for flag in _UNSAVED if flag in own]):
            warn(f"A recipe does not hold {some(unsaved)}. Give that again when you run it.")
        token = COMMAND.set((context.command_path.split(), own))
        try:
            command(Input(keywords, one_group, may_ask=not arguments["json"]), **arguments)
        finally:
            COMMAND.reset(token)

    return flags.together(
        click.argument("market", nargs=-1, required=True, metavar="FILE" if one_group else None),
        flags.json,
        *options.values(),
    )(run)


def _own_flags(context: click.Context, arguments: dict[str, Any]) -> Iterator[str]:
    """The rest of the command line, so that an answer is ready to paste."""
    for parameter in context.command.params:
        name = parameter.name or ""
        given = context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if name in arguments and given:
            for value in arguments[name] if parameter.multiple else [arguments[name]]:
                yield parameter.opts[0]
                words = value if isinstance(value, tuple) else [] if value is True else [value]
                yield from map(str, words)


def _read_options(given: dict[str, Any]) -> dict[str, Any]:
    for name in filter(given.__contains__, _ONCE):
        if len(given[name]) > 1:
            raise InputError(f"--{name} was given twice. Put them all in one file or column.")
        given[name] = next(iter(given[name]), None)
    for name in (name for name, option in OPTIONS.items() if option.sided):
        sides = [given.pop(f"{side}_{name}", None) for side in SIDES]
        if sides != [None, None]:
            given[name] = tuple(given[name] if each is None else each for each in sides)
    for name in (name for name, option in OPTIONS.items() if option.takes == "FILE|N"):
        if given.get(name) is not None and numbers.is_numeral(given[name]):
            if (places := numbers.capacity(given[name])) is None:
                raise InputError(
                    f"{OPTIONS[name].flag} is {given[name]}. Give a whole number, 0 or more, or a"
                    " file."
                )
            given[name] = places
    fields: dict[str, Any] = {}
    for path, sign, text in (each.partition("=") for each in given["fields"]):
        if not sign:
            raise InputError(f"--set {path} has no value. Write it as in --set left.skip=Total.")
        value = field_value(text)
        both = [each if isinstance(each, list) else [each] for each in (fields.get(path), value)]
        fields[path] = [*both[0], *both[1]] if path in fields else value
    corrections = dict(given["corrections"])
    return given | {"seed": _as_seed(given["seed"]), "fields": fields, "corrections": corrections}


def _as_seed(text: str | None) -> int | str | None:
    """The seed as a number if that prints the same and is exact in JSON, and else as text."""
    is_number = (
        text and len(text) < 16 and text.removeprefix("-").isdecimal() and str(int(text)) == text
    )
    return int(text) if text and is_number else text


def agent_named(market: Market, side: SideName, text: str, flag: str) -> Name:
    """Names on the command line are matched as leniently as those in files."""
    names = market.left_agents if side == "left" else market.right_agents
    agents = Agents(side, names, market.nouns[side == "right"])
    index = Directory(agents).find(text)
    if index < 0:  # an id, an address or a title that only one has
        found = called_so(market, side, text)
        index = found[0] if len(found) == 1 else index
    return agents.names[index if index >= 0 else agents.index(text, flag)]


def pairs_named(market: Market, given: Pairs, flag: str) -> list[Pair]:
    return [
        (agent_named(market, "left", a, flag), agent_named(market, "right", b, flag))
        for a, b in given
    ]
