"""When kernels are compiled, and on how many cores they run."""

import json
import os
import subprocess
import sys

import pytest

from allstable.core import walk
from allstable.support import kernels


def test_the_demo_has_several_matchings_and_loads_no_compiler(tmp_path):
    script = (
        "import sys, allstable.cli as c; c.main(['demo', '--json']); assert 'numba' not in"
        " sys.modules"
    )
    environment = os.environ | {"ALLSTABLE_JIT": "auto"}
    output = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True, env=environment
    )
    assert int(json.loads(output.stdout)["count"]) > 2


def test_kernels_compile_where_no_cache_can_be_written():
    script = (
        "from allstable import generate; print(generate.irving_leather(2).deferred_acceptance())"
    )
    nowhere = {
        "ALLSTABLE_JIT": "always",
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": os.devnull,
    }
    assert (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | nowhere, text=True)
        == "Matching((0, 0), (1, 1))\n"
    )


def test_a_kernel_is_compiled_only_where_that_ends_sooner(monkeypatch, tmp_path):
    monkeypatch.setenv("ALLSTABLE_JIT", "auto")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def fresh(steps):
        return kernels.kernel(walk.walk_on, lambda *_: steps)

    # Ten million steps take a second or two, and compiling the walk takes several.
    assert not fresh(10**7)._pays(())
    assert fresh(10**9)._pays(())
    with kernels.repeating(1000):
        assert fresh(10**6)._pays(())
    (folder := tmp_path / "core").mkdir()
    tag = "".join(map(str, sys.version_info[:2]))
    (folder / f"walk.{fresh(0)._source._name}-1.py{tag}.nbi").touch()
    assert fresh(10**7)._pays(())  # now it only has to be loaded


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu.max": ""}, 8),
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "1000 100000"}, 1),
        ({"cpu.max": "6400000 100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "50000"}, 2),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_a_container_s_quota_limits_the_cores(monkeypatch, tmp_path, write, files, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(kernels, "_CGROUP", tmp_path)
    monkeypatch.setitem(sys.modules, "loky", None)  # importing it now fails
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        write(name, text + "\n")
    assert kernels.cores() == expected
    write("cpu.max", "500000 100000\n")
    assert kernels.cores() == expected  # it is read only once
