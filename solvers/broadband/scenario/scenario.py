"""The broadband page's way from its inputs to assessed designs, for both tasks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from solvers.beams.rounding import round_taps
from solvers.broadband import filtering
from solvers.broadband.bands import minimax
from solvers.broadband.bands.methods import (
    BAND_METHODS,
    USUAL_RIDGE,
    BandOptions,
    band_steps,
    minimax_warnings,
)
from solvers.broadband.bands.model import Model, model_of
from solvers.broadband.fir.specification import wrapped_deg
from solvers.broadband.fir.warnings import cautions
from solvers.broadband.paper.methods import SPLITTING_METHODS, against_noise
from solvers.broadband.scenario import srp_phat
from solvers.broadband.scenario.edit_rules import FOLLOWERS, aside_deg
from solvers.broadband.scenario.inputs.bands import ROOM_INPUTS
from solvers.broadband.scenario.inputs.combined import BAND_INPUTS, SPEECH_INPUTS, BroadbandInputs
from solvers.broadband.scenario.metrics import BAND_METRICS, SPEECH_METRICS
from solvers.broadband.scenario.presets import PRESETS
from solvers.broadband.scenario.scene import Scene
from solvers.broadband.speech import methods as speech_methods
from solvers.broadband.speech.methods import BUDGETED_METHODS, SPEECH_METHODS
from solvers.broadband.speech.model import SpeechModel, speech_model_of
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status, Steps
from solvers.scenarios.by_task import ByTask
from solvers.scenarios.scenario import MAIN_ROLES, RECOMMENDED, Limits, Method, Remedy

Problem = Model | SpeechModel
NEAR_TALKER_DEG = 10
_ALL_METHODS = BAND_METHODS | SPEECH_METHODS
_LIMIT_STATUSES = (Status.LIMITS_MET, Status.LIMITS_MISSED)


def _methods(scenario: "BroadbandScenario") -> Mapping[str, Method]:
    """The chosen one is among them even if it is the other task's, which `problem` refuses."""
    own = SPEECH_METHODS if scenario.is_speech else BAND_METHODS
    return own | {scenario.method: _ALL_METHODS[scenario.method]}


def _recommended(scenario: "BroadbandScenario") -> str:
    """As in `design`, a ridge that no other method reads asks for elimination."""
    if scenario.is_speech:
        return "directive"
    if scenario.ridge != USUAL_RIDGE and "ridge" not in _ALL_METHODS[scenario.method].uses:
        return "elimination"
    return "minimax"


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

    page = "broadband"
    methods: ClassVar[Any] = ByTask(BAND_METHODS, _methods)
    recommended: ClassVar[Any] = ByTask("minimax", _recommended)
    metrics: ClassVar[Any] = ByTask(
        BAND_METRICS, lambda scenario: SPEECH_METRICS if scenario.is_speech else BAND_METRICS
    )
    presets = PRESETS
    view_inputs: ClassVar[tuple[str, ...]] = (
        *("snr_db", "inr_db", "interferer_place", "cut_hz", "map_of", "tap_bits", "overlay"),
        *("recording", "recording_rate_hz"),
    )

    def follows_paper(self) -> bool:
        return not self.is_speech and self.mode == "match" and self.method != "elimination"

    def matched_to(self, paper: Design) -> Self:
        return self.copy(mode="count", zeros=int((paper.weights == 0).sum()))

    def baselines(self) -> tuple[str, ...]:
        shown: tuple[str, ...] = ()
        if self.is_speech:
            shown = ("delay_and_sum", "superdirective")
        elif self.overlay and self.method in SPLITTING_METHODS:
            shown = SPLITTING_METHODS
        return tuple(method for method in shown if method != self.method)

    def ignored(self) -> set[str]:
        unused = super().ignored() | (BAND_INPUTS if self.is_speech else SPEECH_INPUTS)
        is_split = "split" not in unused and self.proximity > 0
        is_unused = {
            "recording_rate_hz": self.recording is None,
            "mode": self.method == "elimination",
            "zeros": self.follows_paper(),
            "microphones": self.geometry == "uploaded",
            "pitch_m": self.geometry == "uploaded",
            "rows": self.geometry != "rectangle",
            "overlay": self.method not in SPLITTING_METHODS,
            "replay_percent": self.method not in SPLITTING_METHODS,
            "distance_m": self.far_field,
            "elevation_deg": not (self.is_speech or self.far_field),
            "split": not is_split,
            "seed": not (is_split and self.split.startswith("random")),
            **dict.fromkeys(ROOM_INPUTS, self.field != "room"),
        }
        return unused | {name for name, flag in is_unused.items() if flag}

    def edited(self, name: str, value: Any) -> dict[str, Any]:
        changes = super().edited(name, value)
        if name in FOLLOWERS:
            changes |= FOLLOWERS[name](self, self.copy(**changes))
        return changes

    def problem(self) -> Problem:
        if self.method not in (SPEECH_METHODS if self.is_speech else BAND_METHODS):
            raise InputError(
                f"{_ALL_METHODS[self.method].label} is a method of the other task. "
                "Choose another method, or change the task."
            )
        if self.is_speech:
            return speech_model_of(self.goal())
        setup = self.setup()
        setup.check_sources(self.interferer_place, self.interferer_place, "The interferer")
        return model_of(setup)

    def steps(self, problem: Problem, method: str, previous: Design | None = None) -> Steps:
        paper = self.paper_options()
        if isinstance(problem, SpeechModel):
            return speech_methods.speech_steps(problem, method, self.multiplications, paper)
        options = BandOptions(
            self.zeros, self.ridge, self.kept_microphones, self.band_limits(), paper
        )
        return band_steps(problem, method, options)

    def advised(self, problem: Problem, recommended: Design) -> Steps:
        """What other budgets would give: the curves, and one that is enough for the limits."""
        if not isinstance(problem, SpeechModel):
            return
        if recommended.status is Status.LIMITS_MISSED:
            enough = yield from speech_methods.sufficient_budget(problem, self.multiplications)
            history = {**recommended.history, "enough": np.array([enough] if enough else [], int)}
            recommended = replace(recommended, history=history)
            yield recommended
        for method in BUDGETED_METHODS:
            yield from speech_methods.traced_curve(problem, method)
        yield recommended

    def scene(self, problem: Problem) -> Scene:
        return Scene(problem, self.interferer_place, self.snr_db, self.inr_db)

    def scan(self, problem: Problem) -> srp_phat.Scan:
        """Where the recording's talkers are, at the look's elevation."""
        assert self.recording is not None
        filtering.check_channels(self.recording, self.array_size())
        heard = srp_phat.coherence_of(self.recording, self.recording_rate_hz)
        return srp_phat.scan(problem.field, heard, self.elevation_deg)

    def _meets_limits(self, problem: Problem, taps: Array) -> bool:
        if isinstance(problem, SpeechModel):
            return problem.is_met(taps)
        return self.band_limits().are_met(problem, taps)

    def assess(self, problem: Problem, design: Design) -> Design:
        taps = round_taps(design.weights, self.word_bits)
        metrics = problem.metrics(taps)
        if taps.any():
            metrics["sinr_db"] = self.scene(problem).sinr_db(taps)
        status = design.status
        if self.word_bits and status in _LIMIT_STATUSES:
            status = (
                Status.LIMITS_MET if self._meets_limits(problem, taps) else Status.LIMITS_MISSED
            )
        elif self.word_bits and status is Status.OPTIMAL:
            status = Status.OPTIMAL_BEFORE_ROUNDING
        active = np.flatnonzero(taps.any(axis=1))
        return replace(design, weights=taps, active=active, status=status, metrics=metrics)

    def meets_mask(self, design: Design) -> bool:
        """The usual limits of bands hold only where they can, so to miss them is no fault."""
        if self.is_speech:
            return self._meets_limits(self.problem(), design.weights)
        is_asked = self.band_limits() != minimax.Limits()
        return not (is_asked and design.status is Status.LIMITS_MISSED)

    def limits(self, problem: Problem, designs: Mapping[str, Design]) -> Limits | None:
        if not isinstance(problem, SpeechModel):
            return None
        return Limits("Bound at this floor", {"directivity_db": problem.bound_db})

    def warnings(self, problem: Problem, designs: Mapping[str, Design]) -> list[str]:
        found = []
        if RECOMMENDED in designs:
            found += self._limit_warnings(problem, designs[RECOMMENDED])
        for role in reversed(MAIN_ROLES):
            if role in designs:
                method = self.methods[self.methods_by_role()[role]]
                found += cautions(designs[role], method.label, against_noise(method))
        if isinstance(problem, SpeechModel):
            found += speech_methods.plain_sum_warnings(problem)
        if self._is_interferer_at_talker():
            found.append(
                f"The simulated interferer is within {NEAR_TALKER_DEG}° of the talker's azimuth. "
                "That spoils SINR and the simulated sound, but does not change the taps."
            )
        return found

    def _is_interferer_at_talker(self) -> bool:
        apart_deg = abs(wrapped_deg(self.interferer_place - self.look_deg))
        return self.is_speech and apart_deg <= NEAR_TALKER_DEG

    def _limit_warnings(self, problem: Problem, design: Design) -> list[str]:
        """For the recommended design."""
        if isinstance(problem, Model):
            is_minimax = self.recommended == "minimax"
            found = minimax_warnings(problem, design, self.band_limits()) if is_minimax else []
        elif design.status is not Status.LIMITS_MISSED:
            found = []
        elif "enough" in design.history:
            enough = next(map(int, design.history["enough"]), None)
            found = [speech_methods.budget_sentence(design, self.multiplications, enough)]
        else:
            found = [speech_methods.miss_sentence(design)]
        if self.word_bits and design.status is Status.LIMITS_MISSED:
            found.append(f"Its taps are rounded to {self.word_bits} bits; more bits may help.")
        return found

    def remedies(self, problem: Problem, designs: Mapping[str, Design]) -> list[Remedy]:
        history = designs[RECOMMENDED].history if RECOMMENDED in designs else {}
        remedies = [
            Remedy(f"Allow {count} multiplications", {"multiplications": int(count)})
            for count in history.get("enough", ())
        ]
        if self._is_interferer_at_talker():
            azimuth_deg = aside_deg(self)
            label = f"Move the interferer to {azimuth_deg:g}°".replace("-", "−")
            remedies.append(Remedy(label, {"interferer_place": azimuth_deg}))
        return remedies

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
