"""What the other side's table says of this side's names."""

from functools import cached_property

import numpy as np

from allstable.io.tables.cell_lists import ListParser
from allstable.io.tables.shapes import Shape, grid_name
from allstable.io.values.names import fold, tidy


class Mentions:
    def __init__(self, other: Shape | None, roster: set[str]) -> None:
        self._other, self._roster, self._parser = other, roster, ListParser(roster)

    def __call__(self, name: str) -> bool:
        key = fold(name)
        return any(
            key in map(fold, self._names(text)) for text, folded in self._texts if key in folded
        )

    @cached_property
    def spellings(self) -> set[str]:
        """Every name of this side in that table, exactly as it is spelt."""
        return {tidy(name) for text, _ in self._texts for name in self._names(text)}

    @cached_property
    def _texts(self) -> list[tuple[str, str]]:
        """The texts that stand where names of this side do, each with its folded form."""
        if (shape := self._other) is None:
            return []
        table = shape.table
        if shape.kind == "matrix":
            texts = [
                grid_name(shape.header.get(each, ""), self._roster)[1] for each in shape.valued
            ]
            return [(text, fold(text)) for text in texts]
        if shape.kind == "turned":
            words = table.word[shape.labels]
        else:
            words = table.word[table.column != shape.names]
        used = np.flatnonzero(np.bincount(words)).tolist()
        return [(table.words[word], table.keys[word]) for word in used]

    def _names(self, text: str) -> list[str]:
        names = self._parser.parse(text)[0]
        return names if 2 * sum(map(self._parser.knows, names)) > len(names) else []
