"""When kernels are compiled."""

import json
import os
import subprocess
import sys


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
