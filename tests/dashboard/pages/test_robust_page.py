"""The robust page's sentence and plots agree with its numbers, up to its size limit."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from dashboard.pages import controls_of, view_of
from dashboard.pages.robust import PAGE
from dashboard.plots.render.thumbnail import thumbnail
from dashboard.plots.style import LIGHT
from solvers import solve
from solvers.geometry import rectangle
from solvers.robust import RobustScenario

NOTCHED = ((-90, -8, -18), (8, 90, -18), (-44.8, -35.8, -45))


def test_an_impossible_region_opens_the_sentence():
    view = PAGE.view(solve(RobustScenario.from_preset(mask=NOTCHED)))
    assert view.sentence.startswith("No weights can guarantee −45 dB over −44.8° to −35.8°")
    assert view.remedies[0].label == "Allow −19.3 dB over −44.8° to −35.8°"


def test_the_map_shows_the_weights_that_were_brought():
    panel = RobustScenario.from_preset(
        "panel", elements=3, rows=3, sky_rings=((0.8, 2, -3, None, None, None),)
    )
    view = PAGE.view(solve(panel.after("own_weights", np.ones((9, 1)))))
    assert view.plots["beampattern"].title.startswith("Your weights")


def test_the_main_lobe_ends_at_the_nearest_ring_even_if_another_is_wider():
    rings = ((0.3, 0.6, -20, None, None, None), (0.6, 2, -30, None, None, None))
    controls = controls_of(RobustScenario.from_preset("panel", sky_rings=rings))
    assert controls.value("main_lobe_u") == 0.3
    assert controls.after("main_lobe_u", 0.4).sky_rings == ((0.4, *rings[0][1:]), rings[1])


def test_a_notch_in_another_table_is_not_the_masks_level():
    panel = RobustScenario.from_preset("panel", cones=((0, 6, -40, None, -60, 40),))
    assert controls_of(panel).value("side_level_db") == -25


def test_bounds_that_are_drawn_at_random_are_said_to_be():
    drawn = solve(RobustScenario.from_preset())
    assert "draws its own bounds" in PAGE.view(drawn).hints["phase_error_deg"]
    assert "phase_error_deg" not in controls_of(drawn.scenario.copy(spread="equal")).hints(drawn)


def test_a_miss_by_rounding_is_not_laid_on_the_mask():
    sentence = PAGE.sentence(solve(RobustScenario.from_preset(amplitude_bits=2)))
    assert sentence.startswith("The mask is met before the weights are rounded, but not after.")


@pytest.mark.parametrize(("preset", "is_one_cut"), [("teaching", False), ("circle", True)])
def test_the_sentence_gives_the_level_and_its_cut(preset, is_one_cut):
    outcome = solve(RobustScenario.from_preset(preset))
    level_db = outcome.designs["recommended"].metrics["side_lobe_db"]
    assert f"guarantees −{-level_db:.2f} dB" in PAGE.sentence(outcome)
    assert ("at 0° elevation only" in PAGE.sentence(outcome)) == is_one_cut


def test_any_frame_is_drawn_with_its_own_methods_by_name():
    outcome = solve(RobustScenario.from_preset("chebyshev", method="nominal"))
    for size in range(1, len(outcome.designs) + 1):
        for roles in combinations(outcome.designs, size):
            frame = replace(outcome, designs={role: outcome.designs[role] for role in roles})
            plots = PAGE.view(frame).plots
            legend = {trace.label for trace in plots["margin"].traces}
            assert {outcome.method_names[role] for role in roles} <= legend
            traces = [trace for plot in plots.values() for trace in plot.traces]
            assert not any("paper" in trace.label.lower() for trace in traces)
            drawn = {trace.role for trace in traces if len(trace.columns["x"])}
            assert drawn & set(outcome.designs) == set(roles)


@pytest.mark.parametrize("method", ["admm", "nominal", "sphere", "cvxpy"])
def test_every_method_works_on_a_long_line(method):
    scenario = RobustScenario.from_preset(
        elements=256, method=method, show_baselines=False, iterations=300
    )
    outcome = solve(scenario)
    other, best = (
        outcome.designs[role].metrics["side_lobe_db"] for role in ("paper", "recommended")
    )
    assert best - 0.01 <= other < best + (5 if method in ("nominal", "sphere") else 1)
    assert "meets the mask" in PAGE.view(outcome).sentence


def test_the_drawn_band_stays_under_the_drawn_envelope():
    traces = (
        view_of(solve(RobustScenario.from_preset(shifted_disc=True))).plots["beampattern"].traces
    )
    band, roof = (
        next(t for t in traces if (t.mark, t.role) == (m, "recommended")) for m in ("band", "line")
    )
    assert (band.columns["y"] <= roof.columns["y"]).all()


def test_the_mask_follows_the_look_angle_and_the_geometry():
    scenario = RobustScenario.from_preset("notch")
    assert controls_of(scenario).edited("look_deg", 30)["mask"] == (
        (-90, 23, -22),
        (37, 90, -22),
        (-40, -30, -28),
    )
    assert controls_of(scenario).edited("geometry", "circle")["mask"][:2] == (
        (-180, 13, -22),
        (27, 180, -22),
    )
    own = scenario.copy(**controls_of(scenario.copy(chosen_element=3)).edited("own_amplitude", 0.3))
    assert own.bounds()[0][3] == 0.3
    assert own.bounds()[1] == pytest.approx(scenario.bounds()[1])


def edited(scenario, **controls):
    for name, value in controls.items():
        scenario = controls_of(scenario).after(name, value)
    return scenario


def test_a_rectangle_looks_at_its_boresight_and_a_line_takes_sectors_again():
    panel = edited(RobustScenario.from_preset(), geometry="rectangle", side_level_db=-22)
    assert (panel.array_size(), panel.elevation_deg, panel.mask) == (64, 90, ())
    assert panel.sky_rings[0][2] == -22
    back = edited(panel, geometry="line")
    assert (back.elevation_deg, back.sky_rings) == (0, ())
    assert [row[2] for row in back.mask] == [-22, -22]


def test_a_panel_gets_the_same_design_in_any_plane():
    levels_db = []
    for columns in ([0, 1, 2], [0, 2, 1], [2, 0, 1]):
        scenario = edited(
            RobustScenario.from_preset(method="taylor", amplitude_error=0.02, phase_error_deg=1),
            positions_m=rectangle(5, 5, 1.5)[:, columns],
            geometry="uploaded",
            off_boresight_deg=15,
        )
        outcome = solve(scenario)
        assert "meets the mask" in PAGE.sentence(outcome)
        assert "15° off boresight" in PAGE.plots(outcome)["beampattern"].title
        levels_db.append(outcome.designs["recommended"].metrics["side_lobe_db"])
    assert levels_db == pytest.approx([levels_db[0]] * 3, abs=0.02)


def test_a_missed_panel_gives_its_level_its_yield_and_a_mask_that_it_meets():
    scenario = RobustScenario.from_preset(
        "panel", elements=5, rows=5, sky_rings=[(0.6, 2, -22, None, None, None)], elevation_deg=75
    )
    view = PAGE.view(solve(scenario))
    assert view.sentence.startswith("No weights can guarantee −22 dB;")
    share = view.outcome.designs["recommended"].metrics["yield"]
    assert f"{share:.1%} meet the mask" in view.sentence
    *relaxations, offer = view.remedies
    assert len(relaxations) == 2 and share >= 0.9
    assert PAGE.view(solve(scenario.copy(**offer.changes))).answer.startswith("Yes.")
    for remedy in relaxations:
        assert "meets the mask" in PAGE.sentence(solve(scenario.copy(**remedy.changes)))
    for pattern_view in ("cut", "polar", "map_paper"):
        frame = replace(view.outcome, scenario=scenario.copy(pattern_view=pattern_view))
        assert "sky_rings" in {handle.name for handle in PAGE.plots(frame)["beampattern"].handles}


def drawn_lines(plot):
    lines = (trace for trace in plot.traces if trace.mark in ("line", "dashed"))
    return {trace.role: trace for trace in lines if len(trace.columns["x"])}


def test_coinciding_designs_are_one_line_and_baselines_leave_the_beampattern_alone():
    plots = PAGE.plots(solve(RobustScenario.from_preset()))
    assert drawn_lines(plots["beampattern"]).keys() == {"limit", "recommended"}
    assert "Closed-form ADMM (coincides)" in [trace.label for trace in plots["beampattern"].traces]
    assert plots["beampattern"].y.limits == (-60, 10)
    assert drawn_lines(plots["margin"])["other0"].label == "Nominal design (up to +41 dB)"
    assert plots["margin"].y.limits == (-3, 2)


@pytest.mark.parametrize("preset", ["notch", "circle"])
def test_each_magnified_curve_peaks_at_its_figure_over_the_mask(preset):
    outcome = solve(RobustScenario.from_preset(preset, method="sphere"))
    plots = PAGE.plots(outcome)
    lines = drawn_lines(plots["margin"])
    for role, design in outcome.designs.items():
        peak_db = np.nanmax(lines[role].columns["y"])
        assert peak_db == pytest.approx(design.metrics["excess_db"], abs=0.05)
        assert plots["margin"].y.limits[0] < peak_db < plots["margin"].y.limits[1]


def test_a_line_that_coincides_is_left_out_of_a_thumbnail():
    plot = PAGE.plots(solve(RobustScenario.from_preset()))["sinr"]
    assert thumbnail(plot, LIGHT, 320, 150).count("<path") == 2  # guaranteed, and error-free
