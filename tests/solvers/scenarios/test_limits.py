"""Links and scenario files that ask for far too much are refused, in a process with caps."""

import json
import subprocess
import sys
from urllib.parse import urlencode

import pytest

pytest.importorskip("resource")

MOST_BYTES, MOST_PROCESSOR_S = 1_000_000_000, 60  # the system ends a process that passes either
_CHILD = f"""
import json, resource, sys
from urllib.parse import parse_qsl
resource.setrlimit(resource.RLIMIT_DATA, ({MOST_BYTES},) * 2)
resource.setrlimit(resource.RLIMIT_CPU, ({MOST_PROCESSOR_S},) * 2)
from dashboard.pages import view_of
from solvers import InputError, solve
from solvers.files.scenarios import scenario_from_link, scenario_from_text

for page, query, text in json.load(sys.stdin):
    for read in (lambda: scenario_from_link(page, dict(parse_qsl(query))),
                 lambda: (*scenario_from_text(text), [])):
        try:
            scenario, _, complaints = read()
            print(*complaints or ["solved", view_of(solve(scenario)).sentence])
        except InputError as error:
            print(error)
"""
_GRID = {"geometry": "rectangle", "rows": 32}
_LONG = {"elements": 1500, "spacing_wl": 2}
REQUESTS = [
    ("selection", {"elements": 10**9}, "from 2 to 512"),
    ("selection", {**_GRID, "elements": 512}, "this page takes 512"),
    ("selection", {"snapshots": 10**12}, "from 1 to 5000"),
    ("selection", {"method": "best", "elements": 200, "count": 100}, "its limit is"),
    ("selection", {"method": "best", "elements": 512, "count": 511}, "its limit is 149"),
    ("selection", {"method": "sdr", "elements": 500}, "at most 24"),
    ("broadband", {"microphones": 64, "taps": 256}, "the limit is 2048"),
    ("broadband", {"microphones": 64, "pitch_m": 2}, "samples for an array so large"),
    ("broadband", {"iterations": 10**12}, "from 1 to 200000"),
    ("robust", {**_GRID, "elements": 256, "rows": 5}, "this page takes 1024"),
    ("adaptive", {"length": 10**10}, "from 10 to 5000"),
    ("adaptive", {**_GRID, "elements": 256}, "this page takes 256"),
    ("thinning", {**_GRID, "elements": 1500}, "takes 1500"),
    ("thinning", {**_LONG, "geometry": "line", "scan_deg": 30}, "need a table of"),
    ("thinning", {**_LONG, "geometry": "circle"}, "at most 64"),
]


def test_too_large_a_request_is_refused_before_it_is_tried(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread's buffer counts against the cap
    head = {"format": "sparsebeam-scenario", "version": 1}
    asked = [
        (page, urlencode(inputs), json.dumps({**head, "page": page, "inputs": inputs}))
        for page, inputs, _ in REQUESTS
    ]
    answers = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", _CHILD], input=json.dumps(asked), encoding="utf-8"
    ).splitlines()
    causes = [cause for *_, cause in REQUESTS for _ in ("link", "file")]
    assert [(c, a) for c, a in zip(causes, answers, strict=True) if c not in a] == []
