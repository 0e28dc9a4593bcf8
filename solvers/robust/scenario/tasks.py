"""The robust page's two tasks: a guarantee for the worst case, and a design for a yield."""

import math
from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from solvers.core.advice import Advice, Remedy
from solvers.core.budget import PAGE_WORK, Budget, cut_short_warning
from solvers.core.checks import element_flags
from solvers.core.design import Design, Status, Steps
from solvers.masks import Mask
from solvers.robust.analysis.metrics import measured, stray_lobe_warnings
from solvers.robust.analysis.relaxation import Trial
from solvers.robust.methods import METHODS, on_steps, rescaled
from solvers.robust.problem.build import Build
from solvers.robust.problem.options import Options
from solvers.robust.problem.problem import Problem
from solvers.robust.problem.validation import prepare
from solvers.robust.scenario.advice import Tester, advise, advise_on_yield
from solvers.robust.scenario.inputs import BOUND_INPUTS, MOST_FOR_ANY_METHOD, RobustInputs
from solvers.robust.scenario.metrics import METRICS, YIELD_METRICS, sinr_db
from solvers.scenarios.built_inputs import YIELD_INPUTS
from solvers.scenarios.runs import Run
from solvers.scenarios.scenario import RECOMMENDED
from solvers.scenarios.tasks import Task

NEARLY_ALL = 0.9  # the yield from which a missed worst case is offered the other task

Advising = Generator[None, None, tuple[Advice, str] | None]  # with its warning; None if it is met


@dataclass(frozen=True, eq=False)
class RobustDesign(Design):
    """A design that knows its method."""

    method: str = ""
    is_on_steps: bool = False  # so it is not rounded again
    unrounded_excess_db: float | None = None  # of a worst case that was then put on the steps
    work: float = 0.0  # that the recommended method took


def _finished(problem: Problem, recommended: RobustDesign, options: Options) -> Steps:
    """On the hardware's steps, where the search for a yield has put it already."""
    if problem.build.has_steps and not problem.is_for_yield:
        yield replace(recommended, status=Status.RUNNING)
        exact = replace(recommended, unrounded_excess_db=problem.excess_db(recommended.weights))
        recommended = yield from on_steps(problem, exact, options.budget)
    is_on_steps = problem.build.has_steps or problem.is_for_yield
    yield replace(recommended, is_on_steps=is_on_steps, work=options.budget.spent)


class RobustTask(Task[RobustInputs, Problem]):
    """Both tasks have the same methods. For a yield, the optimisers are given small discs."""

    methods = METHODS
    recommended = "interior"
    rivals: tuple[str, ...]  # the baselines that "Show nominal and sphere" adds

    def min_yield(self) -> float | None:
        raise NotImplementedError

    def baselines(self) -> tuple[str, ...]:
        scenario = self.scenario
        is_shown = scenario.show_baselines and scenario.array_size() <= MOST_FOR_ANY_METHOD
        own = () if scenario.own_weights is None else ("own",)
        methods = (*(self.rivals if is_shown else ()), *own)
        return tuple(method for method in methods if method != scenario.method)

    def problem(self) -> Problem:
        scenario = self.scenario
        hardware = scenario.hardware()
        amplitude_bits = 0 if hardware.has_attenuator else scenario.amplitude_bits
        return prepare(
            scenario.positions(),
            Mask(scenario.regions()),
            scenario.look_deg,
            *scenario.bounds(),
            scenario.elevation_deg,
            scenario.shifted_disc,
            scenario.element_model(),
            Build(hardware, amplitude_bits, self.min_yield()),
            scenario.scan_and_band(),
        )

    def steps(self, problem: Problem, method: str, previous: Design | None) -> Steps:
        scenario = self.scenario
        options = Options(
            penalty=scenario.penalty,
            iterations=scenario.iterations,
            seed=scenario.seed,
            taper_db=scenario.taper_db,
            own_weights=scenario.own_weights,
            budget=Budget(PAGE_WORK),
        )
        for found in METHODS[method].steps(problem, options):
            if found is None:
                yield None
            elif method == self.recommended and found.status.is_final:
                yield from _finished(problem, RobustDesign(**vars(found), method=method), options)
            else:
                yield RobustDesign(**vars(found), method=method)

    def assess(self, problem: Problem, design: Design) -> Design:
        is_costly = problem.covers_area or len(problem.look) > MOST_FOR_ANY_METHOD
        if is_costly and design.status is Status.RUNNING:  # it is about to be replaced
            return self.measured(problem, design, briefly=True)
        design = self.measured(problem, design, briefly=False)
        main_methods = self.scenario.method, self.recommended
        if not (isinstance(design, RobustDesign) and design.method in main_methods):
            return design
        name = METHODS[design.method].label
        warnings = [f"{name}: {text}" for text in stray_lobe_warnings(problem, design)]
        if design.status is Status.WORK_LIMIT:
            warnings.append(cut_short_warning(name))
        return replace(design, warnings=(*design.warnings, *warnings))

    def measured(self, problem: Problem, design: Design, briefly: bool) -> Design:
        scenario = self.scenario
        design = measured(problem, self._deployed(problem, design), scenario.seed, briefly=briefly)
        interferer = problem.responses(scenario.interferer_direction()[None])
        scene = scenario.snr_db, scenario.inr_db, scenario.seed
        _, low_db = sinr_db(problem, design.weights, interferer, *scene)
        metrics = {**design.metrics, "sinr_db": float(low_db[0])}
        return replace(design, metrics=scenario.with_eirp(design.weights, metrics))

    def _deployed(self, problem: Problem, design: Design) -> Design:
        if isinstance(design, RobustDesign) and design.is_on_steps:
            return design
        if isinstance(design, RobustDesign) and design.method == "own":
            # They may be on the hardware's steps already, which a common phase would undo.
            weights = design.weights / problem.zero_db_gain(design.weights)
            return self.scenario.rounded(replace(design, weights=weights))
        return self.scenario.rounded(rescaled(problem, design))

    def meets_mask(self, design: Design) -> bool:
        return design.metrics["excess_db"] <= 0

    def _excess_db(self, problem: Problem, design: Design) -> float:
        raise NotImplementedError

    def _trial(self, budget: Budget, changes: Mapping[str, Any]) -> Trial:
        """The excess that the page would show after `changes`; the solve is cached for it.

        Once the budget is spent, every trial counts as a miss.
        """
        if budget.is_spent:
            return math.inf
        changed = self.scenario.copy(**changes)
        problem = changed.problem()
        run = Run(changed, problem, self.recommended)
        yield from run.to_end()
        assert isinstance(run.result, RobustDesign)
        budget.spent += run.result.work
        return self._excess_db(problem, run.result)

    def _advice(self, problem: Problem, recommended: Design, trial: Tester) -> Advising:
        raise NotImplementedError

    def advised(self, problem: Problem, recommended: Design) -> Steps:
        budget = Budget(PAGE_WORK)
        if found := (yield from self._advice(problem, recommended, partial(self._trial, budget))):
            advice, warning = found
            if budget.is_spent:
                warning += " The search for remedies stopped at its limit of work."
            yield replace(recommended, advice=advice, warnings=(warning, *recommended.warnings))


class Guarantee(RobustTask):
    label = "Guarantee the worst case"
    inputs = frozenset(BOUND_INPUTS)
    metrics = METRICS
    rivals = ("nominal", "sphere")

    def min_yield(self) -> None:
        return None

    def problem(self) -> Problem:
        listed = (row[0] for row in self.scenario.element_bounds)
        element_flags("The table of own bounds", listed, len(self.scenario.positions()))
        return super().problem()

    def _excess_db(self, problem: Problem, design: Design) -> float:
        return problem.excess_db(design.weights)

    def _advice(self, problem: Problem, recommended: Design, trial: Tester) -> Advising:
        assert isinstance(recommended, RobustDesign)
        worst = problem.worst_case(recommended.weights)
        if worst.excess_db <= 0:
            return None
        unrounded_db = recommended.unrounded_excess_db
        return (yield from advise(self.scenario, problem, recommended, worst, unrounded_db, trial))

    def remedies(self, problem: Problem, designs: Mapping[str, Design]) -> list[Remedy]:
        remedies = super().remedies(problem, designs)
        design = designs.get(RECOMMENDED)
        if design and design.advice and design.metrics["yield"] >= NEARLY_ALL:
            changes = {"task": "yield", **self.scenario.errors_like_bounds()}
            remedies.append(Remedy("Design for yield instead", changes))
        return remedies


class ForYield(RobustTask):
    label = "Design for yield"
    inputs = frozenset(YIELD_INPUTS)
    metrics = YIELD_METRICS
    rivals = ("nominal",)

    def min_yield(self) -> float:
        return self.scenario.min_yield

    def _excess_db(self, problem: Problem, design: Design) -> float:
        return measured(problem, design, self.scenario.seed).metrics["excess_db"]

    def _advice(self, problem: Problem, recommended: Design, trial: Tester) -> Advising:
        judged = measured(problem, recommended, self.scenario.seed)
        if self.meets_mask(judged):
            return None
        return (yield from advise_on_yield(self.scenario, problem, judged, trial))


TASKS: dict[str, type[RobustTask]] = {"guarantee": Guarantee, "yield": ForYield}
