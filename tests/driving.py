"""A real server and a real Chromium, for the browser tests, the benchmark and the screenshots."""

import shutil
import socket
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import psutil
from playwright.sync_api import sync_playwright

from dashboard.pages import PAGES
from solvers.files.scenarios import scenario_from_link

ROOT = Path(__file__).parents[1]
# The shell is the same engine without a window around it, which costs seconds for each new tab.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "chrome")
CHROMIUM = next(filter(None, map(shutil.which, _BROWSERS)), None)
NO_CHROMIUM = "no Chromium on PATH; install it, for example with `apt-get install chromium`"
PATIENCE_MS = 120_000  # the first solve may have to compile
_FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",  # WebGL on the processor, for the 3-D view
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_FIGURE = """const isAway = (view) =>
        view && (view.el?.style?.contentVisibility === "hidden" || isAway(view.parent))
    const figure = [...Bokeh.index.all_views()].find((view) =>
        view.model.type === "Plot" && view.model.name === name && !isAway(view))?.model;"""
_AWAY = "[style*='content-visibility: hidden']"
_TEXT = """(node) => [...(node.shadowRoot?.children ?? [node])]
    .filter((part) => part.tagName !== "STYLE").map((part) => part.innerText).join(" ")"""
_STATE = "(channel) => ({...channel.dataset})"
_SETTLE = """async (channel, {patienceMs, waitsForAdvice}) => {
    const pause = (ms) => new Promise((done) => setTimeout(done, ms))
    const {dataset} = channel
    const isAdvising = () => dataset.state === "busy" && dataset.deployable === "true"
    const isIdle = () => (isAdvising() && !waitsForAdvice)
        || (dataset.working === "false" && dataset.state !== "busy")
    const views = () => Promise.all([...Bokeh.index.all_views()].map((view) => view.ready))
    const settled = async () => {
        await channel.caughtUp()
        while (!isIdle()) await pause(15)
        await Promise.race([views(), pause(2000)])
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))
        return true
    }
    return Promise.race([settled(), pause(patienceMs)])
}"""


class Server(NamedTuple):
    url: str
    port: int
    pid: int
    log: Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _end_with_children(process):
    family = [process]
    with suppress(psutil.NoSuchProcess):
        family += process.children(recursive=True)
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.kill()
    process.wait()


@contextmanager
def running(command, port, folder=ROOT, env=None, path="app"):
    """A server process, from when it listens on a loopback port."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        open(Path(scratch, "server.log"), "wb") as log,
    ):
        process = psutil.Popen(command, cwd=folder, env=env, stdout=log, stderr=log)
        try:
            for _ in range(PATIENCE_MS // 50):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, Path(log.name).read_text()
                time.sleep(0.05)
            yield Server(f"http://localhost:{port}/{path}", port, process.pid, Path(log.name))
        finally:
            _end_with_children(process)


def served(*flags, app=ROOT / "app.py", port=None, env=None):
    """`panel serve` on a port of its own."""
    port = port or free_port()
    command = [sys.executable, "-m", "panel", "serve", app, f"--port={port}", "--address=localhost"]
    return running([*command, *flags], port, env=env, path=app.stem)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        yield browser
        browser.close()


class Window:
    """One user's tab. Each action returns once the page has answered and drawn it."""

    STATE = ".frame-channel"  # the element whose data attributes tell the page's state

    def __init__(self, browser, url, width=1440, height=900, **options):
        self.url = url
        self.faults = []
        self.waits_for_advice = True  # on a missed mask, once the designs are final
        self.context = browser.new_context(
            viewport={"width": width, "height": height},
            permissions=["clipboard-read", "clipboard-write"],
            **options,
        )
        self.tab = self.context.new_page()
        self.tab.set_default_timeout(PATIENCE_MS)
        self.tab.on("pageerror", lambda error: self.faults.append(str(error)))
        self.tab.on("console", self._check_console)
        self.tab.on("request", self._check_request)

    def _check_console(self, line):
        if line.type == "error":
            self.faults.append(line.text)

    def _check_request(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.netloc != urlsplit(self.url).netloc:
            self.faults.append(f"outside request: {request.url}")

    def close(self):
        self.context.close()

    def find(self, selector, **options):
        """By CSS, and not on the pages that were visited earlier, which stay hidden in the tab."""
        return self.tab.locator(f":is({selector}):not({_AWAY} *)", **options)

    def settle(self):
        channels = self.find(".frame-channel[data-page]")
        channels.first.wait_for(state="attached")
        patience = {"patienceMs": PATIENCE_MS, "waitsForAdvice": self.waits_for_advice}
        for channel in channels.all():
            is_settled = channel.evaluate(_SETTLE, patience)
            assert is_settled, f"the page did not settle: {channel.evaluate(_STATE)}"
        return self

    def open(self, query=""):
        self.tab.goto(f"{self.url}?{query}")
        return self.settle()

    def press(self, name, role="button"):
        # The file dropper has buttons of its own, such as Cancel, which fade out in their own time.
        ours = self.find(":not(.filepond--file-action-button)")
        self.tab.get_by_role(role, name=name, exact=True).and_(ours).click()
        return self.settle()

    def unfold(self, title):
        group = self.find("-".join([".group", *title.lower().split()]))
        if not group.locator(".control, .hint").count():
            group.locator("summary").click()
            self.settle()
        return self

    def control(self, name, part):
        """A part of a control, with its group unfolded."""
        control = self.find(f".control-{name}")
        if not control.count():
            page = self.find(".frame-channel").get_attribute("data-page")
            controls = PAGES[page].controls(PAGES[page].kind())
            for title, names in {**controls.groups, "Files": controls.grouped()["Files"]}.items():
                if name in names:
                    self.unfold(title)
        return control.locator(part)

    def type(self, name, text, index=0):
        """Into a control's box, or into the cell of a table with that index."""
        cells = self.control(name, ".tabulator-cell.tabulator-editable")
        if self.control(name, ".tabulator").count():
            cells.nth(index).click()
            box = self.control(name, ".tabulator-editing input")
        else:
            box = self.control(name, "input[type=text]").nth(index)
        box.fill(str(text))
        box.press("Enter")
        return self.settle()

    def choose(self, name, value):
        """By an option's key; the page knows only its label."""
        page = self.find(self.STATE).get_attribute("data-page")
        label = PAGES[page].kind.inputs()[name].options.get(value, value)
        self.control(name, "select").select_option(label=label)
        return self.settle()

    def drag(self, start, end, steps=8, pause_ms=20, hold_ms=350):
        """Leaves the button down, so that the caller can look before `release`."""
        self.tab.mouse.move(*start)
        self.tab.mouse.down()
        self.tab.wait_for_timeout(hold_ms)  # people often pause before they move
        for step in range(1, steps + 1):
            self.tab.mouse.move(
                *(a + (b - a) * step / steps for a, b in zip(start, end, strict=True))
            )
            self.tab.wait_for_timeout(pause_ms)

    def drag_on(self, name, start, end, **pace):
        """Between two points of a plot's data. A longer sentence may move the plot on the way."""
        self.drag(self.on_plot(name, *start), self.on_plot(name, *end), **pace)
        self.tab.mouse.move(*self.settle().on_plot(name, *end))

    def release(self):
        self.tab.mouse.up()
        return self.settle()

    def on_slider(self, name, share):
        """The screen point at a share of a slider's track."""
        slider = self.control(name, "input[type=range]").first
        slider.scroll_into_view_if_needed()
        box = slider.bounding_box()
        return box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2

    def on_plot(self, name, x, y):
        """The screen point of a point of a plot's data."""
        script = """const view = Bokeh.index.get_one(figure), box = view.el.getBoundingClientRect()
            return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]"""
        return self.tab.evaluate(f"([name, x, y]) => {{{_FIGURE} {script}}}", [name, x, y])

    def layers(self, name):
        """The data of a plot's visible layers; of several with one name, the first."""
        script = """const shown = figure.renderers.filter((layer) => layer.visible).reverse()
            const listed = ([key, column]) => [key, Array.from(column)]
            return Object.fromEntries(shown.map(({name, data_source}) => [name ?? data_source.name,
                Object.fromEntries(Object.entries(data_source.data).map(listed))]))"""
        return self.tab.evaluate(f"(name) => {{{_FIGURE} {script}}}", name)

    def figures(self, rows=".results tr[data-role]", key="role"):
        script = """(rows, key) => Object.fromEntries(rows.map((row) => [row.dataset[key],
            Object.fromEntries([...row.querySelectorAll('[data-figure]')]
                .map((cell) => [cell.dataset.figure, cell.textContent]))]))"""
        return self.find(rows).evaluate_all(script, key)

    def key_figures(self):
        """Those beside the answer, without their units."""
        script = """(rows) => Object.fromEntries(rows.map((row) => [row.dataset.role,
            Object.fromEntries([...row.querySelectorAll('[data-figure]')]
                .map((cell) => [cell.dataset.figure, cell.firstChild.textContent]))]))"""
        return self.find(".key-figures tr[data-role]").evaluate_all(script)

    def plot_menu(self, name):
        """The opened menu of a plot's card."""
        card = self.find(f".plot-{name}:visible")
        card.get_by_label("This plot's menu").click()
        return card.locator(".choices")

    def text(self, part):
        return " ".join(self.find(f".{part}").first.evaluate(_TEXT).split())

    def frames(self):
        return int(self.find(".frame-channel").get_attribute("data-frames"))

    def link(self):
        self.find(".share .toast").evaluate(
            "(toast) => toast.hidden = true"
        )  # that of the last link
        self.tab.get_by_role("button", name="Share").click()
        self.find(".toast", has_text="Link copied").wait_for()
        return self.tab.evaluate("navigator.clipboard.readText()")

    def scenario(self):
        query = dict(parse_qsl(urlsplit(self.link()).query, keep_blank_values=True))
        return scenario_from_link(query.pop("page"), query)[0]

    def upload(self, *files):
        self.press("Load").find("input[type=file]").set_input_files(files)
        done = self.find("[data-filepond-item-state=processing-complete]")
        done.nth(len(files) - 1).wait_for(state="attached")
        return self.settle()

    def download(self, selector, folder):
        with self.tab.expect_download() as waiting:
            self.find(selector).click()
        waiting.value.save_as(path := folder / waiting.value.suggested_filename)
        return path
