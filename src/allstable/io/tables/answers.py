"""From records to agents: one name may stand in several rows."""

from collections.abc import Callable
from functools import cache

import numpy as np

from allstable.arrays import NOBODY, Array, Mask, distinct, offsets
from allstable.io import headers
from allstable.io.log import Log
from allstable.io.names import fold, tidy
from allstable.io.options import SideOptions
from allstable.io.tables import times
from allstable.io.tables.listing import Listing
from allstable.io.tables.mentions import Mentions
from allstable.model.side import Agents
from allstable.text import plural, quote, some


def identify(listing: Listing, mentioned: Mentions, options: SideOptions) -> tuple[Agents, Array]:
    """The agents, and the agent of each record.

    Spellings that differ only in case or form are one agent, unless the other side uses several.
    """
    table = listing.table
    words = table.word[listing.owner].tolist()
    names = {word: tidy(table.words[word]) for word in dict.fromkeys(words)}
    identity: dict[int, object] = {word: table.keys[word] for word in names}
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
    agent = np.array([index[identity[word]] for word in words], np.int64)
    return Agents(options.side, tuple(first.values())), agent


def standing_answers(
    listing: Listing, agents: Agents, agent: Array, options: SideOptions, log: Log
) -> Mask:
    """Which records count: all the rows of pairs, and else one answer for each agent."""
    kept = np.ones(len(agent), bool)
    counts = np.bincount(agent, minlength=len(agents))
    if counts.max(initial=0) <= 1:
        return kept
    table, rows = listing.table, listing.table.row[listing.owner]
    details = {
        column: table.at(rows, column) for column in listing.ignored if listing.layout != "turned"
    }

    def texts(column: int, records: Array) -> list[str]:
        return [table.text(cell) for cell in details[column][records].tolist()]

    def is_of_kind(column: int, hint: headers.Hint, test: Callable[[str], bool]) -> bool:
        seen = texts(column, np.flatnonzero(details[column] != NOBODY)[:20])
        return hint(listing.header.get(column, "")) or 2 * sum(map(test, seen)) > len(seen)

    clocks = [each for each in details if is_of_kind(each, headers.time, times.is_time)]
    ids = [
        each
        for each in details
        if each not in clocks and is_of_kind(each, headers.identity, lambda text: "@" in text)
    ]
    if listing.layout == "pairs":
        ids = [
            each
            for each in ids
            if not headers.identity(listing.header.get(each, ""))
            or "@" in table.text(details[each].max())
        ]
        if not ids:
            return kept
    ways = cache(lambda column: times.readings(list(set(texts(column, np.arange(len(agent)))))))
    single = listing.layout == "columns" and len(distinct(table.column[listing.cell])) == 1
    by_agent, start, replaced = np.argsort(agent, kind="stable"), offsets(counts), []
    for repeated in np.flatnonzero(counts > 1).tolist():
        records, name = by_agent[start[repeated] : start[repeated + 1]], agents.names[repeated]
        lines = table.column if listing.layout == "turned" else table.row
        where = (
            f"{table.label}, {'columns' if listing.layout == 'turned' else 'rows'}"
            f" {some((lines[listing.owner[records]] + 1).tolist())}"
        )
        if differing := [
            each for each in ids if len(set(map(fold, texts(each, records))) - {""}) > 1
        ]:
            log.problem(
                f"{where}: {quote(name)} stands there with different e-mails or ids"
                f" ({some(texts(differing[0], records))}), so these may be different people. Give"
                " each a name of their own, or delete the row that does not count."
            )
        if listing.layout == "pairs":
            continue
        verdicts = [times.latest(texts(each, records), ways(each)) for each in clocks]
        last = set().union(*(found for found in verdicts if len(found) < len(records)))
        candidates = records[sorted(last)] if last else records
        if len({_answer(listing, record) for record in candidates.tolist()}) > 1:
            log.problem(
                f"{where}: {quote(name)} has different lists, and no timestamp shows which is the"
                " later. Delete the one that does not count, or give two people two names.",
                f"If each row is one pair, best first, pass {options.flag('layout')} pairs."
                * single,
            )
        kept[records], kept[candidates[-1]] = False, True
        replaced.append(name)
    if replaced:
        log.warnings.append(
            f"{table.label}: {plural(len(replaced), 'agent')} answered more than once, and the"
            f" later answer was kept: {some(replaced)}."
        )
    return kept


def _answer(listing: Listing, record: int) -> tuple[object, ...]:
    """What a record says, for comparing it with another."""
    table = listing.table
    if listing.layout == "turned":
        entries = np.flatnonzero(listing.record == record)
    else:
        entries = np.arange(*np.searchsorted(listing.record, [record, record + 1]))
    names = [fold(listing.words[word]) for word in listing.word[entries].tolist()]
    if listing.value is not None:
        values = [fold(table.text(cell)) for cell in listing.value[entries].tolist()]
    else:
        assert listing.level is not None
        values = np.unique(listing.level[entries], return_inverse=True)[1].tolist()
    capacity = "" if listing.capacity is None else fold(table.text(listing.capacity[record]))
    return (capacity, *zip(names, values, strict=True))
