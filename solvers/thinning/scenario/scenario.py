"""The thinning page's way from its inputs to assessed designs, for each of its tasks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.core.checks import Array, InputError, one_of
from solvers.core.design import Design, Status, Steps
from solvers.scenarios.scenario import RECOMMENDED, Remedy
from solvers.signals.scene import one_interferer_sinr_db
from solvers.thinning.equal import claims as equal_claims
from solvers.thinning.equal.methods import equal_steps
from solvers.thinning.equal.problem import EqualProblem, prepare_equal
from solvers.thinning.free.methods import placing_steps
from solvers.thinning.free.problem import (
    PlacedDesign,
    PlacingProblem,
    prepare_placing,
    scan_limit_metrics,
)
from solvers.thinning.gauss_newton.relaxation import advised
from solvers.thinning.methods import thinning_steps
from solvers.thinning.paper.soft_threshold import ALGORITHMS, Options
from solvers.thinning.problem import report
from solvers.thinning.problem.cuts import SteeredCut
from solvers.thinning.problem.problem import Problem, verdict
from solvers.thinning.problem.validation import prepare
from solvers.thinning.scenario.edit_rules import EDIT_RULES
from solvers.thinning.scenario.inputs import NO_CAP
from solvers.thinning.scenario.presets import PRESETS
from solvers.thinning.scenario.request import BAFFLES, ThinningRequest
from solvers.thinning.scenario.rounding import (
    finer_rounding,
    is_missed_by_rounding,
    rounding_warning,
)
from solvers.thinning.scenario.tables import eased_tables

AnyProblem = Problem | EqualProblem | PlacingProblem


def masked(problem: Problem | PlacingProblem, design: Design | None = None) -> Problem:
    """The mask over a design's elements: the candidates, or those that it has placed."""
    if isinstance(problem, Problem):
        return problem
    return problem.over(design.positions_wl) if isinstance(design, PlacedDesign) else problem.grid


class ThinningScenario(ThinningRequest[AnyProblem]):
    """Every input of the thinning page, for `solvers.solve`.

    With `task="fewest"` the problem and its source are those of `thin`, with "equal" those of
    `equal_amplitude`, and with "free" those of `place`. Inputs are keywords, named as in a link,
    with their units in their names. A row of `mask` is a sector: from °, to °, upper dB, and lower
    dB or None. A design's `weights` have one entry a candidate, or a placed element.

    The example of `thin`, in which every other element of a quarter-wave line is enough:

    >>> from solvers import solve
    >>> mask = [(0, 0, 0, 0), (-90, -55, -20, None), (55, 90, -20, None)]
    >>> scenario = ThinningScenario(geometry="line", elements=5, spacing_wl=0.25, mask=mask)
    >>> solve(scenario).designs["recommended"].active.tolist()
    [0, 2, 4]
    """

    presets = PRESETS
    edit_rules = EDIT_RULES

    @property
    def is_beyond_scan(self) -> bool:
        return self.can_steer and abs(self.steer_deg) > self.scan_deg

    @property
    def is_rounded(self) -> bool:
        return bool(self.phase_bits or self.amplitude_bits)

    def cut(self, problem: Problem) -> SteeredCut:
        return SteeredCut(problem, self.steer_deg if self.can_steer else 0, self.cut_deg)

    def problem(self) -> AnyProblem:
        scan_deg = self.scan_deg if self.can_scan else 0
        if self.task == "equal":
            ratio = 1 if self.on_line() else self.main_lobe_ratio
            return prepare_equal(
                self.positions(),
                self.count,
                (self.main_lobe_u, self.main_lobe_u * ratio),
                scan_deg=scan_deg,
                element=self.element_model(),
                symmetric=self.symmetric,
                include=self.forced_in,
                exclude=self.forced_out,
            )
        cap = self.max_dynamic_range if self.max_dynamic_range < NO_CAP else None
        limits: dict[str, Any] = {
            "min_wng_db": self.min_wng_db,
            "max_dynamic_range": cap,
            "scan_deg": scan_deg,
            "fixed_notches": self.fixed_notches,
            "elevation_deg": self.cut_elevation_deg,
        }
        if self.task == "free":
            return prepare_placing(
                self.aperture_sides_wl.tolist(),
                self.drawn_mask(),
                min_spacing_wl=self.min_spacing_wl,
                element=self.element_model(),
                **limits,
            )
        if self.has_broadside_cosine:
            limits |= {"cosine_exponent": self.cosine_exponent, "baffled": BAFFLES[self.baffle]}
        else:
            limits["element"] = self.element_model()
        limits |= {"include": self.forced_in, "exclude": self.forced_out}
        return prepare(self.positions(), self.drawn_mask(), **limits)

    def steps(self, problem: AnyProblem, method: str, previous: Design | None = None) -> Steps:
        one_of("The method", method, self.methods)
        if isinstance(problem, EqualProblem):
            return equal_steps(problem, method, self.seed)
        if isinstance(problem, PlacingProblem):
            return placing_steps(problem, method, self.seed)
        counted = method == "fft" or (method in ALGORITHMS and self.mode == "count")
        options = Options(
            method,
            self.sparsity,
            self.penalty,
            self.as_printed,
            self.keep_aperture,
            min(self.front_ends, self.array_size()) if counted else None,
        )
        return thinning_steps(
            problem, options, self.seed, lower_until_met=self.mode == "ladder", previous=previous
        )

    def interferers(self, problem: AnyProblem, angles_deg: Array) -> Array:
        """K × 3 directions of the test scene's interferer, at each of these angles."""
        if self.has_interferer_on_cut and not isinstance(problem, EqualProblem):
            return self.cut(masked(problem)).towards(angles_deg)
        return self.interferers_at(angles_deg)

    def sinr_db(self, problem: AnyProblem, design: Design, angles_deg: Array) -> Array:
        """With the interferer at each of these angles in turn."""
        interferers = self.interferers(problem, angles_deg)
        weights = design.weights
        if not isinstance(problem, EqualProblem):
            cut = self.cut(masked(problem, design))
            return cut.sinr_db(weights, interferers, self.snr_db, self.inr_db)
        gains = equal_claims.gain(problem, weights, np.vstack([problem.axes[2], interferers]))
        return one_interferer_sinr_db(gains[0], gains[1:], weights, self.snr_db, self.inr_db)

    def assess(self, problem: AnyProblem, design: Design) -> Design:
        if isinstance(problem, EqualProblem):
            metrics = equal_claims.metrics(problem, design.weights, in_full=design.status.is_final)
            built = replace(design, metrics=metrics)
        else:
            built = self._under_mask(masked(problem, design), design)
        if not built.weights.any():
            return built
        sinr_db = self.sinr_db(problem, built, np.array([self.interferer_deg]))
        return replace(built, metrics={**built.metrics, "sinr_db": float(sinr_db[0])})

    def _under_mask(self, problem: Problem, design: Design) -> Design:
        built = self.rounded(design)
        weights = built.weights
        metrics = report.metrics(problem, weights)
        if self.is_rounded:
            metrics["unrounded_excess_db"] = float(problem.check(design.weights).excess_db.max())
            built = replace(built, history={**built.history, "unrounded_weights": design.weights})
        if weights.any() and (cut := self.cut(problem)).steer_deg:
            metrics |= cut.side_lobes(weights)
        if self.task == "free" and (design.status.is_final or not problem.is_area):
            metrics |= scan_limit_metrics(problem, weights)
        status = verdict(metrics) if design.status.is_final else design.status
        return replace(built, metrics=metrics, status=status)

    def meets_mask(self, design: Design) -> bool:
        return self.task == "equal" or design.status is Status.MASK_MET

    def warnings(self, problem: AnyProblem, designs: Mapping[str, Design]) -> list[str]:
        if isinstance(problem, EqualProblem):
            best = designs.get(RECOMMENDED)
            is_final = best is not None and best.status.is_final
            return list(equal_claims.warnings(problem, best.weights)) if best and is_final else []
        names = self.method_names()
        methods_by_warning: dict[str, list[str]] = {}
        for role, design in designs.items():
            if design.status.is_final:
                for text in report.design_warnings(masked(problem, design), design):
                    methods_by_warning.setdefault(text, []).append(names[role])
        warnings = [f"{' and '.join(who)}: {text}" for text, who in methods_by_warning.items()]
        if RECOMMENDED in designs and is_missed_by_rounding(designs[RECOMMENDED]):
            warnings.insert(0, rounding_warning(names[RECOMMENDED], designs[RECOMMENDED]))
        warnings += report.mask_warnings(masked(problem))
        if self.is_beyond_scan:
            warnings.append(
                "The beam is steered beyond the scan range. Of the figures, only Steered and SINR "
                "are of this angle."
            )
        if self._is_interferer_in_beam(masked(problem)):
            warnings.append("The interferer lies in the main lobe, where no design rejects it.")
        return warnings

    def _is_interferer_in_beam(self, problem: Problem) -> bool:
        interferer = self.interferers(problem, np.array([self.interferer_deg]))[0]
        unsteered = interferer - self.cut(problem).shift
        return any(zone.contains(unsteered) for zone in problem.mask_zones if zone.lower)

    def remedies(self, problem: AnyProblem, designs: Mapping[str, Design]) -> list[Remedy]:
        """The search has found a design under each easier limit; the others ask for more."""
        if isinstance(problem, EqualProblem):
            return []
        asked = masked(problem)
        design = designs.get(RECOMMENDED)
        history = {} if design is None else design.history
        remedies = []
        if design is not None and is_missed_by_rounding(design):
            built = masked(problem, design)
            remedies.append(finer_rounding(built, design, self.phase_bits, self.amplitude_bits))
        if "min_spacing_wl" in history:
            spacing_wl = float(history["min_spacing_wl"][0])
            label = f"Lower the least spacing to {spacing_wl:g}"
            remedies.append(Remedy(label, {"min_spacing_wl": spacing_wl}))
        for advice, eased in advised(asked, history):
            remedies.append(Remedy(advice[0].upper() + advice[1:], self._changes_to(asked, eased)))
        stricter = []
        if self.is_beyond_scan:
            scan_deg = abs(self.steer_deg)
            stricter.append(Remedy(f"Design for a scan of ±{scan_deg:g}°", {"scan_deg": scan_deg}))
        if report.travelling_notches(asked):
            stricter.append(Remedy("Fix the notches in place", {"fixed_notches": True}))
        return remedies + [remedy for remedy in stricter if self._accepts(remedy)]

    def _changes_to(self, asked: Problem, eased: Problem) -> Mapping[str, Any]:
        if eased.mask != asked.mask:
            return eased_tables(self.tables, asked.mask, eased.mask)
        if eased.max_dynamic_range != asked.max_dynamic_range:
            return {"max_dynamic_range": min(eased.max_dynamic_range, NO_CAP)}
        return {"min_wng_db": eased.min_wng_db}

    def _accepts(self, remedy: Remedy) -> bool:
        try:
            self.copy(**remedy.changes).problem()
        except InputError:
            return False
        return True
