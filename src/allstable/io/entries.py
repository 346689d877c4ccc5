"""The last step of every reader: from listed texts to a checked side."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from allstable.arrays import NOBODY, Array, owners, run_starts
from allstable.core.lists import BadChoice
from allstable.io import limits
from allstable.io.log import Log
from allstable.io.values.names import Directory
from allstable.model.side import Agents, Side, ranked_side
from allstable.text import plural, quote


class Entries(NamedTuple):
    """Agent `owner[i]` lists `words[word[i]]`. A lower level is better; equal ones are tied."""

    owner: Array
    word: Array
    level: Array
    words: Sequence[str]
    place: Callable[[int], str]


def listed_side(
    agents: Agents, others: Agents, entries: Entries, unknown: str, log: Log, *, lenient: bool
) -> Side:
    """A side with capacities of 1. A repeated choice is a problem, unless `lenient`."""
    choice = Directory(others).resolve(entries.words, entries.word, entries.place, unknown, log)
    kept = np.flatnonzero((choice != NOBODY) & ~np.isnan(entries.level))
    steps, rises = np.diff(entries.owner[kept]), np.diff(entries.level[kept])
    if ((steps < 0) | ((steps == 0) & (rises < 0))).any():
        kept = kept[np.lexsort((entries.level[kept], entries.owner[kept]))]

    def build(kept: Array) -> Side:
        lengths = np.bincount(entries.owner[kept], minlength=len(agents))
        capacity = np.ones(len(agents), np.int64)
        return ranked_side(
            agents, len(others), lengths, choice[kept], entries.level[kept], capacity
        )

    try:
        return build(kept)
    except BadChoice:
        pair = entries.owner[kept].astype(np.int64) * len(others) + choice[kept]
        order = np.argsort(pair, kind="stable")
        again = np.sort(order[~run_starts(pair[order])])
    reports = [
        f"{entries.place(entry)}: {quote(agents.names[entries.owner[entry]])} lists"
        f" {quote(others.names[choice[entry]])} twice."
        for entry in kept[again[:20]].tolist()
    ]
    if lenient:
        more = f" So it is with {plural(len(again) - 1, 'more repeat')}." if len(again) > 1 else ""
        log.warnings.append(f"{reports[0]} The repeated choice keeps its first place.{more}")
    else:
        log.problems += [f"{report} Keep one." for report in reports]
    return build(np.delete(kept, again))


def nested_entries(
    rows: Sequence[Sequence[str | list[str]]], place: Callable[[int], str]
) -> Entries:
    """From a list for each agent, in which a list is a tie. `place` names an agent's row."""
    number: dict[str, int] = {}
    lengths: list[int] = []
    words: list[int] = []
    levels: list[int] = []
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
    size = len(side.agents)
    limits.check("--unlisted last", "the number of pairs", size * others, limits.CELLS)
    entry = np.full((size, others), last := len(side.lists.choices), np.int32)
    entry[owners(side.lists.start), side.lists.choices] = np.arange(last)
    choices = np.argsort(entry, axis=1, kind="stable")
    level = np.append(side.tie_starts(), last)[np.take_along_axis(entry, choices, axis=1)]
    return ranked_side(
        side.agents, others, np.full(size, others), choices.ravel(), level.ravel(), side.capacity
    )
