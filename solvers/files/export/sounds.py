"""A broadband or adaptive outcome as sounds to play and to save."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.adaptive.scenario.listening import heard_part
from solvers.adaptive.scenario.scenario import AdaptiveScenario
from solvers.beams.metrics import amplitude_db, power_db
from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.core.checks import Array
from solvers.files.readers.recordings import wav_bytes
from solvers.scenarios.scenario import MAIN_ROLES
from solvers.scenarios.solving import Outcome

SILENCE = 1e-30
MOST_PLAYED = 500_000  # samples; a player's sound travels to the browser with every design
HEADROOM = 1.5  # of the players, over the one microphone's peak


class Sound(NamedTuple):
    download: bytes  # a WAV file of floats whose peak is full scale
    download_gain_db: float  # what that has added to the true level
    playable: bytes  # 16-bit; all share one scale, unless that would clip
    is_cut_short: bool  # the playable one
    level_db: float  # the true mean power, against the one microphone's

    def file_name(self, role: str) -> str:
        return f"sound-{role}-scaled{self.download_gain_db:+.1f}dB.wav"


def _sound(signal: Array, microphone: Array, rate_hz: float) -> Sound:
    peak = float(np.abs(signal).max())
    gain = 1 / peak if peak > SILENCE else 1.0
    played_peak = max(HEADROOM * np.abs(microphone).max(), peak, SILENCE)
    return Sound(
        download=wav_bytes(gain * signal, rate_hz),
        download_gain_db=float(amplitude_db(gain)),
        playable=wav_bytes(signal[:MOST_PLAYED] / played_peak, rate_hz, as_float=False),
        is_cut_short=len(signal) > MOST_PLAYED,
        level_db=float(power_db(np.mean(signal**2)) - power_db(np.mean(microphone**2))),
    )


def sounds(outcome: Outcome) -> dict[str, Sound]:
    """What one microphone hears, and what each design puts out.

    The baselines of bands solve the chosen method's model, and would sound the same.
    """
    scenario: BroadbandScenario = outcome.scenario
    roles = outcome.designs if scenario.is_speech else MAIN_ROLES
    signals = scenario.sounds({role: outcome.designs[role] for role in roles})
    return {
        role: _sound(signal, signals["microphone"], scenario.rate_hz)
        for role, signal in signals.items()
    }


class Tracking(NamedTuple):
    share_done: float
    sounds: dict[str, Sound]  # those that are finished


def tracked_sounds(outcome: Outcome) -> Iterator[Tracking]:
    """As `sounds`, for an adaptive outcome with a recording. It takes seconds, so it streams."""
    scenario: AdaptiveScenario = outcome.scenario
    assert scenario.recording is not None
    positions_wl = outcome.problem.stream.positions_wl
    middle = np.linalg.norm(positions_wl - positions_wl.mean(axis=0), axis=1).argmin()
    microphone = heard_part(scenario.recording)[:, middle]
    made = {"microphone": _sound(microphone, microphone, scenario.recording_rate_hz)}
    for done, role in enumerate(MAIN_ROLES):
        steps = scenario.sound(outcome.problem, outcome.method_key(role))
        try:
            while True:
                yield Tracking((done + next(steps)) / len(MAIN_ROLES), made)
        except StopIteration as end:
            made = {**made, role: _sound(end.value, microphone, scenario.recording_rate_hz)}
    yield Tracking(1.0, made)
