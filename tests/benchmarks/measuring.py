"""Clocks, memory readings and the row that every benchmark yields."""

import statistics
import time
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    """`most` limits our value, and `least_ratio` the peer's value over ours."""

    what: str
    ours: float
    unit: str
    most: float | None = None
    peer: str = ""
    theirs: float | None = None
    least_ratio: float | None = None
    least: float | None = None
    peak_mb: float | None = None

    def is_met(self):
        return (
            (self.most is None or self.ours <= self.most)
            and (self.least is None or self.ours >= self.least)
            and (self.least_ratio is None or self.theirs >= self.least_ratio * self.ours)
        )

    def cells(self):
        limits = ("≤ {} " + self.unit, self.most), ("≥ {} " + self.unit, self.least)
        limits += (("ratio ≥ {}", self.least_ratio),)
        target = ", ".join(text.format(short(x)).strip() for text, x in limits if x is not None)
        return (
            self.what,
            f"{short(self.ours)} {self.unit}".strip(),
            f"{self.peer}: {short(self.theirs)} {self.unit}".strip() if self.peer else "",
            short(self.theirs / self.ours) if self.peer and self.unit == "ms" else "",
            f"{self.peak_mb:.0f}" if self.peak_mb else "",
            target and f"{target}: {'met' if self.is_met() else '**missed**'}",
        )


def short(value):
    return f"{value:.0f}" if abs(value) >= 100 or value == round(value) else f"{value:.3g}"


def timed(task):
    """Milliseconds, and the result."""
    started = time.perf_counter()
    result = task()
    return 1e3 * (time.perf_counter() - started), result


def median_ms(task, inputs):
    """The first input only loads the kernels; no input comes twice, so no cache answers."""
    first, *others = inputs
    task(first)
    return statistics.median(timed(lambda value=value: task(value))[0] for value in others)


def memory_mb(field="VmHWM", pid="self"):
    """A process's peak resident memory, or with "VmRSS" its present one. Linux only."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024
