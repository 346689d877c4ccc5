"""From cells of ranks, scores or grades to the order that they give."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from allstable.io.options import SIDES, spelt
from allstable.io.parse.layouts.grid import Grid
from allstable.io.problems import Fix, Log
from allstable.io.values import numbers
from allstable.io.values.names import fold
from allstable.support.arrays import NOBODY, Array, distinct
from allstable.support.text import quote

ROUNDING = 1e-3
MEANINGS = {
    "ranks": "ranks, 1 is best",
    "scores": "scores, higher is better",
    "costs": "costs, lower is better",
    "grades": "grades",
}
_SCALES = (
    ["Distinction", "Merit", "Pass", "Fail"],
    ["First", "2:1", "2:2", "Third", "Pass", "Fail"],
    ["Excellent", "Very good", "Good", "Fair", "Poor"],
    ["High", "Medium", "Low"],
)


class Values(NamedTuple):
    """`number` is NaN where a cell is blank. Words such as "2nd" or "B+" say what they mean."""

    cells: Array
    number: Array
    meaning: str | None


def read_values(grid: Grid, cells: Array, log: Log) -> Values:
    table = grid.table
    word = np.where(cells == NOBODY, len(table.words), table.word[cells])
    texts, scale = _texts_and_scale(grid, cells[cells != NOBODY])
    mark = _decimal_mark(grid, texts.values(), log)
    parsed, meaning = np.full(len(table.words) + 1, np.nan), None
    for each, text in texts.items():
        value = None if scale else numbers.number(text, mark)
        if value is not None and abs(value) < 2**53 and (float(value) or not value):
            parsed[each] = value
        elif fold(text) in scale:
            parsed[each], meaning = scale[fold(text)], "grades"
        elif not scale and (rank := numbers.ordinal(text)) is not None:
            parsed[each], meaning = rank, "ranks"
        elif len(log.doubts) < 100:
            fault = "is no number" if value is None else "has too many digits to compare"
            way = spelt("fields", {f"{grid.role}.scale": ["Yes", "Maybe"]})
            cause = (
                f"{quote(text)} {'is not on the scale' if scale else fault}. Give a rank or a"
                " score, or leave it blank for unacceptable. For a scale of words, list them best"
                f" first, as in {way}."
            )
            place = grid.place(cells[np.argmax(word == each)])
            log.problem("bad-value", place, cause, *_for_words(grid, text, texts.values()))
    return Values(cells, parsed[word], meaning)


def _texts_and_scale(grid: Grid, cells: Array) -> tuple[dict[int, str], Mapping[str, int | None]]:
    """The words that are not blank, and the level of each grade. Letters are a scale too."""
    texts, recipe = grid.table.words_in(cells), grid.recipe
    if part := recipe.part:
        texts = {at: (numbers.both_values(it) or [it] * 2)[part - 1] for at, it in texts.items()}
    scale = {fold(text): level for level, text in enumerate(recipe.scale or ())}
    blank = (numbers.MISSING | set(map(fold, recipe.blank))) - set(scale)
    texts = {each: text for each, text in texts.items() if fold(text) not in blank}
    if scale or None in map(numbers.letter_grade, texts.values()):
        return texts, scale
    return texts, {fold(text): numbers.letter_grade(text) for text in texts.values()}


def _decimal_mark(grid: Grid, texts: Collection[str], log: Log) -> str:
    mark = numbers.decimal_mark(texts, grid.recipe.decimal, grid.table.separator == ";")
    if mark is None:
        field = "decimal" if grid.role in SIDES else f"{grid.role}.decimal"
        fixes = [Fix(f"The decimal mark is a {it}.", {field: it}) for it in ("point", "comma")]
        cause = "a number such as 1,234 or 1.234 may hold decimals or thousands."
        log.problem("decimal-mark", grid.table.label, cause, *fixes)
    return mark or "."


def _for_words(grid: Grid, text: str, texts: Collection[str]) -> list[Fix]:
    for scale in _SCALES if len(texts) < 10 else ():
        if set(map(fold, texts)) <= set(map(fold, scale)):
            return [Fix(f"From best to worst: {', '.join(scale)}.", {f"{grid.role}.scale": scale})]
    if any(map(str.isdigit, text)) or not any(map(numbers.is_numeral, texts)):
        return []
    return [Fix(f"{quote(text)} counts as blank.", {f"{grid.role}.blank": [text]})]


def levels(grid: Grid, values: Values, cutoff: float | None, log: Log) -> tuple[Array, str]:
    """A level for each cell, lower being better and NaN unacceptable; and what the values mean."""
    number, role, said = values.number, grid.role, grid.recipe.values
    if values.meaning == "grades":
        return number, "grades"
    if said == "scores" and values.meaning == "ranks":
        cause = 'it holds ranks such as "1st", which are no scores.'
        fix = Fix("They are ranks: 1 is best.", {f"{role}.values": "ranks"})
        log.problem("values", grid.table.label, cause, fix)
    elif said == "scores":
        if cutoff is None and (negative := number <= -ROUNDING).any():
            cause = "the score is negative, and it is not said which scores are unacceptable."
            every = Fix("Every score is acceptable.", {"cutoff": float(np.nanmin(number)) - 1})
            positive = Fix("Scores of 0 or less are unacceptable.", {"cutoff": 0.0})
            place = grid.place(values.cells[negative.argmax()])
            log.problem("negative-score", place, cause, every, positive)
        return np.where(number > (cutoff or 0), -number, np.nan), said
    elif said == "ranks" and (low := number < 1).any():
        cell = values.cells[low.argmax()]
        cause = f"{quote(grid.table.text(cell))} is no rank, as ranks count from 1."
        costs = Fix("The lowest number is best.", {f"{role}.values": "costs"})
        scores = Fix("They are scores: higher is better.", {f"{role}.values": "scores"})
        log.problem("values", grid.place(cell), cause, *zero_as_blank(grid, values), costs, scores)
    return number, said or "ranks"


def zero_as_blank(grid: Grid, values: Values) -> list[Fix]:
    """If the one value under 1 might mean "not chosen"."""
    low = values.number < 1
    if len(distinct(values.number[low])) != 1:
        return []
    texts = sorted(grid.table.keys_in(values.cells[low]))
    changes = {f"{grid.role}.values": "ranks", f"{grid.role}.blank": texts}
    return [Fix(f"They are ranks: 1 is best, and {texts[0]} is not chosen.", changes)]
