"""Clocks, memory readings, and where measured data are."""

import statistics
import time
from pathlib import Path

# Measured data that the project may not carry. Without them, their cases are left out.
SAMPLES = Path(__file__).parents[3] / "shared/samples"


def timed(task, clock=time.perf_counter):
    """Milliseconds, and the result."""
    started_s = clock()
    result = task()
    return 1e3 * (clock() - started_s), result


def cpu_ms(task):
    """As `timed`, but other programs' load hardly counts."""
    return timed(task, time.process_time)


def median_ms(task, inputs):
    """The first input only loads the kernels; no input comes twice, so no cache answers."""
    first, *others = inputs
    task(first)
    return statistics.median(timed(lambda value=value: task(value))[0] for value in others)


def memory_mb(field="VmHWM", pid="self"):
    """A process's peak resident memory, or with "VmRSS" its present one. Linux only."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024
