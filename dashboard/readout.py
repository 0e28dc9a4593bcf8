"""What stands above a page's plots: its sentence and figures, notices, and remedies."""

import time
from collections.abc import Sequence

from dashboard.live.page import Focus
from dashboard.live.session import Session
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, tag
from dashboard.widgets import stock
from dashboard.widgets.results import figure_table
from solvers.core.compiling import is_compiling
from solvers.scenarios.scenario import Remedy

MOST_COMPLAINTS = 8
USUAL_REMEDIES = 2  # their buttons are built with the page
WAIT_UNSAID_S = 0.45
_OUT_OF_DATE = "Out of date: these are the last inputs that had a design. "
_COMPILING = (
    "Compiling the solvers. The first start takes about half a minute; later ones are quick."
)


class Readout:
    def __init__(self, workspace: Workspace, session: Session) -> None:
        self._workspace = workspace
        self._session = session
        self._offered: Sequence[Remedy] = ()
        self.results = stock.html("results")
        self.notices = stock.html("notices")
        self.remedies = stock.row("bar remedies")

    def show(self, focus: Focus | None) -> None:
        self._show_results(focus)
        workspace = self._workspace
        errors = self._session.complaints[:MOST_COMPLAINTS]
        warnings = workspace.view.warnings if workspace.view else []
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

    def _show_results(self, focus: Focus | None) -> None:
        view = self._workspace.view
        pinned = self._workspace.pinned
        is_stale = bool(self._workspace.error)
        sentence = joined(is_stale and tag("b", _OUT_OF_DATE), view.sentence) if view else ""
        waiting = tag("span", self._waiting_for(), class_="waiting", role="status")
        lead = tag("div", tag("p", sentence, class_="summary"), waiting, class_="lead")
        brief = (focus.figures, focus.roles) if focus else ()
        table = view and figure_table(view.outcome, pinned.outcome if pinned else None, *brief)
        stock.set_html(
            self.results,
            joined(lead, tag("div", table, class_="wide stale" if is_stale else "wide")),
        )

    def _show_remedies(self) -> None:
        """While a solve runs the last ones stay, disabled. Spare buttons are hidden, not removed.

        Whenever a button comes or goes, Panel walks the whole document, which stalls a drag.
        """
        is_settled = self._workspace.settled
        if is_settled:
            finished = self._workspace.finished
            self._offered = finished.remedies if finished else ()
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
