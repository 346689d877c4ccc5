"""What a release offered is still there: additions pass, and what would break a caller fails.

`fixtures/released/` holds the surface of each release, by its commit. As a script, this file prints
the surface of the allstable that it imports. Record a release from its own source, never from main:

    PYTHONPATH=RELEASE/src python tests/test_released.py > COMMIT.json
"""

import dataclasses
import inspect
import io
import json
from contextlib import chdir, redirect_stdout, suppress
from functools import cache
from importlib import import_module
from inspect import Parameter
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import pytest

from allstable import Lattice, TimeLimitExceeded, cli

MODULES = ("allstable", "allstable.generate", "allstable.theory")
OPERATORS = ("__contains__", "__getitem__", "__iter__", "__le__", "__len__", "__lt__")
MADE_BY_THE_LIBRARY = ("Lattice", "Matching", "Rotation")  # their constructors take private types
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)

# Figure 2 of Cai and Thomas, whose walk has every kind of event; and a market with a tie.
FILES = {
    "strict.txt": "6\n1: 1 2 4\n2: 2 1 3 6\n3: 3 4\n4: 4 5\n5: 5 3\n6: 6 1\n"
    "1: 6 2 1\n2: 1 2\n3: 5 2 3\n4: 3 1 4\n5: 4 5\n6: 2 6\n",
    "tied.txt": "3\n1: 1 2\n2: 2 1\n3: 3 1\n1: 2 (1 3)\n2: 1 2\n3: 3\n",
    "pairs.csv": "left,right\n1,1\n2,2\n",
    "group.csv": "Name,Choice 1\nAnn,Bob\nBob,Ann\n",
    "ruled.json": '{"format": 2, "left": {"a": ["x", "y"]}, "projects": {"x": "s", "y": "s"},'
    ' "supervisors": {"s": ["a"]}, "right_capacity": 2, "right_minimum": {"x": 2}}',
}
COMMAND_LINES = {
    "demo": "demo",
    "analyze": "analyze tied.txt",
    "report": "report tied.txt -o out.html --time-limit 0.5",
    "rotations": "rotations tied.txt",
    "rotations --hasse": "rotations tied.txt --hasse",
    "trace": "trace strict.txt",
    "match": "match tied.txt",
    "list": "list tied.txt",
    "count": "count tied.txt",
    "count --estimate": "count tied.txt --estimate --time-limit 0.5",
    "sample": "sample tied.txt",
    "chances": "chances tied.txt",
    "chances --lotteries": "chances tied.txt --lotteries 2 --workers 1",
    "check": "check tied.txt --matching pairs.csv",
    "explain": "explain tied.txt --left 1 --by right",
    "lottery": "lottery tied.txt",
    "convert": "convert tied.txt -o out.json",
    "generate": "generate uniform -n 2 -o out.json",
    "simulate": "simulate uniform -n 3 --markets 2 --by egalitarian --workers 1",
    "explain --all": "explain tied.txt --all",
    "pair": "pair group.csv",
    "preview": "preview group.csv --set one_group=true",
    "analyze, with rules": "analyze ruled.json",
    "match, with rules": "match ruled.json",
}


def signature_text(function):
    """The parameters without their annotations, and with `...` for any default."""
    parameters = [
        Parameter(each.name, each.kind, default=each.empty if each.default is each.empty else ...)
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def members(cls):
    """The public attributes that a class has from allstable, and not from Python's own bases."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("allstable")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    if issubclass(cls, Exception):
        names |= set(vars(cls("message")))
    return sorted(name for name in names if name in OPERATORS or not name.startswith("_"))


@cache
def library():
    """The public names in each module and class, each record's fields, and each signature."""
    names, fields, signatures = {}, {}, {}
    for module in map(import_module, MODULES):
        names[module.__name__] = sorted(module.__all__)
        for name in names[module.__name__]:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            if not inspect.isclass(value):
                if callable(value):
                    signatures[path] = signature_text(value)
                continue
            names[path] = members(value)
            if dataclasses.is_dataclass(value):
                own = (field.name for field in dataclasses.fields(value))
                fields[path] = [name for name in own if not name.startswith("_")]
            elif name not in MADE_BY_THE_LIBRARY:
                with suppress(ValueError):  # the constructor of a plain exception has no signature
                    signatures[path] = signature_text(value)
            for member in names[path]:
                if member not in OPERATORS and callable(method := getattr(value, member, None)):
                    signatures[f"{path}.{member}"] = signature_text(method)
    return {"names": names, "fields": fields, "signatures": signatures}


def flags():
    """Each command's flags. `MARKET` stands for those of every command that reads a market."""
    found = {"allstable": {flag for each in cli._allstable.params for flag in each.opts}}
    for name, command in cli._allstable.commands.items():
        found[name] = {
            spelling if spelling.startswith("-") else spelling.upper()
            for each in command.params
            for spelling in (*each.opts, *each.secondary_opts)
        }
    return found


def answer_keys(name):
    """The keys of each object in a command's JSON answer, by its path. Lists add nothing to it."""
    out = io.TextIOWrapper(io.BytesIO(), "utf-8")
    with TemporaryDirectory() as folder, chdir(folder), redirect_stdout(out), suppress(SystemExit):
        for file, text in FILES.items():
            Path(file).write_text(text)
        arguments = [*COMMAND_LINES[name].split(), "--json"]
        if "--estimate" in arguments:  # it estimates only what it cannot count
            with mock.patch.object(Lattice, "count", side_effect=TimeLimitExceeded("Too hard.")):
                cli.main(arguments)
        else:
            cli.main(arguments)
    found = {}

    def visit(value, path):
        if isinstance(value, list):
            for item in value:
                visit(item, path)
        elif isinstance(value, dict):
            path += f"[{value['event']}]" if "event" in value else ""
            found.setdefault(path, set()).update(value)
            for key, item in value.items():
                visit(item, f"{path}.{key}")

    out.seek(0)
    for line in out:
        visit(json.loads(line), name)
    return found


def surface():
    """What the fixture of a release holds."""

    def joined(lists):
        return {name: " ".join(words) for name, words in lists.items() if words}

    own = flags()
    shared = set.intersection(*(each for each in own.values() if "MARKET" in each)) - {"MARKET"}
    own = {name: each - shared if "MARKET" in each else each for name, each in own.items()}
    keys = {path: each for name in COMMAND_LINES for path, each in answer_keys(name).items()}
    return {
        "names": joined(library()["names"]),
        "fields": joined(library()["fields"]),
        "signatures": library()["signatures"],
        "flags": joined({name: sorted(each) for name, each in (own | {"MARKET": shared}).items()}),
        "json": joined({path: sorted(each) for path, each in keys.items()}),
    }


def breaks(before, after):
    """Why a call that suited one signature might not suit the other."""
    old, new = (
        inspect.signature(eval(f"lambda {text[1:-1]}: None")).parameters for text in (before, after)
    )
    found = []
    for position, (name, was) in enumerate(old.items()):
        if name not in new:
            found.append(f"{name} is gone")
        elif new[name].kind != was.kind:
            found.append(f"{name} is no longer {was.kind.description}")
        elif was.kind in POSITIONAL and list(new).index(name) != position:
            found.append(f"{name} has moved")
    for name, now in new.items():
        was_required = name in old and old[name].default is now.empty
        if now.default is now.empty and now.kind not in VARIADIC and not was_required:
            found.append(f"{name} is newly required")
    return found


@cache
def releases():
    files = sorted((Path(__file__).parent / "fixtures" / "released").glob("*.json"))
    return {file.stem: json.loads(file.read_text("utf-8")) for file in files}


@pytest.fixture(params=["f11e2c6", "bc1c1ca"])
def released(request):
    return releases()[request.param]


def missing(recorded, found):
    """The recorded words that are no longer found, under the name that had them."""
    lost = {name: set(recorded[name].split()) - set(found.get(name, ())) for name in recorded}
    return {name: words for name, words in lost.items() if words}


def test_every_public_name_remains(released):
    assert missing(released["names"], library()["names"]) == {}


def test_fields_keep_their_positions(released):
    for path, text in released["fields"].items():
        before = text.split()
        assert library()["fields"].get(path, [])[: len(before)] == before, path


def test_every_call_still_suits_its_signature(released):
    for path, before in released["signatures"].items():
        assert path in library()["signatures"]
        after = library()["signatures"][path]
        assert breaks(before, after) == [], f"{path}{before} is now {after}"


def test_every_command_keeps_its_flags(released):
    recorded = dict(released["flags"])
    shared = recorded.pop("MARKET")
    expanded = {name: text.replace("MARKET", f"MARKET {shared}") for name, text in recorded.items()}
    assert missing(expanded, flags()) == {}


@pytest.mark.parametrize("name", COMMAND_LINES)
def test_every_json_answer_keeps_its_keys(name):
    recorded = {}
    for path, keys in (item for each in releases().values() for item in each["json"].items()):
        if path.replace("[", ".").split(".")[0] == name:
            recorded[path] = f"{recorded.get(path, '')} {keys}"
    assert recorded
    assert missing(recorded, answer_keys(name)) == {}


@pytest.mark.parametrize(
    ("after", "reasons"),
    [
        ("(a, b=..., *, c=...)", []),
        ("(a=..., b=..., *, c=...)", []),
        ("(a, b=..., new=..., *, newer=..., c=..., **more)", []),
        ("(a, b=..., *, c=..., new)", ["new is newly required"]),
        ("(a, b, *, c=...)", ["b is newly required"]),
        ("(a, new=..., b=..., *, c=...)", ["b has moved"]),
        ("(a, *, b=..., c=...)", ["b is no longer positional or keyword"]),
        ("(a, b=..., *, renamed=...)", ["c is gone"]),
    ],
)
def test_what_counts_as_breaking_a_signature(after, reasons):
    assert breaks("(a, b=..., *, c=...)", after) == reasons


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
