import os
import re
import shlex
import sys

import pytest

from tests.driving import CHROMIUM, NO_CHROMIUM, ROOT, Window, chromium, free_port, running


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(NO_CHROMIUM)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    """Started as the README says, on a port of its own."""
    stated = re.search(r"--frozen (panel serve .*)", (ROOT / "README.md").read_text("utf-8"))[1]
    port = free_port()
    with running([sys.executable, "-m", *shlex.split(stated), f"--port={port}"], port) as started:
        yield started
        log = started.log.read_text()
        assert "unexpected failure" not in log and "Exception in thread" not in log


@pytest.fixture
def window(browser, server):
    """Every test also holds that the console shows no error and no request leaves the server."""
    opened = Window(browser, server.url)
    yield opened
    opened.context.close()
    assert opened.faults == []
