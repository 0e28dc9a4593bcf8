"""Panel's own widgets and layouts, in the dashboard's look."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn

from dashboard.assets import stylesheet
from dashboard.plots.style import Style
from dashboard.widgets.components import Holder, Typeface, Words

_AWAY = {"content-visibility": "hidden", "visibility": "hidden", "opacity": "0", "z-index": "-1"}


def column(name: str, *parts: Any, **params: Any) -> pn.Column:
    """assets/styles/layout.css places it by its `name`, which may be several CSS classes."""
    return pn.Column(*parts, css_classes=name.split(), stylesheets=[stylesheet("layout")], **params)


def row(name: str, *parts: Any, **params: Any) -> pn.Row:
    return pn.Row(*parts, css_classes=name.split(), stylesheets=[stylesheet("layout")], **params)


def themed(style: Style, *parts: Any, **params: Any) -> pn.Column:
    """The outermost layout, from which everything inside inherits its colours and type."""
    root = pn.Column(
        Typeface(width=0, height=0, margin=0),
        *parts,
        css_classes=["app"],
        stylesheets=[stylesheet("theme"), stylesheet("layout")],
        **params,
    )
    set_theme(root, style)
    return root


def set_theme(root: pn.Column, style: Style) -> None:
    toggle_class(root, "dark", style.dark)
    toggle_class(root, "presenter", style.presenter)


def toggle_class(part: pn.viewable.Viewable, name: str, is_on: bool) -> None:
    if is_on != (name in part.css_classes):
        others = [other for other in part.css_classes if other != name]
        part.css_classes = [*others, name] if is_on else others


def laid_out_alone(name: str, part: pn.viewable.Viewable) -> Holder:
    """A change in `part` lays out nothing else. Panel stops at a component inside another."""
    return Holder(child=Holder(child=part, margin=0), css_classes=name.split(), margin=0)


def set_away(part: pn.viewable.Viewable, is_away: bool) -> None:
    """Hidden at its present size. A change of class or size would repaint every plot in it."""
    part.styles = _AWAY if is_away else dict.fromkeys(_AWAY, "")


def html(name: str, markup: str = "", sheet: str = "content") -> pn.pane.HTML:
    """For what `dashboard.markup` has built, and so escaped."""
    return pn.pane.HTML(
        str(markup),
        css_classes=name.split(),
        stylesheets=[stylesheet(sheet)],
        margin=0,
        disable_math=True,
    )


def words(name: str, sheet: str = "content") -> Words:
    """Like `html`, for markup that changes during a drag."""
    return Words(css_classes=name.split(), stylesheets=[stylesheet(sheet)], margin=0)


def set_html(pane: pn.pane.HTML, markup: str) -> None:
    pane.object = str(markup)  # a plain string, which param compares with the last


def set_parts(layout: pn.layout.ListLike, parts: list[Any]) -> None:
    """Panel rebuilds a layout whenever it is given a list, even the same one."""
    if list(map(id, layout.objects)) != list(map(id, parts)):
        layout.objects = parts


def widget_look(name: str = "") -> dict[str, Any]:
    return {"css_classes": name.split(), "stylesheets": [stylesheet("widgets")], "margin": 0}


def button(
    label: str, on_click: Callable[[], None], name: str = "", **params: Any
) -> pn.widgets.Button:
    return pn.widgets.Button(
        label=label, on_click=lambda _: on_click(), **widget_look(name), **params
    )


class Field:
    """A widget that the user sets and the page sets too; only the user's changes are reported."""

    def __init__(self, widget: pn.widgets.Widget, on_change: Callable[[Any], None]) -> None:
        self.widget = widget
        self._on_change = on_change
        self._is_showing = False
        widget.param.watch(self._changed, "value")

    def _changed(self, event: Any) -> None:
        if not self._is_showing:
            self._on_change(event.new)

    def show(self, **params: Any) -> None:
        if all(getattr(self.widget, name) == value for name, value in params.items()):
            return
        self._is_showing = True
        try:
            self.widget.param.update(**params)
        finally:
            self._is_showing = False


def by_label(options: Mapping[str, str]) -> dict[str, str]:
    """Our menus map a key to its label, and Panel's a label to its key."""
    return {label: key for key, label in options.items()}


def menu(
    label: str,
    options: Mapping[str, str],
    value: str,
    on_change: Callable[[str], None],
    name: str = "",
) -> Field:
    select = pn.widgets.Select(
        label=label, options=by_label(options), value=value, width=None, **widget_look(name)
    )
    return Field(select, on_change)


def grouped_menu(
    label: str,
    groups: Mapping[str, Mapping[str, str]],
    value: str,
    on_change: Callable[[str], None],
    name: str = "",
) -> Field:
    titled = {title: by_label(options) for title, options in groups.items()}
    select = pn.widgets.Select(
        label=label, groups=titled, value=value, width=None, **widget_look(name)
    )
    return Field(select, on_change)


def text_box(
    label: str, text: str, on_change: Callable[[str], None], name: str = "", **params: Any
) -> Field:
    box = pn.widgets.TextInput(label=label, value=text, width=None, **widget_look(name), **params)
    return Field(box, on_change)


def checkbox(label: str, value: bool, on_change: Callable[[bool], None], name: str = "") -> Field:
    return Field(pn.widgets.Checkbox(label=label, value=value, **widget_look(name)), on_change)


def choices(options: Sequence[str], on_change: Callable[[str | None], None]) -> Field:
    """Radio buttons, of which none is chosen at first."""
    radios = pn.widgets.RadioBoxGroup(options=list(options), **widget_look("choices"))
    radios.value = None
    return Field(radios, on_change)


def table(name: str, **params: Any) -> pn.widgets.Tabulator:
    return pn.widgets.Tabulator(
        show_index=False,
        sortable=False,
        selectable=False,
        sizing_mode="stretch_width",
        css_classes=name.split(),
        stylesheets=[stylesheet("table")],
        margin=0,
        **params,
    )
