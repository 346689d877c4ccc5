"""The last release, taken from the git history, for ratios against it in one run."""

import subprocess
from contextlib import contextmanager
from tempfile import TemporaryDirectory


@contextmanager
def last_release():
    """The folder to put on a process's `PYTHONPATH`."""
    with TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", "bc1c1ca", "src"])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield f"{folder}/src"
