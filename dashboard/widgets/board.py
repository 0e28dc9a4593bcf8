"""A grid of plots, each on a card, that follows the frames of a page."""

from collections.abc import Callable, Collection, Mapping
from contextlib import nullcontext
from typing import Any

import panel as pn

from dashboard.plots.model import Plot
from dashboard.plots.render.caption import caption
from dashboard.plots.render.live import LiveFigure, Outbox
from dashboard.plots.style import Style
from dashboard.widgets import stock
from dashboard.widgets.components import PlotCard, PlotGrid

Listener = Callable[[str, dict[str, Any]], None]  # gets a plot's name, and its card's message


class _Card:
    def __init__(self, name: str, plot: Plot, style: Style, listener: Listener) -> None:
        self.live = LiveFigure(name, plot, style)
        self.caption = stock.words("caption", sheet="caption")
        pane = pn.pane.Bokeh(self.live.figure, sizing_mode="stretch_both", margin=0)
        shape = self.live.shape
        form = "square" if shape.square else "bare" if shape.bare else "framed"
        classes = ["plot", f"plot-{name}", form]
        self.view = PlotCard(caption=self.caption, plot=pane, css_classes=classes, margin=0)
        self.view.on_msg(lambda event: listener(name, dict(event.data)))


class PlotBoard:
    def __init__(self, listener: Listener, layout: str = "") -> None:
        """`layout` is a class of assets/styles/grid.css."""
        self.view = PlotGrid(css_classes=["plots", *layout.split()], margin=0)
        self.unnamed: Collection[str] = ()  # labels that the legends leave out
        self.plots: Mapping[str, Plot] = {}
        self.dragged: str | None = None  # the plot whose handle is held; its axes hold still
        self._listener = listener
        self._cards: dict[str, _Card] = {}

    def forget_what_is_shown(self) -> None:
        for card in self._cards.values():
            card.live.forget_what_is_shown()

    def hold_paint(self, is_held: bool) -> None:
        """For hidden plots, which Bokeh would paint again at each new layout of the window."""
        for card in self._cards.values():
            card.live.figure.hold_render = is_held

    def show(self, plots: Mapping[str, Plot], style: Style, outbox: Outbox) -> None:
        self.plots = plots
        kept = {
            name: card
            for name, card in self._cards.items()
            if name in plots and card.live.fits(plots[name], style)
        }
        for name in self._cards.keys() - kept.keys():
            # The browser keeps a replaced figure for half a minute; its name passes on at once.
            self._cards[name].live.figure.name = None
        growing = [card for name, card in kept.items() if card.live.needs_new_layers(plots[name])]
        document = growing[0].live.figure.document if growing else None
        # Bokeh would walk the whole document after each new layer.
        with document.models.freeze() if document else nullcontext():
            for name, card in kept.items():
                card.live.draw(plots[name], outbox, hold_axes=name == self.dragged)
        is_new = list(kept) != list(plots) or len(kept) != len(self._cards)
        self._cards = {
            name: kept.get(name) or _Card(name, plot, style, self._listener)
            for name, plot in plots.items()
        }
        for name, card in self._cards.items():
            card.caption.markup = str(caption(plots[name], style, self.unnamed))
        if is_new:
            self.view.cards = [card.view for card in self._cards.values()]
