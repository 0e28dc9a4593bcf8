"""One user's inputs on one page, their history, and the designs that they lead to."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from dashboard.live import pools
from dashboard.live.jobs import Job, sentence_for
from dashboard.live.page import Page, View
from dashboard.live.session import Session
from dashboard.plots.render.templates import render_masters
from dashboard.widgets.controls import Changes, Controls
from solvers import Status
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.sending import with_uploads
from solvers.scenarios.solving import FinalFrame, Frame, LiveSolver, Outcome

MOST_UNDONE = 100
History = deque[tuple[Scenario, str]]  # inputs, with their presets


def _is_finished(outcome: Outcome) -> bool:
    ended = [role for role, one in outcome.designs.items() if one.status is not Status.RUNNING]
    return len(ended) == len(outcome.method_names)


def _last_frame(scenario: Scenario) -> Iterator[Frame | None]:
    """The steps of a solve of which only the end is wanted."""
    last = None
    with closing(LiveSolver()) as solver:
        for frame in solver.frames(scenario):
            last = frame or last
            yield None
    yield last


class Workspace:
    """Every change of an input passes through `change`, which starts the solve.

    A scenario here is never altered; each change makes a new one.
    """

    def __init__(self, page: Page, scenario: Scenario, preset: str, session: Session) -> None:
        self.page = page
        self.scenario = scenario
        self.preset = preset
        self.view: View | None = None
        self.pinned: View | None = None  # None too while a link's pin is being solved
        self.pinned_scenario: Scenario | None = None
        self.pinned_preset = preset
        self.error = ""  # why the present inputs have no design
        self.settled = False
        self.changed_at = time.monotonic()
        self.undone: History = deque(maxlen=MOST_UNDONE)
        self.redoable: History = deque()
        self._session = session
        self._solver = LiveSolver()
        self._queue = session.queue(pools.ANSWERING, on_stop=self._solver.close)
        self._pinning = session.queue(pools.REFINING)
        self._gesture: float | None = None
        self._fault = ""  # of the latest frame, if it could not be drawn
        self._solve()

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

    def has(self, scenario: Scenario) -> bool:
        """Whether the present inputs are those of `scenario`."""
        return scenario is self.scenario or not scenario.differences(self.scenario)

    def is_edited(self) -> bool:
        """Whether the inputs describe another problem than the preset does."""
        changed = self.scenario.differences(self.scenario.from_preset(self.preset))
        return bool(changed.keys() - {"method", "replay_percent", "pattern_view"})

    def change(
        self, scenario: Scenario, preset: str | None = None, gesture: float | None = None
    ) -> None:
        """One `gesture`, such as a drag, is undone as a whole."""
        preset = preset or self.preset
        if preset == self.preset and self.has(scenario):
            return
        self.redoable.clear()
        if gesture is None or gesture != self._gesture:
            self.undone.append((self.scenario, self.preset))
        self.scenario = scenario
        self.preset = preset
        self._gesture = gesture
        self._solve()

    def edit(self, change: Callable[[Controls], Changes], gesture: float | None = None) -> None:
        """What every control and gesture calls."""

        def apply() -> None:
            self.change(self.scenario.copy(**change(self.controls)), gesture=gesture)

        self._session.act(apply, dragging=gesture is not None)

    def choose_preset(self, preset: str) -> None:
        """A loaded array stays, with its data."""
        self.change(with_uploads(self.scenario.from_preset(preset), self.scenario), preset)

    def reset(self) -> None:
        self.change(self.scenario.from_preset(self.preset))

    def undo(self) -> None:
        self._travel(self.undone, self.redoable)

    def redo(self) -> None:
        self._travel(self.redoable, self.undone)

    def _travel(self, ahead: History, behind: History) -> None:
        if ahead:
            behind.append((self.scenario, self.preset))
            self.scenario, self.preset = ahead.pop()
            self._gesture = None
            self._solve()

    def toggle_pin(self) -> None:
        if self.pinned_scenario is not None or self.view is None:
            self.pin(None)
        else:
            self.pinned = self.view
            self.pinned_scenario = self.view.outcome.scenario
            self.pinned_preset = self.preset

    def pin(self, scenario: Scenario | None, preset: str | None = None) -> None:
        """Pin a scenario's finished designs, which are solved unless they are at hand."""
        at_hand = [view for view in (self.pinned, self.finished) if view is not None]
        self._pinning.stop()
        self.pinned = None
        self.pinned_scenario = scenario
        self.pinned_preset = preset or self.preset
        if scenario is None:
            return
        for view in at_hand:
            if _is_finished(view.outcome) and not scenario.differences(view.outcome.scenario):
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
        self.pinned_scenario = None
        self._session.complaints = [f"The pinned inputs have no design. {sentence_for(error)}"]

    def close(self) -> None:
        self._queue.stop()
        self._pinning.stop()

    def _solve(self) -> None:
        self.settled = False
        self.changed_at = time.monotonic()
        show = partial(self._show, self.scenario)
        fail = partial(self._fail, self.scenario)
        self._queue.submit(Job(self._solver.frames(self.scenario), show, fail, self._prepare))

    def _prepare(self, frames: Sequence[Frame]) -> View | Exception | None:
        """On a worker. A frame that cannot be drawn is returned as its fault: the solve goes on."""
        if not frames:
            return None
        try:
            view = self.page.view(frames[-1]())
            for plot in view.plots.values():
                render_masters(plot, self._session.style)
        except Exception as fault:
            return fault
        return replace(view, is_final=isinstance(frames[-1], FinalFrame))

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
