"""The whole process of a command, with an empty cache of kernels as after installing."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

from benchmarks.timing import ratio, seconds


def process(*arguments, mode="auto"):
    with TemporaryDirectory() as cache:
        environment = os.environ | {"ALLSTABLE_JIT": mode, "NUMBA_CACHE_DIR": cache}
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
    if folder := os.environ.get("WPI"):
        files = [f"{folder}/{each}_preference.csv" for each in ("student", "project")]
        command = (
            "-m",
            "allstable",
            "analyze",
            *files,
            "--capacities",
            f"{folder}/project_capacity.csv",
        )
        auto, never = (
            seconds(lambda mode=mode: process(*command, mode=mode), runs=5)
            for mode in ("auto", "never")
        )
        ratio("`analyze` of WPI, first run", auto, never, "`ALLSTABLE_JIT=never`", at_most=1.1)
