"""What a sweep can hold of a design while an input changes: its elements, or its weights."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any

from solvers.core.checks import InputError, one_of
from solvers.core.compiling import solver_clock_s
from solvers.core.design import Design, last_design
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.solving import Comparison, compare
from solvers.scenarios.studying.varying import Varied

HOLDS = {"elements": "The elements", "weights": "The weights"}


def obstacle_to_holding(scenario: Scenario, varied: Varied, hold: str | None) -> str:
    """Why that combination makes no sense; empty if it does."""
    if hold is None:
        return ""
    deployment = scenario.deployment(scenario)
    if one_of("hold", hold, HOLDS) == "weights":
        if varied.inputs <= deployment.operating_inputs:
            return ""
        return (
            f"The weights cannot be held while '{varied.label}' changes: it decides how they are "
            "designed, or how many there are. Hold less, or vary the scene, errors or frequency."
        )
    if not deployment.can_hold_elements:
        return (
            "This problem has no subset of elements whose weights can adapt. Hold the weights, "
            "or nothing."
        )
    if varied.inputs & deployment.choosing_inputs:
        return (
            f"The elements cannot be held while '{varied.label}' changes: it only decides which "
            "or how many there are. Hold nothing."
        )
    return ""


class HeldDesigns:
    """Each method's design for `scenario`, made once, and then measured under other inputs."""

    def __init__(self, scenario: Scenario, methods: Sequence[str], hold: str) -> None:
        self._scenario = scenario
        self._methods = methods
        self._hold = hold
        self._rows: list[Comparison] = []

    def under(self, changed: Scenario) -> Generator[Comparison | None, None, None]:
        """Like `compare`."""
        if not self._rows:
            rows = []
            for row in compare(self._scenario, list(self._methods)):
                rows += [row] if row else []
                yield None
            self._rows = rows
        if self._hold == "weights":  # they are on the hardware's steps already
            changed = changed.copy(**changed.deployment(changed).unrounded())
        problem = changed.problem()
        for row in self._rows:
            if row.design is None:
                yield row
                continue
            started_s = solver_clock_s()
            try:
                design = yield from self._measured(changed, problem, row.method, row.design)
                yield Comparison(row.method, design, solver_clock_s() - started_s)
            except InputError as error:
                yield Comparison(row.method, reason=str(error))

    def _measured(
        self, changed: Scenario, problem: Any, method: str, held: Design
    ) -> Generator[None, None, Design]:
        deployment = changed.deployment(changed)
        if self._hold == "elements":
            design = yield from last_design(deployment.reweighted(problem, method, held))
            return changed.assess(problem, design)
        design = changed.assess(problem, deployment.programmed(held, self._scenario))
        drift = deployment.drift(design, held, self._scenario)
        return replace(design, metrics={**design.metrics, **drift})
