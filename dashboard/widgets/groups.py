"""A scenario's controls in their groups. A widget is built when it first comes into view."""

from collections.abc import Callable, Mapping, Sequence

import panel as pn

from dashboard.markup import tag
from dashboard.widgets import stock
from dashboard.widgets.components import Folds, Words
from dashboard.widgets.controls import METHOD, Controls
from dashboard.widgets.inputs import Edit, InputWidget, input_widget


class ControlGroups:
    """`names` holds the controls by their group's title, and may change between calls of `show`.

    Those under "" and in the page's sections are always in view; the other groups fold.
    `extras` end a group, by its title. `on_unfold` must lead to a call of `show`. With
    `sweep`, each slider has a menu that calls it with the slider's key.
    """

    def __init__(
        self,
        names: Mapping[str, Sequence[str]],
        edit: Edit,
        on_unfold: Callable[[], None],
        extras: Mapping[str, Sequence[pn.viewable.Viewable]] | None = None,
        sweep: Callable[[str], None] | None = None,
    ) -> None:
        self.names = names
        self.boxes: dict[str, pn.Column] = {"": stock.column("main")}
        self._edit = edit
        self._sweep = sweep
        self._on_unfold = on_unfold
        self._folds = Folds(css_classes=["folds"], margin=0)
        self._folds.on_msg(lambda event: self._unfold(event.data))
        self._unfolded: list[str] = []  # titles, in the order in which they were first opened
        self.parts: list[pn.viewable.Viewable] = []  # what `show` has made, from top to bottom
        self._extras = extras or {}
        # By title and name, since a widget that moved to another layout would lose its model.
        self._widgets: dict[tuple[str, str], InputWidget] = {}
        self._hints: dict[tuple[str, str], Words] = {}
        self._headings: dict[str, pn.pane.HTML] = {}

    def show(self, controls: Controls, hints: Mapping[str, str]) -> None:
        """A control that would change nothing is left out, and so is a group of such."""
        ranges = controls.slider_ranges()
        of_method = controls.of_chosen_method()
        in_view = [title for title in self.names if not title or title in controls.sections]
        folding = []
        for title, listed in self.names.items():
            extras = self._extras.get(title, ())
            if title not in in_view and (extras or any(map(controls.is_shown, listed))):
                folding.append(title)
            if title not in in_view and title not in self._unfolded:
                continue
            names = controls.shown(listed)
            box = self._box(title, controls)
            stock.toggle_class(box, "empty", not (names or extras))
            parts = [self._heading(title, controls)] if title in controls.sections else []
            for name in names:
                key = title, name
                if key not in self._widgets:
                    self._widgets[key] = input_widget(controls, name, self._edit, self._sweep)
                widget = self._widgets[key]
                widget.show(controls, ranges.get(name))
                stock.toggle_class(widget.view, "of-method", name in of_method)
                parts.append(widget.view)
                if name in hints or key in self._hints:  # it stays, so that nothing jumps
                    parts.append(self._hint(key, hints.get(name, "")))
            stock.set_parts(box, [*parts, *extras])
        self._folds.titles = folding
        if len(self._folds.bodies) != len(self._unfolded):
            self._folds.bodies = [self._box(title, controls) for title in self._unfolded]
        self.parts = [*(self.boxes[title] for title in in_view), self._folds]

    def _unfold(self, title: str) -> None:
        if title in self._folds.titles and title not in self._unfolded:
            self._unfolded.append(title)
            self._on_unfold()

    def _box(self, title: str, controls: Controls) -> pn.Column:
        if title not in self.boxes:
            section = " section" if title in controls.sections else ""
            colour = " of-method" if title == METHOD else ""
            self.boxes[title] = stock.column(f"main{section}{colour}", tags=[title])
        return self.boxes[title]

    def _heading(self, title: str, controls: Controls) -> pn.pane.HTML:
        if title not in self._headings:
            self._headings[title] = stock.html("heading")
        is_baseline = title == METHOD and controls.scenario.method not in controls.paper_methods
        words = "The method to compare" if is_baseline else title
        stock.set_html(self._headings[title], tag("h4", words))
        return self._headings[title]

    def _hint(self, key: tuple[str, str], text: str) -> Words:
        if key not in self._hints:
            self._hints[key] = stock.words(f"hint hint-{key[1]}")
        self._hints[key].markup = str(tag("small", text))
        return self._hints[key]
