"""The commands that write a large result, side by side with the last release."""

import os
import statistics
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from allstable import generate, write_market
from benchmarks.release import last_release
from benchmarks.timing import ratio

_COMMANDS = {
    "The workbook": "match -o result.xlsx",
    "Letters as CSV": "explain --all -o letters.csv",
    "Letters as xlsx": "explain --all -o letters.xlsx",
}


def main():
    with TemporaryDirectory() as folder, last_release() as source:
        files = "students.csv", "schools.csv"
        write_market(generate.school_choice(100_000), *(Path(folder, each) for each in files))

        def timed(command, **environment):
            name, *flags = command.split()
            began = perf_counter()
            subprocess.run(
                [sys.executable, "-m", "allstable", name, *files, *flags],
                cwd=folder, env=os.environ | environment, check=True, capture_output=True,
            )  # fmt: skip
            return perf_counter() - began

        def both(command):
            return timed(command), timed(command, PYTHONPATH=source)

        both(_COMMANDS["Letters as CSV"])  # compiles the kernels
        for work, command in _COMMANDS.items():
            rounds = [both(command) for _ in range(3)]
            ours, theirs = map(statistics.median, zip(*rounds, strict=True))
            ratio(f"{work}, from the files of 100,000", ours, theirs, "the last release", at_most=1)
        row = timed("match -o record.zip"), timed("match -o result.csv")
        ratio("Their record", *row, "the pairs alone as CSV")
