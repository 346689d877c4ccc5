import gc
import json
import os
import shutil
import signal
import socket
from pathlib import Path
from typing import NamedTuple

import pytest

from allstable.cli import main


def pytest_collection_finish():
    """The tests make many small objects, and each full collection would visit all the imports."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(params=["never", "always"])
def both_modes(request, monkeypatch):
    """Run a test on the uncompiled kernels, and again on the compiled ones."""
    monkeypatch.setenv("ALLSTABLE_JIT", request.param)


@pytest.fixture
def interruptible():
    """Ctrl-C works, here and in what the test starts. A shell's background jobs ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def _lacking(what):
    (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(what)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        _lacking("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=found, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def firefox(tmp_path):
    """By Mozilla's own driver, as Playwright needs a build of its own. It saves to `tmp_path`."""
    if not (found := shutil.which("firefox-esr") or shutil.which("firefox")):
        _lacking("Firefox is not on the PATH")
    from marionette_driver.marionette import Marionette

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    prefs = {"browser.download.folderList": 2, "browser.download.dir": str(tmp_path)}
    options = {"headless": True, "gecko_log": os.devnull, "workspace": str(tmp_path)}
    driver = Marionette(bin=found, port=port, prefs=prefs, **options)
    driver.start_session()
    driver.timeout.implicit = 60
    yield driver
    driver.cleanup()


@pytest.fixture
def serious_faults():
    """What axe-core finds on a page: wide and light, and then narrow and dark."""
    script = Path(__file__).parents[1] / "build/node_modules/axe-core/axe.min.js"
    if not script.exists():
        _lacking("axe-core is not installed: run `make tools`")

    def serious_faults(page):
        page.evaluate(f"window.axe || (() => {{ {script.read_text('utf-8')} }})(), null")
        found = []
        for width, scheme in ((375, "dark"), (1280, "light")):
            page.set_viewport_size({"width": width, "height": 800})
            page.emulate_media(color_scheme=scheme)
            result = page.evaluate("axe.run({resultTypes: ['violations']})")
            assert result["passes"]
            found += [
                (scheme, each["id"], each["nodes"][0]["html"])
                for each in result["violations"]
                if each["impact"] in ("serious", "critical")
            ]
            if page.evaluate("document.documentElement.scrollWidth") > width:
                found.append((scheme, "wider than the screen"))
        return found

    return serious_faults


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """The command, run in a scratch folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ALLSTABLE_DEBUG", "1")

    def run(*arguments):
        status = 0
        try:
            main([str(each) for each in arguments])
        except SystemExit as stop:
            status = stop.code or 0
        return Result(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def saved(write):
    """A market as a JSON file."""

    def saved(market, name="market.json"):
        def text(item):
            return [text(each) for each in item] if isinstance(item, list) else str(item)

        document = {}
        for side in ("left", "right"):
            document[side] = {str(a): text(row) for a, row in market.preferences(side).items()}
            document[f"{side}_capacity"] = {str(a): n for a, n in market.capacities(side).items()}
        return write(name, json.dumps(document))

    return saved
