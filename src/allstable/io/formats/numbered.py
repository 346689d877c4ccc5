"""Other programs' text: numbered lists (`1: 3 1 2`), and the marriage and hospitals of algmatch."""

import re
from dataclasses import replace

import numpy as np

from allstable.core.tables import acceptable, build_tables
from allstable.errors import InputError
from allstable.io.capacities import capacities_from_cells
from allstable.io.entries import listed_side, nested_entries
from allstable.io.log import Log
from allstable.io.sources.source import Source
from allstable.io.values.names import tidy
from allstable.model.side import Agents, Side, SideName
from allstable.text import plural, quote

_SIZES = re.compile(r"\s*([0-9]{1,18})(?:[ \t]+([0-9]{1,18}))?[ \t]*(?:[\r\n]|$)")

_Line = tuple[int, str, list[str | list[str]]]  # its number, its agent, and what follows


def is_numbered(source: Source) -> bool:
    return not source.is_packed and bool(_SIZES.match(source.text))


def read_numbered(source: Source, layout: str | None, unknown: str, log: Log) -> tuple[Side, Side]:
    label = source.label
    if not (sizes := _SIZES.match(source.text)):
        raise InputError(f"{label}, line 1: it must give the number of agents. Add that line.")
    lefts, rights = int(sizes[1]), int(sizes[2] or sizes[1])
    texts = list(enumerate(source.text.splitlines(), 1))
    filled = [(number, text) for number, text in texts if text.strip()][1:]
    if len(filled) < lefts + rights:
        raise InputError(
            f"{label}: its first line promises {plural(lefts + rights, 'list')}, but"
            f" {plural(len(filled), 'line')} follow. Correct that line, or add the lists."
        )
    for number, text in filled[lefts + rights :][:1]:
        if texts[number - 2][1].strip() or re.fullmatch(r"\s*[0-9]+(:[0-9() ]*| [0-9() ]+)", text):
            raise InputError(
                f"{label}, line {number}: there are more lists than the first line says. Correct"
                " that line, or put a blank line and some words before any notes."
            )
    lines = [_parse(label, number, text, log) for number, text in filled[: lefts + rights]]
    log.refuse_if_problems()
    with_colons = any(":" in text for _, text in filled[: lefts + rights])
    hospitals = layout == "algmatch-hospitals" or any(
        text.count(":") > 1 for _, text in filled[lefts : lefts + rights]
    )
    if layout in (None, "algmatch") and sizes[2] and not with_colons:
        marriage, residents = (
            _merit(label, lines[:lefts], lines[lefts:], each) for each in (False, True)
        )
        if marriage == residents > 0 and rights:
            raise InputError(
                f"{label}: the number after each right agent may be a capacity or a first choice."
                " Pass --layout algmatch-hospitals for capacities, or --layout algmatch-marriage."
            )
        hospitals = residents > marriage
    kind = "lists with a capacity before each right agent's" if hospitals else "numbered lists"
    log.notes.append(
        f"{label}: {kind}, of {lefts:,} left and then {plural(rights, 'right agent')}."
    )
    return _sides(label, lines[:lefts], lines[lefts:], hospitals, unknown, log)


def _merit(label: str, left: list[_Line], right: list[_Line], hospitals: bool) -> int:
    """0 if this reading fails, 2 if every listing is returned in it, and else 1."""
    log = Log()
    sides = _sides(label, left, right, hospitals, "error", log)
    if log.problems:
        return 0
    mutual = acceptable(
        build_tables(sides[0].lists, sides[1].lists, sides[0].capacity, sides[1].capacity)
    )
    return 2 if mutual.all() and len(mutual) == len(sides[1].lists.choices) else 1


def _parse(label: str, number: int, text: str, log: Log) -> _Line:
    tokens = re.findall(r"[()]|[^\s():,]+", text)
    if "(" not in text and ")" not in text and tokens:
        return number, tidy(tokens[0]), list(tokens[1:])
    items: list[str | list[str]] = []
    tie: list[str] | None = None
    for token in tokens[1:]:
        if token == "(" and tie is None:
            items.append(tie := [])
        elif token == ")" and tie is not None:
            tie = None
        elif token in "()":
            break
        else:
            (items if tie is None else tie).append(token)
    else:
        if tie is None and tokens and tokens[0] not in "()":
            return number, tidy(tokens[0]), items
    log.problem(f"{label}, line {number}: it is not a name and a list. Write it as 1: 3 (1 2).")
    return number, "", []


def _sides(
    label: str, left: list[_Line], right: list[_Line], hospitals: bool, unknown: str, log: Log
) -> tuple[Side, Side]:
    def agents_in(side: SideName, lines: list[_Line]) -> Agents:
        seen: dict[str, int] = {}
        for number, name, _ in lines:
            if seen.setdefault(name, number) != number:
                log.problem(
                    f"{label}, line {number}: {side} agent {quote(name)} already has a list, on"
                    f" line {seen[name]}. Keep one, and check the numbers on the first line."
                )
        return Agents(side, tuple(name for _, name, _ in lines))

    def side_of(agents: Agents, others: Agents, lines: list[_Line], skipped: int) -> Side:
        rows = [items[skipped:] for _, _, items in lines]
        entries = nested_entries(rows, lambda agent: f"{label}, line {lines[agent][0]}")
        return listed_side(agents, others, entries, unknown, log, lenient=False)

    lefts, rights = agents_in("left", left), agents_in("right", right)
    sides = side_of(lefts, rights, left, 0), side_of(rights, lefts, right, hospitals)
    if not hospitals:
        return sides
    texts = [str(items[0]) if items else "" for _, _, items in right]
    places = capacities_from_cells(
        rights,
        np.arange(len(right)),
        texts,
        lambda agent: f"{label}, line {right[agent][0]}",
        label,
        log,
    )
    return sides[0], replace(sides[1], capacity=places)


def numbered_text(left: Side, right: Side, layout: str) -> str:
    sizes = len(left.agents), len(right.agents)
    lines = [
        str(sizes[0]) if layout == "numbered" and sizes[0] == sizes[1] else f"{sizes[0]} {sizes[1]}"
    ]
    for side, other in ((left, right), (right, left)):
        lists = side.preferences(other.agents).items()
        for (name, items), places in zip(lists, side.capacity.tolist(), strict=True):
            words = [
                f"({' '.join(map(str, item))})" if isinstance(item, list) else str(item)
                for item in items
            ]
            capacity = [str(places)] if side is right and layout == "algmatch-hospitals" else []
            lines.append(
                " ".join([f"{name}:" if layout == "numbered" else str(name), *capacity, *words])
            )
    return "\n".join(lines) + "\n"
