"""The phrases of a page with a scene."""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome


def index_list(indices: Array) -> str:
    """Rising indices, with runs shortened, as in "0–3, 7, 8"."""
    parts = []
    for run in np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1):
        parts += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else [str(index) for index in run]
    return ", ".join(parts)


def gap_db(level_db: float, other_db: float) -> float:
    """The difference of two levels as the table prints them, so that a reader's sum agrees."""
    return round(round(float(level_db), 2) - round(float(other_db), 2), 2)


class Lead(NamedTuple):
    """How far the recommended design's level is above the other's, on the figure that counts."""

    gap_db: float
    noun: str
    rival: str

    def __str__(self) -> str:
        """As in "has 0.70 dB more SINR than RLS"."""
        verb = "has" if self.noun == "SINR" else "puts out"
        if self.gap_db == 0:
            return f"{verb} the same {self.noun} as {self.rival}"
        side = "more" if self.gap_db > 0 else "less"
        return f"{verb} {abs(self.gap_db):.2f} dB {side} {self.noun} than {self.rival}"


def lead(outcome: Outcome) -> Lead:
    """Measured data have no true SINR, so the output power stands in for it."""
    key, noun = ("sinr_db", "SINR") if outcome.scenario.simulated else ("output_power_db", "power")
    ours, theirs = (outcome.designs[role].metrics[key] for role in (RECOMMENDED, PAPER))
    return Lead(gap_db(ours, theirs), noun, outcome.method_names[PAPER])


def on_what(outcome: Outcome) -> str:
    return "In this simulation" if outcome.scenario.simulated else "On the measured data"


def replay_position(design: Design) -> str:
    return f"iteration {design.history['replayed']} of {design.history['replay_end']}"


def replay_sentence(outcome: Outcome) -> str:
    """An unfinished iterate is described, and not compared."""
    design = outcome.designs[PAPER]
    return (
        f"Replay: at {replay_position(design)}, {outcome.method_names[PAPER]} uses "
        f"{len(design.active)} of {len(design.weights)} sensors. Set the replay to 100% to compare "
        f"its result with {outcome.method_names[RECOMMENDED]}."
    )
