"""The page and the server stay in step, whatever the timing."""

import pytest
from panel.io import document

from solvers.catalog import SCENARIOS
from tests.browser.checking import assert_shows
from tests.driving import ROOT, Window, served

ROBUST = SCENARIOS["robust"]
_MOVE_DURING_A_ZOOM = """async (range) => {
    const browser = [...Bokeh.documents[0].all_models].find((m) => m.type.endsWith("BrowserInfo"))
    for (let step = 0; step < 100; step++) {
        if (step % 10 === 0) browser.device_pixel_ratio += 1
        range.value = step % 20
        for (const type of ["input", "change"]) range.dispatchEvent(new Event(type))
        if (step % 5 === 4) await new Promise((done) => setTimeout(done, 3))
    }
}"""
_LOAD_SLOWLY = """const watch = setInterval(() => {
    if (!window.Bokeh?.require) return
    clearInterval(watch)
    const {prototype} = Bokeh.require("document").Document, {notify_idle} = prototype
    prototype.notify_idle = function (root) { setTimeout(() => notify_idle.call(this, root), 1500) }
})"""


def test_actions_are_heard_in_the_order_in_which_they_were_made(window):
    """Panel puts messages off while a change of its own, such as a zoom's, is pending."""
    window.open("page=robust&preset=teaching").control("snr_db", "input[type=range]").evaluate(
        _MOVE_DURING_A_ZOOM
    )
    assert_shows(window.settle(), ROBUST.from_preset(snr_db=19))
    for earlier in (18, 17, 16):
        assert window.press("Undo").scenario().snr_db == earlier


def test_a_page_that_loads_slowly_gets_its_plots(window):
    window.tab.add_init_script(_LOAD_SLOWLY)
    assert_shows(window.open("page=robust&preset=teaching"), ROBUST.from_preset())


@pytest.mark.skipif(not hasattr(document, "_WRITE_MSGS"), reason="this Panel drains its queue")
def test_a_last_frame_that_panel_leaves_in_its_queue_still_arrives(browser):
    with served(app=ROOT / "tests/browser/stalling_app.py") as server:
        window = Window(browser, server.url).open().press("Robust", "link")
        assert_shows(window, ROBUST.from_preset("simple"))
        assert "stalled" in server.log.read_text()
        window.context.close()
