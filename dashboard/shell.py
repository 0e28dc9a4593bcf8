"""The dashboard's window: navigation, the address, the theme, and the user's array."""

from collections.abc import Mapping
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn

from dashboard import home
from dashboard.dialogs.load import LoadDialog
from dashboard.dialogs.send import SendDialog
from dashboard.links import followed, link_to, loaded_names, read_link, revisited
from dashboard.live import warmup
from dashboard.live.garbage import SWEEPER
from dashboard.live.session import Frame, Session
from dashboard.live.work import Inputs, Work
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message
from dashboard.memory import Memory
from dashboard.pages import PAGES
from dashboard.plots.style import Style
from dashboard.screen import EXTENSIONS, Screen
from dashboard.storage import MOST_NAME
from dashboard.widgets import stock
from dashboard.widgets.components import Address
from solvers import InputError
from solvers.core.checks import one_of
from solvers.files.scenarios import scenario_bytes
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.sending import has_same_array, with_array

MOST_QUERY = 60_000  # characters that are read, if they get here; MOST_LINK is what is promised
KEPT_SCREENS = 4  # each takes 3 MB of the server, for every user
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
        self._screens: dict[str, Screen] = {}  # by page, in the order in which they were built
        self._visited: list[str] = []  # their pages, with the latest last
        self._memory = Memory()
        self._session.choices = self._memory.record.choices
        self._linked: tuple[object, ...] = ()
        self._heard = 0
        self._is_wide = False
        self._load = LoadDialog(
            session,
            lambda: self._scenario() if self._screen else None,
            self._show,
            lambda page: self._work(page).inputs.scenario,
        )
        self._send = SendDialog(
            session, PAGES, self._workspace, lambda page: self._work(page).inputs, self._show
        )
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
            self._open(query, is_new=True)
        except InputError as error:
            session.complain(error)
        self._draw_window()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._view

    def _hear(self, order: dict[str, Any]) -> None:
        match order:
            case {"do": "open", "query": query, "resume": resume, "serial": serial}:
                self._heard = max(self._heard, serial)
                self._session.act(self._navigate, _values(query), resume)
            case {"do": "restore", "texts": dict(texts), "query": query, "is_new": is_new}:
                self._session.act(self._restore, texts, _values(query), is_new)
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

    def _navigate(self, query: Mapping[str, str], resume: bool) -> None:
        """By a link on the page, or by Back and Forward. A page's bare link resumes its work."""
        self._note()
        if resume and len(query) == 1 and query.get("page") in self._memory.record.pages:
            self._show_work(self._memory.record.pages[query["page"]])
        else:  # the plots were chosen since that address was written
            self._open({name: text for name, text in query.items() if name != "plots"}, resume)

    def _restore(self, texts: Mapping[str, str], query: Mapping[str, str], is_new: bool) -> None:
        """The browser has handed back what it kept, and the page's address is read in its light."""
        lost = self._memory.restore(texts)
        self._session.choices = self._memory.record.choices
        if (screen := self._screen) is not None:
            self._memory.record.pages.setdefault(self._scenario().page, screen.workspace.work)
            _recall_plots(screen, self._session.choices)
        self._open(query, is_new)
        if lost:
            self._session.complaints.append(f"This tab could not keep {', '.join(lost)}.")

    def _open(self, query: Mapping[str, str], is_new: bool) -> None:
        """Follow an address: a new link, or one that this tab has had before."""
        if sum(len(name) + len(text) + 2 for name, text in query.items()) > MOST_QUERY:
            raise InputError(f"The link has over {MOST_QUERY:,} characters, so it was not opened.")
        page = query.get("page")
        if page not in PAGES:
            self._leave()
            if page is not None:
                one_of("The page", page, PAGES)
            return
        linked = read_link(PAGES[page], query)
        complaints = linked.complaints
        work = self._memory.record.pages.get(page) or Work(linked.step.inputs, linked.step.pin)
        screen = self._show_work(followed(work, linked) if is_new else revisited(work, linked))
        try:
            _go_to_tab(screen, query)
        except InputError as error:
            complaints.append(str(error))
        self._session.complaints = [
            f"{text} The link's other values are kept." for text in complaints
        ]

    def _note(self) -> None:
        if (screen := self._screen) is not None:
            self._memory.note(screen.workspace.work)
            self._session.choices[_plots_choice(screen)] = ",".join(screen.plot_picker.chosen)

    def _workspace(self) -> Workspace:
        assert self._screen is not None
        return self._screen.workspace

    def _work(self, page: str) -> Work:
        """As it was left, or else on its opening preset."""
        self._note()
        opening = Inputs(PAGES[page].from_preset(), PAGES[page].opening)
        return self._memory.record.pages.get(page) or Work(opening)

    def _use_array(self) -> None:
        if (array := self._memory.record.array) is not None:
            self._workspace().change(with_array(self._scenario(), array))

    def _leave(self) -> None:
        if self._screen is not None:
            self._screen.close()  # first, since a study that it stops joins the work
        self._note()
        self._screen = None

    def _scenario(self) -> Scenario:
        return self._workspace().scenario

    def _show(self, scenario: Scenario, preset: str | None = None) -> None:
        """On its own page, as one more step of the work there."""
        work = self._work(scenario.page)
        self._show_work(work.moved_to(Inputs(scenario, preset or work.inputs.preset), work.pin))

    def _show_work(self, work: Work) -> Screen:
        scenario, preset = work.inputs
        if self._screen is None or self._scenario().page != scenario.page:
            self._leave()
            self._screen = self._screen_for(scenario, preset)
            _recall_plots(self._screen, self._session.choices)
        self._screen.workspace.resume(work)
        return self._screen

    def _screen_for(self, scenario: Scenario, preset: str) -> Screen:
        """The page's hidden screen, or else a new one."""
        page = scenario.page
        self._visited = [*(other for other in self._visited if other != page), page]
        if len(self._visited) > KEPT_SCREENS:
            del self._screens[self._visited.pop(0)]
        if page not in self._screens:
            offer = stock.button("", self._session.action(self._use_array), "primary offer")
            self._screens[page] = Screen(scenario, preset, self._session, self._load.open, offer)
        return self._screens[page]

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
        for screen in self._screens.values():
            if screen is not self._screen:
                screen.hide(frame)
        self._note()
        if changes := self._memory.changes():
            self._address.store(changes)
        self._draw_window()
        self._load.show()
        self._send.show()

    def _draw_window(self) -> None:
        style = self._session.style
        screen = self._screen
        if screen is not None:
            self._draw_offer(screen.offer)
        stock.set_theme(self._view, style)
        self._theme_button.label = "Light" if style.dark else "Dark"
        stock.toggle_class(self._present, "primary", style.presenter)
        stock.toggle_class(self._tools, "at-home", screen is None)
        stock.set_html(self._nav, home.navigation(self._scenario().page if screen else ""))
        if screen is None:
            errors = (message("error", text) for text in self._session.complaints)
            stock.set_html(self._home, joined(errors, home.home()))
        stock.set_away(self._home, screen is not None)
        stock.set_parts(self._body, [self._home, *(one.view for one in self._screens.values())])
        self._draw_address()

    def _draw_offer(self, offer: pn.widgets.Button) -> None:
        array = self._memory.record.array
        offer.visible = array is not None and not has_same_array(self._scenario(), array)
        if array is not None:
            offer.label = f"Use your array ({array.array_size()} elements)"

    def _draw_address(self) -> None:
        screen = self._screen
        present = {}
        if self._session.style.presenter:
            present["presenter"] = "on"
            present["plots"] = ",".join(screen.plot_picker.chosen) if screen else ""
        wanted: dict[str, Any] = {
            "heard": self._heard,
            "unkept": ", ".join(self._memory.unkept),
            "present": _query(present),
            "look": _query(
                {"theme": self._theme, "loaded": loaded_names(self._scenario()) if screen else ""}
            ),
        }
        if screen is None:
            self._linked = ()
            wanted |= {"query": "", "lacks": "", "title": "Sparsebeam"}
        else:
            workspace = screen.workspace
            trial = screen.learn.trial if screen.learn else None
            state = (workspace.work.present, screen.tab, trial, screen.open_view.address())
            if self._linked != state:
                self._linked = state
                wanted |= link_to(*state)._asdict()
                wanted["title"] = f"{workspace.page.title} · Sparsebeam"
        changed = {
            name: value for name, value in wanted.items() if getattr(self._address, name) != value
        }
        if changed:
            self._address.param.update(**changed)


def _values(query: str) -> dict[str, str]:
    return dict(parse_qsl(query.removeprefix("?")[: MOST_QUERY + 1], keep_blank_values=True))


def _query(values: Mapping[str, str]) -> str:
    return urlencode({name: text for name, text in values.items() if text}, safe=",")


def _plots_choice(screen: Screen) -> str:
    return f"{screen.workspace.scenario.page} plots"


def _recall_plots(screen: Screen, choices: Mapping[str, str]) -> None:
    screen.plot_picker.chosen = choices.get(_plots_choice(screen), "").replace(",", " ").split()


def _go_to_tab(screen: Screen, query: Mapping[str, str]) -> None:
    if "plots" in query:
        screen.plot_picker.chosen = query["plots"][:MOST_NAME].split(",")[:2]
    screen.open_tab(query.get("tab", "learn" if "experiment" in query else "design"))
    screen.open_view.follow(query)
    if screen.learn is not None:
        screen.learn.open(query.get("experiment"), set_up=False)


def _extensions() -> tuple[str, ...]:
    """A newer Panel fetches a widget's library when that is first shown, so pages open sooner."""
    return () if getattr(pn.config, "lazy_resources", False) else EXTENSIONS


def serve() -> None:
    warmup.tune_the_process()
    # Panel would take `theme=dark` as its own, and could not switch back without a reload.
    pn.extension(*_extensions(), theme="default")
    arguments = pn.state.session_args
    query = {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
    if pn.state.curdoc is not None:
        pn.state.curdoc.template = _TEMPLATE
        pn.state.curdoc.on_session_destroyed(SWEEPER.session_ended)
    Shell(query).servable(title="Sparsebeam")
