"""What the tasks with a mask share: their constraints, figures, warnings and advice."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solvers.core.advice import Remedy
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status, drain
from solvers.scenarios.scenario import RECOMMENDED, Changes
from solvers.scenarios.scenario import Problem as OwnProblem
from solvers.thinning.problem import report
from solvers.thinning.problem.as_built import built_figures
from solvers.thinning.problem.constraints import Constraints, checked_constraints
from solvers.thinning.problem.problem import Problem, verdict
from solvers.thinning.scenario.inputs import NO_CAP
from solvers.thinning.scenario.request import TABLE_NAMES, ThinningTask
from solvers.thinning.scenario.tables import relaxed_tables

MASK_INPUTS = frozenset(
    {
        *TABLE_NAMES,
        *("min_wng_db", "max_dynamic_range", "scan_deg", "fixed_notches"),
        *("mask_shape", "look_deg", "elevation_deg", "steer_deg", "phase_bits", "amplitude_bits"),
    }
)


class MaskedTask(ThinningTask[OwnProblem]):
    has_mask = True

    def masked(self, problem: OwnProblem, design: Design | None = None) -> Problem:
        """The mask over a design's elements: the candidates, or those that it has placed."""
        raise NotImplementedError

    def constraints(self) -> Constraints:
        scenario = self.scenario
        cap = scenario.max_dynamic_range
        return checked_constraints(
            min_wng_db=scenario.min_wng_db,
            max_dynamic_range=None if cap >= NO_CAP else cap,
            fixed_notches=scenario.fixed_notches,
            built=scenario.built(),
            **vars(scenario.scan_and_band()),
        )

    def ignored(self) -> set[str]:
        if self.scenario.has_interferer_on_cut:
            return {"elevation_deg", "interferer_elevation_deg"}
        return {"cut_deg"}

    def interferers(self, problem: OwnProblem, angles_deg: Array) -> Array:
        """K × 3 directions of the test scene's interferer, at each of these angles."""
        if self.scenario.has_interferer_on_cut:
            return self.scenario.cut(self.masked(problem)).towards(angles_deg)
        return self.scenario.interferers_at(angles_deg)

    def sinr_db(self, problem: OwnProblem, design: Design, angles_deg: Array) -> Array:
        scenario = self.scenario
        cut = scenario.cut(self.masked(problem, design))
        interferers = self.interferers(problem, angles_deg)
        return cut.sinr_db(design.weights, interferers, scenario.snr_db, scenario.inr_db)

    def covers(self, problem: OwnProblem) -> str:
        masked = self.masked(problem)
        rounding = ", after rounding" if self.scenario.is_rounded else ""
        return report.covered(masked) + (report.built_words(masked) or rounding)

    def measured(self, problem: OwnProblem, design: Design) -> Design:
        masked = self.masked(problem, design)
        built = self.scenario.rounded(design)
        metrics = report.metrics(masked, built.weights)
        if design.status.is_final:  # held weights come without these figures
            metrics |= report.built_metrics(design) or drain(built_figures(masked, built.weights))
        if "yield" not in metrics and not masked.rounds_each_beam:
            metrics.pop("level_at_yield_db", None)  # it would only repeat the side lobes
        if self.scenario.is_rounded:
            exact = design.weights
            if design.status.is_final:
                exact = design.history.get("unrounded_weights", exact)
            metrics["unrounded_excess_db"] = float(masked.check(exact).excess_db.max())
            built = replace(built, history={**built.history, "unrounded_weights": exact})
        if built.weights.any() and (cut := self.scenario.cut(masked)).steer_deg:
            metrics |= cut.side_lobes(built.weights)
        status = verdict(metrics) if design.status.is_final else design.status
        return replace(built, metrics=metrics, status=status)

    def meets_mask(self, design: Design) -> bool:
        return design.status is Status.MASK_MET

    def warnings(self, problem: OwnProblem, designs: Mapping[str, Design]) -> list[str]:
        names = self.scenario.method_names()
        methods_by_warning: dict[str, list[str]] = {}
        for role, design in designs.items():
            if design.status.is_final:
                for text in report.design_warnings(self.masked(problem, design), design):
                    methods_by_warning.setdefault(text, []).append(names[role])
        warnings = [f"{' and '.join(who)}: {text}" for text, who in methods_by_warning.items()]
        warnings += report.mask_warnings(self.masked(problem))
        if self.scenario.is_beyond_scan:
            warnings.append(
                "The beam is steered beyond the scan range. Of the figures, only Steered and SINR "
                "are of this angle."
            )
        if self._is_interferer_in_beam(problem):
            warnings.append("The interferer lies in the main lobe, where no design rejects it.")
        return warnings

    def _is_interferer_in_beam(self, problem: OwnProblem) -> bool:
        masked = self.masked(problem)
        interferer = self.interferers(problem, np.array([self.scenario.interferer_deg]))[0]
        unsteered = interferer - self.scenario.cut(masked).shift
        return any(zone.contains(unsteered) for zone in masked.mask_zones if zone.lower)

    def remedies(self, problem: OwnProblem, designs: Mapping[str, Design]) -> list[Remedy]:
        """The search has found a design under each easier limit; the others ask for more."""
        scenario = self.scenario
        asked = self.masked(problem)
        design = designs.get(RECOMMENDED)
        remedies = []
        if design is not None and design.advice is not None:
            remedies += [self._in_inputs(asked, remedy) for remedy in design.advice.remedies]
        stricter = []
        if scenario.is_beyond_scan:
            scan_deg = abs(scenario.steer_deg)
            stricter.append(Remedy(f"Design for a scan of ±{scan_deg:g}°", {"scan_deg": scan_deg}))
        if report.travelling_notches(asked):
            stricter.append(Remedy("Fix the notches in place", {"fixed_notches": True}))
        return remedies + [remedy for remedy in stricter if self._accepts(remedy)]

    def _in_inputs(self, asked: Problem, remedy: Remedy) -> Remedy:
        """A solver's remedy changes arguments of `thin`, of which three differ on the page."""
        changes: Changes = dict(remedy.changes)
        if "mask" in changes:
            return Remedy(
                remedy.label, relaxed_tables(self.scenario.tables, asked.mask, changes["mask"])
            )
        if "hardware" in changes:
            changes["attenuator_range_db"] = changes.pop("hardware").range_db
        if "max_dynamic_range" in changes:
            changes["max_dynamic_range"] = min(changes["max_dynamic_range"], NO_CAP)
        return Remedy(remedy.label, changes)

    def _accepts(self, remedy: Remedy) -> bool:
        try:
            self.scenario.copy(**remedy.changes).problem()
        except InputError:
            return False
        return True
