"""The whole process of `allstable demo`, with an empty cache of kernels as after installing."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

from benchmarks.timing import ratio, seconds


def process(*arguments):
    with TemporaryDirectory() as cache:
        environment = os.environ | {"ALLSTABLE_JIT": "auto", "NUMBA_CACHE_DIR": cache}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # pip compiles what it installs
        subprocess.run(
            [sys.executable, *arguments], env=environment, check=True, capture_output=True
        )


def main():
    demo, numpy = (
        seconds(lambda: process("-m", "allstable", "demo")),
        seconds(lambda: process("-c", "import numpy")),
    )
    ratio("`allstable demo`, first run", demo, numpy, "`import numpy`", at_most=6)
