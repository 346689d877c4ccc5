"""YAML read from its events, so that `no` and `007` stay names and aliases cannot run away."""

from typing import Any

import yaml

from allstable.io import limits
from allstable.io.problems import Place, refusal
from allstable.support.text import quote

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def load_yaml(label: Place, text: str) -> Any:
    try:
        return _compose(label, text)
    except (yaml.YAMLError, UnicodeError) as error:
        if mark := getattr(error, "problem_mark", None):
            line, column = mark.line + 1, mark.column + 1
            label = label.at(f"line {line}, column {column}", line, column)
        cause = f"this is not valid YAML ({getattr(error, 'problem', 'a bad character')})."
        way = "Check the indentation, and quote names that hold punctuation."
        raise refusal("format", label, f"{cause} {way}") from None


def _compose(label: Place, text: str) -> Any:
    items: list[list[Any]] = [[]]  # those of each open collection
    opened: list[tuple[str | None, int]] = []  # its anchor, and how many items came before it
    anchors: dict[str | None, tuple[Any, int]] = {}
    seen = aliased = 0
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            items.append([])
            opened.append((event.anchor, seen))
            limits.check(label, "the depth of nesting", len(opened), limits.NESTING)
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), value = opened.pop(), items.pop()
            seen += 1
            is_mapping = isinstance(event, yaml.MappingEndEvent)
            items[-1].append(_mapping(label, value) if is_mapping else value)
            anchors[anchor] = items[-1][-1], seen - before
        elif isinstance(event, yaml.ScalarEvent):
            seen += 1
            items[-1].append(event.value if event.style or event.value not in ("", "~") else None)
            anchors[event.anchor] = items[-1][-1], 1
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                cause = f"the alias {quote(event.anchor)} has no anchor before it."
                raise refusal("format", label, cause)
            shared, size = anchors[event.anchor]
            seen, aliased = seen + size, aliased + size
            what = "the number of items that aliases expand to"
            limits.check(label, what, aliased, limits.ALIASED_ITEMS)
            items[-1].append(shared)
    if (count := len(items[0])) != 1:
        raise refusal("format", label, f"it holds {count} YAML documents. Give exactly one.")
    return items[0][0]


def _mapping(label: Place, items: list[Any]) -> dict[str, Any]:
    found = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        if not isinstance(key, str):
            raise refusal("format", label, "a key is empty, or a list. Give each agent a name.")
        if key in found:
            raise refusal("format", label, f"the key {quote(key)} stands twice. Keep one.")
        found[key] = value
    return found


def dump_yaml(document: dict[str, Any]) -> str:
    return yaml.safe_dump(document, allow_unicode=True, sort_keys=False, default_flow_style=None)
