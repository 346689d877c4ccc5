import json
from xml.etree import ElementTree

import networkx
import pygraphviz
import pytest

from allstable import InputError, Market, generate, write_graph
from tests.markets import FIGURE_2, TEXTBOOK_B

NAMES = ["</script><b>x", 'a"b\\N', "=1+1", "&amp; \\"]


def texts(svg):
    return {
        each.text for each in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    }


def test_names_show_as_typed_in_svg_and_dot(tmp_path):
    a, b, x, y = NAMES
    lattice = Market({a: [x, y], b: [y, x]}, {x: [b, a], y: [a, b]}).lattice()
    for name in ("graph.svg", "graph.dot"):
        write_graph(lattice, tmp_path / name)
    drawn_later = pygraphviz.AGraph(str(tmp_path / "graph.dot")).draw(format="svg", prog="dot")
    for svg in ((tmp_path / "graph.svg").read_bytes(), drawn_later):
        assert texts(svg) >= {f"{a}: {x} → {y}", f"{b}: {y} → {x}"}


def test_graphml_holds_all_edges_or_the_reduction(tmp_path):
    lattice, path = TEXTBOOK_B.lattice(), tmp_path / "graph.graphml"
    write_graph(lattice, path)
    assert sorted(networkx.read_graphml(path, int).edges(data="type")) == list(lattice.edges)
    write_graph(lattice, path, reduced=True)
    assert sorted(set(networkx.read_graphml(path, int).edges())) == lattice.reduced_edges()


def test_the_hasse_diagram_of_figure_2(tmp_path):
    write_graph(FIGURE_2.lattice(), tmp_path / "hasse.json", hasse=True)
    diagram = json.loads((tmp_path / "hasse.json").read_text())
    words = ["".join(str(right) for _, right in each["pairs"]) for each in diagram["matchings"]]
    assert {f"{words[low]}<{words[high]}" for low, high, _ in diagram["edges"]} == {
        "123456<213456", "123456<124536", "213456<214536", "124536<214536", "214536<264531",
    }  # fmt: skip


def test_the_command_writes_a_png(run, saved, tmp_path):
    assert run("rotations", saved(FIGURE_2), "--hasse", "-o", "out.png").status == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("hasse", [False, True])
def test_what_is_too_large_to_draw_is_refused(tmp_path, hasse):
    with pytest.raises(InputError, match=r"too large|over"):
        write_graph(generate.irving_leather(64).lattice(), tmp_path / "graph.svg", hasse=hasse)
