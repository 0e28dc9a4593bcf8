"""The robust page's way from its inputs to assessed designs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from solvers.core.advice import Advice
from solvers.core.checks import element_flags
from solvers.core.design import Design, Status, Steps
from solvers.hardware import Hardware
from solvers.masks import Mask
from solvers.robust.analysis.metrics import measured, stray_lobe_warnings
from solvers.robust.analysis.relaxation import Trial
from solvers.robust.methods import METHODS, on_steps, rescaled
from solvers.robust.problem.build import Build
from solvers.robust.problem.options import Options
from solvers.robust.problem.problem import Problem
from solvers.robust.problem.validation import prepare
from solvers.robust.scenario.advice import advise
from solvers.robust.scenario.deployment import RobustDeployment
from solvers.robust.scenario.edit_rules import EDIT_RULES
from solvers.robust.scenario.inputs import RobustInputs
from solvers.robust.scenario.metrics import sinr_db
from solvers.scenarios.scenario import RECOMMENDED, Remedy
from solvers.scenarios.solving import Run


@dataclass(frozen=True, eq=False)
class RobustDesign(Design):
    """A design that knows its method."""

    method: str = ""
    unrounded_excess_db: float | None = None  # set once a search has put the weights on steps


class RobustScenario(RobustInputs):
    """Every input of the robust page, for `solvers.solve`: an array, a mask and error bounds.

    The problem and its source are those of `synthesize`. Inputs are keywords, named as in a link,
    with their units in their names. A row of `mask` is a sector: from °, to °, and its level in dB.
    A design's `weights` have one entry an element.

    A taper for −20 dB has side lobes of 0.1. Gains that stray by 0.1 can make that
    (0.1 + 0.1) / (1 − 0.1), or −13 dB:

    >>> from solvers import solve
    >>> errors = {"amplitude_error": 0.1, "phase_error_deg": 0, "spread": "equal"}
    >>> taper = {"method": "chebyshev", "taper_db": -20, "show_baselines": False}
    >>> scenario = RobustScenario(elements=16, mask=[(12, 90, -15)], **errors, **taper)
    >>> round(solve(scenario).designs["paper"].metrics["side_lobe_db"])
    -13
    """

    deployment = RobustDeployment
    edit_rules = EDIT_RULES

    def problem(self) -> Problem:
        positions = self.positions()
        element_flags(
            "The table of own bounds", (row[0] for row in self.element_bounds), len(positions)
        )
        return prepare(
            positions,
            Mask(self.regions()),
            self.look_deg,
            *self.bounds(),
            self.elevation_deg,
            self.shifted_disc,
            self.element_model(),
            Build(Hardware(phase_bits=self.phase_bits), self.amplitude_bits),
        )

    def steps(self, problem: Problem, method: str, previous: Design | None = None) -> Steps:
        options = Options(
            penalty=self.penalty,
            iterations=self.iterations,
            taper_db=self.taper_db,
            own_weights=self.own_weights,
        )
        is_searched = method == self.recommended and (self.phase_bits or self.amplitude_bits)
        for design in METHODS[method].steps(problem, options):
            if design is None:
                yield None
            elif is_searched and design.status.is_final:
                yield from self._searched(problem, RobustDesign(**vars(design), method=method))
            else:
                yield RobustDesign(**vars(design), method=method)

    def _searched(self, problem: Problem, exact: RobustDesign) -> Steps:
        yield replace(exact, status=Status.RUNNING)
        marked = replace(exact, unrounded_excess_db=problem.excess_db(exact.weights))
        yield from on_steps(problem, marked)

    def assess(self, problem: Problem, design: Design) -> Design:
        if problem.covers_area and design.status is Status.RUNNING:  # it is about to be replaced
            return self.assess_briefly(problem, design)
        design = self._measured(problem, design, briefly=False)
        if isinstance(design, RobustDesign) and design.method in (self.method, self.recommended):
            name = METHODS[design.method].label
            strays = (f"{name}: {text}" for text in stray_lobe_warnings(problem, design))
            return replace(design, warnings=(*design.warnings, *strays))
        return design

    def assess_briefly(self, problem: Problem, design: Design) -> Design:
        return self._measured(problem, design, briefly=True)

    def _measured(self, problem: Problem, design: Design, briefly: bool) -> Design:
        design = measured(problem, self._deployed(problem, design), self.seed, briefly=briefly)
        interferer = problem.responses(self.interferer_direction()[None])
        _, worst_db = sinr_db(problem, design.weights, interferer, self.snr_db, self.inr_db)
        return replace(design, metrics={**design.metrics, "sinr_db": float(worst_db[0])})

    def _deployed(self, problem: Problem, design: Design) -> Design:
        if isinstance(design, RobustDesign) and design.unrounded_excess_db is not None:
            return design
        if isinstance(design, RobustDesign) and design.method == "own":
            # They may be on the hardware's steps already, which a common phase would undo.
            weights = design.weights / problem.zero_db_gain(design.weights)
            return self.rounded(replace(design, weights=weights))
        return self.rounded(rescaled(problem, design))

    def meets_mask(self, design: Design) -> bool:
        return design.metrics["excess_db"] <= 0

    def advised(self, problem: Problem, recommended: Design) -> Steps:
        assert isinstance(recommended, RobustDesign)
        worst = problem.worst_case(recommended.weights)
        if worst.excess_db > 0:
            advice, warning = yield from advise(
                self, problem, recommended, worst, recommended.unrounded_excess_db, self._trial
            )
            warnings = (warning, *recommended.warnings)
            yield replace(recommended, advice=advice, warnings=warnings)

    def _trial(self, changes: Mapping[str, Any]) -> Trial:
        """The excess that the page would show after `changes`; the solve is cached for it."""
        changed = self.copy(**changes)
        problem = changed.problem()
        run = Run(changed, problem, self.recommended)
        yield from run.to_end()
        return problem.excess_db(run.result.weights)

    def remedies(self, problem: Problem, designs: Mapping[str, Design]) -> list[Remedy]:
        advice = advice_of(designs)
        return list(advice.remedies) if advice else []


def advice_of(designs: Mapping[str, Design]) -> Advice | None:
    """None if the mask is met, and until the search for advice has ended."""
    design = designs.get(RECOMMENDED)
    return None if design is None else design.advice
