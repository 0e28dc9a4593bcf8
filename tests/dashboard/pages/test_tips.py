"""A plot's tip names each gesture that changes an input there, and no other."""

import pytest

from dashboard.pages import PAGES
from dashboard.plots.render.caption import caption
from dashboard.plots.style import LIGHT
from solvers.scenarios.solving import LiveSolver

CASES = [
    ("selection", "teaching", {}),
    ("selection", "circle", {}),
    ("selection", "circle", {"pattern_view": "map_paper"}),
    ("broadband", "teaching", {}),
    ("broadband", "speech_line", {}),
    ("robust", "teaching", {}),
    ("robust", "teaching", {"pattern_view": "map_paper"}),
    ("robust", "circle", {}),
    ("robust", "panel", {"pattern_view": "polar"}),
    ("adaptive", "echo", {}),
    ("thinning", "example3", {}),
    ("thinning", "example3", {"steer_deg": 10}),
    ("thinning", "panel", {}),
    ("thinning", "equal", {}),
    ("thinning", "free", {}),
]


def first_plots(page, preset, changes):
    scenario = PAGES[page].kind.from_preset(preset, **changes)
    solver = LiveSolver()
    outcome = next(filter(None, solver.frames(scenario)))()
    solver.close()
    return PAGES[page].controls(scenario), PAGES[page].plots(outcome)


@pytest.mark.parametrize(("page", "preset", "changes"), CASES)
def test_a_tip_names_exactly_the_gestures_that_work(page, preset, changes):
    controls, plots = first_plots(page, preset, changes)
    for name, plot in plots.items():
        is_on_sky = any(handle.along == "point" for handle in plot.handles)
        double_click = controls.sky_double_clicked if is_on_sky else controls.double_clicked
        toggles = bool(plot.handles) and bool(double_click(0.3, 0.3))
        assert ("Double-click" in plot.tip) == toggles, name
        assert ("Click" in plot.tip) == bool(controls.clicked(name, 0.3, 0.3)), name
        assert ("drag" in plot.tip.lower()) == bool(plot.handles), name
        assert plot.tip in caption(plot, LIGHT).unescape()
        assert "click" not in plot.title.lower()


def test_the_wording_of_a_tip():
    tip = first_plots("robust", "teaching", {})[1]["beampattern"].tip
    assert tip == "Drag the mask. Double-click to add or remove a notch."
