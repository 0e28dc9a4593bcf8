"""The plots that the thinning page's tasks share."""

import numpy as np

from dashboard.plots import beampattern as beam
from dashboard.plots.elements import FORCING_TIP, element_plots, forced_marks
from dashboard.plots.model import Axis, Plot, PlotsByName, round_limits, trace
from dashboard.plots.style import line_mark
from solvers.scenarios.scenario import MAIN_ROLES
from solvers.scenarios.solving import Outcome
from solvers.thinning.scenario.scenario import ThinningScenario


def candidate_plots(outcome: Outcome) -> PlotsByName:
    scenario: ThinningScenario = outcome.scenario
    roles = [role for role in MAIN_ROLES if role in outcome.designs]
    return element_plots(
        scenario.positions(),
        {role: outcome.designs[role].weights for role in roles},
        outcome.method_names,
        "Elements in use",
        forced_marks(scenario.forced_in, scenario.forced_out),
        tip=FORCING_TIP,
        channels=scenario.channel_numbers(),
    )


def sinr_plot(outcome: Outcome) -> Plot:
    scenario: ThinningScenario = outcome.scenario
    angles_deg = beam.plot_azimuths_deg(scenario.positions(), [scenario.interferer_deg])
    if scenario.has_interferer_on_cut:
        angles_deg = angles_deg[np.abs(angles_deg) <= 90]
    lines = []
    for role, design in outcome.designs.items():
        if design.weights.any():
            sinr_db = scenario.sinr_db(outcome.problem, design, angles_deg)
            lines.append(
                trace(line_mark(role), role, outcome.method_names[role], angles_deg, sinr_db)
            )
    where = "from the zenith" if scenario.has_interferer_on_cut else "azimuth"
    limits = round_limits([[scenario.snr_db], *(line.columns["y"] for line in lines)], 10, 100)
    x_axis = Axis(f"Interferer {where} (°)", (1.03 * angles_deg[0], 1.03 * angles_deg[-1]))
    traces = [trace("rules", "bad", "Interferer", scenario.interferer_deg), *lines]
    return Plot("SINR", x_axis, Axis("SINR (dB)", limits), traces)
