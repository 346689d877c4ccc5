"""Files of pairs: a matching, and weights."""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from allstable.errors import InputError, warn
from allstable.given.side import Agents, Pair
from allstable.io.detect.encoding import legacy_encoding
from allstable.io.formats import documents
from allstable.io.problems import Log, Refusal, refusal
from allstable.io.sides.directory import Directory, unknown_doubts
from allstable.io.sources.source import Readable, Source, Sources, rereadable
from allstable.io.sources.table import Table
from allstable.io.sources.text import unicode_encoding
from allstable.io.values import headers, numbers
from allstable.io.values.names import NOTHING, fold
from allstable.market import Market
from allstable.model.profile import Profile, pair_text
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import closest, quote

_STRICT = "The file must use the same names as the preferences."
_NO_PAIRS = "it holds no pairs. Give each pair a row, with its two names in two columns."
_ALONE = NOTHING | {"(unpaired)", "(unmatched)", "unpaired", "unmatched", "none", "nobody"}


class _PairTable(NamedTuple):
    table: Table
    header: dict[int, str]
    first_row: int
    left: int
    right: int
    is_ours: bool = False  # headed as we head them


def pairs_in(
    source: Source, profile: Profile, what: str, tables: list[Table] | None = None
) -> list[Pair]:
    log = Log()
    if source.is_document:
        pairs = _document_pairs(source)
        ends = [
            Directory(agents).resolve(
                [pair[end] for pair in pairs],
                np.arange(len(pairs)),
                lambda at: source.label.at(f"pair {at + 1}"),
                "pairs",
                log,
            )
            for end, agents in enumerate((profile.left.agents, profile.right.agents))
        ]
    else:
        ends = _resolved(found := _pair_table(source, profile, tables), profile, log)[1:]
        _check_unread(found, profile)
        if what == "pairing" and not (len(ends[0]) or found.is_ours or log.unknown):
            raise refusal("layout", source.label, _NO_PAIRS)
    refuse_unknown(log, f"Not a valid {what}: ")
    return list(
        zip(profile.left.agents.named(ends[0]), profile.right.agents.named(ends[1]), strict=True)
    )


def read_weights(
    path: Readable, market: Market, encoding: str | None = None
) -> dict[Pair, Decimal]:
    """Rows of left agent, right agent and weight, or a matrix with a row for each left agent."""
    source, log, profile = opened(path, encoding), Log(), market._profile
    tables = source.tables()
    if matrix := _weight_matrix(tables, profile, log):
        table, cells, left, right = matrix
    else:
        found = _pair_table(source, profile, tables)
        table, (rows, left, right) = found.table, _resolved(found, profile, log)
        spare = sorted(
            set(table.column[table.row >= found.first_row].tolist()) - {found.left, found.right}
        )
        if len(spare) != 1:
            raise refusal(
                "layout",
                source.label,
                "it needs three columns: left agent, right agent and weight.",
            )
        cells = table.at(rows, spare[0])
    refuse_unknown(log, "")
    texts = [table.text(cell) for cell in cells.tolist()]
    mark = numbers.decimal_mark(texts, None, table.separator == ";")
    weights: dict[Pair, Decimal] = {}
    pairs = zip(profile.left.agents.named(left), profile.right.agents.named(right), strict=True)
    for pair, text in zip(pairs, texts, strict=True):
        if (weight := numbers.number(text, mark) if mark else None) is None:
            log.problem(
                "bad-value",
                table.label,
                f"the weight of {pair_text(pair)} is {quote(text)}. Give a plain"
                " number, with no thousands mark.",
            )
        elif weights.setdefault(pair, weight) != weight:
            log.problem("bad-value", table.label, f"{pair_text(pair)} has two weights. Keep one.")
    log.refuse_if_problems()
    return weights


def opened(path: Any, encoding: str | None) -> Source:
    """`encoding` is the market's. What we wrote is in UTF-8 whatever that is."""
    sources, path = Sources(), rereadable(path)
    source = sources.open(path, "pairs")
    if not source.is_text or unicode_encoding(source.data):
        return source
    return sources.open(path, "pairs", encoding or legacy_encoding([source]))


def roster_of(agents: Agents) -> set[str]:
    return {fold(str(name)) for name in agents.names}


def refuse_unknown(log: Log, opening: str) -> None:
    if doubts := [*log.doubts, *unknown_doubts(log.unknown)]:
        refused = Refusal(*doubts)
        raise InputError(f"{opening}{refused}\n{_STRICT}", refused.problems)


def _weight_matrix(
    tables: list[Table], profile: Profile, log: Log
) -> tuple[Table, Array, Array, Array] | None:
    lefts, rights = profile.left.agents, profile.right.agents
    for table in tables:
        top = int(table.rows[0])
        header = table.in_row(top)
        corner = fold(header.pop(0, ""))
        if (
            header
            and corner not in roster_of(lefts)
            and 2 * len(set(map(fold, header.values())) & roster_of(rights)) > len(header)
        ):
            cells = np.flatnonzero((table.row > top) & (table.column > 0))
            heads = np.full(table.width, NOBODY)
            heads[table.column[table.row == top]] = np.flatnonzero(table.row == top)
            ends = table.at(table.row[cells], 0), heads[table.column[cells]]
            if any((each == NOBODY).any() for each in ends):
                raise refusal(
                    "no-name", table.label, "a row or column of weights has no name. Add it."
                )
            return (
                table,
                cells,
                agents_in(table, ends[0], lefts, log),
                agents_in(table, ends[1], rights, log),
            )
    return None


def _document_pairs(source: Source) -> list[list[str]]:
    document = source.document
    if isinstance(document, dict) and isinstance(document.get("pairs"), list):
        documents.check_format(source.label, document.get("format", documents.FORMAT))
        document = document["pairs"]
    elif isinstance(document, dict):
        document = [
            [left, right]
            for left, partners in document.items()
            for right in (
                partners
                if isinstance(partners, list)
                else ([partners] if partners is not None else [])
            )
        ]
    if not isinstance(document, list) or not all(
        isinstance(pair, list) and list(map(type, pair)) == [str, str] for pair in document
    ):
        raise refusal(
            "format", source.label, 'it holds no matching. Give {"pairs": [[left, right], ...]}.'
        )
    return document


def _titles(tables: list[Table]) -> tuple[str, str]:
    """What heads the two sides' columns. A workbook that we wrote says so in its summary."""
    said = {
        cells.get(0): cells.get(1, "")
        for table in tables
        if table.sheet == "Summary"
        for cells in map(table.in_row, table.rows[:30].tolist())
    }
    return fold(said.get("left side", "left")), fold(said.get("right side", "right"))


def _pair_table(source: Source, profile: Profile, tables: list[Table] | None = None) -> _PairTable:
    """The two columns headed left and right, or else those that name the most of each side."""
    tables = tables or source.tables()
    left_title, right_title = (
        ("member", "partner") if profile.left is profile.right else _titles(tables)
    )
    for table in tables:
        for row in table.rows[:5].tolist():
            titles = {fold(text): column for column, text in table.in_row(row).items()}
            if left_title in titles and right_title in titles:
                ends = titles[left_title], titles[right_title]
                return _PairTable(table, table.in_row(row), row + 1, *ends, is_ours=True)
    rosters = roster_of(profile.left.agents), roster_of(profile.right.agents)
    options = []
    for table in tables[:1] if tables[0].sheet else tables:
        hits = [
            np.bincount(table.column[table.among(roster)], minlength=table.width)[:10]
            for roster in rosters
        ]
        options += [
            (hits[0][a] + hits[1][b], table, a, b)
            for a in range(len(hits[0]))
            for b in range(len(hits[1]))
            if a != b
        ]
    if not options:
        raise refusal("layout", source.label, _NO_PAIRS)
    # Where numbers are names, other columns fit by chance: keep the first unless it fits badly.
    most = max(option[0] for option in options)
    _, table, left, right = next(option for option in options if option[0] >= 0.8 * most)
    header: dict[int, str] = {}
    for row in table.rows[:20].tolist():
        cells = table.in_row(row)
        names_agents = (
            fold(cells.get(left, "")) in rosters[0] or fold(cells.get(right, "")) in rosters[1]
        )
        # A first row of numbers or of near misses is a faulty pair, and no header.
        is_faulty = len(cells) > 1 and any(
            numbers.is_numeral(text)
            or (not headers.agent(text) and closest(text, side.agents.names))
            for text, side in (
                (cells.get(left, ""), profile.left),
                (cells.get(right, ""), profile.right),
            )
        )
        if names_agents or is_faulty or (header and len(cells) > 1):
            if header and not any(map(headers.agent, header.values())):
                warn(f"{table.label}: {quote(', '.join(header.values()))} was taken as the header.")
            return _PairTable(table, header, row, left, right)
        header = cells if len(cells) > 1 else header
    if not any(map(headers.agent, header.values())):
        raise refusal("no-fit", source.label, f"it names no agent of this market. {_STRICT}")
    return _PairTable(table, header, int(table.rows[-1]) + 1, left, right)


def _check_unread(found: _PairTable, profile: Profile) -> None:
    """A third name in a row would be lost. Beside a matching, it may just be someone's choice."""
    table, is_group = found.table, profile.left is profile.right
    unread = (table.row >= found.first_row) & ~np.isin(table.column, [found.left, found.right])
    names = roster_of(profile.left.agents) | roster_of(profile.right.agents)
    named = unread & table.among({name for name in names if is_group or not name.isdecimal()})
    if found.is_ours or not (named if not is_group else unread).any():
        return
    cell = int(np.argmax(named if named.any() else unread))
    place, text = table.place(cell, found.header), quote(table.text(cell))
    if is_group and named.any():
        cause = f"{text} is a third name in its row, but only pairs can be checked. Keep two, or"
        raise refusal("layout", place, f"{cause} head the pair's columns member and partner.")
    warn(f"{place}: {text} was not read, nor the rest of its column. A row holds one pair.")


def _resolved(found: _PairTable, profile: Profile, log: Log) -> list[Array]:
    """The rows that hold a pair, and their two agents. A row with one name is no pair."""
    table, rows = found.table, found.table.rows[found.table.rows >= found.first_row]
    ends = []
    for column, agents in ((found.left, profile.left.agents), (found.right, profile.right.agents)):
        cells = table.at(rows, column)
        named = (cells != NOBODY) & ~table.among(_ALONE - roster_of(agents))[cells]
        ends.append(np.full(len(rows), NOBODY))
        ends[-1][named] = agents_in(table, cells[named], agents, log, found.header)
    paired = (ends[0] != NOBODY) & (ends[1] != NOBODY)
    return [rows[paired], ends[0][paired], ends[1][paired]]


def agents_in(
    table: Table, cells: Array, agents: Agents, log: Log, header: dict[int, str] | None = None
) -> Array:
    return Directory(agents).resolve(
        table.words, table.word[cells], lambda at: table.place(cells[at], header), "pairs", log
    )
