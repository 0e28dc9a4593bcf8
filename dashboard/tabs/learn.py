"""The Learn tab: one experiment at a time in the sidebar's place, and the theory on request."""

from dataclasses import replace
from urllib.parse import urlencode

import panel as pn
from markupsafe import Markup

from dashboard.live.page import Focus
from dashboard.live.session import Frame, Session
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, tag
from dashboard.tabs.lessons import experiments, theory
from dashboard.tabs.tab import Tab
from dashboard.tabs.trial import Trial
from dashboard.widgets import stock
from dashboard.widgets.components import CopyButton
from dashboard.widgets.groups import ControlGroups
from solvers.core.checks import one_of

_INVITATION = (
    "Each one asks for your prediction, then makes one change. It sets your inputs, files "
    "and pin aside until you come back to this list."
)


class Learn(Tab):
    """`card` stands beside the plot. `view` is the theory, which takes the plot's place."""

    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__(workspace, session)
        self.trial: Trial | None = None
        self.is_reading = False
        self._experiments = experiments(workspace.scenario.page)
        self._text = stock.html("text")
        self.view = stock.column("panel theory", self._text)
        self._theory = stock.button("Theory", session.action(self._toggle_theory))
        self._all = stock.button("All", session.action(self.open, None))
        self._previous = stock.button("Back", session.action(self._step, -1))
        self._next = stock.button("Next", session.action(self._step, 1))
        self._bar = stock.row("bar even", self._all, self._previous, self._next, self._theory)
        self._contents = self._list_of_experiments()
        self._steps: _Steps | None = None
        self.card = stock.column("lesson")

    def _list_of_experiments(self) -> pn.Column:
        parts: list[pn.viewable.Viewable] = []
        for course in dict.fromkeys(one.course for one in self._experiments.values()):
            about = not parts and tag("p", _INVITATION)
            parts.append(stock.html("text", joined(tag("h2", course or "Experiments"), about)))
            for number, key in enumerate(self._keys_of(course), 1):
                title = f"{number}. {self._experiments[key].title}"
                parts.append(stock.button(title, self._session.action(self.open, key), "entry"))
        return stock.column("main", *parts)

    def _keys_of(self, course: str) -> list[str]:
        return [key for key, one in self._experiments.items() if one.course == course]

    def _keys(self) -> list[str]:
        """Those that Back and Next lead through."""
        return self._keys_of(self.trial.experiment.course if self.trial else "")

    def open(self, key: str | None, *, set_up: bool = True) -> None:
        """An experiment, or with None the list of them. A link may bring its own inputs."""
        self.is_reading = False
        workspace = self._workspace
        if key is None:
            if set_up and self.trial is not None and (own := workspace.work.set_aside):
                work = workspace.work.moved_to(own.inputs, own.pin)
                workspace.resume(replace(work, set_aside=None))
            self.trial = None
            return
        experiment = self._experiments[one_of("The experiment", key, self._experiments)]
        if set_up and self.trial is None:
            workspace.resume(replace(workspace.work, set_aside=workspace.work.present))
        if self.trial is None or self.trial.experiment is not experiment:
            self.trial = Trial(experiment, workspace)
        if set_up:
            self.trial.set_up()

    def _number(self) -> int:
        """Of the open experiment, from 1; the list is 0."""
        return self._keys().index(self.trial.experiment.key) + 1 if self.trial else 0

    def _step(self, by: int) -> None:
        keys = [None, *self._keys(), None]
        self.open(keys[max(self._number() + by, 0)])

    def _toggle_theory(self) -> None:
        self.is_reading = not self.is_reading

    def focus(self) -> Focus:
        if self.trial is None:
            return Focus(())
        return self.trial.focus()

    def show(self, frame: Frame) -> None:
        trial = self.trial
        self._all.disabled = self._previous.disabled = trial is None
        self._next.disabled = self._number() == len(self._keys())
        stock.toggle_class(self._theory, "primary", self.is_reading)
        stem = trial.experiment.theory if trial else ""
        stock.set_html(self._text, theory(stem or self._workspace.scenario.page))
        if trial is None:
            stock.set_parts(self.card, [self._bar, self._contents])
            return
        if self._steps is None or self._steps.trial is not trial:
            self._steps = _Steps(trial, self._number(), self._workspace, self._session)
        self._steps.show()
        stock.toggle_class(self._next, "primary", bool(trial.result) and not self._next.disabled)
        stock.set_parts(self.card, [self._bar, self._steps.view])


class _Steps:
    """An experiment's question and choices; once it is tried, its controls and its result."""

    def __init__(self, trial: Trial, number: int, workspace: Workspace, session: Session) -> None:
        self.trial = trial
        self._workspace = workspace
        experiment = trial.experiment
        question = joined(tag("h2", f"{number}. {experiment.title}"), tag("p", experiment.predict))
        choices = stock.choices(
            experiment.choices, lambda choice: session.act(setattr, trial, "prediction", choice)
        )
        self._choices = choices
        self._try = stock.button("Try it", session.action(trial.try_it), "primary")
        watch = stock.html("text", tag("p", tag("b", "Watch: "), experiment.look))
        self._predicting = stock.column("main", choices.widget, watch, self._try)
        self._controls = ControlGroups({"": list(experiment.after)}, workspace.edit, session.redraw)
        self._result = stock.html("text result")
        self._show_result = stock.button("Show the result", session.action(trial.try_it))
        again = stock.button("Start again", session.action(trial.set_up))
        self._exploring = stock.column(
            "main",
            self._controls.boxes[""],
            self._result,
            stock.row("bar", again, self._show_result),
        )
        query = {"page": workspace.scenario.page, "tab": "learn", "experiment": experiment.key}
        link = CopyButton(
            title="Copy this experiment's link",
            text=f"?{urlencode(query)}",
            is_link=True,
            done="Link copied. It opens at the question.",
            css_classes=["own-link"],
            margin=0,
        )
        parts = (stock.html("text question", question), self._predicting, self._exploring, link)
        self.view = stock.column("main experiment", *parts)

    def show(self) -> None:
        trial = self.trial
        trial.read_result()
        is_exploring = trial.is_tried or bool(trial.result)
        self._predicting.visible = not is_exploring
        self._exploring.visible = is_exploring
        self._choices.show(value=trial.prediction)
        self._try.disabled = not trial.can_be_tried
        self._show_result.disabled = trial.is_tried
        if is_exploring:
            self._controls.show(self._workspace.controls, {})
            stock.set_html(self._result, tag("div", self._result_html(), role="status"))

    def _result_html(self) -> Markup:
        trial = self.trial
        if not trial.result:
            return tag("p", "Solving…", class_="aside")
        aside = "What is pinned is from before the change."
        if not trial.is_tried:
            aside = "You have moved on: the table now shows your own inputs."
        return joined(
            _verdict(trial.prediction, trial.experiment.answer),
            tag("p", trial.result, class_="outcome"),
            tag("p", aside, class_="aside"),
        )


def _verdict(prediction: str | None, answer: str) -> Markup:
    if not answer:
        return joined()
    if prediction == answer:
        return tag("p", tag("b", "Right: "), answer, class_="verdict right")
    guess = prediction and tag("small", f" You said: {prediction}")
    return tag("p", tag("b", "The answer: "), answer, guess, class_="verdict")
