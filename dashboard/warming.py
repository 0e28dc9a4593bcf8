"""Once for each server process: settle its threads, and load every page's kernels."""

import sys
import threading
from functools import cache

from threadpoolctl import threadpool_limits

from solvers.catalog import SCENARIOS
from solvers.solving import solve


@cache
def share_the_cores() -> None:
    threadpool_limits(1)  # the workers are the parallelism; BLAS threads would fight them
    sys.setswitchinterval(0.001)  # the event loop gets its turn sooner


def solve_every_page() -> None:
    """Compile, or load from numba's cache, what the opening presets need."""
    for kind in SCENARIOS.values():
        solve(kind.from_preset())


@cache
def warm_up_in_background() -> None:
    threading.Thread(target=solve_every_page, daemon=True).start()
