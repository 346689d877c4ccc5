"""The error that asks a question: its problems, and the answers in the caller's terms."""

from contextlib import suppress
from dataclasses import replace

from allstable.errors import Answer, InputError, Problem
from allstable.io.check.attempt import attempt
from allstable.io.check.search import (
    MOST_ANSWERS,
    Found,
    Search,
    fingerprint,
    kinds_in,
    may_be_misread,
)
from allstable.io.options import COMMAND, arguments, python_text, spelt
from allstable.io.parse.reading import Reading
from allstable.io.problems import ONE_GROUP, Doubt, Fix, Refusal, doubt
from allstable.io.recipe.request import Request
from allstable.io.sources.source import Sources
from allstable.io.values.side_nouns import in_nouns
from allstable.support.shell import command_line
from allstable.support.text import plain


def question(reading: Reading, request: Request) -> InputError:
    """The error for a reading that did not stand, with the answers to it."""
    found = Search(reading.sources).settle(reading, request, ())
    # Tables that may be wholly misread may also have given the wrong nouns.
    nouns = ("", "") if reading.log.misread else reading.nouns
    nouns = reading.nouns if reading.recipe.one_group else nouns
    problems = [*_as_one_group(reading, request), *(each.problem for each in reading.log.doubts)]
    refused = Refusal(
        *(Doubt(replace(each, message=in_nouns(each.message, nouns)), ()) for each in problems)
    )
    answers = _offered(found, request, reading.sources)
    lines = [str(refused)]
    if answers:
        lines.append("This reading works:" if len(answers) == 1 else "These readings work:")
    for answer in answers:
        lines += [f"- {plain(answer.says)}", f"    {plain(_call(answer, request))}"]
    if reading.log.unknown:
        lines.append(f"Any name can be corrected with {spelt('corrections', {'WRONG': 'RIGHT'})}.")
    if may_be_misread(reading) and "market" not in reading.recipe.tables:
        preview = "allstable.preview" if COMMAND.get() is None else "`allstable preview`"
        preview += f" with {spelt('fields', {'one_group': True})}" * request.one_group
        lines.append(
            f"{preview} shows how each row and column was taken; {spelt('fields')} changes that."
        )
    return InputError("\n".join(lines), refused.problems, answers)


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
    # An unusual reading that needs more said than a sound one does is noise.
    sound = [each.fixes for each in found if kinds_in(each) <= {"settles", "rearranges"}]
    found = [
        each
        for each in found
        if "rearranges" not in kinds_in(each)
        or all(len(each.fixes) <= len(fixes) or fixes[0] == each.fixes[0] for fixes in sound)
    ]
    plainest = {each.market: each for each in sorted(found, key=_cost)[::-1]}
    found = [each for each in found if plainest[each.market] is each or each.has_rivals]
    found.sort(key=lambda each: ("drops" in kinds_in(each), "accepts" in kinds_in(each)))
    if not found or "drops" in kinds_in(found[0]):
        return []
    if len(found) > MOST_ANSWERS or any(each.has_rivals for each in found):  # one at a time
        more, firsts = Fix("Another question follows.", {}), dict[str, Found]()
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
                " ".join([*(fix.says for fix in each.fixes), *each.examples[at : at + 1]]),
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


def _cost(found: Found) -> tuple[bool, bool, int]:
    ignores = any("ignore" in key for fix in found.fixes for key in fix.changes)
    return "drops" in kinds_in(found), ignores, len(found.fixes)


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
