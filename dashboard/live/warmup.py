"""Once for each process: tune it, and load the solvers' kernels ahead of the user."""

import gc
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cache
from itertools import islice

from threadpoolctl import threadpool_limits

from dashboard.live.page import Page
from dashboard.live.pools import give_way
from dashboard.plots.style import LIGHT
from solvers.catalog import SCENARIOS
from solvers.scenarios.solving import LiveSolver, compare, solve

FIRST_STEPS = 20


@cache
def tune_the_process() -> None:
    threadpool_limits(1)  # the workers are the parallelism; BLAS threads would fight them
    gc.freeze()  # a full collection would walk every imported module, with all users waiting
    gc.set_threshold(20_000, 2, 2)  # seldom in a solve, yet often enough to free closed tabs


def compile_every_method() -> Iterator[str]:
    """Run each quick method on each page's opening preset, and begin every other preset.

    Yields the name of each when it is done.
    """
    for kind in SCENARIOS.values():
        quick = [key for key, method in kind.methods.items() if not method.slow]
        yield from (row.method for row in compare(kind.from_preset(), quick) if row)
        for preset in list(kind.presets)[1:]:  # other tasks have kernels of their own
            with closing(LiveSolver()) as solver:
                for _ in islice(solver.frames(kind.from_preset(preset)), FIRST_STEPS):
                    pass
            yield preset
    solve(SCENARIOS["robust"].from_preset(phase_bits=4, beams=[(10, 0)]))
    yield "beams"


def _open_every_page(pages: Sequence[Page]) -> None:
    from dashboard.plots.render.templates import render_templates  # `compile` needs no HoloViews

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
