"""The selection page's sentence on what came out."""

import numpy as np

from dashboard.pages.scenes.words import gap_db, lead, on_what, replay_sentence
from solvers.core.design import Status
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome

# Why the least output power on each covariance need not be the highest SINR.
_SINR_DIFFERS = {
    "sampled": "which also counts the wanted signal and sampling error",
    "loaded": "which also counts the wanted signal and the load",
    "true": "which also counts the wanted signal, whose steering vector is off",
    "rebuilt": "which is only an estimate",
}


def selection_answer(outcome: Outcome) -> str:
    scenario = outcome.scenario
    if nothing := _without_a_choice(outcome):
        return nothing
    miss = "" if scenario.meets_mask(outcome.designs[RECOMMENDED]) else "The lobe's cap is missed. "
    unknown = "" if scenario.simulated else " The true SINR is unknown."
    return f"{miss}{on_what(outcome)}, with {_result(outcome)}.{unknown}"


def selection_sentence(outcome: Outcome) -> str:
    return (
        _without_a_choice(outcome)
        or f"With {_result(outcome)}. {_proof(outcome)}{_why_behind(outcome)}."
    )


def _without_a_choice(outcome: Outcome) -> str:
    """What to say where there are no two finished subsets to compare; otherwise nothing."""
    designs = outcome.designs
    if PAPER in designs and designs[PAPER].status is Status.REPLAYED:
        return replay_sentence(outcome)
    if len(designs) < 2 or not all(design.status.is_final for design in designs.values()):
        return "Choosing sensors…"
    usable = len(outcome.problem.candidates)
    if any(len(design.active) != usable for design in designs.values()):
        return ""
    which = "" if usable == len(outcome.problem.look) else " usable"
    nothing = f"Nothing is left to choose: both designs keep all {usable}{which} sensors."
    if np.allclose(designs[PAPER].weights, designs[RECOMMENDED].weights):
        return nothing
    name = outcome.method_names[RECOMMENDED]
    return f"{nothing} By its covariance alone, {name} {lead(outcome)}."


def _result(outcome: Outcome) -> str:
    count = len(outcome.designs[RECOMMENDED].active)
    other_count = len(outcome.designs[PAPER].active)
    name = outcome.method_names[RECOMMENDED]
    result = f"{count} of {len(outcome.problem.look)} sensors, {name} {lead(outcome)}"
    return result if other_count == count else f"{result}, which uses {other_count}"


def _proof(outcome: Outcome) -> str:
    design = outcome.designs[RECOMMENDED]
    scenario = outcome.scenario
    subject = "its subset"
    if scenario.forced_in or scenario.forced_out:
        subject = "given the forced sensors, its subset"
    if design.status is Status.OPTIMAL:
        verdict = "is proven optimal"
    elif design.status is Status.OPTIMAL_BEFORE_ROUNDING:
        verdict = "was, before rounding, proven optimal"
    else:
        before = ", before rounding," if scenario.phase_bits or scenario.amplitude_bits else ""
        verdict = f"is{before} proven within {design.metrics['gap_db']:.3f} dB of the best"
    return f"{subject.capitalize()} {verdict} for {design.objective}"


def _why_behind(outcome: Outcome) -> str:
    """A clause on the covariance, if that is what puts a rival of the same size ahead."""
    scenario = outcome.scenario
    ours = outcome.designs[RECOMMENDED].metrics
    theirs = outcome.designs[PAPER].metrics
    if ours["sensors"] != theirs["sensors"] or scenario.phase_bits or scenario.amplitude_bits:
        return ""
    covariance = scenario.covariance_name(outcome.problem, scenario.recommended)
    if not scenario.simulated:
        is_behind = gap_db(ours["output_power_db"], theirs["output_power_db"]) > 0
        return ", not on the measured one" if is_behind and covariance != "measured" else ""
    is_behind = gap_db(ours["sinr_db"], theirs["sinr_db"]) < 0
    ranks_as_sinr = covariance == "true" and not (
        scenario.pointing_error_deg or scenario.echo or scenario.may_have_errors
    )
    return f", {_SINR_DIFFERS[covariance]}" if is_behind and not ranks_as_sinr else ""
