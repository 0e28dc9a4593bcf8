"""Where a simulated scene puts its sources, on any array."""

import numpy as np
import pytest

from dashboard.pages import controls_of
from solvers.adaptive import AdaptiveScenario, track
from solvers.geometry import circle, directions, line, rectangle, steering
from solvers.selection import SelectionScenario
from solvers.signals.scene import Scene

KINDS = [SelectionScenario, AdaptiveScenario]
LAYOUTS = {
    "line": line(8),
    "mast": line(8)[:, ::-1],
    "ring": circle(11),
    "panel": rectangle(4, 4),
    "wall": rectangle(4, 4)[:, [0, 2, 1]],
}


def loaded(kind, layout):
    start = kind(positions_m=LAYOUTS[layout], frequency_hz=343, wave_speed_m_s=343)
    return start.after("geometry", "uploaded")


def likeness(positions_wl, one, other):
    return abs(np.vdot(steering(positions_wl, *one), steering(positions_wl, *other))) / len(
        positions_wl
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("elevation_deg", [None, 50, 90])
def test_the_source_moves_by_the_pointing_error_on_the_sphere(kind, layout, elevation_deg):
    scenario = loaded(kind, layout).copy(pointing_error_deg=10, snr_db=0)
    if elevation_deg is not None:
        scenario = scenario.copy(elevation_deg=elevation_deg)
    source = scenario.source_angles_deg()
    assert np.degrees(np.arccos(directions(*source) @ scenario.towards())) == pytest.approx(10)
    positions = scenario.positions()
    assert scenario.scene(positions).arrivals[0] == pytest.approx(steering(positions, *source))
    if elevation_deg is None:
        assert likeness(positions, source, (scenario.look_deg, scenario.elevation_deg)) < 0.9


def test_on_the_horizon_the_pointing_error_adds_to_the_azimuth():
    assert SelectionScenario(look_deg=20, pointing_error_deg=-1.5).source_angles_deg() == (18.5, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_at_the_zenith_the_look_azimuth_is_hidden_and_changes_nothing(kind):
    panel = loaded(kind, "panel").copy(pointing_error_deg=2)
    assert "look_deg" in panel.ignored()
    assert panel.copy(look_deg=77).source_angles_deg() == pytest.approx(panel.source_angles_deg())
    assert "look_deg" not in panel.copy(elevation_deg=80).ignored()
    assert "look_deg" not in panel.copy(pattern_view="cut").ignored()  # it turns the cut


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("layout", ["line", "ring", "panel", "wall"])
@pytest.mark.parametrize("name", ["interferers_deg", "interferer_elevations_deg"])
def test_an_added_interferer_is_outside_the_main_lobe(kind, layout, name):
    scenario = loaded(kind, layout)
    if layout == "line":
        scenario = scenario.copy(look_deg=-79)  # where the first one would otherwise go
    look = scenario.look_deg, scenario.elevation_deg
    for _ in range(3):
        before = list(zip(scenario.interferers_deg, scenario.interferer_elevations(), strict=True))
        scenario = scenario.copy(**controls_of(scenario).row_added(name))
        *kept, new = zip(scenario.interferers_deg, scenario.interferer_elevations(), strict=True)
        assert kept == before and new not in kept
        assert likeness(scenario.positions(), new, look) <= 0.5


@pytest.mark.parametrize(("jammer_deg", "is_named"), [(140, False), (40, True)])
def test_on_a_small_ring_only_a_source_near_the_look_is_called_near(jammer_deg, is_named):
    ring = circle(6, 0.3)
    data = sum(Scene(ring, 0, -30, (jammer_deg,), 30).draw(300, 0))
    warnings = track(data, ring, 0, every=300).warnings
    assert ("is being nulled" in " ".join(warnings)) == is_named
