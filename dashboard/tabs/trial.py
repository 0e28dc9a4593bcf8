"""One student's go at one experiment: the set-up, a prediction, the change, and what came of it."""

from dataclasses import replace

from dashboard.live.page import Focus
from dashboard.live.work import Inputs
from dashboard.live.workspace import Workspace
from dashboard.tabs.lessons import Experiment


class Trial:
    """Its stage follows from the workspace, so that a link or Undo cannot put it out of step."""

    def __init__(self, experiment: Experiment, workspace: Workspace) -> None:
        self.experiment = experiment
        self.prediction: str | None = None
        self.result = ""  # the outcome in words, once both designs have been on the screen
        self.before = experiment.scenario(workspace.page, tried=False)
        self.after = experiment.scenario(workspace.page, tried=True)
        self.preset = experiment.preset_key(workspace.page)
        self._workspace = workspace

    @property
    def is_set_up(self) -> bool:
        return self._workspace.pinned_scenario is None and self._workspace.has(self.before)

    @property
    def is_tried(self) -> bool:
        """Whether the page shows the change, with the set-up pinned beside it."""
        pinned = self._workspace.pinned_scenario
        is_pinned = pinned is not None and not pinned.differences(self.before)
        return is_pinned and self._workspace.has(self.after)

    @property
    def can_be_tried(self) -> bool:
        return self.prediction is not None or not self.experiment.choices

    def set_up(self) -> None:
        self.prediction = None
        self.result = ""
        self._move_to(Inputs(self.before, self.preset), None)

    def try_it(self) -> None:
        self._move_to(Inputs(self.after, self.preset), Inputs(self.before, self.preset))

    def _move_to(self, inputs: Inputs, pin: Inputs | None) -> None:
        self._workspace.resume(self._workspace.work.moved_to(inputs, pin))

    def read_result(self) -> None:
        """It stays while the student goes on to drag the sliders."""
        before, after = self._workspace.pinned, self._workspace.finished
        if self.is_set_up:
            self.result = ""
        elif self.is_tried and before and after and not self.result:
            self.result = self.experiment.told(before.outcome, after.outcome)

    def focus(self) -> Focus:
        """The marker's words are true of the change alone, so it goes with the first drag."""
        focus = self.experiment.focus(self._workspace.page)
        is_marked = self.is_tried and self._workspace.finished is not None
        return replace(focus, marker=self.experiment.mark) if is_marked else focus
