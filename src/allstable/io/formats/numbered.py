"""Other programs' text: numbered lists (`1: 3 1 2`), and the files of algmatch and Glasgow."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from allstable.core.tables import acceptable, build_tables
from allstable.given.side import Agents, Side, SideName
from allstable.io.formats.stored_rules import attached, supervisors_named
from allstable.io.problems import Log, Place, refusal
from allstable.io.sides.capacities import capacities_from_texts
from allstable.io.sides.directory import Directory
from allstable.io.sides.entries import listed_side, nested_entries
from allstable.io.sources.source import Source
from allstable.io.values.names import tidy
from allstable.rules.instance import Instance
from allstable.support.text import plural, quote

_SIZES = re.compile(r"\s*([0-9]{1,18})(?:[ \t]+([0-9]{1,18}))?[ \t]*(?:[\r\n]|$)")
_GLASGOW = re.compile(r"\s*0[ \t]*[\r\n]\s*([0-9]{1,18})[ \t]*[\r\n]\s*([0-9]{1,18})[ \t]*[\r\n]")

_PROJECTS = re.compile(r"\s*([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]*[\r\n]")
_Line = tuple[Place, str, list[str | list[str]]]  # its place, its agent, and what follows


def sizes_in(source: Source) -> re.Match[str] | None:
    """The opening lines: n, or both sizes; in Glasgow's files 0 and then a line for each size."""
    return (_GLASGOW.match(source.text) or _SIZES.match(source.text)) if source.is_text else None


def is_numbered(source: Source) -> bool:
    return bool(sizes_in(source)) or _has_projects(source)


def _has_projects(source: Source) -> bool:
    """Three sizes open it, and after the students each project has a capacity and a supervisor."""
    if not (source.is_text and (sizes := _PROJECTS.match(source.text))):
        return False
    students, projects, supervisors = map(int, sizes.groups())
    lines = [line for line in source.text[sizes.end() :].splitlines() if line.strip()]
    return len(lines) >= students + projects + supervisors > students and all(
        len(line.split()) == 3 or line.count(":") > 2
        for line in lines[students : students + projects]
    )


def may_rank_projects(source: Source) -> bool:
    """Whether each supervisor lists just their own projects, as in another problem's files."""
    if not (_has_projects(source) and (sizes := _PROJECTS.match(source.text))):
        return False
    students, projects, supervisors = map(int, sizes.groups())
    lines = [line.split() for line in source.text[sizes.end() :].splitlines() if line.strip()]
    offered = {(line[2], line[0]) for line in lines[students : students + projects]}
    own = lines[students + projects :][:supervisors]
    return offered == {(line[0], listed) for line in own for listed in line[2:]}


def read_numbered(
    source: Source, layout: str | None, corrections: Mapping[str, str], log: Log
) -> Instance:
    label = source.label

    def line(number: int) -> Place:
        return label.at(f"line {number}", number)

    has_projects = layout == "algmatch-projects"
    if not (sizes := _PROJECTS.match(source.text) if has_projects else sizes_in(source)):
        what = (
            "numbers of students, projects and supervisors" if has_projects else "number of agents"
        )
        raise refusal("format", line(1), f"it must give the {what}. Add that line.")
    lefts, rights = int(sizes[1]), int(sizes[2] or sizes[1]) + int(sizes[3] if has_projects else 0)
    texts = list(enumerate(source.text.splitlines(), 1))
    filled = [(number, text) for number, text in texts if text.strip()]
    filled = filled[3 if sizes.re is _GLASGOW else 1 :]
    if len(filled) < lefts + rights:
        raise refusal(
            "layout",
            label,
            f"its first line promises {plural(lefts + rights, 'list')} for the two sides, but"
            f" {plural(len(filled), 'line')} follow. Correct that line, or add the lists.",
        )
    for number, text in filled[lefts + rights :][:1]:
        if texts[number - 2][1].strip() or re.fullmatch(r"\s*[0-9]+(:[0-9() ]*| [0-9() ]+)", text):
            raise refusal(
                "layout",
                line(number),
                "there are more lists than the first line says. Correct that line, or put a blank"
                " line and some words before any notes.",
            )
    for number, text in filled[lefts : lefts + rights]:
        if text.count(":") > 2:
            cause = (
                "it has more than a capacity before its list, perhaps a lower quota. Put the right"
                " side in a table, with columns headed Minimum and Capacity."
            )
            raise refusal("rule", line(number), cause)
    lines = [_parse(line(number), text, log) for number, text in filled[: lefts + rights]]
    log.refuse_if_problems()
    if has_projects:
        log.notes.append(
            f"{label}: {sizes[1]} students, {sizes[2]} projects and {sizes[3]} supervisors."
        )
        end = lefts + int(sizes[2])
        return _supervised(label, lines[:lefts], lines[lefts:end], lines[end:], corrections, log)
    hospitals = layout == "algmatch-hospitals" or any(
        text.count(":") > 1 for _, text in filled[lefts : lefts + rights]
    )
    kind = "lists with a capacity before each right agent's" if hospitals else "numbered lists"
    log.notes.append(
        f"{label}: {kind}, of {lefts:,} left and then {plural(rights, 'right agent')}."
    )
    return Instance(*_sides(label, lines[:lefts], lines[lefts:], hospitals, corrections, log))


def read_group(
    source: Source, corrections: Mapping[str, str], log: Log
) -> tuple[Side, list[Place]]:
    """The number of members, and then a line for each. Also gives the place of each one's list."""
    label, sizes = source.label, _SIZES.match(source.text)
    if not sizes or sizes[2]:
        cause = "it must give just the number of members. Correct or add that line."
        raise refusal("format", label.at("line 1", 1), cause)
    texts = [each for each in enumerate(source.text.splitlines(), 1) if each[1].strip()][1:]
    if len(texts) != (size := int(sizes[1])):
        two_sides = " Two sides go with `allstable match`." * (len(texts) == 2 * size)
        cause = f"its first line promises {plural(size, 'list')}, but {len(texts):,} follow."
        way_out = "Correct that line, or leave just a list on each of the others."
        raise refusal("layout", label, f"{cause} {way_out}{two_sides}")
    lines = [_parse(label.at(f"line {number}", number), text, log) for number, text in texts]
    log.refuse_if_problems()
    lines = _with_owners(label, lines, [text for _, text in texts], log)
    members = Directory(_agents("left", lines, log), corrections)
    log.notes.append(f"{label}: numbered lists, of {plural(size, 'member')}.")
    return _side(label, members.agents, members, lines, False, log), [line[0] for line in lines]


def _with_owners(label: Place, lines: list[_Line], texts: list[str], log: Log) -> list[_Line]:
    """Complete lists often come bare: line i is then the list of member i, who is not on it."""
    if len(lines) < 2 or any(":" in text for text in texts):
        return lines
    rows, given = (
        [{name, *map(str, items)} for _, name, items in lines],
        [each[1] for each in lines],
    )
    for first in (1, 0):
        names = [str(first + at) for at in range(len(lines))]
        if given == names:
            return lines
        if all(row == {*names} - {name} for name, row in zip(names, rows, strict=True)):
            log.notes.append(f"{label}: the lines are the lists of members {first} onwards.")
            return [
                (place, name, [best, *rest])
                for name, (place, best, rest) in zip(names, lines, strict=True)
            ]
    if all(map(str.isdigit, given)):
        cause = "a line's first number may be its member or a choice. Write each as 1: 3 2."
        raise refusal("ambiguous", label, cause)
    return lines


def merits(source: Source) -> dict[str, int]:
    """For each layout that the text may have: 0 if it fails, 2 if all is mutual, and else 1."""
    if _has_projects(source):
        return {"algmatch-projects": 1}
    sizes = sizes_in(source)
    lines = source.text[sizes.end() :].strip().splitlines() if sizes else []
    colons = [line.count(":") for line in lines[:1] + lines[-1:]]
    if not sizes or not sizes[2] or (any(colons[:1]) and sizes.re is not _GLASGOW):
        return {"numbered": 1}
    found = {}
    for layout in ("algmatch-marriage", "algmatch-hospitals")[: 1 + (int(sizes[2]) > 0)]:
        left, right, _ = read_numbered(source, layout, {}, log := Log())
        mutual = acceptable(build_tables(left.lists, right.lists, left.capacity, right.capacity))
        returned = mutual.all() and len(mutual) == len(right.lists.choices)
        found[layout] = 0 if log.doubts or log.unknown else 1 + int(returned)
    return found if max(colons, default=0) < 2 else {"algmatch-hospitals": 1}


def _parse(place: Place, text: str, log: Log) -> _Line:
    tokens = re.findall(r"[()]|[^\s():,]+", text)
    if "(" not in text and ")" not in text and tokens:
        return place, tidy(tokens[0]), list(tokens[1:])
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
            return place, tidy(tokens[0]), items
    log.problem("format", place, "it is not a name and a list. Write it as 1: 3 (1 2).")
    return place, "", []


def _sides(
    label: Place,
    left: list[_Line],
    right: list[_Line],
    hospitals: bool,
    corrections: Mapping[str, str],
    log: Log,
) -> tuple[Side, Side]:
    lefts = Directory(_agents("left", left, log), corrections)
    rights = Directory(_agents("right", right, log), corrections)
    return (
        _side(label, lefts.agents, rights, left, False, log),
        _side(label, rights.agents, lefts, right, hospitals, log),
    )


def _supervised(
    label: Place,
    students: list[_Line],
    projects: list[_Line],
    supervisors: list[_Line],
    corrections: Mapping[str, str],
    log: Log,
) -> Instance:
    for place, _, items in projects:
        if len(items) != 2:
            raise refusal("format", place, "it is not a project, its capacity and its supervisor.")
    bare = [(place, name, items[:1]) for place, name, items in projects]
    left, right = _sides(label, students, bare, True, corrections, log)
    agents = replace(_agents("right", supervisors, log), noun="supervisor")
    side = _side(label, agents, Directory(left.agents, corrections), supervisors, True, log)
    found = supervisors_named(
        Directory(agents), side, (items[1] for _, _, items in projects), label
    )
    return Instance(left, right) if log.doubts else attached(label, left, right, found, {})


def _agents(side: SideName, lines: list[_Line], log: Log) -> Agents:
    seen: dict[str, Place] = {}
    for place, name, _ in lines:
        if seen.setdefault(name, place) != place:
            log.problem(
                "repeated-name",
                place,
                f"{side} agent {quote(name)} already has a list, on"
                f" {seen[name].words}. Keep one, and check the numbers on the first line.",
            )
    return Agents(side, tuple(name for _, name, _ in lines))


def _side(
    label: Place, agents: Agents, others: Directory, lines: list[_Line], has_places: bool, log: Log
) -> Side:
    def place(agent: int) -> Place:
        return lines[agent][0]

    entries = nested_entries([items[has_places:] for _, _, items in lines], place)
    side = listed_side(agents, others, entries, log, lenient=False)[0]
    if not has_places:
        return side
    texts = [str(items[0]) if items else "" for _, _, items in lines]
    places = capacities_from_texts(agents, np.arange(len(lines)), texts, place, label, log)
    return replace(side, capacity=places)


def numbered_text(instance: Instance, layout: str) -> str:
    left, right, rules = instance
    sizes = [len(left.agents), len(right.agents)]
    lines = _lines(left, right, ":" * (layout == "numbered"), False)
    if rules and (supervisors := rules.supervisors):
        sizes.append(len(supervisors.side.agents))
        rows = (
            right.agents.names,
            right.capacity.tolist(),
            supervisors.side.agents.named(supervisors.of),
        )
        lines += [" ".join(map(str, row)) for row in zip(*rows, strict=True)]
        lines += _lines(supervisors.side, left, "", True)
    else:
        lines += _lines(right, left, ":" * (layout == "numbered"), layout == "algmatch-hospitals")
    sizes = sizes[:1] if layout == "numbered" and sizes[0] == sizes[1] else sizes
    return "\n".join([" ".join(map(str, sizes)), *lines]) + "\n"


def _lines(side: Side, other: Side, mark: str, has_places: bool) -> list[str]:
    lines, lists = [], side.preferences(other.agents).items()
    for (name, items), places in zip(lists, side.capacity.tolist(), strict=True):
        words = [
            f"({' '.join(map(str, item))})" if isinstance(item, list) else str(item)
            for item in items
        ]
        lines.append(" ".join([f"{name}{mark}", *[str(places)] * has_places, *words]))
    return lines
