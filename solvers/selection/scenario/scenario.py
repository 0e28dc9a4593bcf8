"""The selection page's way from its inputs to assessed designs."""

import math
from collections.abc import Generator, Mapping
from dataclasses import replace

import numpy as np

from solvers.beams.peaks.side_lobes import NEAR_DB, Lobe, peak_lobe
from solvers.core.advice import Advice
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status, Steps, last_design
from solvers.core.memo import StepCache
from solvers.elements import array_response, check_heard
from solvers.geometry import directions
from solvers.scenarios.metrics import PEAK_LOBE
from solvers.scenarios.scenario import PAPER, RECOMMENDED, Limits, Remedy
from solvers.selection.direct_search.capped import Cap, capped, check_affordable, is_affordable
from solvers.selection.direct_search.search import USEFUL_GAP_DB, search_on
from solvers.selection.methods import ADMM_METHODS
from solvers.selection.problem import Candidates, Options, checked_covariance
from solvers.selection.scenario.advice import lobe_advice
from solvers.selection.scenario.deployment import SelectionDeployment
from solvers.selection.scenario.inputs import SelectionInputs
from solvers.selection.scenario.metrics import cancelled_db, measured, merit_db, subset_limits
from solvers.selection.scenario.setting import Setting, loaded, rebuilt
from solvers.selection.signal_free import (
    STRONG_SIGNAL_WARNING,
    Treated,
    deaf_sensors,
    objective_on,
    risks_cancelling,
    without_signal,
)
from solvers.signals.scene import Scene, sample_covariance

NOTABLE_CANCELLING_DB = 3.0

_LOBE_ADVICE = StepCache[Advice | None](most=32)  # a class opens the same preset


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
        given = Treated("", observed, look, self._deaf(observed, look))
        own = self._treated(given, positions, scene)
        own_candidates = own.candidates(look, self.forced_in, self.forced_out)
        common = own
        candidates = own_candidates
        if self.covariance == "sampled":
            common = given
            candidates = common.candidates(look, self.forced_in, self.forced_out)
        return Setting(
            positions, look, observed, common, candidates, own, own_candidates, scene, draw
        )

    def _deaf(self, observed: Array, look: Array) -> tuple[int, ...]:
        if self.simulated:
            return ()
        snapshots = None if "snapshots" in self.ignored() else self.snapshots
        return deaf_sensors(observed, look, snapshots, self.forced_in)

    def _treated(self, given: Treated, positions_wl: Array, scene: Scene | None) -> Treated:
        """What the recommended method works from."""
        observed = given.covariance
        if self.covariance == "true":
            return given._replace(name="true")
        if self.covariance == "loaded":
            return given._replace(name="loaded", covariance=loaded(observed, self.loading_db))
        if self.covariance == "rebuilt":
            plain = rebuilt(
                observed, positions_wl, self.look_deg, self.elevation_deg, self.snapshots
            )
            return given._replace(name="rebuilt", covariance=plain)
        towards = self.towards()
        treated = without_signal(
            given, positions_wl, towards, self.snapshots, self.guard_deg, self.element_model()
        )
        if scene is None or treated.beam is None:
            return treated
        known = self.informed(treated.diagnosis, scene, treated.beam, self.interferers_deg)
        return treated.diagnosed(known, towards)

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
        options = Options(
            count,
            self.seed,
            self.sparsity,
            self.penalty,
            self.start,
            problem.scene,
            is_awaited=True,
        )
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
        forced = None
        for design in self._search(problem, problem.own_candidates, options):
            forced = design or forced
            yield design
        if forced is not None and (self.forced_in or self.forced_out):
            unforced = problem.own.candidates(problem.look, (), ())
            free = yield from last_design(self._search(problem, unforced, options))
            yield replace(forced, history={**forced.history, "unforced_weights": free.weights})

    def _search(self, problem: Setting, candidates: Candidates, options: Options) -> Steps:
        steps = self.methods[self.recommended].steps(candidates, options)
        if not self.max_lobe_db:
            yield from steps
            return
        check_affordable(self._cap(problem))
        for best in steps:
            yield best and replace(best, status=Status.RUNNING)
        assert best is not None, "a search ends with its result"
        yield from capped(candidates, best, self._cap(problem), self.seed)

    def _cap(self, problem: Setting) -> Cap:
        """The one that is set, or else the one to offer."""
        level_db = self.max_lobe_db or NEAR_DB
        return Cap(level_db, problem.positions_wl, self.towards(), self.element_model())

    def advised(self, problem: Setting, recommended: Design) -> Steps:
        """Close the gap of a design that has no cap."""
        if not self.max_lobe_db:
            for design in search_on(problem.own_candidates, recommended, self.seed, USEFUL_GAP_DB):
                yield design and self._named(problem, design, self.recommended)

    def advice(self, problem: Setting, advised: Design) -> Generator[None, None, Advice | None]:
        """Ways to a lower lobe."""
        cap = self._cap(problem)
        if not (is_affordable(cap) and cap.lobe_db(advised.weights) > cap.level_db):
            return None
        key = self.solve_key(self.recommended), advised.weights.tobytes()
        steps = lobe_advice(problem.own_candidates, advised, cap, self.seed)
        return (yield from _LOBE_ADVICE.result(key, steps))

    def meets_mask(self, design: Design) -> bool:
        is_capped = "cap_cost_db" in design.metrics
        is_over = is_capped and design.metrics.get("peak_lobe_db", -np.inf) > self.max_lobe_db
        return not is_over and design.status is not Status.LIMITS_MISSED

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
        if "cap_cost_db" in design.metrics:
            metrics["cap_cost_db"] = design.metrics["cap_cost_db"]
        history = {**design.history, "subset": design.active}
        if design.objective == objective_on("rebuilt"):
            metrics |= problem.own.diagnosis.metrics
            if problem.own.gains is not None:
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
        if problem.scene is not None and RECOMMENDED in designs:
            found += self.cancelling_warnings(problem.scene, designs[RECOMMENDED].weights)
        for role, design in designs.items():
            chosen = len(design.history["subset"])
            if len(design.active) < chosen:
                found.append(
                    f"Rounding switches off {chosen - len(design.active)} of the {chosen} sensors "
                    f"of {names[role]}; more amplitude bits would keep them."
                )
        return found + self._lobe_warnings(designs.get(RECOMMENDED))

    def _lobe_warnings(self, design: Design | None) -> list[str]:
        """A cap that is missed has a warning of its own, which the advice adds to."""
        if design is None or not design.status.is_final:
            return []
        name = self.method_names()[RECOMMENDED]
        lobe_db = design.metrics.get("peak_lobe_db", -np.inf)
        level = f"{PEAK_LOBE.text(lobe_db)} dB"
        parts = [design.advice.finding] if design.advice and design.advice.finding else []
        if "cap_cost_db" in design.metrics and not self.meets_mask(design):
            parts.insert(0, f"Rounding lifts the peak lobe of {name} over its cap, to {level}.")
        elif not self.max_lobe_db and lobe_db > NEAR_DB:
            parts.insert(0, f"{name} has a lobe of {level}, which lets a new interferer in.")
        return [" ".join(parts)] if parts else []

    def remedies(self, problem: Setting, designs: Mapping[str, Design]) -> list[Remedy]:
        found = []
        if self._keeps_all(problem, designs):
            count = max(len(problem.candidates) // 2, len(self.forced_in))
            found.append(Remedy(f"Keep {count} and find λ", {"mode": "count", "count": count}))
        is_guarded = abs(self.pointing_error_deg) <= self.guard_deg  # or the rebuild nulls it
        is_cancelled = self._notable_cancelling_db(problem, designs) or self._may_cancel(problem)
        if is_guarded and is_cancelled:
            found.append(Remedy("Rebuild for every method", {"covariance": "calibrated"}))
        found += self.guard_remedies(problem.own.diagnosis, {"covariance": "loaded"})
        if RECOMMENDED in designs and (advice := designs[RECOMMENDED].advice):
            found += advice.remedies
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
