"""The app lets nobody else in, reaches no file outside its uploads, and leaves nothing behind."""

import ast
import asyncio
import ctypes
import io
import json
import os
import signal
import socket
import tempfile
import zipfile
from importlib.resources import files
from pathlib import Path
from types import SimpleNamespace

import pytest

import allstable
from allstable.app.guard import Guard
from allstable.app.leaving import private_folder, stopping_cleanly
from allstable.app.uploads import TooLarge, Uploads
from tests.app.running import eventually, started

FILES = {"a.csv": "Student,Choice 1\nAnn,Art\n", "b.csv": "Project,Places\nArt,1\n"}
PATHS = ["/", "/state", "/scripts/app/assets/main.js", "/template", "/nothing"]
WORDS = ("allstable.support.text", "allstable.support.nouns")  # plurals, lists and ordinals
POSTED = ["/upload", "/do/read", "/allocation/any/download"]


@pytest.mark.parametrize("path", PATHS + POSTED)
def test_only_its_own_page_gets_in(path, app):
    body = b"" if path in POSTED else None
    for token in (None, "wrong", app.token[:-1], "é"):
        assert app.request(path, body, token=token).status == 403
    foreign = [
        {"Host": "example.org"},
        {"Host": f"example.org:{app.port}", "Origin": f"http://example.org:{app.port}"},
        {"Origin": "http://example.org"},
        {"Origin": f"http://127.0.0.1:{app.port + 1}"},
        {"Origin": "null"},
    ]
    for headers in foreign:
        assert app.request(path, body, headers, name="a.csv").status == 403
    assert app.settled()["files"] == []


def test_its_page_comes_with_a_strict_policy(app):
    response = app.request("/", headers={"Origin": f"http://127.0.0.1:{app.port}"})
    policy = response.headers["Content-Security-Policy"]
    assert response.status == 200
    assert policy.startswith("default-src 'none'")
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert response.headers["Cache-Control"] == "no-store"


@pytest.mark.skipif(not os.path.exists("/proc/net/tcp"), reason="it reads Linux's list of sockets")
def test_it_listens_on_loopback_only(app):
    lines = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
    listening = [line[1] for line in lines if line[3] == "0A"]
    assert [each for each in listening if each.endswith(f":{app.port:04X}")] == [
        f"0100007F:{app.port:04X}"
    ]


def test_the_address_for_the_browser_works_once():
    guard, statuses = Guard(None, 8000, "token", ""), []
    query = guard.invitation().partition("?")[2].encode()
    scope = {"type": "http", "query_string": query, "headers": [(b"host", b"127.0.0.1:8000")]}

    async def send(message):
        statuses.extend([message["status"]] if "status" in message else [])

    for _ in range(2):
        asyncio.run(guard(scope, None, send))
    assert statuses == [303, 403]


def test_an_oversize_upload_is_refused(app, tmp_path):
    declared = {"Content-Length": str(2**31 + 1)}
    assert app.request("/upload", b"", declared, name="a.csv").status == 413
    assert app.settled()["files"] == []

    async def undeclared():
        for _ in range(5):
            yield b"123456"

    with pytest.raises(TooLarge):
        asyncio.run(Uploads(tmp_path, 20).receive("a.csv", 0, undeclared()))
    assert [each for each in tmp_path.rglob("*") if each.is_file()] == []


def test_a_files_name_cannot_leave_the_folder(app):
    names = ["../up.csv", "..\\back.csv", str(app.folder / "root.csv"), "..", "a\0b.csv"]
    app.add(dict.fromkeys(names, "a,x"))
    [folder] = app.folder.glob("allstable-*/files")
    stored = sorted(
        each for each in app.folder.rglob("*") if each.suffix == ".csv" or each.name == "file"
    )
    assert stored == [folder / n for n in ("a_b.csv", "back.csv", "file", "root.csv", "up.csv")]
    assert app.request("/scripts/..%2Fapp%2Fguard.py").status == 400
    assert app.request("/do/_run", "{}").status == 400


@pytest.mark.parametrize("role", ["left", "capacities"])
@pytest.mark.parametrize("way", ["../../secret.csv", "x/../../../secret.csv", "{}/secret.csv"])
def test_a_recipe_cannot_leave_the_folder(role, way, app):
    (secret := app.folder / "secret.csv").write_text("Student,Choice 1\nHidden,Art\n")
    tables = {"left": "a.csv", role: way.format(app.folder.as_posix())}
    recipe = "format = 1\n" + "".join(f'[{k}]\nfile = "{v}"\n' for k, v in tables.items())
    state = app.add({"a.csv": FILES["a.csv"], "Recipe.TOML": recipe})
    assert "lies outside" in state["error"]
    assert state["reading"] is None
    # Nor may the recipe be passed off as a table, which the reader would follow by its ending.
    assert "refusal" in app.do("assign", name="Recipe.TOML", part="path")
    secret.unlink()


def test_a_file_with_no_part_holds_up_the_allocation(app):
    state = app.add(FILES | {"notes.csv": "Buy milk\nand eggs\n"})
    assert [file["name"] for file in state["files"] if file["unused"]] == ["notes.csv"]
    assert "refusal" in app.do("go", step="choose")


def test_a_file_that_would_replace_the_lottery_is_never_taken_in_silence(app):
    state = app.add(FILES | {"register.csv": "Student,Class\nAnn,7A\n"})
    assert [file["name"] for file in state["files"] if file["unused"]] == ["register.csv"]
    app.do("remove", name="register.csv")
    state = app.add({"marks.csv": "Student,Grade\nAnn,70\n"})
    assert (state["step"], state["files"][-1]["part"]) == ("files", "right_order")


def test_new_files_get_a_new_seed_and_an_old_tab_cannot_answer(app):
    first = app.add(FILES)
    assert app.add(FILES)["choice"]["seed"] != first["choice"]["seed"]
    stale = app.request("/do/undo", "{}", reading=first["reading"]["number"])
    assert "Reload" in json.loads(stale.body)["refusal"]


@pytest.mark.skipif(os.name == "nt", reason="it sends POSIX signals")
@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_its_files_are_private_and_gone_when_it_stops(stop, tmp_path, write):
    for name, text in FILES.items():
        write(name, text)
    (folder := tmp_path / "temporary").mkdir()
    (elsewhere := tmp_path / "recipes").mkdir()
    allstable.read(*(tmp_path / name for name in FILES), save_recipe=elsewhere / "r.toml")
    with started(folder, elsewhere / "r.toml") as app:
        assert app.settled()["facts"]["size"] == 1
        [private] = folder.iterdir()
        assert private.stat().st_mode & 0o777 == 0o700
        app.process.send_signal(getattr(signal, stop))
        eventually(lambda: not private.exists())
    assert (tmp_path / "a.csv").read_text() == FILES["a.csv"]


def test_a_start_clears_what_a_dead_run_left_and_nothing_else(tmp_path, monkeypatch):
    def left(name, *contents):
        for each in contents:
            (tmp_path / name / each).mkdir(parents=True)
        return tmp_path / name

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with private_folder() as alive:
        Uploads(alive, 1)
        (left("allstable-dead", "files", "results") / "running").touch()
        os.utime(left("allstable-old", "files", "results"), (0, 0))
        kept = {alive, left("allstable-young", "files", "results"), left("allstable-mine", "files")}
        with private_folder() as new:
            assert set(tmp_path.iterdir()) == {new, *kept}


def test_closing_a_console_tidies_at_once(monkeypatch):
    """Windows is played by a stand-in here."""
    handlers, tidied = [], []
    system = SimpleNamespace(SetConsoleCtrlHandler=lambda *given: handlers.append(given))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=system), raising=False)
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    with stopping_cleanly(lambda: tidied.append(True)):
        [(handler, _)] = handlers
        assert (handler(0), tidied) == (0, [])  # Ctrl-C is Python's
        assert (handler(2), tidied) == (0, [True])
    assert handlers == [(handler, True), (handler, False)]


def rezipped(record, changes):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as copy:
        old = zipfile.ZipFile(io.BytesIO(record))
        for name, data in ({it: old.read(it) for it in old.namelist()} | changes).items():
            copy.writestr(name, data)
    return stream.getvalue()


def swollen(record):
    """Its directory claims that the last member unpacks to 2 GB."""
    at = record.rindex(b"PK\x01\x02") + 24
    return record[:at] + (2**31).to_bytes(4, "little") + record[at + 4 :]


OUTSIDE = b'format = 1\n[left]\nfile = "../../secret.csv"\n'


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda record: record[: len(record) // 2], "damaged"),
        (lambda record: rezipped(record, {"allocation.csv": b"left,right"}), "was changed"),
        (swollen, "over the limit"),
        (lambda record: rezipped(record, {"../../escaped.csv": b"a,x"}), "lies outside it"),
        (lambda record: rezipped(record, {"recipe.toml": OUTSIDE}), "is missing"),
    ],
)
def test_a_bad_record_is_refused(spoil, words, app, write):
    (secret := app.folder / "secret.csv").write_text("Student,Choice 1\nHidden,Art\n")
    market = allstable.read(*map(write, FILES, FILES.values()))
    allstable.allocate(market).write(path := write("record.zip", b""))
    state = app.add({"record.zip": spoil(path.read_bytes())})
    secret.unlink()
    assert state["error"].startswith("record.zip")
    assert words in state["error"]
    assert (state["openSteps"], list(app.folder.rglob("escaped.csv"))) == (["files"], [])


def test_a_picture_is_called_one(app):
    state = app.add(FILES | {"class.png": b"\x89PNG\r\n\x1a\n" + bytes(range(256))})
    assert "it is a picture, and no table" in state["files"][-1]["fault"]
    assert state["openSteps"] == ["files"]
    app.clear()
    assert "a PDF" in app.add({"choices.pdf": b"%PDF-1.7"})["files"][0]["fault"]


def test_a_taken_port_or_a_missing_file_is_refused(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("app", "--no-browser", "--port", taken.getsockname()[1])
    assert (result.status, result.out) == (2, "")
    assert "cannot be used" in result.err
    assert "none.csv" in run("app", "none.csv", "--no-browser").err


def test_the_app_uses_only_the_public_library():
    used = set()
    for path in Path(str(files("allstable") / "app")).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("allstable"):
                is_own = node.module.split(".")[:2] in (["allstable"], ["allstable", "app"])
                assert is_own or node.module in WORDS
                used |= {each.name for each in node.names if node.module == "allstable"}
            elif isinstance(node, ast.Attribute):
                owner = ast.unparse(node.value)
                used |= {node.attr} if owner == "allstable" else set()
                assert (
                    node.attr[0] != "_"
                    or owner in ("self", "super()", "os")
                    or node.attr[1] == "_"
                    or node.attr == "_replace"
                )
    assert "preview" in used
    assert used <= set(allstable.__all__)
