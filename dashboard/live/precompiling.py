"""Compiling the solvers' kernels ahead of the user. It imports little, so that it starts early."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import islice

from solvers.catalog import SCENARIOS
from solvers.core.compiling import has_disk_cache, kernels_on_disk
from solvers.core.design import drain
from solvers.core.processes import CallFailed, CallTimedOut, call_in_process
from solvers.scenarios.solving import LiveSolver, compare, solve

FIRST_STEPS = 20
TIME_LIMIT_S = 300.0
POLL_S = 0.02


def compile_every_method() -> Iterator[str]:
    """Run each quick method on each page's first preset, and begin every other preset.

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


def _first_design(page: str, is_recommended: bool) -> None:
    scenario = SCENARIOS[page].from_preset()
    method = scenario.recommended if is_recommended else scenario.method
    next(filter(None, scenario.steps(scenario.problem(), method)))


def _both_designs(page: str) -> None:
    solve(SCENARIOS[page].from_preset())


class _Precompiler:
    """Fills the disk cache from another process, which has a core of its own and no users."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._page = ""  # whose first recommended design the other process is compiling

    def start(self, first_page: str = "") -> None:
        """For the pages that were never compiled. Later calls do nothing."""
        if self._thread is None and has_disk_cache():
            pages = sorted(SCENARIOS, key=lambda page: page != first_page)
            self._thread = threading.Thread(target=self._compile, args=(pages,), daemon=True)
            self._thread.start()

    def _compile(self, pages: list[str]) -> None:
        for page in pages:
            if kernels_on_disk(f"solvers.{page}"):
                continue
            # Whatever fails here is compiled when a user needs it.
            with suppress(CallFailed, CallTimedOut):
                self._page = page
                try:
                    drain(call_in_process(_first_design, page, True, time_limit_s=TIME_LIMIT_S))
                finally:
                    self._page = ""
                drain(call_in_process(_both_designs, page, time_limit_s=TIME_LIMIT_S))

    def is_at(self, page: str) -> bool:
        # A server that forks its processes leaves the thread behind.
        return self._page == page and self._thread is not None and self._thread.is_alive()

    def waiting(self, page: str) -> Iterator[None]:
        """Steps before a solve, so that no kernel is compiled twice. The paper's are made here."""
        if self.is_at(page):
            _first_design(page, is_recommended=False)
        while self.is_at(page):
            time.sleep(POLL_S)
            yield None

    def join(self) -> None:
        if self._thread is not None:
            self._thread.join()


PRECOMPILER = _Precompiler()
