"""The jobs behind step 4: everyone's result, and the files to take away."""

from collections.abc import Iterator
from pathlib import Path

import allstable
from allstable import Recipe
from allstable.app.markets import allocation_of, market_of
from allstable.app.worker import Update

DOWNLOADS = ("allocation.xlsx", "allocation.csv", "explanations.xlsx", "report.html", "record.zip")


def allocate(recipe: Recipe) -> Iterator[Update]:
    letters = allocation_of(recipe).letters()
    yield {"letters": [(each.agent, each.partners, each.choices, each.text) for each in letters]}


def write(recipe: Recipe, path: Path, written: list[str]) -> Iterator[Update]:
    market, allocation = market_of(recipe), allocation_of(recipe)
    if path.stem == "explanations":
        allstable.write_letters(allocation.letters(), path, nouns=market.nouns)
    elif path.stem == "report":
        title = " and ".join(market.plural_nouns)
        title = title[0].upper() + title[1:]
        allstable.write_report(market, path, title=title, objective=recipe.objective)
    else:
        allocation.write(path)
    yield {"written": [*written, path.name]}
