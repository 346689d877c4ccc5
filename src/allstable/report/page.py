"""allstable.write_report: one page that works from disk."""

import json
import os
import re
from importlib.resources import files
from typing import Any

from allstable.choose.objectives import check_name
from allstable.errors import warn
from allstable.io.files import check_target, write_file
from allstable.io.origin import origin_of
from allstable.market import Market
from allstable.model.outcome import Outcome
from allstable.report import drawing
from allstable.report.anonymous import anonymised
from allstable.report.overview import Overview
from allstable.report.page_data import PageData
from allstable.report.rules import has_rules, supervisors_loads
from allstable.report.season import afterwards_words
from allstable.report.tie_rules import tie_findings
from allstable.support.slips import check_type
from allstable.support.version import __version__

SUFFIXES = (".html", ".htm")
_SCRIPTS = (
    "widgets.js",
    "histograms.js",
    "model.js",
    "charts.js",
    "graphs.js",
    "agent.js",
    "limits.js",
    "tables.js",
    "main.js",
)
_MOST_MATCHINGS_DRAWN = 60
_MOST_EDGES_UNREDUCED = 30
_NOT_SHOWN = "The report cannot show the allocation that the record holds, and opens at another."


def write_report(
    market: Market,
    path: str | os.PathLike[str],
    *,
    anonymise: bool = False,
    title: str = "Stable matchings",
    time_limit: float = 5,
    objective: str | None = None,
) -> None:
    """Write one HTML page for exploring a market's stable matchings. It needs no server.

    The page holds every agent's preferences, so share it only with those who may see them.

    Parameters
    ----------
    market : Market
        The market to report on.
    path : str or path
        It must end in .html or .htm. An existing file is replaced.
    anonymise : bool
        Whether to replace the names by L1, L2, … and R1, R2, …, assigned at random.
    title : str
        The page's title.
    time_limit : float
        Seconds allowed for each of the count, the probabilities and the frontier. The page says
        what it had to leave out.
    objective : str, optional
        The page opens at this objective's matching. By default that is "left", or for a market that
        was read from a record, the record's allocation. If that was filled, the page opens at the
        matching before filling. The page says so where it cannot show the record's allocation.

    Raises
    ------
    InputError
        If the path has another ending, or cannot be written.

    Examples
    --------
    >>> import allstable, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "report.html")
    ...     write_report(allstable.generate.identical(2), path, title="Spring term")
    ...     "Spring term" in path.read_text("utf-8")
    True
    """
    from jinja2 import Environment, StrictUndefined

    check_type(market, Market, "market")
    check_target(path, SUFFIXES)
    check_name(aim := objective or "left")
    published = origin_of(market).published
    filled = set(published.profile.pairs(published.filled)) if published else set()
    pairs = [pair for pair in published.matching if pair not in filled] if published else []
    shown, pairs = anonymised(market, pairs) if anonymise else (market, pairs)
    overview = Overview(shown, time_limit)
    page = PageData(overview, time_limit)
    data, lattice = page.as_json(), page.lattice
    data["record"] = page.set_of(pairs) if published and pairs in lattice else None
    data["start"] = next((each["set"] for each in data["optima"] if aim in each["names"]), "")
    if data["record"] is not None and objective is None:
        data["start"] = data["record"]
    if len(lattice.rotations) and not data["start"]:
        warn(f"The {aim} matching is not in the report, which opens at another.")
    if filled:  # the page opens at the rest, which is not what was published
        data["record"] = None
    data["hasRecord"] = bool(published)
    record = published and _record_words(market, published, data)
    if record and data["record"] is None:
        warn(record)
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
        findings=tie_findings(market),  # only numbers, and of the real lottery
        left=data["left"]["words"],
        right=data["right"]["words"],
        record=record,
        anonymised=anonymise,
        left_out=page.left_out,
        several=overview.count != 1,
        ruled=has_rules(market),
        seasonal=bool(market._profile.season),
        has_fixed=bool(data["pairs"]["fixed"]),
        supervised=bool(supervisors_loads(overview.bottom)),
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


def _record_words(market: Market, published: Outcome, data: dict[str, Any]) -> str:
    if data["record"] is None:
        return " ".join([_NOT_SHOWN, *afterwards_words(market)])
    at = "the allocation" if data["start"] == data["record"] else "another matching than the one"
    words, method = f"The report opens at {at} that the record holds.", published.method
    if data["rotations"] and method and (method.require or method.forbid):
        words += " Only that one is sure to obey the pairs that were required or forbidden."
    return words


def _inline_svg(shown: drawing.Drawing) -> str:
    """The drawing as an <svg> element. Its labels are only numbers, so it needs no escaping."""
    svg = drawing.laid_out(drawing.as_dot(shown, compact=True), "svg").decode()
    return re.sub(
        r'(?s)<!--.*?-->|<title>.*?</title>| id="(edge|graph)\d+"', "", svg[svg.index("<svg") :]
    )
