"""Speech beams for one device: each is designed alone, and all share a delay and a scale."""

from collections.abc import Generator
from dataclasses import replace
from operator import itemgetter

import numpy as np

from solvers.beams.rounding import round_taps
from solvers.broadband.fir.quadratics import squared, tap_phases
from solvers.broadband.fir.solution import limits_status
from solvers.broadband.fir.warnings import loudness_warnings
from solvers.broadband.scenario.firmware import firmware_cost
from solvers.broadband.scenario.inputs.combined import BroadbandInputs
from solvers.broadband.scenario.metrics import SPEECH_METRICS
from solvers.broadband.speech.model import SpeechModel
from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.scenarios.beam_sets import BeamMaker, BeamSet, Direction, named
from solvers.scenarios.runs import Run

LOSS_POINTS = 137  # every 50 Hz in the usual band
MOST_PHASE_ERROR_DEG = 45  # of the talker, against the shared delay


class SpeechBeams(BeamMaker):
    metrics = SPEECH_METRICS
    frequencies_hz: Array

    def __init__(self, scenario: BroadbandInputs, model: SpeechModel) -> None:
        self._scenario = scenario
        self._model = model
        self.key = self._aimed((0, 0)).solve_key(scenario.recommended), scenario.word_bits
        self.frequencies_hz = np.linspace(*model.band_hz, LOSS_POINTS)

    def _aimed(self, direction: Direction) -> BroadbandInputs:
        azimuth_deg, elevation_deg = direction
        azimuth_deg -= 360 * round(azimuth_deg / 360)
        return self._scenario.copy(look_deg=azimuth_deg, elevation_deg=elevation_deg)

    def _model_for(self, direction: Direction) -> SpeechModel:
        """Made afresh, since a set would push the page's own model out of the shared few."""
        return SpeechModel(self._aimed(direction).goal())

    def designed(self, direction: Direction) -> Generator[None, None, Design]:
        run = Run(self._aimed(direction), self._model_for(direction), self._scenario.recommended)
        yield from run.to_end()
        return run.result

    def completed(self, beams: BeamSet) -> Generator[None, None, BeamSet]:
        bits = self._scenario.word_bits
        all_taps = round_taps(beams.weights, bits)  # at once, so that they have one scale
        designs = []
        out_of_step = []
        for direction, taps in zip(beams.directions_deg, all_taps, strict=True):
            model = self._model_for(direction)
            active = np.flatnonzero(taps.any(axis=1))
            status = limits_status(model.is_met(taps))
            designs.append(Design(taps, active, status, metrics=model.metrics(taps)))
            if _phase_error_deg(model, taps) > MOST_PHASE_ERROR_DEG:
                out_of_step.append(direction)
            yield None
        loudest = max((design.metrics for design in designs), key=itemgetter("peak_gain_db"))
        remarks = loudness_warnings(loudest, "The loudest beam of the set")
        if out_of_step:
            remarks.append(
                f"To hold their limits, the beams towards {named(out_of_step)} stray over "
                f"{MOST_PHASE_ERROR_DEG}° from the shared delay, so switching to them may be "
                "heard. A larger budget or latency may mend that."
            )
        goal = self._model.goal
        cost = firmware_cost(all_taps, bits, goal.delay, goal.rate_hz)
        return replace(beams, designs=tuple(designs), figures=cost, remarks=tuple(remarks))

    def powers(self, weights: Array, towards: Array) -> Array:
        goal = self._model.goal
        responses = tap_phases(self.frequencies_hz, goal.rate_hz, goal.taps) @ weights.T
        transfer = goal.field.transfer(self.frequencies_hz, towards)
        return squared(transfer @ responses[..., None])[..., 0].T


def _phase_error_deg(model: SpeechModel, taps: Array) -> float:
    """The talker's largest departure from a pure delay, which the limits do not bound."""
    look = model.octaves
    gains = look.gains(look.responses(taps))
    advance = np.exp(2j * np.pi * look.frequencies_hz * model.goal.delay / model.rate_hz)
    return float(np.abs(np.angle(gains * advance, deg=True)).max())
