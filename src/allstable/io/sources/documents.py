"""JSON and YAML, and the tables that their usual shapes stand for."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby
from typing import Any

from allstable.io import limits
from allstable.io.problems import Place, refusal
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.support.text import quote

_NULL = (None, "null", "Null", "NULL")


def load(label: Place, text: str, is_json: bool) -> Any:
    """Mappings, lists and texts. Numbers stay as they were spelt, since they may be names."""
    if not is_json:
        from allstable.io.sources.yaml_text import load_yaml

        return load_yaml(label, text)

    def mapping(items: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(items)) < len(items):
            [(twice, _)] = Counter(key for key, _ in items).most_common(1)
            raise refusal("format", label, f"the key {quote(twice)} stands twice. Keep one.")
        return found

    try:
        return json.loads(text, object_pairs_hook=mapping, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        place = label.at(f"line {error.lineno}, column {error.colno}", error.lineno, error.colno)
        cause = f"this is not valid JSON ({error.msg}). Look for a missing comma, quote or bracket."
        raise refusal("format", place, cause) from None
    except RecursionError:
        cause = f"it is nested over the limit of {limits.NESTING} levels. A market needs four."
        raise refusal("too-large", label, cause) from None


def as_list(value: Any) -> list[str | list[str]] | None:
    """A list of names in which a list is a tie, if it is one."""
    if value in _NULL:
        return []
    fits = isinstance(value, list) and all(
        type(item) is str or (type(item) is list and all(type(name) is str for name in item))
        for item in value
    )
    return value if fits else None


def is_lists(value: Any) -> bool:
    return isinstance(value, dict) and all(as_list(row) is not None for row in value.values())


def tables(label: Place, document: Any) -> list[Table]:
    """The document as one table, or else a sheet for each key that holds one."""
    parts = document if isinstance(document, dict) else {}
    if columns := _parallel(parts):
        return [_side_by_side(label, keys, parts) for keys in columns]
    sheets = {key: part for key, part in parts.items() if isinstance(part, dict | list)}
    inner = (part.values() if isinstance(part, dict) else part for part in sheets.values())
    is_deep = any(isinstance(each, dict | list) for each in chain.from_iterable(inner))
    if not is_deep or _is_one_side(parts):
        return [_table(label, document)]
    found = [_table(label._replace(sheet=key), part) for key, part in sheets.items()]
    if unused := [quote(key) for key in parts if key not in sheets]:
        found[0].notes.append(f"{label}: ignored the keys {', '.join(unused)}.")
    return found


def _is_one_side(parts: dict[str, Any]) -> bool:
    """Whether it maps each name to a list, or to a record."""
    if is_lists(parts):
        return not all(part and set(map(type, part)) == {list} for part in parts.values())
    keys = [set(part) if isinstance(part, dict) else set() for part in parts.values()]
    shared = set.intersection(*keys) if len(keys) > 1 else ()
    return any(headers.choice(it) or headers.ranks(it) or headers.is_capacity(it) for it in shared)


def _side_by_side(label: Place, keys: list[str], parts: dict[str, Any]) -> Table:
    rows = zip(*(map(_text, parts[key]) for key in keys), strict=True)
    return Table(label._replace(sheet=keys[0]), [keys, *rows])


def _parallel(parts: dict[str, Any]) -> list[list[str]]:
    """The keys of each table, if the document has an array for each column."""
    if not all(isinstance(part, list) and part for part in parts.values()):
        return []
    runs = [list(keys) for _, keys in groupby(parts, lambda key: len(parts[key]))]
    lists = [key for key, part in parts.items() if all(isinstance(each, list) for each in part)]
    is_named = all(isinstance(parts[keys[0]][0], str) for keys in runs)
    return runs if is_named and len(runs) <= 2 and any(map(headers.choice, lists)) else []


def _table(label: Place, part: Any) -> Table:
    if is_lists(part):
        lists = map(as_list, part.values())
        return pairs_table(label, chain.from_iterable(map(pair_rows, part, lists)))
    if not isinstance(part, dict | list):
        raise refusal("format", label, "it holds no table. Map each name to its list.")
    leads = [[name] for name in part] if isinstance(part, dict) else [[]] * len(part)
    items = list(part.values()) if isinstance(part, dict) else part
    header = []
    if set(map(type, items)) == {dict}:
        keys, items = _records(label, items)
        header = [["name", *keys] if leads[0] else keys]
    rows = (
        lead + list(map(_text, item if isinstance(item, list) else [item]))
        for lead, item in zip(leads, items, strict=True)
    )
    table = Table(label, chain(header, rows))
    if isinstance(part, dict) and not header:
        table.preset = {"header_row": 0, "names": (1,)}
    return table


def _records(label: Place, items: list[dict[str, Any]]) -> tuple[list[str], list[list[Any]]]:
    """Their keys, and a row for each."""
    fields = {(key, type(value)) for item in items for key, value in item.items()}
    if not any(kind is list or (kind is str and headers.choice(key)) for key, kind in fields):
        items = list(map(_spread, items))
    keys = list(dict.fromkeys(chain.from_iterable(items)))
    limits.check(label, "the number of cells", len(keys) * len(items), limits.CELLS)
    return keys, [list(map(item.get, keys)) for item in items]


def _spread(record: dict[str, Any]) -> dict[str, Any]:
    """A field that maps names to numbers becomes a column for each name, as in a form's grid."""
    spread: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and all(numbers.is_value(_text(n)) for n in value.values()):
            spread |= {f"{key} [{name}]": number for name, number in value.items()}
        else:
            spread[key] = value
    return spread


def _text(value: Any, depth: int = 0) -> str:
    if isinstance(value, list) and depth < limits.NESTING:
        return f"[{', '.join(_text(each, depth + 1) for each in value)}]"
    return "" if value is None else str(value)


def pair_rows(name: str, items: Sequence[str | list[str]] | None) -> Iterator[list[str]]:
    yield [name]
    for rank, item in enumerate(items or (), 1):
        for choice in item if isinstance(item, list) else [item]:
            yield [name, choice, str(rank)]


def pairs_table(label: Place, rows: Iterable[list[str]]) -> Table:
    table = Table(label, rows)
    table.preset = {
        "layout": "pairs", "header_row": 0, "names": (1,), "choices": (2,), "value": 3,
        "values": "ranks", "turned": False,
    }  # fmt: skip
    return table
