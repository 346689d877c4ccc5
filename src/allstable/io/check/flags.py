"""An option is obeyed or refused. One that could change nothing only warns."""

from allstable.io.check.inquiry import Inquiry
from allstable.io.detect.pairing import wrong_layout
from allstable.io.detect.values import meaning_in
from allstable.io.options import OPTIONS, SIDES, spelt
from allstable.io.parse.reading import Reading
from allstable.io.problems import Fix, Place
from allstable.io.sources import text
from allstable.io.values.names import fold
from allstable.support.text import closest, quote, some


def check_flags(inquiry: Inquiry) -> None:
    _check_columns(inquiry)
    _check_fields(inquiry)
    _check_shared_values(inquiry)
    _check_encodings(inquiry)
    reading, request = inquiry.reading, inquiry.request
    if "right_order" in reading.recipe.tables and reading.right_ranks:
        inquiry.ask(
            "flag",
            reading.grids["right"].table.label if "right" in reading.grids else Place("The market"),
            f"it has the right side's lists, so {spelt('right_order')} cannot be obeyed.",
            Fix("Its own lists count.", {"right_order": None}),
        )
    for role, reader in reading.readers.items():
        layout, grid = request.of_sides("layout")[SIDES.index(role)], reader.grid
        was_split = len(reader.listing.words) > len(grid.table.words) or len(reader.kept) > len(
            grid.labels
        )
        if (layout == "cell" and len(grid.choices) > 1) or (
            layout == "columns" and len(grid.choices) == 1 and was_split
        ):
            reading.log.doubts += wrong_layout(grid.table, role, layout).doubts
    for keyword, value in request.keywords.items():
        if keyword in OPTIONS and OPTIONS[keyword].sided and isinstance(value, tuple):
            idle = [
                spelt(keyword, each, side)
                for side, each in zip(SIDES, value, strict=True)
                if each is not None and not _has_effect(reading, keyword, each, side)
            ]
        elif isinstance(value, str | int | float):
            used = any(_has_effect(reading, keyword, value, side) for side in SIDES)
            idle = [] if used else [spelt(keyword, value)]
        else:
            continue
        reading.log.warnings += [f"{each} has no effect on these files." for each in idle]


def _has_effect(reading: Reading, keyword: str, value: object, side: str) -> bool:
    roles = [side, "right_order", "capacities", "supervisors"] if side == "right" else [side]
    grids = [reading.grids[role] for role in roles if role in reading.grids]
    needs_values_in = {
        "values": roles,
        "decimal": list(reading.grids),
        "priority_values": [role for role in reading.grids if role.endswith("priority")],
        "cutoff": [side] if reading.table(side).values == "scores" else [],
    }
    if keyword in needs_values_in:  # only these go through the cells
        return any(
            meaning_in(reading, role) for role in needs_values_in[keyword] if role in reading.grids
        )
    return {
        "orientation": any(grid.table.turned == (value == "columns") for grid in grids),
        "sheet": any(grid.table.sheet for grid in grids),
        "layout": side in reading.grids or reading.table("market").layout is not None,
        "id_column": bool(grids),
        "header_row": bool(grids),
        "capacity_column": any(grid.capacity is not None for grid in grids),
    }.get(keyword, True)


def _check_columns(inquiry: Inquiry) -> None:
    reading, given = inquiry.reading, inquiry.request.keywords
    grids = list(reading.grids.values())
    label = grids[0].table.label if grids else Place("")
    for keyword in ("choice_columns", "ignore_columns"):
        among = [grid for grid in grids if grid.role in SIDES or keyword == "ignore_columns"]
        titles = {title: (grid, at) for grid in among for at, title in grid.header.items()}
        keys = set(map(fold, titles)) | {fold(str(each)) for g in among for each in g.recipe.skip}
        for wanted in (each for each in given.get(keyword, ()) if fold(each) not in keys):
            near = closest(wanted, titles, 0.75)
            is_read = near is not None and titles[near][1] in titles[near][0].roles
            if not (is_read or (among and keyword == "choice_columns")):
                reading.log.warnings.append(f"{spelt(keyword, [wanted])} names no column.")
                continue
            meant = [near if each == wanted else each for each in given[keyword]]
            inquiry.ask(
                "flag",
                label,
                f"{spelt(keyword, [wanted])} names no column. The headers are"
                f" {some(list(map(quote, titles)), 12)}.",
                *(
                    [Fix(f"{quote(near)} was meant.", {f"={keyword}": meant})]
                    if near is not None
                    else []
                ),
            )
    wanted = list(map(fold, given.get("choice_columns", ())))
    for grid in grids if wanted else ():
        read = [key for at in grid.choices if (key := fold(grid[at].title)) in wanted]
        if grid.recipe.layout != "matrix" and read != sorted(read, key=wanted.index):
            reading.log.warnings.append(
                f"{grid.table.label}: the headers' numbers set the order of the choices."
            )
    column = inquiry.request.of_sides("capacity_column")[1]
    has_no_home = "left" in reading.grids and not {"right", "capacities"} & set(reading.grids)
    if column is not None and has_no_home and not inquiry.request.is_shared("capacity_column"):
        cause = (
            f"the right side has no table for {spelt('capacity_column', column, 'right')}. Give"
            f" one with {spelt('capacities')}."
        )
        inquiry.ask("flag", label, cause)


def _check_fields(inquiry: Inquiry) -> None:
    reading, given = inquiry.reading, inquiry.request.keywords
    for path, value in given.get("fields", {}).items():
        role, _, field = path.rpartition(".")
        fileless = ("given", "changes", "unlisted", "file", *(["add"] if reading.readers else []))
        if role and role != "market" and role not in reading.grids and field not in fileless:
            inquiry.ask("flag", Place(path), f"it cannot be obeyed, as no {role} table is read.")
        elif field == "skip":
            grid = reading.grids[role]
            keys = set(grid.table.source.keys)
            for each in inquiry.request.fixed.tables[role].skip:
                if (
                    isinstance(each, str)
                    and each in (value if isinstance(value, list | tuple) else [value])
                    and fold(each) not in keys
                ):
                    inquiry.ask(
                        "flag", grid.table.label, f"no row to skip begins with {quote(each)}."
                    )
    slips = given.get("corrections", {}) if "left" in reading.grids else ()
    texts = ["\n".join(grid.table.keys) for grid in reading.grids.values() if slips]
    for wrong in slips:
        if not any(fold(str(wrong)) in text for text in reversed(texts)):
            inquiry.ask(
                "flag",
                reading.grids["left"].table.label,
                f"{quote(wrong)}, which is to be corrected, stands in no file.",
            )


def _check_shared_values(inquiry: Inquiry) -> None:
    """An option for both sides must not overrule what one file plainly is."""
    reading, request = inquiry.reading, inquiry.request
    if not request.is_shared("values"):
        return
    said = request.keywords["values"]
    meanings = {
        role: found[0] for role in (*SIDES, "right_order") if (found := meaning_in(reading, role))
    }
    for role, plainly in meanings.items():
        if plainly in ("ranks", "scores") and plainly != said and len(set(meanings.values())) > 1:
            inquiry.ask(
                "values",
                reading.grids[role].table.label,
                f"it plainly holds {plainly}, but {spelt('values', said)} is for both sides.",
                *(Fix(f"It holds {each}.", {f"{role}.values": each}) for each in (plainly, said)),
            )


def _check_encodings(inquiry: Inquiry) -> None:
    reading = inquiry.reading
    for role, reader in reading.readers.items():
        source = reading.source(role)
        if not source.encoding or fold(source.encoding).startswith("u") or source.data.isascii():
            continue
        garbled = [
            name for name in (*reader.names[:500], *reader.choices[:500]) if not name.isascii()
        ]
        if garbled and text.unicode_encoding(source.data) == "utf-8":
            inquiry.doubt(
                "encoding",
                source.label,
                f"it is valid UTF-8, and as {source.encoding} it gives {quote(garbled[0])}.",
                f"It is {source.encoding}.",
                Fix("It is UTF-8.", {f"{role}.encoding": "utf-8"}),
            )
