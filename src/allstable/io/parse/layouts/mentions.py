"""Which texts of one table name the agents of the other side."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import cache, cached_property

from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import Labels, fold, tidy


def known_texts(
    table: Table, recipe: TableRecipe, others: set[str], corrections: Mapping[str, str]
) -> set[str]:
    """The other side's folded names, and the texts that the recipe lets stand for them."""
    aliases = {fold(wrong) for wrong, right in corrections.items() if fold(right) in others}
    aliases |= {fold(right) for wrong, right in corrections.items() if fold(wrong) in others}
    if recipe.labels:
        labels = Labels(others)
        for text in table.words:
            text = headers.grid_name(text)[1] if text.endswith("]") else text
            pieces = {labels.find(piece): piece for piece in re.split(r"[;|>,\n]", text)}
            if len(found := [piece for key, piece in pieces.items() if key]) > 1:
                aliases.update(map(fold, found))
            elif found:
                aliases.add(fold(text.strip("; ")))
    return others | aliases if aliases else others


class Mentions:
    """`texts` gives those that stand where the names of `roster` should. It is seldom needed."""

    def __init__(self, texts: Callable[[], Collection[str]], roster: set[str]) -> None:
        self._texts, self._fold, self._parser = cache(texts), cache(fold), ListParser(roster)

    def __call__(self, name: str) -> bool:
        key = fold(name)
        return any(
            key in map(fold, self._names(text)) for text in self._texts() if key in self._fold(text)
        )

    @cached_property
    def spellings(self) -> set[str]:
        """Every name of this side in that table, exactly as it is spelt."""
        return {tidy(name) for text in self._texts() for name in self._names(text)}

    def _names(self, text: str) -> list[str]:
        names = self._parser.parse(text)[0]
        return names if 2 * sum(map(self._parser.knows, names)) > len(names) else []
