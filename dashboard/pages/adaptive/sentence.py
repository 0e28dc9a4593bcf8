"""The adaptive page's sentence on what came out."""

from dashboard.pages.scenes.words import comparison, gap_db, replay_sentence
from solvers.adaptive.scenario.metrics import at_row
from solvers.core.design import Status
from solvers.scenarios.scenario import PAPER, RECOMMENDED, Limits
from solvers.scenarios.solving import Outcome


def adaptive_sentence(outcome: Outcome) -> str:
    designs = outcome.designs
    now = outcome.scenario.shown_snapshot()
    if any(at_row(design, "snapshot") != now for design in designs.values()):
        return "Tracking…"  # a rough frame lacks the chosen snapshot
    if PAPER in designs and designs[PAPER].status is Status.REPLAYED:
        return replay_sentence(outcome)
    if len(designs) < 2:
        return "Tracking…"
    if outcome.limits is None:
        return f"At snapshot {now} {_on_measured_data(outcome)}"
    return f"At snapshot {now}, {_beside_the_oracle(outcome, outcome.limits)}"


def _our_name(outcome: Outcome) -> str:
    name = outcome.method_names[RECOMMENDED]
    is_rebuilt = at_row(outcome.designs[RECOMMENDED], "rebuilt")
    return name if is_rebuilt else f"{name} (falling back on loading)"


def _on_measured_data(outcome: Outcome) -> str:
    scenario = outcome.scenario
    design = outcome.designs[RECOMMENDED]
    source = "the measured data"
    if scenario.measured_snapshots is None:
        source = f"the recording's {scenario.frequency_hz:g} Hz"
    left_out = f"{design.metrics['faults_found']:.0f}" if design.metrics["faults_found"] else "none"
    return (
        f"of {source}, {_our_name(outcome)} takes {left_out} of the {len(design.weights)} sensors "
        f"as faulty, and puts out {comparison(outcome, 'output_power_db', 'power')}. "
        "The true SINR is unknown."
    )


def _beside_the_oracle(outcome: Outcome, oracle: Limits) -> str:
    def standing(role: str) -> str:
        loss_db = gap_db(oracle.values["sinr_db"], outcome.designs[role].metrics["sinr_db"])
        return f"is {loss_db:.2f} dB under" if loss_db else "matches"

    sensors = len(outcome.designs[RECOMMENDED].weights)
    working = oracle.values["sensors"]
    health = f"all {sensors}" if working == sensors else f"{working} of {sensors}"
    ours = f"{_our_name(outcome)} {standing(RECOMMENDED)} the oracle's SINR"
    if outcome.method_key(PAPER) == "oracle":
        return f"with {health} sensors working, {ours}."
    theirs = f"{outcome.method_names[PAPER]} {standing(PAPER)} it"
    return f"with {health} sensors working, {ours}; {theirs}."
