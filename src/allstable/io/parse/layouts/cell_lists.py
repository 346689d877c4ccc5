"""A whole list in one cell: `A; B`, `A > B = C`, `[A, [B, C]]`, `1 (2 3)`."""

import re
from collections.abc import Set
from functools import cache, cached_property
from itertools import accumulate

from allstable.io.values.names import NOTHING, fold

_SEPARATORS = (">", "≻", "→", ";", "|", "\n", ",", "=", " ")
_MOST_PIECES_IN_A_NAME = 8
_GLANCE = 500
_WORD = re.compile(r"[^\W_]+")
_NUMBERING = re.compile(r"^[0-9]+[.)] +")

Parsed = tuple[list[str], list[int]]  # the names, and a level for each that is equal in a tie


class ListParser:
    """Names may hold separators and brackets themselves, so the known names guide the split."""

    def __init__(self, known: set[str], blank: Set[str] = NOTHING) -> None:
        self._known, self._blank = known, blank
        self.knows = cache(lambda text: fold(text) in known)

    def is_mostly_known(self, cell: str) -> bool:
        """Whether a cell is a name, or begins as a list of them."""
        if self.knows(cell) or cell.isalnum():
            return self.knows(cell)
        start = cell if len(cell) < _GLANCE else re.sub(r"[][()]", "", cell[:_GLANCE])
        names, _ = self.parse(start)
        return 2 * sum(map(self.knows, names)) >= len(names) > 0

    def knows_most(self, cells: list[str]) -> bool:
        """Whether most of a column's cells are names or lists of them, its gaps aside."""
        said = [cell for cell in cells if fold(cell) not in self._blank]
        return 2 * sum(map(self.is_mostly_known, said)) >= len(said) > 0

    def parse(self, cell: str) -> Parsed:
        """The split that leaves the fewest unknown names. A text that fits none stays whole."""
        text = cell.strip()
        if self.knows(text):
            return [cell], [0]
        if text[:1] + text[-1:] == "[]" and _encloses(text):
            text = text[1:-1].strip()
        if (key := fold(text)) in self._blank:
            return [], []
        if self._first_words and self._first_words.isdisjoint(_WORD.findall(key)):
            return [cell], [0]
        return self._best_split(text) or ([cell], [0])

    def _best_split(self, text: str) -> Parsed | None:
        best, best_share, best_found, is_ranked = None, 0.0, 0, False
        for separator in [each for each in _SEPARATORS if each in text] or [";"]:
            if separator == " " and best_share > 0.5 and is_ranked and "\n" not in text:
                break  # the marks that split it well would stick to the names
            if parsed := self._read(text, separator):
                found = sum(map(self.knows, parsed[0]))
                if (share := found / max(1, len(parsed[0]))) == 1:
                    return parsed
                if separator == "=" and found <= best_found:
                    continue  # it would only run unknown names together
                # Spaces are part of most names: they split only a cell that is mostly understood.
                if share > max(best_share, 0.5 if separator == " " else 0):
                    best, best_share, best_found, is_ranked = parsed, share, found, any(parsed[1])
        return best

    def _read(self, text: str, separator: str) -> Parsed | None:
        """`None` if brackets do not pair up, or the pieces make names in two ways."""
        pieces = text.split() if separator == " " else text.split(separator)
        if (separator.strip() or " ") not in self._inner_separators and all(
            map(self.knows, names := [piece.strip() for piece in pieces])
        ):
            return names, [0] * len(names) if separator == "=" else list(range(len(names)))
        names, levels = [], list[int]()
        level = depth = at = 0
        while at < len(pieces):
            opens, tied, closes, taken = self._next(pieces, at, separator)
            depth += opens
            if not 0 <= closes <= depth <= 1 or taken == 0:
                return None
            names += tied
            levels += [level] * len(tied)
            depth -= closes
            level += depth == 0 and separator != "="
            at += taken
        return (names, levels) if depth == 0 else None

    def _next(self, pieces: list[str], at: int, separator: str) -> tuple[int, list[str], int, int]:
        """Brackets opened, the names of one item, brackets closed, and the pieces that it takes."""
        opens, name, closes = self._unwrap(pieces[at])
        if (separator.strip() or " ") in self._inner_separators:
            for taken in range(min(_MOST_PIECES_IN_A_NAME, len(pieces) - at), 1, -1):
                joined = self._unwrap(separator.join(pieces[at : at + taken]))
                if self.knows(joined[1]):
                    twofold = all(self.knows(self._unwrap(p)[1]) for p in pieces[at : at + taken])
                    return joined[0], [joined[1]], joined[2], 0 if twofold else taken
        names = [name] if self.knows(name) else self._tied(name, bool(opens and closes))
        return opens, names, closes, 1

    def _tied(self, text: str, is_bracketed: bool) -> list[str]:
        """The names in a piece that is no name itself."""
        if fold(text) in self._blank:
            return []
        for inner in (" = ", "=", "~", *(", " if is_bracketed else "")):
            if len(tied := parts_of(text, inner)) > 1 and all(map(self.knows, tied)):
                return tied
        # An unknown name must not take with it those that it is tied with.
        tied = parts_of(text, "=")
        is_tie = "=" not in self._inner_separators or any(map(self.knows, tied))
        return tied if len(tied) > 1 and is_tie else [text]

    @cached_property
    def _first_words(self) -> set[str]:
        """A cell with none of these holds no name. Empty where that would save no time."""
        found = list(map(_WORD.search, self._known)) if len(self._known) < _GLANCE else []
        return {word[0] for word in found if word} if all(found) else set()

    @cached_property
    def _inner_separators(self) -> set[str]:
        return set(_SEPARATORS) & set("".join(self._known))

    def _unwrap(self, piece: str) -> tuple[int, str, int]:
        piece = piece.strip()
        if self.knows(piece):
            return 0, piece, 0
        opens, closes = int(piece[:1] in ("(", "[", "{")), int(piece[-1:] in (")", "]", "}"))
        for front, back in ((opens, 0), (0, closes), (opens, closes)):
            name = piece[front : len(piece) - back].strip()
            if len(name) > 1 and name[0] == name[-1] and name[0] in "'\"" and not self.knows(name):
                name = name[1:-1]
            if self.knows(name):
                return front, name, back
            if self.knows(unnumbered := _NUMBERING.sub("", name)):
                return front, unnumbered, back
        if closes and not opens and piece.count("(") == piece.count(")") > 0:
            return 0, piece, 0
        return opens, name, closes


def parts_of(text: str, mark: str) -> list[str]:
    return [each.strip() for each in text.split(mark) if each.strip()]


def _encloses(text: str) -> bool:
    """Whether the first square bracket is closed by the last."""
    return 0 not in accumulate(1 if it == "[" else -1 for it in re.findall(r"[\[\]]", text[:-1]))
