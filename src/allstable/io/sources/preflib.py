"""PrefLib's orders and categories as a table of pairs. Voters are numbered from 1."""

import re
from collections.abc import Iterator

from allstable.io import limits
from allstable.io.problems import Place, refusal
from allstable.io.sources.documents import pair_rows, pairs_table
from allstable.io.sources.table import Table

_NAME = re.compile(r"(?m)^#\s*ALTERNATIVE NAME ([0-9]+):[ \t]*(.*?)\s*$")
_CATEGORY = re.compile(r"(?m)^#\s*CATEGORY NAME ([0-9]{1,3}):[ \t]*(.*?)\s*$")
_TYPE = re.compile(r"(?:^|[\r\n])# DATA TYPE: ([st]o[ci]|cat|wmd)\b")
_ORDER = re.compile(r"([0-9]{1,12}):([0-9,{} \t]*)")


def is_preflib(suffix: str, text: str) -> bool:
    is_declared = text.startswith("#") and _TYPE.search(text[:5000])
    return suffix in (".soc", ".soi", ".toc", ".toi") or bool(is_declared)


def table(label: Place, text: str) -> Table:
    text = "\n".join(text.splitlines())
    kind = found_type[1] if (found_type := _TYPE.search(text[:5000])) else ""
    categories = {int(number): name for number, name in _CATEGORY.findall(text)}
    if kind == "wmd":
        cause = "it is PrefLib's weighted graph, and has no two sides. Give orders or categories."
        raise refusal("format", label, cause)
    names = {number: name or number for number, name in _NAME.findall(text)}
    if len(set(names.values())) < len(names):
        names = {number: number for number in names}

    def rows() -> Iterator[list[str]]:
        voters = cells = 0
        for line, content in enumerate(text.splitlines(), 1):
            if not content.strip() or content.startswith("#"):
                continue
            place = label.at(f"line {line}", line)
            order = _ORDER.fullmatch(content.strip())
            if not order or not re.fullmatch(r"[^{}]*(\{[^{}]*\}[^{}]*)*", content):
                raise refusal("format", place, "it is no PrefLib order. Write it as 3: 1,{2,4}.")
            ties = [
                [names.get(each, each) for each in re.findall("[0-9]+", item)]
                for item in re.findall(r"\{[^}]*\}|[0-9]+", order[2])
            ]
            if kind == "cat" and len(ties) != len(categories):
                cause = f"it has {len(ties)} categories, but the header names {len(categories)}."
                raise refusal("format", place, f"{cause} Write an empty one as {{}}.")
            cells += 3 * int(order[1]) * (1 + sum(map(len, ties)))
            limits.check(place, "the number of cells", cells, limits.CELLS // 4)
            for voter in range(voters + 1, voters + 1 + int(order[1])):
                yield from pair_rows(str(voter), ties)
            voters += int(order[1])
        stated = re.search(r"NUMBER VOTERS: ([0-9]{1,12})", text)
        if stated and voters != int(stated[1]):
            cause = f"it promises {stated[1]} voters, but holds {voters}. Check that it is whole."
            raise refusal("format", label, cause)

    found = pairs_table(label, rows())
    found.roster = list(names.values())
    found.categories = [categories[number] for number in sorted(categories)]
    return found
