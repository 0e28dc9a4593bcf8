"""The dashboard's window: navigation, the address, the theme, and the user's array."""

from collections.abc import Mapping
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn

from dashboard import home
from dashboard.dialogs.load import LoadDialog
from dashboard.dialogs.send import Change, SendDialog
from dashboard.links import link_to, read_link
from dashboard.live import warmup
from dashboard.live.session import Frame, Session
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message
from dashboard.memory import Memory
from dashboard.pages import PAGES
from dashboard.plots.style import Style
from dashboard.screen import EXTENSIONS, Screen
from dashboard.widgets import stock
from dashboard.widgets.components import Address
from solvers import InputError
from solvers.core.checks import one_of
from solvers.files.scenarios import scenario_bytes
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.sending import has_same_array, with_array

MOST_QUERY = 60_000  # characters that are read, if they get here; MOST_LINK is what is promised
# Without this tag a phone shrinks a desktop's page to fit.
_TEMPLATE = """{% block preamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
{% endblock %}"""


class Shell(pn.viewable.Viewer):
    def __init__(self, query: Mapping[str, str]) -> None:
        super().__init__()
        session = self._session = Session(self._draw)
        session.style = Style(query.get("theme") == "dark", "presenter" in query)
        self._theme = query.get("theme", "") if query.get("theme") in ("dark", "light") else ""
        self._screen: Screen | None = None
        self._memory = Memory()
        self._first_query = query
        self._linked: tuple[object, ...] = ()
        self._heard = 0
        self._is_wide = False
        self._load = LoadDialog(session, self._scenario, self._show)
        self._send = SendDialog(session, PAGES, self._workspace, self._deliver)
        self._address = Address(css_classes=["share"], margin=0)
        self._address.on_msg(lambda event: self._hear(event.data))
        self._nav = stock.html("nav", sheet="nav")
        self._home = stock.html("home", sheet="home")
        self._body = stock.column("body")
        menu = stock.button("Controls", session.action(self._fold_sidebar), "menu on-page")
        load = stock.button("Load", session.action(self._load.open), "at-desk")
        send = stock.button("Send to", session.action(self._send.open), "on-page at-desk")
        export = stock.button("Export", session.action(self._open_export), "on-page at-desk")
        self._present = stock.button(
            "Present", session.action(self._toggle_presenter), "on-page present"
        )
        self._theme_button = stock.button("Dark", session.action(self._toggle_theme))
        self._tools = stock.row(
            "tools", menu, load, self._address, send, export, self._present, self._theme_button
        )
        header = stock.row("header", self._nav, self._tools)
        parts = (header, self._body, self._load.view, self._send.view, session.channel)
        self._view = stock.themed(session.style, *parts, sizing_mode="stretch_both")
        stock.toggle_class(self._view, "window", True)
        try:
            self._open(query)
        except InputError as error:
            session.complain(error)
        self._draw_window()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._view

    def _hear(self, order: dict[str, Any]) -> None:
        match order:
            case {"do": "open", "query": query, "resume": resume, "serial": serial}:
                self._heard = max(self._heard, serial)
                values = dict(
                    parse_qsl(query.removeprefix("?")[: MOST_QUERY + 1], keep_blank_values=True)
                )
                self._session.act(partial(self._open, values, resume=resume))
            case {"do": "restore", "text": text, "reloaded": reloaded}:
                self._session.act(self._restore, text, reloaded)
            case {"do": "undo"} if self._screen is not None:
                self._session.act(self._screen.workspace.undo)
            case {"do": "redo"} if self._screen is not None:
                self._session.act(self._screen.workspace.redo)
            case {"do": "save"} if self._screen is not None:
                self._session.act(self._save_scenario, self._screen)
            case {"do": "resize", "is_wide": is_wide}:
                self._is_wide = bool(is_wide)
                self._set_presenter(self._session.style.presenter)
                self._session.redraw()
            case {"do": "dark"} if not self._theme:  # the browser's preference, not the user's act
                self._session.style = self._session.style._replace(dark=True)
                self._session.redraw()

    def _open(self, query: Mapping[str, str], *, resume: bool = False) -> None:
        """Follow an address. With `resume`, a page comes back as the user left it."""
        if sum(len(name) + len(text) + 2 for name, text in query.items()) > MOST_QUERY:
            raise InputError(f"The link has over {MOST_QUERY:,} characters, so it was not opened.")
        self._note()
        page = query.get("page")
        if page not in PAGES:
            self._leave()
            if page is not None:
                one_of("The page", page, PAGES)
            return
        if resume and page in self._memory.pages:
            self._show(*self._memory.pages[page])
            return
        linked = read_link(PAGES[page], query, self._memory)
        complaints = linked.complaints
        self._show(linked.scenario, linked.preset)
        assert self._screen is not None
        self._screen.workspace.pin(linked.pinned, linked.pinned_preset)
        try:
            _go_to_tab(self._screen, query)
        except InputError as error:
            complaints.append(str(error))
        self._session.complaints = [
            f"{text} The link's other values are kept." for text in complaints
        ]

    def _restore(self, text: str, reloaded: bool) -> None:
        if reloaded:
            self._leave()
        self._memory.restore(text, with_pages=reloaded)
        if reloaded:
            self._open(self._first_query)

    def _note(self) -> None:
        if self._screen is not None:
            self._memory.note(self._workspace().scenario, self._workspace().preset)

    def _workspace(self) -> Workspace:
        assert self._screen is not None
        return self._screen.workspace

    def _deliver(self, page: str, change: Change) -> None:
        kind = PAGES[page].kind
        scenario, preset = self._memory.pages.get(page) or (kind.from_preset(), None)
        self._show(change(scenario), preset)
        self._workspace().undone.append((scenario, self._workspace().preset))

    def _use_array(self) -> None:
        if self._memory.array is not None:
            self._workspace().change(with_array(self._scenario(), self._memory.array))

    def _leave(self) -> None:
        self._note()
        if self._screen is not None:
            self._screen.close()
        self._screen = None

    def _scenario(self) -> Scenario:
        if self._screen is None:
            return PAGES["selection"].kind.from_preset()
        return self._screen.workspace.scenario

    def _show(self, scenario: Scenario, preset: str | None) -> None:
        if self._screen is not None and self._scenario().page == scenario.page:
            self._screen.workspace.change(scenario, preset)
            return
        self._leave()
        preset = preset or next(iter(scenario.presets))
        self._offer = stock.button("", self._session.action(self._use_array), "primary offer")
        self._screen = Screen(scenario, preset, self._session, self._load.open, [self._offer])

    def _save_scenario(self, screen: Screen) -> None:
        scenario = screen.workspace.scenario
        preset = screen.workspace.preset
        self._session.download(
            f"{scenario.page}-scenario.json", partial(scenario_bytes, scenario, preset)
        )

    def _open_export(self) -> None:
        if self._screen is not None:
            self._screen.export.open()

    def _fold_sidebar(self) -> None:
        if self._screen is not None:
            self._screen.fold_sidebar()

    def _toggle_theme(self) -> None:
        style = self._session.style
        self._session.style = style._replace(dark=not style.dark)
        self._theme = "light" if style.dark else "dark"

    def _toggle_presenter(self) -> None:
        self._set_presenter(not self._session.style.presenter)

    def _set_presenter(self, is_on: bool) -> None:
        """Outside Present the screen's size changes no style, so that no plot is built again."""
        style = self._session.style
        self._session.style = style._replace(presenter=is_on, wide=is_on and self._is_wide)

    def _draw(self, frame: Frame) -> None:
        if self._screen is None:
            frame.state |= {"page": "home", "state": "settled"}
        else:
            self._screen.draw(frame)
            if self._screen.workspace.settled:
                warmup.warm_up_in_background(*PAGES.values())
        self._draw_window()
        self._load.show()
        self._send.show()

    def _draw_window(self) -> None:
        style = self._session.style
        screen = self._screen
        self._note()
        if screen is not None:
            self._draw_offer()
        stock.set_theme(self._view, style)
        self._theme_button.label = "Light" if style.dark else "Dark"
        stock.toggle_class(self._present, "primary", style.presenter)
        stock.toggle_class(self._tools, "at-home", screen is None)
        stock.set_html(self._nav, home.navigation(self._scenario().page if screen else ""))
        if screen is None:
            errors = (message("error", text) for text in self._session.complaints)
            stock.set_html(self._home, joined(errors, home.home()))
        stock.set_parts(self._body, [screen.view if screen else self._home])
        self._draw_address()

    def _draw_offer(self) -> None:
        array = self._memory.array
        self._offer.visible = array is not None and not has_same_array(self._scenario(), array)
        if array is not None:
            self._offer.label = f"Use your array ({array.array_size()} elements)"

    def _draw_address(self) -> None:
        screen = self._screen
        look = {"theme": self._theme}
        if self._session.style.presenter:
            look["presenter"] = "on"
            look["plots"] = ",".join(screen.plot_picker.chosen) if screen else ""
        wanted: dict[str, Any] = {
            "heard": self._heard,
            "kept": self._memory.kept,
            "keeps_everything": self._memory.keeps_everything,
        }
        wanted["look"] = urlencode({name: value for name, value in look.items() if value}, safe=",")
        if screen is None:
            self._linked = ()
            wanted |= {"query": "", "lacks": "", "title": "Sparsebeam"}
        else:
            workspace = screen.workspace
            trial = screen.learn.trial if screen.learn else None
            state = (workspace.scenario, workspace.preset, workspace.pinned_scenario)
            if self._linked != (*state, screen.tab, trial):
                self._linked = (*state, screen.tab, trial)
                wanted |= link_to(workspace, screen.tab, trial)._asdict()
                wanted["title"] = f"{workspace.page.title} · Sparsebeam"
        changed = {
            name: value for name, value in wanted.items() if getattr(self._address, name) != value
        }
        if changed:
            self._address.param.update(**changed)


def _go_to_tab(screen: Screen, query: Mapping[str, str]) -> None:
    if "plots" in query:
        screen.plot_picker.chosen = query["plots"].split(",")[:2]
    screen.open_tab(query.get("tab", "learn" if "experiment" in query else "design"))
    if screen.learn is not None:
        screen.learn.open(query.get("experiment"), set_up=False)


def serve() -> None:
    warmup.tune_the_process()
    # Panel would take `theme=dark` as its own, and could not switch back without a reload.
    pn.extension(*EXTENSIONS, theme="default")
    arguments = pn.state.session_args
    query = {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
    if pn.state.curdoc is not None:
        pn.state.curdoc.template = _TEMPLATE
    Shell(query).servable(title="Sparsebeam")
