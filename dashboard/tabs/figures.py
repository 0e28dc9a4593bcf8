"""The Compare tab: every method on the page's inputs, or a figure of the paper on its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from markupsafe import Markup

from dashboard.live.session import Frame, Session
from dashboard.live.work import Inputs, StudyRun
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, tag
from dashboard.plots.model import Axis, Plot
from dashboard.plots.study import study_plot
from dashboard.tabs.compare import Compare
from dashboard.tabs.running import StudyRunner, typed_repeats
from dashboard.tabs.saving import save_plot
from dashboard.tabs.tab import Tab
from dashboard.widgets import stock
from dashboard.widgets.board import PlotBoard
from dashboard.widgets.files import download_button
from solvers.catalog import FIGURES
from solvers.core.checks import one_of
from solvers.files.export.spreadsheets import csv_bytes
from solvers.files.scenarios import link_query
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.studying.figures import Curves, Figure, Row
from solvers.scenarios.studying.studies import curve_label, study_rows

OWN_INPUTS = "None"


@dataclass(frozen=True, eq=False)
class _Drawn:
    plot: Plot | None
    curves: Curves  # of a table
    closeness: str  # empty until the run has ended


def _drawn(figure: Figure, run: StudyRun) -> _Drawn:
    closeness = figure.closeness(run.points) if 0 < run.total == run.done else ""
    if figure.rows:
        return _Drawn(None, figure.curves(run.points), closeness)
    return _Drawn(study_plot(figure.study, run.prepared.scenario, run.points), {}, closeness)


def _row_title(row: Row, kind: type[Scenario]) -> Markup:
    if not row.preset:
        return tag("th", row.label, scope="row")
    address = f"?{link_query(row.scenario(kind), row.preset)}"
    return tag("th", tag("a", row.label, href=address, title="Open on the page"), scope="row")


def table_html(figure: Figure, curves: Curves, kind: type[Scenario]) -> Markup:
    """Each of our columns has the paper's beside it, if there is one."""
    cited = figure.published_columns()
    titles = [tag("td", rowspan=2)]
    sides = []
    cells: list[list[Markup]] = [[] for _ in figure.rows]
    for column in figure.columns:
        titles.append(tag("th", column.title, colspan=1 + (column.key in cited), title=column.help))
        sides += [tag("th", "Ours"), column.key in cited and tag("th", "Paper")]
        for index, row in enumerate(figure.rows):
            ours = column.text(curves.get(column.key, {}).get(index))
            cells[index].append(tag("td", ours, data_figure=column.key))
            if column.key in cited:
                theirs = column.text(row.published.get(column.key))
                cells[index].append(tag("td", theirs, class_="published"))
    head = tag("thead", tag("tr", titles), tag("tr", sides))
    body = (tag("tr", _row_title(row, kind), cells[i]) for i, row in enumerate(figure.rows))
    table = tag("table", head, tag("tbody", body), class_="figures of-paper")
    return tag("div", table, class_="wide")


class FigureView:
    """One figure at a time. Its quick methods run as it opens, and its slow ones on request."""

    def __init__(self, workspace: Workspace, session: Session) -> None:
        self._workspace = workspace
        self._session = session
        self._runner = StudyRunner[_Drawn](workspace, session)
        self._key = ""
        self._is_slow: bool | None = None  # None until the user or a kept run decides
        self._repeats: int | None = None  # as typed; else each study's own
        self._shown: tuple[object, ...] = ()
        self._box = stock.text_box("Realisations", "", session.action(self._set_repeats), "short")
        self._run = stock.button("Run again", session.action(partial(self._start, False)))
        self._slow = stock.button(
            "Run with the slow methods", session.action(partial(self._start, True))
        )
        self._stop = stock.button("Stop", session.action(self.stop))
        self._save = download_button("Download CSV", "figure.csv", self._csv, session.start)
        self._status = stock.html("progress")
        self._lines = stock.html("about closeness")
        self._table = stock.html("paper-table")
        self._board = PlotBoard(self._hear)
        self._assumed = stock.html("about")
        buttons = (self._run, self._slow, self._stop, self._save)
        bar = stock.row("bar", self._box.widget, *buttons, self._status)
        parts = (bar, self._lines, self._table, self._board.view, self._assumed)
        self.view = stock.column("panel", *parts)

    @property
    def _figure(self) -> Figure:
        return FIGURES[self._workspace.scenario.page][self._key]

    def stop(self) -> None:
        self._runner.stop()

    def _set_repeats(self, text: str) -> None:
        self._repeats = typed_repeats(text)

    def _start(self, is_slow: bool | None) -> None:
        self._is_slow = is_slow
        self._open()
        study = (is_slow and self._figure.slow_study) or self._figure.study
        scenario = self._figure.scenario()
        inputs = Inputs(scenario, next(iter(scenario.presets)))
        self._runner.start(study, inputs, self._repeats or study.repeats)

    def _csv(self) -> bytes:
        run = self._runner.run
        assert run is not None
        if self._figure.rows:
            return csv_bytes(self._figure.table_rows(run.points))
        scenario = run.prepared.scenario
        named = (point._replace(curve=curve_label(scenario, point.curve)) for point in run.points)
        return csv_bytes(study_rows(self._figure.study, scenario, named))

    def _stem(self) -> str:
        return f"{self._workspace.scenario.page}-{self._key}"

    def _hear(self, _: str, order: dict[str, Any]) -> None:
        if order["do"] == "save":
            save_plot(self._session, self._stem(), self._plot(), order["suffix"])

    def _plot(self) -> Plot:
        drawn = self._runner.result
        empty = Plot(self._figure.study.label, Axis(""), Axis(""), [])
        return self._runner.with_state((drawn and drawn.plot) or empty)

    def _open(self) -> None:
        """A run with the slow methods is kept, and shown until the user asks for a quick one."""
        slow_key = f"paper {self._key}, slow"
        if self._is_slow is None and slow_key in self._workspace.work.studies:
            self._is_slow = True
        key = slow_key if self._is_slow else f"paper {self._key}"
        self._runner.open(key, partial(_drawn, self._figure), keeps=key == slow_key)

    def show(self, frame: Frame, key: str) -> None:
        runner = self._runner
        if key != self._key:
            self._key = key
            self._repeats = self._is_slow = None
        self._open()
        if runner.state == "ready":
            self._start(self._is_slow)
        self._show_controls()
        stock.set_html(self._status, runner.status_html())
        if frame.is_fresh:
            self._board.forget_what_is_shown()
        wanted = (key, runner.result, runner.state, self._session.style)
        if frame.is_fresh or wanted != self._shown:
            self._shown = wanted
            self._show_result(frame)

    def _show_result(self, frame: Frame) -> None:
        figure = self._figure
        drawn = self._runner.result or _Drawn(None, {}, "")
        ours = drawn.closeness or "This line follows when a run has ended."
        if drawn.closeness and figure.slow_study and not self._is_slow:
            ours += " The slow methods are left out."
        lines = (("The paper: ", figure.reported), ("Ours: ", ours))
        stock.set_html(self._lines, joined(tag("p", tag("b", who), text) for who, text in lines))
        has_bands = drawn.plot is not None and any(t.mark == "band" for t in drawn.plot.traces)
        bands = has_bands and " Bands are 95% confidence limits of the mean."
        assumed = ("On the paper's inputs, not the page's. ", figure.study.about, bands)
        stock.set_html(self._assumed, tag("p", assumed, class_="aside"))
        self._table.visible = bool(figure.rows)
        self._board.view.visible = not figure.rows
        if figure.rows:
            kind = type(self._workspace.scenario)
            stock.set_html(self._table, table_html(figure, drawn.curves, kind))
        else:
            self._board.show({"figure": self._plot()}, self._session.style, frame.columns)
            frame.has_plots = True

    def _show_controls(self) -> None:
        run = self._runner.run
        is_running = self._runner.state == "running"
        repeats = self._repeats or (run.repeats if run else 1)
        self._box.show(value=str(repeats), visible=self._figure.study.repeats > 1)
        self._run.visible = not is_running
        self._slow.visible = not is_running and self._figure.slow_study is not None
        self._stop.visible = is_running
        self._save.disabled = not (run and run.points)
        self._save.filename = f"{self._stem()}.csv"


class CompareTab(Tab):
    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__(workspace, session)
        self._figures = FIGURES[workspace.scenario.page]
        self._choice = f"{workspace.scenario.page} paper figure"
        labels = {"": OWN_INPUTS} | {key: one.study.label for key, one in self._figures.items()}
        choose = session.action(self._choose)
        self._menu = stock.menu("Figures of the paper", labels, "", choose, "paper-figures")
        self._compare = Compare(workspace, session)
        self._paper = FigureView(workspace, session)
        menu = stock.row("bar", self._menu.widget)
        self.view = stock.column("panel", menu, self._compare.view, self._paper.view)

    @property
    def _key(self) -> str:
        key = self._session.choices.get(self._choice, "")
        return key if key in self._figures else ""

    @property
    def has_figure(self) -> bool:
        return bool(self._key)

    def _choose(self, key: str) -> None:
        self._session.choices[self._choice] = key
        if not key:
            self._paper.stop()

    def address(self) -> dict[str, str]:
        return {"compare.figure": self._key} if self._key else {}

    def follow(self, query: Mapping[str, str]) -> None:
        key = query.get("compare.figure", "")
        self._choose(key and one_of("The figure", key, self._figures))

    def close(self) -> None:
        self._compare.close()
        self._paper.stop()

    def show(self, frame: Frame) -> None:
        key = self._key
        self._menu.show(value=key)
        self._compare.view.visible = not key
        self._paper.view.visible = bool(key)
        if key:
            self._paper.show(frame, key)
        else:
            self._compare.show(frame)
