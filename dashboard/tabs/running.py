"""Running one study at a time in the background, and keeping its last run in the user's work."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Generic, Literal, TypeVar

from markupsafe import Markup

from dashboard.live import pools
from dashboard.live.jobs import Job, sentence_for
from dashboard.live.session import Session
from dashboard.live.work import Inputs, StudyRun
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, progress_bar
from dashboard.plots.model import Plot
from solvers import InputError
from solvers.scenarios.inputs import Integer
from solvers.scenarios.studying.studies import MOST_REPEATS, Point, Study

Result = TypeVar("Result")
State = Literal["ready", "running", "stopped", "done"]
_WITHOUT_POINTS: dict[State, str] = {
    "ready": "Press Run to start.",
    "running": "Waiting for the first point…",
    "stopped": "Stopped before the first point.",
    "done": "No solve gave a point.",
}


def typed_repeats(text: str) -> int | None:
    repeats = Integer(1, MOST_REPEATS)
    return repeats.clean("Realisations", repeats.parse("Realisations", text))


def _trials(study: Study, run: StudyRun, points: list[Point]) -> Iterator[StudyRun | None]:
    """Adds to `points`, and yields the run, without them, after each trial."""
    scenario = yield from study.prepared(run.inputs.scenario)
    trials = study.trials(scenario, run.repeats)
    run = run._replace(prepared=run.inputs._replace(scenario=scenario), total=len(trials))
    yield run
    for done, trial in enumerate(trials, 1):
        for point in study.run_trial(scenario, *trial):
            if point is not None:
                points.append(point)
            yield None
        yield run._replace(done=done)


class StudyRunner(Generic[Result]):
    """`result` is what `draw` makes of `run`, such as a plot; while it runs, on a worker."""

    def __init__(self, workspace: Workspace, session: Session) -> None:
        self.key = ""
        self.run: StudyRun | None = None
        self.result: Result | None = None
        self._workspace = workspace
        self._queue = session.queue(pools.BACKGROUND)
        self._error = ""
        self._keeps = True  # whether a run goes into the user's work
        self._draw: Callable[[StudyRun], Result]

    @property
    def state(self) -> State:
        if self._queue.busy:
            return "running"
        if self.run is None:
            return "ready"
        return "done" if 0 < self.run.total == self.run.done else "stopped"

    def open(self, key: str, draw: Callable[[StudyRun], Result], *, keeps: bool = True) -> None:
        """Turn to another study, with its last run if it has one. Call it for every frame.

        After a reload, the user's work comes back only once the tab is built.
        """
        if key != self.key:
            self.stop()
            self.key = key
            self.run = self.result = None
            self._error = ""
        self._draw = draw
        self._keeps = keeps
        if self.run is None and key in self._workspace.work.studies:
            self.run = self._workspace.work.studies[key]
            self.redraw()

    def start(self, study: Study, inputs: Inputs, repeats: int, settings: str = "") -> None:
        self.run = StudyRun(inputs, inputs, repeats, 0, 0, (), settings)
        self.result = None
        self._error = ""
        points: list[Point] = []
        prepare = partial(self._prepare, points, [self.run])
        self._queue.submit(Job(_trials(study, self.run, points), self._show, self._fail, prepare))

    def stop(self) -> None:
        self._queue.stop()
        self._keep()

    def redraw(self) -> None:
        try:
            self.result = self._draw(self.run) if self.run else None
        except InputError as error:  # a kept run comes from the browser, and may be anything
            self.result = None
            self._fail(error)

    def with_state(self, plot: Plot) -> Plot:
        """A stopped study says so on its plot, and thus on a picture that is saved from it."""
        notes = list(plot.notes)
        if self.run is not None and self.state == "stopped" and plot.traces:
            notes.append(f"Stopped after {self.run.done} of {self.run.total} trials.")
        return replace(plot, empty=_WITHOUT_POINTS[self.state], notes=notes)

    def status_html(self) -> Markup:
        if self._error:
            return message("error", self._error)
        if self.run is None or not self.run.total:
            return Markup("")
        return joined(
            progress_bar(self.run.done, self.run.total, "Trials done"),
            f" {self.run.done} of {self.run.total} trials",
            self.state == "stopped" and ". Stopped.",
        )

    def _prepare(
        self, points: list[Point], latest: list[StudyRun], runs: list[StudyRun]
    ) -> tuple[StudyRun, Result]:
        latest[:] = runs[-1:] or latest
        run = latest[0]._replace(points=tuple(points))
        return run, self._draw(run)

    def _show(self, progress: tuple[StudyRun, Result], is_done: bool) -> None:
        self.run, self.result = progress
        if is_done:
            self._keep()

    def _fail(self, error: BaseException) -> None:
        self._error = sentence_for(error)

    def _keep(self) -> None:
        if self._keeps and self.run is not None and self.run.points:
            self._workspace.keep_study(self.key, self.run)
