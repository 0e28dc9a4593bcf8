"""The Export dialog. It gives out the design on the screen, and only once that is final."""

from collections.abc import Callable
from functools import partial

import panel as pn

from dashboard.dialogs.dialog import Dialog, labelled_bar
from dashboard.live.page import Page, View
from dashboard.live.session import Session
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, tag
from dashboard.plots.model import PICTURE_FORMATS
from dashboard.plots.render.spreadsheet import plots_csv
from dashboard.widgets import stock
from dashboard.widgets.components import CopyButton
from dashboard.widgets.files import download_button
from solvers.files.export import exports
from solvers.files.export.c_header import USUAL_PREFIX, checked_prefix
from solvers.files.export.scripts import python_script
from solvers.files.scenarios import scenario_bytes
from solvers.scenarios.scenario import PAPER, RECOMMENDED

_FORMATS = {"csv": "CSV", "npz": "NPZ", "mat": "MAT", "wav": "WAV", "h": "C header"}
_PREFIX = "c_prefix"  # among the session's choices


def _pictures(suffix: str, view: View) -> bytes:
    from dashboard.plots.render.printing import pictures_zip  # Matplotlib takes a second to import

    return pictures_zip(view.plots, suffix)


def _report(page: Page, view: View) -> bytes:
    from dashboard.dialogs.report import report_html  # and this needs it too

    return report_html(view, page).encode()


class ExportDialog(Dialog):
    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__(session)
        self._workspace = workspace
        self._shown: View | None = None

    def _offer(
        self, label: str, file: str, make: Callable[[View], bytes], role: str = RECOMMENDED
    ) -> pn.widgets.FileDownload:
        """A button that waits for that role's finished design."""
        offer = self._button(label, file, lambda: make(self._workspace.deployed(role)))
        self._offers.append((offer, role))
        return offer

    def _button(self, label: str, file: str, make: Callable[[], bytes]) -> pn.widgets.FileDownload:
        filename = f"{self._workspace.scenario.page}-{file}"
        name = "export-" + file.replace(".", "-")
        return download_button(label, filename, make, self._session.start, name)

    def _build(self) -> list[pn.viewable.Viewable]:
        workspace = self._workspace
        self._offers: list[tuple[pn.widgets.FileDownload, str]] = []  # with their roles
        self._shown = None
        self._copy = CopyButton(title="Copy as Python", done="Script copied.", margin=0)
        self._script = stock.html("script")
        names = workspace.scenario.method_names()
        report = partial(_report, workspace.page)
        save = self._button("Save scenario (JSON)", "scenario.json", self._scenario_bytes)
        self._prefix = stock.text_box("Prefix of the C names", "", self._type_prefix, "prefix")
        has_header = "h" in exports.design_formats(workspace.scenario.page)
        return [
            stock.html("heading", tag("h2", "Export")),
            labelled_bar(f"Recommended: {names[RECOMMENDED]}", self._design_offers(RECOMMENDED)),
            labelled_bar(names[PAPER], self._design_offers(PAPER)),
            *([labelled_bar("C header", [self._prefix.widget])] if has_header else []),
            labelled_bar("All plots", self._plot_offers()),
            labelled_bar("Everything", [self._offer("Report (HTML)", "report.html", report)]),
            labelled_bar("Inputs", [save, self._copy]),
            self._script,
            stock.row("bar", self._close_button()),
        ]

    def _design_offers(self, role: str) -> list[pn.widgets.FileDownload]:
        scenario = self._workspace.scenario
        has_set = role == RECOMMENDED and scenario.asked_beams()
        offers = []
        for suffix in exports.design_formats(scenario.page):
            label = _FORMATS[suffix]
            if has_set and suffix in exports.set_formats(scenario.page):
                label += ", all beams"
            make = partial(self._design_bytes, role, suffix)
            offers.append(self._offer(label, f"{role}.{suffix}", make, role))
        return offers

    def _chosen_prefix(self) -> str:
        return self._session.choices.get(_PREFIX) or USUAL_PREFIX

    def _type_prefix(self, text: str) -> None:
        def choose() -> None:
            self._session.choices[_PREFIX] = checked_prefix(text.strip() or USUAL_PREFIX)

        self._session.act(choose)

    def _design_bytes(self, role: str, suffix: str, view: View) -> bytes:
        return exports.design_bytes(view.outcome, role, suffix, self._chosen_prefix())

    def _plot_offers(self) -> list[pn.widgets.FileDownload]:
        pictures = [
            self._offer(suffix.upper(), f"{suffix}.zip", partial(_pictures, suffix))
            for suffix in PICTURE_FORMATS
        ]
        data = self._offer("Data (CSV)", "plots.csv", lambda view: plots_csv(view.plots))
        return [*pictures, data]

    def _scenario_bytes(self) -> bytes:
        return scenario_bytes(self._workspace.scenario, self._workspace.preset)

    def _follow(self) -> None:
        workspace = self._workspace
        view = workspace.deployable
        for offer, role in self._offers:
            offer.disabled = bool(workspace.withheld(role))
        self._prefix.show(value=self._chosen_prefix())
        self._copy.visible = view is not None
        if view is not None and view is not self._shown:
            self._copy.text = python_script(view.outcome)
        self._shown = view
        reason = workspace.withheld(PAPER)
        note = bool(reason) and message("error" if workspace.error else "warning", reason)
        script = view is not None and tag("pre", self._copy.text, tabindex=0)
        stock.set_html(self._script, joined(note, script, self._complaints()))
