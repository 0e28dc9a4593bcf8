"""A real server and a real Chromium, for the browser tests, the benchmark and the screenshots."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import sync_playwright

from solvers.files.scenarios import scenario_from_link

ROOT = Path(__file__).parents[1]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
NO_CHROMIUM = "no Chromium on PATH; install it, for example with `apt-get install chromium`"
PATIENCE_MS = 120_000  # the first solve may have to compile
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_FIGURE = "const figure = Bokeh.documents[0].get_model_by_name(name);"


class Server(NamedTuple):
    url: str
    port: int
    pid: int
    log: Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running(command, port, folder=ROOT, env=None, path="app"):
    """A server process, from when it listens on a loopback port."""
    with tempfile.NamedTemporaryFile(suffix=".log") as log:
        process = subprocess.Popen(
            command, cwd=folder, env=env, stdout=log, stderr=log, process_group=0
        )
        try:
            for _ in range(PATIENCE_MS // 50):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, Path(log.name).read_text()
                time.sleep(0.05)
            yield Server(f"http://localhost:{port}/{path}", port, process.pid, Path(log.name))
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # with any processes that it forked
            process.wait()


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

    def __init__(self, browser, url, width=1440, height=900):
        self.url, self.faults = url, []
        self.context = browser.new_context(
            viewport={"width": width, "height": height},
            permissions=["clipboard-read", "clipboard-write"],
        )
        self.tab = self.context.new_page()
        self.tab.set_default_timeout(PATIENCE_MS)
        self.find = self.tab.locator
        self.tab.on("pageerror", lambda error: self.faults.append(str(error)))
        self.tab.on("console", self._check_console)
        self.tab.on("request", self._check_request)

    def _check_console(self, line):
        if line.type == "error" or line.text.startswith("Painting is slower"):
            self.faults.append(line.text)

    def _check_request(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.netloc != urlsplit(self.url).netloc:
            self.faults.append(f"outside request: {request.url}")

    def settle(self):
        self.find(".app[data-working=false]:not([data-state=busy])").wait_for()
        self.tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        return self

    def open(self, query=""):
        self.tab.goto(f"{self.url}?{query}")
        return self.settle()

    def press(self, name, role="button"):
        self.tab.get_by_role(role, name=name, exact=True).click()
        return self.settle()

    def control(self, name, part):
        """A part of a control, with its group unfolded."""
        control = self.find(f"[data-control={name}]")
        control.evaluate("(node) => (node.closest('details') ?? {}).open = true")
        return control.locator(part)

    def type(self, name, text, index=0):
        box = self.control(name, "input[type=text]").nth(index)
        box.fill(str(text))
        box.press("Enter")
        return self.settle()

    def choose(self, name, value):
        self.control(name, "select").select_option(value)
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

    def figures(self, rows="[data-part=figures] tr[data-role]", key="role"):
        script = """(rows, key) => Object.fromEntries(rows.map((row) => [row.dataset[key],
            Object.fromEntries([...row.querySelectorAll('[data-figure]')]
                .map((cell) => [cell.dataset.figure, cell.textContent]))]))"""
        return self.find(rows).evaluate_all(script, key)

    def text(self, part):
        return self.find(f"[data-part={part}]").inner_text()

    def frames(self):
        return int(self.find(".app").get_attribute("data-frames"))

    def link(self):
        self.find(".toast").evaluate("(toast) => toast.hidden = true")  # that of the last link
        self.find("[data-local=share]").click()
        self.find(".toast", has_text="Link copied").wait_for()
        return self.tab.evaluate("navigator.clipboard.readText()")

    def scenario(self):
        query = dict(parse_qsl(urlsplit(self.link()).query, keep_blank_values=True))
        return scenario_from_link(query.pop("page"), query)[0]

    def upload(self, *files):
        self.find("input[type=file]").set_input_files(files)
        self.find("dialog[open]").wait_for()
        return self.settle()

    def download(self, selector, folder):
        with self.tab.expect_download() as waiting:
            self.find(selector).click()
        waiting.value.save_as(path := folder / waiting.value.suggested_filename)
        return path
