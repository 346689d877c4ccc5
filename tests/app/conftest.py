import pytest

from tests.app.running import started


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    with started(tmp_path_factory.mktemp("app")) as app:
        yield app


@pytest.fixture
def app(running):
    running.clear()
    return running
