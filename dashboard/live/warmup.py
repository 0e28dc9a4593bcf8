"""Once for each process: tune it, and load the solvers' kernels ahead of the user."""

import gc
import threading
from collections.abc import Sequence
from functools import cache

from threadpoolctl import threadpool_limits

from dashboard.live.page import Page
from dashboard.live.pools import give_way
from dashboard.live.precompiling import PRECOMPILER
from dashboard.plots.render.templates import render_templates
from dashboard.plots.style import LIGHT
from solvers.scenarios.solving import LiveSolver


@cache
def tune_the_process() -> None:
    threadpool_limits(1)  # the workers are the parallelism; BLAS threads would fight them
    gc.freeze()  # a full collection would walk every imported module, with all users waiting
    gc.set_threshold(20_000, 2, 2)  # seldom in a solve, yet often enough to free closed tabs


def _open_every_page(pages: Sequence[Page]) -> None:
    PRECOMPILER.join()
    for page in pages:
        last = None
        for frame in LiveSolver().frames(page.from_preset()):
            last = frame or last
            give_way()
        for plot in page.plots(last()).values() if last else ():
            render_templates(plot, LIGHT)
            give_way()


@cache
def warm_up_in_background(*pages: Page) -> None:
    """Every user opens the same presets, and so finds their designs and figures ready."""
    threading.Thread(target=_open_every_page, args=(pages,), daemon=True).start()
