"""A scenario in anyone's Panel app, with no widget of ours."""

import panel as pn
import param
import pytest

from solvers import InputError
from solvers.catalog import SCENARIOS
from solvers.robust import RobustScenario
from solvers.scenarios.inputs import Choice


def widgets_of(scenario):
    return {widget.label: widget for widget in pn.Param(scenario, show_name=False).layout}


def test_panels_own_widgets_set_a_scenario():
    scenario = RobustScenario()
    widgets = widgets_of(scenario)
    slider = widgets["Amplitude error Uₙ"]
    assert isinstance(slider, pn.widgets.FloatSlider)
    assert (slider.start, slider.end, slider.step) == (0, 0.5, 0.005)
    slider.value = 0.1
    widgets["Seed"].value = 3
    menu = widgets[scenario.param.geometry.label]
    menu.value = "circle"
    assert isinstance(menu, pn.widgets.Select)
    assert isinstance(widgets["Seed"], pn.widgets.IntSlider)
    assert (scenario.amplitude_error, scenario.seed, scenario.geometry) == (0.1, 3, "circle")
    scenario.amplitude_error = 0.3
    assert slider.value == 0.3
    with pytest.raises(InputError, match="from 0 to 1"):
        scenario.amplitude_error = 2


@pytest.mark.parametrize("page", SCENARIOS)
def test_every_number_menu_and_switch_gets_its_kind_of_widget(page):
    scenario = SCENARIOS[page].from_preset()
    for name, declared in scenario.inputs().items():
        if isinstance(declared, param.Number | param.Selector | param.Boolean):
            widget = pn.Param.widget(name, scenario)
            assert not isinstance(widget, pn.widgets.LiteralInput), name
            assert declared.doc
        if isinstance(declared, Choice):
            assert list(widget.options.values()) == list(declared.options), name
    pn.Param(scenario).get_root()
    assert scenario.differences(SCENARIOS[page].from_preset()) == {}
