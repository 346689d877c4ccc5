"""When the disk, the cache, a worker or the user's patience fails, no work is lost."""

import io
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress

import pytest

import allstable
from allstable.cli import main
from allstable.io import files
from allstable.support import interrupts
from tests.markets import FIGURE_2

COMMAND = [sys.executable, "-m", "allstable"]


def run_apart(*arguments, stderr=subprocess.PIPE, **environment):
    command, environment = [*COMMAND, *map(str, arguments)], os.environ | environment
    return subprocess.run(
        command, env=environment, stdout=subprocess.PIPE, stderr=stderr, text=True
    )


@pytest.mark.usefixtures("interruptible")
def test_a_swallowed_interrupt_still_stops_the_writing(write):
    result = write("result.csv", "kept")

    def work():
        with interrupts.remembering():
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
            files.write_file(result, "lost")

    with pytest.raises(KeyboardInterrupt):
        work()
    assert [path.read_text() for path in result.parent.iterdir()] == ["kept"]


def test_nothing_heavy_is_loaded_before_interrupts_are_handled():
    script = "import sys, allstable.__main__; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_a_read_only_result_is_not_replaced(run, saved, write):
    (result := write("result.csv", "kept")).chmod(0o444)
    assert "read-only" in run("match", saved(FIGURE_2), "-o", result).err
    assert result.read_text() == "kept"


def test_neither_of_two_files_is_replaced_if_one_fails(write, tmp_path):
    first = write("left.csv", "kept")
    with pytest.raises(allstable.InputError, match=r"right\.csv"):
        files.write_files({first: "lost", tmp_path / "gone" / "right.csv": "lost"})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_a_second_simulation_on_one_file_is_refused(tmp_path):
    options, refusals = {"n": 3, "markets": 1, "workers": 1, "output": tmp_path / "rows.csv"}, []

    def start_another(*_):
        with pytest.raises(allstable.InputError, match="another run") as refusal:
            allstable.simulate("uniform", **options)
        refusals.append(refusal)

    allstable.simulate("uniform", progress=start_another, **options)
    assert len(refusals) == len(allstable.simulate("uniform", **options).rows) == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_error_changes_no_answer(saved, tmp_path):
    allstable.write_matching(FIGURE_2.lattice().top, result := tmp_path / "result.csv")
    with open("/dev/full", "w") as full:
        assert (
            run_apart("check", saved(FIGURE_2), "--matching", result, stderr=full).returncode == 0
        )


def test_a_damaged_or_disabled_compiler_cache_just_runs(tmp_path):
    script = (
        "import numpy as np; from allstable.core.tables import _tally;"
        " _tally(np.array([1, 1]), found := np.zeros(2, int)); print(found)"
    )

    def tally(**environment):
        environment |= {"ALLSTABLE_JIT": "always", "NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", script], env=os.environ | environment)

    assert tally(NUMBA_DISABLE_JIT="1").strip() == tally().strip() == b"[0 2]"
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert tally().strip() == b"[0 2]"
    assert index.stat().st_size > 0
    index.unlink()
    index.mkdir()  # so that it can be neither read nor written
    assert tally().strip() == b"[0 2]"


def test_an_end_of_file_is_not_taken_for_an_interrupt(run, saved, monkeypatch):
    def fail(*_):
        raise EOFError

    path = saved(FIGURE_2)
    monkeypatch.delenv("ALLSTABLE_DEBUG")
    monkeypatch.setattr(allstable.Market, "lattice", fail)
    assert run("count", path).status == 4


def test_json_is_utf8_whatever_the_code_page(write, monkeypatch):
    path = write("market.json", '{"left": {"Zoë": ["x"]}, "right": {"x": ["Zoë"]}}')
    for arguments, key in ((["match", "--json"], "pairs"), (["convert"], "left")):
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(out := io.BytesIO(), "cp1252"))
        main([*arguments, str(path)])
        assert "Zoë" in str(json.loads(out.getvalue().decode("utf-8"))[key])


def test_a_lost_worker_is_said_to_be_lost():
    def lose(_):
        raise BrokenProcessPool

    with ThreadPoolExecutor(1) as pool, pytest.raises(allstable.AllstableError, match="resumes"):
        allstable.simulate("uniform", n=2, markets=1, measures={"lost": lose}, executor=pool)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Fontconfig")
def test_a_png_needs_fonts_and_fontconfig_stays_quiet(saved, write, tmp_path):
    no_fonts = {"FONTCONFIG_FILE": str(write("fonts.conf", "<fontconfig><odd/></fontconfig>"))}
    result = run_apart("rotations", saved(FIGURE_2), "-o", tmp_path / "a.png", **no_fonts)
    assert result.returncode == 2
    assert "No font" in result.stderr
    assert "Fontconfig" not in result.stderr
