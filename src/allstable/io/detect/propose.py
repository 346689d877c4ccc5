"""From what was asked for to whole recipes: the likeliest first, and then its close rivals."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from allstable.io.detect.alone import left_alone
from allstable.io.detect.encoding import legacy_encoding
from allstable.io.detect.keyed import Keyed, best_keyed, keyed_options
from allstable.io.detect.lists import flagged_choices
from allstable.io.detect.pairing import Pairing, best_pairings, group_shapes
from allstable.io.detect.rule_sheets import rule_sheets
from allstable.io.detect.rule_tables import with_rule_tables
from allstable.io.detect.season_tables import with_season_tables
from allstable.io.detect.side import side_recipe
from allstable.io.detect.side_files import is_capacity_sheet, with_side_files
from allstable.io.formats import documents, npz, numbered
from allstable.io.options import SIDES, TEXT_LAYOUTS, spelt
from allstable.io.parse.layouts.arrange import columns_named
from allstable.io.parse.layouts.columns import Body
from allstable.io.parse.layouts.mentions import Mentions
from allstable.io.parse.reading import Reading, are_two_documents, grid_of
from allstable.io.problems import Fix, Refusal, doubt, refusal
from allstable.io.recipe.fields import Recipe, TableRecipe
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Source, Sources
from allstable.io.sources.table import Table
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.support.text import quote, some

T = TypeVar("T")
_MOST_RIVALS, _POOR = 6, 0.3


class Proposal(NamedTuple):
    recipe: Recipe
    far_fetched: bool = False  # the right side's choices stand before its names


def propose(request: Request, sources: Sources) -> list[Proposal]:
    given = Reading(with_encodings(request, sources), sources)
    if request.saved is not None:
        found = [Proposal(_with_flagged_choices(given, request))]
        if given.recipe.one_group:
            return found
    elif given.recipe.one_group:
        return _one_group(given, request)
    elif whole := _whole_market(given):
        found = [Proposal(whole)]
    else:
        given.recipe = _with_capacity_column(given, request)
        found = _from_tables(given, request)
    for complete in (with_side_files, with_rule_tables, with_season_tables):
        found = [
            each._replace(recipe=complete(Reading(each.recipe, sources), request)) for each in found
        ]
    return found


def _with(recipe: Recipe, **tables: TableRecipe) -> Recipe:
    return replace(recipe, tables={**recipe.tables, **tables})


def with_encodings(request: Request, sources: Sources) -> Recipe:
    recipe, legacy = request.fixed, {}
    for role, table in recipe.tables.items():
        if table.file is not None and table.encoding is None:
            source = sources.open(table.file, role)
            if source.is_legacy:
                legacy[role] = source
    if not legacy:
        return recipe
    said = {each.encoding for each in recipe.tables.values()} - {None}
    encoding = said.pop() if len(said) == 1 else legacy_encoding(list(legacy.values()))
    return recipe.with_fields({f"{role}.encoding": encoding for role in legacy})


def _with_flagged_choices(given: Reading, request: Request) -> Recipe:
    recipe = given.recipe
    for side in SIDES if "choice_columns" in request.keywords else ():
        if (table := given.table(side)).file is not None:
            header = grid_of(given.source(side), side, table).header
            if choices := flagged_choices(header, request.keywords["choice_columns"]):
                recipe = _with(recipe, **{side: table._but(choices=choices)})
    return recipe


def _one_group(given: Reading, request: Request) -> list[Proposal]:
    left, source = given.table("left"), given.source("left")
    if npz.is_npz(source) or (source.is_document and documents.is_market(source.document)):
        raise refusal("no-fit", source.label, "it holds two sides. Use it with `allstable match`.")
    if left.layout in TEXT_LAYOUTS or (not left.layout and numbered.sizes_in(source)):
        market = TableRecipe(left.file, encoding=left.encoding, layout="numbered")
        return [
            Proposal(_with(given.recipe, market=market, left=TableRecipe(unlisted=left.unlisted)))
        ]
    tables = source.tables(left.sheet, left.separator)
    if not (found := group_shapes(tables, given.recipe)):
        cause = (
            "its choices do not name its own members. Check that each is called the same in both,"
            f" or say where the names are with {spelt('id_column')}."
        )
        raise refusal("no-fit", tables[0].label, cause)
    recipes = (side_recipe(it, "left", it.roster, it.mentions(it.roster), request) for it in found)
    return [Proposal(_with(given.recipe, left=each)) for each in recipes]


def _whole_market(given: Reading) -> Recipe | None:
    left, right, source = given.table("left"), given.table("right"), given.source("left")
    layout = left.layout or right.layout
    holds_both = npz.is_npz(source) or (source.is_document and documents.is_market(source.document))
    if right.file is not None or "right_order" in given.recipe.tables:
        if holds_both or layout in TEXT_LAYOUTS:
            raise refusal(
                "no-fit",
                source.label,
                "it holds both sides, so there is no place for another right side.",
                Fix("Read just that file.", {"right_path": None, "right_order": None}),
            )
        lists = are_two_documents(given) and "right_order" not in given.recipe.tables
        return given.recipe if lists else None
    if not (holds_both or layout in TEXT_LAYOUTS or (not layout and numbered.is_numbered(source))):
        return None
    layout = None if holds_both else _numbered_layout(source, layout)
    market = TableRecipe(left.file, encoding=left.encoding or right.encoding, layout=layout)
    left, right = (TableRecipe(unlisted=side.unlisted, add=side.add) for side in (left, right))
    return _with(given.recipe, market=market, left=left, right=right)


def _numbered_layout(source: Source, layout: str | None) -> str:
    if layout in TEXT_LAYOUTS and layout != "algmatch":
        return layout
    if numbered.may_rank_projects(source):
        raise refusal(
            "ambiguous",
            source.label,
            "each supervisor seems to rank their own projects, which allstable cannot take.",
            Fix("They rank students.", {"layout": "algmatch-projects"}),
        )
    merits = numbered.merits(source)
    if len(merits) > 1 and len(set(merits.values())) == 1 and any(merits.values()):
        raise refusal(
            "ambiguous",
            source.label,
            "the number after each right agent may be a capacity or a first choice.",
            Fix("It is a capacity.", {"layout": "algmatch-hospitals"}),
            Fix("It is a first choice.", {"layout": "algmatch-marriage"}),
        )
    return max(merits, key=merits.__getitem__)


def _with_capacity_column(given: Reading, request: Request) -> Recipe:
    """The option for that column goes to the tables in which it holds capacities."""
    recipe, wanted = given.recipe, request.of_sides("capacity_column")[1]
    in_file = given.table("capacities").file is not None

    def has_it(role: str) -> bool:
        table = given.table(role)
        return table.capacity is not None and any(
            numbers.are_numbers(texts := sheet.texts(sheet.in_column(column)[:30]))
            and not headers.is_numbered_choice(texts[0])
            for sheet in _tables(given, role)
            for column in columns_named(sheet, table.capacity, None)
        )

    right = given.table("right")
    if wanted is not None and in_file and right.file is not None and not has_it("right"):
        recipe = recipe.with_fields({"right.capacity": None, "capacities.capacity": right.capacity})
    has_home = in_file or given.table("right").file is not None
    if request.is_shared("capacity_column") and has_home and not has_it("left"):
        recipe = recipe.with_fields({"left.capacity": None})
    return recipe


def _tables(given: Reading, role: str) -> list[Table]:
    table = given.table(role)
    sheets = given.source(role).tables(table.sheet, table.separator)
    rules = rule_sheets(given) if len(sheets) > 1 else {}
    # A sheet that was given another part whole is no side. A rule's column may stand in one.
    others = (it for key, it in given.recipe.tables.items() if key not in (role, *SIDES))
    taken = {
        it.sheet
        for it in others
        if it._is_beside(table._but(sheet=it.sheet)) and not (it.value or it.choices or it.only)
    }
    free = [sheet for sheet in sheets if sheet not in rules and sheet.sheet not in taken]
    return free or [sheet for sheet in sheets if sheet not in rules] or sheets


def _from_tables(given: Reading, request: Request) -> list[Proposal]:
    in_one_file = given.table("right").file is None
    if in_one_file and "right_order" in given.recipe.tables:
        return [_one_side_ranks(given, request, [])]
    if in_one_file:
        left, right = given.table("left"), given.table("right")
        if len(sheets := given.source("left").tables()) < 2 or not sheets[0].sheet:
            raise refusal(
                "one-table",
                given.source("left").label,
                "it holds one table, and a market has two sides. Give the right side's file after"
                f" it; or, if that side does not rank, say how it chooses: {spelt('right_order')}.",
            )
        given.recipe = _with(given.recipe, right=right._but(file=left.file, encoding=left.encoding))
    lefts, rights = (_tables(given, side) for side in SIDES)
    left_lists, right_lists = (
        [sheet for sheet in each if not is_capacity_sheet(sheet)] for each in (lefts, rights)
    )
    left_lists = left_lists or lefts
    if left_lists == right_lists and lefts[0].sheet and (in_one_file or len(lefts) > 1):
        right_lists = left_lists
    pairings = []
    if given.table("right").layout != "names" and "right_order" not in given.recipe.tables:
        with_places = {
            key
            for table in (
                _tables(given, "capacities") if given.table("capacities").file is not None else ()
            )
            for key in table.keys
        }
        pairings = best_pairings(left_lists, right_lists or rights, given.recipe, with_places)
        pairings = pairings[:_MOST_RIVALS]
    found = [_paired(pairing, given.recipe, request) for pairing in pairings]
    if in_one_file and found and _is_back_to_front(pairings[0], given.recipe, found[0].recipe):
        given.recipe = given.recipe.with_fields(
            {"left.sheet": found[0].recipe.tables["right"].sheet}
        )
        return _from_tables(given, request)
    has_no_lists = not found or _has_no_lists(pairings[0], found[0].recipe.tables["right"])
    if has_no_lists or _is_by_chance(pairings[0], given.recipe, found[0].recipe):
        try:
            alone = _one_side_ranks(given, request, rights)
            # Whole lists under a category are no side, even if a right agent has a second row.
            is_lists = found and found[0].recipe.tables["left"].layout != "pairs"
            share = 2 / 3 if is_lists and pairings[0].left.is_category else 1
            if has_no_lists or _distinctness(given, alone.recipe.tables["right"]) >= share:
                return [alone]
        except _NoChoices:
            if not found:
                raise _no_fit(lefts[0], rights[-1]) from None
    heeding = [each for each, pairing in zip(found, pairings, strict=True) if _heeds(pairing, each)]
    return heeding or found


def _paired(pairing: Pairing, recipe: Recipe, request: Request) -> Proposal:
    left, right = pairing.left, pairing.right
    tables = {
        role: side_recipe(own, role, other.roster, other.mentions(own.roster), request)
        for role, own, other in (("left", left, right), ("right", right, left))
    }
    return Proposal(_with(recipe, **tables), pairing.far_fetched)


def _has_no_lists(pairing: Pairing, right: TableRecipe) -> bool:
    has_room = _has_room_for_lists(pairing.right.table, right)
    return not has_room and (not right.choices or pairing.right_fit == 0)


def _has_room_for_lists(table: Table, recipe: TableRecipe) -> bool:
    """A column for choices that is empty means that they rank nobody, which is something else."""
    body = Body(table, recipe)
    headed = (at for at, text in body.header.items() if headers.choice(text) or headers.ranks(text))
    return not all(headers.are_flags(body[at].texts) for at in headed)


def _is_back_to_front(pairing: Pairing, fixed: Recipe, guessed: Recipe) -> bool:
    """Where only one sheet has lists, it is the left side, even if it comes second."""
    left, right = (guessed.tables[side] for side in SIDES)
    is_open = all(fixed.tables[side].sheet is None for side in SIDES)
    has_lists = left.choices or _has_room_for_lists(pairing.left.table, left)
    return is_open and left.sheet != right.sheet and not has_lists and bool(right.choices)


def _is_by_chance(pairing: Pairing, fixed: Recipe, guessed: Recipe) -> bool:
    """Two tables may name each other through a year, a category or a count that both hold."""
    if fixed.tables["right"].layout or any(fixed.tables[side].names for side in SIDES):
        return False
    has_places = any(map(headers.is_capacity, pairing.right.table.words[:60]))
    misses_them = has_places and guessed.tables["right"].capacity is None
    return (
        pairing.left.is_category
        or pairing.right.is_category
        # as when a sheet of marks names the applicants, who choose nothing that is on it
        or (not pairing.left_fit and bool(pairing.right.table.sheet))
        or (misses_them and (pairing.fit < _POOR or pairing.right.table.source.width == 2))
    )


def _distinctness(given: Reading, right: TableRecipe) -> float:
    grid = grid_of(given.source("right"), "right", right)
    return len(grid.roster) / len(grid.labels) if len(grid.labels) else 1


def _heeds(pairing: Pairing, proposal: Proposal) -> bool:
    """Whether, in the right side's pairs, the left side's header stands over the left agents."""
    left, right = (proposal.recipe.tables[side] for side in SIDES)
    if right.layout != "pairs" or not (left.header_row and right.header_row and right.choices):
        return False
    own = fold(pairing.left.table.in_row(left.header_row - 1).get(pairing.left.names, ""))
    table = pairing.right.table
    header, [other, *_] = (
        table.in_row(right.header_row - 1),
        columns_named(table, right.choices[0], None),
    )
    return fold(header.get(pairing.right.names, "")) != own == fold(header.get(other, "")) != ""


class _NoChoices(Refusal):
    pass


def _one_side_ranks(given: Reading, request: Request, rights: list[Table]) -> Proposal:
    """The right agents are those of `rights`, or of the capacities, or whoever is listed."""
    recipe, lefts = given.recipe, _tables(given, "left")
    sheets = given.source("left").tables()
    rules = rule_sheets(given)
    in_places = [sheet for sheet in sheets if is_capacity_sheet(sheet) and sheet not in rules]
    lefts = _preferring(lefts, lambda sheet: sheet not in in_places and sheet.split_rows > 0)
    role, places = "right", given.table("capacities")
    if not rights and places.file is None and places.given is None and in_places:
        places = places._but(file=given.table("left").file, sheet=in_places[0].sheet)
        recipe = given.recipe = _with(recipe, capacities=places)
    if not rights and places.file is not None:
        role, rights = "capacities", _tables(given, "capacities")
    if lefts[0].sheet:
        top = lefts[0].in_row(lefts[0].rows[0])
        rights = _preferring(rights, is_capacity_sheet)
        rights = _preferring(rights, lambda sheet: sheet.in_row(sheet.rows[0]) != top)
        lefts = _preferring(lefts, lambda sheet: [sheet] != rights) if rights else lefts[:1]
    options = keyed_options(rights, given.table(role), role, set(), lefts)
    best = max((_as_right_side(each, role) for each in options), default=None)
    options = [each for each in options if _as_right_side(each, role) == best]
    rosters = [each.names.keys for each in options]
    if not rights and hasattr(places.given, "items"):
        rosters = [{fold(str(name)) for name, _ in places.given.items()}]
    order = _tables(given, "right_order") if given.table("right_order").file is not None else []
    if not (found := left_alone(lefts, given.recipe, rosters, order, request)):
        among = f" among the names in {rights[0].label}" if rights else ""
        cause = (
            f"no choices were found in it{among}. Say which columns hold them with"
            f" {spelt('choice_columns')}."
        )
        raise _NoChoices(doubt("no-fit", lefts[0].label, cause))
    shape, at, names = found
    unmentioned = Mentions(lambda: (), shape.roster)
    recipe = _with(recipe, left=side_recipe(shape, "left", names, unmentioned, request))
    if not options:
        return Proposal(recipe)
    chosen, mentioned = options[at], shape.mentions(rosters[at]).spellings
    roster = set(map(fold, mentioned))
    fixed = given.table(role)._but(
        names=chosen.recipe.names, join=chosen.recipe.join, turned=chosen.table.turned
    )
    keyed = best_keyed([chosen.table.source], fixed, role, roster)
    return Proposal(_with(recipe, **{role: keyed.with_numbers(role, roster, len(shape.roster))}))


def _as_right_side(table: Keyed, role: str) -> tuple[bool, ...]:
    """What speaks for a table that just names the right agents, the weightiest first."""
    return (
        not headers.is_capacity(table.names.title),
        bool(table.valued) or role == "right",
        table.names_each_row,
        any(headers.is_capacity(each.title) for each in table.valued),
    )


def _preferring(options: list[T], test: Callable[[T], bool]) -> list[T]:
    return list(filter(test, options)) or options


def _no_fit(left: Table, right: Table) -> Refusal:
    if len(left.rows) == 1 < len(right.rows):
        cause = f"it has just one row, which names nobody in {right.label}."
        return refusal("no-fit", left.label, f"{cause} Check that it was saved in full.")
    starts = [some(list(each.in_row(each.rows[:2][-1]).values()), 4) for each in (left, right)]
    return refusal(
        "no-fit",
        left.label,
        f"it and {right.label} do not name each other's agents. One has the row {quote(starts[0])}"
        f" and the other {quote(starts[1])}. Check that both call each agent the same, or say"
        f" where the names are with {spelt('id_column', side='left')}.",
    )
