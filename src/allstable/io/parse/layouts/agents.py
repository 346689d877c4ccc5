"""From records to agents: one name may stand in several rows."""

from collections.abc import Mapping

import numpy as np

from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.listing import Listing
from allstable.io.parse.layouts.mentions import Mentions
from allstable.io.problems import Fix, Log, Place
from allstable.io.values import headers, numbers, times
from allstable.io.values.names import fold, tidy
from allstable.support.arrays import Array, Mask, offsets
from allstable.support.text import plural, quote, some


def identify(
    grid: Grid, mentioned: Mentions, corrections: Mapping[str, str]
) -> tuple[list[str], Array]:
    """The agents' names, and the agent of each record.

    Spellings that differ only in case or form are one agent, unless the other side uses several.
    """
    table = grid.table
    words = table.word[grid.labels].tolist()
    names = {word: tidy(table.words[word]) for word in dict.fromkeys(words)}
    identity: dict[int, object] = {word: table.keys[word] for word in names}
    # A number is left alone, as both sides may have an agent of that name.
    if meant := {fold(a): b for a, b in corrections.items() if not numbers.is_numeral(a)}:
        for word in (word for word in names if table.keys[word] in meant):
            names[word] = meant[table.keys[word]]
            identity[word] = fold(names[word])
    if len(set(identity.values())) < len(identity):
        spellings: dict[object, set[str]] = {}
        for word, name in names.items():
            spellings.setdefault(identity[word], set()).add(name)
        for word, name in names.items():
            if len(alike := spellings[identity[word]]) > 1 and len(alike & mentioned.spellings) > 1:
                identity[word] = (name,)
    first: dict[object, str] = {}
    for word, name in names.items():
        first.setdefault(identity[word], name)
    index = dict(zip(first, range(len(first)), strict=True))
    return list(first.values()), np.array([index[identity[word]] for word in words], np.int64)


def repeated(agent: Array) -> list[Array]:
    """The records of each agent that has several."""
    counts = np.bincount(agent)
    by_agent, start = np.argsort(agent, kind="stable"), offsets(counts)
    return [by_agent[start[each] : start[each + 1]] for each in np.flatnonzero(counts > 1).tolist()]


def records_place(grid: Grid, records: Array) -> Place:
    places = [grid.place(cell) for cell in grid.labels[records[:7]].tolist()]
    if grid.table.turned:
        return places[0]._replace(words=f"columns {some([each.column for each in places])}")
    return places[0]._replace(words=f"rows {some([each.row for each in places])}")


def standing_answers(listing: Listing, agent: Array, log: Log) -> Mask:
    """Which records count: all the rows of pairs, and else one answer for each agent."""
    grid, kept = listing.grid, np.ones(len(agent), bool)
    if grid.recipe.layout == "pairs" or not (groups := repeated(agent)):
        return kept
    table, role = grid.table, grid.role
    clocks = [table.texts(grid.beside_labels(column)) for column in grid.time]
    ways = [times.readings(list(set(texts))) for texts in clocks]
    adds = grid.recipe.keep == "sum"
    places = (
        None if grid.capacity is None or adds else table.texts(grid.beside_labels(grid.capacity))
    )
    fixes = [Fix("Each row is one pair, best first.", {f"{role}.layout": "pairs"})]
    are_second_thoughts = 2 * len(groups) <= agent.max() + 1 or bool(clocks)
    if grid.recipe.layout != "columns" or (len(grid.choices) > 1 and are_second_thoughts):
        fixes = []
    if are_second_thoughts:
        fixes += [
            Fix(
                f"The {keep} of a name's rows is the one that counts.",
                {f"{role}.keep": keep},
                "yields",
            )
            for keep in ("last", "first")
        ]
    fixes += different_people(grid, [*grid.identity, *grid.spare[:3]])
    replaced = []
    for records in groups:
        latest = records if adds else records[-1:] if grid.recipe.keep == "last" else records[:1]
        if grid.recipe.keep is None:
            verdicts = [
                times.latest([texts[each] for each in records.tolist()], way)
                for texts, way in zip(clocks, ways, strict=True)
            ]
            last = set().union(*(found for found in verdicts if len(found) < len(records)))
            latest = records[sorted(last)] if last else records
        name = tidy(table.text(grid.labels[records[0]]))
        answers = {(_answer(listing, at), places and fold(places[at])) for at in latest.tolist()}
        if len(answers) > 1:
            cause = (
                f"{quote(name)} has different lists, and no timestamp shows which is the later. If"
                " these are two people, give them two names."
            )
            log.problem("repeated-name", records_place(grid, records), cause, *fixes)
        kept[records], kept[latest[-1]] = False, True
        replaced.append(name)
    if adds:
        log.notes.append(f"{table.label}: the places of {some(replaced)} are sums of several rows.")
        return kept
    which = "first" if grid.recipe.keep == "first" else "later"
    log.warnings.append(
        f"{table.label}: {plural(len(replaced), 'agent')} answered more than once, and the {which}"
        f" answer was kept: {some(replaced)}."
    )
    return kept


def different_people(grid: Grid, columns: list[int]) -> list[Fix]:
    """Ways to tell apart rows with one name, by each of these columns."""
    fixes = []
    for column in columns if grid.table.counter is None else ():
        keys = grid[column].keys
        if any(map(times.is_time, list(keys)[:3])) and not headers.birth(grid[column].title):
            continue
        is_id = column in grid.identity and len(keys) >= len(grid.roster)
        is_own = column < grid.names or headers.name(grid[column].title)
        alone = is_id or (
            is_own and len(keys) == len(grid.labels) and not _is_half_a_name(grid, column)
        )
        names = [column] if alone else sorted({grid.names, *grid.table.joined, column})
        fixes.append(
            Fix(
                f"They are different people: name them by {grid[column]}{'' if alone else ' too'}.",
                {f"{grid.role}.names": [grid[each].ref for each in names]},
                "yields",
            )
        )
    return fixes


def _is_half_a_name(grid: Grid, column: int) -> bool:
    return headers.given_name(grid[column].title) or headers.family_name(grid[column].title)


def _answer(listing: Listing, record: int) -> tuple[object, ...]:
    """What a record says, for comparing it with another."""
    entries = np.arange(*np.searchsorted(listing.record, [record, record + 1]))
    names = [fold(listing.words[word]) for word in listing.word[entries].tolist()]
    if listing.value is not None:
        values = list(map(fold, listing.grid.table.texts(listing.value[entries])))
    else:
        assert listing.level is not None
        values = np.unique(listing.level[entries], return_inverse=True)[1].tolist()
    return tuple(zip(names, values, strict=True))
