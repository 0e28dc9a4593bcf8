"""What stands above a page's plots: its question, answer and figures, notices, and remedies."""

import time
from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from dashboard.live.page import Focus, View
from dashboard.live.precompiling import PRECOMPILER
from dashboard.live.session import Session
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, tag
from dashboard.widgets.components import Headline
from dashboard.widgets.results import figure_table, key_figures
from solvers.core.compiling import is_compiling, kernels_on_disk
from solvers.scenarios.scenario import MAIN_ROLES, PAPER, RECOMMENDED, Remedy
from solvers.scenarios.solving import Outcome

MOST_COMPLAINTS = 8
WAIT_UNSAID_S = 0.45
PROGRESS_AFTER_S = 1.5  # with a heartbeat's delay, a wait of 2 s shows its progress
_OUT_OF_DATE = "Out of date: these are the last inputs that had a design. "
_ALL_FIGURES = "all_figures"  # among the session's choices
_COMPILING = "Compiling the solvers, which only the first start needs…"


class Readout:
    def __init__(self, workspace: Workspace, session: Session) -> None:
        self._workspace = workspace
        self._session = session
        self._offered: Sequence[Remedy] = ()
        self._tabulated: tuple[object, ...] = ()  # what `_findings` was made from
        self._findings: dict[str, Markup] = {}
        self.view = Headline(css_classes=["headline"], margin=0)
        self.view.on_msg(lambda event: session.act(self._hear, event.data))

    def show(self, focus: Focus | None) -> None:
        workspace = self._workspace
        focus = focus or Focus(())
        is_open = bool(self._session.choices.get(_ALL_FIGURES))
        wanted = (workspace.view, workspace.pinned, workspace.error, focus, is_open)
        if workspace.view is not None and wanted != self._tabulated:
            self._findings = self._findings_of(workspace.view, focus, is_open)
            self._tabulated = wanted
        elif workspace.view is None and workspace.error:  # those of an earlier visit
            self._findings = dict.fromkeys(self._findings, joined())
        question = focus.title or workspace.page.task(workspace.scenario).question
        waiting, progress = self._waiting()
        parts = {
            "page-question": joined(question),
            "waiting": joined(waiting),
            "so-far": joined(progress),
            **self._findings,
            "notices": self._notices(focus),
            "remedies": self._remedies(),
        }
        shown = {
            "parts": {place: str(markup) for place, markup in parts.items()},
            "is_open": is_open,
        }
        if any(getattr(self.view, name) != value for name, value in shown.items()):
            self.view.param.update(**shown)

    def close(self) -> None:
        self._tabulated = ()  # which would keep the designs in memory

    def _hear(self, order: dict[str, Any]) -> None:
        workspace = self._workspace
        match order:
            case {"do": "toggle"}:
                self._session.choices[_ALL_FIGURES] = "" if self.view.is_open else "open"
            case {"do": "remedy", "label": label} if workspace.settled:
                if changes := dict(self._offered).get(label):
                    workspace.change(workspace.scenario.copy(**changes))

    def _waiting(self) -> tuple[str, str]:
        """What the user waits for; and, in a long wait, how far it has come."""
        workspace = self._workspace
        waited_s = time.monotonic() - workspace.changed_at
        if workspace.settled or waited_s < WAIT_UNSAID_S:
            return "", ""
        if is_compiling() or PRECOMPILER.is_at(workspace.scenario.page):
            doing, done = _COMPILING, f"{kernels_on_disk()} routines compiled"
        elif workspace.deployable is not None:
            is_missed = RECOMMENDED in workspace.deployable.missing
            doing = "Looking for remedies…" if is_missed else "Adding details…"
            done = "the designs are final"
        else:
            doing, done = "Solving…", self._finished_designs()
        return doing, f"{done}, {waited_s:.0f} s so far" if waited_s > PROGRESS_AFTER_S else ""

    def _finished_designs(self) -> str:
        workspace = self._workspace
        outcome = workspace.outcome
        designs = outcome.designs if outcome and outcome.scenario is workspace.scenario else {}
        finished = sum(design.status.is_final for design in designs.values())
        return f"{finished} of {len(workspace.scenario.methods_by_role())} designs finished"

    def _findings_of(self, view: View, focus: Focus, is_open: bool) -> dict[str, Markup]:
        workspace = self._workspace
        stale = workspace.error and tag("b", _OUT_OF_DATE)
        faded = "wide stale" if stale else "wide"
        pinned = workspace.pinned.outcome if workspace.pinned else None
        findings = {
            "answer": joined(stale, not focus.is_quiz and view.answer),
            "key-figures": tag("div", self._key_figures(view, pinned, focus), class_=faded),
            "results": joined(),
        }
        if is_open or view.is_final or stale:  # a drag does not wait for a table that is folded
            table = figure_table(view.outcome, pinned, view.missing)
            findings["results"] = joined(
                tag("p", stale, view.sentence, class_="summary"),
                tag("div", table, class_=faded, tabindex=0),
                tag("p", " ".join(view.remarks), class_="aside remarks"),
            )
        return findings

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

    def _notices(self, focus: Focus) -> Markup:
        workspace = self._workspace
        notices = [message("error", text) for text in self._session.complaints[:MOST_COMPLAINTS]]
        if workspace.error:
            notices.append(message("error", workspace.error))
        elif workspace.view and not focus.is_quiz:
            notices += [message("warning", text) for text in workspace.view.warnings]
        return tag("div", notices, role="alert", tabindex=0 if notices else None)

    def _remedies(self) -> Markup:
        """While a solve runs the last ones stay, disabled, so that the plots hold still."""
        is_settled = self._workspace.settled
        if is_settled:
            self._offered = self._workspace.remedies()
        return joined(
            tag("button", label, value=label, disabled=not is_settled, class_="remedy")
            for label, _ in self._offered
        )
