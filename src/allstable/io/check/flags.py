"""An option is obeyed or refused. One that could change nothing only warns."""

from collections.abc import Iterator

from allstable.io.check import causes
from allstable.io.check.causes import Findings
from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.encoding import example
from allstable.io.detect.pairing import wrong_layout
from allstable.io.detect.values import meaning_in
from allstable.io.options import OPTIONS, SIDES, spelt
from allstable.io.parse.reading import Reading
from allstable.io.problems import Doubt, Fix, Place
from allstable.io.sources.text import unicode_encoding
from allstable.io.values.names import fold
from allstable.support.text import closest, quote, some


def check_flags(inquiry: Inquiry) -> Findings:
    reading, request, grids = inquiry.reading, inquiry.request, inquiry.reading.grids
    label = next((grid.table.label for grid in grids.values()), Place(""))
    for keyword in ("choice_columns", "ignore_columns"):
        yield from _check_titles(inquiry, keyword, label)
    column = request.of_sides("capacity_column")[1]
    has_no_home = "left" in grids and not {"right", "capacities"} & set(grids)
    if column is not None and has_no_home and not request.is_shared("capacity_column"):
        option = spelt("capacity_column", column, "right")
        yield causes.NO_RIGHT_TABLE(label, option=option, instead=spelt("capacities"))
    for check in (_check_fields, _check_corrections, _check_shared_values, _check_encodings):
        yield from check(inquiry)
    if "right_order" in reading.recipe.tables and reading.right_ranks:
        label = grids["right"].table.label if "right" in grids else Place("The market")
        fix = Fix("Its own lists count.", {"right_order": None})
        yield causes.HAS_OWN_LISTS(label, fix, option=spelt("right_order"))
    _warn_of_order(inquiry)
    for option in _idle_options(inquiry):
        inquiry.warn(causes.NO_EFFECT, option=option)


def wrong_layouts(inquiry: Inquiry) -> Iterator[Doubt]:
    for role, reader in inquiry.reading.readers.items():
        layout, grid = inquiry.request.of_sides("layout")[SIDES.index(role)], reader.grid
        has_new_words = len(reader.listing.words) > len(grid.table.words)
        is_list = len(grid.choices) == 1 and (has_new_words or len(reader.kept) > len(grid.labels))
        if (layout == "cell" and len(grid.choices) > 1) or (layout == "columns" and is_list):
            yield from wrong_layout(grid.table, role, layout).doubts


def _idle_options(inquiry: Inquiry) -> Iterator[str]:
    for keyword, value in inquiry.request.keywords.items():
        if keyword in OPTIONS and OPTIONS[keyword].sided and isinstance(value, tuple):
            for side, each in zip(SIDES, value, strict=True):
                if each is not None and not _has_effect(inquiry.reading, keyword, each, side):
                    yield spelt(keyword, each, side)
        elif isinstance(value, str | int | float):
            effects = (_has_effect(inquiry.reading, keyword, value, side) for side in SIDES)
            if not any(effects):
                yield spelt(keyword, value)


def _has_effect(reading: Reading, keyword: str, value: object, side: str) -> bool:
    roles = [side, "right_order", "capacities", "supervisors"] if side == "right" else [side]
    grids = [reading.grids[role] for role in roles if role in reading.grids]
    needs_values_in = {
        "values": roles,
        "decimal": list(reading.grids),
        "priority_values": ["left_priority", "right_priority"],
        "cutoff": [side] if reading.table(side).values == "scores" else [],
    }
    if keyword in needs_values_in:  # only these go through the cells
        return any(meaning_in(reading, role) for role in needs_values_in[keyword])
    return {
        "orientation": any(grid.table.turned == (value == "columns") for grid in grids),
        "sheet": any(grid.table.sheet for grid in grids),
        "layout": side in reading.grids or reading.table("market").layout is not None,
        "id_column": bool(grids),
        "header_row": bool(grids),
        "capacity_column": any(grid.capacity is not None for grid in grids),
    }.get(keyword, True)


def _check_titles(inquiry: Inquiry, keyword: str, label: Place) -> Findings:
    given, of_choices = inquiry.request.keywords.get(keyword, ()), keyword == "choice_columns"
    all_grids = inquiry.reading.grids.values()
    grids = [grid for grid in all_grids if grid.role in SIDES or not of_choices]
    is_read = {title: at in grid.roles for grid in grids for at, title in grid.header.items()}
    keys = {*map(fold, is_read), *(fold(str(each)) for grid in grids for each in grid.recipe.skip)}
    for wanted in (each for each in given if fold(each) not in keys):
        near, option = closest(wanted, is_read, 0.75), spelt(keyword, [wanted])
        if (grids and of_choices) or (near is not None and is_read[near]):
            meant = {f"={keyword}": [near if each == wanted else each for each in given]}
            fixes = [] if near is None else [Fix(f"{quote(near)} was meant.", meant)]
            titles = some(list(map(quote, is_read)), 12)
            yield causes.NO_SUCH_COLUMN(label, *fixes, option=option, titles=titles)
        else:
            inquiry.warn(causes.NO_COLUMN, option=option)


def _warn_of_order(inquiry: Inquiry) -> None:
    wanted = list(map(fold, inquiry.request.keywords.get("choice_columns", ())))
    for subject in inquiry.subjects.values() if wanted else ():
        read = [key for key in map(fold, subject.grid.titles) if key in wanted]
        if subject.layout != "matrix" and read != sorted(read, key=wanted.index):
            inquiry.warn(causes.ORDER_OF_HEADERS, label=subject.label)


def _check_fields(inquiry: Inquiry) -> Findings:
    reading = inquiry.reading
    fileless = ("given", "changes", "unlisted", "file", *(["add"] if reading.readers else []))
    for path, value in inquiry.request.keywords.get("fields", {}).items():
        role, _, field = path.rpartition(".")
        if role not in ("", "market", *reading.grids) and field not in fileless:
            yield causes.NO_SUCH_TABLE(Place(path), role=role)
        elif field == "skip" and role in reading.grids:
            table = reading.grids[role].table
            given = value if isinstance(value, list | tuple) else [value]
            keys = set(table.source.keys)
            for each in inquiry.fixed(role).skip:
                if isinstance(each, str) and each in given and fold(each) not in keys:
                    yield causes.NO_SUCH_ROW(table.label, text=each)


def _check_corrections(inquiry: Inquiry) -> Findings:
    grids = inquiry.reading.grids
    if "left" in grids and (slips := inquiry.request.keywords.get("corrections")):
        texts = ["\n".join(grid.table.keys) for grid in reversed(grids.values())]
        for wrong in slips:
            if not any(fold(str(wrong)) in text for text in texts):
                yield causes.NO_SUCH_SLIP(grids["left"].table.label, text=wrong)


def _check_shared_values(inquiry: Inquiry) -> Findings:
    """An option for both sides must not overrule what one file plainly is."""
    if not inquiry.request.is_shared("values"):
        return
    said, roles = inquiry.request.keywords["values"], (*SIDES, "right_order")
    meanings = {role: found[0] for role in roles if (found := meaning_in(inquiry.reading, role))}
    for role, plainly in meanings.items():
        if plainly in ("ranks", "scores") and plainly != said and len(set(meanings.values())) > 1:
            subject, option = inquiry.subjects[role], spelt("values", said)
            fixes = (subject.fix(f"It holds {each}.", values=each) for each in (plainly, said))
            yield causes.OVERRULED(subject.label, *fixes, plainly=plainly, option=option)


def _check_encodings(inquiry: Inquiry) -> Findings:
    for role, reader in inquiry.reading.readers.items():
        source = inquiry.reading.source(role)
        if not source.encoding or fold(source.encoding).startswith("u") or source.data.isascii():
            continue
        names = *reader.names[:500], *reader.choices[:500]
        garbled = next((name for name in names if not name.isascii()), None)
        if garbled and unicode_encoding(source.data) == "utf-8":
            fix = Fix("It is UTF-8.", {f"{role}.encoding": "utf-8"})
            yield causes.GARBLED(source.label, fix, encoding=source.encoding, name=garbled)


def warn_of_encoding(inquiry: Inquiry) -> None:
    reading = inquiry.reading
    guessed = [
        reading.source(role)
        for role, table in reading.recipe.tables.items()
        if table.file is not None and table.encoding and inquiry.fixed(role).encoding is None
    ]
    if guessed := [each for each in dict.fromkeys(guessed) if not unicode_encoding(each.data)]:
        names = " ".join(name for side in reading.sides for name in side.agents.names[:5000])
        inquiry.warn(
            causes.GUESSED_ENCODING,
            files=" and ".join(str(each.label) for each in guessed),
            encoding=guessed[0].encoding,
            example=example(guessed[0].text if names.isascii() else names),
            option=spelt("encoding"),
        )
