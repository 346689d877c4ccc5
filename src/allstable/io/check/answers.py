"""The error that asks a question: its problems, and the answers in the caller's terms."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from allstable.errors import Answer, InputError, Problem
from allstable.io.check.attempt import attempt
from allstable.io.check.plain import Question, codes_in, may_be_asked, open_questions, tied_cells
from allstable.io.check.search import (
    MOST_ANSWERS,
    Found,
    fingerprint,
    first_in_order,
    fixes_by_doubt,
    may_be_misread,
    working_readings,
)
from allstable.io.options import COMMAND, arguments, python_text, spelt
from allstable.io.parse.layouts.side_reader import first_choice
from allstable.io.parse.reading import Reading
from allstable.io.problems import ONE_GROUP, Doubt, Fix, Refusal, doubt
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Sources
from allstable.io.values.side_nouns import in_nouns
from allstable.support.shell import command_line
from allstable.support.text import plain, quote, some

_FOLLOWS, _MAY_FOLLOW = "Another question follows.", "Another question may follow."
_LARGE = 2_000_000  # bytes of input, over which there is time to try just one answer
_OF_CELLS = {"bad-capacity", "no-capacity", "no-name"}  # likelier a slip than a wrong column
_DISOBEYED = {"no-column", "no-sheet", "bad-field"}

Asked = tuple[Question, list[Answer]]


def question(reading: Reading, request: Request) -> InputError:
    """The error for a reading that did not stand, with the answers to it."""
    # Tables that may be wholly misread may also have given the wrong nouns.
    nouns = ("", "") if reading.log.misread else reading.nouns
    nouns = reading.nouns if reading.recipe.one_group else nouns
    problems = [*_as_one_group(reading, request), *(each.problem for each in reading.log.doubts)]
    refused = Refusal(
        *(Doubt(replace(each, message=in_nouns(each.message, nouns)), ()) for each in problems)
    )
    lines, answers = [str(refused)], []
    for asked, group in _ways_on(reading, request):
        lines += [asked.asks] if asked.asks and group else []
        for answer in group:
            lines += [f"- {plain(answer.says)}", f"    {plain(_call(answer, request))}"]
        lines += [_own_answer(asked)] if asked.columns else []
        answers += group
    if reading.log.unknown:
        lines.append(f"Any name can be corrected with {spelt('corrections', {'WRONG': 'RIGHT'})}.")
    if may_be_misread(reading) and "market" not in reading.recipe.tables:
        preview = "allstable.preview" if COMMAND.get() is None else "`allstable preview`"
        preview += f" with {spelt('fields', {'one_group': True})}" * request.one_group
        lines.append(
            f"{preview} shows how each row and column was taken; {spelt('fields')} changes that."
        )
    return InputError("\n".join(lines), refused.problems, answers)


def _own_answer(asked: Question) -> str:
    """Whatever the offers miss, a person can still say."""
    columns = [f"{each.at + 1} {quote(each.title or each.texts[0])}" for each in asked.columns]
    first, last = asked.columns[len(columns) // 2].at + 1, asked.columns[-1].at + 1
    example = f"{first}..{last}" if asked.field.endswith("choices") else last
    way = spelt("fields", {asked.field: example})
    return f"Or give the numbers yourself, as in {way}. The columns are {some(columns, 40)}."


def _ways_on(reading: Reading, request: Request) -> Iterator[Asked]:
    """What the search finds, and then a plain question or the way to one."""
    wants, request, codes = request.asks, request.asking(False), codes_in(reading)
    ties, questions = list(tied_cells(reading, request)), open_questions(reading, request)
    if wants:
        # What bears on the doubts comes first, unless unknown names cast doubt on everything.
        at_stake = set() if reading.log.unknown else codes
        in_turn = sorted(questions, key=lambda each: each.settles.isdisjoint(at_stake))
        if asked := _asked([*in_turn, *ties], reading, request):
            yield asked
            return
    if reading.sources.size <= _LARGE:
        found = _offered(working_readings(reading, request), request, reading.sources)
        heading = "This reading works:" if len(found) == 1 else "These readings work:"
        yield Question(heading), found
    else:
        own = [Question("", fixes) for fixes in _slips_first(reading)[:1]]
        asked = None if reading.log.misread else _asked([*ties, *own], reading, request)
        found, ties = asked[1] if asked else [], []
        yield asked or (Question(""), [])
    is_lost = not found or (not reading.grids and not any(each.example for each in found))
    pressing = (each for each in questions if each.settles & (codes - _OF_CELLS))
    if asked := _asked(chain(ties, pressing if is_lost else ()), reading, request):
        yield asked
    elif may_be_asked(reading) and not wants and any(open_questions(reading, request)):
        says = f"{'None of these: say' if found else 'Say'} what each table holds. {_FOLLOWS}"
        yield Question(""), [answer_of(says, request.asking(True))]


def _slips_first(reading: Reading) -> list[Sequence[Fix]]:
    """Corrections may mend a master list too."""
    groups = (sorted(fixes, key=_is_no_correction) for fixes in fixes_by_doubt(reading))
    return sorted(groups, key=lambda fixes: _is_no_correction(fixes[0]))


def _is_no_correction(fix: Fix) -> bool:
    return "corrections" not in fix.changes


def _asked(questions: Iterable[Question], reading: Reading, request: Request) -> Asked | None:
    """The first question to which some answer leads on."""
    for each in questions:
        count = 1 if reading.sources.size > _LARGE else 2 * MOST_ANSWERS
        tried = (_tried(fix, reading, request, bool(each.asks)) for fix in each.fixes[:count])
        untried = (
            answer_of(
                f"{fix.says} {_MAY_FOLLOW}", request.changed(fix.changes).asking(bool(each.asks))
            )
            for fix in each.fixes[count:MOST_ANSWERS]
        )
        if answers := list(islice(chain(filter(None, tried), untried), MOST_ANSWERS)):
            return each, [replace(answer, question=each.asks) for answer in answers]
    return None


def _tried(fix: Fix, before: Reading, request: Request, is_plain: bool) -> Answer | None:
    """Nothing if it cannot be obeyed, or if the tables still do not fit and all has been said."""
    changed = request.changed(fix.changes)
    try:
        reading = attempt(changed, before.sources)
    except InputError:
        return None
    is_refused = any(each.problem.code == "flag" and not each.fixes for each in reading.log.doubts)
    if is_refused or not changed.is_possible or codes_in(reading) & _DISOBEYED:
        return None
    # Whoever asked for the questions though nothing was in doubt gets them all.
    goes_on = may_be_asked(reading) or "ask" in codes_in(before)
    goes_on = goes_on or (is_plain and bool(reading.log.unknown))
    is_unchecked = is_plain and _has_unchecked_choices(reading)
    still_open = open_questions(reading, changed) if goes_on or is_unchecked else ()
    if any(goes_on or each.field == "left.choices" for each in still_open):
        return answer_of(f"{fix.says} {_FOLLOWS}", changed.asking(True))
    if not reading.log.doubts:
        example = _example(reading)
        return answer_of(f"{fix.says} {example}", changed, example)
    return None if "no-fit" in codes_in(reading) else answer_of(f"{fix.says} {_FOLLOWS}", changed)


def _has_unchecked_choices(reading: Reading) -> bool:
    """With no names to check them by, and no numbered headers, a guess may stand by chance."""
    if (left := reading.readers.get("left")) is None or getattr(left, "known", ()) is not None:
        return False
    return any(each.number is None for each in left.grid.columns(left.grid.choices))


def _example(reading: Reading) -> str:
    left, right = reading.sides
    return f"{first_choice(left, right.agents)} {first_in_order(reading)}".strip()


def answer_of(says: str, request: Request, example: str = "") -> Answer:
    return Answer(says, tuple(arguments(request.keywords)), request.keywords, example)


def _as_one_group(reading: Reading, request: Request) -> list[Problem]:
    """Say so if the only file, which did not read as two sides, reads well as one group."""
    path, codes = request.keywords.get("path"), {each.problem.code for each in reading.log.doubts}
    is_alone = request.keywords.get("right_path") is None and request.saved is None
    if reading.recipe.one_group or "one-group" in codes or not is_alone:
        return []
    if codes.isdisjoint({"one-table", "layout", "names", "no-fit"}):
        return []
    try:
        group = attempt(Request({"path": path}, one_group=True), reading.sources)
    except InputError:
        return []
    doubted = {each.problem.code for each in group.log.doubts}
    if not group.sides or group.log.misread or doubted - {"unknown-name", "values"}:
        return []
    label = reading.sources.open(path, "left").label
    return [doubt("one-group", label, ONE_GROUP).problem]


def _offered(found: list[Found], request: Request, sources: Sources) -> list[Answer]:
    if len(found) > MOST_ANSWERS or any(each.has_rivals for each in found):  # one at a time
        more, firsts = Fix(_FOLLOWS, {}), dict[str, Found]()
        for each in found:
            partial = Found((each.fixes[0], more), request.changed(each.fixes[0].changes))
            partial = partial._replace(nouns=each.nouns)
            firsts.setdefault(each.fixes[0].says, partial if each.fixes[1:] else each)
        found = list(firsts.values())
    # Show each by the example in which they differ the most.
    shown = list(zip(*(each.examples for each in found if each.examples), strict=False))
    at = max(range(len(shown)), key=lambda at: len(set(shown[at])), default=0)
    return [
        Answer(
            in_nouns(
                " ".join(
                    [*dict.fromkeys(it.says for it in each.fixes), *each.examples[at : at + 1]]
                ),
                each.nouns,
            ),
            tuple(arguments(_on_one_line(each.request, sources).keywords)),
            each.request.keywords,
            in_nouns("".join(each.examples[at : at + 1]), each.nouns),
        )
        for each in found
    ]


def _on_one_line(request: Request, sources: Sources) -> Request:
    """With spaces for the line breaks in its corrections, as not every shell can take those.

    That is tried first, since a break may be all that tells two names apart.
    """

    def folded(name: str) -> str:
        return name if plain(name) == name else " ".join(name.split())

    def outcome(each: Request) -> tuple[int, list[str]]:
        reading = attempt(each, sources)
        return fingerprint(reading), [found.problem.code for found in reading.log.doubts]

    given = request.keywords.get("corrections", {})
    spaced = {folded(wrong): folded(right) for wrong, right in given.items()}
    if spaced == given:
        return request
    simpler = Request(request.keywords | {"corrections": spaced}, request.one_group)
    with suppress(InputError):
        return simpler if outcome(simpler) == outcome(request) else request
    return request


def _call(answer: Answer, request: Request) -> str:
    if command := COMMAND.get():
        return command_line([*command[0], *answer.arguments, *command[1]])
    before, after = (
        {key: python_text(value) for key, value in each.keywords.items()}
        for each in (request, answer)
    )
    changed = [key for key in before | after if before.get(key) != after.get(key)]
    function = "read_roommates" if request.one_group else "read"
    return f"{function}(..., {', '.join(f'{key}={after.get(key)}' for key in changed)})"
