"""What a user waits for: the solvers behind a slider, then the page in headless Chromium."""

import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from dashboard.pages import controls_of, view_of
from solvers.catalog import SCENARIOS
from solvers.robust import RobustScenario
from solvers.scenarios.inputs import Integer, Number
from solvers.scenarios.solving import LiveSolver
from tests.benchmarks.measuring import median_ms, timed
from tests.benchmarks.tables import Row
from tests.driving import ROOT, Window, chromium, free_port, running, served

# For each page, a slider that makes both methods solve anew, and the stretch that it covers.
SLIDERS = {
    "selection": ("snr_db", -10, 10),
    "broadband": ("sparsity", 0.1, 3),
    "robust": ("amplitude_error", 0.05, 0.3),
    "adaptive": ("snr_db", 0, 20),
    "thinning": ("side_level_db", -22, -32),
}
STOPS = 21  # of a drag, along that stretch
MOST_SLOWDOWN = 1.6
RELEASE = "8e34868"
_HELPERS = """
    const pause = (ms) => new Promise((done) => setTimeout(done, ms))
    const until = (test) => new Promise((done) => {
        const look = () => test() && (watch.disconnect(), done())
        const watch = new MutationObserver(look)
        watch.observe(app, {attributes: true})
        look()
    })
    const move = (value) => {
        range.value = range.step === "any" ? Math.log10(value) : value
        range.dispatchEvent(new Event("input"))
    }
"""
_STEP = f"""async (range, [app, value]) => {{{_HELPERS}
    const frames = app.dataset.frames, started = performance.now()
    move(value)
    await until(() => app.dataset.frames !== frames && app.dataset.current === "true")
    return performance.now() - started
}}"""
_DRAG = f"""async (range, [app, values]) => {{{_HELPERS}
    const frames = +app.dataset.frames, started = performance.now()
    for (const value of values) {{
        await pause(50)
        move(value)
    }}
    return 1e3 * (app.dataset.frames - frames) / (performance.now() - started)
}}"""


def _small_steps(controls, name):
    """Values a fiftieth of the slider apart, from its present one towards its middle."""
    kind = controls.control(name)
    value = controls.value(name)
    if not isinstance(kind, Number) or value is None or name in controls.scenario.ignored():
        return []
    low, high = controls.slider_ranges().get(name) or kind.get_soft_bounds()
    along, back = (np.log, np.exp) if kind.log else (float, float)
    step = (along(high) - along(low)) / 50
    step = max(step, 1) if isinstance(kind, Integer) and not kind.log else step
    step *= -1 if along(value) > (along(high) + along(low)) / 2 else 1
    values = [back(along(value) + step * index) for index in range(1, 7)]
    return [round(x) if isinstance(kind, Integer) else float(x) for x in values]


def _first_frames_ms(page):
    controls = controls_of(SCENARIOS[page].from_preset())
    times_ms = {}
    for name in controls.main:
        if values := _small_steps(controls, name):
            solver = LiveSolver()
            list(solver.frames(controls.scenario))  # the page has settled before the slider moves

            def first_frame(value, name=name, solver=solver):
                return next(filter(None, solver.frames(controls.after(name, value))))

            times_ms[controls.label(name)] = median_ms(first_frame, values)
    return times_ms


def solver_steps(pages):
    slowest = [(*max((ms, label) for label, ms in _first_frames_ms(p).items()), p) for p in pages]
    for rank, (time_ms, label, page) in enumerate(sorted(slowest, reverse=True)):
        among = "on its page" if rank else "of all"
        what = f"Solvers to a first frame, slowest slider {among} ({page}: {label})"
        yield Row(what, time_ms, "ms", 50, minor=rank > 0)


def panel_step():
    def first_frame(look_deg):
        with closing(LiveSolver()) as solver:
            scenario = RobustScenario.from_preset("panel", look_deg=look_deg)
            return view_of(next(filter(None, solver.frames(scenario)))())

    time_ms = median_ms(first_frame, range(0, 91, 18))
    yield Row("A steered 8 × 8 panel's first frame, with its plots", time_ms, "ms", 100, minor=True)


@contextmanager
def _served_release():
    """The release, from git. Its folder is kept, and with it the compiled solvers."""
    folder = Path(tempfile.gettempdir()) / f"sparsebeam-{RELEASE}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
        with zipfile.ZipFile(io.BytesIO(archive)) as files:
            files.extractall(folder)
    port = free_port()
    command = [
        sys.executable,
        "-m",
        "panel",
        "serve",
        "app.py",
        f"--port={port}",
        "--address=localhost",
    ]
    with running(command, port, folder, {**os.environ, "PYTHONPATH": str(folder)}) as server:
        yield server


class ReleaseWindow(Window):
    """The release keeps its state and its controls elsewhere in the page."""

    STATE = ".app"

    def settle(self):
        self.find(".app[data-working=false]:not([data-state=busy])").wait_for()
        return self

    def control(self, name, part):
        return self.find(f"[data-control={name}] {part}")


def _step_ms(window, name, value):
    state = window.find(window.STATE).element_handle()
    time_ms = window.control(name, "input[type=range]").evaluate(_STEP, [state, value])
    window.settle().tab.wait_for_timeout(450)  # until the address has followed
    return time_ms


def _drag_rate(window, name, values):
    """Frames a second, while the slider goes down through the values and back."""
    drag = [window.find(window.STATE).element_handle(), [*values[::-1], *values[1:]]]
    rate = window.control(name, "input[type=range]").evaluate(_DRAG, drag)
    window.settle()
    return rate


def painting(pages, steps):
    rates = {}
    # The release opens on the first preset, so both are given that one.
    links = {page: f"page={page}&preset={next(iter(SCENARIOS[page].presets))}" for page in pages}
    with chromium() as browser, served() as server, _served_release() as release:
        windows = Window(browser, server.url), ReleaseWindow(browser, release.url)
        for page in pages:  # so that neither warms up during the other's turn
            for window in windows:
                window.open(links[page])
        for page in pages:
            name, low, high = SLIDERS[page]
            values = np.linspace(low, high, STOPS)
            times_ms = {window.open(links[page]): [] for window in windows}
            for value in values[1::2][:steps]:
                for window, times in times_ms.items():
                    times.append(_step_ms(window, name, value))
            ours, theirs = map(statistics.median, times_ms.values())
            what = f"{page.title()}: slider to paint"
            yield Row(what, ours, "ms", None, "First release", theirs, MOST_SLOWDOWN)
            rates[page] = [_drag_rate(window, name, values) for window in windows]
    slowest = min(rates, key=rates.get)
    ours, theirs = rates[slowest]
    what = f"Frames in a drag, slowest page ({slowest})"
    yield Row(what, ours, "/s", None, "First release", theirs, least=5)


def opening(pages):
    first_ms = {}
    change_ms = {}
    with chromium() as browser, served() as server:
        window = Window(browser, server.url)
        for page in pages:
            window.open(f"page={page}")
        for page in pages:
            fresh = Window(browser, server.url)
            first_ms[page] = timed(partial(fresh.open, f"page={page}"))[0]
            fresh.context.close()
            change_ms[page] = timed(partial(window.press, page.title(), "link"))[0]
    for what, times_ms, most_ms in (
        ("First plots on a warm server", first_ms, 4000),
        ("Changing page", change_ms, 1500),
    ):
        slowest = max(times_ms, key=times_ms.get)
        yield Row(f"{what}, slowest ({slowest})", times_ms[slowest], "ms", most_ms)


def first_start(pages):
    figure = "[data-figure]:text-matches('[0-9]')"
    stages = {
        "the page": (".control", 10_000),
        "the first design": (
            f"[data-role=paper] {figure}, [data-role=recommended] {figure}",
            25_000,
        ),
        "the recommended design": (f"[data-role=recommended] {figure}", 25_000),
    }
    times_ms = {stage: [] for stage in stages}
    with chromium() as browser:
        for page in pages:
            with tempfile.TemporaryDirectory() as empty:
                started = time.perf_counter()
                with served(env={**os.environ, "NUMBA_CACHE_DIR": empty}) as server:
                    window = Window(browser, server.url)
                    window.tab.goto(f"{server.url}?page={page}")
                    for stage, (selector, _) in stages.items():
                        window.find(selector).first.wait_for()
                        times_ms[stage].append((1e3 * (time.perf_counter() - started), page))
                    window.context.close()
    for stage, (_, most_ms) in stages.items():
        slowest_ms, page = max(times_ms[stage])
        what = f"Nothing compiled: launch to {stage}, slowest ({page})"
        yield Row(what, slowest_ms, "ms", most_ms, minor=stage != "the recommended design")


def sections(smoke):
    pages = list(SCENARIOS)
    return {
        "dragging": {
            "Solvers": partial(solver_steps, pages),
            "Panel": panel_step,
            "Painting": partial(painting, pages, 1 if smoke else 7),
        },
        "opening": {
            "Warm server": partial(opening, pages[:2] if smoke else pages),
            "Nothing compiled": partial(first_start, pages[:1] if smoke else pages),
        },
    }
