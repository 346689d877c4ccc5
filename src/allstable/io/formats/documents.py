"""The JSON market, format 1, and the same in YAML."""

import json
import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.io import limits
from allstable.io.capacities import capacities_by_name
from allstable.io.entries import listed_side, nested_entries
from allstable.io.log import Log
from allstable.io.sources.source import Source
from allstable.io.values import numbers
from allstable.model.side import Agents, Side
from allstable.text import json_text, quote, suggestion

FORMAT = 1
_KEYS = ("format", "left", "right", "left_capacity", "right_capacity")


def is_document(source: Source) -> bool:
    if source.is_packed:
        return False
    if source.suffix in (".json", ".yaml", ".yml"):
        return True
    return source.suffix not in (".csv", ".tsv") and bool(
        re.match(r'\s*\{\s*"|(---\s+)?(left|format):\s', source.text)
    )


def load(source: Source) -> Any:
    """Mappings, lists and texts. Numbers stay as they were spelt, since they may be names."""
    if source.suffix == ".json" or (
        source.suffix not in (".yaml", ".yml") and source.text.lstrip()[0] == "{"
    ):
        return _load_json(source)
    from allstable.io.formats.yaml_text import load_yaml

    return load_yaml(source.label, source.text)


def _load_json(source: Source) -> Any:
    def mapping(items: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(items)) < len(items):
            [(twice, _)] = Counter(key for key, _ in items).most_common(1)
            raise InputError(f"{source.label}: the key {quote(twice)} stands twice. Keep one.")
        return found

    try:
        return json.loads(source.text, object_pairs_hook=mapping, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.label}, line {error.lineno}, column {error.colno}: this is not valid JSON"
            f" ({error.msg}). Look for a missing comma, quote or bracket there."
        ) from None
    except RecursionError:
        raise InputError(
            f"{source.label} is nested over the limit of {limits.NESTING} levels. A market needs"
            " four."
        ) from None


def check_format(label: str, version: Any) -> None:
    if str(version) not in (str(FORMAT), f"{FORMAT}.0"):
        raise InputError(
            f"{label} is in format {quote(version)}, and this release reads format {FORMAT}."
            " Upgrade allstable, or correct the number."
        )


def read_market(label: str, document: Any, unknown: str, log: Log) -> tuple[Side, Side]:
    if not isinstance(document, dict):
        raise InputError(f'{label} does not hold a market. Give a mapping with "left" and "right".')
    check_format(label, document.get("format", FORMAT))
    for key in document:
        if key not in _KEYS:
            advice = f"The keys of a market are {', '.join(_KEYS)}."
            log.problem(
                f"{label}: the key {quote(key)} is unknown.{suggestion(key, _KEYS)}", advice
            )
    for key in ("left", "right"):
        if not isinstance(document.get(key), dict):
            log.problem(f'{label}: "{key}" is missing or no mapping. Map each name to its list.')
    log.refuse_if_problems()
    lefts, rights = (
        Agents("left", tuple(document["left"])),
        Agents("right", tuple(document["right"])),
    )
    left = _read_side(label, document, lefts, rights, unknown, log)
    return left, _read_side(label, document, rights, lefts, unknown, log)


def _read_side(
    label: str, document: dict[str, Any], agents: Agents, others: Agents, unknown: str, log: Log
) -> Side:
    def place(agent: int) -> str:
        return f"{label}, the list of {agents.describe(agent)}"

    rows: list[Any] = [[] if row is None else row for row in document[agents.side].values()]
    for agent, row in enumerate(rows):
        if not isinstance(row, list) or not all(
            type(item) is str or (type(item) is list and all(type(name) is str for name in item))
            for item in row
        ):
            log.problem(f"{place(agent)}: it must be a list of names, in which a list is a tie.")
            rows[agent] = []
    side = listed_side(agents, others, nested_entries(rows, place), unknown, log, lenient=False)
    given = document.get(key := f"{agents.side}_capacity", "1")
    if isinstance(given, dict):
        return replace(
            side, capacity=capacities_by_name(agents, given, f'{label}, "{key}"', unknown, log)
        )
    if (places := numbers.capacity(given) if isinstance(given, str) else None) is None:
        log.problem(
            f'{label}: "{key}" is {quote(given) if isinstance(given, str) else "no number"}. Give a'
            " whole number, 0 or more, or map each name to one."
        )
    return replace(side, capacity=np.full(len(agents), places or 0))


def market_text(left: Side, right: Side, as_yaml: bool) -> str:
    """One line for each agent."""
    document: dict[str, Any] = {"format": FORMAT}
    named = [
        replace(side, agents=Agents(side.agents.side, tuple(map(str, side.agents.names))))
        for side in (left, right)
    ]
    for side, other in (named, named[::-1]):
        document[side.agents.side] = side.preferences(other.agents)
    for side in named:
        document[f"{side.agents.side}_capacity"] = dict(
            zip(side.agents.names, side.capacity.tolist(), strict=True)
        )
    if as_yaml:
        from allstable.io.formats.yaml_text import dump_yaml

        return dump_yaml(document)

    def block(value: Any) -> str:
        if not isinstance(value, dict) or not value:
            return json_text(value)
        return (
            "{\n"
            + ",\n".join(f"  {json_text(k)}: {json_text(v)}" for k, v in value.items())
            + "\n }"
        )

    return (
        "{\n" + ",\n".join(f' "{key}": {block(value)}' for key, value in document.items()) + "\n}\n"
    )
