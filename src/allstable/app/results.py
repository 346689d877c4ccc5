"""The jobs behind step 4: everyone's result, and the files to take away."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

import allstable
from allstable import Recipe
from allstable.app.markets import market_of, matching_of
from allstable.app.worker import Update

DOWNLOADS = ("allocation.xlsx", "allocation.csv", "explanations.xlsx", "report.html", "record.zip")


def allocate(recipe: Recipe) -> Iterator[Update]:
    letters = market_of(recipe).lattice().letters(matching_of(recipe))
    yield {"letters": [(each.agent, each.partners, each.ranks, each.text) for each in letters]}


def write(recipe: Recipe, path: Path, written: list[str]) -> Iterator[Update]:
    market, matching = market_of(recipe), matching_of(recipe)
    if path.stem == "allocation":
        allstable.write_matching(matching, path, objective=recipe.objective)
    elif path.stem == "explanations":
        allstable.write_letters(market.lattice().letters(matching), path, nouns=market.nouns)
    elif path.stem == "report":
        title = " and ".join(market.plural_nouns)
        title = title[0].upper() + title[1:]
        allstable.write_report(market, path, title=title, objective=recipe.objective)
    else:
        _write_record(recipe, path)
    yield {"written": [*written, path.name]}


def _write_record(recipe: Recipe, path: Path) -> None:
    recipe.save(saved := ".recipe.toml")  # no upload's name begins with a dot
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(saved, "recipe.toml")
        for name in {table.file for table in recipe.tables.values()} - {None}:
            archive.write(name)
