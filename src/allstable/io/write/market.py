"""A market in another format. Where a format might lose something, the draft is read back first."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from allstable.errors import InputError
from allstable.given.details import NO_DETAILS
from allstable.given.side import Agents, Side
from allstable.io.check.attempt import attempt
from allstable.io.files import check_target, write_files
from allstable.io.formats.documents import market_text
from allstable.io.formats.npz import npz_bytes
from allstable.io.formats.numbered import numbered_text
from allstable.io.options import TEXT_LAYOUTS
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Sources
from allstable.io.write.sheets import Rows, csv_text
from allstable.io.write.xlsx import xlsx_bytes
from allstable.market import Market
from allstable.rules.instance import Instance
from allstable.support.slips import check_type
from allstable.support.text import plain, quote

SUFFIXES = (".json", ".yaml", ".yml", ".npz", ".xlsx", ".csv", ".txt")


def write_market(
    market: Market,
    path: str | os.PathLike[str],
    right_path: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    renumber: bool = False,
    details: bool = False,
) -> None:
    """Write a market's lists and capacities as given, as `allstable convert` does.

    Names are written as text, and no limit as the size of the other side.

    Parameters
    ----------
    market : Market
    path : str or path
        Its ending chooses the format: .json, .yaml, .npz, .xlsx, .csv or .txt.
    right_path : str or path, optional
        For CSV, which holds one side, the right side's file.
    format : str, optional
        For .txt: "numbered" (the default) or "algmatch".
    renumber : bool
        Replace the names by 1, 2, 3, …
    details : bool
        Write each agent's details too. They can tell who is who, even after `renumber`.

    Raises
    ------
    InputError
        If the format would lose something, or a file cannot be written.

    Examples
    --------
    >>> import allstable, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_market(allstable.Market({"Ann": ["Art"]}), path := pathlib.Path(folder, "m.json"))
    ...     allstable.read(path).preferences("right")
    {'Art': ['Ann']}
    """
    check_type(market, Market, "market")
    check_target(path, SUFFIXES)
    if right_path is not None:
        check_target(right_path, [".csv"])
        if os.path.realpath(path) == os.path.realpath(right_path):
            raise InputError("The two sides need two files. Give another name for one.")
    if format not in (None, *TEXT_LAYOUTS):
        raise InputError(f"There is no format {quote(format)}. Use {', '.join(TEXT_LAYOUTS)}.")
    paths = [Path(each) for each in (path, right_path) if each is not None]
    _write_instance(_instance(market, renumber, details), paths, format)


def market_json(market: Market, renumber: bool, details: bool) -> str:
    return market_text(_instance(market, renumber, details), as_yaml=False)


def _instance(market: Market, renumber: bool, details: bool) -> Instance:
    def changed(agents: Agents) -> Agents:
        names = tuple(range(1, len(agents) + 1)) if renumber else agents.names
        return replace(agents, names=names, details=agents.details if details else NO_DETAILS)

    return market._profile.instance.with_agents(changed)


def _write_instance(instance: Instance, paths: list[Path], text_format: str | None) -> None:
    """`paths` is one file, or for CSV the left side's and the right side's."""
    left, right, rules = instance.left, instance.right, instance.rules_in_words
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
    if suffix in (".npz", ".txt") and any(each.details.columns for each in instance.agents):
        raise InputError(f"A {suffix} file holds no details. Write .json, or leave them out.")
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


def _text_layout(instance: Instance, text_format: str) -> str:
    left, right, rules, _ = instance
    hospitals = (right.capacity != 1).any()
    supervisors = rules.supervisors.side.agents.names if rules and rules.supervisors else ()
    if text_format == "algmatch":
        text_format += "-projects" if supervisors else "-hospitals" if hospitals else "-marriage"
    has_projects = text_format == "algmatch-projects"
    if len(instance.every_rule) > (has_projects and bool(supervisors)):
        raise InputError(
            f"The format {text_format} would lose the {instance.rules_in_words}."
            " --format algmatch holds supervisors"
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
    details = side.agents.details.columns
    yield [side.agents.side, *details, *capacity, *titles]
    for agent, name in enumerate(side.agents.names):
        lead: list[Any] = [str(name), *(texts[agent] for texts in details.values())]
        lead += [int(side.capacity[agent])] * len(capacity)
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
            " one with outer spaces, or 1.0), too little is listed, or a detail looks like"
            " a choice. Write .json instead."
        )
