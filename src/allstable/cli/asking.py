"""At a terminal, the reader's questions are asked in turn."""

import os
import re
import sys
from itertools import pairwise

from allstable.cli.terminal import note, working
from allstable.errors import InputError
from allstable.io.options import COMMAND, arguments, field_value
from allstable.io.parse.reading import Reading
from allstable.io.read import examined
from allstable.io.recipe.request import Request
from allstable.support.shell import command_line
from allstable.support.text import plain

_OWN = re.compile(r"(?:--set +)?(\w+\.(?:names|choices|capacity))=([0-9]{1,4}(?:\.\.[0-9]{0,4})?)")


def answered_reading(request: Request, may_ask: bool) -> tuple[Reading, Request]:
    """The reading that stands, and the request with the answers that it took."""
    trail = [request]
    while True:
        with working("Reading"):
            reading, error = examined(trail[-1])
        if error is None:
            break
        can_go_back = len(trail) > 1
        if not (may_ask and _can_ask(request) and (error.answers or can_go_back)):
            raise error
        reply = _reply(error, can_go_back)
        if reply == "0":
            trail.pop()
            continue
        if own := _OWN.fullmatch(reply):
            trail.append(_with_field(trail[-1], own[1], field_value(own[2])))
        else:
            trail.append(Request(error.answers[int(reply) - 1].keywords, request.one_group))
        trail[-1].objective = request.objective
    if len(trail) > 1 and (command := COMMAND.get()):
        said = arguments(trail[-1].asking(False).keywords)
        note(f"This says the same:\n    {command_line([*command[0], *said, *command[1]])}\n")
    return reading, trail[-1]


def _with_field(request: Request, path: str, value: object) -> Request:
    fields = {**request.keywords.get("fields", {}), path: value}
    return Request(request.keywords | {"fields": fields}, request.one_group)


def _can_ask(request: Request) -> bool:
    """Each answer reads the files again, which a pipe does not allow."""
    is_terminal = all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    return is_terminal and all(map(os.path.isfile, request.files))


def _reply(error: InputError, can_go_back: bool) -> str:
    """An answer's number, 0 to go back, or a field. With no reply, the error stands."""
    numbers = {f"- {plain(each.says)}": at for at, each in enumerate(error.answers, 1)}
    for above, line in pairwise(["", *str(error).split("\n")]):
        if above not in numbers:  # or else it is that answer's command
            note(f"{numbers[line]:3}. {line[2:]}" if line in numbers else line)
    offered = list(map(str, range(not can_go_back, len(error.answers) + 1)))
    while True:
        back = " 0 goes back." if can_go_back else ""
        print(f"Which number?{back} Enter alone stops. ", end="", file=sys.stderr, flush=True)
        reply = sys.stdin.buffer.readline().decode(errors="replace").strip().removesuffix(".")
        note("")
        if not reply:
            raise error
        if reply in offered or _OWN.fullmatch(reply):
            return reply
