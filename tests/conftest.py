import json
from typing import NamedTuple

import pytest

from allstable.cli import main


@pytest.fixture(params=["never", "always"])
def both_modes(request, monkeypatch):
    """Run a test on the uncompiled kernels, and again on the compiled ones."""
    monkeypatch.setenv("ALLSTABLE_JIT", request.param)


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
