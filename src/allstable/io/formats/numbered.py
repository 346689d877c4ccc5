"""Other programs' text: numbered lists (`1: 3 1 2`), and the files of algmatch and Glasgow."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from allstable.core.tables import acceptable, build_tables
from allstable.given.side import Agents, Side, SideName
from allstable.io.formats.stored_rules import attached, supervisors_named
from allstable.io.problems import Log, Place, refusal
from allstable.io.sides.capacities import capacities_from_texts
from allstable.io.sides.directory import Directory, PlaceOf
from allstable.io.sides.entries import listed_side, nested_entries
from allstable.io.sources.source import Source
from allstable.io.values.names import tidy
from allstable.rules.instance import Instance
from allstable.support.text import plural, quote

_SIZES = re.compile(r"\s*([0-9]{1,18})(?:[ \t]+([0-9]{1,18}))?[ \t]*(?:[\r\n]|$)")
_GLASGOW = re.compile(r"\s*0[ \t]*[\r\n]\s*([0-9]{1,18})[ \t]*[\r\n]\s*([0-9]{1,18})[ \t]*[\r\n]")
_PROJECTS = re.compile(r"\s*([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]*[\r\n]")
_NAME = re.compile(r"[^\s():,]+")
_ITEM = re.compile(rf"({_NAME.pattern})|\(([^()]*)\)")  # a name, or a tie
_LINE = re.compile(r"[\s:,]*+[^()]++(\([^()]*+\)[^()]*+)*+")


class _Line(NamedTuple):
    place: Place
    name: str
    items: list[str | list[str]]


class _Block:
    """The lines of one side."""

    def __init__(
        self, side: SideName, lines: list[_Line], corrections: Mapping[str, str], log: Log
    ) -> None:
        seen: dict[str, Place] = {}
        for place, name, _ in lines:
            if (first := seen.setdefault(name, place)) != place:
                cause = f"{side} agent {quote(name)} already has a list, on {first.words}."
                way = "Keep one, and check the numbers on the first line."
                log.problem("repeated-name", place, f"{cause} {way}")
        self._lines, self._log = lines, log
        self.agents = Agents(side, tuple(line.name for line in lines))
        self.directory = Directory(self.agents, corrections)

    def place(self, agent: int) -> Place:
        return self._lines[agent].place

    def side(self, label: Place, others: "_Block", has_places: bool) -> Side:
        agents, lines, log = self.agents, self._lines, self._log
        entries = nested_entries([line.items[has_places:] for line in lines], self.place)
        side, _ = listed_side(agents, others.directory, entries, log, lenient=False)
        if not has_places:
            return side
        texts = [str(line.items[0]) if line.items else "" for line in lines]
        places = capacities_from_texts(agents, np.arange(len(lines)), texts, self.place, label, log)
        return replace(side, capacity=places)


def sizes_in(source: Source) -> re.Match[str] | None:
    """The opening lines: n, or both sizes; in Glasgow's files 0 and then a line for each size."""
    return (_GLASGOW.match(source.text) or _SIZES.match(source.text)) if source.is_text else None


def is_numbered(source: Source) -> bool:
    return bool(sizes_in(source) or _projects_and_supervisors(source))


def _projects_and_supervisors(source: Source) -> tuple[list[str], list[str]] | None:
    """Their lines, if three sizes open it and each project has a capacity and a supervisor."""
    if not (source.is_text and (sizes := _PROJECTS.match(source.text))):
        return None
    students, projects, supervisors = map(int, sizes.groups())
    lines = [text for _, text in _filled(source)[1 + students :]]
    fit = (len(line.split()) == 3 or line.count(":") > 2 for line in lines[:projects])
    is_whole = len(lines) >= projects + supervisors > 0 and all(fit)
    return (lines[:projects], lines[projects:][:supervisors]) if is_whole else None


def may_rank_projects(source: Source) -> bool:
    """Whether each supervisor lists just their own projects, as in another problem's files."""
    if not (found := _projects_and_supervisors(source)):
        return False
    offered = {(line[2], line[0]) for line in map(str.split, found[0])}
    return offered == {(own, each) for own, *rest in map(str.split, found[1]) for each in rest[1:]}


def _filled(source: Source) -> list[tuple[Place, str]]:
    lines = enumerate(source.text.splitlines(), 1)
    return [(source.label.at(f"line {row}", row), text) for row, text in lines if text.strip()]


def read_numbered(
    source: Source, layout: str | None, corrections: Mapping[str, str], log: Log
) -> Instance:
    if layout == "algmatch-projects":
        return _read_projects(source, corrections, log)
    label, sizes = source.label, _needed(source, sizes_in(source), "number of agents")
    lefts, rights = int(sizes[1]), int(sizes[2] or sizes[1])
    texts = _promised(source, 3 if sizes.re is _GLASGOW else 1, lefts, rights)
    lines = _parsed(texts, log)
    hospitals = layout == "algmatch-hospitals" or any(it.count(":") > 1 for _, it in texts[lefts:])
    kind = "lists with a capacity before each right agent's" if hospitals else "numbered lists"
    counts = f"{lefts:,} left and then {plural(rights, 'right agent')}"
    log.notes.append(f"{label}: {kind}, of {counts}.")
    left = _Block("left", lines[:lefts], corrections, log)
    right = _Block("right", lines[lefts:], corrections, log)
    return Instance(left.side(label, right, False), right.side(label, left, hospitals))


def _read_projects(source: Source, corrections: Mapping[str, str], log: Log) -> Instance:
    what = "numbers of students, projects and supervisors"
    label, sizes = source.label, _needed(source, _PROJECTS.match(source.text), what)
    lefts, rights, others = map(int, sizes.groups())
    lines = _parsed(_promised(source, 1, lefts, rights + others), log)
    counts = f"{sizes[1]} students, {sizes[2]} projects and {sizes[3]} supervisors"
    log.notes.append(f"{label}: {counts}.")
    for place, _, items in lines[lefts : lefts + rights]:
        if len(items) != 2:
            raise refusal("format", place, "it is not a project, its capacity and its supervisor.")
    owners = [line.items.pop() for line in lines[lefts : lefts + rights]]
    students = _Block("left", lines[:lefts], corrections, log)
    projects = _Block("right", lines[lefts : lefts + rights], corrections, log)
    left, right = students.side(label, projects, False), projects.side(label, students, True)
    staff = _Block("right", lines[lefts + rights :], {}, log)
    staff.agents = replace(staff.agents, noun="supervisor")
    found = supervisors_named(staff.directory, staff.side(label, students, True), owners, label)
    return Instance(left, right) if log.doubts else attached(label, left, right, found, {})


def _needed(source: Source, sizes: re.Match[str] | None, what: str) -> re.Match[str]:
    if not sizes:
        cause = f"it must give the {what}. Add that line."
        raise refusal("format", source.label.at("line 1", 1), cause)
    return sizes


def _promised(source: Source, opening: int, lefts: int, rights: int) -> list[tuple[Place, str]]:
    """The lines of the lists, after those of the sizes. Notes may follow a blank line."""
    filled, size = _filled(source), lefts + rights
    if len(texts := filled[opening:]) < size:
        cause = (
            f"its first line promises {plural(size, 'list')} for the two sides, but"
            f" {plural(len(texts), 'line')} follow. Correct that line, or add the lists."
        )
        raise refusal("layout", source.label, cause)
    for (before, _), (place, text) in pairwise(filled[opening + size - 1 :][:2]):
        is_list = re.fullmatch(r"\s*[0-9]+(:[0-9() ]*| [0-9() ]+)", text)
        if is_list or place.row == (before.row or 0) + 1:
            way = "Correct that line, or put a blank line and some words before any notes."
            raise refusal("layout", place, f"there are more lists than the first line says. {way}")
    for place, text in texts[lefts:size]:
        if text.count(":") > 2:
            cause = "it has more than a capacity before its list, perhaps a lower quota."
            way = "Put the right side in a table, with columns headed Minimum and Capacity."
            raise refusal("rule", place, f"{cause} {way}")
    return texts[:size]


def read_group(source: Source, corrections: Mapping[str, str], log: Log) -> tuple[Side, PlaceOf]:
    """The number of members, and then a line for each. Also gives the place of each one's list."""
    label, sizes = source.label, _SIZES.match(source.text)
    if not sizes or sizes[2]:
        cause = "it must give just the number of members. Correct or add that line."
        raise refusal("format", label.at("line 1", 1), cause)
    if len(texts := _filled(source)[1:]) != (size := int(sizes[1])):
        two_sides = " Two sides go with `allstable match`." if len(texts) == 2 * size else ""
        cause = f"its first line promises {plural(size, 'list')}, but {len(texts):,} follow."
        way_out = "Correct that line, or leave just a list on each of the others."
        raise refusal("layout", label, f"{cause} {way_out}{two_sides}")
    lines = _parsed(texts, log)
    if size > 1 and not any(":" in text for _, text in texts):
        lines = _with_owners(label, lines, log)
    members = _Block("left", lines, corrections, log)
    log.notes.append(f"{label}: numbered lists, of {plural(size, 'member')}.")
    return members.side(label, members, False), members.place


def _with_owners(label: Place, lines: list[_Line], log: Log) -> list[_Line]:
    """Complete lists often come bare: line i is then the list of member i, who is not on it."""
    given = [line.name for line in lines]
    for first in (1, 0):
        names = [str(first + at) for at in range(len(lines))]
        if given == names:
            return lines
        owned = [
            _Line(place, name, [best, *rest])
            for name, (place, best, rest) in zip(names, lines, strict=True)
        ]
        if all(set(map(str, items)) == {*names} - {name} for _, name, items in owned):
            log.notes.append(f"{label}: the lines are the lists of members {first} onwards.")
            return owned
    if all(map(str.isdigit, given)):
        cause = "a line's first number may be its member or a choice. Write each as 1: 3 2."
        raise refusal("ambiguous", label, cause)
    return lines


def merits(source: Source) -> dict[str, int]:
    """For each layout that the text may have: 0 if it fails, 2 if all is mutual, and else 1."""
    if _projects_and_supervisors(source):
        return {"algmatch-projects": 1}
    sizes = sizes_in(source)
    lines = source.text[sizes.end() :].strip().splitlines() if sizes else []
    colons = [line.count(":") for line in lines[:1] + lines[-1:]]
    if not sizes or not sizes[2] or (any(colons[:1]) and sizes.re is not _GLASGOW):
        return {"numbered": 1}
    found = {}
    for layout in ("algmatch-marriage", "algmatch-hospitals")[: 1 + (int(sizes[2]) > 0)]:
        left, right, *_ = read_numbered(source, layout, {}, log := Log())
        mutual = acceptable(build_tables(left.lists, right.lists, left.capacity, right.capacity))
        returned = mutual.all() and len(mutual) == len(right.lists.choices)
        found[layout] = 0 if log.doubts or log.unknown else 1 + int(returned)
    return found if max(colons, default=0) < 2 else {"algmatch-hospitals": 1}


def _parsed(texts: list[tuple[Place, str]], log: Log) -> list[_Line]:
    lines = []
    for place, text in texts:
        if _LINE.fullmatch(text):
            first, *items = (name or _NAME.findall(tie) for name, tie in _ITEM.findall(text))
            lines.append(_Line(place, tidy(str(first)), items))
        else:
            log.problem("format", place, "it is not a name and a list. Write it as 1: 3 (1 2).")
    log.refuse_if_problems()
    return lines


def numbered_text(instance: Instance, layout: str) -> str:
    left, right, rules, _ = instance
    sizes, mark = [len(left.agents), len(right.agents)], ":" if layout == "numbered" else ""
    lines = _lines(left, right, mark, False)
    if rules and (supervisors := rules.supervisors):
        sizes.append(len(supervisors.side.agents))
        owners = supervisors.side.agents.named(supervisors.of)
        rows = right.agents.names, right.capacity.tolist(), owners
        lines += [" ".join(map(str, row)) for row in zip(*rows, strict=True)]
        lines += _lines(supervisors.side, left, "", True)
    else:
        lines += _lines(right, left, mark, layout == "algmatch-hospitals")
    sizes = sizes[:1] if layout == "numbered" and sizes[0] == sizes[1] else sizes
    return "\n".join([" ".join(map(str, sizes)), *lines]) + "\n"


def _lines(side: Side, other: Side, mark: str, has_places: bool) -> list[str]:
    lines, lists = [], side.preferences(other.agents).items()
    for (name, items), places in zip(lists, side.capacity.tolist(), strict=True):
        words = [f"({' '.join(map(str, it))})" if isinstance(it, list) else it for it in items]
        opening = f"{name}{mark} {places}" if has_places else f"{name}{mark}"
        lines.append(" ".join(map(str, [opening, *words])))
    return lines
