"""From a scenario to an outcome: both designs, run side by side and cached."""

import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any

from solvers.core.checks import InputError
from solvers.core.compiling import solver_clock_s
from solvers.core.design import Design, Steps
from solvers.core.processes import work_clock_s
from solvers.scenarios.beam_sets import BeamSet, beam_steps
from solvers.scenarios.cache import DesignCache
from solvers.scenarios.metrics import Metric
from solvers.scenarios.scenario import (
    PAPER,
    RECOMMENDED,
    Limits,
    Remedy,
    Scenario,
    checked_scenario,
)

_CACHE = DesignCache(most_bytes=64_000_000)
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

    def warnings(self) -> list[str]:
        from_scenario = self.scenario.warnings(self.problem, self.designs)
        from_designs = (text for design in self.designs.values() for text in design.warnings)
        from_beams = self.beams.warnings() if self.beams else []
        return list(dict.fromkeys([*from_beams, *from_scenario, *from_designs]))

    def remedies(self) -> list[Remedy]:
        return self.scenario.remedies(self.problem, self.designs)


def checked_outcome(outcome: object) -> Outcome:
    if not isinstance(outcome, Outcome):
        kind = type(outcome).__name__
        raise InputError(f"The outcome is of type {kind}; give what solve(scenario) returns.")
    return outcome


class Run:
    """One method on one scenario, advanced a step at a time."""

    def __init__(
        self,
        scenario: Scenario,
        problem: Any,
        method: str,
        previous: Design | None = None,
        *,
        cached: bool = True,
    ) -> None:
        self.key = scenario.solve_key(method)
        found = _CACHE.get(self.key) if cached else None
        self.design: Design | None = found[0] if found else None
        self.seconds = found[1] if found else 0.0
        self.done = found is not None
        self.stopped = False  # closed or failed, so it will never be done
        self._cached = cached
        self._begin = partial(scenario.steps, problem, method, previous)
        self._steps: Steps | None = None

    def advance(self) -> None:
        if self.stopped:
            return
        started_s = work_clock_s()
        try:
            steps = self._steps = self._steps or self._begin()
            self.design = next(steps) or self.design
        except StopIteration:
            self.done = not self.stopped  # a closed generator looks finished
        except BaseException:
            self.stopped = True  # and so would one that raised
            raise
        self.seconds += work_clock_s() - started_s
        if self.stopped:  # by another thread, in the middle of that step
            self.close()
        elif self.done and self._cached and self.design is not None:
            _CACHE.put(self.key, self.design, self.seconds)

    def close(self) -> None:
        """Stop an unfinished run, and any process that works for it. Any thread may call this."""
        if self.done:
            return
        self.stopped = True
        if isinstance(self._steps, Generator):
            with suppress(ValueError):  # it is in a step, at whose end `advance` closes it
                self._steps.close()

    def to_end(self) -> Iterator[None]:
        with closing(self):
            while not (self.done or self.stopped):
                self.advance()
                yield None

    @property
    def result(self) -> Design:
        assert self.done and self.design is not None
        return self.design


# Measuring costs more than a solver's step, so a frame is a function that only a drawn one calls.
Frame = Callable[[], Outcome]


class FinalFrame(partial[Outcome]):
    """Its designs are finished. Only advice on them may follow, which need not be waited for."""


class LiveSolver:
    """One user's solves. A run that a new request leaves unchanged carries on."""

    def __init__(self) -> None:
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
                yield from _last_frames(scenario, problem, designs, seconds)
                return
            if ready and designs != drawn:
                drawn = designs
                yield partial(_outcome, scenario, problem, designs, seconds)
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
    scenario: Scenario, problem: Any, designs: dict[str, Design], seconds: dict[str, float]
) -> Iterator[Frame | None]:
    """From the finished designs: any set of beams as it grows, the final frame, and advice."""
    measured: Frame = partial(_outcome, scenario, problem, designs, seconds)
    beams = None
    if asked := scenario.asked_beams():
        measured = cache(measured)
        maker = scenario.beam_maker(problem, measured().designs[RECOMMENDED])
        for found in beam_steps(maker, asked):
            beams = found or beams
            yield partial(_with_beams, measured, found) if found and not found.is_finished else None
    yield FinalFrame(_with_beams, measured, beams)
    for design in scenario.advised(problem, designs[RECOMMENDED]):
        if design is None:
            yield None
        else:
            advised = partial(_outcome, scenario, problem, designs | {RECOMMENDED: design}, seconds)
            yield FinalFrame(_with_beams, advised, beams)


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


def _outcome(
    scenario: Scenario, problem: Any, designs: dict[str, Design], seconds: dict[str, float]
) -> Outcome:
    if PAPER in designs and scenario.replay_percent < 100:
        designs = {**designs, PAPER: scenario.replayed(problem, designs[PAPER])}
    assessed = {role: scenario.assess(problem, design) for role, design in designs.items()}
    return Outcome(scenario, assessed, seconds, problem)


def solve(scenario: Scenario) -> Outcome:
    """Both finished designs of a scenario, with the figures that its page shows.

    The outcome's `designs`, and their solve times in `seconds`, are keyed "paper" and
    "recommended". Their arrays are read-only, since a cache shares them.

    >>> from solvers.robust import RobustScenario
    >>> outcome = solve(RobustScenario(elements=12))
    >>> outcome.designs["recommended"].weights.shape
    (12,)
    """
    with closing(LiveSolver()) as solver:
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
