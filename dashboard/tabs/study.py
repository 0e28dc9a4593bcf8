"""The Study tab: a sweep of any input, or a named study, drawn as its trials come in."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

from markupsafe import Markup

from dashboard.live.session import Frame, Session
from dashboard.live.sweeping import SweepForm, varied_control
from dashboard.live.work import StudyRun
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, tag
from dashboard.plots.model import Axis, Plot
from dashboard.plots.study import nearest_point, study_plot, with_present_value
from dashboard.tabs.running import StudyRunner, typed_repeats
from dashboard.tabs.saving import save_plot
from dashboard.tabs.sweep_fields import SweepFields, usable
from dashboard.tabs.tab import Tab
from dashboard.widgets import stock
from dashboard.widgets.board import PlotBoard
from dashboard.widgets.controls import Changes, Controls
from dashboard.widgets.files import download_button
from solvers import InputError
from solvers.catalog import STUDIES
from solvers.core.checks import one_of
from solvers.files.export.spreadsheets import csv_bytes
from solvers.scenarios.metrics import Metric
from solvers.scenarios.studying.studies import Point, Study, study_rows
from solvers.scenarios.studying.sweeps import Sweep, as_figure, figures_of

SWEEP = "sweep"  # stands beside the named studies' keys
MOST_TYPED = 200  # characters of a field
_FORM_FIELDS = [field for field in SweepForm._fields if field != "values"]
_FIELDS = ("name", "figure", "repeats", *_FORM_FIELDS)
_ABOUT_SWEEPS = {
    "": "Each point is designed anew.",
    "elements": "Each method keeps the elements that it has now, and finds new weights for them.",
    "weights": "Each method keeps the weights that it has now, and only their figures change.",
}


def _values(run: StudyRun, figure: str) -> set[float]:
    """Those that the last method's points take, to the digits that anyone would notice."""
    designs = [point for point in run.points if not point.is_limit and figure in point.figures]
    return {round(p.figures[figure], 3) for p in designs if p.curve == designs[-1].curve}


class StudyTab(Tab):
    """Its choices are texts among the session's, so that they outlive the page and fit a link."""

    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__(workspace, session)
        self._studies = STUDIES[workspace.scenario.page]
        self._runner = StudyRunner[Plot](workspace, session)
        self._drawn: object = None
        self._fields = SweepFields(partial(session.act, self._change_form))
        choose, pick = session.action(self._choose), session.action(self._pick_figure)
        self._menu = stock.menu("Study", {SWEEP: ""}, SWEEP, choose, "stacked study-name")
        self._figure = stock.menu("Figure", {"": ""}, "", pick, "stacked study-figure")
        self._box = stock.text_box("Realisations", "", session.action(self._set_repeats), "stacked")
        self._run = stock.button("Run", session.action(self._start), "primary")
        self._stop = stock.button("Stop", session.action(self.close))
        self._save = download_button("Download CSV", "study.csv", self._csv, session.start)
        self._about = stock.html("about")
        self._status = stock.html("progress")
        self._board = PlotBoard(self._hear)
        choices = (field.widget for field in (self._menu, self._figure, self._box))
        bar = stock.row("bar form", *choices, self._run, self._stop, self._save)
        parts = (bar, self._fields.view, self._about, self._status, self._board.view)
        self.view = stock.column("panel", *parts)

    # The user's choices

    def _chosen(self, field: str) -> str:
        return self._session.choices.get(f"{self._workspace.scenario.page} study {field}", "")

    def _keep(self, **texts: str) -> None:
        for field, text in texts.items():
            key = f"{self._workspace.scenario.page} study {field}"
            self._session.choices[key] = text[:MOST_TYPED]

    def address(self) -> dict[str, str]:
        texts = {field: self._chosen(field) for field in _FIELDS}
        if self._name != SWEEP:
            texts = {field: texts[field] for field in _FIELDS if field not in _FORM_FIELDS}
        return {f"study.{field}": text for field, text in texts.items() if text}

    def follow(self, query: Mapping[str, str]) -> None:
        if not any(key.startswith("study.") for key in query):
            return
        texts = {field: query.get(f"study.{field}", "") for field in _FIELDS}
        self._keep(**texts)
        self._runner.redraw()  # the link may name another figure
        one_of("The study", texts["name"] or SWEEP, [SWEEP, *self._studies])
        self._repeats()
        if self._name == SWEEP:
            self._typed_form().sweep(self._workspace.controls)  # to name a bad value

    def sweep(self, key: str) -> None:
        """Sweep that control at once, with the other choices as they are."""
        varied_control(self._workspace.controls, key)
        self._choose(SWEEP)
        self._keep(vary=key, start="", stop="")
        self._start()

    def _offered(self) -> dict[str, str]:
        """The studies that can run on the present inputs, and those that have curves to show."""
        scenario = self._workspace.scenario
        kept = {*self._workspace.work.studies, self._runner.key if self._runner.run else ""}
        named = {
            key: study.label
            for key, study in self._studies.items()
            if key in kept or not study.obstacle(scenario)
        }
        return {SWEEP: "Sweep any input", **named}

    @property
    def _name(self) -> str:
        return self._chosen("name") if self._chosen("name") in self._offered() else SWEEP

    def _choose(self, name: str) -> None:
        if name != self._name:
            self._keep(name=name, figure="", repeats="")

    def _typed_form(self) -> SweepForm:
        return SweepForm(**{field: self._chosen(field) for field in _FORM_FIELDS})

    def _form(self) -> SweepForm:
        return usable(self._typed_form(), self._workspace.controls)

    def _change_form(self, change: Callable[[SweepForm], SweepForm]) -> None:
        form = usable(change(self._form()), self._workspace.controls)
        self._keep(**{field: getattr(form, field) for field in _FORM_FIELDS})

    def _repeats(self) -> int:
        usual = self._studies[self._name].repeats if self._name != SWEEP else 1
        text = self._chosen("repeats") or str(usual)
        return typed_repeats(text) or usual

    def _set_repeats(self, text: str) -> None:
        typed_repeats(text)
        self._keep(repeats=text)

    def _pick_figure(self, key: str) -> None:
        self._keep(figure=key)
        self._runner.redraw()

    # A run

    def _start(self) -> None:
        self._runner.open(self._name, self._plot_of)
        inputs = self._workspace.work.inputs
        if self._name != SWEEP:
            self._runner.start(self._studies[self._name], inputs, self._repeats())
            return
        controls = self._workspace.controls
        form = self._form().filled(controls)
        study = form.sweep(controls, with_limits=True).study(self._repeats())
        self._runner.start(study, inputs, self._repeats(), urlencode(form._asdict()))

    def close(self) -> None:
        self._runner.stop()

    def _sweep_of(self, run: StudyRun) -> Sweep | None:
        """None for a named study."""
        if self._runner.key != SWEEP:
            return None
        texts = dict(parse_qsl(run.settings))
        form = SweepForm(*(texts.get(field, "") for field in SweepForm._fields))
        return form.sweep(self._workspace.page.controls(run.inputs.scenario))

    def _study_of(self, run: StudyRun) -> Study:
        sweep = self._sweep_of(run)
        return sweep.study(run.repeats) if sweep else self._studies[self._runner.key]

    def _figures(self, run: StudyRun) -> dict[str, Metric]:
        """Those that the run's points have, the one that is drawn first."""
        study = self._study_of(run)
        found = {key for point in run.points if not point.is_limit for key in point.figures}
        scenario = run.inputs.scenario
        offered = figures_of(scenario) if study.varied else []
        figures = {metric.key: metric for metric in offered if metric.key in found}
        # Until the user picks one, it is the first of the page's own figures that is not flat.
        usual = [*self._workspace.page.task(scenario).figures, *figures]
        moving = (key for key in usual if len(_values(run, key)) > 1)
        wanted = [self._chosen("figure"), study.figure, next(moving, usual[0])]
        return {key: figures[key] for key in wanted if key in figures} | figures

    def _drawn_as(self, run: StudyRun) -> tuple[Study, list[Point]]:
        study = self._study_of(run)
        metric = next(iter(self._figures(run).values()), None)
        return (study, list(run.points)) if metric is None else as_figure(study, run.points, metric)

    def _plot_of(self, run: StudyRun) -> Plot:
        study, points = self._drawn_as(run)
        plot = study_plot(study, run.prepared.scenario, points)
        is_held = (sweep := self._sweep_of(run)) is not None and sweep.hold
        return replace(plot, notes=[study.about, *plot.notes]) if is_held else plot

    def _csv(self) -> bytes:
        run = self._runner.run
        assert run is not None
        if (sweep := self._sweep_of(run)) is not None:
            return csv_bytes(sweep.table(run.points))
        study, points = self._drawn_as(run)
        return csv_bytes(study_rows(study, run.prepared.scenario, points))

    def _moved_to(self, run: StudyRun, point: Point, controls: Controls) -> Changes:
        """The inputs that take the page to a point of the run."""
        study = self._study_of(run)
        scenario = controls.scenario
        for key, value in ((study.family, point.family), (study.varied, point.x)):
            if key and value is not None:
                scenario = varied_control(type(controls)(scenario), key).as_edited(scenario, value)
        return scenario.differences(controls.scenario)

    def _present_value(self, run: StudyRun) -> float | None:
        """Of the swept input, if the page still has a control for it."""
        controls = self._workspace.controls
        key = self._study_of(run).varied
        try:
            is_shown = key and controls.shown([key.partition(".")[0]])
            return varied_control(controls, key).present if is_shown else None
        except InputError:
            return None

    def _is_out_of_date(self, run: StudyRun) -> bool:
        """A move along the sweep itself, as by a click on it, leaves its curves true."""
        now = self._workspace.scenario
        before = run.inputs.scenario
        if not now.differences(before):
            return False
        try:
            study = self._study_of(run)
            controls = self._workspace.controls
            family = varied_control(controls, study.family).present if study.family else None
            here = Point("", varied_control(controls, study.varied).present or 0, 0, family=family)
            moved = before.copy(**self._moved_to(run, here, type(controls)(before)))
        except InputError:
            return True
        return not all(  # after a change of frequency, a length may be a rounding error off
            isinstance(value, float) and math.isclose(value, getattr(moved, name) or 0)
            for name, value in now.differences(moved).items()
        )

    def _hear(self, _: str, order: dict[str, Any]) -> None:
        run = self._runner.run
        match order:
            case {"do": "save", "suffix": suffix}:
                stem = f"{self._workspace.scenario.page}-{self._name}"
                save_plot(self._session, stem, self._plot(), suffix)
            case {"do": "click", "x": x, "y": y} if run and self._present_value(run) is not None:
                if (point := nearest_point(*self._drawn_as(run), x, y)) is not None:
                    self._workspace.edit(partial(self._moved_to, run, point))

    # Drawing

    def _plot(self) -> Plot:
        runner = self._runner
        if runner.run is None or runner.result is None:
            return runner.with_state(Plot(self._offered()[self._name], Axis(""), Axis(""), []))
        return with_present_value(runner.with_state(runner.result), self._present_value(runner.run))

    def show(self, frame: Frame) -> None:
        name = self._name
        runner = self._runner
        runner.open(name, self._plot_of)
        self._show_choices(name)
        self._stop.disabled = runner.state != "running"
        self._save.disabled = runner.result is None or not (runner.run and runner.run.points)
        self._save.filename = f"{self._workspace.scenario.page}-{name}.csv"
        if frame.is_fresh:
            self._board.forget_what_is_shown()
        wanted = (name, id(runner.result), runner.state, self._workspace.scenario)
        if frame.is_fresh or self._drawn != (wanted, self._session.style):
            self._drawn = (wanted, self._session.style)
            self._show_run()
            self._board.show({"study": self._plot()}, self._session.style, frame.columns)
            frame.has_plots = True

    def _show_choices(self, name: str) -> None:
        self._menu.show(options=stock.by_label(self._offered()), value=name)
        self._fields.view.visible = name == SWEEP
        scenario = self._workspace.scenario
        obstacle = ""
        if name == SWEEP:
            form = self._form()
            self._fields.show(form, self._workspace.controls)
            about = _ABOUT_SWEEPS[form.hold]
            usual_repeats = 1
            is_random = "seed" not in scenario.ignored()
        else:
            study = self._studies[name]
            obstacle = study.obstacle(scenario)
            about = obstacle or study.about
            usual_repeats = study.repeats
            is_random = study.repeats > 1
        self._box.show(value=self._chosen("repeats") or str(usual_repeats), visible=is_random)
        self._run.disabled = self._runner.state == "running" or bool(obstacle)
        stock.set_html(self._about, tag("p", about))

    def _show_run(self) -> None:
        run = self._runner.run if self._runner.result else None
        figures = self._figures(run) if run else {}
        titles = {key: metric.title for key, metric in figures.items()} or {"": ""}
        options = dict(sorted(stock.by_label(titles).items()))
        self._figure.show(options=options, value=next(iter(titles)), visible=bool(figures))
        warning = Markup("")
        if run is not None and self._is_out_of_date(run):
            warning = message("warning", "The inputs have changed since this run.")
        stock.set_html(self._status, joined(self._runner.status_html(), warning))
