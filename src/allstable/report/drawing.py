"""The rotation graph and the Hasse diagram as nodes and edges, and those in each file format."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from itertools import islice
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from allstable.errors import InputError
from allstable.io.write.matching import ties_json
from allstable.lattice import Lattice
from allstable.model.graph import Held
from allstable.model.matching import Rotation
from allstable.poset.dag import exposed
from allstable.poset.listing import closed_sets
from allstable.support.text import json_text, plain

MOST_DRAWN_NODES, MOST_DRAWN_EDGES = 600, 2_000
_MOST_MATCHINGS = 20_000
_MOST_LINES = 8
_silencing = threading.Lock()  # standard error is the whole process's
_STYLES = {(): "solid", (1,): "solid", (2,): "dashed", (1, 2): "bold"}


class Node(NamedTuple):
    lines: list[str]
    data: dict[str, Any]


class Drawing(NamedTuple):
    """An edge has its types in the rotation graph, and its rotation in the Hasse diagram."""

    is_hasse: bool
    nodes: list[Node]
    edges: dict[tuple[int, int], tuple[int, ...]]
    caption: str
    ties: dict[str, Any] | None


def rotation_graph(lattice: Lattice, reduced: bool) -> Drawing:
    nodes = [
        Node(
            [f"Rotation {index}", *moves(rotation)],
            {"pairs": rotation.pairs, "new_pairs": rotation.new_pairs},
        )
        for index, rotation in enumerate(lattice.rotations)
    ]
    legend = (
        "Solid: type 1. Dashed: type 2. Bold: both."
        if nodes
        else f"No rotations. {Held(lattice._profile, lattice._graph.stability).there_are(1)}."
    )
    return _drawing(lattice, False, nodes, lattice._graph.edge_types(reduced), legend)


def hasse_diagram(lattice: Lattice) -> Drawing:
    dag = lattice._graph.lean
    most = min(_MOST_MATCHINGS, max(1, 5_000_000 // (len(lattice.bottom) + dag.size + 1)))
    sets = [closed.copy() for closed in islice(closed_sets(dag), most + 1)]
    if len(sets) > most:
        raise InputError(
            f"The Hasse diagram would have over {most:,} matchings. Write the rotation graph"
            " instead, or restrict the lattice."
        )
    index = {closed.tobytes(): number for number, closed in enumerate(sets)}
    nodes = []
    edges: dict[tuple[int, int], tuple[int, ...]] = {}
    for number, closed in enumerate(sets):
        matching, ids = lattice._matching(closed), np.flatnonzero(closed).tolist()
        costs = {"left_cost": matching.left_cost, "right_cost": matching.right_cost}
        lines = [f"costs {matching.left_cost:,} / {matching.right_cost:,}"]
        lines += (
            [f"{left} – {right}" for left, right in matching.pairs]
            if len(matching) < _MOST_LINES
            else []
        )
        nodes.append(Node(lines, {"rotations": ids, "pairs": matching.pairs, **costs}))
        for rotation in np.flatnonzero(exposed(dag, closed)).tolist():
            edges[number, index[(closed | (np.arange(dag.size) == rotation)).tobytes()]] = (
                rotation,
            )
    return _drawing(
        lattice, True, nodes, edges, "Costs are left / right. An edge is marked with its rotation."
    )


def _drawing(
    lattice: Lattice,
    is_hasse: bool,
    nodes: list[Node],
    edges: dict[tuple[int, int], tuple[int, ...]],
    caption: str,
) -> Drawing:
    ties = lattice._profile.tie_breaking
    scope = ["For one tie-breaking."] if ties else []
    scope += ["Under constraints."] if lattice._constraints else []
    caption = " ".join([caption, *scope, *Held(lattice._profile).caveat])
    return Drawing(is_hasse, nodes, edges, caption, ties_json(ties))


def moves(rotation: Rotation) -> list[str]:
    return [
        f"{left}: {old} → {new}"
        for (left, old), (_, new) in zip(rotation.pairs, rotation.new_pairs, strict=True)
    ]


def as_json(drawing: Drawing) -> dict[str, Any]:
    return {
        "matchings" if drawing.is_hasse else "rotations": [node.data for node in drawing.nodes],
        "edges": [(*ends, mark) for ends, marks in drawing.edges.items() for mark in marks],
        "ties": drawing.ties,
    }


def as_dot(drawing: Drawing, *, compact: bool = False) -> str:
    """A `compact` drawing is for the page: a node shows only its number or its costs."""
    direction = "LR" if compact else "BT"
    lines = [
        "digraph {",
        f'  graph [rankdir={direction}, fontname="Helvetica", fontsize=10'
        + (
            ', bgcolor="transparent", nodesep=0.16, ranksep=0.32];'
            if compact
            else f", label={_label([drawing.caption])}];"
        ),
        '  node [shape=box, style=rounded, fontname="Helvetica", fontsize=11'
        + (", width=0.42, height=0.36, margin=0.06];" if compact else "];"),
        '  edge [fontname="Helvetica", fontsize=10, arrowsize=0.7];',
    ]
    for number, node in enumerate(drawing.nodes):
        shown = node.lines[:_MOST_LINES] + (
            [f"and {len(node.lines) - _MOST_LINES:,} more"] if len(node.lines) > _MOST_LINES else []
        )
        shown = [node.lines[0].partition(" ")[2]] if compact else shown
        kind = "matching" if drawing.is_hasse else "rotation"
        lines.append(f'  {number} [id="{kind}-{number}", label={_label(shown)}];')
    for (tail, head), marks in drawing.edges.items():
        if drawing.is_hasse:
            style = "arrowhead=none" + ("" if compact else f', label=" {marks[0]}"')
        else:
            style = f'style={_STYLES[marks]}, class="type{"".join(map(str, marks))}"'
        lines.append(f"  {tail} -> {head} [{style}];")
    return "\n".join([*lines, "}", ""])


def _label(lines: list[str]) -> str:
    """Graphviz reads backslashes and entities in a label, so both are escaped."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(plain(line)[:300].translate(escapes) for line in lines) + '"'


def is_drawable(nodes: int, edges: int) -> bool:
    return nodes <= MOST_DRAWN_NODES and edges <= MOST_DRAWN_EDGES


def laid_out(dot: str, image_format: str) -> bytes:
    if not _has_fonts() and image_format == "png":
        raise InputError(
            "No font is installed, so a PNG would show boxes for letters. Install one, such as"
            " DejaVu, or write .svg."
        )
    return _drawn(dot, image_format)


@cache
def _has_fonts() -> bool:
    """Load the fonts, quietly. Without any, a letter is as wide as an undefined character."""
    with _quiet_libraries():
        lines = _drawn('graph { node [shape=plain]; iiii; "\u0378\u0378\u0378\u0378" }', "plain")
    return len({line.split()[4] for line in lines.splitlines() if line.startswith(b"node")}) > 1


def _drawn(dot: str, image_format: str) -> bytes:
    from pygraphviz import AGraph

    graph = AGraph(string=dot)
    # Unbounded, placing the nodes of a few hundred rotations can take minutes.
    graph.graph_attr.update(
        nslimit="4", mclimit="0.5", **({"size": "100,100"} if image_format == "png" else {})
    )
    image: bytes = graph.draw(format=image_format, prog="dot")
    return image


@contextmanager
def _quiet_libraries() -> Iterator[None]:
    """Fontconfig writes warnings about the system's own settings straight to standard error."""
    with _silencing, open(os.devnull, "wb") as nowhere, ExitStack() as restore:
        with suppress(OSError):  # there may be no standard error
            restore.callback(os.close, saved := os.dup(2))
            restore.callback(os.dup2, saved, 2)
            os.dup2(nowhere.fileno(), 2)
        yield


def as_graphml(drawing: Drawing) -> bytes:
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    mark = "rotation" if drawing.is_hasse else "type"
    first = drawing.nodes[0].data if drawing.nodes else {}
    keys = [("node", "label", "string"), ("edge", mark, "int"), ("graph", "caption", "string")]
    keys += [
        ("node", name, "long" if isinstance(value, int) else "string")
        for name, value in first.items()
    ]
    for scope, name, kind in keys:
        ElementTree.SubElement(
            root, "key", {"id": name, "for": scope, "attr.name": name, "attr.type": kind}
        )
    graph = ElementTree.SubElement(root, "graph", edgedefault="directed")
    ElementTree.SubElement(graph, "data", key="caption").text = drawing.caption
    for number, node in enumerate(drawing.nodes):
        element = ElementTree.SubElement(graph, "node", id=str(number))
        ElementTree.SubElement(element, "data", key="label").text = "\n".join(
            map(plain, node.lines)
        )
        for name, value in node.data.items():
            ElementTree.SubElement(element, "data", key=name).text = json_text(value)
    for tail, head, value in as_json(drawing)["edges"]:
        element = ElementTree.SubElement(graph, "edge", source=str(tail), target=str(head))
        ElementTree.SubElement(element, "data", key=mark).text = str(value)
    ElementTree.indent(root)
    xml: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return xml
