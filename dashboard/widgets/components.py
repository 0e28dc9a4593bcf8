"""The few components that Panel lacks. Each has its script under assets/scripts.

A change to any parameter of a component makes Panel walk all the models inside it, so whatever
changes with every frame sits on a component without children.
"""

import json
from typing import Any, ClassVar

import param
from panel.custom import Child, Children, JSComponent
from panel.widgets.base import WidgetBase

from dashboard.assets import TYPEFACE, script, stylesheet, typeface_base64


class NumberSlider(JSComponent, WidgetBase):
    """A slider with a typed box, linear or logarithmic, each with an accessible name.

    Panel's sliders wait 50 ms, and have no name for a screen reader. This one sends messages at
    once: {serial, value, gesture} for a move, {serial, text} when typed, {serial, remove} or
    {serial, sweep}.
    """

    value = param.Number(0)
    start = param.Number(0)
    end = param.Number(1)
    step = param.Number(None)
    log = param.Boolean(False)
    whole = param.Boolean(False)
    title = param.String()
    unit = param.String()
    help = param.String()
    playable = param.Boolean(False)
    removable = param.Boolean(False)
    sweepable = param.Boolean(False)
    heard = param.Integer(0, doc="The serial of the last message that `value` accounts for.")

    _esm = script("slider")
    _stylesheets: ClassVar[list[str]] = [stylesheet("slider")]


class Folds(JSComponent):
    """Groups that fold, each of which reports its title when first opened, and then gets a body.

    A `pn.Card` is three components, and has no `aria-expanded`.
    """

    titles = param.List(item_type=str)
    bodies = Children(doc="Each has its group's title as its first tag.")

    _esm = script("folds")
    _stylesheets: ClassVar[list[str]] = [stylesheet("folds")]


class Headline(JSComponent):
    """A page's question, answer and three figures; the full account; notices and remedies.

    It reports {do: "toggle"} and {do: "remedy", label}. Each change of an HTML pane or a button
    would make Panel lay out the whole page again, which takes as long as painting the plots.
    """

    parts = param.Dict({}, doc="Escaped HTML, by the CSS class of its place.")
    is_open = param.Boolean(False)

    _esm = script("headline")
    _stylesheets: ClassVar[list[str]] = [stylesheet("content"), stylesheet("headline")]


class Words(JSComponent):
    """Markup that changes during a drag. Unlike an HTML pane, it asks for no new layout."""

    markup = param.String(doc="Escaped HTML.")

    _esm = script("words")


class PlotCard(JSComponent):
    """A figure under its caption, with a menu to enlarge and save it.

    It reports {do: "drag" | "release" | "click" | "double_click" | "save", ...}. Bokeh's own point
    tool reports only on release, and its gestures drop a drag that begins with a pause.
    """

    caption = Child()
    plot = Child()

    _esm = script("dragging", "card")
    _stylesheets: ClassVar[list[str]] = [stylesheet("card")]


class PlotGrid(JSComponent):
    """The cards. Inside another component a card lays itself out alone, and leaves the rest be."""

    cards = Children()

    _esm = script("grid")
    _stylesheets: ClassVar[list[str]] = [stylesheet("grid")]


class Holder(JSComponent):
    """Its child fills it."""

    child = Child()

    _esm = script("holder")
    _stylesheets: ClassVar[list[str]] = [stylesheet("holder")]


class FrameChannel(JSComponent):
    """Carries a frame's changed columns in one message, and tells when they are on the screen."""

    nudges = param.Integer(0)

    _esm = script("frames")

    def nudge(self) -> None:
        """Send a message that means nothing."""
        self.nudges += 1

    def send(self, frame: dict[str, Any]) -> None:
        self._send_msg(json.dumps(frame))  # the hook that `panel.custom` documents for this


class Typeface(JSComponent):
    """It travels with the page, so that a notebook or another program's server needs no route."""

    family = param.String(TYPEFACE)
    woff2 = param.String(typeface_base64())

    _esm = script("typeface")


class TabBar(JSComponent):
    """Tabs with the roles and arrow keys that `pn.Tabs` lacks, and plots that two tabs share."""

    tabs = param.List(item_type=str)
    active = param.String()

    _esm = script("tabs")
    _stylesheets: ClassVar[list[str]] = [stylesheet("tabs")]


class HelpLine(JSComponent):
    """The help of the control under the pointer or the keyboard; a tooltip would need a mouse."""

    helps = param.Dict({}, doc="By a control's CSS class.")

    _esm = script("help")


class PlotlyFrame(JSComponent):
    """A Plotly figure. Panel's own pane would load Plotly with every page, wanted or not."""

    library = param.String(doc="Plotly's script.")
    figure = param.String(doc="Its data and layout, as JSON.")

    _esm = script("plotly")


class ModalKeys(JSComponent):
    """Escape, and a keyboard that stays inside: `pn.Modal` loses both within a shadow root."""

    _esm = script("modal")


class CopyButton(JSComponent):
    """A browser lets only a click's own handler write to the clipboard."""

    title = param.String()
    text = param.String()
    is_link = param.Boolean(False, doc="If so, `text` is relative to the page's address.")
    done = param.String(doc="What to say once the text is copied.")

    _esm = script("clipboard", "copy")
    _stylesheets: ClassVar[list[str]] = [stylesheet("button")]


class Address(JSComponent):
    """The browser's address and history, and the Share button that copies it.

    `pn.state.location` would add a history entry for each value of a drag. This one reports
    {do: "open", query, resume}, {do: "restore", texts, query, is_new}, {do: "resize", is_wide},
    and "undo", "redo", "dark" and "save". It also keeps the user's work in the tab's storage.
    """

    query = param.String(doc="The page and its inputs; empty on the home page.")
    present = param.String(doc="Present and its plots, which make no entry in the history.")
    look = param.String(doc="The theme and the uploads' names, which a shared link leaves out.")
    title = param.String()
    lacks = param.String(doc="What `query` leaves out, as `Link.lacks` says.")
    heard = param.Integer(0)
    unkept = param.String(doc="What is too large to store; the browser then asks before a reload.")

    _esm = script("clipboard", "storage", "address")
    _stylesheets: ClassVar[list[str]] = [stylesheet("button")]

    def store(self, changes: dict[str, str | None]) -> None:
        """Texts by key; None removes one."""
        self._send_msg(json.dumps(changes))
