"""The 3-D tab: a design's pattern over the whole sphere, to turn with the mouse."""

import json
from functools import partial

from dashboard.live import pools
from dashboard.live.jobs import once
from dashboard.live.session import Frame, Session
from dashboard.live.workspace import Workspace
from dashboard.markup import tag
from dashboard.plots.render.sphere import FLOOR_DB, sphere_figure, sphere_levels_db
from dashboard.plots.style import Style
from dashboard.tabs.tab import Tab
from dashboard.widgets import stock
from dashboard.widgets.components import PlotlyFrame
from solvers.scenarios.scenario import MAIN_ROLES, RECOMMENDED
from solvers.scenarios.solving import Outcome

_ABOUT = (
    "The weights as exported, without errors or faults, every 2°. The radius spans "
    f"{-FLOOR_DB:g} dB under the highest lobe. Drag to turn it."
)


def _figure_json(outcome: Outcome, role: str, style: Style) -> str:
    design = outcome.designs[role]
    positions_wl = outcome.scenario.positions_of(design)
    levels_db = sphere_levels_db(design.weights, positions_wl, outcome.scenario.element_model())
    return json.dumps(sphere_figure(levels_db, style))


class Sphere(Tab):
    def __init__(self, workspace: Workspace, session: Session) -> None:
        from plotly.offline import get_plotlyjs  # 5 MB, which only those who open this tab get

        super().__init__(workspace, session)
        self._queue = session.queue(pools.FILES)
        self._role = RECOMMENDED
        self._wanted: tuple[object, ...] = ()
        self._figure = ""
        self._menu = stock.menu(
            "Design", self._names(), self._role, session.action(setattr, self, "_role"), "wide-menu"
        )
        self._frame = PlotlyFrame(library=get_plotlyjs(), css_classes=["plots", "sphere"], margin=0)
        bar = stock.row("bar", self._menu.widget, stock.html("title", tag("small", _ABOUT)))
        self.view = stock.column("panel", bar, self._frame)

    def _names(self) -> dict[str, str]:
        names = self._workspace.scenario.method_names()
        return {role: names[role] for role in MAIN_ROLES}

    def close(self) -> None:
        self._queue.stop()

    def show(self, frame: Frame) -> None:
        view = self._workspace.deployable
        style = self._session.style
        self._menu.show(options=stock.by_label(self._names()), value=self._role)
        if view is not None and self._wanted != (view.outcome.scenario, self._role, style):
            self._wanted = (view.outcome.scenario, self._role, style)
            task = partial(_figure_json, view.outcome, self._role, style)
            self._queue.submit(
                once(task, partial(setattr, self, "_figure"), self._session.complain)
            )
        self._frame.figure = self._figure
