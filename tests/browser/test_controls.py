"""Every widget reaches the plots or the figures. tests/dashboard tries each without a browser."""

import pytest

from dashboard.pages import PAGES
from dashboard.widgets.inputs import InputWidget, input_widget
from solvers.catalog import SCENARIOS
from tests.controls import SLIDER_SHARES, STARTS

ONE_OF_EACH_KIND = {
    "selection": ("method", "interferers_deg", "forced_in"),
    "robust": ("amplitude_error", "mask", "shifted_disc"),
}
_SET_RANGE = """(range, share) => {
    range.value = +range.min + share * (range.max - range.min)
    for (const type of ["input", "change"]) range.dispatchEvent(new Event(type))
}"""
_LINK = "[...Bokeh.documents[0].all_models].find((one) => one.class_name === 'Address').data.query"
# A digest, since the columns themselves take longer to hand over than to draw.
_DRAWN = """async () => {
    const layers = [...Bokeh.documents[0].all_models]
        .filter((model) => model.type === "Plot" && model.name)
        .flatMap((figure) => figure.renderers
            .filter((layer) => layer.visible && layer.name)
            .map(({name, data_source}) => [figure.name, name, ...Object.values(data_source.data)]))
    const bytes = new TextEncoder().encode(layers.map((layer) => layer.join(";")).sort().join())
    return new Uint8Array(await crypto.subtle.digest("SHA-1", bytes)).join()
}"""


def drawn(window):
    """A built-in array's frequency changes only its exports, and the wavelength shown under it."""
    wavelength = window.find(".hint-frequency_hz small").all_inner_texts()
    return window.figures(), window.tab.evaluate(_DRAWN), "".join(wavelength)


def visible_controls(window):
    for group in window.find(".group > summary").all_inner_texts():
        window.unfold(group)
    classes = window.find(".control").evaluate_all(
        "(nodes) => nodes.flatMap((node) => [...node.classList])"
    )
    return [name.removeprefix("control-") for name in classes if name.startswith("control-")]


def moves(window, name):
    """Use a control in one way after another."""
    if (sliders := window.control(name, "input[type=range]")).count():
        for share in SLIDER_SHARES:
            yield sliders.first.evaluate(_SET_RANGE, share)
    elif (menu := window.control(name, "select")).count():
        for index in range(menu.locator("option").count()):
            yield menu.select_option(index=index)
    elif (box := window.control(name, "input[type=checkbox]")).count():
        yield box.click()
    elif window.control(name, ".tabulator").count():
        if (rows := window.control(name, ".tabulator-cell:has-text('✕'):visible")).count():
            yield rows.last.click()
        yield window.control(name, ".add button").click()
    else:
        yield window.type(name, "1, 5")


def changes_something(window, name):
    before = drawn(window)
    link = window.tab.evaluate(_LINK)
    for _ in moves(window, name):
        changed = drawn(window.settle()) != before
        if window.tab.evaluate(_LINK) != link:
            window.press("Undo")
        if changed:
            assert drawn(window) == before, f"undoing {name} must bring the design back"
            return True
    return False


def test_each_kind_of_widget_changes_a_plot_or_a_figure(window):
    kinds = set()
    for page, names in ONE_OF_EACH_KIND.items():
        window.open(f"page={page}&{STARTS[page]}")
        assert [name for name in names if not changes_something(window, name)] == []
        controls = PAGES[page].controls(SCENARIOS[page]())
        kinds |= {type(input_widget(controls, name, edit=None)) for name in names}
    untried = [kind.__name__ for kind in InputWidget.__subclasses__() if kind not in kinds]
    assert untried == ["_Upload"]  # which shows only after a file is loaded


@pytest.mark.exhaustive
@pytest.mark.parametrize("page", SCENARIOS)
def test_every_visible_control_changes_a_plot_or_a_figure(window, page):
    dead = []
    tried = {"method"}
    seen = set()
    menu = window.open(f"page={page}&{STARTS[page]}").control("method", "option")
    for method in menu.all_inner_texts():
        window.choose("method", method)
        assert "Error" not in window.text("notices")
        seen.add(str(window.figures()["paper"]))
        for name in visible_controls(window):
            if name not in tried and not changes_something(window, name):
                dead.append((method, name))
            tried.add(name)
    assert dead == [] and len(seen) > 2
