"""What a user waits for: the solvers behind a slider, then the page in headless Chromium."""

import os
import statistics
import tempfile
import time
from contextlib import closing, contextmanager
from functools import partial

import numpy as np
import psutil

from dashboard.pages import controls_of, view_of
from dashboard.shell import KEPT_SCREENS
from solvers.catalog import SCENARIOS
from solvers.robust import RobustScenario
from solvers.scenarios.inputs import Integer, Number
from solvers.scenarios.solving import LiveSolver
from tests.benchmarks.measuring import median_ms
from tests.benchmarks.release import release_folder
from tests.benchmarks.tables import RELEASE, Row
from tests.driving import ROOT, Window, chromium, served

# For each page, a slider that makes both methods solve anew, and the stretch that it covers.
SLIDERS = {
    "selection": ("snr_db", -10, 10),
    "broadband": ("sparsity", 0.1, 3),
    "robust": ("amplitude_error", 0.05, 0.3),
    "adaptive": ("snr_db", 0, 20),
    "thinning": ("side_level_db", -22, -32),
}
STOPS = 21  # of a drag, along that stretch
TURNS = 3  # of each tree at a slider
# The release opens on each page's first preset, so both are given that one.
LINKS = {page: f"page={page}&preset={next(iter(kind.presets))}" for page, kind in SCENARIOS.items()}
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
_PLOTS_PAINTED = """async () => {
    const isPlot = (view) => view.model.type === "Plot" && view.el.checkVisibility()
    const isDrawn = (view) => isPlot(view) && view.has_finished() && view.bbox.height > 0
    const views = () => window.Bokeh?.index?.all_views() ?? []
    const pause = () => new Promise((done) => setTimeout(done, 10))
    while ([...views()].filter(isDrawn).length < 4) await pause()
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))
    return performance.now()
}"""
_CHANGE = f"""async (app, [page, link]) => {{{_HELPERS}
    const started = performance.now()
    const anchor = Object.assign(document.createElement("a"), {{href: `?${{link}}`}})
    document.body.appendChild(anchor).click()
    await until(() => app.dataset.page === page && app.dataset.deployable === "true")
    return await ({_PLOTS_PAINTED})() - started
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


def both_trees():
    return ROOT, release_folder()


def served_from(folder, *flags, **settings):
    """That tree's dashboard, with `settings` added to its environment."""
    env = {**os.environ, "PYTHONPATH": str(folder), **settings}
    return served(*flags, app=folder / "app.py", env=env)


def wait_until_idle(server):
    while psutil.Process(server.pid).cpu_percent(interval=0.5) > 10:
        pass


def _step_ms(window, name, value):
    state = window.find(window.STATE).element_handle()
    time_ms = window.control(name, "input[type=range]").evaluate(_STEP, [state, value])
    window.settle().tab.wait_for_timeout(450)  # until the address has followed
    return time_ms


@contextmanager
def _both_warm(pages):
    """A browser, and a warm server of each tree.

    The two take turns, since the machine's speed drifts. Only one has a tab at a time, since even
    an idle tab of the release keeps the browser busy.
    """
    ours, release = both_trees()
    with chromium() as browser, served_from(ours) as one, served_from(release) as other:
        for server in (one, other):
            with closing(Window(browser, server.url)) as window:
                for page in pages:
                    window.open(LINKS[page])
            wait_until_idle(server)
        yield browser, (one, other)


def _turn_ms(browser, server, page, turn, steps):
    """Times from slider to paint, to values of this turn alone, so that no cache answers."""
    name, low, high = SLIDERS[page]
    values = np.linspace(low, high, STOPS)
    with closing(Window(browser, server.url).open(LINKS[page])) as window:
        _step_ms(window, name, values[0])  # a page's first move also brings up Undo
        return [_step_ms(window, name, value) for value in values[1::2][turn::TURNS][:steps]]


def _drag_rate(browser, server, page):
    """Frames a second, while the slider goes down through its stretch and back."""
    name, low, high = SLIDERS[page]
    values = np.linspace(low, high, STOPS)
    with closing(Window(browser, server.url).open(LINKS[page])) as window:
        drag = [window.find(window.STATE).element_handle(), [*values[::-1], *values[1:]]]
        return window.control(name, "input[type=range]").evaluate(_DRAG, drag)


def painting(pages, turns, steps):
    rates = {}
    with _both_warm(pages) as (browser, servers):
        for page in pages:
            times_ms = [
                [_turn_ms(browser, server, page, turn, steps) for server in servers]
                for turn in range(turns)
            ]
            our_ms, their_ms = np.median(times_ms, axis=(0, 2))
            rates[page] = [_drag_rate(browser, server, page) for server in servers]
            what = f"{page.title()}: slider to paint"
            yield Row(what, our_ms, "ms", None, RELEASE, their_ms, 0.85)
    slowest = min(rates, key=rates.get)
    ours, theirs = rates[slowest]
    what = f"Frames in a drag, slowest page ({slowest})"
    yield Row(what, ours, "/s", None, RELEASE, theirs, least=5)


def _change_ms(window, page):
    """From a click on a page's link until its four plots are painted."""
    time_ms = window.find(window.STATE).evaluate(_CHANGE, [page, LINKS[page]])
    window.settle()
    return time_ms


def _first_plots_ms(browser, server, page):
    """From the request. The page times itself, since Playwright looks only twice a second."""
    with closing(Window(browser, server.url)) as window:
        window.tab.add_init_script(f"window.paintedAtMs = ({_PLOTS_PAINTED})()")
        window.tab.goto(f"{server.url}?{LINKS[page]}")
        time_ms = window.tab.evaluate("window.paintedAtMs")
        window.settle()
        return time_ms


def _changes_ms(browser, server, pages):
    """The mean time to change to a page for the first time, and to come back to one."""
    with closing(Window(browser, server.url).open()) as window:
        return [
            statistics.mean(_change_ms(window, page) for page in tour)
            for tour in (pages, pages[-KEPT_SCREENS:])
        ]


def opening(pages, visits):
    with _both_warm(pages) as (browser, servers):
        first_ms = [
            [[_first_plots_ms(browser, server, page) for server in servers] for _ in range(visits)]
            for page in pages
        ]
        changes_ms = np.array([_changes_ms(browser, server, pages) for server in servers])
    by_page_ms = np.median(first_ms, axis=1)
    for page, (our_ms, their_ms) in zip(pages, by_page_ms, strict=True):
        yield Row(f"First plots ({page})", our_ms, "ms", None, RELEASE, their_ms, minor=True)
    for what, (our_ms, their_ms), most_ratio in (
        ("First plots on a warm server", by_page_ms.mean(axis=0), 0.75),
        ("Changing to a page not yet visited", changes_ms[:, 0], None),
        ("Back to one of the last four pages", changes_ms[:, 1], 0.3),
    ):
        yield Row(f"{what}, mean of the pages", our_ms, "ms", None, RELEASE, their_ms, most_ratio)


def _first_start_ms(browser, folder, page):
    with tempfile.TemporaryDirectory() as empty:
        started = time.perf_counter()
        with served_from(folder, NUMBA_CACHE_DIR=empty) as server:
            window = Window(browser, server.url)
            window.tab.goto(f"{server.url}?{LINKS[page]}")
            figure = "[data-role=recommended] [data-figure]:text-matches('[0-9]')"
            window.find(figure).first.wait_for()
            time_ms = 1e3 * (time.perf_counter() - started)
            window.context.close()
    return time_ms


def first_start(pages):
    with chromium() as browser:
        ours, theirs = (
            {page: _first_start_ms(browser, folder, page) for page in pages}
            for folder in both_trees()
        )
    what = "Nothing compiled: launch to the recommended design"
    for page in pages:
        yield Row(f"{what} ({page})", ours[page], "ms", None, RELEASE, theirs[page], minor=True)
    slowest_ms = [max(times_ms.values()) for times_ms in (ours, theirs)]
    yield Row(f"{what}, slowest page", slowest_ms[0], "ms", None, RELEASE, slowest_ms[1], 0.75)


def sections(smoke):
    pages = list(SCENARIOS)
    return {
        "dragging": {
            "Solvers": partial(solver_steps, pages),
            "Panel": panel_step,
            "Painting": partial(painting, pages, *((1, 1) if smoke else (TURNS, 3))),
        },
        "opening": {
            "Warm server": partial(opening, pages, 1 if smoke else 3),
            "Nothing compiled": partial(first_start, pages[:1] if smoke else pages),
        },
    }
