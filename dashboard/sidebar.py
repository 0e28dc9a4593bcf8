"""A page's left side: its preset and its controls."""

import re
from collections.abc import Callable, Sequence

import panel as pn
from markupsafe import Markup

from dashboard.dialogs.load import FILE_KINDS
from dashboard.live.page import Page
from dashboard.live.session import Session
from dashboard.live.workspace import Workspace
from dashboard.markup import tag
from dashboard.widgets import stock
from dashboard.widgets.components import HelpLine
from dashboard.widgets.controls import Controls
from dashboard.widgets.groups import ControlGroups

_CITES_THE_PAPER = re.compile(r"\((Example|Simulation|Table|Fig\.) \d")
_HELPS = {
    "undo": "Takes back the last change, or a whole drag.",
    "redo": "Makes the change again that Undo took back.",
    "reset": "Back to the preset's inputs.",
    "pin": "Keeps the present designs as faint traces, to compare with the next.",
}


def preset_groups(page: Page, chosen: str) -> dict[str, dict[str, str]]:
    """Each preset's label by its key, under its task's name. The paper's own examples come last."""
    ours: dict[str, dict[str, str]] = {}
    papers = {}
    task_input = page.kind.inputs().get("task")
    for key, preset in page.kind.presets.items():
        if not preset.listed and key != chosen:
            continue
        if _CITES_THE_PAPER.search(preset.label):
            papers[key] = preset.label
        elif task_input is None:
            ours.setdefault("Things to try", {})[key] = preset.label
        else:
            task = preset.values.get("task", task_input.default)
            ours.setdefault(task_input.options[task], {})[key] = preset.label
    return {**ours, "From the paper": papers}


def _for_a_class(first: Sequence[str], controls: Controls) -> dict[str, list[str]]:
    """Only `first` stay in view. The sections' other controls get a folding group of their own."""
    groups = controls.grouped()
    folded = {"More": [name for title in controls.sections for name in groups.pop(title)], **groups}
    others = {
        title: [name for name in names if name not in first] for title, names in folded.items()
    }
    return {"": list(first)} | {title: names for title, names in others.items() if title}


class Sidebar:
    def __init__(
        self,
        workspace: Workspace,
        session: Session,
        open_load: Callable[[], None],
        sweep: Callable[[str], None],
        offers: Sequence[pn.viewable.Viewable],
    ) -> None:
        self._workspace = workspace
        self._session = session
        self._shown: tuple[object, ...] = ()
        choose = session.action(workspace.choose_preset)
        self._preset = stock.grouped_menu(
            "Preset",
            preset_groups(workspace.page, workspace.preset),
            workspace.preset,
            choose,
            "preset",
        )
        self._preset_name = stock.html("face")  # it wraps, where a menu would cut a long name
        self._note = stock.html("note")
        self._open_load = open_load
        self._sweep = sweep
        self._groups: dict[bool, ControlGroups] = {}  # for Present, and otherwise
        controls = workspace.controls
        names = [*workspace.scenario.inputs(), *controls.derived]
        helps = {f"control-{name}": controls.control(name).doc for name in names}
        self._help = HelpLine(helps=helps | _HELPS, css_classes=["help"], margin=0)
        preset = stock.column("faced", self._preset_name, self._preset.widget)
        self._top = [preset, self._note, *offers]
        self._scroll = stock.column("scroll")
        self.view = stock.column("sidebar", self._scroll, self._help)
        self.show()

    def show(self) -> None:
        workspace = self._workspace
        presets = preset_groups(workspace.page, workspace.preset)
        titled = {title: stock.by_label(options) for title, options in presets.items()}
        self._preset.show(groups=titled, value=workspace.preset)
        if self._shown != (workspace.scenario, workspace.preset):
            self._shown = (workspace.scenario, workspace.preset)
            label = workspace.scenario.presets[workspace.preset].label
            stock.set_html(self._preset_name, tag("span", label, aria_hidden="true"))
            stock.set_html(self._note, self._note_html())
        controls = workspace.controls
        is_for_class = self._session.style.presenter
        groups = self._control_groups(is_for_class)
        first = workspace.page.class_controls
        groups.names = _for_a_class(first, controls) if is_for_class else controls.grouped()
        groups.show(controls, workspace.view.hints if workspace.view else {})
        stock.set_parts(self._scroll, [*self._top, *groups.parts])

    def _control_groups(self, is_for_class: bool) -> ControlGroups:
        if is_for_class not in self._groups:
            load = stock.button("Load a file…", self._session.action(self._open_load))
            extras = {"Files": [load, stock.html("hint", tag("small", FILE_KINDS))]}
            self._groups[is_for_class] = ControlGroups(
                {}, self._workspace.edit, self._session.redraw, extras, self._sweep
            )
        return self._groups[is_for_class]

    def _note_html(self) -> Markup:
        """An edited preset's note is hidden but keeps its room, or a held slider would jump."""
        note = self._workspace.scenario.presets[self._workspace.preset].note
        if not self._workspace.is_edited():
            return tag("p", note or "\N{NO-BREAK SPACE}", class_="aside note")
        edited = tag("span", "Edited; Reset brings the preset back.", class_="edited")
        return tag(
            "p",
            edited,
            tag("span", note or "\N{NO-BREAK SPACE}", class_="gone"),
            class_="aside note",
        )
