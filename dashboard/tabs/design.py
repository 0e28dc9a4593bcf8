"""The four live plots, which Design and Learn share, the rest under Details, and their gestures."""

from typing import Any

from dashboard.live.page import LIVE_PLOTS, Focus, View
from dashboard.live.session import Frame, Session
from dashboard.live.workspace import Workspace
from dashboard.plots.marking import with_marker
from dashboard.plots.model import Plot
from dashboard.plots.pinning import pin_label, with_pinned, with_room_of
from dashboard.plots.polar import on_cut
from dashboard.tabs.saving import save_plot
from dashboard.tabs.tab import Tab
from dashboard.widgets import stock
from dashboard.widgets.board import PlotBoard
from solvers.scenarios.scenario import MAIN_ROLES

_GROWING = {"sinr", "convergence"}  # their own axes would jump at the start of each solve


class LivePlots(Tab):
    layout = "live"

    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__(workspace, session)
        self.board = PlotBoard(self._hear, self.layout)
        self.view = self.board.view
        self.focus: Focus | None = None  # None shows the four
        self._drawn: tuple[object, ...] = ()

    def close(self) -> None:
        self._drawn = ()  # which would keep the designs in memory

    def forget_what_is_shown(self) -> None:
        self.board.forget_what_is_shown()
        self._drawn = ()

    def show(self, frame: Frame) -> None:
        view = self._workspace.view
        pinned = self._workspace.pinned
        wanted = (view, pinned, self._session.style, self.board.dragged, self.focus)
        if wanted == self._drawn:
            return
        self._drawn = wanted
        stock.toggle_class(self.view, "large", self.focus is not None)
        if view is not None:
            names = view.outcome.method_names
            known = [names[role] for role in MAIN_ROLES]  # the figures name them
            pins = pinned.outcome.method_names.values() if pinned and not self.focus else ()
            self.board.unnamed = [*known, *map(pin_label, pins)]
            self.board.show(self._plots(view, pinned), self._session.style, frame.columns)
            frame.has_plots = True

    def _own_plots(self, view: View) -> dict[str, Plot]:
        return {name: view.plots[name] for name in LIVE_PLOTS}

    def _plots(self, view: View, pinned: View | None) -> dict[str, Plot]:
        choose = self.focus.plots_of if self.focus else self._own_plots
        shown = choose(view)
        earlier = choose(pinned) if pinned else {}
        plots = {name: with_pinned(plot, earlier.get(name)) for name, plot in shown.items()}
        for name in () if view.is_final else plots.keys() & _GROWING:
            plots[name] = with_room_of(plots[name], self.board.plots.get(name))
        if self.focus is None or self.focus.marker is None:
            return plots
        marker, style = self.focus.marker, self._session.style
        return {name: with_marker(plot, marker, style) for name, plot in plots.items()}

    def _hear(self, plot_name: str, order: dict[str, Any]) -> None:
        edit = self._workspace.edit
        match order:
            case {"do": "drag", "name": name, "cell": cell, "value": value, "gesture": gesture}:
                self.board.dragged = plot_name
                edit(lambda controls: controls.edited_cell(name, cell, value), gesture)
            case {"do": "drag_point", "name": name, "cell": cell, "x": x, "y": y}:
                self.board.dragged = plot_name
                edit(lambda controls: controls.point_dragged(name, cell, x, y), order["gesture"])
            case {"do": "release"}:
                self.board.dragged = None
                self._session.redraw()
            case {"do": "click", "x": x, "y": y}:
                edit(lambda controls: controls.clicked(plot_name, x, y))
            case {"do": "double_click", "x": x, "y": y}:
                point = on_cut(self.board.plots[plot_name], x, y)
                edit(lambda controls: controls.double_clicked(*point))
            case {"do": "sky_double_click", "x": x, "y": y}:
                edit(lambda controls: controls.sky_double_clicked(x, y))
            case {"do": "save", "suffix": suffix}:
                stem = f"{self._workspace.scenario.page}-{plot_name}"
                save_plot(self._session, stem, self.board.plots[plot_name], suffix)


class Details(LivePlots):
    layout = "details"

    def _own_plots(self, view: View) -> dict[str, Plot]:
        return {name: plot for name, plot in view.plots.items() if name not in LIVE_PLOTS}
