"""The paper's task: the fewest of the candidates that meet a mask."""

from typing import Any

from solvers.core.design import Design, Steps
from solvers.scenarios.built_inputs import ATTENUATOR_INPUTS, SCAN_INPUTS, YIELD_INPUTS
from solvers.scenarios.scenario import Changes
from solvers.thinning.methods import ALGORITHMS, METHODS, check_front_ends
from solvers.thinning.problem.as_built import built_steps
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.validation import MOST_CANDIDATES, prepare
from solvers.thinning.scenario.metrics import METRICS
from solvers.thinning.scenario.request import BAFFLES, CANDIDATE_INPUTS
from solvers.thinning.scenario.tasks.masked import MASK_INPUTS, MaskedTask


def first_sparsity(method: str) -> float:
    return ALGORITHMS[method].first_sparsity if method in ALGORITHMS else 1.0


class FewestElements(MaskedTask[Problem]):
    label = "Fewest elements"
    methods = METHODS
    recommended = "newton"
    metrics = METRICS
    most_elements = MOST_CANDIDATES
    inputs = frozenset({"replay_percent", "element_power_dbm"}).union(
        YIELD_INPUTS,
        ATTENUATOR_INPUTS,
        SCAN_INPUTS,
        MASK_INPUTS,
        CANDIDATE_INPUTS,
        *(method.uses for method in METHODS.values()),
    )

    def ignored(self) -> set[str]:
        unused = super().ignored()
        if self.scenario.method not in ALGORITHMS:
            unused.add("replay_percent")
        elif self.scenario.mode != "count":
            unused.add("front_ends")
        return unused

    def for_whole_sky(self) -> Changes:
        """At a fixed λ, the paper's methods may drop nothing."""
        sparsity = 30 * first_sparsity(self.scenario.method)
        return {"mode": "ladder", "sparsity": sparsity, "pattern_view": "map_recommended"}

    def problem(self) -> Problem:
        scenario = self.scenario
        element: dict[str, Any]
        if scenario.has_broadside_cosine:
            baffled = BAFFLES[scenario.baffle]
            element = {"cosine_exponent": scenario.cosine_exponent, "baffled": baffled}
        else:
            element = {"element": scenario.element_model()}
        return prepare(
            scenario.positions(),
            scenario.drawn_mask(),
            self.constraints(),
            include=scenario.forced_in,
            exclude=scenario.forced_out,
            elevation_deg=scenario.cut_elevation_deg,
            **element,
        )

    def masked(self, problem: Problem, design: Design | None = None) -> Problem:
        return problem

    def steps(self, problem: Problem, method: str, previous: Design | None) -> Steps:
        scenario = self.scenario
        uses = METHODS[method].uses
        is_counted = "front_ends" in uses and ("mode" not in uses or scenario.mode == "count")
        options = Options(
            seed=scenario.seed,
            previous=previous,
            front_ends=min(scenario.front_ends, scenario.array_size()) if is_counted else None,
            sparsity=scenario.sparsity,
            penalty=scenario.penalty,
            lower_until_met=scenario.mode in ("ladder", "pruned"),
            prune=scenario.mode == "pruned",
            as_printed=scenario.as_printed,
            keep_aperture=scenario.keep_aperture,
        )
        check_front_ends(problem, options.front_ends)
        return built_steps(problem, METHODS[method].steps(problem, options))
