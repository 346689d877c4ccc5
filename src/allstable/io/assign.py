"""allstable.assign_files: which of several files is which, by their names and their headers."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from allstable.errors import InputError
from allstable.io.sources.source import Sources
from allstable.io.sources.text import unicode_encoding
from allstable.io.values import headers
from allstable.io.values.side_nouns import APPLICANTS, PLACES, noun_in

# For a file beside the two sides, by its name or its headers. The first that fits counts.
_ABOUT_RIGHT = {
    "group_caps": headers.Hint(r"group.*\b(caps?|limits?|quotas?|max)|^caps$"),
    "supervisors": headers.Hint(r"supervisor|lecturer|advis[eo]r|\bstaff\b|\bloads?\b"),
    "capacities": headers.capacity,
    "minimums": headers.least,
}
_ABOUT_LEFT = {
    "left_priority": headers.Hint(r"priorit|tie.?break"),
    "right_order": headers.Hint(r"\b(grades?|marks?|merit|master|gpa|exam|rank(ing)?|score)\b"),
    "groups": headers.Hint(r"\bgroups?\b|categor"),
}


def assign_files(paths: Iterable[str | os.PathLike[str]]) -> dict[str, Any]:
    """Guess the part that each of some files plays in a market. Show the guess before you use it.

    Parameters
    ----------
    paths : iterable of str or path
        In any order.

    Returns
    -------
    dict
        Keywords for `allstable.preview` or `allstable.read`. A file with no plain part is left out.

    Examples
    --------
    >>> from importlib.resources import files
    >>> demo = files("allstable") / "demo"
    >>> found = assign_files([demo / "hospitals.csv", demo / "residents.csv"])
    >>> found["path"].name, found["right_path"].name
    ('residents.csv', 'hospitals.csv')
    """
    files = sorted(map(_File, paths), key=lambda file: -file.leftness)
    if not files:
        return {}
    left, *others = files
    found: dict[str, Any] = {"path": left.path}
    others = [each for each in others if not each.is_like(left)]  # an old copy, or another class
    about_left = [each for each in others if each.is_about(left)]
    if rights := [each for each in others if each not in about_left]:
        right = max(rights, key=lambda each: (each.is_named_by(left), each.width > 2, each.width))
        found["right_path"] = right.path
    for file in others:
        hints = _ABOUT_LEFT if file in about_left else _ABOUT_RIGHT
        texts = (file.stem, *file.titles)
        parts = [key for text in texts for key in hints if key not in found and hints[key](text)]
        if parts and file.path not in found.values():
            found[parts[0]] = file.path
    return found


class _File:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path, self.stem = path, Path(path).stem.replace("-", " ")
        self.titles: list[str] = []
        self.names: set[str] = set()
        self.keys: set[str] = set()
        self.width = self.rows = 0
        with suppress(InputError):  # reading it will say why
            sources = Sources()
            source = sources.open(path, "left")
            if source.is_text and not unicode_encoding(source.data):
                source = sources.open(path, "left", "latin-1")  # near enough for this
            tables = source.tables()
            table = tables[0] if tables[0].sheet else max(tables, key=lambda it: it.split_rows)
            self.titles = [t for row in table.rows[:1].tolist() for t in table.in_row(row).values()]
            first = table.in_column(int(table.column.min()), int(table.rows[0]) + 1)
            self.names, self.keys = table.keys_in(first), set(table.keys)
            self.width, self.rows = table.width, len(table.rows)

    @property
    def ranks(self) -> bool:
        return self.width > 3 or any(map(headers.choice, self.titles))

    @property
    def leftness(self) -> float:
        """Applicants have choices and no places, and are usually the more."""
        words = [*headers.simple(self.stem).split(), *self.titles[:1]]
        noun = next(filter(None, map(noun_in, words)), "")
        is_left = noun in APPLICANTS or "left" in words
        is_right = noun in PLACES or "right" in words
        has_places = any(map(headers.is_capacity, self.titles[1:4]))
        is_extra = any(hint(self.stem) for hint in _ABOUT_LEFT.values()) and not self.ranks
        signs = 2 * self.ranks + is_left - is_right - 2 * has_places - is_extra
        return signs + any(map(headers.choice, self.titles)) + self.rows / (self.rows + 1000)

    def is_named_by(self, left: "_File") -> bool:
        return 2 * len(self.names & left.keys) > len(self.names)

    def is_like(self, left: "_File") -> bool:
        """Whether it has the same headers, and its rows are not what the left side chooses."""
        is_chosen = 2 * len(self.names & (left.keys - left.names)) > len(self.names)
        has_choices = any(map(headers.is_numbered_choice, self.titles))
        are_words = not all(name.isdigit() for name in self.names)
        return self.titles == left.titles and has_choices and are_words and not is_chosen

    def is_about(self, left: "_File") -> bool:
        """Whether it has a row for each left agent, and is no table of the right side's scores."""
        is_narrow = self.width <= 4 and not any(map(headers.choice, self.titles))
        has_places = any(map(headers.is_capacity, (self.stem, *self.titles)))
        are_words = not all(name.isdigit() for name in self.names)
        named = len(self.names & (left.names or left.keys))
        fits = 2 * named > len(self.names) and (are_words or self.names == left.names)
        return is_narrow and fits and not has_places
