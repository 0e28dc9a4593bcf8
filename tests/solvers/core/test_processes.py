"""Calls in other processes. They use the standard library only, so a process starts quickly."""

import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from solvers.core import process_main, processes
from solvers.core.design import drain
from solvers.core.processes import CallFailed, CallTimedOut, call_in_process, work_clock_s

FOREVER_S = 600
PATIENCE_S = 60  # only a failing test waits this long

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and signals")


def call(function, *arguments, time_limit_s=FOREVER_S):
    return call_in_process(function, *arguments, time_limit_s=time_limit_s)


def started(folder, work=f"time.sleep({FOREVER_S})"):
    """An endless call that is under way, and its process."""
    folder.mkdir(exist_ok=True)
    steps = call(exec, f"import os, time; os.mkdir({str(folder)!r} + f'/{{os.getpid()}}'); {work}")
    while not (marks := list(folder.iterdir())):
        assert next(steps) is None
    return steps, psutil.Process(int(marks[0].name))


def ends(process):
    """Whether it stops running. An orphan's remains may stay, if no one collects them."""
    deadline_s = time.monotonic() + PATIENCE_S
    with suppress(psutil.NoSuchProcess):
        # Its first thread shows as a zombie before the others have ended.
        while process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
            if time.monotonic() > deadline_s:
                process.kill()
                return False
            time.sleep(0.01)
    return True


@posix_only
def test_calls_reuse_one_other_process_of_lower_priority():
    first, second = (drain(call(os.getpid)) for _ in range(2))
    assert first == second != os.getpid()
    assert drain(call(os.nice, 0)) == min(os.nice(0) + process_main.NICENESS, 19)


def test_what_a_call_prints_or_raises_does_not_spoil_the_next():
    before = drain(call(os.getpid))
    assert drain(call(os.write, 1, b"noise")) == 5
    with pytest.raises(CallFailed, match="ZeroDivisionError"):
        drain(call(divmod, 1, 0))
    assert drain(call(bytes.upper, b"a" * 3_000_000)) == b"A" * 3_000_000
    assert drain(call(os.getpid)) == before


def test_a_process_that_dies_is_replaced():
    with pytest.raises(CallFailed, match="died"):
        drain(call(os._exit, 1))
    idle = psutil.Process(drain(call(os.getpid)))
    idle.kill()
    assert ends(idle)
    assert drain(call(abs, -3)) == 3


def test_the_time_limit_ends_the_process():
    process = psutil.Process(drain(call(os.getpid)))
    with pytest.raises(CallTimedOut):
        drain(call(time.sleep, FOREVER_S, time_limit_s=0.05))
    assert not process.is_running()


def test_closing_ends_a_long_call(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "GRACE_S", 0.0)
    steps, process = started(tmp_path)
    steps.close()
    assert ends(process)


def test_closing_spares_the_process_of_a_short_call(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "GRACE_S", FOREVER_S)
    monkeypatch.setattr(processes, "MOST_PROCESSES", 1)
    monkeypatch.setattr(processes, "_POOL", processes._Pool())
    steps, process = started(tmp_path, "time.sleep(0.1)")
    steps.close()
    assert drain(call(os.getpid)) == process.pid
    process.kill()


def test_calls_beyond_the_bound_wait_and_dropped_ones_never_run(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "GRACE_S", 0.0)
    monkeypatch.setattr(processes, "MOST_PROCESSES", 1)
    monkeypatch.setattr(processes, "_POOL", processes._Pool())
    running, _ = started(tmp_path / "running")
    dropped = call(os.mkdir, tmp_path / "dropped")
    waiting = call(os.getpid)
    for _ in range(50):
        assert next(dropped) is None and next(waiting) is None
    dropped.close()
    running.close()
    psutil.Process(drain(waiting)).kill()
    assert not (tmp_path / "dropped").exists()


def test_an_unused_process_retires(monkeypatch):
    monkeypatch.setattr(processes, "IDLE_LIMIT_S", 0.0)
    process = psutil.Process(drain(call(os.getpid)))
    processes._POOL._end_unused()
    assert not process.is_running()


def test_the_work_clock_counts_the_calls_own_time_and_not_the_wait(monkeypatch):
    answer = pickle.dumps(("result", "", 1000.0))
    monkeypatch.setattr(processes._POOL, "submit", lambda call: call.answer.set_result(answer))
    before_s = work_clock_s()
    assert drain(call(abs, 0)) == "result"
    assert work_clock_s() - before_s >= 1000
    monkeypatch.setattr(processes._POOL, "submit", lambda call: None)
    excess_s = processes.solver_clock_s() - work_clock_s()
    next(call(abs, 0))
    assert processes.solver_clock_s() - work_clock_s() - excess_s > processes.POLL_S / 2


def test_no_read_is_pending_on_standard_input_while_a_call_runs():
    """On Windows such a read blocks the import of CVXPY."""
    assert drain(call(os.read, 0, 1, time_limit_s=PATIENCE_S)) == b""


UNGUARDED_SCRIPT = """
import os, sys
from solvers.core.design import drain
from solvers.core.processes import call_in_process

def call(function, *arguments):
    return call_in_process(function, *arguments, time_limit_s=600)

ours = drain(call(os.getpid))
if os.fork() == 0:
    os.write(1, b"%d\\n" % drain(call(os.getpid)))
    sys.stdin.read()
    os._exit(0)
os.write(1, b"%d\\n" % ours)
drain(call(eval, "__import__('os').mkdir('started') or sum(range(10**15))"))  # holds Python's lock
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a process that is stuck")
def test_an_unguarded_script_and_its_fork_have_their_own_and_leave_no_orphans(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, **pipes) as script:
        try:
            both = [psutil.Process(int(script.stdout.readline())) for _ in range(2)]
            scripts, forks = sorted(both, key=lambda process: process.ppid() != script.pid)
            assert scripts.ppid() == script.pid != forks.ppid()
            while script.poll() is None and not (tmp_path / "started").exists():
                time.sleep(0.01)
        finally:
            script.kill()
        assert ends(scripts)
        assert forks.status() != psutil.STATUS_ZOMBIE
    assert ends(forks)
