"""The examples in the README, the docs and `examples/` run, and the links lead somewhere."""

import ast
import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import allstable
from allstable.io.check import causes

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, run, write):
    """A block marked with a file's name is saved as that file, for the blocks after it."""
    text = page.read_text("utf-8")
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    for language, name, block in re.findall(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```", text):
        if name:
            write(name, block)
        if name == "left.csv":
            market = allstable.read("left.csv", "right.csv")
            assert market.preferences() == {"Ann": ["Art", "Law"], "Bob": ["Law", "Art"]}
        for command, shown in re.findall(
            r"\$ allstable (.*)\n([^$]*)", block * (language == "console")
        ):
            result = run(*shlex.split(command))
            status = 2 if shown.startswith("Error: ") else int(shown.startswith("There is no "))
            assert result.status == status, result.err
            assert shown in (result.err if status == 2 else result.out)
    for link in re.findall(r"\]\((?!https:)([^)#]+)", text):
        assert (page.parent / link).exists()


def texts_in(node):
    return {
        each.value
        for each in ast.walk(node)
        if isinstance(each, ast.Constant) and isinstance(each.value, str)
    }


def codes_in(path):
    """Each code that a module gives to a problem, and whether it can be accepted there."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        method = getattr(call.func, "attr", None)
        name = method or getattr(call.func, "id", None)
        if name not in {"Problem", "doubt", "problem", "refusal", "unless_accepted"}:
            continue
        code = call.args[1 if name == "unless_accepted" else 0]
        codes = texts_in(code)
        if isinstance(code, ast.Name):  # a parameter that is passed on, or set as `code, fix = …`
            for node in (node for node in nodes if isinstance(node, ast.Assign)):
                target, value = (getattr(x, "elts", [x]) for x in (node.targets[0], node.value))
                if getattr(target[0], "id", None) == code.id:
                    codes |= texts_in(value[0])
        yield from ((each, method in {"doubt", "unless_accepted"}) for each in codes)


def test_the_table_of_codes_has_just_those_of_the_source():
    package = ROOT / "src" / "allstable"
    paths = [package / "errors.py", *(package / "io").rglob("*.py")]
    used = {found for path in paths for found in codes_in(path)}
    of_audit = (each for each in vars(causes).values() if isinstance(each, causes.Cause))
    used |= {(each.code, bool(each.as_it_is)) for each in of_audit}
    section = (ROOT / "docs" / "recipes.md").read_text("utf-8").split("\n## Codes\n")[1]
    rows = re.findall(r"(?m)^\| `([\w-]+)` \| [^|]+ \|([^|]+)\|$", section.split("\n## ")[0])
    assert sorted(code for code, _ in rows) == sorted({code for code, _ in used})
    accepted = {code for code, effect in rows if effect.strip()}
    assert accepted == {code for code, can_be_accepted in used if can_be_accepted}


def example(name, *arguments):
    command = [sys.executable, ROOT / "examples" / name, *arguments]
    return subprocess.check_output(command, text=True).splitlines()


def test_the_published_means_come_out_within_sampling_error():
    apart = [float(line.split()[-1]) for line in example("published_means.py", "60")[1:]]
    assert len(apart) == 8
    assert max(map(abs, apart)) < 4


def test_mertens_chances_come_out_within_sampling_error():
    apart = [float(line.split()[-1]) for line in example("solvable_groups.py", "200", "32")[1:]]
    assert len(apart) == 5
    assert max(map(abs, apart)) < 4


def test_one_extra_agent_collapses_the_lattice(tmp_path):
    fewer, even, more = (
        float(line.split()[3])
        for line in example("one_extra_agent.py", tmp_path / "plot.png", "15")
    )
    assert even > 3 * max(fewer, more)
    assert (tmp_path / "plot.png").exists()
