"""A market in another format. Where a format might lose something, the draft is read back first."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from allstable.errors import InputError
from allstable.given.side import Agents, Side
from allstable.io.check.attempt import attempt
from allstable.io.files import write_files
from allstable.io.formats.documents import market_text
from allstable.io.formats.npz import npz_bytes
from allstable.io.formats.numbered import numbered_text
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Sources
from allstable.io.write.sheets import Rows, csv_text, xlsx_bytes
from allstable.rules.instance import Instance, Rules
from allstable.support.text import plain, quote

SUFFIXES = (".json", ".yaml", ".yml", ".npz", ".xlsx", ".csv", ".txt")


def write_instance(instance: Instance, paths: list[Path], text_format: str | None = None) -> None:
    """`paths` is one file, or for CSV the left side's and the right side's."""
    left, right, rules = instance
    suffix, layout = paths[0].suffix.lower(), None
    if text_format and suffix != ".txt":
        raise InputError(f"The format {text_format} is text. End the name in .txt.")
    if (suffix == ".csv") != (len(paths) == 2):
        raise InputError(
            "One CSV file holds one side, and would lose the other. Name two with -o left.csv"
            " --right-output right.csv, or write one file as .xlsx or .json."
        )
    if rules and suffix in (".xlsx", ".csv"):
        raise InputError(f"A {suffix} file would lose the {rules}. Write .json or .npz.")
    contents: list[str | bytes]
    if suffix == ".npz":
        contents = [npz_bytes(instance)]
    elif suffix == ".xlsx":
        contents = [xlsx_bytes({"Left": _rows(left, right), "Right": _rows(right, left)})]
    elif suffix == ".csv":
        contents = [csv_text(_rows(left, right)), csv_text(_rows(right, left))]
    elif suffix == ".txt":
        layout = _text_layout(instance, text_format or "numbered")
        contents = [numbered_text(instance, layout)]
    else:
        contents = [market_text(instance, as_yaml=suffix != ".json")]
    if suffix in (".xlsx", ".csv", ".txt"):
        _check_lossless(instance, contents, paths[0], layout)
    write_files(dict(zip(paths, contents, strict=True)))


def renumbered(instance: Instance) -> Instance:
    """The agents as 1, 2, 3, …"""

    def counted(side: Side) -> Side:
        names = tuple(range(1, len(side.agents) + 1))
        return replace(side, agents=Agents(side.agents.side, names, side.agents.noun))

    left, right, rules = instance
    if rules and (old := rules.supervisors):
        new = replace(old, side=counted(old.side))
        rules = Rules((new if rule is old else rule for rule in rules.each), len(right.agents))
    return Instance(counted(left), counted(right), rules)


def _text_layout(instance: Instance, text_format: str) -> str:
    left, right, rules = instance
    hospitals = (right.capacity != 1).any()
    supervisors = rules.supervisors.side.agents.names if rules and rules.supervisors else ()
    if text_format == "algmatch":
        text_format += "-projects" if supervisors else "-hospitals" if hospitals else "-marriage"
    has_projects = text_format == "algmatch-projects"
    if rules and not (has_projects and rules.each == (rules.supervisors,)):
        raise InputError(
            f"The format {text_format} would lose the {rules}. --format algmatch holds supervisors"
            " alone; .json and .npz hold every rule."
        )
    if has_projects and not supervisors:
        raise InputError(f"The format {text_format} needs supervisors. Use --format algmatch.")
    holds_places = has_projects or text_format == "algmatch-hospitals"
    if (left.capacity != 1).any() or (hospitals and not holds_places):
        raise InputError(
            f"The format {text_format} would lose the capacities. --format algmatch holds the right"
            " side's; .json and .xlsx hold both."
        )
    for name in (*left.agents.names, *right.agents.names, *supervisors):
        if not re.fullmatch("[0-9]+", str(name)):
            raise InputError(
                f"The format {text_format} has only numbers for names, and would lose"
                f" {quote(name)}. Pass --renumber to count the agents from 1, or write .json."
            )
    return text_format


def _rows(side: Side, other: Side) -> Rows:
    """Choices in columns; with ties or very long lists, a row for each pair."""
    names = [str(name) for name in other.agents.names]
    capacity = ["Capacity"] if (side.capacity != 1).any() else []
    longest = max((len(side.lists.of(agent)) for agent in range(len(side.agents))), default=0)
    as_pairs = side.ranks is not None or longest > 16_000
    titles = (
        [other.agents.side, "Rank"]
        if as_pairs
        else [f"Choice {n + 1}" for n in range(max(longest, 1))]
    )
    yield [side.agents.side, *capacity, *titles]
    for agent, name in enumerate(side.agents.names):
        lead: list[Any] = [str(name), *[int(side.capacity[agent])] * len(capacity)]
        listed = [names[choice] for choice in side.lists.of(agent).tolist()]
        if as_pairs and listed:
            yield from (
                [*lead, *cells] for cells in zip(listed, side.ranks_of(agent).tolist(), strict=True)
            )
        else:
            yield [*lead, *listed]


def _check_lossless(
    instance: Instance, contents: list[str | bytes], path: Path, layout: str | None
) -> None:
    drafts = [
        each if isinstance(each, bytes) else each.encode(errors="replace") for each in contents
    ]
    files = dict(zip(("path", "right_path"), drafts, strict=False))
    reading = attempt(Request(files | {"layout": layout}), Sources())
    same = not reading.log.doubts and instance.is_same(reading.instance)
    if not same:
        raise InputError(
            f"{plain(path)} would not read back as the same market: a name would change (such as"
            " one with outer spaces, or 1.0), or too little is listed. Write .json or .npz"
            " instead."
        )
