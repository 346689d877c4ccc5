"""The JSON market, format 1, and the same in YAML."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from allstable.io.problems import Log, Place, refusal
from allstable.io.sides.capacities import capacities_by_name
from allstable.io.sides.directory import Directory
from allstable.io.sides.entries import listed_side, nested_entries
from allstable.io.sources.documents import as_list
from allstable.io.values import numbers
from allstable.model.side import Agents, Side
from allstable.text import json_text, quote, suggestion

FORMAT = 1
_KEYS = ("format", "left", "right", "left_capacity", "right_capacity")


def is_market(document: Any) -> bool:
    return isinstance(document, dict) and (
        "format" in document or any(isinstance(document.get(key), dict) for key in _KEYS)
    )


def check_format(label: Place, version: Any) -> None:
    if str(version) not in (str(FORMAT), f"{FORMAT}.0"):
        raise refusal(
            "format",
            label,
            f"it is in format {quote(version)}, and this release reads format {FORMAT}. Upgrade"
            " allstable, or correct the number.",
        )


def read_market(
    label: Place, document: dict[str, Any], corrections: Mapping[str, str], log: Log
) -> tuple[Side, Side]:
    check_format(label, document.get("format", FORMAT))
    for key in document:
        if key not in _KEYS:
            advice = suggestion(key, _KEYS) or f" The keys of a market are {', '.join(_KEYS)}."
            log.problem("format", label, f"the key {quote(key)} is unknown.{advice}")
    for key in ("left", "right"):
        if not isinstance(document.get(key), dict):
            cause = f'"{key}" is missing or no mapping. Map each name to its list.'
            log.problem("format", label, cause)
    log.refuse_if_problems()
    lefts = Directory(Agents("left", tuple(document["left"])), corrections)
    rights = Directory(Agents("right", tuple(document["right"])), corrections)
    left = _read_side(label, document, lefts, rights, log)
    return left, _read_side(label, document, rights, lefts, log)


def _read_side(
    label: Place, document: dict[str, Any], own: Directory, others: Directory, log: Log
) -> Side:
    agents = own.agents

    def place(agent: int) -> Place:
        return label.at(f"the list of {agents.describe(agent)}")

    rows = list(map(as_list, document[agents.side].values()))
    for agent, row in enumerate(rows):
        if row is None:
            cause = "it must be a list of names, in which a list is a tie."
            log.problem("format", place(agent), cause)
    entries = nested_entries([row or [] for row in rows], place)
    side, _ = listed_side(agents, others, entries, log, lenient=False)
    given = document.get(key := f"{agents.side}_capacity", "1")
    if isinstance(given, dict):
        return replace(side, capacity=capacities_by_name(own, given, label.at(f'"{key}"'), log))
    if (places := numbers.capacity(given) if isinstance(given, str) else None) is None:
        log.problem(
            "bad-capacity",
            label,
            f'"{key}" is {quote(given) if isinstance(given, str) else "no number"}. Give a whole'
            " number, 0 or more, or map each name to one.",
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
        from allstable.io.sources.yaml_text import dump_yaml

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
