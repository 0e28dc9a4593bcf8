"""Run a study's trials on any executor, keeping each finished one in a journal."""

import hashlib
import json
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import lru_cache
from itertools import islice
from pathlib import Path

from threadpoolctl import threadpool_limits

from solvers.catalog import STUDIES
from solvers.core.checks import InputError
from solvers.files.scenarios import scenario_from_text, scenario_text
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.studies import Point

MOST_IN_FLIGHT = 256
Trial = tuple[int, int]  # repeat, case


@lru_cache(maxsize=1)
def _opened(text: str) -> Scenario:
    threadpool_limits(1)  # the same sums on every worker, and no fight for the cores
    return scenario_from_text(text)[0]


def _run_trial(text: str, name: str, trial: Trial) -> list[Point]:
    """Workers get the scenario as its saved text, so they check it as any reader does."""
    scenario = _opened(text)
    points = filter(None, STUDIES[scenario.page][name].run_trial(scenario, *trial))
    return [Point(curve, float(x), float(y)) for curve, x, y in points]


def _record(journal: Path, line: str) -> None:
    try:
        with journal.open("a", encoding="utf-8") as file:
            file.write(line + "\n")
    except OSError as error:
        raise InputError(
            f"The journal {journal} cannot be written: {error.strerror}. "
            "Any trials in it are kept; mend that and run the command again."
        ) from None


def _resumed(journal: Path, heading: str) -> dict[Trial, list[Point]]:
    lines = journal.read_text("utf-8", "replace").splitlines() if journal.is_file() else []
    if lines and lines[0].startswith('{"study":') and not any(lines[1:]):
        journal.unlink()  # its study failed before any trial ended, so the inputs may have changed
        lines = []
    if lines and lines[0] != heading:
        raise InputError(f"{journal} belongs to another scenario or study; move or delete it.")
    finished = {}
    for line in lines[1:]:
        try:
            (repeat, case), points = json.loads(line)
            finished[repeat, case] = [Point(*point) for point in points]
        except (ValueError, TypeError):
            continue  # a line that an interruption cut short; its trial runs again
    _record(journal, "" if lines else heading)
    return finished


def run_study(
    scenario: Scenario, name: str, repeats: int, executor: Executor, journal: Path
) -> Generator[list[Point], None, None]:
    """Yield each trial's points, in any order. Trials in the journal are not run again.

    If this stops early, the trials still in flight are for the executor's owner to end.
    """
    text = scenario_text(scenario)
    trials = STUDIES[scenario.page][name].trials(scenario, repeats)
    digest = hashlib.sha256(text.encode()).hexdigest()
    finished = _resumed(journal, json.dumps({"study": name, "scenario_sha256": digest}))
    yield from (finished[trial] for trial in trials if trial in finished)
    waiting = (trial for trial in trials if trial not in finished)
    running: dict[Future[list[Point]], Trial] = {}
    while True:
        for trial in islice(waiting, MOST_IN_FLIGHT - len(running)):
            running[executor.submit(_run_trial, text, name, trial)] = trial
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            points = future.result()
            _record(journal, json.dumps([running.pop(future), points]))
            yield points
