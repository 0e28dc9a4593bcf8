"""For a page with several tasks, each of which has its own problem, methods and figures."""

from collections.abc import Mapping
from typing import Any, ClassVar, Generic, TypeVar

from solvers.core.advice import Remedy
from solvers.core.design import Design, Steps
from solvers.scenarios.metrics import Metric
from solvers.scenarios.scenario import Limits, Method, Problem, Scenario, Stages

Inputs = TypeVar("Inputs", bound=Scenario)


class Task(Stages[Problem], Generic[Inputs, Problem]):
    """One task, on the inputs of `scenario`."""

    label: ClassVar[str]
    inputs: ClassVar[frozenset[str]]  # those that it reads, and some other task does not
    methods: Mapping[str, Method]
    recommended: str
    metrics: tuple[Metric, ...]

    def __init__(self, scenario: Inputs) -> None:
        self.scenario = scenario

    def ignored(self) -> set[str]:
        """Of the inputs that this task may read, those that change nothing at present."""
        return set()

    def steps(self, problem: Problem, method: str, previous: Design | None) -> Steps:
        """As `Scenario.steps`."""
        raise NotImplementedError


class OfTask:
    """The chosen task's attribute of the same name; on the class itself, the opening task's."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, scenario: Any, owner: Any) -> Any:
        if scenario is None and not hasattr(owner, "tasks"):  # param looks through base classes
            return self
        return getattr((scenario or owner()).chosen_task, self._name)


class TaskScenario(Scenario[Problem]):
    """A scenario that leaves its work to the one of `tasks` that its input `task` names."""

    tasks: ClassVar[Mapping[str, type[Task]]]
    task: str
    methods: ClassVar[Any] = OfTask()
    recommended: ClassVar[Any] = OfTask()
    metrics: ClassVar[Any] = OfTask()

    @property
    def chosen_task(self) -> Task:
        return self.tasks[self.task](self)

    def ignored(self) -> set[str]:
        task = self.chosen_task
        private = {name for other in self.tasks.values() for name in other.inputs}
        return super().ignored() | (private - task.inputs) | task.ignored()

    def baselines(self) -> tuple[str, ...]:
        return self.chosen_task.baselines()

    def problem(self) -> Problem:
        return self.chosen_task.problem()

    def steps(self, problem: Problem, method: str, previous: Design | None = None) -> Steps:
        return self.chosen_task.steps(problem, method, previous)

    def assess(self, problem: Problem, design: Design) -> Design:
        return self.chosen_task.assess(problem, design)

    def advised(self, problem: Problem, recommended: Design) -> Steps:
        return self.chosen_task.advised(problem, recommended)

    def meets_mask(self, design: Design) -> bool:
        return self.chosen_task.meets_mask(design)

    def limits(self, problem: Problem, designs: Mapping[str, Design]) -> Limits | None:
        return self.chosen_task.limits(problem, designs)

    def warnings(self, problem: Problem, designs: Mapping[str, Design]) -> list[str]:
        return self.chosen_task.warnings(problem, designs)

    def remedies(self, problem: Problem, designs: Mapping[str, Design]) -> list[Remedy]:
        return self.chosen_task.remedies(problem, designs)
