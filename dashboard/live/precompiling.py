"""Compiling the solvers' kernels ahead of the user. It imports little, so that it starts early."""

import gc
import queue
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from itertools import islice

from solvers.core.compiling import has_disk_cache, kernels_on_disk
from solvers.core.design import drain
from solvers.core.processes import CallFailed, CallTimedOut, call_in_process
from solvers.scenarios.scenario import PAPER, Scenario
from solvers.scenarios.solving import Frame, LiveSolver, Outcome, compare, solve

PAGES = ("selection", "broadband", "robust", "adaptive", "thinning")
FIRST_STEPS = 20
TIME_LIMIT_S = 300.0
POLL_S = 0.02


def _kind(page: str) -> type[Scenario]:
    """Without the catalogue, which takes half a second to import the other four problems."""
    return getattr(import_module(f"solvers.{page}"), f"{page.title()}Scenario")


def compile_every_method() -> Iterator[str]:
    """Run each quick method on each page's first preset, and begin every other preset.

    Yields the name of each when it is done.
    """
    for kind in map(_kind, PAGES):
        quick = [key for key, method in kind.methods.items() if not method.slow]
        yield from (row.method for row in compare(kind.from_preset(), quick) if row)
        for preset in list(kind.presets)[1:]:  # other tasks have kernels of their own
            with closing(LiveSolver()) as solver:
                for _ in islice(solver.frames(kind.from_preset(preset)), FIRST_STEPS):
                    pass
            yield preset
    solve(_kind("robust").from_preset(phase_bits=4, beams=[(10, 0)]))
    yield "beams"


def _first_recommended_design(page: str) -> None:
    scenario = _kind(page).from_preset()
    gc.disable()  # Numba makes so many objects that collecting them takes a tenth of its time
    try:
        next(filter(None, scenario.steps(scenario.problem(), scenario.recommended)))
    finally:
        gc.enable()


def _both_designs(page: str) -> None:
    solve(_kind(page).from_preset())


def _paper_frames(scenario: Scenario) -> Generator[Frame | None, None, None]:
    """The steps of the chosen method alone, a frame with its design, and then pauses for ever."""
    for row in compare(scenario, [scenario.method]):
        if row is None or row.design is None:
            yield None
        else:
            designs = {PAPER: row.design}
            yield partial(Outcome, scenario, designs, {PAPER: row.seconds}, scenario.problem())
    while True:
        time.sleep(POLL_S)
        yield None


class _Precompiler:
    """Fills the disk cache from another process, which has a core of its own and no users."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._page = ""  # whose first recommended design the other process is compiling

    def start(self, first_page: str = "") -> None:
        """For the pages that were never compiled. Later calls do nothing."""
        if self._thread is not None:
            return
        imported = queue.SimpleQueue[str]()
        self._thread = threading.Thread(target=self._compile, args=(imported,), daemon=True)
        self._thread.start()
        # The imports stay on this thread: two threads that import one package can deadlock.
        for page in sorted(PAGES, key=lambda page: page != first_page):
            _kind(page)
            imported.put(page)

    def _compile(self, imported: queue.SimpleQueue[str]) -> None:
        for _ in PAGES:
            page = imported.get()
            if kernels_on_disk(f"solvers.{page}") or not has_disk_cache():
                continue
            # Whatever fails here is compiled when a user needs it.
            with suppress(CallFailed, CallTimedOut):
                self._page = page
                try:
                    drain(
                        call_in_process(_first_recommended_design, page, time_limit_s=TIME_LIMIT_S)
                    )
                finally:
                    self._page = ""
                drain(call_in_process(_both_designs, page, time_limit_s=TIME_LIMIT_S))

    def is_at(self, page: str) -> bool:
        # A server that forks its processes leaves the thread behind.
        return self._page == page and self._thread is not None and self._thread.is_alive()

    def waiting(self, scenario: Scenario) -> Iterator[Frame | None]:
        """Steps before a solve, so that no kernel is compiled twice. The paper's are made here.

        Its design is shown meanwhile, so the plots are ready when the recommended one comes.
        """
        with closing(_paper_frames(scenario)) as frames:
            while self.is_at(scenario.page):
                yield next(frames)

    def join(self) -> None:
        if self._thread is not None:
            self._thread.join()


PRECOMPILER = _Precompiler()
