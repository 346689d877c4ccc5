"""From records to agents: one name may stand in several rows."""

from itertools import islice

import numpy as np

from allstable.arrays import Array, Mask, distinct, offsets
from allstable.io.log import Log
from allstable.io.options import SideOptions
from allstable.io.tables.listing import Listing
from allstable.io.tables.mentions import Mentions
from allstable.io.values import headers, times
from allstable.io.values.names import fold, tidy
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
    details, table = _Details(listing), listing.table
    by_agent, start, replaced = np.argsort(agent, kind="stable"), offsets(counts), []
    single = listing.layout == "columns" and len(distinct(table.column[listing.cell])) == 1
    advice = f"If each row is one pair, best first, pass {options.flag('layout')} pairs." * single
    for repeated in np.flatnonzero(counts > 1).tolist():
        records, name = by_agent[start[repeated] : start[repeated + 1]], agents.names[repeated]
        if differing := details.differing_ids(records):
            log.problem(
                f"{_place(listing, records)}: {quote(name)} stands there with different e-mails or"
                f" ids ({some(differing)}), so these may be different people. Give each a name of"
                " their own, or delete the row that does not count."
            )
        if listing.layout == "pairs":
            continue
        latest = details.latest(records)
        if len({_answer(listing, record) for record in latest.tolist()}) > 1:
            log.problem(
                f"{_place(listing, records)}: {quote(name)} has different lists, and no timestamp"
                " shows which is the later. Delete the one that does not count, or give two"
                " people two names.",
                advice,
            )
        kept[records], kept[latest[-1]] = False, True
        replaced.append(name)
    if replaced:
        log.warnings.append(
            f"{table.label}: {plural(len(replaced), 'agent')} answered more than once, and the"
            f" later answer was kept: {some(replaced)}."
        )
    return kept


class _Details:
    """The columns beside the preferences that tell who answered, and when."""

    def __init__(self, listing: Listing) -> None:
        table = listing.table
        self._ids: list[list[str]] = []
        self._clocks: list[tuple[list[str], list[times.Reading]]] = []
        for column in () if listing.layout == "turned" else listing.ignored:
            texts = [
                table.text(cell) for cell in table.at(table.row[listing.owner], column).tolist()
            ]
            title, seen = listing.header.get(column, ""), list(islice(filter(None, texts), 20))
            if headers.time(title) or 2 * sum(map(times.is_time, seen)) > len(seen):
                self._clocks.append((texts, times.readings(list(set(texts)))))
            elif 2 * sum("@" in text for text in seen) > len(seen) or (
                headers.identity(title) and listing.layout != "pairs"  # there it may be the row's
            ):
                self._ids.append(texts)

    def differing_ids(self, records: Array) -> list[str]:
        for texts in self._ids:
            if len(found := {fold(texts[each]) for each in records.tolist()} - {""}) > 1:
                return sorted(found)
        return []

    def latest(self, records: Array) -> Array:
        """The records that are, or might be, the last."""
        verdicts = [
            times.latest([texts[each] for each in records.tolist()], ways)
            for texts, ways in self._clocks
        ]
        last = set().union(*(found for found in verdicts if len(found) < len(records)))
        return records[sorted(last)] if last else records


def _place(listing: Listing, records: Array) -> str:
    table, turned = listing.table, listing.layout == "turned"
    lines = (table.column if turned else table.row)[listing.owner[records]] + 1
    return f"{table.label}, {'columns' if turned else 'rows'} {some(lines.tolist())}"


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
