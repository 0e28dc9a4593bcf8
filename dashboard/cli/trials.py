"""Run a study's trials on any executor, keeping each finished one in a journal."""

import hashlib
import json
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from dashboard.live.sweeping import SweepForm
from dashboard.pages import controls_of
from solvers.catalog import STUDIES
from solvers.core.checks import InputError, one_of
from solvers.files.scenarios import scenario_from_text, scenario_text
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.studying.studies import Point, Study, point_from_json, point_json

MOST_IN_FLIGHT = 256
Trial = tuple[int, int]  # repeat, case
Asked = str | SweepForm  # a named study, or a sweep with its fields filled


def study_of(scenario: Scenario, asked: Asked) -> Study:
    if isinstance(asked, SweepForm):
        return asked.sweep(controls_of(scenario)).study()
    return STUDIES[scenario.page][one_of("The study", asked, STUDIES[scenario.page])]


@lru_cache(maxsize=1)  # a sweep keeps its held designs from trial to trial
def _opened(text: str, asked: Asked) -> tuple[Scenario, Study]:
    threadpool_limits(1)  # the same sums on every worker, and no fight for the cores
    scenario = scenario_from_text(text)[0]
    return scenario, study_of(scenario, asked)


def _run_trial(text: str, asked: Asked, trial: Trial) -> list[list[Any]]:
    """Workers get the scenario as its saved text, so they check it as any reader does."""
    scenario, study = _opened(text, asked)
    return [point_json(point) for point in study.run_trial(scenario, *trial) if point]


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
            finished[repeat, case] = list(map(point_from_json, points))
        except (ValueError, TypeError):
            continue  # a line that an interruption cut short; its trial runs again
    _record(journal, "" if lines else heading)
    return finished


def run_study(
    scenario: Scenario, asked: Asked, repeats: int, executor: Executor, journal: Path
) -> Generator[list[Point], None, None]:
    """Yield each trial's points, in any order. Trials in the journal are not run again.

    If this stops early, the trials still in flight are for the executor's owner to end.
    """
    text = scenario_text(scenario)
    trials = study_of(scenario, asked).trials(scenario, repeats)
    digest = hashlib.sha256(text.encode()).hexdigest()
    finished = _resumed(journal, json.dumps({"study": asked, "scenario_sha256": digest}))
    yield from (finished[trial] for trial in trials if trial in finished)
    waiting = (trial for trial in trials if trial not in finished)
    running: dict[Future[list[list[Any]]], Trial] = {}
    while True:
        for trial in islice(waiting, MOST_IN_FLIGHT - len(running)):
            running[executor.submit(_run_trial, text, asked, trial)] = trial
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            points = future.result()
            _record(journal, json.dumps([running.pop(future), points]))
            yield list(map(point_from_json, points))
