"""A page's first figures, built while the browser is still loading the page."""

import threading
import time
from collections.abc import Mapping

from dashboard.live import pools
from dashboard.plots.model import Plot
from dashboard.plots.render.live import LiveFigure
from dashboard.plots.style import Style

SCRIPTS_FIRST_S = 0.1  # the server sends the page's scripts, and needs Python's lock for that


class SpareFigures:
    def __init__(self) -> None:
        self._built: dict[str, tuple[Plot, LiveFigure]] = {}
        self._is_too_late = False

    def build(self, plots: Mapping[str, Plot], style: Style) -> None:
        threading.Thread(target=self._build, args=(plots, style), daemon=True).start()

    def _build(self, plots: Mapping[str, Plot], style: Style) -> None:
        pools.give_way()
        time.sleep(SCRIPTS_FIRST_S)
        for name, plot in plots.items():
            pools.give_way()
            if not self._is_too_late:
                self._built[name] = plot, LiveFigure(name, plot, style)

    def figure(self, name: str, plot: Plot, style: Style) -> LiveFigure:
        """The spare one, if it shows that very plot; otherwise a new one."""
        self._is_too_late = True
        shown, spare = self._built.pop(name, (None, None))
        if spare is not None and shown is plot and spare.fits(plot, style):
            return spare
        return LiveFigure(name, plot, style)
