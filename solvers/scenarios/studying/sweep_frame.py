"""`solvers.sweep`: a sweep's rows as a pandas table, from this process or from several."""

from collections import deque
from collections.abc import Generator, Iterable, Sequence
from contextlib import ExitStack, closing
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from solvers.core.checks import InputError, whole_number
from solvers.core.design import drain
from solvers.core.processes import MOST_PROCESSES, CallFailed, call_in_process
from solvers.scenarios.scenario import Scenario, checked_scenario
from solvers.scenarios.studying.studies import MOST_REPEATS, Point
from solvers.scenarios.studying.sweeps import Sweep, checked_values
from solvers.scenarios.studying.varying import Vary, varied_input

if TYPE_CHECKING:
    import pandas

TIME_LIMIT_S = 30 * 86_400.0  # each solve has limits of its own
Trials = Sequence[tuple[int, int]]


def sweep(
    scenario: Scenario,
    vary: Vary,
    values: Iterable[float],
    *,
    methods: Sequence[str] | None = None,
    hold: str | None = None,
    repeats: int = 1,
    workers: int = 1,
) -> "pandas.DataFrame":
    """Every figure of each method, as one input of `scenario` takes each of `values`.

    `vary` is an input's name, (name, index) for an entry of a list, or (name, row, column) for a
    cell of a table. `methods` are the page's two by default. With `hold=None` each point is
    designed anew. With "elements" or "weights", that part of each method's design for `scenario`
    stays. A change of frequency keeps the positions in metres. Each repeat takes the next seed.

    The table has one row for each value, method and repeat. Its columns are the varied input,
    "method", "method_name", "repeat", each of the designs' `metrics`, and "reason", which says
    why a row has no design. A metric with the varied input's name gets the suffix "_achieved".

    Weights that null a jammer at 30° lose 20 dB when it moves by 10°. New weights lose nothing:

    >>> from solvers.selection import SelectionScenario
    >>> scene = SelectionScenario(mode="count", count=6, interferers_deg=[30], inr_db=30)
    >>> for hold in ("weights", "elements"):
    ...     table = sweep(scene, ("interferers_deg", 0), [30, 40], methods=["admm"], hold=hold)
    ...     print(table["sinr_db"].round().tolist())
    [6.0, -14.0]
    [6.0, 6.0]
    """
    import pandas  # it takes longer to import than the rest of `solvers`

    varied = varied_input(checked_scenario(scenario), vary)
    chosen = [scenario.method, scenario.recommended] if methods is None else methods
    plan = Sweep(scenario, varied, checked_values(varied, values), chosen, hold)
    drain(plan.study().prepared(scenario))
    trials = plan.study().trials(scenario, whole_number("repeats", repeats, 1, 200 * MOST_REPEATS))
    workers = min(whole_number("workers", workers, 1), MOST_PROCESSES, len(trials))
    if workers == 1:
        points = _points(plan, trials)
    else:
        job = (type(scenario), scenario.values(), vary, plan.values, plan.methods, hold)
        points = _in_processes(job, [trials[first::workers] for first in range(workers)])
    titles, *rows = plan.table(points)
    titles[0] = next(iter(varied.inputs))  # without the index
    return pandas.DataFrame(rows, columns=titles)


def _points(plan: Sweep, trials: Trials) -> list[Point]:
    study = plan.study()
    return [point for one in trials for point in study.run_trial(plan.scenario, *one) if point]


def _share(job: tuple[Any, ...], trials: Trials) -> list[Point]:
    """In another process."""
    kind, inputs, vary, *rest = job
    scenario = kind(**inputs)
    return _points(Sweep(scenario, varied_input(scenario, vary), *rest), trials)


def _in_processes(job: tuple[Any, ...], shares: Sequence[Trials]) -> list[Point]:
    points: list[Point] = []

    def gathering(trials: Trials) -> Generator[None, None, None]:
        points.extend((yield from call_in_process(_share, job, trials, time_limit_s=TIME_LIMIT_S)))

    with ExitStack() as stack:  # an interruption ends the processes
        calls = [stack.enter_context(closing(gathering(trials))) for trials in shares]
        try:
            deque(zip_longest(*calls), maxlen=0)
        except CallFailed as error:
            raise InputError(f"A worker of the sweep failed: {error}. Try workers=1.") from None
    return points
