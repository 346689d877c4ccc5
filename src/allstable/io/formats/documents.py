"""The JSON market, and the same in YAML: format 1; with limits or minimums, 2; with more, 3."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.given.arguments import described
from allstable.given.side import Agents, Side
from allstable.io.formats.stored_rules import attached, supervisors_named
from allstable.io.problems import Log, Place, refusal
from allstable.io.sides.capacities import capacities_by_name
from allstable.io.sides.directory import Directory
from allstable.io.sides.entries import listed_side, nested_entries
from allstable.io.sources.documents import as_list
from allstable.io.values import numbers
from allstable.rules.instance import KEYWORDS, KINDS, Instance
from allstable.support.text import json_text, quote, suggestion

FORMAT, _WITH_DETAILS = 1, 3
LATEST_MARKET = max(_WITH_DETAILS, *(kind.format for kind in KINDS))
_DETAILS, _PRIVATE = ("left_details", "right_details", "supervisor_details"), "private_details"
_SUPERVISING = ("projects", "supervisors", "supervisor_capacity")
_KEYS = ("format", "left", "right", "left_capacity", "right_capacity")


def is_market(document: Any) -> bool:
    given = document if isinstance(document, dict) else {}
    return "format" in given or any(isinstance(given.get(key), dict) for key in _KEYS)


def check_format(label: Place, version: Any, latest: int = FORMAT) -> None:
    if str(version).removesuffix(".0") not in map(str, range(1, latest + 1)):
        cause = f"it is in format {quote(version)}, and this release reads up to format {latest}."
        raise refusal("format", label, f"{cause} Upgrade allstable, or correct the number.")


def read_market(
    label: Place, document: dict[str, Any], corrections: Mapping[str, str], log: Log
) -> Instance:
    check_format(label, document.get("format", FORMAT), LATEST_MARKET)
    keys = *_KEYS, *_SUPERVISING, *KEYWORDS, *_DETAILS, _PRIVATE
    is_supervised = any(key in document for key in _SUPERVISING)
    for key in document:
        if key == "right" and is_supervised:
            log.problem("format", label, 'projects have their supervisors\' lists. Remove "right".')
        if key not in keys:
            advice = suggestion(key, keys) or f" The keys of a market are {', '.join(keys)}."
            log.problem("format", label, f"the key {quote(key)} is unknown.{advice}")
    for key in ("left", "projects", "supervisors") if is_supervised else ("left", "right"):
        if not isinstance(document.get(key), dict):
            value = "supervisor" if key == "projects" else "list"
            cause = f'"{key}" is missing or no mapping. Map each name to its {value}.'
            log.problem("format", label, cause)
    log.refuse_if_problems()
    lefts = Directory(Agents("left", tuple(document["left"])), corrections)
    if is_supervised:
        document = document | {"right": {name: [] for name in document["projects"]}}
    rights = Directory(Agents("right", tuple(document["right"])), corrections)
    left = _read_side(label, document, lefts, rights, log)
    right, supervisors = _read_side(label, document, rights, lefts, log), None
    if is_supervised:
        own = Directory(Agents("right", tuple(document["supervisors"]), "supervisor"), corrections)
        unlimited = {"supervisor_capacity": str(len(lefts.agents))}
        side = _read_side(label, unlimited | document, own, lefts, log)
        owners = document["projects"].values()
        supervisors = supervisors_named(own, side, owners, label.at('"projects"'))
    if log.doubts:
        return Instance(left, right)
    found = attached(label, left, right, supervisors, document)
    return found.with_agents(partial(_described, label, document))


def _described(label: Place, document: dict[str, Any], agents: Agents) -> Agents:
    if (key := f"{agents.noun or agents.side}_details") not in document:
        return agents
    try:
        details = described(agents, document[key], f'"{key}"').details
    except InputError as error:
        raise refusal("format", label, str(error)) from None
    private = [title for title in details.columns if title in (document.get(_PRIVATE) or ())]
    return replace(agents, details=replace(details, private=private))


def _read_side(
    label: Place, document: dict[str, Any], own: Directory, others: Directory, log: Log
) -> Side:
    agents = own.agents

    def place(agent: int) -> Place:
        return label.at(f"the list of {agents.describe(agent)}")

    rows = list(map(as_list, document["supervisors" if agents.noun else agents.side].values()))
    for agent, row in enumerate(rows):
        if row is None:
            cause = "it must be a list of names, in which a list is a tie."
            log.problem("format", place(agent), cause)
    entries = nested_entries([row or [] for row in rows], place)
    side, _ = listed_side(agents, others, entries, log, lenient=False)
    given = document.get(key := f"{agents.noun or agents.side}_capacity", "1")
    if isinstance(given, dict):
        return replace(side, capacity=capacities_by_name(own, given, label.at(f'"{key}"'), log))
    if (places := numbers.capacity(given) if isinstance(given, str) else None) is None:
        cause = f'"{key}" is {quote(given) if isinstance(given, str) else "no number"}.'
        way = "Give a whole number, 0 or more, or map each name to one."
        log.problem("bad-capacity", label, f"{cause} {way}")
    return replace(side, capacity=np.full(len(agents), places or 0))


def market_text(instance: Instance, as_yaml: bool) -> str:
    """One line for each agent."""
    *sides, rules, _ = instance
    left, right = named = [replace(side, agents=side.agents.as_text()) for side in sides]
    document: dict[str, Any] = {"format": instance.format}
    document["left"] = left.preferences(right.agents)
    if not (rules and rules.supervisors):
        document["right"] = right.preferences(left.agents)
    for side in named:
        places = zip(side.agents.names, side.capacity.tolist(), strict=True)
        document[f"{side.agents.side}_capacity"] = dict(places)
    document |= instance.stored()
    for key, agents in zip(_DETAILS, instance.agents, strict=False):
        if agents.details.columns:
            document["format"] = max(document["format"], _WITH_DETAILS)
            document[key] = agents.as_text().rows_of_details()
    if private := [title for agents in instance.agents for title in agents.details.private]:
        document[_PRIVATE] = private
    if as_yaml:
        from allstable.io.sources.yaml_text import dump_yaml

        return dump_yaml(document)
    return _block(document, "") + "\n"


def _block(value: Any, indent: str) -> str:
    """The two outer mappings have a line for each key."""
    if not isinstance(value, dict) or not value or len(indent) > 1:
        return json_text(value)
    inner = indent + " "
    lines = (f"{inner}{json_text(key)}: {_block(each, inner)}" for key, each in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
