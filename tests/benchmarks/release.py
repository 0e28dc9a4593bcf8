"""Waits that are timed beside the last release, and the longest solves. For the terminal only."""

import inspect
import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np

from dashboard.pages import view_of
from solvers.core.compiling import solver_clock_s
from solvers.files.scenarios import scenario_from_link
from solvers.scenarios.solving import FinalFrame, LiveSolver
from tests.benchmarks.tables import RELEASE, Row

ROOT = Path(__file__).parents[2]
SECTION = "waits"
SLOW_LINKS = (
    "page=robust&preset=panel&rows=32&element_pattern=cardioid&method=nominal&look_deg=160",
    "page=broadband&microphones=16&taps=128",
    "page=thinning&preset=panel&rows=19&sparsity=10000",
)


def release_folder():
    """The release, from git. Its folder is kept, and with it the compiled solvers."""
    folder = Path(tempfile.gettempdir()) / f"sparsebeam-{RELEASE}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
        with zipfile.ZipFile(io.BytesIO(archive)) as files:
            files.extractall(folder)
    return folder


def _here_and_in_release(function, *arguments):
    """What the function returns in each tree. It must import all that it uses."""
    script = f"""
import json, threadpoolctl
import numpy, scipy.linalg  # so that their threads are there to limit
threadpoolctl.threadpool_limits(1)
{inspect.getsource(function)}
print(json.dumps({function.__name__}(*{arguments!r})))"""
    for folder in (ROOT, release_folder()):
        setting = {"cwd": folder, "env": {**os.environ, "PYTHONPATH": str(folder)}}
        yield json.loads(subprocess.check_output([sys.executable, "-c", script], **setting))


def _settled_presets(keys):
    from solvers import solve
    from solvers.core.compiling import solver_clock_s
    from solvers.thinning import ThinningScenario

    solve(ThinningScenario.from_preset("example5", seed=1))  # for the imports that come late
    found = {}
    for key in keys or ThinningScenario.presets:
        started_s = solver_clock_s()
        design = solve(ThinningScenario.from_preset(key)).designs["recommended"]
        found[key] = 1e3 * (solver_clock_s() - started_s), len(design.active)
    return found


def thinning_presets(keys):
    ours, theirs = _here_and_in_release(_settled_presets, keys)
    for key, (their_ms, their_count) in theirs.items():
        our_ms, our_count = ours[key]
        yield Row(f"Thinning, {key}: settled", our_ms, "ms", None, RELEASE, their_ms, 0.6)
        yield Row("its elements", our_count, "", None, RELEASE, their_count, 1)


def _missed_mask_ms():
    import statistics

    from solvers import robust
    from solvers.core.compiling import solver_clock_s
    from solvers.geometry import line
    from solvers.masks import Mask, Sector

    mask = Mask([Sector(-90, -8, -25), Sector(8, 90, -35)])
    times_ms = []
    for run in range(15):  # each with another error, so that no cache answers
        started_s = solver_clock_s()
        design = robust.synthesize(line(26), mask, 0, 0.05 + 1e-4 * run, 2)
        times_ms.append(1e3 * (solver_clock_s() - started_s))
        assert design.metrics["excess_db"] > 0
    return statistics.median(times_ms)


def missed_mask():
    our_ms, their_ms = _here_and_in_release(_missed_mask_ms)
    what = "`synthesize` for 26 elements, with an uneven mask that is missed"
    yield Row(what, our_ms, "ms", None, RELEASE, their_ms, 0.3)


def slow_link(link):
    """All that the page solves, its advice included. Other users wait for a step to end."""
    query = dict(parse_qsl(link))
    scenario, _, complaints = scenario_from_link(query.pop("page"), query)
    assert not complaints, complaints
    marks_s = [solver_clock_s()]
    for frame in LiveSolver().frames(scenario):
        marks_s.append(solver_clock_s())
        if isinstance(frame, FinalFrame):
            view_of(frame())
            marks_s.append(solver_clock_s())
    marks_s.append(solver_clock_s())
    yield Row(f"`{link}`", 1e3 * (marks_s[-1] - marks_s[0]), "ms")
    yield Row("its longest step", 1e3 * np.diff(marks_s).max(), "ms")


def sections(smoke):
    cases = {
        "Thinning's presets": partial(thinning_presets, ["example1"] if smoke else None),
        "Missed mask": missed_mask,
    }
    links = ["page=robust"] if smoke else SLOW_LINKS
    return {SECTION: cases | {f"Link {link}": partial(slow_link, link) for link in links}}
