"""The fixtures that the tests of the command line share."""

import pytest

from tests.markets import FIGURE_2


@pytest.fixture
def figure(saved):
    return saved(FIGURE_2)
