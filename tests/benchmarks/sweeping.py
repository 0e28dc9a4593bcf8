"""Sweeps: their time beside the solves that they make, and their memory."""

import pickle
import tracemalloc
from functools import partial

import numpy as np

from dashboard.pages import PAGES
from solvers import solve, sweep
from solvers.core.design import finish
from tests.benchmarks.measuring import cpu_ms
from tests.benchmarks.tables import Row

# For each page, an input that makes it build its problem again for every point.
VARIED = {
    "selection": ("frequency_hz", 1e8),
    "broadband": ("pitch_m", 0.055),
    "robust": ("frequency_hz", 1e8),
    "adaptive": ("frequency_hz", 1e8),
    "thinning": ("frequency_hz", 1e8),
}


def _opening(name):
    page = PAGES[name]
    return page.kind.from_preset(page.opening)


def _about(centre, count):
    return centre * np.linspace(0.95, 1.05, count)


def held(name, count):
    scenario = _opening(name)
    vary, centre = VARIED[name]
    sweep(scenario, vary, [centre], hold="weights")  # the designs, as the page has them
    ours_ms, _ = cpu_ms(lambda: sweep(scenario, vary, _about(centre, count), hold="weights"))
    yield Row(f"{name.title()}: {count} points, with the weights held", ours_ms, "ms", most=1000)


def _designs(scenario):
    """What a user's own loop would do: both designs, solved and measured."""
    problem = scenario.problem()
    paper = finish(scenario.steps(problem, scenario.method))
    sized = scenario.matched_to(paper) if scenario.follows_paper() else scenario
    for design in (paper, finish(sized.steps(problem, scenario.recommended))):
        scenario.assess(problem, design)


def anew(name, count):
    scenario = _opening(name)
    values = np.linspace(-5, 5, count)
    sweep(scenario, "snr_db", [0.125])
    ours_ms, _ = cpu_ms(lambda: sweep(scenario, "snr_db", values))
    loop_ms, _ = cpu_ms(lambda: [_designs(scenario.copy(snr_db=value)) for value in values])
    what = f"{name.title()}: {count} points, designed anew"
    yield Row(what, ours_ms, "ms", peer="A loop over the solves", theirs=loop_ms, most_ratio=1.1)


def memory(count):
    scenario = _opening("adaptive")  # its designs are the largest
    designs = solve(scenario).designs
    sweep(scenario, "snr_db", [0.125])
    peaks_mb = []
    for points in (count, 10 * count):
        tracemalloc.start()
        sweep(scenario, "snr_db", np.linspace(-5, 5, points))
        peaks_mb.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    growth_kb = 1e3 * (peaks_mb[1] - peaks_mb[0]) / (9 * count)
    designs_kb = len(pickle.dumps(designs)) / 1e3
    what = "Adaptive: peak memory for each further point, designed anew"
    yield Row(what, growth_kb, "kB", peer="One point's designs", theirs=designs_kb)


def _on_each(case, names, count):
    for name in names:
        yield from case(name, count)


def sections(smoke):
    cases = {
        "Held": partial(_on_each, held, VARIED, 2 if smoke else 50),
        "Anew": partial(_on_each, anew, ("selection", "robust", "adaptive"), 2 if smoke else 30),
        "Memory": partial(memory, 1 if smoke else 3),
    }
    return {"sweeps": cases}
