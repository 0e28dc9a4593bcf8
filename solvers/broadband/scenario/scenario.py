"""The broadband page's scenario: its two tasks, and what it does with sound."""

from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np

from solvers.broadband import filtering
from solvers.broadband.paper.methods import SPLITTING_METHODS
from solvers.broadband.scenario import srp_phat
from solvers.broadband.scenario.beam_set import SpeechBeams
from solvers.broadband.scenario.deployment import BroadbandDeployment
from solvers.broadband.scenario.edit_rules import EDIT_RULES
from solvers.broadband.scenario.inputs.combined import BroadbandInputs
from solvers.broadband.scenario.presets import PRESETS
from solvers.broadband.scenario.scene import Surroundings
from solvers.broadband.scenario.tasks import BandTask, SpeechTask
from solvers.broadband.speech.model import SpeechModel
from solvers.core.checks import Array
from solvers.core.design import Design


class BroadbandScenario(BroadbandInputs):
    """Every input of the broadband page, for `solvers.solve`.

    With `task="bands"` the problem and its source are those of `design`, and with "speech" those
    of `aim`. Inputs are keywords, named as in a link, with their units in their names. A design's
    `weights` are real taps, microphone × tap.

    Of 4 × 8 taps, 12 zeros leave 20 multiplications for each of 8000 samples a second:

    >>> from solvers import solve
    >>> scenario = BroadbandScenario(microphones=4, taps=8, mode="count", zeros=12)
    >>> design = solve(scenario).designs["recommended"]
    >>> design.weights.shape, round(design.metrics["multiplications_per_s"])
    ((4, 8), 160000)
    """

    deployment = BroadbandDeployment
    page = "broadband"
    tasks: ClassVar = {"bands": BandTask, "speech": SpeechTask}
    edit_rules = EDIT_RULES
    presets = PRESETS
    view_inputs: ClassVar[tuple[str, ...]] = (
        *("snr_db", "inr_db", "interferer_place", "cut_hz", "map_of", "tap_bits", "overlay"),
        *("recording", "recording_rate_hz"),
    )

    def follows_paper(self) -> bool:
        task = self.chosen_task
        return isinstance(task, BandTask) and task.follows_paper()

    def matched_to(self, paper: Design) -> Self:
        return self.copy(mode="count", zeros=int((paper.weights == 0).sum()))

    def ignored(self) -> set[str]:
        is_unused = {
            "recording_rate_hz": self.recording is None,
            "microphones": self.geometry == "uploaded",
            "pitch_m": self.geometry in ("uploaded", "ring"),
            "diameter_m": self.geometry != "ring",
            "rows": self.geometry != "rectangle",
            "replay_percent": self.method not in SPLITTING_METHODS,
        }
        return super().ignored() | {name for name, flag in is_unused.items() if flag}

    def beam_maker(self, problem: Surroundings, recommended: Design) -> SpeechBeams:
        assert isinstance(problem, SpeechModel)
        return SpeechBeams(self, problem)

    def scan(self, problem: Surroundings) -> srp_phat.Scan:
        """Where the recording's talkers are, at the look's elevation."""
        assert self.recording is not None
        filtering.check_channels(self.recording, self.array_size())
        heard = srp_phat.coherence_of(self.recording, self.recording_rate_hz)
        return srp_phat.scan(problem.field, heard, self.elevation_deg)

    def sounds(self, designs: Mapping[str, Design]) -> dict[str, Array]:
        """What the middle microphone hears and what each design puts out, at the filters' rate."""
        problem = self.problem()
        if self.recording is None:
            samples = self.scene(problem).recording(self.seed)
        else:
            filtering.check_channels(self.recording, self.array_size())
            samples = filtering.resampled(self.recording, self.recording_rate_hz, self.rate_hz)
        middle = np.linalg.norm(problem.field.positions_m, axis=1).argmin()
        outputs = {role: filtering.apply(d.weights, samples) for role, d in designs.items()}
        return {"microphone": samples[:, middle], **outputs}
