"""The page and the server stay in step, whatever the timing."""

import re

from solvers.catalog import SCENARIOS
from tests.browser.checking import assert_shows
from tests.driving import Window, served

ROBUST = SCENARIOS["robust"]
_CLICK_DURING_A_ZOOM = """async (button) => {
    const browser = [...Bokeh.documents[0].all_models].find((m) => m.type.endsWith("BrowserInfo"))
    for (let click = 0; click < 100; click++) {
        if (click % 10 === 0) browser.device_pixel_ratio += 1
        button.click()
        if (click % 5 === 4) await new Promise((done) => setTimeout(done, 3))
    }
}"""
_LOAD_SLOWLY = """const watch = setInterval(() => {
    if (!window.Bokeh?.require) return
    clearInterval(watch)
    const {prototype} = Bokeh.require("document").Document, {notify_idle} = prototype
    prototype.notify_idle = function (root) { setTimeout(() => notify_idle.call(this, root), 1500) }
})"""


def test_actions_are_heard_in_the_order_in_which_they_were_made(window):
    answers = []
    window.tab.on("websocket", lambda ws: ws.on("framereceived", lambda text: answers.append(text)))
    window.open().find("[data-local=theme]").evaluate(_CLICK_DURING_A_ZOOM)
    window.settle()
    serials = [int(serial) for serial in re.findall(r'serial\\+": (\d+)', str(answers))]
    assert serials == list(range(1, 103))  # the style, the address, and each click


def test_a_page_that_loads_slowly_gets_its_plots(window):
    window.tab.add_init_script(_LOAD_SLOWLY)
    assert_shows(window.open("page=robust"), ROBUST.from_preset())


def test_a_reload_after_a_restart_brings_the_inputs_back(browser):
    with served() as first:
        window = Window(browser, first.url).open("page=robust").type("phase_error_deg", 3)
        window.tab.wait_for_url("**phase_error_deg=3*")
    window.find(".toast", has_text="connection to the server is lost").wait_for()
    with served(port=first.port):
        window.tab.reload()
        assert_shows(window.settle(), ROBUST.from_preset(phase_error_deg=3))
        window.context.close()
