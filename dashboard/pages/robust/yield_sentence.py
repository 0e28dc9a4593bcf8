"""The robust page's words on a design for a yield. Nothing here is a guarantee."""

import math

from dashboard.pages.robust.sentence import place, worst_view
from solvers.core.design import Design
from solvers.scenarios.metrics import BUILT_YIELD, LEVEL_AT_YIELD, TAPER_LOSS
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome


def _share(design: Design) -> str:
    error = max(100 * design.metrics["yield_error"], 0.1)
    return f"{BUILT_YIELD.text(design.metrics['yield'])} (±{error:.1f})"


def _level(outcome: Outcome, design: Design) -> str:
    wanted = f"{outcome.scenario.yield_percent:g}%"
    level_db = design.metrics["level_at_yield_db"]
    if math.isinf(level_db):
        return f"fewer than {wanted} keep the main lobe"
    return f"{wanted} stay under {LEVEL_AT_YIELD.text(level_db)} dB"


def yield_answer(outcome: Outcome) -> str:
    """The user's own weights matter most, so their miss comes first."""
    design = outcome.designs.get(RECOMMENDED)
    if design is None or not design.status.is_final:
        return "Designing…"
    scenario = outcome.scenario
    span = outcome.problem.scan.words
    passing = f"{_share(design)} of simulated arrays meet the mask {span}".rstrip()
    if not scenario.meets_mask(design):
        return f"No. {passing}; {_level(outcome, design)}."
    own = outcome.designs.get(PAPER) if outcome.method_key(PAPER) == "own" else None
    if own is not None and not scenario.meets_mask(own):
        return f"Not with your weights: {_share(own)} pass. With new ones, {passing}."
    return f"Yes. {passing}."


def yield_sentence(outcome: Outcome) -> str:
    if RECOMMENDED not in outcome.designs:
        return "Designing…"
    design = outcome.designs[RECOMMENDED]
    verdict = (
        f"With {outcome.method_names[RECOMMENDED]}, {_share(design)} of simulated arrays meet the "
        f"mask, and {_level(outcome, design)} {place(outcome.scenario)}. These arrays were not "
        "used in the design, and ± is one standard error."
    )
    gain = ""
    if outcome.scenario.meets_mask(design) and "taper_loss_db" in design.metrics:
        loss = TAPER_LOSS.text(design.metrics["taper_loss_db"])
        gain = f"Any margin under the mask is traded for gain; the taper loss is {loss} dB."
    own = ""
    if PAPER in outcome.designs and outcome.method_key(PAPER) == "own":
        yours = outcome.designs[PAPER]
        own = f"With your weights, {_share(yours)} meet it, and {_level(outcome, yours)}."
    finding = design.advice.finding if design.advice else ""
    return " ".join(filter(None, [finding, verdict, gain, worst_view(outcome), own]))
