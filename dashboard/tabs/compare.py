"""The Compare tab: every method on the present inputs."""

import pandas as pd

from dashboard.live import pools
from dashboard.live.jobs import Job, sentence_for
from dashboard.live.page import View
from dashboard.live.session import Frame, Session
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, progress_bar, tag
from dashboard.tabs.tab import Tab
from dashboard.widgets import stock
from dashboard.widgets.results import status_text
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.solving import Comparison, Outcome, compare

_PRESET_LEFT = "The published values belong to the preset, and you have changed its inputs."


def _finished_rows(view: View | None) -> dict[str, Comparison]:
    """The designs that the page shows already, so that a stop cannot lose them."""
    if view is None:
        return {}
    outcome = view.outcome
    rows = [
        Comparison(outcome.method_key(role), design, outcome.seconds[role])
        for role, design in outcome.designs.items()
        if design.status.is_final
    ]
    return {row.method: row for row in rows}


class Compare(Tab):
    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__(workspace, session)
        self._queue = session.queue(pools.BACKGROUND)
        self._scenario: Scenario | None = None
        self._rows: dict[str, Comparison] = {}
        self._wanted: list[str] = []
        self._error = ""
        self._shown: list[dict[str, str]] = []
        self._table = stock.table(
            "compared",
            disabled=True,
            layout="fit_columns",
            widths={"method": 150, "status": 140},
            formatters={"method": {"type": "textarea"}, "status": {"type": "textarea"}},
            configuration={"columnDefaults": {"headerWordWrap": True, "minWidth": 69}},
        )
        self._notes = stock.html("notes")
        self._slow = stock.button("Run the slow methods too", session.action(self._run_the_rest))
        self._stop = stock.button("Stop", session.action(self._queue.stop))
        self._progress = stock.html("progress")
        bar = stock.row("bar", self._slow, self._stop, self._progress)
        self.view = stock.column("panel", self._table, self._notes, bar)

    def close(self) -> None:
        self._queue.stop()

    def _run_the_rest(self) -> None:
        self._run([key for key in self._workspace.scenario.methods if key not in self._rows])

    def _run(self, methods: list[str]) -> None:
        if self._scenario is not None:
            self._wanted = methods
            self._queue.submit(Job(compare(self._scenario, methods), self._add, self._fail))

    def _add(self, rows: list[Comparison], _: bool) -> None:
        self._rows |= {row.method: row for row in rows}

    def _fail(self, error: BaseException) -> None:
        self._error = sentence_for(error)

    def show(self, frame: Frame) -> None:
        scenario = self._workspace.scenario
        methods = self._workspace.controls.options("method").keys() | {scenario.recommended}
        if self._scenario is not None and self._scenario is not scenario:
            self._queue.stop()
            self._scenario = None
            self._rows = {}
            self._wanted = []
            self._error = ""
        if self._scenario is None and self._workspace.finished is not None:
            self._scenario = scenario
            self._rows = _finished_rows(self._workspace.finished)
            quick = {key for key, method in scenario.methods.items() if not method.slow}
            wanted = (methods & {*quick, scenario.method}) - self._rows.keys()
            self._run([key for key in scenario.methods if key in wanted])
        if (outcome := self._workspace.outcome) is not None:
            self._show_table(outcome, [key for key in scenario.methods if key in methods])
        published = scenario.presets[self._workspace.preset].published
        is_left = bool(published) and self._workspace.is_edited()
        error = bool(self._error) and message("error", self._error)
        notes = dict.fromkeys(scenario.methods[key].note for key in self._rows)
        asides = (tag("p", note, class_="aside") for note in notes if note)
        left_preset = is_left and message("warning", _PRESET_LEFT)
        stock.set_html(self._notes, joined(error, left_preset, asides))
        left = [key for key in self._wanted if key not in self._rows and self._queue.busy]
        self._stop.visible = bool(left)
        self._slow.visible = (
            self._scenario is not None and not left and bool(methods - self._rows.keys())
        )
        running = ""
        if left:
            bar = progress_bar(len(self._wanted) - len(left), len(self._wanted), "Methods done")
            running = joined(bar, tag("span", f" Running {scenario.methods[left[0]].label}…"))
        stock.set_html(self._progress, running)

    def _why_missing(self, method: str) -> str:
        if self._workspace.error:
            return "These inputs have no design."
        if method not in self._wanted or self._queue.busy:
            return "Not run yet."
        return "It ended with the error below." if self._error else "Stopped before it ended."

    def _show_table(self, outcome: Outcome, methods: list[str]) -> None:
        scenario = self._workspace.scenario
        published = scenario.presets[self._workspace.preset].published
        cited = [m for m in scenario.metrics if any(m.key in row for row in published.values())]
        titles = {"method": "Method"}
        titles |= {metric.key: metric.title for metric in outcome.metrics()}
        titles |= {f"published_{metric.key}": f"Published: {metric.label}" for metric in cited}
        titles["status"] = "Solve time, status"
        table = []
        for key in methods:
            row = self._rows.get(key) or Comparison(key, reason=self._why_missing(key))
            values = row.design.metrics if row.design else {}
            name = scenario.methods[key].label
            cells = {"method": f"{name} (recommended)" if key == scenario.recommended else name}
            cells |= {
                metric.key: metric.text(values.get(metric.key)) for metric in outcome.metrics()
            }
            theirs = published.get(key, {})
            cells |= {
                f"published_{metric.key}": metric.text(theirs.get(metric.key)) for metric in cited
            }
            cells["status"] = status_text(row.design, row.seconds) if row.design else row.reason
            table.append(cells)
        if table != self._shown:
            self._shown = table
            sides = {name: "left" if name in ("method", "status") else "right" for name in titles}
            self._table.param.update(
                value=pd.DataFrame(table, dtype=object),
                titles=titles,
                text_align=sides,
                header_align=sides,
            )
