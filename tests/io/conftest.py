"""The fixtures that the tests of reading share."""

import pytest

from tests.io.small_tables import RIGHT


@pytest.fixture
def convert(run, write):
    def convert(left, right=RIGHT, flags="", **files):
        for name, content in files.items():
            write(f"{name}.csv", content)
        sides = [
            write(f"{side}.csv", text).name
            for side, text in (("left", left), ("right", right))
            if text
        ]
        return run("convert", *sides, *flags.split())

    return convert
