import queue
import time

import pytest

from dashboard.markup import button, tag
from dashboard.pages import LAYOUTS
from dashboard.runner import Job, Lane, Pool, sentence_for
from solvers import InputError
from solvers.catalog import SCENARIOS
from solvers.inputs import Data


@pytest.fixture
def loop():
    """Stands for the event loop: callbacks wait in it until the test runs them."""
    return queue.Queue()


def endless(name, steps):
    while True:
        steps.append(name)
        time.sleep(0.002)
        yield name


def job(steps, shown):
    return Job(steps, lambda items, done: shown.append((items[-1], done)), shown.append)


def test_the_newest_request_wins_and_a_superseded_one_stops(loop):
    lane, shown, steps = Lane(Pool(1), loop.put, patient=True), [], []
    for work in (endless("old", steps), endless("skipped", steps), iter(["new"])):
        lane.submit(job(work, shown))
    while lane.busy:
        loop.get(timeout=20)()
    assert shown == [("old", False), ("new", True)]
    assert set(steps) == {"old"}


def test_one_users_endless_job_does_not_hold_up_anothers(loop):
    pool, shown = Pool(1), []
    first, second = Lane(pool, loop.put), Lane(pool, loop.put)
    first.submit(job(endless("long", []), shown))
    second.submit(job(iter(["short"]), shown))
    while second.busy:
        loop.get(timeout=20)()
    assert ("short", True) in shown and first.busy


def test_an_error_becomes_a_sentence_and_the_next_job_runs(loop):
    lane, shown = Lane(Pool(1), loop.put), []
    for work in ((1 / n for n in [0]), iter(["fine"])):
        lane.submit(job(work, shown))
        loop.get(timeout=20)()
    assert "failed on these inputs (ZeroDivisionError)" in sentence_for(shown[0])
    assert shown[1] == ("fine", True)
    assert sentence_for(InputError("Too many.")) == "Too many."


def test_text_stays_text_in_markup():
    html = tag("p", "<b>", [button("<i>", '"')], title='"><')
    assert html == (
        '<p title="&#34;&gt;&lt;">&lt;b&gt;'
        '<button type="button" data-send="&#34;">&lt;i&gt;</button></p>'
    )


@pytest.mark.parametrize("page", LAYOUTS)
def test_every_input_has_exactly_one_control(page):
    layout, kind = LAYOUTS[page], SCENARIOS[page]
    placed = ["method", *layout.main, *(name for group in layout.groups.values() for name in group)]
    typed = [name for name, entry in kind.inputs().items() if not isinstance(entry.kind, Data)]
    assert sorted(placed) == sorted([*typed, *kind.shortcuts])
