"""Once for each process: settle its threads, and load the solvers' kernels ahead of the user."""

import sys
import threading
import time
from collections.abc import Iterator
from functools import cache

from threadpoolctl import threadpool_limits

from solvers.catalog import SCENARIOS
from solvers.solving import compare, solve


@cache
def share_the_cores() -> None:
    threadpool_limits(1)  # the workers are the parallelism; BLAS threads would fight them
    sys.setswitchinterval(0.001)  # the event loop gets its turn sooner


def compile_every_method() -> Iterator[str]:
    """Run each quick method on each page's opening preset; yields its name when it is done."""
    for kind in SCENARIOS.values():
        quick = [key for key, method in kind.methods.items() if not method.slow]
        yield from (row.method for row in compare(kind.from_preset(), quick) if row)


def _solve_opening_presets() -> None:
    for kind in SCENARIOS.values():
        time.sleep(0.3)  # the user's own page comes first
        solve(kind.from_preset())


@cache
def warm_up_in_background() -> None:
    """Every user opens the same presets, and so finds them in the cache."""
    threading.Thread(target=_solve_opening_presets, daemon=True).start()
