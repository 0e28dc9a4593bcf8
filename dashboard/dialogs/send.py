"""The Send dialog: this page's problem to another page, after a word on what that will change."""

from collections.abc import Callable, Iterable, Mapping

import panel as pn
from markupsafe import Markup

from dashboard.dialogs.dialog import Dialog, labelled_bar
from dashboard.live.page import Page
from dashboard.live.session import Session
from dashboard.live.work import Inputs
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, tag
from dashboard.widgets import stock
from solvers import InputError
from solvers.scenarios import sending
from solvers.scenarios.array_scenario import ArrayScenario
from solvers.scenarios.misfits import misfit_remedies
from solvers.scenarios.scenario import MAIN_ROLES, RECOMMENDED, Scenario
from solvers.scenarios.sending_aim import mask_of, with_aim

_CARGOES = {"array": "Whole array", "kept": "Kept elements", "weights": "Weights"}
_ABOUT = (
    "The array goes with its elements' pattern, frequency and channel numbers; so do the look "
    "direction, the mask, the hardware, the beams and the test scene. Undo on that page takes it "
    "all back."
)


def _listed(title: str, names: Iterable[str]) -> Markup:
    text = "; ".join(dict.fromkeys(names))
    return tag("p", tag("b", f"{title}: "), f"{text}.", class_="aside") if text else Markup()


class SendDialog(Dialog):
    """`inputs_of` gives a page's inputs by its name, and `deliver` shows a scenario on its page."""

    def __init__(
        self,
        session: Session,
        pages: Mapping[str, Page],
        workspace: Callable[[], Workspace],
        inputs_of: Callable[[str], Inputs],
        deliver: Callable[[Scenario], None],
    ) -> None:
        super().__init__(session)
        self._pages = pages
        self._workspace = workspace
        self._inputs_of = inputs_of
        self._deliver = deliver

    def _build(self) -> list[pn.viewable.Viewable]:
        source = self._workspace().scenario
        action = self._session.action
        self._role = RECOMMENDED
        self._with_mask = True
        self._need_a_design: list[pn.widgets.Button] = []
        self._told: tuple[object, ...] = ()
        names = {role: source.method_names()[role] for role in MAIN_ROLES}
        design = stock.menu("Design", names, self._role, action(setattr, self, "_role"), "ask")
        mask = stock.checkbox("Send the mask too", True, action(setattr, self, "_with_mask"))
        mask.widget.visible = any(mask_of(source))
        others = [name for name in self._pages if name != source.page]
        self._effects = {name: stock.html(f"effects effects-{name}") for name in others}
        self._notes = stock.html("notes")
        return [
            stock.html("heading", joined(tag("h2", "Send to"), tag("p", _ABOUT, class_="aside"))),
            design.widget,
            mask.widget,
            *(part for name in others for part in (self._row(name), self._effects[name])),
            self._notes,
            stock.row("bar", self._close_button()),
        ]

    def _cargoes(self, page: str) -> list[str]:
        takes_weights = "own_weights" in self._pages[page].kind.inputs()
        has_weights = isinstance(self._workspace().scenario, ArrayScenario)
        return list(_CARGOES) if takes_weights and has_weights else ["array", "kept"]

    def _row(self, page: str) -> pn.Row:
        action = self._session.action
        buttons = [
            stock.button(_CARGOES[cargo], action(self._send, page, cargo), f"send-{page}-{cargo}")
            for cargo in self._cargoes(page)
        ]
        self._need_a_design += buttons[1:]
        return labelled_bar(self._pages[page].title, buttons)

    def _sent(self, page: str, cargo: str) -> Scenario:
        workspace = self._workspace()
        source = workspace.scenario
        target = self._inputs_of(page).scenario
        design = None
        if cargo != "array":
            design = workspace.deployed(self._role).outcome.designs[self._role]
        if design is not None and cargo == "weights":
            sent = sending.with_weights(target, source, design, with_mask=self._with_mask)
        else:
            sent = sending.with_array(target, source, design)
            sent = with_aim(sent, source, with_mask=self._with_mask)
        sent.positions()  # which refuses an array that is too large for the page
        for remedy in misfit_remedies(sent):  # data of the array that was there before
            sent = sent.copy(**remedy.changes)
        return sent

    def _send(self, page: str, cargo: str) -> None:
        self._deliver(self._sent(page, cargo))
        self.close()

    def _follow(self) -> None:
        workspace = self._workspace()
        reason = workspace.withheld(self._role)
        for button in self._need_a_design:
            button.disabled = bool(reason)
        if self._told != (told := (workspace.scenario, self._role, self._with_mask, reason)):
            self._told = told
            for page, pane in self._effects.items():
                cargoes = ["array"] if reason else self._cargoes(page)
                stock.set_html(pane, self._effects_html(page, cargoes))
        waiting = bool(reason) and message("warning", reason)
        stock.set_html(self._notes, joined(waiting, self._complaints()))

    def _effects_html(self, page: str, cargoes: list[str]) -> Markup:
        """Of any of the page's buttons."""
        source = self._workspace().scenario
        target, preset = self._inputs_of(page)
        behind = []
        replaced = []
        refusals = []
        for cargo in cargoes:
            try:
                sent = self._sent(page, cargo)
                behind += sending.left_behind(source, sent)
                replaced += sending.replaced(target, preset, sent)
            except InputError as error:
                refusals.append(message("warning", f"{_CARGOES[cargo]}: {error}"))
        return joined(_listed("Stays behind", behind), _listed("Replaces", replaced), refusals)
