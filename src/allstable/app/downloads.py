"""The files to take away, each made from the plan that the page names."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import allstable
from allstable.app.plans import Plan, allocation_of, market_in, pairing_of
from allstable.app.results import SIDES
from allstable.support.nouns import capital

_NAMES = {"workbook": "allocation.xlsx", "csv": "allocation.csv", "record": "record.zip"}


def download(
    plan: Plan, folder: Path, kind: str, ranks: bool, changed: bool, roster_by: list[str]
) -> tuple[str, bytes]:
    """The name to give it, and its content. `kind` is one of `_NAMES`, "report" or a side."""
    with TemporaryDirectory(dir=folder) as scratch:
        write = _of_group if plan.recipe.one_group else _of_market
        path = write(plan, Path(scratch), kind, ranks, changed, roster_by)
        return path.name, path.read_bytes()


def _of_group(plan: Plan, folder: Path, kind: str, *_: object) -> Path:
    found = pairing_of(plan)
    if kind == "left":
        path = folder / "letters-to-members.xlsx"
        allstable.write_letters(found.letters(), path, nouns=("member", "partner"))
    else:
        found.write(path := folder / _NAMES[kind])
    return path


def _of_market(
    plan: Plan, folder: Path, kind: str, ranks: bool, changed: bool, roster_by: list[str]
) -> Path:
    market, found = market_in(plan), allocation_of(plan)
    if kind in SIDES:
        whom = "-".join(re.findall(r"\w+", market.plural_nouns[kind == "right"].lower()))[:50]
        ending = ("-changed" if changed else "") + ("" if ranks else "-no-rankings")
        letters = found.letters(kind, ranks, changed=changed)
        allstable.write_letters(
            letters, path := folder / f"letters-to-{whom}{ending}.xlsx", nouns=market.nouns
        )
    elif kind == "report":
        title, aim = capital(" and ".join(market.plural_nouns)), plan.recipe.objective
        allstable.write_report(market, path := folder / "report.html", title=title, objective=aim)
    else:
        found.write(
            path := folder / _NAMES[kind], roster_by=roster_by if kind == "workbook" else ()
        )
    return path
