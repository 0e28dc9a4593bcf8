"""The robust page's sentence on what came out."""

import math

from dashboard.plots.labels import at_elevation, margin
from solvers.core.design import Design
from solvers.robust.analysis.monte_carlo import DRAWS
from solvers.robust.scenario.metrics import GUARANTEED_LEVEL, YIELD
from solvers.robust.scenario.scenario import RobustScenario
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome


def robust_answer(outcome: Outcome) -> str:
    """The user's own weights matter most, so their miss comes before the other design's success."""
    if RECOMMENDED not in outcome.designs:
        return "Designing…"
    name = outcome.method_names[RECOMMENDED]
    design = outcome.designs[RECOMMENDED]
    if not outcome.scenario.meets_mask(design):
        if not design.status.is_final:
            return f"So far {_miss(outcome, RECOMMENDED)}."
        share = YIELD.text(design.metrics["yield"])
        return (
            f"Not always: {_miss(outcome, RECOMMENDED)}. "
            f"Of {DRAWS} simulated arrays, {share} meet the mask."
        )
    holds = (
        f"{name} holds them to {_level(design)} {place(outcome.scenario)}, "
        "for any errors within the bounds."
    )
    rivals = [
        role
        for role in outcome.method_names
        if role in outcome.designs
        and outcome.designs[role].status.is_final
        and not outcome.scenario.meets_mask(outcome.designs[role])
    ]
    if not rivals:
        return f"Yes. {holds}"
    miss = _miss(outcome, rivals[0])
    if outcome.method_key(rivals[0]) == "own":
        return f"Not always: {miss}. {holds}"
    return f"Yes. {holds} {miss[0].upper()}{miss[1:]}."


def _miss(outcome: Outcome, role: str) -> str:
    names = {"own": "your weights", "nominal": "a design that ignores the errors"}
    name = names.get(outcome.method_key(role), outcome.method_names[role])
    excess_db = outcome.designs[role].metrics["excess_db"]
    if math.isinf(excess_db):
        return f"errors can cancel the main lobe of {name}"
    return f"{name} can miss the mask by {margin(excess_db)}"


def robust_sentence(outcome: Outcome) -> str:
    if RECOMMENDED not in outcome.designs:
        return "Designing…"
    advice = outcome.designs[RECOMMENDED].advice
    sentences = [
        advice.finding if advice else "",
        _verdict(outcome),
        worst_view(outcome),
        _own_verdict(outcome),
    ]
    return " ".join(filter(None, sentences))


def _level(design: Design) -> str:
    return f"{GUARANTEED_LEVEL.text(design.metrics['side_lobe_db'])} dB"


def place(scenario: RobustScenario) -> str:
    """The directions, beams and frequencies that a figure covers."""
    sectors = "sectors"
    if not scenario.on_line() or scenario.element_pattern != "isotropic":
        sectors += f" {at_elevation(scenario.elevation_deg)}"
        sectors += "" if scenario.covers_sky else " only"
    kinds = {
        sectors: scenario.mask,
        "cones": scenario.cones,
        "rings on the sky": scenario.sky_rings,
    }
    regions = "over the mask's " + " and ".join(kind for kind, rows in kinds.items() if rows)
    return ", ".join(filter(None, [regions, scenario.scan_and_band().words]))


def worst_view(outcome: Outcome) -> str:
    """Where in the scan range and the band the recommended design's highest lobe is."""
    where = outcome.problem.scan.worst_view_words(outcome.designs[RECOMMENDED].metrics)
    return f"The designed side lobes are highest {where}." if where else ""


def _verdict(outcome: Outcome) -> str:
    name = outcome.method_names[RECOMMENDED]
    design = outcome.designs[RECOMMENDED]
    excess_db = design.metrics["excess_db"]
    if math.isinf(excess_db):
        return f"Errors within these bounds can cancel the main lobe of {name}."
    guarantee = f"guarantees {_level(design)} {place(outcome.scenario)}"
    by = margin(excess_db)
    if excess_db <= 0:
        if outcome.problem.mains is not None:
            guarantee = f"holds the main lobes' levels and {guarantee}"
        return (
            f"{name} meets the mask by {by}: under any gain and phase errors within the "
            f"bounds, it {guarantee}."
        )
    if not design.status.is_final:
        return f"{name} so far misses the mask by {by}, and {guarantee}."
    return (
        f"{name} misses the mask by {by} in the worst case, and {guarantee}. Of {DRAWS} arrays "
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
