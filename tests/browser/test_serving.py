"""The server as the manual sets it up: on localhost, behind a login, and behind nginx."""

import re
import shutil
import sys

import numpy as np
import psutil
import pytest

from solvers.files.scenarios import MOST_LINK, link_query
from solvers.robust import RobustScenario
from tests.browser.checking import assert_shows
from tests.driving import ROOT, Window, free_port, running

QUICK = {"method": "nominal", "show_baselines": False}


def longest_link():
    """Random digits, which the session's token cannot compress, up to the stated limit."""
    rng = np.random.default_rng(0)
    mask = [
        (start, start + rng.uniform(), -rng.uniform(1, 3)) for start in rng.uniform(10, 80, 256)
    ]
    bounds = [(element, rng.uniform(0, 0.01), rng.uniform(0, 0.1)) for element in range(220)]
    while True:
        scenario = RobustScenario.from_preset(
            elements=220, mask=mask, element_bounds=bounds, **QUICK
        )
        if len(query := link_query(scenario, "teaching")) <= MOST_LINK:
            return query
        bounds.pop()


def test_the_readmes_command_listens_on_loopback_and_keeps_a_query_at_the_root(server, window):
    sockets = psutil.Process(server.pid).net_connections()
    listening = {one.laddr.ip for one in sockets if one.status == "LISTEN"}
    assert listening and listening <= {"127.0.0.1", "::1"}
    window.tab.goto(f"http://localhost:{server.port}/?page=robust&phase_error_deg=3")
    assert_shows(window.settle(), RobustScenario.from_preset(phase_error_deg=3))


@pytest.mark.skipif(shutil.which("nginx") is None, reason="no nginx on PATH")
def test_the_longest_link_opens_behind_the_manuals_nginx_block_and_login(browser, tmp_path):
    port = free_port()
    public = free_port()
    block = re.search(
        r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text("utf-8"), re.S
    )[1]
    folders = "".join(
        f"{kind}_temp_path {tmp_path};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; error_log stderr; events {{}}\n"
        f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{public};\n"
        f"{block.replace('5006', str(port))} }} }}"
    )
    command = [sys.executable, "-m", "dashboard.cli", "serve", f"--port={port}", "--use-xheaders"]
    command += [
        f"--allow-websocket-origin=localhost:{public}",
        "--basic-auth=word",
        "--cookie-secret=test",
    ]
    with (
        running(command, port),
        running(["nginx", "-e", "stderr", "-c", tmp_path / "nginx.conf"], public) as proxy,
    ):
        window = Window(browser, proxy.url)
        window.tab.goto(proxy.url)
        window.tab.get_by_label("Name").fill("someone")
        window.tab.get_by_label("Password").fill("word")
        window.press("Log in")
        query = longest_link()
        assert len(query) > MOST_LINK - 100
        window.tab.goto(f"{proxy.url}?{query}")
        window.find(".results [data-figure]").first.wait_for(state="attached")
        assert window.link().endswith(query)
        window.context.close()
        assert window.faults == []
