"""allstable.assign_files: which of several files is which, by their names and their headers."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from allstable.errors import InputError
from allstable.io.sources.source import Sources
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
        right = max(rights, key=lambda each: (each.is_among(left.keys), each.width))
        found["right_path"] = right.path
    for file in others:
        hints = _ABOUT_LEFT if file in about_left else _ABOUT_RIGHT
        part = file.part({key: hint for key, hint in hints.items() if key not in found})
        if part and file.path not in found.values():
            found[part] = file.path
    return found


class _File:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path, self.stem = path, Path(path).stem.replace("-", " ")
        self.titles, self.names, self.keys = list[str](), set[str](), set[str]()
        self.width = self.rows = 0
        with suppress(InputError):  # reading it will say why
            sources = Sources()
            source = sources.open(path, "left")
            if source.is_legacy:
                source = sources.open(path, "left", "latin-1")  # near enough for this
            tables = source.tables()
            table = tables[0] if tables[0].sheet else max(tables, key=lambda it: it.split_rows)
            self.titles = list(table.in_row(table.rows[0]).values())
            first = table.in_column(int(table.column.min()), int(table.rows[0]) + 1)
            self.names, self.keys = table.keys_in(first), set(table.keys)
            self.width, self.rows = table.width, len(table.rows)
        self.has_choices = any(map(headers.choice, self.titles))
        self.are_words = not all(map(str.isdigit, self.names))

    @property
    def leftness(self) -> float:
        """Applicants have choices and no places, and are usually the more."""
        words = [*headers.simple(self.stem).split(), *self.titles[:1]]
        noun = next(filter(None, map(noun_in, words)), "")
        is_left = noun in APPLICANTS or "left" in words
        is_right = noun in PLACES or "right" in words
        has_places = any(map(headers.is_capacity, self.titles[1:4]))
        ranks = self.width > 3 or self.has_choices
        is_extra = any(hint(self.stem) for hint in _ABOUT_LEFT.values()) and not ranks
        signs = 2 * (ranks + self.has_choices) + is_left - is_right - 2 * has_places - is_extra
        return signs + self.rows / (self.rows + 1000)

    def part(self, hints: dict[str, headers.Hint]) -> str | None:
        texts = (self.stem, *self.titles)
        return next((key for text in texts for key, hint in hints.items() if hint(text)), None)

    def is_among(self, keys: set[str]) -> bool:
        return 2 * len(self.names & keys) > len(self.names)

    def is_like(self, left: "_File") -> bool:
        """Whether it has the same headers, and its rows are not what the left side chooses."""
        is_alike = self.titles == left.titles and any(map(headers.is_numbered_choice, self.titles))
        return is_alike and self.are_words and not self.is_among(left.keys - left.names)

    def is_about(self, left: "_File") -> bool:
        """Whether it has a row for each left agent, and is no table of the right side's scores."""
        has_places = any(map(headers.is_capacity, (self.stem, *self.titles)))
        is_plain = self.width <= 4 and not (self.has_choices or has_places)
        is_telling = self.are_words or self.names == left.names
        return is_plain and is_telling and self.is_among(left.names or left.keys)
