"""What a page declares, and what it makes of an outcome."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from dashboard.plots.beam_set import beams_answer
from dashboard.plots.marking import Marker
from dashboard.plots.model import Plot, Plots, PlotsByName
from dashboard.plots.waves import wave_plots
from dashboard.widgets.controls import Controls
from dashboard.widgets.results import Verdict
from solvers.scenarios.metrics import Metric
from solvers.scenarios.scenario import Remedy, Scenario
from solvers.scenarios.scene_scenario import SceneScenario
from solvers.scenarios.solving import Outcome

LIVE_PLOTS = ("beampattern", "elements", "sinr", "convergence")  # the others are details
FIGURE_COUNT = 3


@dataclass(frozen=True, eq=False)
class TaskView:
    """How a page shows one task.

    Its functions take any frame, which may hold any of the designs, but at least one.
    """

    question: str
    answer: Callable[[Outcome], str]  # in plain words, and with any miss first
    sentence: Callable[[Outcome], str]  # the full account, with its proofs
    figures: Mapping[str, str]  # short titles by key; the first three that an outcome has are shown
    controls: type[Controls]
    plots: Callable[[Outcome], PlotsByName]
    foil: str = ""  # a baseline that makes the task's point, and so stands with the two designs


@dataclass(frozen=True, eq=False)
class View:
    """One frame of a page. It is made on a worker, so that showing it costs little."""

    outcome: Outcome
    answer: str
    sentence: str
    remarks: Sequence[str]
    figures: Sequence[Metric]  # the three that stand beside the answer
    missing: Collection[str]  # the roles of the designs that miss their mask or limits
    plots: Mapping[str, Plot]
    hints: Mapping[str, str]
    warnings: Sequence[str]
    remedies: Sequence[Remedy]
    is_final: bool = False  # its designs will not change, though advice on them may follow


@dataclass(frozen=True)
class Focus:
    """The little that a class or a student sees of a view: keys of plots, figures and roles."""

    plots: Sequence[str]  # if the view has none of them, its first is shown
    figures: Sequence[str] = ()  # with none, the task's own three are shown
    roles: Sequence[str] | None = None  # None shows every design
    marker: Marker | None = None
    is_quiz: bool = False  # the page's answer and warnings would give the lesson's away
    title: str = ""  # in place of the page's question
    waves_of: str = ""  # a role, whose waves and beam are shown in place of `plots`

    def plots_of(self, view: View) -> dict[str, Plot]:
        if self.waves_of:
            return _waves(view, self.waves_of)
        names = [name for name in self.plots if name in view.plots] or list(view.plots)[:1]
        designs = view.outcome.designs
        hidden = set() if self.roles is None else designs.keys() - set(self.roles)
        return {name: _without(view.plots[name], hidden) for name in names}


@lru_cache(maxsize=2)  # a pinned view is drawn with every frame
def _waves(view: View, role: str) -> dict[str, Plot]:
    """Until that design has come, another stands in for it."""
    outcome = view.outcome
    role = role if role in outcome.designs else next(iter(outcome.designs))
    weights = outcome.designs[role].weights
    name = outcome.method_names[role]
    return wave_plots(outcome.scenario.positions(), weights, outcome.scenario.look_deg, role, name)


def _titled(metric: Metric, title: str) -> Metric:
    kind = Verdict if metric.key == "excess_db" else Metric
    return kind(metric.key, title, metric.unit, metric.form, metric.help, metric.better)


def _without(plot: Plot, roles: Collection[str]) -> Plot:
    return replace(plot, traces=[layer for layer in plot.traces if layer.role not in roles])


def as_scene(scenario: Scenario) -> Scenario:
    """A page pictures a scene of sources round its array, unless asked for the straight cut."""
    is_straight = isinstance(scenario, SceneScenario) and scenario.pattern_view == "cut"
    return scenario.copy(pattern_view="polar") if is_straight else scenario


@dataclass(frozen=True, eq=False)
class Page:
    kind: type[Scenario]
    title: str
    use: str  # one sentence, for the home page
    opening: str  # the preset of an address without inputs
    tasks: Mapping[str, TaskView]  # by the input `task`; without that input, the first is shown
    class_controls: Sequence[str]  # what Present shows at once, of all the page's tasks
    tabs: Sequence[str] = ("design", "details", "3-D", "compare", "study", "learn")

    def from_preset(self, preset: str | None = None) -> Scenario:
        return as_scene(self.kind.from_preset(preset or self.opening))

    def task(self, scenario: Scenario) -> TaskView:
        return self.tasks[getattr(scenario, "task", next(iter(self.tasks)))]

    def controls(self, scenario: Scenario) -> Controls:
        return self.task(scenario).controls(scenario)

    def plots(self, outcome: Outcome) -> Mapping[str, Plot]:
        return Plots(self.task(outcome.scenario).plots(outcome))

    def sentence(self, outcome: Outcome) -> str:
        return self.task(outcome.scenario).sentence(outcome)

    def view(self, outcome: Outcome) -> View:
        scenario = outcome.scenario
        task = self.task(scenario)
        controls = task.controls(scenario)
        known = {metric.key: metric for metric in outcome.metrics()}
        figures = [
            _titled(known[key], title) for key, title in task.figures.items() if key in known
        ]
        of_beams = f" {beams_answer(outcome.beams)}" if outcome.beams else ""
        return View(
            outcome,
            task.answer(outcome) + of_beams,
            task.sentence(outcome) + of_beams,
            controls.remarks(outcome),
            figures[:FIGURE_COUNT],
            [role for role, design in outcome.designs.items() if not scenario.meets_mask(design)],
            Plots(task.plots(outcome)),
            {**controls.array_hints(), **controls.hints(outcome)},
            outcome.warnings(),
            outcome.remedies(),
        )
