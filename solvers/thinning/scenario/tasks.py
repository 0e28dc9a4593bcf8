"""The page's three tasks, and the methods and figures of each."""

from collections.abc import Mapping
from typing import NamedTuple

from solvers.scenarios.metrics import Metric
from solvers.scenarios.scenario import Method
from solvers.thinning import methods
from solvers.thinning.equal import methods as equal_methods
from solvers.thinning.equal import problem as equal_problem
from solvers.thinning.free import methods as free_methods
from solvers.thinning.problem import validation
from solvers.thinning.scenario import metrics


class Task(NamedTuple):
    label: str
    methods: Mapping[str, Method]  # the first is drawn beside the recommended one
    recommended: str
    metrics: tuple[Metric, ...]
    most_elements: int = validation.MOST_CANDIDATES


TASKS = {
    "fewest": Task("Fewest elements", methods.METHODS, "newton", metrics.METRICS),
    "equal": Task(
        "Equal amplitudes",
        equal_methods.METHODS,
        "tabu",
        metrics.EQUAL_METRICS,
        equal_problem.MOST_CANDIDATES,
    ),
    "free": Task("Free positions", free_methods.METHODS, "free", metrics.FREE_METRICS),
}
TASK_OF = {method: key for key, task in TASKS.items() for method in task.methods}
METHOD_LABELS = {
    key: method.label
    for task in TASKS.values()
    for key, method in task.methods.items()
    if key != task.recommended
}
