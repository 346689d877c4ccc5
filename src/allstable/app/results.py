"""The jobs behind step 4: everyone's result, and the files to take away."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import allstable
from allstable import Letter, Market, Recipe
from allstable.app.markets import allocation_of, market_of
from allstable.app.worker import Update

Side = Literal["left", "right"]
_SIDES: tuple[Side, Side] = ("left", "right")


@dataclass(frozen=True)
class Download:
    """Each setting of the options has a name of its own, so none can be given another's file."""

    kind: str
    name: str
    ranks: bool = True
    roster_by: str | None = None


class Results(NamedTuple):
    shown: dict[str, Any]  # what the page is sent
    reasons: dict[bool, list[str]]  # each left agent's letter, with rankings and without
    downloads: list[Download]


def allocate(recipe: Recipe) -> Iterator[Update]:
    market, allocation = market_of(recipe), allocation_of(recipe)
    # A letter has just the details that may be handed out.
    lefts, rights = (allocation.letters(side, ranks=False) for side in _SIDES)
    downloads = _downloads(market, _roster_columns(market, lefts, rights))
    shown = {
        "rows": [(each.agent, each.partners, each.choices) for each in lefts],
        "unplaced": allocation.unplaced,
        "details": [_details(lefts), _details(rights)],
        "free": list(allocation.free_places().items()),
        "freeInWords": allocation.summary()["Free places"],
        "downloads": list(map(asdict, downloads)),
    }
    reasons = {True: [each.text for each in allocation.letters()]}
    reasons[False] = [each.text for each in lefts]
    yield {"results": Results(shown, reasons, downloads)}


def write(recipe: Recipe, download: Download, folder: Path, written: list[str]) -> Iterator[Update]:
    market, allocation, path = market_of(recipe), allocation_of(recipe), folder / download.name
    if download.kind in _SIDES:
        letters = allocation.letters(download.kind, download.ranks)
        allstable.write_letters(letters, path, nouns=market.nouns)
    elif download.kind == "report":
        title = " and ".join(market.plural_nouns)
        title = title[0].upper() + title[1:]
        allstable.write_report(market, path, title=title, objective=recipe.objective)
    else:
        allocation.write(path, roster_by=download.roster_by or ())
    yield {"written": [*written, path.name]}


def _details(letters: Sequence[Letter]) -> dict[str, Any]:
    """The columns that say who someone is come first."""
    own = [title for first in letters[:1] for title in first.identifying or ()]
    others = [title for first in letters[:1] for title in first.details if title not in own]
    titles = [*own, *others]
    rows = [(each.agent, [each.details[title] for title in titles]) for each in letters if titles]
    return {"titles": titles, "identifying": len(own), "rows": rows}


def _roster_columns(market: Market, *sides: Sequence[Letter]) -> list[str]:
    """Those that may be handed out, and are no name or address."""
    found, taken = list[str](), set[str]()
    for side, noun, letters in zip(_SIDES, market.nouns, sides, strict=True):
        for title in next(iter(market.details(side).values()), ()):
            # A header that both sides have means the left side's.
            name = f"{noun} {title}" if title.casefold() in taken else title
            fits = title in letters[0].details and title not in (letters[0].identifying or ())
            found += [name] * (fits and name.casefold() not in taken)
            taken.add(name.casefold())
    return found


def _downloads(market: Market, columns: list[str]) -> list[Download]:
    found = [
        Download("workbook", "allocation.xlsx"),
        Download("csv", "allocation.csv"),
        Download("report", "report.html"),
        Download("record", "record.zip"),
    ]

    def named(words: str, ending: str = "") -> str:
        stem = "-".join(re.findall(r"\w+", words.lower()))[:50] + ending
        while any(each.name.casefold() == f"{stem}.xlsx".casefold() for each in found):
            stem += "_"
        return f"{stem}.xlsx"

    for title in columns:
        found.append(Download("workbook", named(f"allocation by {title}"), roster_by=title))
    for side, whom in zip(_SIDES, market.plural_nouns, strict=True):
        found.append(Download(side, named(f"letters to {whom}")))
        found.append(Download(side, named(f"letters to {whom}", "-no-rankings"), ranks=False))
    return found
