"""`python -m tests.check_installed PATH/sparsebeam`: does an installed copy serve the whole app?"""

import sys
import tempfile

from dashboard.pages import PAGES
from tests.driving import Window, chromium, free_port, running


def main(command):
    port = free_port()
    with (
        tempfile.TemporaryDirectory() as elsewhere,
        running([command, "serve", f"--port={port}"], port, folder=elsewhere) as server,
        chromium() as browser,
    ):
        window = Window(browser, server.url).open()
        assert window.find("a.card svg").count() == len(PAGES) + 1  # and the first lesson
        window.press("Selection", "link").press("Learn", "tab")
        assert window.figures()["recommended"]["sensors"].isdigit()
        assert window.find(".lesson .entry").count() >= 3
        for page in PAGES:
            window.open(f"page={page}")
            assert set(window.figures()) >= {"paper", "recommended"}, page
            assert window.layers("beampattern"), page
        before = window.open("page=robust").figures()
        window.drag(*(window.on_slider("amplitude_error", share) for share in (0.4, 0.8)))
        assert window.release().figures() != before
        assert window.faults == [], window.faults
    print("The installed copy serves every page with its assets.")


if __name__ == "__main__":
    main(sys.argv[1])
