"""Many users on one loopback server."""

import asyncio
import statistics
import time
from functools import partial
from itertools import cycle, islice

import numpy as np
import psutil

from dashboard.live.page import as_scene
from dashboard.pages import PAGES, controls_of
from solvers.catalog import SCENARIOS
from tests.benchmarks.measuring import memory_mb
from tests.benchmarks.pages import LINKS, SLIDERS, both_trees, served_from, wait_until_idle
from tests.benchmarks.tables import RELEASE, Row
from tests.benchmarks.users import User, scenario_of
from tests.driving import ROOT, served

EVERY_S = 2.0
CLEANING_S = 8
# Bokeh then frees a closed tab's session within seconds, not within half a minute.
QUICK_CLEANING = ("--check-unused-sessions=1000", "--unused-session-lifetime=4000")
THROUGH_CVXPY = "page=thinning&preset=example6&method=l1"
AT_THE_LIMITS = (
    "page=selection&elements=512",
    "page=broadband&microphones=16&taps=128",
    "page=robust&elements=256",
    "page=adaptive&elements=256",
    "page=thinning&preset=example2&elements=1500",
)


def _seats(count):
    """A page for each user, all five in turn."""
    return list(islice(cycle(SCENARIOS), count))


def _cpu_ms(server):
    parent = psutil.Process(server.pid)
    return 1e3 * sum(sum(process.cpu_times()[:2]) for process in [parent, *parent.children()])


def _failures(server, users):
    errors = sum(user.state.get("state") == "error" for user in users)
    log = server.log.read_text()
    if "Traceback" in log:
        print(log[log.index("Traceback") :][:4000], flush=True)
    return errors + log.count("Traceback")


async def _work(user, page, seed, moves):
    """Each move's wait for new plots, and the address that came with each value."""
    rng = np.random.default_rng(seed)
    name, low, high = SLIDERS[page]
    value = rng.uniform(*sorted((low, high)))
    waits_ms = []
    links = {}
    await asyncio.sleep(rng.uniform(0, EVERY_S))
    for _ in range(moves):
        step = abs(high - low) * rng.uniform(0.01, 0.1)
        value = round(value + (step if value < (low + high) / 2 else -step), 4)
        wait_s = await user.move(name, value)
        waits_ms.append(1e3 * wait_s)
        links[value] = user.link
        await asyncio.sleep(EVERY_S - wait_s)
    return waits_ms, links


def _foreign_answers(page, links):
    """How many of the addresses, by the value that was asked for, hold other inputs."""
    controls = controls_of(PAGES[page].from_preset(next(iter(SCENARIOS[page].presets))))
    name = SLIDERS[page][0]
    return sum(
        bool(as_scene(scenario_of(link)).differences(controls.after(name, value)))
        for value, link in links.items()
    )


async def _visit(server, pages):
    for page in pages:
        await (await User(LINKS[page]).open(server.url)).close()


async def _warm(server):
    await _visit(server, SCENARIOS)
    wait_until_idle(server)


async def _seated(server, seats, at_once):
    door = asyncio.Semaphore(at_once)

    async def enter(page):
        async with door:
            return await User(LINKS[page]).open(server.url)

    return await asyncio.gather(*map(enter, seats))


async def _lesson(server, count, processes, moves):
    if processes == 1:  # for the figures of one user's cost; otherwise the class warms it
        await _warm(server)
    seats = _seats(count)
    empty_mb = memory_mb("VmRSS", server.pid)
    empty_ms = _cpu_ms(server)
    users = await _seated(server, seats, processes)
    seated_ms = _cpu_ms(server)
    results = await asyncio.gather(*map(partial(_work, moves=moves), users, seats, range(count)))
    move_ms = (_cpu_ms(server) - seated_ms) / (count * moves)
    waits_ms = [wait for waits, _ in results for wait in waits]
    foreign = sum(map(_foreign_answers, seats, (links for _, links in results)))
    what = f"{count} users, {'one process' if processes == 1 else f'{processes} processes'}:"
    rows = [
        Row(f"{what} 95% answered within", np.percentile(waits_ms, 95), "ms", 1000),
        Row(f"{what} half answered within", statistics.median(waits_ms), "ms", minor=True),
        Row(f"{what} server's CPU time for a move", move_ms, "ms", minor=True),
        Row(f"{what} answers with another's inputs", foreign, "", 0, minor=True),
        Row(f"{what} failures", _failures(server, users), "", 0, minor=True),
    ]
    if processes == 1:
        each_mb = (memory_mb("VmRSS", server.pid) - empty_mb) / count
        page_ms = (seated_ms - empty_ms) / count
        rows += [
            Row(f"{what} server's CPU time to open a page", page_ms, "ms", 1500, minor=True),
            Row(f"{what} memory for each", each_mb, "MB", 15, peak_mb=memory_mb(pid=server.pid)),
        ]
    return rows


def lesson(count, processes, moves, folder=ROOT):
    with served_from(folder, f"--num-procs={processes}") as server:
        return asyncio.run(_lesson(server, count, processes, moves))


def _beside_the_release(case, most_ratio):
    """The case's rows, of which the first is held to a share of the release's."""
    ours, theirs = (case(folder=folder) for folder in both_trees())
    first = ours[0]._replace(most=None, peer=RELEASE, theirs=theirs[0].ours, most_ratio=most_ratio)
    return [first, *ours[1:]]


async def _arrivals(server, count):
    started_s = time.perf_counter()

    async def wait_ms(user):
        await user.open(server.url)
        return 1e3 * (time.perf_counter() - started_s)

    users = [User(LINKS[page]) for page in _seats(count)]
    ends = await asyncio.gather(*map(wait_ms, users), return_exceptions=True)
    waits_ms = [end for end in ends if isinstance(end, float)]
    for end in ends:
        if isinstance(end, BaseException):
            print(repr(end), flush=True)
    failures = count - len(waits_ms) + _failures(server, users)
    what = f"{count} arrive at once at a fresh server:"
    return [
        Row(f"{what} all have their designs within", max(waits_ms), "ms"),
        Row(f"{what} half have theirs within", statistics.median(waits_ms), "ms", minor=True),
        Row(f"{what} failures", failures, "", 0, minor=True),
    ]


def arriving_at_once(count, folder):
    with served_from(folder) as server:  # so that the solvers are compiled
        asyncio.run(_visit(server, SCENARIOS))
    with served_from(folder) as server:
        return asyncio.run(_arrivals(server, count))


async def _beside(server, queries, name, moves, to_the_end):
    await _warm(server)
    user = await User(LINKS["selection"]).open(server.url)
    others = [await User(query).connect(server.url) for query in queries]
    waits_ms, _ = await _work(user, "selection", 0, moves)
    for other in others if to_the_end else ():
        await other.settle()
    peak_mb = memory_mb(pid=server.pid) if to_the_end else None
    what = f"Slowest move beside {name}"
    return [
        Row(what, max(waits_ms), "ms", 2000, peak_mb=peak_mb, minor=not to_the_end),
        Row(f"Failures among {name}", _failures(server, others), "", 0, minor=True),
    ]


def beside(queries, name, moves, *, to_the_end):
    """One user drags while others' long solves run."""
    with served() as server:
        return asyncio.run(_beside(server, queries, name, moves, to_the_end))


async def _tour(server, count):
    await _warm(server)
    empty_mb = memory_mb("VmRSS", server.pid)
    users = await _seated(server, _seats(count), 1)
    for user in users:
        for page in SCENARIOS:
            await user.follow(page, LINKS[page])
    each_mb = (memory_mb("VmRSS", server.pid) - empty_mb) / count
    return [Row("Memory for each user who has visited all five pages", each_mb, "MB", 15)]


def touring(count):
    with served() as server:
        return asyncio.run(_tour(server, count))


def visits(count):
    with served(*QUICK_CLEANING) as server:
        levels_mb = []
        for _ in range(2):
            asyncio.run(_visit(server, _seats(count)))
            time.sleep(CLEANING_S)
            levels_mb.append(memory_mb("VmRSS", server.pid))
    what = f"Server's memory after {2 * count} visits"
    return [Row(what, levels_mb[1], "MB", None, f"After {count}", levels_mb[0], 1.05)]


def sections(smoke):
    moves = 2 if smoke else 10
    a_class, a_crowd = (3, 5) if smoke else (30, 100)
    at_the_limits = AT_THE_LIMITS[2:3] if smoke else AT_THE_LIMITS
    return {
        "classroom": {
            "A class, one process": partial(lesson, a_class, 1, moves),
            "A class, two processes": partial(lesson, a_class, 2, moves),
            "A crowd": partial(_beside_the_release, partial(lesson, a_crowd, 2, moves), 0.5),
            "Arriving at once": partial(
                _beside_the_release, partial(arriving_at_once, a_class), 0.5
            ),
            "All five pages": partial(touring, a_class),
        },
        "endurance": {
            "CVXPY": partial(
                beside, [THROUGH_CVXPY] * 2, "two solves through CVXPY", moves, to_the_end=False
            ),
            "Size limits": partial(
                beside, at_the_limits, "all five pages at their size limits", moves, to_the_end=True
            ),
            "Visits": partial(visits, 2 if smoke else 30),
        },
    }
