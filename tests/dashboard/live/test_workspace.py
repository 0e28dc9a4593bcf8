"""A solve, its frames, and a browser that may fall silent. No server runs here."""

import asyncio
import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import panel as pn
import pytest

from dashboard.live import pools
from dashboard.live.jobs import Job
from dashboard.live.session import Session
from dashboard.live.workspace import Workspace
from dashboard.pages import PAGES
from dashboard.readout import Readout
from solvers import Status, solve

PAGE = PAGES["robust"]


class Browser:
    """Stands for the script of a session's channel."""

    def __init__(self, draw=lambda frame: None):
        self.session = Session(draw)
        self.is_listening = True
        self.last = None
        self.session.channel._send_msg = self._receive
        self.say(ready=True)

    def say(self, **message):
        for callback in self.session.channel._msg__callbacks:
            callback(SimpleNamespace(data=message))

    def _receive(self, text):
        self.last = json.loads(text)["number"]
        if self.is_listening:
            asyncio.get_running_loop().call_soon(lambda: self.say(painted=self.last))


def on_a_loop(coroutine):
    """On a thread of its own, since Playwright may have left a loop running on this one."""
    with ThreadPoolExecutor() as threads:
        return threads.submit(asyncio.run, coroutine).result()


async def until(test):
    async with asyncio.timeout(120):
        while not test():
            await asyncio.sleep(0.01)


def failing_at_first(times, task):
    calls = []

    def call(*arguments):
        calls.append(arguments)
        if len(calls) <= times:
            raise ValueError("a fault in drawing")
        return task(*arguments)

    return call, calls


@pytest.fixture
def slow_solve(monkeypatch):
    """Every step gives a frame, as on a busy server."""
    monkeypatch.setattr("solvers.scenarios.solving.PATIENCE_S", 0)
    monkeypatch.setattr("dashboard.live.jobs.SLICE_S", 0)


def settled_workspace(page, seed, draw=lambda frame: None):
    async def run():
        workspace = Workspace(
            page, page.kind.from_preset(seed=seed), "teaching", Browser(draw).session
        )
        await until(lambda: workspace.settled)
        return workspace

    return on_a_loop(run())


def test_a_frame_that_cannot_be_plotted_does_not_end_the_solve(slow_solve, monkeypatch):
    view, calls = failing_at_first(1, type(PAGE).view)
    monkeypatch.setattr(type(PAGE), "view", view)
    workspace = settled_workspace(PAGE, seed=7001)
    assert len(calls) > 1 and workspace.error == ""
    assert workspace.finished.outcome.designs["recommended"].status is Status.OPTIMAL


def test_a_fault_in_the_widgets_does_not_end_the_solve(slow_solve):
    draw, calls = failing_at_first(10**6, None)
    workspace = settled_workspace(PAGE, seed=7002, draw=draw)
    assert calls and workspace.finished.outcome.designs["recommended"].status is Status.OPTIMAL


def test_a_last_frame_that_cannot_be_plotted_is_reported(slow_solve, monkeypatch):
    monkeypatch.setattr(type(PAGE), "view", failing_at_first(10**6, None)[0])
    workspace = settled_workspace(PAGE, seed=7003)
    assert "ValueError" in workspace.error and workspace.finished is None


def test_final_designs_can_be_deployed_while_advice_is_sought(slow_solve, monkeypatch):
    def endless_advice(*_):
        while True:
            time.sleep(0.002)
            yield None

    monkeypatch.setattr(PAGE.kind, "advised", endless_advice)

    async def run():
        session = Browser().session
        workspace = Workspace(PAGE, PAGE.kind.from_preset(seed=7004), "teaching", session)
        await until(lambda: workspace.deployable is not None)
        assert workspace.finished is None
        assert workspace.deployable.outcome.designs["recommended"].status is Status.OPTIMAL
        session.act(workspace.change, workspace.scenario.copy(seed=7005))
        assert workspace.deployable is None
        session.close()

    on_a_loop(run())


def test_work_pauses_while_the_tab_is_silent_and_ends_with_its_session(monkeypatch):
    monkeypatch.setattr("dashboard.live.session.SILENCE_S", 0.1)
    monkeypatch.setattr("dashboard.live.session.HEARTBEAT_S", 0.05)
    steps = []

    def showing_nothing():
        try:
            while True:
                steps.append("step")
                time.sleep(0.002)
                yield None
        finally:
            steps.append("closed")

    async def pause():
        count = -1
        async with asyncio.timeout(60):
            while count != len(steps):
                count = len(steps)
                await asyncio.sleep(0.5)
        return count

    async def run():
        browser = Browser()
        queue = browser.session.queue(pools.BACKGROUND)
        browser.session.act(queue.submit, Job(showing_nothing(), print, print))
        await until(lambda: len(steps) > 50)
        browser.is_listening = False
        paused_at = await pause()
        browser.say(painted=browser.last)
        await until(lambda: len(steps) > paused_at)
        await pause()
        assert "closed" not in steps
        browser.session.close()
        assert steps[-1] == "closed"

    on_a_loop(run())


def test_a_callback_that_the_document_loses_is_asked_for_again(monkeypatch):
    monkeypatch.setattr("dashboard.live.session.REMINDER_S", 0.05)
    done = []

    async def run():
        browser = Browser()
        await until(lambda: browser.last is not None)
        with monkeypatch.context() as patch:
            patch.setattr(type(pn.state), "execute", lambda *_, **__: None)
            browser.session.later(lambda: bool(done.append(True)))
            await asyncio.sleep(0.01)
            assert not done
        await until(lambda: done)

    on_a_loop(run())


def test_a_closed_workspace_holds_no_designs_and_resumes_with_them():
    async def visit():
        browser = Browser()
        workspace = Workspace(PAGE, PAGE.from_preset(), PAGE.opening, browser.session)
        await until(lambda: workspace.settled)
        workspace.toggle_pin()
        before = workspace.view.sentence
        workspace.close()
        assert workspace.view is None and workspace.pinned is None
        workspace.resume(workspace.work)
        await until(lambda: workspace.settled and workspace.pinned)
        assert workspace.view.sentence == workspace.pinned.sentence == before

    on_a_loop(visit())


def test_a_long_wait_shows_how_far_it_has_come(monkeypatch):
    monkeypatch.setattr("dashboard.readout.is_compiling", lambda: False)
    session = Session(lambda frame: None)
    workspace = Workspace(PAGE, PAGE.from_preset(), PAGE.opening, session)
    session.close()
    outcome = solve(workspace.scenario)
    running = replace(outcome.designs["recommended"], status=Status.RUNNING)
    designs = {**outcome.designs, "recommended": running}
    workspace.view = PAGE.view(replace(outcome, scenario=workspace.scenario, designs=designs))
    workspace.changed_at = time.monotonic() - 7
    readout = Readout(workspace, session)
    readout.show(None)
    assert readout.view.parts["waiting"] == "Solving…"
    finished = f"{len(designs) - 1} of {len(designs)} designs finished"
    assert re.fullmatch(rf"{finished}, \d+ s so far", readout.view.parts["so-far"])
