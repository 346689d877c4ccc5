"""A first guess at the right side's names, where only the left side's table has them."""

from collections import Counter
from itertools import takewhile

from allstable.io.detect.shapes import Shape
from allstable.io.parse.layouts.columns import Body, Column
from allstable.io.parse.layouts.listing import pieces
from allstable.io.recipe.request import Request
from allstable.io.values import headers, numbers
from allstable.io.values.names import NOTHING, fold

_NO_AGENT = (
    headers.is_about_agent, headers.is_capacity, headers.choice, headers.ranks, headers.scores,
    headers.total, headers.response, headers.merit,
)  # fmt: skip


def with_listed(shape: Shape, request: Request) -> tuple[Shape, set[str]]:
    """The shape with the fields that reading just those names needs, and the names."""
    if shape.kind == "turned":
        texts = [text for text in shape.naming_texts(set()) if not headers.total(text)]
    else:
        shape, texts = _across(shape) if shape.kind == "matrix" else _in_cells(shape, request)
    return shape, set(map(fold, texts)) - NOTHING - set(map(fold, shape.fixed.blank))


def _across(shape: Shape) -> tuple[Shape, list[str]]:
    titles = [shape.header.get(at, "") for at in shape.valued]
    if prefix := _question([title for title in titles if " - " in title]):
        names = [title.removeprefix(prefix) for title in titles if title.startswith(prefix)]
        return shape.filled_with(prefix=prefix), names
    parts = list(map(headers.grid_name, titles))
    in_grid = [name for question, name in parts if question and not headers.total(name)]
    return shape, in_grid or [name for _, name in parts if not any(no(name) for no in _NO_AGENT)]


def _question(titles: list[str]) -> str | None:
    """What Qualtrics puts before each agent's name: "Please rank these - "."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*titles, strict=False))
    question, dash, _ = "".join(letters[0] for letters in shared).rpartition(" - ")
    asks = len(question.split()) > 2 or headers.choice(question) or headers.is_value(question)
    return question + dash if len(titles) > 1 and asks else None


def _in_cells(shape: Shape, request: Request) -> tuple[Shape, list[str]]:
    table = shape.table
    top = next((row for row in table.rows[:20].tolist() if len(table.in_row(row)) > 1), 0)
    body = shape if shape.header else Body(table, shape.fixed._filled(header_row=top + 1))
    own = [each for each in body.columns(body.header) if each.at not in shape.name_columns]
    chosen = body.named(shape.fixed.choices or request.keywords.get("choice_columns"))
    if not chosen:
        paired = pair_column(shape)
        chosen = _headed(shape, own) if paired is None else [paired]
    if shape.header or _is_header(body, chosen or [each.at for each in own]):
        shape = shape.filled_with(header_row=body.recipe.header_row)
    after = 0 if shape.names == table.counter else shape.names
    chosen = chosen or [at for at in range(after, table.width) if at not in shape.name_columns]
    cells = shape.cells_in(chosen)
    texts = [table.words[word] for word in set(table.word[cells[table.row[cells] >= top]].tolist())]
    if shape.filled[chosen].astype(bool).sum() == 1:
        shape = shape.filled_with(split=_separator(texts))
    return shape, [name for text in texts for name in pieces(text, shape.fixed.split)]


def _separator(texts: list[str]) -> str | None:
    for mark in ">;|\n,":
        if 3 * sum(mark in text for text in texts) > len(texts):
            return mark
    are_numbers = all(text.replace(" ", "").isdecimal() for text in texts)
    return " " if are_numbers and any(" " in text.strip() for text in texts) else None


def _headed(shape: Shape, columns: list[Column]) -> list[int]:
    """Those that are headed like choices."""
    columns = [each for each in columns if not headers.remark(each.title)]
    titles = [each.title for each in columns]
    chosen = [
        each
        for each in columns
        if headers.choice(each.title)
        or headers.is_in_series(each.title, titles)
        or (headers.ranks(each.title) and not each.is_values)
    ]
    agents = [each for each in columns if each.at > shape.names and headers.agent(each.title)]
    if len(chosen) == 1 and agents and chosen[0].is_numbers:
        chosen = agents  # as in Student, Project, Preference
    stems = Counter(each.stem for each in columns if each.number is not None)
    series = [each for each in columns if stems[each.stem] > 1]
    is_headed = series and (shape.header or _is_header(series[0].body, [e.at for e in series]))
    return [each.at for each in chosen or (series if is_headed else agents)]


def _is_header(body: Body, columns: list[int]) -> bool:
    """Whether nothing in its header stands again below it, where choices do."""
    cells = body.cells_in(columns)
    below, titles = body.table.keys_in(cells), [fold(body[at].title) for at in columns]
    if any(headers.choice(each) or headers.agent(each) for each in titles if each not in below):
        return True
    is_new = bool(body.header) and below.isdisjoint(map(fold, body.header.values()))
    return is_new and 3 * len(below) <= 2 * len(cells)


def pair_column(shape: Shape) -> int | None:
    """The column of the other agent, if the names repeat with ranks that run from 1 beside them."""
    table, top = shape.table, int(shape.table.rows[0])
    if shape.kind != "lists" or len(shape.roster) == len(shape.labels) or table.width > 12:
        return None
    if any(map(headers.is_numbered_choice, shape.header.values())):
        return None
    is_worded = not (shape.first_row or any(map(numbers.is_numeral, table.in_row(top).values())))
    body = Body(table, shape.recipe._but(header_row=top + 1)) if is_worded else shape
    last = [at for at in table.in_row(table.rows[-1]) if at != shape.names]
    groups = {at: body[at].beside(body[shape.names]) for at in last}
    ranks = [at for at in last if _are_ranks(groups[at])][-1:]
    for at in last if ranks else ():
        if at > shape.names and at not in ranks and all(len(set(k)) == len(k) for k in groups[at]):
            return at
    return None


def _are_ranks(groups: list[list[str]]) -> bool:
    from_one = all("1" in keys and all(map(str.isdecimal, keys)) for keys in groups)
    return from_one and any(len(set(keys)) > 1 for keys in groups)
