"""The one table of what reading takes: keywords in Python, and flags on the command line."""

import json
import os
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from itertools import chain
from types import MappingProxyType
from typing import Any, NamedTuple

from allstable.rules.instance import INPUTS
from allstable.rules.rule import Input
from allstable.support.shell import as_operand, command_line
from allstable.support.text import json_text, plain

TABLE_LAYOUTS = ("columns", "cell", "pairs", "matrix", "names")
TEXT_LAYOUTS = (
    "numbered",
    "algmatch",
    "algmatch-marriage",
    "algmatch-hospitals",
    "algmatch-projects",
)
SIDES = ("left", "right")

LATE = "late"  # the keyword under which `amend` gives the fields that its own flags set
# On the command line, the words before and after those that say how the market is read.
COMMAND: ContextVar[tuple[list[str], list[str]] | None] = ContextVar("command", default=None)


class Option(NamedTuple):
    flags: str
    takes: str
    help: str
    kind: type = str  # a list or a dict is given by repeating the flag, and a tuple as two words
    sided: bool = False  # one value, or one for each side

    @property
    def flag(self) -> str:
        return self.flags.split()[0]


# The tables beside the two sides', which may each be a file of its own.
TABLES = {
    each.name: each
    for each in (
        Input(
            "capacities", "FILE|N", "The right side's places.", "The number of places at each", True
        ),
        Input(
            "left_capacities", "FILE|N", "The left side's places.",
            "How many places each applicant gets", True,
        ),
        Input(
            "right_order", "FILE|lottery", "For a right side that does not rank.",
            "One order of merit, such as grades",
        ),
        Input(
            "left_priority", "FILE", "Left agents, in the order that settles ties.",
            "Priorities that settle ties", True,
        ),
        Input("right_priority", "FILE", "The same for ties among right agents.", plain=True),
        Input(
            "left_details", "FILE", "More columns about left agents.",
            "More about those who apply", True,
        ),
        Input(
            "right_details", "FILE", "More columns about right agents.",
            "More about what they apply to", True,
        ),
        Input(
            "roster", "FILE", "Everyone who should be there, whether or not they answered.",
            "Everyone who should be there",
        ),
        *INPUTS.values(),
    )
}  # fmt: skip
SIDE_FILES = {name: each for name, each in TABLES.items() if each.takes}
FILE_PARTS = MappingProxyType(
    {"path": "The choices of those who apply"}
    | {"right_path": "What they apply to: places, any rankings"}
    | {name: each.label for name, each in TABLES.items() if each.label}
)


def _option_for(table: Input) -> Option:
    flag = table.flag or f"--{table.name.replace('_', '-')}"
    flags = f"--priority {flag}" if table.name == "left_priority" else flag
    kind = list if table.help.endswith("Repeatable.") else str
    return Option(flags, table.takes, table.help, kind)


OPTIONS = {name: _option_for(each) for name, each in SIDE_FILES.items()} | {
    "ties": Option("--ties", "RULE", "lottery (default), order, improve, most-placed or error."),
    "seed": Option("--seed", "SEED", "Of the lottery for ties: a number or any text."),
    "draw": Option("--draw", "side|list", "One lottery for a whole side, or one for each list."),
    "tie_effort": Option("--tie-effort", "N", "For most-placed: about N seconds (10).", float),
    "tie_goal": Option("--tie-goal", "GOAL", "For most-placed: the next aim. It follows --by."),
    "even": Option("--even", "", "For most-placed: even out the numbers too.", bool),
    "priority_values": Option(
        "--priority-values", "ranks|scores", "What a priority file's numbers are."
    ),
    "nouns": Option("--nouns", "LEFT RIGHT", "What to call the two sides: student project.", tuple),
    "save_recipe": Option("--save-recipe", "FILE.toml", "Write down how the market was read."),
    "strict": Option("--strict", "", "Ask to confirm all that is assumed or left unread.", bool),
    "fields": Option("--set", "FIELD=VALUE", "Set a field of the recipe. Repeatable.", dict),
    "corrections": Option("--correct", "WRONG RIGHT", "Correct a name. Repeatable.", dict),
    "unknown": Option("--unknown", "error|drop", "For a name that the other side lacks."),
    "cutoff": Option("--cutoff", "SCORE", "Scores at or under this are unacceptable (0).", float),
    "ignore_columns": Option("--ignore-column", "HEADER", "Leave this out. Repeatable.", list),
    "choice_columns": Option("--choice-column", "HEADER", "A column of choices. Repeatable.", list),
} | {
    name: Option(f"--{name.replace('_', '-')}", takes, text, int if takes == "N" else str, True)
    for name, takes, text in [
        (
            "layout",
            "LAYOUT",
            "columns, cell, pairs, matrix or names; numbered, algmatch-marriage,"
            " algmatch-hospitals or algmatch-projects. This and the flags below also come as"
            " --left-... and --right-...",
        ),
        ("values", "ranks|scores|costs", "1 is best; higher is better; or lower is better."),
        ("orientation", "rows|columns", "Where a table has those who rank."),
        ("sheet", "NAME|N", "The sheet of a workbook."),
        ("id_column", "HEADER|N", "The column that names the agents."),
        ("capacity_column", "HEADER|N", "The column of capacities."),
        ("header_row", "N", "The header's row, or 0 for none."),
        ("encoding", "NAME", "Such as utf-8 or cp1252."),
        ("decimal", "point|comma", "The decimal mark."),
        ("unlisted", "last", "Whoever a list leaves out is tied for last."),
    ]
}  # fmt: skip


GROUP_OPTIONS = {  # those that one group takes
    "ties": Option("--ties", "RULE", "lottery (default) or order."),
    **{
        name: OPTIONS[name]
        for name in (
            "seed", "save_recipe", "fields", "corrections", "unknown", "cutoff", "ignore_columns",
            "choice_columns", "values", "orientation", "sheet", "id_column", "header_row",
            "encoding", "decimal", "unlisted", "strict",
        )
    },
    "layout": Option("--layout", "LAYOUT", "columns, cell, pairs, matrix or numbered.", sided=True),
}  # fmt: skip


def spelt(keyword: str, value: Any = None, side: str = "") -> str:
    """An option as the caller would write it.

    >>> spelt("values", "scores", "left"), spelt("encoding")
    ("values=('scores', None)", 'encoding=')
    """
    if side and value is not None:
        value = (value, None) if side == "left" else (None, value)
    if COMMAND.get() is None:
        return plain(f"{keyword}={'' if value is None else python_text(value)}")
    if value is None:
        return OPTIONS[keyword].flag.replace("--", f"--{side}-" if side else "--")
    return command_line(arguments({keyword: value}))


def python_text(value: Any) -> str:
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    is_literal = isinstance(value, str | int | float | tuple | list | dict)
    return repr(value) if is_literal else _argument(value)


def arguments(keywords: Mapping[str, Any]) -> Iterator[str]:
    """The command line that says the same as these keywords of `read`."""
    for keyword, value in keywords.items():
        if keyword in OPTIONS:
            yield from map(_argument, chain.from_iterable(_flags(keyword, value)))
        elif keyword != LATE:
            yield as_operand(_argument(value))


def _flags(keyword: str, value: Any) -> list[tuple[Any, ...]]:
    """Each use of a flag, with its words."""
    option, flag = OPTIONS[keyword], OPTIONS[keyword].flag
    if keyword == "fields":
        return [(flag, f"{field}={_field_text(each)}") for field, each in value.items()]
    if keyword == "corrections":
        return [(flag, *pair) for pair in value.items()]
    if option.kind is bool:
        return [(flag,)] if value else []
    if option.kind is list:
        return [(flag, *each) if isinstance(each, tuple) else (flag, each) for each in value]
    if option.sided and isinstance(value, tuple):
        sided = zip(SIDES, value, strict=True)
        return [(f"--{side}-{flag[2:]}", each) for side, each in sided if each is not None]
    return [(flag, *value) if option.kind is tuple else (flag, value)]


def _argument(value: Any) -> str:
    if isinstance(value, str | int | float | os.PathLike):
        return str(value)
    return getattr(value, "name", None) or f"<{type(value).__name__}>"


def field_value(text: str) -> Any:
    """What follows the sign in `--set`: a whole number, a list, true, false, or else text."""
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return text
    return text if isinstance(value, float) or value is None else value


def _field_text(value: Any) -> str:
    if isinstance(value, list | tuple) and len(value) == 1:
        value = value[0]
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    bare = isinstance(value, str) and field_value(value) == value == plain(value)
    return str(value) if bare else json_text(value)
