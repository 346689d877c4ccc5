"""A pairing of one group, from a row for each pair or from a list of people with their rooms."""

import numpy as np

from allstable.given.side import Agents, Name, Pair
from allstable.io.pair_files import agents_in, opened, pairs_in, refuse_unknown, roster_of
from allstable.io.problems import Log, refusal
from allstable.io.sources.source import Readable
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import NO_CHOICE, NOTHING, fold
from allstable.roommates.group import Roommates
from allstable.roommates.pairing import Pairing
from allstable.support.text import quote, some

_ROOM = headers.Hint(r"""
    ^\W*(room|pair|group|team|table|desk|bench|flat|zimmer|chambre|no|nr|\#)
    (\ (no|nr|number|id|name))?\W*$""")

_NO_ROOM = NOTHING | NO_CHOICE - {"0"}
_HALL = headers.Hint(r"\b(hall|building|block|floor|house|dorm|wing|site|campus|class|section)")


def read_pairing(path: Readable, group: Roommates, encoding: str | None = None) -> Pairing:
    source, profile = opened(path, encoding), group._profile
    if source.is_document:
        return group.pairing(pairs_in(source, profile, "pairing"))
    members, tables = profile.left.agents, []
    for table in source.tables():
        header, roster = table.in_row(top := int(table.rows[0])), roster_of(members)
        titles = {at: title for at, title in header.items() if fold(title) not in roster}
        stems = [headers.numbered(title) for title in titles.values()]
        if sum(number is not None and _ROOM(stem) for stem, number in stems) > 1:
            cause = "it seems to have a column for each pair. Give each pair a row."
            raise refusal("layout", table.label, cause)
        rooms = [at for at, title in titles.items() if _ROOM(title) and len(header) > 1]
        is_other = ~np.isin(table.column, rooms)
        named = set(table.column[is_other & (table.row > top) & table.among(roster)].tolist())
        if len(rooms) == len(named) == 1 and not any(map(headers.rival, titles.values())):
            halls = [at for at, title in titles.items() if _HALL(title)]
            return group.pairing(_sharing(table, [*halls, *rooms], named.pop(), members))
        tables.append(table.view(np.flatnonzero(is_other)) if rooms and named else table)
    return group.pairing(pairs_in(source, profile, "pairing", tables))


def _sharing(table: Table, address: list[int], names: int, members: Agents) -> list[Pair]:
    """The columns of the address end with the room's."""
    cells, log = table.in_column(names, table.rows[0] + 1), Log()
    found = agents_in(table, cells, members, log)
    refuse_unknown(log, "Not a valid pairing: ")
    sharing: dict[str, list[Name]] = {}
    columns = [table.texts(table.at(table.row[cells], at)) for at in address]
    for name, *parts in zip(members.named(found), *columns, strict=True):
        if fold(parts[-1]) not in _NO_ROOM:
            sharing.setdefault(" ".join(map(fold, parts)), []).append(name)
    if all(len(people) < 2 for people in sharing.values()):
        cause = "nobody shares a room in it. Give each person's room in their own row."
        raise refusal("layout", table.label, cause)
    for label, people in sharing.items():
        if len(people) > 2:
            cause = f"{some(people)} share {quote(label)}, but only pairs can be checked."
            raise refusal("layout", table.label, f"{cause} Keep two of them there.")
    return [(people[0], people[1]) for people in sharing.values() if len(people) == 2]
