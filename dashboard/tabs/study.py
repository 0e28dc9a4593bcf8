"""The Study tab: a sweep, with its curves drawn as the trials come in."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

from markupsafe import Markup

from dashboard.live import pools
from dashboard.live.jobs import Job, sentence_for
from dashboard.live.session import Frame, Session
from dashboard.live.work import StudyRun
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, progress_bar, tag
from dashboard.plots.model import Plot
from dashboard.plots.study import study_plot
from dashboard.tabs.saving import save_plot
from dashboard.tabs.tab import Tab
from dashboard.widgets import stock
from dashboard.widgets.board import PlotBoard
from dashboard.widgets.files import download_button
from solvers.catalog import STUDIES
from solvers.files.export.spreadsheets import csv_bytes
from solvers.scenarios.inputs import Integer
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.studies import MOST_REPEATS, Point, Study, study_rows

_REPEATS = Integer(1, MOST_REPEATS)
_State = Literal["ready", "running", "stopped", "done"]
_WITHOUT_CURVES: dict[_State, str] = {
    "ready": "Press Run to start the study.",
    "running": "Waiting for the first point…",
    "stopped": "Stopped before the first point.",
    "done": "No solve gave a point.",
}


class _Progress(NamedTuple):
    done: int  # trials
    total: int
    prepared: Scenario  # what the trials run on
    points: list[Point]
    plot: Plot


_Count = tuple[int, int, Scenario]  # the first fields of `_Progress`


def _trial_counts(
    study: Study, scenario: Scenario, repeats: int, points: list[Point]
) -> Iterator[_Count | None]:
    """Adds to `points`, and yields a count after each trial."""
    scenario = yield from study.prepared(scenario)
    trials = study.trials(scenario, repeats)
    yield 0, len(trials), scenario
    for done, trial in enumerate(trials, 1):
        for point in study.run_trial(scenario, *trial):
            if point is not None:
                points.append(point)
            yield None
        yield done, len(trials), scenario


class StudyTab(Tab):
    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__(workspace, session)
        self._queue = session.queue(pools.BACKGROUND)
        self._studies = STUDIES[workspace.scenario.page]
        self._choice = f"{workspace.scenario.page} study"
        self._open(next(iter(self._studies)))
        self._drawn: object = None
        self._menu = stock.menu(
            "Study",
            {self._name: self._study.label},
            self._name,
            session.action(self._choose),
            "wide-menu",
        )
        self._box = stock.text_box("Realisations", "", session.action(self._set_repeats), "short")
        self._run = stock.button("Run", session.action(self._start), "primary")
        self._stop = stock.button("Stop", session.action(self.close))
        self._save = download_button("Download CSV", "study.csv", self._csv, session.start)
        self._about = stock.html("about")
        self._status = stock.html("progress")
        self._board = PlotBoard(self._hear)
        bar = stock.row(
            "bar", self._menu.widget, self._box.widget, self._run, self._stop, self._save
        )
        self.view = stock.column("panel", bar, self._about, self._status, self._board.view)

    @property
    def _study(self) -> Study:
        return self._studies[self._name]

    @property
    def _scenario(self) -> Scenario:
        return self._inputs.scenario

    def close(self) -> None:
        self._queue.stop()
        self._keep()

    def _keep(self) -> None:
        """A run that has ended, or was stopped, joins the user's work."""
        done, total, prepared, points, _ = self._progress
        if points:
            ran_on = self._inputs._replace(scenario=prepared)
            run = StudyRun(self._inputs, ran_on, self._run_repeats, done, total, tuple(points))
            self._workspace.keep_study(self._name, run)

    def _choose(self, name: str) -> None:
        self.close()
        self._session.choices[self._choice] = name
        self._open(name)

    def _open(self, name: str) -> None:
        """With its last run, if it has one."""
        self._name = name
        self._repeats = self._study.repeats
        self._clear()
        if (run := self._workspace.work.studies.get(name)) is not None:
            self._inputs = run.inputs
            self._repeats = self._run_repeats = run.repeats
            self._has_begun = True
            prepared = run.prepared.scenario
            plot = study_plot(self._study, prepared, run.points)
            self._progress = _Progress(run.done, run.total, prepared, list(run.points), plot)

    def _clear(self) -> None:
        self._queue.stop()
        self._inputs = self._workspace.work.inputs
        self._run_repeats = self._repeats
        self._error = ""
        self._has_begun = False
        self._progress = _Progress(
            0, 0, self._scenario, [], study_plot(self._study, self._scenario, [])
        )

    def _set_repeats(self, text: str) -> None:
        self._repeats = int(
            _REPEATS.clean("Realisations", _REPEATS.parse("Realisations", text)) or 1
        )

    def _start(self) -> None:
        self._clear()
        self._has_begun = True
        points: list[Point] = []
        steps = _trial_counts(self._study, self._scenario, self._repeats, points)
        prepare = partial(self._prepare, self._study, points)
        self._queue.submit(Job(steps, self._advance, self._fail, prepare))

    def _prepare(self, study: Study, points: list[Point], counts: list[_Count]) -> _Progress:
        done, total, prepared = counts[-1] if counts else self._progress[:3]
        return _Progress(done, total, prepared, list(points), study_plot(study, prepared, points))

    def _advance(self, progress: _Progress, is_done: bool) -> None:
        self._progress = progress
        if is_done:
            self._keep()

    def _fail(self, error: BaseException) -> None:
        self._error = sentence_for(error)

    def _state(self) -> _State:
        if self._queue.busy:
            return "running"
        if not self._has_begun:
            return "ready"
        return "done" if 0 < self._progress.total == self._progress.done else "stopped"

    def _plot(self) -> Plot:
        """A stopped study says so on its plot, and thus on a figure that is saved from it."""
        plot = self._progress.plot
        notes = list(plot.notes)
        if self._state() == "stopped" and plot.traces:
            notes.append(f"Stopped after {self._progress.done} of {self._progress.total} trials.")
        return replace(plot, empty=_WITHOUT_CURVES[self._state()], notes=notes)

    def _csv(self) -> bytes:
        return csv_bytes(study_rows(self._study, self._progress.prepared, self._progress.points))

    def _hear(self, _: str, order: dict[str, Any]) -> None:
        if order["do"] == "save":
            stem = f"{self._scenario.page}-{self._name}"
            save_plot(self._session, stem, self._plot(), order["suffix"])

    def _offered(self) -> dict[str, str]:
        """The studies that can run on the present inputs, and those that have curves to show."""
        kept = self._workspace.work.studies
        scenario = self._workspace.scenario
        return {
            key: study.label
            for key, study in self._studies.items()
            if not study.obstacle(scenario)
            or key in kept
            or (key == self._name and self._has_begun)
        }

    def _recall(self) -> None:
        """After a reload, the choice and the runs may come back once this tab is built."""
        name = self._session.choices.get(self._choice, self._name)
        is_unseen = not self._has_begun and name in self._workspace.work.studies
        if name in self._studies and (name != self._name or is_unseen):
            self._open(name)

    def show(self, frame: Frame) -> None:
        self._recall()
        offered = self._offered()
        if offered and self._name not in offered:
            self._choose(next(iter(offered)))
        obstacle = self._study.obstacle(self._workspace.scenario)
        options = stock.by_label(offered or {self._name: self._study.label})
        self._menu.show(options=options, value=self._name, visible=bool(offered))
        is_averaged = self._study.repeats > 1
        self._box.show(value=str(self._repeats), visible=is_averaged)
        self._run.disabled = self._queue.busy or bool(obstacle)
        self._stop.disabled = not self._queue.busy
        self._save.disabled = not self._progress.points
        self._save.filename = f"{self._scenario.page}-{self._name}.csv"
        bands = is_averaged and " Bands are 95% confidence limits of the mean."
        stock.set_html(
            self._about, tag("p", obstacle) if obstacle else tag("p", self._study.about, bands)
        )
        stock.set_html(self._status, self._status_html())
        if frame.is_fresh:
            self._board.forget_what_is_shown()
        wanted = (id(self._progress.plot), self._state(), self._session.style)
        if frame.is_fresh or self._drawn != wanted:
            self._drawn = wanted
            self._board.show({"study": self._plot()}, self._session.style, frame.columns)
            frame.has_plots = True

    def _status_html(self) -> Markup:
        done = self._progress.done
        total = self._progress.total
        if self._error:
            return message("error", self._error)
        if not total:
            return Markup("")
        is_changed = bool(self._workspace.scenario.differences(self._scenario))
        return joined(
            progress_bar(done, total, "Trials done"),
            f" {done} of {total} trials",
            self._state() == "stopped" and ". Stopped.",
            is_changed and message("warning", "The inputs have changed since this run."),
        )
