"""Whether numbers are ranks or scores, and the order that they give."""

from typing import NamedTuple

import numpy as np

from allstable.arrays import NOBODY, Array, distinct, run_starts
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.tables.listing import Listing
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.text import quote

_ROUNDING = 1e-3


class Values(NamedTuple):
    """`number` is NaN where a cell is blank. `guess` is `None` where `doubt` says why."""

    number: Array
    guess: str | None
    doubt: str


def read_values(
    listing: Listing, owner: Array, cells: Array, options: SideOptions, log: Log
) -> Values:
    table = listing.table
    word = np.where(cells == NOBODY, len(table.words), table.word[cells])
    used = distinct(word[cells != NOBODY]).tolist()
    texts = [table.words[each] for each in used]
    mark = numbers.decimal_mark(texts, options.decimal, table.separator == ";")
    if mark is None:
        log.problem(
            f"{table.label}: a number such as 1,234 or 1.234 may hold decimals or thousands. Name"
            " the decimal mark with --decimal point or --decimal comma."
        )
    parsed, ordinals = np.full(len(table.words) + 1, np.nan), False
    for each, text in zip(used, texts, strict=True):
        value = numbers.number(text, mark or ".")
        if value is not None and abs(value) < 2**53 and (float(value) or not value):
            parsed[each] = value
        elif (rank := numbers.ordinal(text)) is not None:
            parsed[each], ordinals = rank, True
        elif fold(text) not in numbers.MISSING and len(log.problems) < 100:
            cause = "is no number" if value is None else "has too many digits to compare"
            log.problem(
                f"{listing.place(cells[np.argmax(word == each)])}: {quote(text)} {cause}. Give a"
                " rank or a score, or leave it blank for unacceptable."
            )
    number = parsed[word]
    return Values(number, *(("ranks", "") if ordinals else _guess(owner, number, listing.hints)))


def _guess(owner: Array, number: Array, hints: list[str]) -> tuple[str | None, str]:
    given = ~np.isnan(number)
    owner, number = owner[given], number[given]
    says_ranks, says_scores = (
        next(filter(hint, hints), "") for hint in (headers.ranks, headers.scores)
    )
    if (number == 1).all():
        return "either", ""
    if _run_from_one(owner, number):
        guess, contrary = "ranks", says_scores
    elif ((number > -_ROUNDING) & (number < 1 + _ROUNDING)).all():
        guess, contrary = "scores", "" if says_scores else says_ranks
    else:
        return None, "they neither run 1, 2, 3, … for each agent, nor lie between 0 and 1"
    if contrary:
        return None, f"they look like {guess}, but the header says {quote(contrary.strip())}"
    return guess, ""


def _run_from_one(owner: Array, number: Array) -> bool:
    """Whether each agent's values run 1…k, with ties as 1, 1, 3 or as 1, 1, 2."""
    if not ((number >= 1) & (number <= len(number)) & (number == np.floor(number))).all():
        return False
    keys = np.sort(owner.astype(np.int64) << 32 | number.astype(np.int64))
    rank, first = keys & 0xFFFFFFFF, run_starts(keys >> 32)
    place = (
        np.arange(len(keys)) - np.maximum.accumulate(np.where(first, np.arange(len(keys)), 0)) + 1
    )
    return bool(((rank == place) | (~first & (np.diff(rank, prepend=0) <= 1))).all())


def levels(
    listing: Listing, cells: Array, values: Values, options: SideOptions, log: Log
) -> tuple[Array, str]:
    """A level for each entry, lower being better and NaN unacceptable; and what the values mean."""
    meaning, number = options.values or values.guess, values.number
    if meaning is None:
        flag = options.value_flag or "--values"
        advice = f"Pass {flag} ranks if 1 is best, or {flag} scores if higher is better."
        if not options.value_flag:
            advice += " For one side alone there are --left-values and --right-values."
        if listing.layout != "pairs":
            advice += (
                " If a matrix is the other way round, pass --left-orientation or"
                " --right-orientation."
            )
        log.problem(
            f"{listing.table.label}: its values could be ranks or scores, as {values.doubt}.",
            advice,
        )
        return number, "ranks"
    if meaning == "scores":
        if options.cutoff is None and (negative := number <= -_ROUNDING).any():
            log.problem(
                f"{listing.place(cells[negative.argmax()])}: the score is negative. Pass --cutoff"
                " with the score at or under which a choice is unacceptable."
            )
        return np.where(number > (options.cutoff or 0), -number, np.nan), meaning
    if (low := number < 1).any():
        cell = cells[low.argmax()]
        log.problem(
            f"{listing.place(cell)}: {quote(listing.table.text(cell))} is no rank, as ranks count"
            " from 1. Leave it blank for unacceptable, or pass"
            f" {options.value_flag or options.flag('values')} scores."
        )
    return number, "ranks"
