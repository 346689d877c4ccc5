"""The left side's shape, where the right side has no lists to know it by."""

from collections.abc import Sequence
from itertools import takewhile

from allstable.io.detect.evidence import Candidate, Evidence, Fits, likeliest
from allstable.io.detect.listed import pair_column, with_listed
from allstable.io.detect.shapes import Shape, shapes
from allstable.io.parse.layouts.arrange import with_names
from allstable.io.parse.layouts.cell_lists import ListParser
from allstable.io.parse.layouts.mentions import known_texts
from allstable.io.recipe.fields import Recipe
from allstable.io.recipe.request import Request
from allstable.io.sources.table import Table
from allstable.io.values import headers
from allstable.io.values.names import fold

_POSSIBLE = 0.3  # as a share of the best fit


def left_alone(
    tables: list[Table],
    recipe: Recipe,
    rosters: Sequence[set[str]],
    order: list[Table],
    request: Request,
) -> tuple[Shape, int, set[str]] | None:
    """Its shape, which of the rosters it names, and those names. With none, it names its own."""
    fixed, ordered = recipe.tables["left"], {key for table in order for key in table.keys}
    found = shapes(tables, fixed, "left", order)
    found = [shape for shape in found if shape.kind != "turned" or rosters or fixed.turned]
    found += filter(None, [_with_whole_names(shape) for shape in found])
    options: list[tuple[Candidate, int, set[str]]] = []
    for shape in found:
        named = [(shape, each) for each in rosters] or [with_listed(shape, request)]
        is_listed = shape.kind == "lists" and any(map(headers.choice, shape.header.values()))
        for at, (own, names) in enumerate(named):
            fits = Fits(own.table, known_texts(own.table, fixed, names, recipe.corrections))
            evidence = Evidence(
                obeys=not order or 2 * len(shape.roster & ordered) > len(shape.roster),
                split_rows=shape.table.split_rows,
                names_first=fits.names_first(shape),
                upright=(fixed.turned in (None, shape.is_turned) or is_listed) * 2
                + (shape.kind != "turned" or bool(fixed.turned)),
                identifies=0 if _has_namesakes(shape, names) else _identifying(shape, found),
                headed=headers.agent(shape[shape.names].title),
            )
            options.append((Candidate((own,), fits.of(own), evidence), at, names))
    best = likeliest([each for each, _, _ in options], _POSSIBLE if rosters else 0)
    fitting = [(each.shapes[0], each.fit, at, names) for each, at, names in options if each in best]
    if not fitting:
        return None
    shape, _, at, names = max(fitting, key=lambda each: _coverage(each[0], each[1], each[3]))
    return shape, at, names


def _coverage(shape: Shape, fit: float, names: set[str]) -> tuple[float, bool]:
    """A matrix has a column for most of the other side, where a stray word or two may fit any."""
    if shape.kind != "lists" and shape.header:
        headed = names & set(map(fold, shape.naming_texts(names)))
        fit *= min(1, 1.5 * len(headed) / max(1, len(names)))
    return round(fit, 1), shape.kind == "matrix"


def _with_whole_names(shape: Shape) -> Shape | None:
    """Given and family names joined, if either alone is shared by two people."""
    given, family = (
        [at for at, title in shape.header.items() if hint(title)][:1]
        for hint in (headers.given_name, headers.family_name)
    )
    is_one = shape.kind != "turned" and shape.fixed.names == (shape.names + 1,)
    if not is_one or len(both := {*given, *family}) < 2 or shape.names not in both:
        return None
    [other] = both - {shape.names}
    if shape.table.joined or all(len(set(k)) == 1 for k in shape[other].beside(shape[shape.names])):
        return None
    fixed = shape.recipe._but(names=(given[0] + 1, family[0] + 1))
    table, names = with_names(shape.table, fixed, "left")
    return Shape(table, fixed, shape.kind, names, shape.header_row, shape.valued)


def _identifying(shape: Shape, rivals: list[Shape]) -> int:
    """How surely a column tells the agents apart: a form's counter and a category do not."""
    if shape.kind == "turned":
        return 2
    table, names = shape.table, shape[shape.names]
    is_form = any(each.is_times for each in shape.columns(range(min(table.width, 20))))
    is_ignored = shape.names in shape.named(shape.fixed.ignored)
    if names.counts_responses(is_form) or is_ignored or names.keys == {"anonymous"}:
        return int(names.is_distinct)
    if table.joined:  # if one of its parts would have been taken alone
        parts = [each for each in rivals if headers.agent(each[each.names].title)]
        parts = [each for each in parts if not each.table.joined and _identifying(each, rivals) > 1]
        return 4 if not parts or parts[0].names in table.joined else 2
    if pair_column(shape) is not None:
        return 3
    most = max(len(each.roster) for each in rivals if each.table is table and each.kind != "turned")
    many_choices = sum(map(headers.is_numbered_choice, shape.header.values())) > 1
    whole_lists = is_form or many_choices or shape.kind == "matrix"
    return 0 if whole_lists and 2 * len(shape.roster) <= most > 2 else 2


def _has_namesakes(shape: Shape, others: set[str]) -> bool:
    """Whether names are shared only by rows that describe different people, who have ids."""
    if shape.kind == "turned" or not shape.header or len(shape.roster) == len(shape.labels):
        return False
    rows, (first, *rest) = shape.table.row[shape.labels[:2000]], shape.columns(shape.header)[:8]
    if len(set(first.texts_in(rows))) < len(rows) or any(each.is_times for each in (first, *rest)):
        return False
    if not shape.table.joined and 2 * sum(" " in key for key in shape.roster) > len(shape.roster):
        return False  # a whole name that repeats is more likely a second answer
    parser = ListParser(others)
    before = takewhile(lambda each: not parser.knows_most(each.texts), rest)
    facts = (each for each in before if not (each.at in shape.valued or headers.remark(each.title)))
    # A column that never repeats may be the row's, and would differ for a second answer too.
    texts = (each.texts_in(rows) for each in facts)
    about = [map(fold, each) for each in texts if len(set(each)) < len(rows)]
    return len(set(zip(*about, strict=True))) == len(rows) and pair_column(shape) is None
