"""One user's inputs on one page, their history, and the designs that they lead to."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

from dashboard.live import pools
from dashboard.live.jobs import Job, sentence_for
from dashboard.live.page import LIVE_PLOTS, Page, View
from dashboard.live.precompiling import PRECOMPILER
from dashboard.live.session import Session
from dashboard.live.work import Inputs, Step, StudyRun, Work, are_same
from dashboard.plots.render.templates import render_templates
from dashboard.widgets.controls import Changes, Controls
from solvers import InputError, Status
from solvers.core.advice import Remedy
from solvers.scenarios.misfits import misfit_remedies
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.sending import with_uploads
from solvers.scenarios.solving import FinalFrame, Frame, LiveSolver, Outcome


@cache
def _preset_scenario(kind: type[Scenario], preset: str) -> Scenario:
    """Only to compare with, at each move."""
    return kind.from_preset(preset)


def _last_frame(scenario: Scenario) -> Iterator[Frame | None]:
    """The steps of a solve of which only the end is wanted."""
    last = None
    with closing(LiveSolver()) as solver:
        for frame in solver.frames(scenario):
            last = frame or last
            yield None
    yield last


class Workspace:
    """Every change of the work passes through `resume`, which starts the solves."""

    def __init__(self, page: Page, scenario: Scenario, preset: str, session: Session) -> None:
        self.page = page
        self.work = Work(Inputs(scenario, preset))
        self.view: View | None = None
        self.pinned: View | None = None  # None too while a link's pin is being solved
        self.error = ""  # why the present inputs have no design
        self.settled = False
        self.changed_at = time.monotonic()
        self.shows_details = False  # whether more than the four live plots may be in view
        self._session = session
        self._solver = LiveSolver()
        self._queue = session.queue(pools.ANSWERING, on_stop=self._solver.close)
        self._pinning = session.queue(pools.REFINING)
        self._gesture: float | None = None
        self._fault = ""  # of the latest frame, if it could not be drawn
        self._is_closed = False
        self._solve()

    @property
    def scenario(self) -> Scenario:
        return self.work.inputs.scenario

    @property
    def preset(self) -> str:
        return self.work.inputs.preset

    @property
    def pinned_scenario(self) -> Scenario | None:
        return self.work.pin.scenario if self.work.pin else None

    @property
    def undone(self) -> Sequence[Step]:
        return self.work.undone

    @property
    def redoable(self) -> Sequence[Step]:
        return self.work.redoable

    @property
    def controls(self) -> Controls:
        return self.page.controls(self.scenario)

    @property
    def outcome(self) -> Outcome | None:
        return self.view.outcome if self.view else None

    @property
    def finished(self) -> View | None:
        """The view, if it is the last word on the present inputs."""
        return self.view if self.settled and not self.error else None

    @property
    def deployable(self) -> View | None:
        """Like `finished`, without waiting for advice, which takes many solves on a panel."""
        view = self.view
        if view is None or view.outcome.scenario is not self.scenario or self.error:
            return None
        return view if view.is_final else None

    def remedies(self) -> Sequence[Remedy]:
        """The finished designs' own; or, for inputs that have no design, the ways out."""
        if self.finished is not None:
            return self.finished.remedies
        if not self.settled:
            return ()
        remedies = misfit_remedies(self.scenario)
        if self.view and (changes := self.view.outcome.scenario.differences(self.scenario)):
            remedies.append(Remedy("Back to the last design", changes))
        return remedies

    def withheld(self, role: str) -> str:
        """Why a design may not be exported, played or sent at present; empty if it may."""
        if self.error:
            return self.error
        if (view := self.deployable) is None:
            return "The design is still being worked on."
        if view.outcome.designs[role].status is Status.REPLAYED:
            name = view.outcome.method_names[role]
            return f"{name} is at an early iteration; set Replay to 100% for its design."
        return ""

    def deployed(self, role: str) -> View:
        """The view in which that design is the finished one for the inputs on the screen."""
        view = self.deployable  # first, since a worker may ask while the inputs change
        if (reason := self.withheld(role)) or view is None:
            raise InputError(reason or "The inputs have just changed; try again.")
        return view

    def has(self, scenario: Scenario) -> bool:
        """Whether the present inputs are those of `scenario`."""
        return scenario is self.scenario or not scenario.differences(self.scenario)

    def is_edited(self) -> bool:
        """Whether the inputs describe another problem than the preset does."""
        kind: type = type(self.scenario)
        changed = self.scenario.differences(_preset_scenario(kind, self.preset))
        return bool(changed.keys() - {"method", "replay_percent", "pattern_view"})

    def resume(self, work: Work) -> None:
        before = self.work
        self.work = work
        self._gesture = None
        was_closed, self._is_closed = self._is_closed, False
        if was_closed or not are_same(work.pin, before.pin):
            self._solve_pin()
        if was_closed or work.inputs != before.inputs:
            self._solve()

    def change(
        self, scenario: Scenario, preset: str | None = None, gesture: float | None = None
    ) -> None:
        """One `gesture`, such as a drag, is undone as a whole."""
        work = self.work.moved_to(Inputs(scenario, preset or self.preset), self.work.pin)
        if work is self.work:
            return
        if gesture is not None and gesture == self._gesture:
            work = replace(work, undone=self.work.undone)
        self.resume(work)
        self._gesture = gesture

    def edit(self, change: Callable[[Controls], Changes], gesture: float | None = None) -> None:
        """What every control and gesture calls."""

        def apply() -> None:
            self.change(self.scenario.copy(**change(self.controls)), gesture=gesture)

        self._session.act(apply, dragging=gesture is not None)

    def choose_preset(self, preset: str) -> None:
        """A loaded array stays, with its data."""
        self.change(with_uploads(self.page.from_preset(preset), self.scenario), preset)

    def reset(self) -> None:
        self.change(self.page.from_preset(self.preset))

    def undo(self) -> None:
        self.resume(self.work.undo())

    def redo(self) -> None:
        self.resume(self.work.redo())

    def toggle_pin(self) -> None:
        if self.work.pin is not None or self.view is None:
            self.resume(replace(self.work, pin=None))
        else:
            self.resume(replace(self.work, pin=Inputs(self.view.outcome.scenario, self.preset)))
            self.pinned = self.view  # at once, though it may not be finished

    def keep_study(self, key: str, run: StudyRun) -> None:
        self.work = replace(self.work, studies={**self.work.studies, key: run})

    def _solve_pin(self) -> None:
        """The pinned inputs' finished designs are solved, unless they are at hand."""
        at_hand = [view for view in (self.pinned, self.view) if view is not None]
        self._pinning.stop()
        self.pinned = None
        if (scenario := self.pinned_scenario) is None:
            return
        for view in at_hand:
            if view.is_final and not scenario.differences(view.outcome.scenario):
                self.pinned = view
                return
        self._pinning.submit(
            Job(_last_frame(scenario), self._show_pin, self._fail_pin, self._prepare)
        )

    def _show_pin(self, view: View | Exception | None, done: bool) -> None:
        if isinstance(view, Exception):
            self._fail_pin(view)
        elif view is not None:
            self.pinned = view

    def _fail_pin(self, error: BaseException) -> None:
        self.work = replace(self.work, pin=None)
        self._session.complaints = [f"The pinned inputs have no design. {sentence_for(error)}"]

    def close(self) -> None:
        """Stop the solves, and let go of their results. `resume` solves again, from the cache."""
        self._is_closed = True
        self.view = self.pinned = None
        self.settled = False
        self._queue.stop()
        self._pinning.stop()

    def _solve(self) -> None:
        self.settled = False
        self.changed_at = time.monotonic()
        self._submit()

    def _submit(self) -> None:
        scenario = self.scenario
        if PRECOMPILER.is_at(scenario.page):
            steps = PRECOMPILER.waiting(scenario)
            show = partial(self._show_while_compiling, scenario)
        else:
            steps = self._solver.frames(scenario)
            show = partial(self._show, scenario)
        self._queue.submit(Job(steps, show, partial(self._fail, scenario), self._prepare))

    def _show_while_compiling(
        self, scenario: Scenario, view: View | Exception | None, done: bool
    ) -> None:
        """The solve is a job of its own, whose first frame is shown before more is compiled."""
        self._show(scenario, view, done=False)
        if done and scenario is self.scenario:
            self._submit()

    def _prepare(self, frames: Sequence[Frame]) -> View | Exception | None:
        """On a worker. A frame that cannot be drawn is returned as its fault: the solve goes on."""
        if not frames:
            return None
        is_final = isinstance(frames[-1], FinalFrame)  # it stays, and Details may be opened on it
        try:
            view = self.page.view(frames[-1]())
            names = view.plots if is_final or self.shows_details else LIVE_PLOTS
            plots = {name: view.plots[name] for name in names}  # made here, off the event loop
            for name in plots if self.view else LIVE_PLOTS:  # a page's first frame is awaited
                render_templates(plots[name], self._session.style)
        except Exception as fault:
            return fault
        return replace(view, is_final=is_final)

    def _show(self, scenario: Scenario, view: View | Exception | None, done: bool) -> None:
        self.settled = done and scenario is self.scenario
        if isinstance(view, Exception):
            self._fault = sentence_for(view)  # which also logs it
        elif view is not None:
            self.view = view
            self.error = self._fault = ""
        if done:
            self.error = self._fault

    def _fail(self, scenario: Scenario, error: BaseException) -> None:
        self.error = sentence_for(error)
        self.settled = scenario is self.scenario
