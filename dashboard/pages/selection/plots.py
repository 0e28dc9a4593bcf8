"""The selection page's plots."""

from functools import partial

import numpy as np

from dashboard.pages.scenes.gains import gains_plot
from dashboard.pages.scenes.plots import pattern_plot
from dashboard.pages.selection.convergence import method_plot, proof_plot
from dashboard.plots.beampattern import azimuth_axis, plot_azimuths_deg
from dashboard.plots.elements import FORCING_TIP, element_plots, forced_marks
from dashboard.plots.labels import at_elevation
from dashboard.plots.model import LIMIT, Axis, Plot, PlotsByName, image, round_limits, trace
from dashboard.plots.sky import map_axes
from solvers.beams.metrics import power_db
from solvers.beams.rounding import round_weights
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array
from solvers.elements import array_response
from solvers.geometry import directions
from solvers.scenarios.scenario import RECOMMENDED
from solvers.scenarios.solving import Outcome
from solvers.selection.scenario.scenario import SelectionScenario
from solvers.selection.scenario.setting import Setting
from solvers.signals.scene import Scene

SNR_AXIS_DB = np.arange(-20.0, 31, 2.5)
AIMING_TIP = "Click to aim there."


def _sinr_curve_db(outcome: Outcome, scene: Scene, role: str, snrs_db: Array) -> Array:
    """A design's SINR at each SNR. A covariance that holds the signal gives new weights at each."""
    scenario: SelectionScenario = outcome.scenario
    setting: Setting = outcome.problem
    design = outcome.designs[role]
    treated = setting.own if role == RECOMMENDED else setting.shared
    weights = design.weights
    if not treated.is_signal_proof and design.status.is_final:
        exact = setting.weights_against_snr(design.history["subset"], snrs_db)
        exact /= (exact @ setting.look.conj())[:, None]
        weights = round_weights(exact, scenario.phase_bits, scenario.amplitude_bits)
    return scene.sinr_db(weights) + snrs_db - scene.snr_db


def _sinr_plot(outcome: Outcome, scene: Scene) -> Plot:
    assert outcome.limits is not None
    limits = outcome.limits.values
    snrs_db = np.union1d(SNR_AXIS_DB, scene.snr_db)
    ceiling_db = limits["sinr_db"] + snrs_db - scene.snr_db
    traces = [trace("dotted", LIMIT, f"Ceiling for {limits['sensors']}", snrs_db, ceiling_db)]
    for role, design in outcome.designs.items():
        curve_db = _sinr_curve_db(outcome, scene, role, snrs_db)
        traces.append(trace("line", role, outcome.method_names[role], snrs_db, curve_db))
        traces.append(trace("dots", role, "", scene.snr_db, design.metrics["sinr_db"], size=0.4))
    return Plot(
        "SINR",
        Axis("Input SNR (dB)", (snrs_db[0], snrs_db[-1])),
        Axis("SINR (dB)", round_limits([line.columns["y"] for line in traces], 10)),
        traces,
    )


def _power_plot(outcome: Outcome) -> Plot:
    """Each subset steered round the azimuths, with MVDR weights solved anew for each."""
    scenario: SelectionScenario = outcome.scenario
    setting: Setting = outcome.problem
    azimuths = np.union1d(plot_azimuths_deg(setting.positions_wl)[::2], scenario.look_deg)
    towards = directions(azimuths, scenario.elevation_deg)
    looks = array_response(setting.positions_wl, towards, scenario.element_model())
    curves = []
    for role, design in outcome.designs.items():
        levels_db = power_db(setting.steered_powers(design.history["subset"], looks))
        curves.append(trace("line", role, outcome.method_names[role], azimuths, levels_db))
    return Plot(
        "Output power: same sensors, new weights",
        azimuth_axis(
            setting.positions_wl, f"Steered azimuth (°) {at_elevation(scenario.elevation_deg)}"
        ),
        Axis("Output power (dB)", round_limits([curve.columns["y"] for curve in curves], 2)),
        [trace("rules", "good", "Look", scenario.look_deg), *curves],
        tip=AIMING_TIP,
    )


def _sky_plot(scenario: SelectionScenario, setting: Setting) -> Plot:
    view = Viewpoint(setting.positions_wl, scenario.look_deg, scenario.elevation_deg)
    levels_db = setting.sky_power_db(view, scenario.element_model())
    edge = 1 + 1 / (len(levels_db) - 1)
    floor_db = min(max(np.floor(np.nanmin(levels_db)), -30.0), -1.0)
    return Plot(
        "The sky's power, by delay-and-sum on all live sensors",
        *map_axes(view.facing),
        [
            image((-edge, edge), (-edge, edge), levels_db),
            trace("squares", "good", "Look", *view.on_map(view.look)),
        ],
        colour=Axis("Power (dB)", (floor_db, 0)),
        square=True,
        tip=AIMING_TIP,
    )


def _merit_plot(outcome: Outcome) -> Plot:
    """Measured data have no true SINR; the power from each direction stands in its place."""
    setting: Setting = outcome.problem
    if setting.scene is not None:
        return _sinr_plot(outcome, setting.scene)
    if outcome.scenario.on_line():
        return _power_plot(outcome)
    return _sky_plot(outcome.scenario, setting)


def selection_plots(outcome: Outcome) -> PlotsByName:
    scenario: SelectionScenario = outcome.scenario
    setting: Setting = outcome.problem
    designs = outcome.designs
    scene = setting.scene
    weights = {role: design.weights for role, design in designs.items()}
    flags = forced_marks(scenario.forced_in, scenario.forced_out)
    flags.append(("crosses", "muted", "Dead", setting.candidates.dead))
    plots: PlotsByName = {
        "beampattern": pattern_plot(outcome, setting.positions_wl, weights),
        **element_plots(
            setting.positions_wl,
            weights,
            outcome.method_names,
            "Sensors in use",
            flags,
            FORCING_TIP,
            channels=outcome.scenario.channel_numbers(),
        ),
        "sinr": _merit_plot(outcome),
        "convergence": method_plot(outcome),
        "proof": partial(proof_plot, outcome),
    }
    if scenario.may_have_errors and scenario.covariance in ("sampled", "calibrated"):
        true = None if scene is None else scene.gains
        plots["gains"] = partial(gains_plot, setting.positions_wl, setting.own.gains, true)
    return plots
