"""The adaptive page's sentence on what came out."""

from dashboard.pages.scenes.words import gap_db, lead, on_what, replay_sentence
from solvers.adaptive.scenario.metrics import at_row
from solvers.core.design import Status
from solvers.scenarios.scenario import PAPER, RECOMMENDED, Limits
from solvers.scenarios.solving import Outcome


def adaptive_answer(outcome: Outcome) -> str:
    if outcome.limits is None or _unfinished(outcome):
        return adaptive_sentence(outcome)
    name = outcome.method_names[RECOMMENDED]
    wrong = int(outcome.designs[RECOMMENDED].metrics["misjudged"])
    miss = f"{name} misjudges {wrong} of the sensors. " if wrong else ""
    health = _health(outcome, outcome.limits)
    return (
        f"{miss}{on_what(outcome)}, with {health} at snapshot "
        f"{outcome.scenario.shown_snapshot()}, {name} {lead(outcome)}."
    )


def adaptive_sentence(outcome: Outcome) -> str:
    now = outcome.scenario.shown_snapshot()
    if unfinished := _unfinished(outcome):
        return unfinished
    if outcome.limits is None:
        return f"At snapshot {now} {_on_measured_data(outcome)}"
    return f"At snapshot {now}, {_beside_the_oracle(outcome, outcome.limits)}"


def _unfinished(outcome: Outcome) -> str:
    """What to say where there are no two designs to compare; otherwise nothing."""
    designs = outcome.designs
    now = outcome.scenario.shown_snapshot()
    if any(at_row(design, "snapshot") != now for design in designs.values()):
        return "Tracking…"  # a rough frame lacks the chosen snapshot
    if PAPER in designs and designs[PAPER].status is Status.REPLAYED:
        return replay_sentence(outcome)
    return "Tracking…" if len(designs) < 2 else ""


def _health(outcome: Outcome, oracle: Limits) -> str:
    sensors = len(outcome.designs[RECOMMENDED].weights)
    working = oracle.values["sensors"]
    return f"{'all' if working == sensors else f'{working} of'} {sensors} sensors working"


def _our_name(outcome: Outcome) -> str:
    name = outcome.method_names[RECOMMENDED]
    is_rebuilt = at_row(outcome.designs[RECOMMENDED], "rebuilt")
    return name if is_rebuilt else f"{name} (locating no source)"


def _on_measured_data(outcome: Outcome) -> str:
    scenario = outcome.scenario
    design = outcome.designs[RECOMMENDED]
    source = "the measured data"
    if scenario.measured_snapshots is None:
        source = f"the recording's {scenario.frequency_hz:g} Hz"
    left_out = f"{design.metrics['faults_found']:.0f}" if design.metrics["faults_found"] else "none"
    return (
        f"of {source}, {_our_name(outcome)} takes {left_out} of the {len(design.weights)} sensors "
        f"as faulty, and {lead(outcome)}. The true SINR is unknown."
    )


def _beside_the_oracle(outcome: Outcome, oracle: Limits) -> str:
    def standing(role: str) -> str:
        loss_db = gap_db(oracle.values["sinr_db"], outcome.designs[role].metrics["sinr_db"])
        return f"is {loss_db:.2f} dB under" if loss_db else "matches"

    health = _health(outcome, oracle)
    ours = f"{_our_name(outcome)} {standing(RECOMMENDED)} the oracle's SINR"
    if outcome.method_key(PAPER) == "oracle":
        return f"with {health}, {ours}."
    theirs = f"{outcome.method_names[PAPER]} {standing(PAPER)} it"
    return f"with {health}, {ours}; {theirs}."
