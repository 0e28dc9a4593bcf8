"""From a scenario to an outcome: both designs, run side by side and cached."""

import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from solvers.core.checks import InputError
from solvers.core.compiling import solver_clock_s
from solvers.core.design import Design, drain
from solvers.scenarios.beam_sets import BeamSet, beam_steps
from solvers.scenarios.metrics import Metric
from solvers.scenarios.runs import Run
from solvers.scenarios.scenario import (
    PAPER,
    RECOMMENDED,
    Limits,
    Remedy,
    Scenario,
    checked_scenario,
)

PATIENCE_S = 0.2  # how long one design waits for the other before it is shown alone
COMPILING_PATIENCE_S = 2.0  # as PATIENCE_S, but with the time spent compiling
SIZING_S = 0.015  # how long the others wait for the paper's final size, before taking its latest
HEAD_START_S = 0.025


@dataclass(frozen=True)
class Outcome:
    """Measured designs. `designs` and `seconds` are keyed "paper" and "recommended".

    `beams` is the set that the scenario's input of that name asks for, if it asks for one.
    """

    scenario: Any  # the problem's own kind of Scenario
    designs: Mapping[str, Design]
    seconds: Mapping[str, float]
    problem: Any = field(repr=False)  # what `scenario.problem()` gave
    beams: BeamSet | None = field(default=None, repr=False)
    unadvised: Design | None = field(default=None, repr=False)  # whose `advice` is yet to be found

    def method_key(self, role: str) -> str:
        return self.scenario.methods_by_role()[role]

    @cached_property
    def method_names(self) -> dict[str, str]:
        """For every role, whether or not it has a design yet."""
        return self.scenario.method_names()

    def metrics(self) -> list[Metric]:
        """The scenario's metrics that these designs have."""
        known = {key for design in self.designs.values() for key in design.metrics}
        return [metric for metric in self.scenario.metrics if metric.key in known]

    @cached_property
    def limits(self) -> Limits | None:
        return self.scenario.limits(self.problem, self.designs)

    @cached_property
    def _with_advice(self) -> Mapping[str, Design]:
        if self.unadvised is None or RECOMMENDED not in self.designs:
            return self.designs
        advice = drain(self.scenario.advice(self.problem, self.unadvised))
        if advice is None:
            return self.designs
        return {**self.designs, RECOMMENDED: replace(self.designs[RECOMMENDED], advice=advice)}

    def warnings(self) -> list[str]:
        from_scenario = self.scenario.warnings(self.problem, self._with_advice)
        from_designs = (text for design in self.designs.values() for text in design.warnings)
        from_beams = self.beams.warnings() if self.beams else []
        return list(dict.fromkeys([*from_beams, *from_scenario, *from_designs]))

    def remedies(self) -> list[Remedy]:
        return self.scenario.remedies(self.problem, self._with_advice)


def checked_outcome(outcome: object) -> Outcome:
    if not isinstance(outcome, Outcome):
        kind = type(outcome).__name__
        raise InputError(f"The outcome is of type {kind}; give what solve(scenario) returns.")
    return outcome


# Measuring costs more than a solver's step, so a frame is a function that only a drawn one calls.
Frame = Callable[[], Outcome]


class FinalFrame(partial[Outcome]):
    """Its designs are finished. Only advice on them may follow, which need not be waited for."""


class LiveSolver:
    """One user's solves. A run that a new request leaves unchanged carries on."""

    def __init__(self, *, defers_advice: bool = False) -> None:
        self._defers_advice = defers_advice  # until an outcome's warnings or remedies are read
        self._runs: dict[str, Run] = {}
        self._latest: dict[str, Design] = {}

    def close(self) -> None:
        """Stop every unfinished run. Any thread may call this; a later request starts anew."""
        for run in list(self._runs.values()):
            run.close()

    def frames(self, scenario: Scenario) -> Generator[Frame | None, None, None]:
        """Yield after each solver step: a frame if there is something new to draw.

        Closing this generator leaves its runs for the next request, which closes those it replaces.
        """
        try:
            yield from self._frames(scenario)
        except Exception:
            self.close()
            raise

    def _run(self, role: str, scenario: Scenario, problem: Any, method: str) -> Run:
        run = self._runs.get(role)
        if run is not None:
            if run.design is not None:
                self._latest[role] = run.design
            if not run.stopped and run.key == scenario.solve_key(method):
                return run
            run.close()
        self._runs[role] = Run(scenario, problem, method, self._latest.get(role))
        return self._runs[role]

    def _frames(self, scenario: Scenario) -> Iterator[Frame | None]:
        problem = scenario.problem()
        methods = scenario.methods_by_role()
        for role in self._runs.keys() - methods.keys():
            self._runs[role].close()
        paper = self._run(PAPER, scenario, problem, scenario.method)
        outcome = _measuring(scenario, problem)
        runs = {PAPER: paper}
        spent = dict.fromkeys(methods, 0.0)
        waited_s = 0.0
        designs: dict[str, Design] = {}
        drawn: dict[str, Design] = {}
        is_sized = False
        while not any(run.stopped for run in runs.values()):
            is_known = paper.done or not scenario.follows_paper()
            is_late = len(runs) == 1 and paper.design is not None and spent[PAPER] > SIZING_S
            if not is_sized and (is_known or is_late):
                other = _matched(scenario, paper)
                is_sized = is_known
                for role in list(methods)[1:]:
                    runs[role] = self._run(role, other, problem, methods[role])
            found = {role: run.design for role, run in runs.items() if run.design is not None}
            found = designs | found  # a design of the wrong size stays until it is replaced
            designs = {role: found[role] for role in runs if role in found}
            waiting = [role for role, run in runs.items() if not run.done]
            is_overdue = sum(spent.values()) > PATIENCE_S or waited_s > COMPILING_PATIENCE_S
            ready = len(designs) == len(methods) or is_overdue
            seconds = {role: runs[role].seconds for role in designs}
            if not waiting:
                timed = partial(outcome, seconds)
                yield from _last_frames(scenario, problem, designs, timed, self._defers_advice)
                return
            if ready and designs != drawn:
                drawn = designs
                yield partial(outcome, seconds, designs)
            else:
                yield None
            role = min(waiting, key=lambda r: spent[r] + _handicap_s(r, r in designs))
            started_s = time.perf_counter()
            # Not the run's own seconds: one that waits for another process would get every turn.
            before_s = solver_clock_s()
            runs[role].advance()
            spent[role] += solver_clock_s() - before_s
            waited_s += time.perf_counter() - started_s


def _last_frames(
    scenario: Scenario,
    problem: Any,
    designs: dict[str, Design],
    outcome: Callable[..., Outcome],
    defers_advice: bool,
) -> Iterator[Frame | None]:
    """From the finished designs: any set of beams as it grows, the final frame, and advice."""
    measured: Frame = partial(outcome, designs)
    beams = None
    if asked := scenario.asked_beams():
        maker = scenario.beam_maker(problem, measured().designs[RECOMMENDED])
        for found in beam_steps(maker, asked):
            beams = found or beams
            yield partial(_with_beams, measured, found) if found and not found.is_finished else None
    yield FinalFrame(_with_beams, measured, beams)

    def final(design: Design, unadvised: Design | None = None) -> Outcome:
        return replace(outcome(designs | {RECOMMENDED: design}), beams=beams, unadvised=unadvised)

    advised = designs[RECOMMENDED]
    for design in scenario.advised(problem, advised):
        advised = design or advised
        yield None if design is None else FinalFrame(final, design)
    if defers_advice:
        yield FinalFrame(final, advised, advised)
    elif advice := (yield from scenario.advice(problem, advised)):
        yield FinalFrame(final, replace(advised, advice=advice))


def _with_beams(frame: Frame, beams: BeamSet | None) -> Outcome:
    return replace(frame(), beams=beams)


def _handicap_s(role: str, has_design: bool) -> float:
    """A run with nothing to show goes first for a while; after that they take turns.

    The paper's method has a head start to its first design, and the recommended one beyond it.
    """
    favoured = RECOMMENDED if has_design else PAPER
    return PATIENCE_S * has_design - HEAD_START_S * (role == favoured)


def _matched(scenario: Scenario, paper: Run) -> Scenario:
    if paper.design is None or not scenario.follows_paper():
        return scenario
    return scenario.matched_to(paper.design)


def _measuring(scenario: Scenario, problem: Any) -> Callable[..., Outcome]:
    """Makes outcomes from seconds and designs. A design that many frames show is measured once."""

    @lru_cache(maxsize=8)
    def assessed(role: str, design: Design) -> Design:
        if role == PAPER and scenario.replay_percent < 100:
            design = scenario.replayed(problem, design)
        return scenario.assess(problem, design)

    def outcome(seconds: dict[str, float], designs: dict[str, Design]) -> Outcome:
        measured = {role: assessed(role, design) for role, design in designs.items()}
        return Outcome(scenario, measured, seconds, problem)

    return outcome


def solve(scenario: Scenario) -> Outcome:
    """Both finished designs of a scenario, with the figures that its page shows.

    The outcome's `designs`, and their solve times in `seconds`, are keyed "paper" and
    "recommended". Their arrays are read-only, since a cache shares them.

    >>> from solvers.robust import RobustScenario
    >>> outcome = solve(RobustScenario(elements=12))
    >>> outcome.designs["recommended"].weights.shape
    (12,)
    """
    with closing(LiveSolver(defers_advice=True)) as solver:
        *_, last = filter(None, solver.frames(checked_scenario(scenario).copy()))
    return last()


@dataclass(frozen=True)
class Comparison:
    """One method's row in a comparison: a design, or the reason that there is none."""

    method: str
    design: Design | None = None
    seconds: float = 0.0
    reason: str = ""


def compare(
    scenario: Scenario, methods: list[str], *, cached: bool = True, briefly: bool = False
) -> Generator[Comparison | None, None, None]:
    """Run each method on the same inputs, yielding None between steps. Closing it stops the run."""
    problem = scenario.problem()
    others = scenario
    paper = Run(scenario, problem, scenario.method, cached=cached)
    if scenario.follows_paper():
        yield from paper.to_end()
        others = _matched(scenario, paper)
    assess = scenario.assess_briefly if briefly else scenario.assess
    for method in methods:
        run = paper if method == scenario.method else Run(others, problem, method, cached=cached)
        try:
            yield from run.to_end()
            yield Comparison(method, assess(problem, run.result), run.seconds)
        except InputError as error:
            yield Comparison(method, reason=str(error))
