"""What stands above a page's plots: its question, answer and figures, notices, and remedies."""

import time
from collections.abc import Sequence

from markupsafe import Markup

from dashboard.live.page import Focus, View
from dashboard.live.session import Session
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, tag
from dashboard.widgets import stock
from dashboard.widgets.components import Headline
from dashboard.widgets.results import figure_table, key_figures
from solvers.core.compiling import is_compiling
from solvers.scenarios.scenario import MAIN_ROLES, PAPER, Remedy
from solvers.scenarios.solving import Outcome

MOST_COMPLAINTS = 8
USUAL_REMEDIES = 2  # their buttons are built with the page
WAIT_UNSAID_S = 0.45
_OUT_OF_DATE = "Out of date: these are the last inputs that had a design. "
_ALL_FIGURES = "all_figures"  # among the session's choices
_COMPILING = (
    "Compiling the solvers. The first start takes about half a minute; later ones are quick."
)


class Readout:
    def __init__(self, workspace: Workspace, session: Session) -> None:
        self._workspace = workspace
        self._session = session
        self._offered: Sequence[Remedy] = ()
        self.headline = Headline(css_classes=["headline"], margin=0)
        self.headline.on_msg(lambda _: session.act(self._toggle_figures))
        self.notices = stock.html("notices")
        self.remedies = stock.row("bar remedies")

    def show(self, focus: Focus | None) -> None:
        self._show_headline(focus or Focus(()))
        workspace = self._workspace
        errors = self._session.complaints[:MOST_COMPLAINTS]
        is_quiet = focus is not None and focus.is_quiz
        warnings = workspace.view.warnings if workspace.view and not is_quiet else []
        if workspace.error:
            errors = [*errors, workspace.error]
            warnings = []
        notices = [message("error", text) for text in errors]
        notices += [message("warning", text) for text in warnings]
        stock.set_html(
            self.notices, tag("div", notices, role="alert", tabindex=0 if notices else None)
        )
        self._show_remedies()

    def _waiting_for(self) -> str:
        workspace = self._workspace
        if workspace.settled or time.monotonic() - workspace.changed_at < WAIT_UNSAID_S:
            return ""
        if workspace.deployable is not None:
            return "Looking for remedies…"
        return _COMPILING if is_compiling() else "Solving…"

    def _toggle_figures(self) -> None:
        self._session.choices[_ALL_FIGURES] = "" if self.headline.is_open else "open"

    def _show_headline(self, focus: Focus) -> None:
        workspace = self._workspace
        question = focus.title or workspace.page.task(workspace.scenario).question
        parts = {"page-question": joined(question), "waiting": joined(self._waiting_for())}
        if view := workspace.view:
            stale = workspace.error and tag("b", _OUT_OF_DATE)
            faded = "wide stale" if stale else "wide"
            pinned = workspace.pinned.outcome if workspace.pinned else None
            table = figure_table(view.outcome, pinned, view.missing)
            parts |= {
                "answer": joined(stale, not focus.is_quiz and view.answer),
                "key-figures": tag("div", self._key_figures(view, pinned, focus), class_=faded),
                "results": joined(
                    tag("p", stale, view.sentence, class_="summary"),
                    tag("div", table, class_=faded, tabindex=0),
                    tag("p", " ".join(view.remarks), class_="aside remarks"),
                ),
            }
        wanted = {
            "parts": {place: str(markup) for place, markup in parts.items()},
            "is_open": bool(self._session.choices.get(_ALL_FIGURES)),
        }
        if any(getattr(self.headline, name) != value for name, value in wanted.items()):
            self.headline.param.update(**wanted)

    def _key_figures(self, view: View, pinned: Outcome | None, focus: Focus) -> Markup:
        """A lesson shows those that its text quotes."""
        metrics = [one for one in view.outcome.metrics() if one.key in focus.figures]
        workspace = self._workspace
        foil = workspace.page.task(view.outcome.scenario).foil
        foils = [
            role for role in view.outcome.method_names if view.outcome.method_key(role) == foil
        ]
        return key_figures(
            view.outcome,
            metrics or view.figures,
            pinned=pinned,
            missing=view.missing,
            roles=focus.roles or [*MAIN_ROLES, *foils],
            is_of_paper=view.outcome.method_key(PAPER) in workspace.controls.paper_methods,
        )

    def _show_remedies(self) -> None:
        """While a solve runs the last ones stay, disabled. Spare buttons are hidden, not removed.

        Whenever a button comes or goes, Panel walks the whole document, which stalls a drag.
        """
        is_settled = self._workspace.settled
        if is_settled:
            self._offered = self._workspace.remedies()
        buttons = list(self.remedies.objects)
        for index in range(len(buttons), max(len(self._offered), USUAL_REMEDIES)):
            apply = self._session.action(self._apply, index)
            buttons.append(stock.button("", apply, "primary remedy", visible=False))
        for button, remedy in zip(buttons, self._offered, strict=False):
            button.param.update(label=remedy.label, disabled=not is_settled, visible=True)
        for spare in buttons[len(self._offered) :]:
            spare.visible = False
        stock.set_parts(self.remedies, buttons)

    def _apply(self, index: int) -> None:
        if self._workspace.settled and index < len(self._offered):
            self._workspace.change(self._workspace.scenario.copy(**self._offered[index].changes))
