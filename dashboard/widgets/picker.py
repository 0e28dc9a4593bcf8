"""Two menus with which a teacher chooses the one or two plots that a class sees."""

import re
from collections.abc import Callable, Mapping
from functools import partial

from dashboard.plots.model import Plot
from dashboard.widgets import stock

_NONE = {"": "No second plot"}


class PlotPicker:
    """`act` runs a user's action, and then leads to a call of `show`."""

    def __init__(self, act: Callable[..., None]) -> None:
        self.chosen: list[str] = []  # keys; a view that has none of them shows its first plot
        self._shown = ["", ""]
        self._menus = [
            stock.menu(label, _NONE, "", partial(act, self._choose, place), f"pick pick-{place}")
            for place, label in enumerate(("First plot", "Second plot"))
        ]
        self.view = stock.row("picker", visible=False)

    def _choose(self, place: int, name: str) -> None:
        self._shown[place] = name
        self.chosen = list(dict.fromkeys(filter(None, self._shown)))

    def show(self, plots: Mapping[str, Plot]) -> None:
        """Without plots to choose from, it is hidden."""
        self.view.visible = bool(plots)
        if not plots:
            return
        # The rest of a title is too long for a menu, and may change during a drag.
        titles = {name: re.split("[:;,(]", plot.title)[0].strip() for name, plot in plots.items()}
        first, *others = [name for name in self.chosen if name in plots] or [next(iter(plots))]
        self._shown = [first, others[0] if others else ""]
        beside = {name: title for name, title in titles.items() if name != first}
        for menu, options, name in zip(
            self._menus, (titles, _NONE | beside), self._shown, strict=True
        ):
            menu.show(options=stock.by_label(options), value=name)
        stock.set_parts(self.view, [menu.widget for menu in self._menus])
