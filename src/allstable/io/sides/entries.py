"""The last step of every reader: from listed texts to a checked side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allstable.core.lists import BadChoice
from allstable.given.said import UNLISTED, Said, Struck, counted_ties
from allstable.given.side import Agents, Side, ranked_side
from allstable.io import limits
from allstable.io.problems import Log, Place
from allstable.io.sides.directory import Directory, PlaceOf
from allstable.io.values.names import fold, tidy
from allstable.support.arrays import NOBODY, Array, distinct, owners, run_starts
from allstable.support.text import plural, quote


class Entries(NamedTuple):
    """Agent `owner[i]` lists `words[word[i]]`. A lower level is better; equal ones are tied."""

    owner: Array
    word: Array
    level: Array
    words: Sequence[str]
    place: PlaceOf
    numbers: Array | None = None  # where the file itself numbers the choices


def listed_side(
    agents: Agents, directory: Directory, entries: Entries, log: Log, *, lenient: bool
) -> tuple[Side, int]:
    """A side with capacities of 1, and how many of its lists repeated a choice.

    Such a repeat is a problem, unless `lenient`.
    """
    others = directory.agents
    choice = directory.resolve(entries.words, entries.place, agents.side, log, entries.word)
    given = np.flatnonzero(~np.isnan(entries.level))
    steps, rises = np.diff(entries.owner[given]), np.diff(entries.level[given])
    if ((steps < 0) | ((steps == 0) & (rises < 0))).any():
        given = given[np.lexsort((entries.level[given], entries.owner[given]))]
    is_known = choice[given] != NOBODY
    kept = given[is_known]

    def build(kept: Array) -> Side:
        lengths = np.bincount(entries.owner[kept], minlength=len(agents))
        ones = np.ones(len(agents), np.int64)
        side = ranked_side(agents, len(others), lengths, choice[kept], entries.level[kept], ones)
        if entries.numbers is None and len(kept) == len(given):
            return side
        return replace(side, said=_said(entries, given, kept, given[~is_known]))

    try:
        return build(kept), 0
    except BadChoice:
        pair = entries.owner[kept].astype(np.int64) * len(others) + choice[kept]
        order = np.argsort(pair, kind="stable")
        again = np.sort(order[~run_starts(pair[order])])
    for entry in kept[again[: 1 if lenient else 20]].tolist():
        agent, twice = agents.names[entries.owner[entry]], others.names[choice[entry]]
        place, cause = entries.place(entry), f"{quote(agent)} lists {quote(twice)} twice."
        if lenient:
            more = f" So do {plural(len(again) - 1, 'more repeat')}." if len(again) > 1 else ""
            cause += " The repeated choice keeps its first place."
            log.warnings.append(f"{place}: {cause}{more}")
        else:
            log.problem("repeated-choice", place, f"{cause} Keep one.")
    return build(np.delete(kept, again)), len(distinct(entries.owner[kept[again]]))


def _said(entries: Entries, given: Array, kept: Array, unknown: Array) -> Said:
    """A choice keeps its number, though one before it is unknown or a repeat."""
    if (numbers := entries.numbers) is None:
        numbers = np.zeros(len(entries.owner), np.int32)
        numbers[given] = counted_ties(entries.owner[given], entries.level[given])
    struck: dict[int, dict[str, Struck]] = {}
    columns = (each[unknown].tolist() for each in (entries.owner, entries.word, numbers))
    for agent, word, number in zip(*columns, strict=True):
        name = tidy(entries.words[word])
        struck.setdefault(agent, {}).setdefault(fold(name), Struck(number, name))
    is_plain = np.array_equal(numbers[kept], counted_ties(entries.owner[kept], entries.level[kept]))
    by_agent = {agent: list(own.values()) for agent, own in struck.items()}
    return Said(None if is_plain else numbers[kept], by_agent)


def nested_entries(rows: Sequence[Sequence[str | list[str]]], place: PlaceOf) -> Entries:
    """From a list for each agent, in which a list is a tie. `place` names an agent's row."""
    number, words, levels, lengths = dict[str, int](), list[int](), list[int](), list[int]()
    for row in rows:
        before = len(words)
        for level, item in enumerate(row):
            for text in item if isinstance(item, list) else (item,):
                words.append(number.setdefault(text, len(number)))
                levels.append(level)
        lengths.append(len(words) - before)
    owner = np.repeat(np.arange(len(rows)), np.array(lengths, np.int64))
    word, level_array = np.array(words, np.int64), np.array(levels, float)
    return Entries(owner, word, level_array, list(number), lambda entry: place(owner[entry]))


def with_unlisted_last(side: Side, others: int) -> Side:
    size, what = len(side.agents), Place("Listing the unlisted last")
    limits.check(what, "the number of pairs", size * others, limits.CELLS)
    entry = np.full((size, others), last := len(side.lists.choices), np.int32)
    entry[owners(side.lists.start), side.lists.choices] = np.arange(last)
    choices = np.argsort(entry, axis=1, kind="stable")
    old = np.take_along_axis(entry, choices, axis=1).ravel()
    level, numbers = np.append(side.tie_starts(), last), np.append(side.numbers, UNLISTED)
    lengths = np.full(size, others)
    longer = ranked_side(side.agents, others, lengths, choices.ravel(), level[old], side.capacity)
    return replace(longer, said=replace(side.said, numbers=numbers.astype(np.int32)[old]))
