"""One page on the screen: its sidebar, readout and tabs, which follow one workspace."""

from collections.abc import Callable
from dataclasses import replace

import panel as pn

from dashboard.dialogs.export import ExportDialog
from dashboard.live.page import Focus
from dashboard.live.session import Frame, Session
from dashboard.live.workspace import Workspace
from dashboard.pages import PAGES
from dashboard.readout import Readout
from dashboard.sidebar import Sidebar
from dashboard.tabs.design import Details, LivePlots
from dashboard.tabs.figures import CompareTab
from dashboard.tabs.learn import Learn
from dashboard.tabs.listen import listen_tab
from dashboard.tabs.sphere import Sphere
from dashboard.tabs.study import StudyTab
from dashboard.tabs.tab import Tab
from dashboard.widgets import stock
from dashboard.widgets.components import TabBar
from dashboard.widgets.picker import PlotPicker
from solvers.core.checks import one_of
from solvers.scenarios.scenario import Scenario

EXTENSIONS = ("tabulator", "modal", "filedropper")
_TABS: dict[str, Callable[[Workspace, Session], Tab]] = {
    "details": Details,
    "3-D": Sphere,
    "compare": CompareTab,
    "study": StudyTab,
    "listen": listen_tab,
    "learn": Learn,
}
_TABS_WITH_PLOTS = ("design", "learn")


class _HistoryButtons:
    def __init__(self, workspace: Workspace, session: Session) -> None:
        self._workspace = workspace
        self._undo = stock.button("Undo", session.action(workspace.undo), "quiet undo")
        self._redo = stock.button("Redo", session.action(workspace.redo), "quiet redo")
        reset = stock.button("Reset", session.action(workspace.reset), "quiet reset")
        self._pin = stock.button("Pin", session.action(workspace.toggle_pin), "quiet pin")
        self.view = stock.row("history", self._undo, self._redo, reset, self._pin)
        self.show()

    def show(self) -> None:
        self._undo.disabled = not self._workspace.undone
        self._redo.disabled = not self._workspace.redoable
        self._pin.label = "Pin" if self._workspace.pinned_scenario is None else "Unpin"


class Screen:
    """`offer` stands under the preset. Whoever owns the session calls `draw` for each frame."""

    def __init__(
        self,
        scenario: Scenario,
        preset: str,
        session: Session,
        open_load: Callable[[], None],
        offer: pn.widgets.Button | None = None,
    ) -> None:
        page = PAGES[scenario.page]
        self._session = session
        self.workspace = Workspace(page, scenario, preset, session)
        self.export = ExportDialog(self.workspace, session)
        self._is_away = False
        self.offer = offer
        offers = [] if offer is None else [offer]
        self._sidebar = Sidebar(
            self.workspace, session, open_load, session.action(self._sweep), offers
        )
        self._readout = Readout(self.workspace, session)
        self._plots = LivePlots(self.workspace, session)
        self._tabs: dict[str, Tab] = {}
        self._tab_bar = TabBar(
            tabs=list(page.tabs), active="design", css_classes=["tab-bar"], margin=0
        )
        self._tab_bar.on_msg(lambda event: session.act(self.open_tab, event.data))
        self.tab = "design"
        self.plot_picker = PlotPicker(session.act)
        self._stage = stock.row("stage stage-design", self._plots.view)
        self._history = _HistoryButtons(self.workspace, session)
        tab_line = stock.row("tab-line", self._tab_bar, self._history.view, self.plot_picker.view)
        self._main = stock.column("main-area", self._readout.view, tab_line, self._stage)
        self._page = stock.row("page", self._sidebar.view, self._main)
        whole = stock.column("whole", stock.column("measured", self._page), self.export.view)
        self.view = stock.laid_out_alone("screen", whole)

    def open_tab(self, name: str) -> None:
        one_of("The tab", name, self.workspace.page.tabs)
        if name in _TABS and name not in self._tabs:
            self._tabs[name] = _TABS[name](self.workspace, self._session)
        self.tab = name

    @property
    def open_view(self) -> Tab:
        return self._tabs.get(self.tab, self._plots)

    def _sweep(self, key: str) -> None:
        self.open_tab("study")
        assert isinstance(self.open_view, StudyTab)
        self.open_view.sweep(key)

    @property
    def learn(self) -> Learn | None:
        """The Learn tab, while it is open."""
        tab = self._tabs.get(self.tab)
        return tab if isinstance(tab, Learn) else None

    def close(self) -> None:
        """Stop all work, until the workspace next resumes. Only the Design tab is kept."""
        self.workspace.close()
        self.export.close()
        self._readout.close()
        for tab in (self._plots, *self._tabs.values()):
            tab.close()
        self._tabs = {}
        self.tab = "design"

    def hide(self, frame: Frame) -> None:
        """In place of `draw`, once closed. The widgets stay, so that coming back is quick."""
        self._set_away(True)
        if frame.is_fresh:
            self._plots.forget_what_is_shown()
        stock.set_parts(self._stage, [self._plots.view])
        stock.set_parts(self._page, [self._sidebar.view, self._main])
        self.export.show()

    def _set_away(self, is_away: bool) -> None:
        if is_away != self._is_away:
            self._is_away = is_away
            stock.set_away(self.view, is_away)
            self._plots.board.hold_paint(is_away)

    def fold_sidebar(self) -> None:
        """On a phone, the controls can give their room to the plots."""
        stock.toggle_class(self._page, "folded", "folded" not in self._page.css_classes)

    def draw(self, frame: Frame) -> None:
        """Make everything follow the workspace."""
        workspace = self.workspace
        self._set_away(False)
        frame.state |= {
            "page": workspace.scenario.page,
            "state": "busy" if not workspace.settled else "error" if workspace.error else "settled",
            "current": workspace.outcome is not None
            and workspace.outcome.scenario is workspace.scenario,
            "deployable": workspace.deployable is not None,
        }
        focus = self._plots.focus = self._focus()
        workspace.shows_details = focus is not None or self.tab == "details"
        self._readout.show(focus)
        self._readout.view.visible = not self._presents_a_figure()
        self._history.show()
        self._draw_sides(focus)
        self._draw_tab(frame)
        self.export.show()

    def _presents_a_figure(self) -> bool:
        """A paper's figure needs the room of the headline, whose results are of other inputs."""
        tab = self.open_view
        has_complaint = self.workspace.error or self._session.complaints
        is_figure = isinstance(tab, CompareTab) and tab.has_figure
        return is_figure and self._session.style.presenter and not has_complaint

    def _focus(self) -> Focus | None:
        if self.learn is not None:
            return replace(self.learn.focus(), is_quiz=True)
        if self._session.style.presenter:
            return Focus(self.plot_picker.chosen)
        return None

    def _draw_sides(self, focus: Focus | None) -> None:
        """A lesson's card stands in for the sidebar. Once built, both stay, and one is hidden."""
        learn = self.learn
        view = self.workspace.view
        stock.toggle_class(self._page, "learning", learn is not None)
        stock.toggle_class(self._main, "focused", focus is not None)
        if learn is None:
            self._sidebar.show()
        elif learn.card not in self._page.objects:
            self._page.insert(1, learn.card)
        is_picking = focus is not None and self.tab == "design"
        self.plot_picker.show(view.plots if view and is_picking else {})

    def _draw_tab(self, frame: Frame) -> None:
        tab = self._tabs.get(self.tab)
        self._tab_bar.active = self.tab
        is_reading = self.learn is not None and self.learn.is_reading
        classes = ["stage", "stage-theory" if is_reading else f"stage-{self.tab}"]
        self._stage.css_classes = [*classes, "stale"] if self.workspace.error else classes
        for name, other in self._tabs.items():
            other.view.visible = name == self.tab
        stock.set_parts(
            self._stage, [self._plots.view, *(other.view for other in self._tabs.values())]
        )
        if frame.is_fresh:
            for plots in (self._plots, self._tabs.get("details")):
                if isinstance(plots, LivePlots):
                    plots.forget_what_is_shown()
        if tab is not None:
            tab.show(frame)
        if self.tab in _TABS_WITH_PLOTS:
            self._plots.show(frame)
