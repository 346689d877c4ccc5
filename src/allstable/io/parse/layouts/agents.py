"""From records to agents: one name may stand in several rows."""

from collections.abc import Iterator, Mapping

import numpy as np

from allstable.given.side import Agents
from allstable.io.parse.layouts.grid import Grid
from allstable.io.parse.layouts.listing import Listing
from allstable.io.parse.layouts.mentions import Mentions
from allstable.io.problems import Fix, Log, Place
from allstable.io.sides.capacities import capacities_from_texts
from allstable.io.sides.directory import Directory
from allstable.io.values import headers, times
from allstable.io.values.names import fold, tidy
from allstable.io.values.numbers import is_numeral
from allstable.support.arrays import NOBODY, Array, Mask, offsets
from allstable.support.text import plural, quote, some


def identify(
    grid: Grid, mentioned: Mentions, corrections: Mapping[str, str]
) -> tuple[list[str], Array]:
    """The agents' names, and the agent of each record.

    Spellings that differ only in case or form are one agent, unless the other side uses several.
    """
    table, word = grid.table, grid.table.word[grid.labels]
    used = word[np.sort(np.unique(word, return_index=True)[1])].tolist()
    names = [tidy(table.words[each]) for each in used]
    keys: list[object] = [table.keys[each] for each in used]
    # A number is left alone, as both sides may have an agent of that name.
    meant: dict[object, str] = {fold(a): b for a, b in corrections.items() if not is_numeral(a)}
    for at in (at for at, key in enumerate(keys) if key in meant):
        names[at], keys[at] = meant[keys[at]], fold(meant[keys[at]])
    if len(set(keys)) < len(keys):
        spellings: dict[object, set[str]] = {}
        for key, name in zip(keys, names, strict=True):
            spellings.setdefault(key, set()).add(name)
        for at, alike in enumerate([spellings[key] for key in keys]):
            if len(alike) > 1 and len(alike & mentioned.spellings) > 1:
                keys[at] = (names[at],)
    index, agent = dict[object, int](), np.zeros(len(table.words), np.int64)
    agent[used] = [index.setdefault(key, len(index)) for key in keys]
    firsts = np.unique(agent[used], return_index=True)[1]
    return _told_apart(grid, list(map(names.__getitem__, firsts.tolist())), agent[word])


def _told_apart(grid: Grid, names: list[str], agent: Array) -> tuple[list[str], Array]:
    """The first of a name keeps it. One with another id is called "Name (id)", as on a roster."""
    if (ref := grid.recipe.told_apart_by) is None:
        return names, agent
    ids = grid[grid.needed("told_apart_by", [ref])[0]].texts_in(grid.table.row[grid.labels])
    for records in repeated(agent):
        first, own = int(agent[records[0]]), dict[str, int]()
        for record in (each for each in records.tolist() if ids[each]):
            if (key := fold(ids[record])) not in own:
                own[key] = len(names) if own else first
                names += [f"{names[first]} ({tidy(ids[record])})"] if own[key] != first else []
            agent[record] = own[key]
    return names, agent


def agents_in(
    grid: Grid, cells: Array, agents: Agents, corrections: Mapping[str, str], log: Log
) -> Array:
    """The agent that each of these cells names."""
    directory = Directory(agents, corrections, bool(grid.recipe.labels))
    return directory.in_cells(grid.table, cells, grid.role, log, grid.header)


def capacities_in(grid: Grid, agents: Agents, agent: Array, log: Log) -> Array:
    """Record i is of `agent[i]`."""
    label, columns, adds = grid.table.label, grid.places, grid.recipe.keep == "sum"
    if not columns:
        return np.bincount(agent[agent != NOBODY], minlength=len(agents))
    cells = np.concatenate(list(map(grid.beside_labels, columns)))
    agent, texts = np.tile(agent, len(columns)), grid.table.texts(cells)
    return capacities_from_texts(
        agents, agent, texts, lambda at: grid.place(cells[at]), label, log, adds or len(columns) > 1
    )


def repeated(agent: Array) -> list[Array]:
    """The records of each agent that has several."""
    counts = np.bincount(agent)
    by_agent, start = np.argsort(agent, kind="stable"), offsets(counts)
    return [by_agent[start[each] : start[each + 1]] for each in np.flatnonzero(counts > 1).tolist()]


def records_place(grid: Grid, records: Array) -> Place:
    places = [grid.place(cell) for cell in grid.labels[records[:7]].tolist()]
    lines = some([each.column if grid.table.turned else each.row for each in places])
    return places[0]._replace(words=f"{'columns' if grid.table.turned else 'rows'} {lines}")


def standing_answers(listing: Listing, agent: Array, log: Log) -> Mask:
    """Which records count: all the rows of pairs, and else one answer for each agent."""
    grid, kept = listing.grid, np.ones(len(agent), bool)
    if grid.recipe.layout == "pairs" or not (groups := repeated(agent)):
        return kept
    table, keep, replaced = grid.table, grid.recipe.keep, []
    rows = table.row[grid.labels]
    places = None if grid.capacity is None or keep == "sum" else grid[grid.capacity].texts_in(rows)
    fixes = _for_repeats(grid, 2 * len(groups) <= agent.max() + 1 or bool(grid.time))
    for records, latest in zip(groups, _latest(grid, groups), strict=True):
        replaced.append(name := tidy(table.text(grid.labels[records[0]])))
        if len({(_answer(listing, at), places and fold(places[at])) for at in latest.tolist()}) > 1:
            cause = f"{quote(name)} has different lists, and no time was read to tell the later."
            cause += " If these are two people, give them two names."
            log.problem("repeated-name", records_place(grid, records), cause, *fixes)
        kept[records], kept[latest[-1]] = False, True
    if keep == "sum":
        log.notes.append(f"{table.label}: the places of {some(replaced)} are sums of several rows.")
    else:
        who = f"{table.label}: {plural(len(replaced), 'agent')} answered more than once"
        which = "first" if keep == "first" else "later"
        log.warnings.append(f"{who}, and the {which} answer was kept: {some(replaced)}.")
    return kept


def _latest(grid: Grid, groups: list[Array]) -> Iterator[Array]:
    """Those of each agent's records that may be the one that counts."""
    clocks = [grid.table.texts(grid.beside_labels(column)) for column in grid.time]
    ways = [times.readings(list(set(texts))) for texts in clocks]
    for records in groups:
        if grid.recipe.keep:
            yield {"first": records[:1], "last": records[-1:]}.get(grid.recipe.keep, records)
            continue
        last: set[int] = set()
        for texts, way in zip(clocks, ways, strict=True):
            found = times.latest([texts[each] for each in records.tolist()], way)
            last |= found if len(found) < len(records) else set()
        yield records[sorted(last)] if last else records


def _for_repeats(grid: Grid, are_second_thoughts: bool) -> list[Fix]:
    fixes, role = [], grid.role
    if grid.recipe.layout == "columns" and not (len(grid.choices) > 1 and are_second_thoughts):
        fixes.append(Fix("Each row is one pair, best first.", {f"{role}.layout": "pairs"}))
    for keep in ("last", "first") if are_second_thoughts else ():
        says = f"The {keep} of a name's rows is the one that counts."
        fixes.append(Fix(says, {f"{role}.keep": keep}, "yields"))
    return fixes + different_people(grid, [*grid.identity, *grid.spare[:3]])


def different_people(grid: Grid, columns: list[int]) -> list[Fix]:
    """Ways to tell apart rows with one name, by each of these columns."""
    fixes = []
    for column in columns if grid.table.counter is None else ():
        keys, title = grid[column].keys, grid[column].title
        if any(map(times.is_time, list(keys)[:3])) and not headers.birth(title):
            continue
        is_id = column in grid.identity and len(keys) >= len(grid.roster)
        is_own = column < grid.names or headers.name(title)
        is_half = headers.given_name(title) or headers.family_name(title)
        alone = is_id or (is_own and len(keys) == len(grid.labels) and not is_half)
        names = [column] if alone else sorted({grid.names, *grid.table.joined, column})
        says = f"They are different people: name them by {grid[column]}{'' if alone else ' too'}."
        fixes.append(Fix(says, {f"{grid.role}.names": [grid[at].ref for at in names]}, "yields"))
    return fixes


def _answer(listing: Listing, record: int) -> tuple[object, ...]:
    """What a record says, for comparing it with another."""
    entries = np.arange(*np.searchsorted(listing.record, [record, record + 1]))
    names = [fold(listing.words[word]) for word in listing.word[entries].tolist()]
    if listing.value is not None:
        values = list(map(fold, listing.grid.table.texts(listing.value[entries])))
    else:
        values = np.unique(listing.level[entries], return_inverse=True)[1].tolist()
    return tuple(zip(names, values, strict=True))
