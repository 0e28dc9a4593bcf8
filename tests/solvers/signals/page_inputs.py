"""Random inputs of the two MVDR pages, which are harsher than the random scenes of scenes.py.

Nothing keeps an interferer or its alias off the look direction, or an echo out of the main lobe.
"""

import numpy as np

from solvers.adaptive import AdaptiveScenario
from solvers.core.design import finish
from solvers.scenarios.scenario import RECOMMENDED
from solvers.selection import SelectionScenario

# An input, the share of scenes that set it, and its values.
FLAWS = (
    ("phase_error_deg", 0.4, [2, 5, 10]),
    ("pointing_error_deg", 0.3, [-1, 0.5, 2]),
    ("echo", 0.2, [0.2, 0.5, 0.9]),
    ("spread_deg", 0.15, [2]),
)


def _scene_inputs(random):
    """A line, ring or lattice with 1 to 3 interferers; in 35%, one is 4° to 15° off the look."""
    geometry = random.choice(["line", "line", "circle", "rectangle"]).item()
    look_limit_deg, limit_deg = (70, 90) if geometry == "line" else (180, 180)
    look_deg = round(0.85 * random.uniform(-look_limit_deg, look_limit_deg))
    angles_deg = [round(limit_deg * random.uniform(-1, 1)) for _ in range(random.integers(1, 4))]
    if random.random() < 0.35:
        angles_deg[0] = int(look_deg + random.choice([-1, 1]) * random.integers(4, 16))
    inputs = {
        "geometry": geometry,
        "elements": int(random.integers(*((3, 6) if geometry == "rectangle" else (6, 21)))),
        "look_deg": look_deg,
        "interferers_deg": angles_deg,
        "snr_db": round(random.uniform(-10, 25)),
        "inr_db": round(random.uniform(10, 40)),
        "spacing_wl": float(random.choice([0.5, 0.5, 0.3, 0.7])),
    }
    drawn = [(name, share, float(random.choice(values))) for name, share, values in FLAWS]
    for name, share, value in drawn:
        if random.random() < share:
            inputs[name] = value
    if random.random() < 0.15:
        inputs["element_pattern"] = "cardioid"
    return inputs


def random_scenario(job, seed):
    random = np.random.default_rng([seed, 5])
    inputs = {**_scene_inputs(random), "seed": seed}
    if job == "Tracking":
        faulty = int(random.choice([0, 0, 2]))
        return AdaptiveScenario(**inputs, faulty=faulty, extra_fault=False, length=500, every=100)
    count = len(inputs["interferers_deg"]) + int(random.integers(1, 4))
    snapshots = int(random.choice([30, 100, 500]))
    return SelectionScenario(**inputs, mode="count", count=count, snapshots=snapshots)


def _assessed(scenario, problem, method):
    return scenario.assess_briefly(problem, finish(scenario.steps(problem, method)))


def rival_sinrs_db(scenario):
    """Of the paper's method, and of the page's plain baselines."""
    if isinstance(scenario, AdaptiveScenario):
        rivals = [(scenario, method) for method in ("carh", "loaded", "delay_and_sum")]
    else:
        rivals = [(scenario, "admm"), (scenario.copy(covariance="loaded"), "search")]
    return [_assessed(one, one.problem(), method).metrics["sinr_db"] for one, method in rivals]


def recommended_outcome(scenario):
    """Its SINR, and what the page warns of, but for a lobe and for the rivals."""
    problem = scenario.problem()
    design = _assessed(scenario, problem, scenario.recommended)
    warnings = scenario.warnings(problem, {RECOMMENDED: design})
    return design.metrics["sinr_db"], [*design.warnings, *warnings]
