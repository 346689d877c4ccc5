"""allstable.write_report: one page that works from disk."""

import json
import re
from importlib.resources import files
from typing import Any

from allstable.io.files import check_target, write_file
from allstable.market import Market
from allstable.report import drawing
from allstable.report.anonymous import anonymised
from allstable.report.overview import Overview
from allstable.report.page_data import PageData
from allstable.version import __version__

SUFFIXES = (".html", ".htm")
_SCRIPTS = ("model.js", "widgets.js", "charts.js", "graphs.js", "agent.js", "tables.js", "main.js")
_MOST_MATCHINGS_DRAWN = 60
_MOST_EDGES_UNREDUCED = 30


def write_report(
    market: Market,
    path: Any,
    *,
    anonymise: bool = False,
    title: str = "Stable matchings",
    time_limit: float = 5,
) -> None:
    """Write a self-contained page for exploring the market. It holds everyone's preferences.

    `anonymise` replaces the names. Counting, the chances and the frontier each get `time_limit`
    seconds, and the page says what it had to leave out.
    """
    from jinja2 import Environment, StrictUndefined

    check_target(path, SUFFIXES)
    overview = Overview(anonymised(market) if anonymise else market, time_limit)
    page = PageData(overview, time_limit)
    data, lattice = page.as_json(), page.lattice
    graph = hasse = ""
    reduced = len(lattice.edges) > _MOST_EDGES_UNREDUCED
    if not (page.is_merged or overview.count == 1):
        if drawing.is_drawable(len(lattice.rotations), len(data["before"])):
            graph = _inline_svg(drawing.rotation_graph(lattice, reduced))
        else:
            page.left_out.append(
                "The rotation graph is too large to draw; the next steps are listed instead."
            )
        if (overview.count or _MOST_MATCHINGS_DRAWN + 1) <= _MOST_MATCHINGS_DRAWN:
            diagram = drawing.hasse_diagram(lattice)
            hasse, data["hasse"] = (
                _inline_svg(diagram),
                [node.data["rotations"] for node in diagram.nodes],
            )
        else:
            page.left_out.append("The lattice has too many matchings to draw.")
    assets = files("allstable.report") / "assets"
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    html = environment.from_string((assets / "page.html").read_text("utf-8")).render(
        title=title,
        overview=overview,
        anonymised=anonymise,
        left_out=page.left_out,
        several=overview.count != 1,
        merged=page.is_merged,
        graph=graph,
        reduced=reduced,
        hasse=hasse,
        lotteries=data["lotteries"],
        version=__version__,
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        style=(assets / "page.css").read_text("utf-8"),
        script="\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS),
    )
    write_file(path, html)


def _inline_svg(shown: drawing.Drawing) -> str:
    """Its labels are numbers only, so it holds no user's text."""
    svg = drawing.laid_out(drawing.as_dot(shown, compact=True), "svg").decode()
    return re.sub(
        r'(?s)<!--.*?-->|<title>.*?</title>| id="(edge|graph)\d+"', "", svg[svg.index("<svg") :]
    )
