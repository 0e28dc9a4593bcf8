import os

import pytest

from tests.driving import CHROMIUM, NO_CHROMIUM, Window, chromium, served


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(NO_CHROMIUM)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with served() as running:
        yield running
        assert "unexpected failure" not in running.log.read_text()


@pytest.fixture
def window(browser, server):
    """Every test also holds that the console shows no error and no request leaves the server."""
    opened = Window(browser, server.url)
    yield opened
    opened.context.close()
    assert opened.faults == []
