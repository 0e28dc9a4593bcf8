"""The page and `scenario.after` follow an edit by the same rules."""

import pytest

from dashboard.pages import PAGES
from solvers.robust import RobustScenario
from solvers.scenarios.inputs import Choice, Number, Switch


def other_values(scenario, name):
    declared = scenario.inputs()[name]
    now = getattr(scenario, name)
    if isinstance(declared, Choice):
        return [key for key in declared.options if key != now]
    if isinstance(declared, Switch):
        return [not now]
    if isinstance(declared, Number):
        low, high = declared.bounds
        return [high if now is None else now + 1 if now + 1 <= high else max(now - 1, low)]
    return []


@pytest.mark.parametrize("page", PAGES)
def test_a_control_changes_what_the_scenario_says(page):
    kind = PAGES[page].kind
    followed = 0
    for preset in list(kind.presets)[::3]:
        scenario = kind.from_preset(preset)
        controls = PAGES[page].controls(scenario)
        for name in scenario.inputs().keys() - scenario.ignored() - controls.derived.keys():
            for value in other_values(scenario, name):
                changes = scenario.edited(name, value)
                assert controls.edited(name, value) == changes, (preset, name)
                followed += len(changes) > 1
    assert followed


def test_the_robust_mask_moves_with_the_look_and_its_notch_stays():
    moved = RobustScenario.from_preset("notch").after("look_deg", 30)
    assert moved.mask == ((-90, 23, -22), (37, 90, -22), (-40, -30, -28))
    flat_top = RobustScenario.from_preset("flat_top").after("look_deg", -10)
    assert flat_top.main_lobes == ((-25, 5, 0, -1.5),)
    assert flat_top.mask == ((-90, -32, -25), (12, 90, -25))
