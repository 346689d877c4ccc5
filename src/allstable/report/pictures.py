"""allstable.write_graph: pictures and exports."""

import os

from allstable.errors import InputError
from allstable.io.files import check_target, write_file
from allstable.io.formats.documents import FORMAT
from allstable.lattice import Lattice
from allstable.report import drawing
from allstable.support.slips import check_type
from allstable.support.text import json_text

SUFFIXES = (".svg", ".png", ".dot", ".gv", ".graphml", ".json")


def write_graph(
    lattice: Lattice, path: str | os.PathLike[str], *, reduced: bool = False, hasse: bool = False
) -> None:
    """Write a lattice's rotation graph, or its Hasse diagram, as a picture or as data.

    Parameters
    ----------
    lattice : Lattice
        The lattice to draw.
    path : str or path
        Its ending chooses the format: .svg, .png, .dot, .gv, .graphml or .json. An existing file
        is replaced.
    reduced : bool
        Whether to leave out the edges of the rotation graph that a longer path implies.
    hasse : bool
        Whether to write the Hasse diagram instead, which has a node for each stable matching and
        an edge wherever one covers another.

    Raises
    ------
    InputError
        If the path has another ending or cannot be written, or the graph is too large. A picture
        may have 600 nodes and 2,000 edges, and a Hasse diagram at most 20,000 matchings.

    Examples
    --------
    >>> import allstable, json, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "graph.json")
    ...     write_graph(allstable.generate.cyclic(3).lattice(), path)
    ...     json.loads(path.read_text())["edges"]
    [[0, 1, 1]]
    """
    check_type(lattice, Lattice, "lattice")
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
