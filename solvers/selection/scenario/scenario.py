"""The selection page's way from its inputs to assessed designs."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solvers.beams.peaks.side_lobes import Lobe, peak_lobe
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status, Steps, last_design
from solvers.elements import array_response, check_heard
from solvers.geometry import directions
from solvers.scenarios.scenario import PAPER, RECOMMENDED, Limits, Remedy
from solvers.selection.direct_search.search import USEFUL_GAP_DB, search_on
from solvers.selection.methods import ADMM_METHODS
from solvers.selection.problem import Options, checked_covariance
from solvers.selection.scenario.deployment import SelectionDeployment
from solvers.selection.scenario.inputs import SelectionInputs
from solvers.selection.scenario.metrics import cancelled_db, measured, merit_db, subset_limits
from solvers.selection.scenario.setting import Setting, loaded, rebuilt
from solvers.selection.signal_free import (
    STRONG_SIGNAL_WARNING,
    Treated,
    objective_on,
    risks_cancelling,
    without_signal,
)
from solvers.signals.rebuild import WIDE_SOURCE_WARNING
from solvers.signals.scene import sample_covariance

NOTABLE_CANCELLING_DB = 3.0


class SelectionScenario(SelectionInputs):
    """Every input of the selection page, for `solvers.solve`: a simulated scene, or measured data.

    The problem and its source are those of `select`. Inputs are keywords, named as in a link, with
    their units in their names. A design's `weights` have one entry a sensor.

    With no interferer, 4 sensors gain 6 dB over the SNR:

    >>> from solvers import solve
    >>> scenario = SelectionScenario(mode="count", count=4, snr_db=10, interferers_deg=())
    >>> round(solve(scenario).designs["recommended"].metrics["sinr_db"])
    16
    """

    deployment = SelectionDeployment

    def problem(self) -> Setting:
        positions = self.positions()
        element = self.element_model()
        check_heard(element, self.towards(), len(positions))
        look = array_response(positions, self.towards(), element)
        scene = None
        draw = None
        if not self.simulated:
            observed = self._checked_measurement(len(positions))
        else:
            scene = self.scene(positions)
            if self.covariance == "true":
                observed = scene.covariance()
            else:
                draw = scene.draw(self.snapshots, self.seed)
                observed = sample_covariance(np.add(*draw))
        own = self._treated(observed, look, positions)
        own_candidates = own.candidates(look, self.forced_in, self.forced_out)
        common = own
        candidates = own_candidates
        if self.covariance == "sampled":
            common = Treated("", observed, look)
            candidates = common.candidates(look, self.forced_in, self.forced_out)
        return Setting(
            positions, look, observed, common, candidates, own, own_candidates, scene, draw
        )

    def _treated(self, observed: Array, look: Array, positions_wl: Array) -> Treated:
        """What the recommended method works from."""
        if self.covariance == "true":
            return Treated("true", observed, look)
        if self.covariance == "loaded":
            return Treated("loaded", loaded(observed, self.loading_db), look)
        if self.covariance == "rebuilt":
            plain = rebuilt(
                observed, positions_wl, self.look_deg, self.elevation_deg, self.snapshots
            )
            return Treated("rebuilt", plain, look)
        element = self.element_model()
        treated = without_signal(
            observed, look, positions_wl, self.towards(), self.snapshots, self.guard_deg, element
        )
        is_guarded = self.simulated and abs(self.pointing_error_deg) <= self.guard_deg
        if is_guarded and treated.name == "rebuilt":  # a source near the look is a known interferer
            kept = tuple(text for text in treated.warnings if text == WIDE_SOURCE_WARNING)
            return treated._replace(warnings=kept)
        return treated

    def _checked_measurement(self, sensors: int) -> Array:
        matrix = checked_covariance(self.measured_covariance)
        if len(matrix) != sensors:
            raise InputError(
                f"The covariance is {len(matrix)} × {len(matrix)}, but the array has {sensors} "
                "positions. Load the positions that belong to it, or remove it under Files."
            )
        if self.covariance == "true":
            raise InputError("Measured data have no true covariance; choose another covariance.")
        return matrix

    def steps(self, problem: Setting, method: str, previous: Design | None = None) -> Steps:
        for design in self._unnamed_steps(problem, method):
            yield design and self._named(problem, design, method)

    def _unnamed_steps(self, problem: Setting, method: str) -> Steps:
        count = None if method in ADMM_METHODS and self.mode == "sparsity" else self.count
        options = Options(count, self.seed, self.sparsity, self.penalty, self.start, problem.scene)
        if method == self.recommended:
            return self._recommended_steps(problem, options)
        return self.methods[method].steps(problem.candidates, options)

    def covariance_name(self, problem: Setting, method: str) -> str:
        """One word for the covariance that a method works from."""
        is_own = method == self.recommended
        treated = problem.own if is_own else problem.shared
        candidates = problem.own_candidates if is_own else problem.candidates
        if candidates.loading and not treated.is_signal_proof:  # it was singular
            return "loaded"
        return treated.name or ("sampled" if self.simulated else "measured")

    def _named(self, problem: Setting, design: Design, method: str) -> Design:
        """With what it is optimal for."""
        return replace(design, objective=objective_on(self.covariance_name(problem, method)))

    def _recommended_steps(self, problem: Setting, options: Options) -> Steps:
        """A search's steps. With forced sensors, its result again with a free search's weights."""
        search = self.methods[self.recommended].steps
        forced = None
        for design in search(problem.own_candidates, options):
            forced = design or forced
            yield design
        if forced is not None and (self.forced_in or self.forced_out):
            unforced = problem.own.candidates(problem.look, (), ())
            free = yield from last_design(search(unforced, options))
            yield replace(forced, history={**forced.history, "unforced_weights": free.weights})

    def advised(self, problem: Setting, recommended: Design) -> Steps:
        for design in search_on(problem.own_candidates, recommended, self.seed, USEFUL_GAP_DB):
            yield design and self._named(problem, design, self.recommended)

    def replayed(self, problem: Setting, design: Design) -> Design:
        """The replay cuts one run of ADMM short, so the record of the bisection stays whole."""
        early = super().replayed(problem, design)
        if early is design:
            return design
        history = {
            **design.history,
            "lagrangian": early.history["lagrangian"],
            "residual": early.history["residual"],
            "replayed": np.array(len(early.history["residual"])),
            "replay_end": np.array(len(design.history["residual"])),
        }
        return replace(early, history=history)

    def assess_briefly(self, problem: Setting, design: Design) -> Design:
        """history["subset"] keeps the chosen sensors, of which rounding may switch some off."""
        rounded = self.rounded(design)
        weights = rounded.weights
        metrics = measured(problem, weights)
        if "unforced_weights" in design.history:
            free = self.rounded(replace(design, weights=design.history["unforced_weights"]))
            metrics["cost_db"] = merit_db(problem, free.weights) - merit_db(problem, weights)
        if "gap_db" in design.metrics:
            metrics["gap_db"] = math.ceil(1000 * design.metrics["gap_db"]) / 1000  # never less
        history = {**design.history, "subset": design.active}
        if problem.own.gains is not None and design.objective == objective_on("rebuilt"):
            history["sensor_gains"] = problem.own.gains
        return replace(rounded, metrics=metrics, history=history)

    def lobe(self, problem: Setting, design: Design) -> Lobe:
        element = self.element_model()
        return peak_lobe(design.weights, problem.positions_wl, self.towards(), element=element)

    def limits(self, problem: Setting, designs: Mapping[str, Design]) -> Limits:
        design = designs[RECOMMENDED if RECOMMENDED in designs else PAPER]
        return subset_limits(problem, len(design.active))

    def warnings(self, problem: Setting, designs: Mapping[str, Design]) -> list[str]:
        names = self.method_names()
        found = self._interferer_warnings(problem)
        if self.covariance == "rebuilt" and self.snapshots < len(problem.look):
            found.append(
                "There are fewer snapshots than sensors, so the sources found may be wrong."
            )
        if self._keeps_all(problem, designs) and designs[PAPER].status is not Status.COLLAPSED:
            found.append(
                f"{names[PAPER]} switches no sensor off at this λ and ρ. The louder the scene, the "
                "more λ it takes; a set count holds as the scene changes."
            )
        if self._may_cancel(problem):
            found.append(STRONG_SIGNAL_WARNING)
        if cancelled := self._notable_cancelling_db(problem, designs):
            found.append(
                f"MVDR cancels its own signal: if the covariance did not hold it, the sensors of "
                f"{names[PAPER]} would have {cancelled:.1f} dB more SINR."
            )
        for role, design in designs.items():
            chosen = len(design.history["subset"])
            if len(design.active) < chosen:
                found.append(
                    f"Rounding switches off {chosen - len(design.active)} of the {chosen} sensors "
                    f"of {names[role]}; more amplitude bits would keep them."
                )
        return found

    def remedies(self, problem: Setting, designs: Mapping[str, Design]) -> list[Remedy]:
        found = []
        if self._keeps_all(problem, designs):
            count = max(len(problem.candidates) // 2, len(self.forced_in))
            found.append(Remedy(f"Keep {count} and find λ", {"mode": "count", "count": count}))
        is_guarded = abs(self.pointing_error_deg) <= self.guard_deg  # or the rebuild nulls it
        is_cancelled = self._notable_cancelling_db(problem, designs) or self._may_cancel(problem)
        if is_guarded and is_cancelled:
            found.append(Remedy("Rebuild for every method", {"covariance": "calibrated"}))
        if problem.own.nearest_null is not None:
            found += self.guard_remedies(problem.own.nearest_null)
        return found

    def _may_cancel(self, problem: Setting) -> bool:
        """Of measured data, where the loss itself is unknown."""
        is_raw = not self.simulated and self.covariance == "sampled"
        return is_raw and risks_cancelling(problem.candidates)

    def _interferer_warnings(self, problem: Setting) -> list[str]:
        if not self.simulated:
            return []
        towards = directions(self.interferers_deg, self.interferer_elevations())
        arrivals = array_response(problem.positions_wl, towards, self.element_model())
        overlaps = np.abs(arrivals @ problem.look.conj())
        most = np.linalg.norm(arrivals, axis=1) * np.linalg.norm(problem.look)
        return [
            f"The interferer at {angle:g}° is on the look direction, as this array sees it, so no "
            "weights can null it and keep the signal."
            for angle, is_alike in zip(self.interferers_deg, overlaps > 0.99 * most, strict=True)
            if is_alike
        ]

    def _keeps_all(self, problem: Setting, designs: Mapping[str, Design]) -> bool:
        """Whether ADMM, run at a set λ, ends with every sensor although it could drop some."""
        paper = designs.get(PAPER)
        if paper is None or not paper.status.is_final or not self.follows_paper():
            return False
        usable = len(problem.candidates)
        return len(paper.history["subset"]) == usable > max(len(self.forced_in), 1)

    def _notable_cancelling_db(self, problem: Setting, designs: Mapping[str, Design]) -> float:
        """What the chosen method loses by cancelling its signal; 0 if little, or unknown."""
        design = designs.get(PAPER)
        if design is None or not design.status.is_final or not self.simulated:
            return 0.0
        # A singular covariance, which is loaded, has a warning of its own.
        if problem.shared.is_signal_proof or problem.candidates.loading:
            return 0.0
        loss_db = cancelled_db(problem, design.history["subset"])
        return loss_db if loss_db >= NOTABLE_CANCELLING_DB else 0.0
