import pytest

from tests.app.running import started
from tests.app.visiting import Visit


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    with started(tmp_path_factory.mktemp("app")) as app:
        yield app


@pytest.fixture
def app(running):
    running.clear()
    return running


@pytest.fixture
def tabs(browser, app, run, tmp_path):
    """Opens one. Afterwards there must have been no console message, and no request elsewhere."""
    context, events, own = browser.new_context(), [], f"http://127.0.0.1:{app.port}/"
    context.set_default_timeout(20_000)
    context.on("console", lambda message: events.append(message.text))
    context.on("weberror", lambda error: events.append(str(error.error)))
    context.on("request", lambda it: own in it.url[: len(own) + 5] or events.append(it.url))

    def tab():
        (page := context.new_page()).goto(app.address)
        (visit := Visit(page, run, tmp_path)).wait()
        return visit

    yield tab
    context.close()
    assert events == []


@pytest.fixture
def visit(tabs):
    return tabs()
