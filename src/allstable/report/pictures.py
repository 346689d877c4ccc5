"""allstable.write_graph: pictures and exports."""

from typing import Any

from allstable.errors import InputError
from allstable.io.files import check_target, write_file
from allstable.io.formats.documents import FORMAT
from allstable.lattice import Lattice
from allstable.report import drawing
from allstable.text import json_text

SUFFIXES = (".svg", ".png", ".dot", ".gv", ".graphml", ".json")


def write_graph(lattice: Lattice, path: Any, *, reduced: bool = False, hasse: bool = False) -> None:
    """Write the rotation graph, or its transitive reduction, or the lattice's Hasse diagram.

    The path's ending chooses the format: .svg, .png, .dot, .graphml or .json.
    """
    suffix = check_target(path, SUFFIXES)
    is_image = suffix in (".svg", ".png")
    if is_image and not hasse:
        _check_drawable(len(lattice.rotations), 0)
    shown = drawing.hasse_diagram(lattice) if hasse else drawing.rotation_graph(lattice, reduced)
    if is_image:
        _check_drawable(len(shown.nodes), len(shown.edges))
        write_file(path, drawing.laid_out(drawing.as_dot(shown), suffix[1:]))
    elif suffix == ".graphml":
        write_file(path, drawing.as_graphml(shown))
    elif suffix == ".json":
        write_file(path, json_text({"format": FORMAT, **drawing.as_json(shown)}) + "\n")
    else:
        write_file(path, drawing.as_dot(shown))


def _check_drawable(nodes: int, edges: int) -> None:
    if not drawing.is_drawable(nodes, edges):
        raise InputError(
            f"The graph is too large to draw: the limit is {drawing.MOST_DRAWN_NODES:,} nodes and"
            f" {drawing.MOST_DRAWN_EDGES:,} edges. Pass --reduced for fewer edges, or write .dot"
            " or .graphml."
        )
