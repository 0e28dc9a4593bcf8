"""The robust page's sentence on what came out."""

import math

from dashboard.plots.labels import at_elevation
from solvers.core.design import Design
from solvers.robust.analysis.monte_carlo import DRAWS
from solvers.robust.scenario.metrics import GUARANTEED_LEVEL, YIELD
from solvers.robust.scenario.scenario import RobustScenario, advice_of
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome


def robust_sentence(outcome: Outcome) -> str:
    if RECOMMENDED not in outcome.designs:
        return "Designing…"
    advice = advice_of(outcome.designs)
    sentences = [advice.finding if advice else "", _verdict(outcome), _own_verdict(outcome)]
    return " ".join(filter(None, sentences))


def _level(design: Design) -> str:
    return f"{GUARANTEED_LEVEL.text(design.metrics['side_lobe_db'])} dB"


def _place(scenario: RobustScenario) -> str:
    """The directions that a guarantee covers."""
    sectors = "sectors"
    if not scenario.on_line() or scenario.element_pattern != "isotropic":
        sectors += f" {at_elevation(scenario.elevation_deg)}"
        sectors += "" if scenario.covers_sky else " only"
    kinds = {
        sectors: scenario.mask,
        "cones": scenario.cones,
        "rings on the sky": scenario.sky_rings,
    }
    return "over the mask's " + " and ".join(kind for kind, rows in kinds.items() if rows)


def _verdict(outcome: Outcome) -> str:
    name = outcome.method_names[RECOMMENDED]
    design = outcome.designs[RECOMMENDED]
    excess_db = design.metrics["excess_db"]
    if math.isinf(excess_db):
        return f"Errors within these bounds can cancel the main lobe of {name}."
    guarantee = f"guarantees {_level(design)} {_place(outcome.scenario)}"
    margin = f"{abs(excess_db):.2f} dB" if abs(excess_db) >= 0.005 else "less than 0.01 dB"
    if excess_db <= 0:
        if outcome.problem.mains is not None:
            guarantee = f"holds the main lobes' levels and {guarantee}"
        return (
            f"{name} meets the mask by {margin}: under any gain and phase errors within the "
            f"bounds, it {guarantee}."
        )
    if not design.status.is_final:
        return f"{name} so far misses the mask by {margin}, and {guarantee}."
    return (
        f"{name} misses the mask by {margin} in the worst case, and {guarantee}. Of {DRAWS} arrays "
        f"with random errors, {YIELD.text(design.metrics['yield'])} meet the mask."
    )


def _own_verdict(outcome: Outcome) -> str:
    design = outcome.designs.get(PAPER)
    if design is None or outcome.method_key(PAPER) != "own":
        return ""
    if math.isinf(design.metrics["side_lobe_db"]):
        return "Errors can cancel the main lobe of your weights; check the look direction."
    share = YIELD.text(design.metrics["yield"])
    return f"Your weights guarantee {_level(design)}, with a yield of {share}."
