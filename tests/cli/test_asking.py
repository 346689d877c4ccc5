"""At a terminal, questions are asked in turn."""

import os
import shlex
import subprocess
import sys

import pytest

from tests.cli.helpers import COMMAND

pty = pytest.importorskip("pty", reason="it needs a terminal", exc_type=ImportError)
FILES = ("convert", "pupils.csv", "classes.csv")


@pytest.fixture
def terminal(write):
    write("pupils.csv", "Pupil,Pick 1,Pick 2\nAda,2,1\nBo,1,2\nCal,2,1\n")
    write("classes.csv", "Class,Maximum\nKiln,12\nLoom,15\n")
    ends = pty.openpty()
    yield ends
    for end in ends:
        os.close(end)


def test_the_answers_are_taken_by_number_and_then_told_as_flags(terminal, run):
    keyboard, screen = terminal
    os.write(keyboard, b"2\n0\n99\n\xff\n1\n1\n1\n")  # with a step back, and two slips
    with subprocess.Popen(
        [*COMMAND, *FILES], stdin=screen, stderr=screen, stdout=subprocess.PIPE, text=True
    ) as process:
        shown = b""
        while b"Details of" not in shown and shown.count(b"Which number?") < 8:
            shown += os.read(keyboard, 4096)
        os.write(keyboard, b"\n")
        market = process.communicate(timeout=60)[0]
    questions, _, rest = shown.decode(errors="replace").partition("This says the same:")
    assert '  1. Those who choose are named in column "Pupil" (Ada, Bo, Cal).' in questions
    assert "allstable convert" not in questions
    assert (process.returncode, '"Ada": ["2", "1"]' in market) == (0, True)
    assert run(*shlex.split(rest.splitlines()[1])[1:]).out == market


@pytest.mark.parametrize(("flags", "is_asked"), [((), True), (("--json",), False)])
def test_with_no_reply_or_with_json_the_flags_are_printed(
    terminal, run, monkeypatch, flags, is_asked
):
    keyboard, screen = terminal
    os.write(keyboard, b"\x04")
    with open(screen, closefd=False) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
        result = run(*FILES, *flags)
    assert (result.status, "Which number?" in result.err) == (2, is_asked)
    assert "    allstable convert pupils.csv classes.csv --left-id-column Pupil" in result.err


def test_columns_can_be_typed_in_place_of_an_answer(terminal, run, monkeypatch):
    keyboard, screen = terminal
    os.write(keyboard, b"left.names=1\nleft.choices=3\n1\n1\n\n")
    with open(screen, closefd=False) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
        result = run(*FILES, "--set", "ask=true")
    assert (result.status, result.json["left"]["Ada"]) == (0, ["1"])
