"""A command that is suggested does what it says when it is pasted into a shell."""

import json
import os
import shutil
import subprocess

import pytest

from allstable.io.options import arguments, field_value
from allstable.support.shell import command_line

needs_bash = pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="it needs bash")
AWKWARD = ["", "my folder", "R&D", "it's", '"a"', "$HOME", "~", "*", "a\\", "a\nb", "\t1\\n'!\x017"]
AWKWARD += ["Zoë\u2028\x85", "\udcff.csv"]


def pasted(line):
    """The words that bash gives to allstable."""
    script = f"allstable() {{ printf '%s\\0' \"$@\"; }}\n{line}"
    return os.fsdecode(subprocess.check_output(["bash", "-c", script])).split("\0")[:-1]


def first_offer(result):
    return pasted(next(line for line in result.err.split("\n") if line.startswith("    allstable")))


@needs_bash
def test_bash_gets_the_words_back():
    line = command_line(["allstable", *AWKWARD])
    assert line.isprintable()
    assert pasted(line) == AWKWARD


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\data\Zoë.csv", r"C:\data\Zoë.csv"),
        ("", '""'),
        *((f"a{sign}b", f'"a{sign}b"') for sign in " &|<>^(),;'"),
        ('a "b&c"', '"a ""b&c"""'),
        ("my folder\\", r'"my folder\\"'),
        (r"a\"b", r'"a\\""b"'),
    ],
)
def test_windows_gets_quotes_for_its_shell_and_its_c_runtime(word, typed):
    assert command_line([word], windows=True) == typed


@needs_bash
@pytest.mark.parametrize(
    ("name", "folder"), [("residents", "my folder"), ("projects", "R&D's\n"), ("residents", "-x")]
)
def test_the_demo_s_next_step(run, name, folder):
    line = run("demo", name, "--save", folder).out.splitlines()[-1]
    assert run(*pasted(line.removeprefix("Next: "))).status == 0


@needs_bash
@pytest.mark.parametrize("wrong", ["Marine Biolgy", "Marine\nBiolgy"])
def test_a_line_break_in_a_correction_is_a_space(run, write, wrong):
    write("left.csv", f'Name,Choice 1\nAnn,Art\nBob,"{wrong}"\nCy,Law\n')
    write("right.csv", 'Project,Places\nArt,1\nLaw,1\n"Marine\nBiology",1\n')
    words = first_offer(run("match", "left.csv", "right.csv", "--right-order", "lottery", "--json"))
    assert words[words.index("--correct") :][1:3] == ["Marine Biolgy", "Marine Biology"]
    assert ["Bob", "Marine\nBiology"] in run(*words).json["pairs"]


@needs_bash
def test_a_line_break_that_tells_names_apart_is_kept(run, write):
    right = {"Deep\nSea\nLife": ["Bob"], "Deep Sea Life": ["Bob"]}
    write("m.json", json.dumps({"left": {"Bob": ["Deep\nSea\nLifee"]}, "right": right}))
    words = first_offer(run("match", "m.json", "--json"))
    assert run(*words).json["pairs"] == [["Bob", "Deep\nSea\nLife"]]


@needs_bash
def test_a_file_whose_name_opens_with_a_dash(run, write):
    write("-m.json", json.dumps({"left": {"Bob": ["Artt"]}, "right": {"Art": ["Bob"]}}))
    words = first_offer(run("match", "--json", "--", "-m.json"))
    assert run(*words).json["pairs"] == [["Bob", "Art"]]


@pytest.mark.parametrize("value", ["Grand\ntotal", "a\u2028b", ["a\tb", "c\x85"], "12"])
def test_a_field_is_set_in_printable_json(value):
    _, word = arguments({"fields": {"left.skip": value}})
    assert word.isprintable()
    assert field_value(word.removeprefix("left.skip=")) == value
