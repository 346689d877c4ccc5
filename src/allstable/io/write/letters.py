"""allstable.write_letters: a row for each letter, for a mail merge."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from allstable.errors import InputError
from allstable.explain.letters import Letter
from allstable.io.files import check_target, write_file
from allstable.io.options import SIDES
from allstable.io.write.sheets import csv_text
from allstable.io.write.tables import free_titles
from allstable.io.write.xlsx import Sheet, xlsx_bytes
from allstable.support.nouns import Nouns, checked_nouns, singular
from allstable.support.slips import check_type

SUFFIXES = (".csv", ".xlsx")
_WORDS_SHORT_TEXT = 255


def write_letters(
    letters: Iterable[Letter], path: str | os.PathLike[str], *, nouns: Nouns | None = None
) -> None:
    """Write a row for each letter, ready for a mail merge, as `allstable explain --all` does.

    The columns are `left`, the details that identify them, `right`, `left_rank` and `explanation`;
    then their other details, and their partners'. For the right side's letters, the sides swap.

    Parameters
    ----------
    letters : iterable of Letter
        From `Allocation.letters`. A workbook has a sheet for each side, and a CSV file holds one.
    path : str or path
        Its ending chooses the format: .csv or .xlsx.
    nouns : (str, str), optional
        For a workbook's headers, in place of left and right. Pass `market.nouns`. It then has
        `choice`, as the person counted, in place of the rank.

    Raises
    ------
    InputError
        If the file cannot be written. It is then left as it was.

    Examples
    --------
    >>> import allstable, pathlib, tempfile
    >>> letters = allstable.allocate(allstable.Market({"Ann": ["Art"]})).letters()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_letters(letters, path := pathlib.Path(folder, "letters.csv"))
    ...     path.read_text("utf-8").splitlines()[1]
    'Ann,Art,1,"You are placed with Art, your first choice."'
    """
    write_file(path, letters_file(letters, check_target(path, SUFFIXES), nouns))


def letters_file(letters: Iterable[Letter], suffix: str, nouns: Nouns | None) -> str | bytes:
    sides = dict[str, list[Letter]]()
    for letter in letters:
        check_type(letter, Letter, "Each letter")
        sides.setdefault(letter.side, []).append(letter)
    groups = list(sides.values()) or [[]]
    if suffix == ".csv":
        return csv_text(letter_rows([each for group in groups for each in group]))
    named, sheets = checked_nouns(nouns), list[tuple[str, Sheet]]()
    for group in groups:
        rows = _with_long_texts_first(letter_rows(group, named))
        title = f"Explanations, {rows[0][0]}" if sheets else "Explanations"
        sheets.append((title, Sheet(rows, is_prose=True)))
    return xlsx_bytes(sheets)


def letter_rows(letters: Sequence[Letter], nouns: Nouns = ("", "")) -> list[Sequence[Any]]:
    first = letters[0] if letters else Letter(None, (), (), "", {})
    if any(letter.side != first.side for letter in letters):
        raise InputError("CSV holds the letters of one side. Write .xlsx, or a file for each side.")
    labels = [singular(noun) or side for noun, side in zip(nouns, SIDES, strict=True)]
    own, other = labels if first.side == "left" else labels[::-1]
    leading = list(first.details if first.identifying is None else first.identifying)
    trailing = [title for title in first.details if title not in leading]
    header = [own, *leading, other, "choice" if nouns[0] else f"{first.side}_rank", "explanation"]
    header += free_titles(header, trailing, own)
    rows: list[Sequence[Any]] = [header + free_titles(header, first.partner_details, other)]
    for letter in letters:
        details, numbers = letter.details, (nouns[0] and letter.choices) or letter.ranks
        rows.append(
            [
                letter.agent,
                *[details.get(title) for title in leading],
                _cell(letter.partners),
                _cell([each or "not listed" for each in numbers]),
                letter.text,
                *[details.get(title) for title in trailing],
                *letter.partner_details.values(),
            ]
        )
    return rows


def _cell(values: Sequence[object]) -> object:
    return values[0] if len(values) == 1 else "; ".join(map(str, values)) or None


def _with_long_texts_first(rows: list[Sequence[Any]]) -> list[Sequence[Any]]:
    """Word types a column by its first rows, and cuts later texts short if those are short."""
    if len(rows) < 2:
        return rows
    first = list(rows[1])
    for column, cells in enumerate(zip(*rows[1:], strict=False)):
        if any(isinstance(cell, str) and len(cell) > _WORDS_SHORT_TEXT for cell in cells):
            first[column] = str(first[column] or "").ljust(_WORDS_SHORT_TEXT + 1)
    return [rows[0], first, *rows[2:]]
