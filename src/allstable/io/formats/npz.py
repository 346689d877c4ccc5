"""Large markets as NumPy archives, without pickles.

Format 1 holds `format`, and for each side `<side>_start`, `<side>_choices` and `<side>_capacity`;
with ties also `<side>_ranks`, and with names `<side>_names` as JSON bytes. An archive of just two
padded tables, `left` and `right`, is read too.

Formats 2 and 3 add `rules`, as JSON bytes. With supervisors, it has their arrays under
`supervisor_`, and `right_supervisor`; the right side's own lists are then empty.
"""

import io
import json
import math
from dataclasses import replace
from typing import Any

import numpy as np

from allstable.core.lists import BadChoice, Lists
from allstable.errors import InputError
from allstable.given.arguments import agents_named, capacities, from_arrays
from allstable.given.side import Agents, Side, SideName, ranked_side
from allstable.io import limits
from allstable.io.formats.documents import FORMAT, LATEST_MARKET, check_format
from allstable.io.formats.stored_rules import attached
from allstable.io.problems import Place, Refusal, refusal
from allstable.io.sources.source import Source
from allstable.io.sources.workbook import damaged
from allstable.io.sources.xlsx import unpacked
from allstable.rules.instance import KEYWORDS, Instance
from allstable.rules.supervisors import Supervisors
from allstable.support.arrays import Array
from allstable.support.text import quote

_SIDES: tuple[SideName, SideName] = ("left", "right")
_AGAIN = "Write the file again with convert."


def is_npz(source: Source) -> bool:
    is_named = source.suffix == ".npz" or b".npy" in source.data[:100]
    return is_named and source.data.startswith(b"PK")


def read_npz(source: Source) -> Instance:
    label = source.label
    with damaged(label):
        members = unpacked(label, source.data).items()
        arrays = {name.removesuffix(".npy"): _array(label, data) for name, data in members}
    check_format(label, arrays.pop("format", FORMAT), LATEST_MARKET)
    try:
        sides = _from_tables(arrays) if "left" in arrays else _from_flat(arrays)
        found = _with_rules(label, arrays, *sides) if "rules" in arrays else Instance(*sides)
    except KeyError as missing:
        cause = f"it has no array {missing}. Save two tables named left and right."
        raise refusal("format", label, cause) from None
    except Refusal:
        raise
    except InputError as error:
        raise refusal("format", label, str(error)) from None
    if arrays:
        cause = f"The array {quote(next(iter(arrays)))} is unknown. Remove or rename it."
        raise refusal("format", label, cause)
    return found


def _array(label: Place, data: bytes) -> Array:
    """The header's claim of a size is checked before anything is allocated for it."""
    stream, npy = io.BytesIO(data), np.lib.format
    major, _ = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
    shape, fortran, dtype = read_header(stream)
    if dtype.kind not in "iu":
        raise refusal("format", label, f"it holds an array of {dtype}. Save arrays of integers.")
    most = max(len(data), limits.CELLS // 20)
    limits.check(label, "the number of agents", max(shape[:1], default=0), most)
    flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return flat.reshape(shape, order="F" if fortran else "C")


def _from_tables(arrays: dict[str, Array]) -> tuple[Side, Side]:
    tables = [arrays.pop(side) for side in _SIDES]
    places = [arrays.pop(f"{side}_capacity", np.array(1))[()] for side in _SIDES]
    left, right = (
        replace(side, agents=_numbered(side.agents.side, len(side.agents)))
        for side in from_arrays(tables[0], tables[1], places[0], places[1])
    )
    return left, right


def _from_flat(arrays: dict[str, Array]) -> tuple[Side, Side]:
    sizes = [arrays[f"{side}_start"].size - 1 for side in _SIDES]
    return _flat_side(arrays, "left", sizes[1]), _flat_side(arrays, "right", sizes[0])


def _with_rules(label: Place, arrays: dict[str, Array], left: Side, right: Side) -> Instance:
    broken = InputError(f"Its rules are damaged. {_AGAIN}")
    supervisors = None
    if (of := arrays.pop("right_supervisor", None)) is not None:
        side = _flat_side(arrays, "supervisor", len(left.agents))
        if of.shape != (len(right.agents),) or ((of < 0) | (of >= len(side.agents))).any():
            raise broken
        agents = Agents("right", side.agents.names, "supervisor")
        supervisors = Supervisors(replace(side, agents=agents), of.astype(np.int64))
    try:
        plain = json.loads(arrays.pop("rules").tobytes())
    except (ValueError, RecursionError):
        raise broken from None
    if not isinstance(plain, dict) or plain.keys() - KEYWORDS.keys():
        raise broken
    return attached(label, left, right, supervisors, plain)


def _flat_side(arrays: dict[str, Array], side: Any, others: int) -> Side:
    start, choices = arrays.pop(f"{side}_start").astype(np.int64), arrays.pop(f"{side}_choices")
    ranks = arrays.pop(f"{side}_ranks", np.arange(choices.size))
    broken = InputError(f"The {side} side's arrays do not agree. {_AGAIN}")
    if start.ndim != 1 or choices.ndim != 1 or ranks.shape != choices.shape or others < 0:
        raise broken
    if start[:1].tolist() != [0] or start[-1] != len(choices) or (start[1:] < start[:-1]).any():
        raise broken
    agents = _numbered(side, len(start) - 1)
    given = arrays.pop(f"{side}_capacity")[()]
    capacity = capacities(Agents(side, range(len(agents))), given, others)
    try:
        if (text := arrays.pop(f"{side}_names", None)) is not None:
            names = json.loads(text.tobytes())
            if not isinstance(names, list) or list(map(type, names)) != [str] * len(agents):
                raise broken
            agents = agents_named(side, names)
        return ranked_side(agents, others, np.diff(start), choices, ranks, capacity)
    except (BadChoice, ValueError, RecursionError):
        raise broken from None


def _numbered(side: SideName, size: int) -> Agents:
    return Agents(side, tuple(map(str, range(size))))


def npz_bytes(instance: Instance) -> bytes:
    left, right, rules, _ = instance
    arrays: dict[str, Any] = {"format": np.array(instance.format)}
    sides = {"left": left, "right": right}
    if instance.every_rule:
        text = json.dumps(instance.stored(supervisors=False))
        arrays["rules"] = np.frombuffer(text.encode(), np.uint8)
    if rules and (supervisors := rules.supervisors):
        arrays["right_supervisor"], sides["supervisor"] = supervisors.of, supervisors.side
        empty = Lists(0 * right.lists.start, right.lists.choices[:0])
        sides["right"] = replace(right, lists=empty, ranks=None)
    for prefix, side in sides.items():
        names = tuple(map(str, side.agents.names))
        arrays |= {f"{prefix}_start": side.lists.start, f"{prefix}_choices": side.lists.choices}
        arrays[f"{prefix}_capacity"] = side.capacity
        if side.ranks is not None:
            arrays[f"{prefix}_ranks"] = side.ranks
        if names != _numbered(side.agents.side, len(names)).names:
            arrays[f"{prefix}_names"] = np.frombuffer(json.dumps(names).encode(), np.uint8)
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()
