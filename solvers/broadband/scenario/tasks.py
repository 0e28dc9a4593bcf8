"""The two tasks, bands and a speech beam: each one's problem, methods, figures and advice."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import ClassVar, TypeVar

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.rounding import round_taps
from solvers.broadband.bands.methods import BAND_METHODS, minimax_warnings
from solvers.broadband.bands.model import Model, model_of
from solvers.broadband.bands.options import ROUNDING, USUAL_RIDGE, AskedLimits
from solvers.broadband.fir.solution import limits_status
from solvers.broadband.fir.specification import wrapped_deg
from solvers.broadband.fir.warnings import design_warnings
from solvers.broadband.paper.methods import SPLITTING_METHODS, against_noise
from solvers.broadband.scenario.edit_rules import aside_deg
from solvers.broadband.scenario.inputs.bands import ROOM_INPUTS
from solvers.broadband.scenario.inputs.combined import BAND_INPUTS, SPEECH_INPUTS, BroadbandInputs
from solvers.broadband.scenario.inputs.filters import ALL_METHODS, TASK_LABELS
from solvers.broadband.scenario.metrics import BAND_METRICS, SPEECH_METRICS
from solvers.broadband.speech import methods as speech
from solvers.broadband.speech.model import ROUNDING_DB, SpeechModel, speech_model_of
from solvers.core.advice import Advice, Remedy
from solvers.core.checks import Array, InputError, with_minus_signs
from solvers.core.design import Design, Status, Steps
from solvers.scenarios.deployment import Requirement
from solvers.scenarios.scenario import MAIN_ROLES, RECOMMENDED, Limits, Method
from solvers.scenarios.tasks import Task

NEAR_TALKER_DEG = 10
Problem = TypeVar("Problem", Model, SpeechModel)


class FilterTask(Task[BroadbandInputs, Problem]):
    """What both tasks do alike."""

    own_methods: ClassVar[Mapping[str, Method]]

    def __init__(self, scenario: BroadbandInputs) -> None:
        super().__init__(scenario)
        # The chosen one is among them even if it is the other task's, which `problem` refuses.
        self.methods = {**self.own_methods, scenario.method: ALL_METHODS[scenario.method]}

    def model(self) -> Problem:
        raise NotImplementedError

    def meets_limits(self, problem: Problem, taps: Array) -> bool:
        raise NotImplementedError

    def limit_warnings(self, problem: Problem, recommended: Design) -> list[str]:
        raise NotImplementedError

    def problem(self) -> Problem:
        if self.scenario.method not in self.own_methods:
            raise InputError(
                f"{self.methods[self.scenario.method].label} is a method of the other task. "
                "Choose another method, or change the task."
            )
        return self.model()

    def assess(self, problem: Problem, design: Design) -> Design:
        bits = self.scenario.word_bits
        taps = round_taps(design.weights, bits)
        metrics = problem.metrics(taps)
        if taps.any():
            metrics["sinr_db"] = self.scenario.scene(problem).sinr_db(taps)
        status = design.status
        if bits and status in (Status.LIMITS_MET, Status.LIMITS_MISSED):
            status = limits_status(self.meets_limits(problem, taps))
        elif bits and status is Status.OPTIMAL:
            status = Status.OPTIMAL_BEFORE_ROUNDING
        active = np.flatnonzero(taps.any(axis=1))
        return replace(design, weights=taps, active=active, status=status, metrics=metrics)

    def warnings(self, problem: Problem, designs: Mapping[str, Design]) -> list[str]:
        found = []
        if RECOMMENDED in designs:
            found += self.limit_warnings(problem, designs[RECOMMENDED])
            bits = self.scenario.word_bits
            if bits and designs[RECOMMENDED].status is Status.LIMITS_MISSED:
                found.append(f"Its taps are rounded to {bits} bits; more bits may help.")
        for role in reversed(MAIN_ROLES):
            if role in designs:
                method = self.methods[self.scenario.methods_by_role()[role]]
                found += design_warnings(designs[role], method.label, against_noise(method))
        return found


class BandTask(FilterTask[Model]):
    label = TASK_LABELS["bands"]
    inputs = frozenset(BAND_INPUTS)
    own_methods = BAND_METHODS
    metrics = BAND_METRICS

    def __init__(self, scenario: BroadbandInputs) -> None:
        super().__init__(scenario)
        # As in `design`, a ridge that no other method reads asks for elimination.
        is_read = "ridge" in self.methods[scenario.method].uses
        self.recommended = "minimax" if is_read or scenario.ridge == USUAL_RIDGE else "elimination"

    def follows_paper(self) -> bool:
        return self.scenario.mode == "match" and self.scenario.method != "elimination"

    def baselines(self) -> tuple[str, ...]:
        chosen = self.scenario.method
        if not (self.scenario.overlay and chosen in SPLITTING_METHODS):
            return ()
        return tuple(method for method in SPLITTING_METHODS if method != chosen)

    def ignored(self) -> set[str]:
        scenario = self.scenario
        is_split = "split" in self.methods[scenario.method].uses and scenario.proximity > 0
        is_unused = {
            "mode": scenario.method == "elimination",
            "zeros": self.follows_paper(),
            "overlay": scenario.method not in SPLITTING_METHODS,
            "distance_m": scenario.far_field,
            "elevation_deg": not scenario.far_field,
            "split": not is_split,
            "seed": not (is_split and scenario.split.startswith("random")),
            **dict.fromkeys(ROOM_INPUTS, scenario.field != "room"),
        }
        return {name for name, flag in is_unused.items() if flag}

    def model(self) -> Model:
        setup = self.scenario.setup()
        place = self.scenario.interferer_place
        setup.check_sources(place, place, "The interferer")
        return model_of(setup)

    def steps(self, problem: Model, method: str, previous: Design | None) -> Steps:
        return self.own_methods[method].steps(problem, self.scenario.band_options())

    def meets_limits(self, problem: Model, taps: Array) -> bool:
        return self.scenario.band_limits().are_met(problem, taps)

    def meets_mask(self, design: Design) -> bool:
        """The usual limits hold only where they can, so to miss them is no fault."""
        is_asked = self.scenario.band_limits() != AskedLimits()
        return not (is_asked and design.status is Status.LIMITS_MISSED)

    def requirements(self) -> list[Requirement]:
        """Only those that were asked for, as in `meets_mask`."""
        max_ripple, min_wng_db = self.scenario.band_limits()
        covers = "The pass bands, with the taps as exported and matched microphones."
        found = []
        if max_ripple is not None:
            slack = ROUNDING * max_ripple
            found.append(Requirement("Ripple", "ripple", max_ripple, covers, tolerance=slack))
        if min_wng_db is not None:
            floor = Requirement("White-noise gain", "wng_db", min_wng_db, covers, is_floor=True)
            found.append(floor._replace(tolerance=float(amplitude_db(1 + ROUNDING))))
        return found

    def limit_warnings(self, problem: Model, recommended: Design) -> list[str]:
        if self.recommended != "minimax":
            return []
        return minimax_warnings(problem, recommended, self.scenario.band_limits())


class SpeechTask(FilterTask[SpeechModel]):
    label = TASK_LABELS["speech"]
    inputs = frozenset(SPEECH_INPUTS)
    own_methods = speech.SPEECH_METHODS
    recommended = "directive"
    metrics = SPEECH_METRICS

    def baselines(self) -> tuple[str, ...]:
        shown = ("delay_and_sum", "superdirective")
        return tuple(method for method in shown if method != self.scenario.method)

    def ignored(self) -> set[str]:
        scenario = self.scenario
        has_long_row = scenario.geometry in ("line", "rectangle") and scenario.microphones > 2
        is_bodiless = has_long_row and scenario.body == "free"  # no sphere holds three in a row
        return {"seed", "body"} if is_bodiless else {"seed"}

    def model(self) -> SpeechModel:
        return speech_model_of(self.scenario.goal())

    def steps(self, problem: SpeechModel, method: str, previous: Design | None) -> Steps:
        return self.own_methods[method].steps(problem, self.scenario.speech_options())

    def meets_limits(self, problem: SpeechModel, taps: Array) -> bool:
        return problem.is_met(taps)

    def meets_mask(self, design: Design) -> bool:
        return self.problem().is_met(design.weights)

    def requirements(self) -> list[Requirement]:
        scenario = self.scenario
        covers = (
            f"Every frequency from {scenario.from_hz:g} to {scenario.to_hz:g} Hz, for a far "
            "talker, with the taps as exported and matched microphones."
        )
        in_band = partial(Requirement, covers=covers, tolerance=ROUNDING_DB)
        cost = "The taps that are not zero, for each sample of one beam."
        return [
            in_band("The talker's gain error", "look_error_db", scenario.flatness_db),
            in_band("White-noise gain", "wng_db", scenario.wng_floor_db, is_floor=True),
            Requirement("Multiplications", "multiplications", scenario.multiplications, cost),
        ]

    def advised(self, problem: SpeechModel, recommended: Design) -> Steps:
        """What other budgets would give: one that is enough for the limits, and the curves."""
        if recommended.status is Status.LIMITS_MISSED:
            count = self.scenario.multiplications
            enough = yield from speech.sufficient_budget(problem, count)
            remedy = Remedy(f"Allow {enough} multiplications", {"multiplications": enough})
            finding = speech.budget_sentence(self.assess(problem, recommended), count, enough)
            advice = Advice(finding, (remedy,) if enough else ())
            # Programs may read this key.
            history = {**recommended.history, "enough": np.array([enough] if enough else [], int)}
            recommended = replace(recommended, history=history, advice=advice)
            yield recommended
        for method in speech.BUDGETED_METHODS:
            yield from speech.traced_curve(problem, method, self.scenario.speech_options())
        yield recommended

    def limits(self, problem: SpeechModel, designs: Mapping[str, Design]) -> Limits:
        return Limits("Bound at this floor", {"directivity_db": problem.bound_db})

    def limit_warnings(self, problem: SpeechModel, recommended: Design) -> list[str]:
        if recommended.status is not Status.LIMITS_MISSED:
            return []
        advice = recommended.advice
        return [advice.finding if advice else speech.miss_sentence(recommended)]

    def _is_interferer_at_talker(self) -> bool:
        apart_deg = wrapped_deg(self.scenario.interferer_place - self.scenario.look_deg)
        return abs(apart_deg) <= NEAR_TALKER_DEG

    def warnings(self, problem: SpeechModel, designs: Mapping[str, Design]) -> list[str]:
        found = super().warnings(problem, designs) + speech.array_warnings(problem)
        if self._is_interferer_at_talker():
            found.append(
                f"The simulated interferer is within {NEAR_TALKER_DEG}° of the talker's azimuth. "
                "That spoils SINR and the simulated sound, but does not change the taps."
            )
        return found

    def remedies(self, problem: SpeechModel, designs: Mapping[str, Design]) -> list[Remedy]:
        remedies = super().remedies(problem, designs)
        if self._is_interferer_at_talker():
            azimuth_deg = aside_deg(self.scenario)
            label = with_minus_signs(f"Move the interferer to {azimuth_deg:g}°")
            remedies.append(Remedy(label, {"interferer_place": azimuth_deg}))
        return remedies
