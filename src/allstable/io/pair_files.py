"""Files of pairs: a matching, weights, or a pairing of one group, perhaps by its rooms."""

from dataclasses import replace
from decimal import Decimal
from itertools import permutations
from typing import Any

import numpy as np

from allstable.errors import InputError, warn
from allstable.given.side import Agents, Name, Pair
from allstable.io.detect.encoding import legacy_encoding
from allstable.io.formats import documents
from allstable.io.options import SIDES
from allstable.io.parse.layouts.columns import Body, Column
from allstable.io.problems import Log, Place, Refusal, refusal
from allstable.io.recipe.fields import TableRecipe
from allstable.io.sides.directory import Directory, unknown_doubts
from allstable.io.sources.source import Readable, Source, Sources, rereadable
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import NO_CHOICE, NOTHING, fold
from allstable.market import Market
from allstable.model.profile import Profile, pair_text
from allstable.roommates.group import Roommates
from allstable.roommates.pairing import Pairing
from allstable.support.arrays import NOBODY, Array
from allstable.support.text import closest, quote, some

_STRICT = "The file must use the same names as the preferences."
_NO_PAIRS = "it holds no pairs. Give each pair a row, with its two names in two columns."
_ALONE = NOTHING | {"(unpaired)", "(unmatched)", "unpaired", "unmatched", "none", "nobody"}
_NO_ROOM = NOTHING | NO_CHOICE - {"0"}
_ROOM = headers.Hint(r"""
    ^\W*(room|pair|group|team|table|desk|bench|flat|zimmer|chambre|no|nr|\#)
    (\ (no|nr|number|id|name))?\W*$""")
_HALL = headers.Hint(r"\b(hall|building|block|floor|house|dorm|wing|site|campus|class|section)")

Sides = tuple[Agents, Agents]


def opened(path: Any, encoding: str | None) -> Source:
    """`encoding` is the market's. What we wrote is in UTF-8 whatever that is."""
    sources, path = Sources(), rereadable(path)
    source = sources.open(path, "pairs")
    if not source.is_legacy:
        return source
    return sources.open(path, "pairs", encoding or legacy_encoding([source]))


def pairs_in(
    source: Source, profile: Profile, what: str, tables: list[Table] | None = None
) -> list[Pair]:
    return _pairs_among(source, (profile.left.agents, profile.right.agents), what, tables)


def published_pairs(source: Source, profile: Profile) -> list[Pair]:
    """These may name agents who have gone."""
    return _pairs_among(source, (profile.left.agents, profile.right.agents), "published", None)


def _pairs_among(source: Source, sides: Sides, what: str, tables: list[Table] | None) -> list[Pair]:
    log = Log()
    if source.is_document:
        left, right = _in_document(source, sides, log)
    else:
        tables = tables or source.tables()
        ours = _as_we_head_it(tables, sides)
        body = ours or _by_its_names(source, tables, sides)
        _, left, right = _in_rows(body, sides, log)
        if not ours:
            _check_unread(body, sides)
            if what == "pairing" and not (len(left) or log.unknown):
                raise refusal("layout", source.label, _NO_PAIRS)
    if what == "published" and log.unknown:
        one, other = (
            replace(it, names=(*it.names, *(e.text for e in log.unknown if e.names is it.names)))
            for it in sides
        )
        return _pairs_among(source, (one, other), "matching", tables)
    _refuse_unknown(log, f"Not a valid {what}: ")
    return list(zip(sides[0].named(left), sides[1].named(right), strict=True))


def read_weights(
    path: Readable, market: Market, encoding: str | None = None
) -> dict[Pair, Decimal]:
    """Rows of left agent, right agent and weight, or a matrix with a row for each left agent."""
    source, log, profile = opened(path, encoding), Log(), market._profile
    tables, sides = source.tables(), (profile.left.agents, profile.right.agents)
    if table := next((each for each in tables if _is_matrix(each, sides)), None):
        cells, left, right = _in_matrix(table, sides, log)
    else:
        body = _as_we_head_it(tables, sides) or _by_its_names(source, tables, sides)
        rows, left, right = _in_rows(body, sides, log)
        if len(spare := _spare(body)) != 1:
            cause = "it needs three columns: left agent, right agent and weight."
            raise refusal("layout", source.label, cause)
        table, cells = body.table, body.table.at(rows, spare[0])
    _refuse_unknown(log, "")
    texts, weights = table.texts(cells), dict[Pair, Decimal]()
    mark = numbers.decimal_mark(texts, None, table.separator == ";")
    pairs = zip(sides[0].named(left), sides[1].named(right), strict=True)
    for pair, text in zip(pairs, texts, strict=True):
        if (weight := numbers.number(text, mark) if mark else None) is None:
            cause = f"the weight of {pair_text(pair)} is {quote(text)}."
            way = "Give a plain number, with no thousands mark."
            log.problem("bad-value", table.label, f"{cause} {way}")
        elif weights.setdefault(pair, weight) != weight:
            log.problem("bad-value", table.label, f"{pair_text(pair)} has two weights. Keep one.")
    log.refuse_if_problems()
    return weights


def read_pairing(path: Readable, group: Roommates, encoding: str | None = None) -> Pairing:
    """A row for each pair, or a list of people with their rooms."""
    source, members = opened(path, encoding), group._profile.left.agents
    roster, tables = _roster(members), []
    for table in () if source.is_document else source.tables():
        body = Body(table, TableRecipe(header_row=int(table.rows[0]) + 1))
        titled = [each for each in body.columns(body.header) if fold(each.title) not in roster]
        rooms = _rooms(body, titled)
        named = [each for each in body if each.at not in rooms and each.keys & roster]
        if len(rooms) == len(named) == 1 and not any(headers.rival(it.title) for it in titled):
            return group.pairing(_sharing(body, titled, rooms[0], named[0], members))
        beside_rooms = np.flatnonzero(~np.isin(table.column, rooms))
        tables.append(table.view(beside_rooms) if rooms and named else table)
    return group.pairing(pairs_in(source, group._profile, "pairing", tables))


def _roster(agents: Agents) -> set[str]:
    return {fold(str(name)) for name in agents.names}


def _refuse_unknown(log: Log, opening: str) -> None:
    if doubts := [*log.doubts, *unknown_doubts(log.unknown)]:
        refused = Refusal(*doubts)
        raise InputError(f"{opening}{refused}\n{_STRICT}", refused.problems)


def _in_document(source: Source, sides: Sides, log: Log) -> list[Array]:
    pairs = source.document
    if isinstance(pairs, dict) and isinstance(pairs.get("pairs"), list):
        documents.check_format(source.label, pairs.get("format", documents.FORMAT))
        pairs = pairs["pairs"]
    elif isinstance(pairs, dict):
        lists = {k: v if isinstance(v, list) else [v] for k, v in pairs.items() if v is not None}
        pairs = [[left, right] for left, partners in lists.items() for right in partners]
    if not isinstance(pairs, list) or not all(
        isinstance(pair, list) and list(map(type, pair)) == [str, str] for pair in pairs
    ):
        cause = 'it holds no matching. Give {"pairs": [[left, right], ...]}.'
        raise refusal("format", source.label, cause)

    def place(at: int) -> Place:
        return source.label.at(f"pair {at + 1}")

    return [
        Directory(agents).resolve([pair[end] for pair in pairs], place, "pairs", log)
        for end, agents in enumerate(sides)
    ]


def _as_we_head_it(tables: list[Table], sides: Sides) -> Body | None:
    """A workbook that we wrote says in its summary what heads the two sides' columns."""
    said = {
        cells.get(0): cells.get(1, "")
        for table in tables
        if table.sheet == "Summary"
        for cells in map(table.in_row, table.rows[:30].tolist())
    }
    titles = [fold(said.get(f"{side} side", side)) for side in SIDES]
    left, right = ("member", "partner") if sides[0] is sides[1] else titles
    for table in tables:
        for row in table.rows[:5].tolist():
            headed = {fold(text): column + 1 for column, text in table.in_row(row).items()}
            if left in headed and right in headed:
                recipe = TableRecipe(header_row=row + 1, names=(headed[left], headed[right]))
                return Body(table, recipe)
    return None


def _by_its_names(source: Source, tables: list[Table], sides: Sides) -> Body:
    """The two columns that name the most of each side."""
    options = []
    for table in tables[:1] if tables[0].sheet else tables:
        named = (table.column[table.among(_roster(agents))] for agents in sides)
        left, right = (np.bincount(each, minlength=table.width) for each in named)
        both = permutations(range(min(table.width, 10)), 2)
        options += [(left[a] + right[b], table, (a, b)) for a, b in both]
    if not options:
        raise refusal("layout", source.label, _NO_PAIRS)
    # Where numbers are names, other columns fit by chance: keep the first unless it fits badly.
    most = max(option[0] for option in options)
    _, table, ends = next(option for option in options if option[0] >= 0.8 * most)
    header_row, first_row = _opening_rows(table, ends, sides)
    names = tuple(end + 1 for end in ends)
    body = Body(table, TableRecipe(header_row=header_row, first_row=first_row, names=names))
    if not any(map(headers.agent, titles := body.header.values())):
        if not len(body.rows):
            raise refusal("no-fit", source.label, f"it names no agent of this market. {_STRICT}")
        if titles:
            warn(f"{table.label}: {quote(', '.join(titles))} was taken as the header.")
    return body


def _opening_rows(table: Table, ends: tuple[int, int], sides: Sides) -> tuple[int, int]:
    """The numbers of the header's row, or 0, and of the first pair's."""
    header_row, rosters = 0, list(map(_roster, sides))
    for row in table.rows[:20].tolist():
        cells = table.in_row(row)
        texts = [cells.get(end, "") for end in ends]
        if any(fold(text) in roster for text, roster in zip(texts, rosters, strict=True)):
            return header_row, row + 1
        if len(cells) > 1:
            if header_row or any(map(_is_faulty_name, texts, sides)):
                return header_row, row + 1
            header_row = row + 1
    return header_row, int(table.rows[-1]) + 2


def _is_faulty_name(text: str, agents: Agents) -> bool:
    """A first row of numbers or of near misses is a faulty pair, and no header."""
    is_near = not headers.agent(text) and closest(text, agents.names)
    return numbers.is_numeral(text) or bool(is_near)


def _spare(body: Body) -> list[int]:
    ends = body.named(body.recipe.names)
    return [column.at for column in body if column.at not in ends]


def _check_unread(body: Body, sides: Sides) -> None:
    """A third name in a row would be lost. Beside a matching, it may just be someone's choice."""
    unread, is_group = body.cells_in(_spare(body)), sides[0] is sides[1]
    names = {name for side in sides for name in _roster(side) if is_group or not name.isdecimal()}
    named = unread[body.table.among(names)[unread]]
    for cell in (unread if is_group and not len(named) else named)[:1].tolist():
        place, text = body.place(cell), quote(body.table.text(cell))
        if is_group and len(named):
            cause = f"{text} is a third name in its row, but only pairs can be checked."
            way = "Keep two, or head the pair's columns member and partner."
            raise refusal("layout", place, f"{cause} {way}")
        warn(f"{place}: {text} was not read, nor the rest of its column. A row holds one pair.")


def _in_rows(body: Body, sides: Sides, log: Log) -> tuple[Array, Array, Array]:
    """The rows that hold a pair, and their two agents. A row with one name is no pair."""
    table, ends = body.table, body.columns(body.named(body.recipe.names))
    left, right = by_row = np.full((2, table.rows[-1] + 1), NOBODY)
    for found, column, directory in zip(by_row, ends, map(Directory, sides), strict=True):
        cells = column.cells[~table.among(_ALONE - _roster(directory.agents))[column.cells]]
        found[table.row[cells]] = directory.in_cells(table, cells, "pairs", log, body.header)
    rows = np.flatnonzero((left != NOBODY) & (right != NOBODY))
    return rows, left[rows], right[rows]


def _is_matrix(table: Table, sides: Sides) -> bool:
    header = table.in_row(int(table.rows[0]))
    has_corner = fold(header.pop(0, "")) not in _roster(sides[0])
    return has_corner and 2 * len(set(map(fold, header.values())) & _roster(sides[1])) > len(header)


def _in_matrix(table: Table, sides: Sides, log: Log) -> list[Array]:
    """The cells of the weights, and the two agents of each."""
    cells = np.flatnonzero((table.row > table.rows[0]) & (table.column > 0))
    ends = table.at(table.row[cells], 0), table.above(cells, table.rows[0])
    if NOBODY in ends[0] or NOBODY in ends[1]:
        raise refusal("no-name", table.label, "a row or column of weights has no name. Add it.")
    named = zip(map(Directory, sides), ends, strict=True)
    return [cells, *(directory.in_cells(table, end, "pairs", log) for directory, end in named)]


def _rooms(body: Body, titled: list[Column]) -> list[int]:
    if sum(each.number is not None and _ROOM(each.stem) for each in titled) > 1:
        cause = "it seems to have a column for each pair. Give each pair a row."
        raise refusal("layout", body.table.label, cause)
    return [each.at for each in titled if _ROOM(each.title) and len(body.header) > 1]


def _sharing(
    body: Body, titled: list[Column], room: int, names: Column, group: Agents
) -> list[Pair]:
    table, sharing = body.table, dict[str, list[Name]]()
    found = Directory(group).in_cells(table, names.cells, "pairs", log := Log())
    _refuse_unknown(log, "Not a valid pairing: ")
    address = [*(each for each in titled if _HALL(each.title)), body[room]]
    columns = [each.texts_in(table.row[names.cells]) for each in address]
    for name, *parts in zip(group.named(found), *columns, strict=True):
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
