"""A widget for each kind of input."""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import pandas as pd
import panel as pn

from dashboard.markup import tag
from dashboard.widgets import stock
from dashboard.widgets.beam_sliders import BEAM_SLIDERS
from dashboard.widgets.components import NumberSlider
from dashboard.widgets.controls import Cell, Changes, Controls, Range
from solvers.scenarios.inputs import Choice, Data, Integer, Number, Numbers, Rows, Switch
from solvers.scenarios.studying.varying import NEVER_VARIED

PLAYABLE = ("replay_percent", "snapshot")
MOST_ROWS_IN_VIEW = 12
REMOVE = "remove"  # a table's last column
LEAST_LETTERS = 5.5  # of a title, that are as wide as a cell such as "-22.5"
OnSweep = Callable[[str], None] | None


class Edit(Protocol):
    """Applies a user's change, which is worked out from the controls as they are by then.

    The moves of one drag share a `gesture`, and are undone together.
    """

    def __call__(
        self, change: Callable[[Controls], Changes], gesture: float | None = None
    ) -> None: ...


def _set(name: str, cell: Cell, value: Any, controls: Controls) -> Changes:
    return controls.edited_cell(name, cell, value)


def _type(name: str, cell: Cell, text: str, controls: Controls) -> Changes:
    return controls.edited_cell(name, cell, controls.typed(name, cell, text))


def _remove_row(name: str, index: int, controls: Controls) -> Changes:
    return controls.row_removed(name, index)


class InputWidget:
    """`view` is built once; `show` makes it follow the scenario."""

    view: pn.viewable.Viewable

    def __init__(self, name: str, edit: Edit) -> None:
        self._name = name
        self._edit = edit
        self._classes = f"control control-{name}"

    def show(self, controls: Controls, reach: Range | None) -> None:
        raise NotImplementedError

    def _set(self, value: Any) -> None:
        self._edit(partial(_set, self._name, (), value))

    def _add_row(self) -> None:
        self._edit(lambda controls: controls.row_added(self._name))


class _Slider(InputWidget):
    """For a number, or for one `cell` of a list of them."""

    def __init__(
        self, name: str, edit: Edit, sweep: OnSweep, kind: Number, doc: str, cell: Cell = ()
    ) -> None:
        super().__init__(name, edit)
        self._kind = kind
        self._cell = cell
        self._sweep = sweep
        self._heard = 0
        self._shown: dict[str, Any] = {}
        self.view = NumberSlider(
            step=kind.step,
            log=kind.log,
            whole=isinstance(kind, Integer),
            unit=kind.unit,
            help=doc,
            playable=name in PLAYABLE,
            removable=bool(cell),
            sweepable=sweep is not None,
            css_classes=[] if cell else self._classes.split(),
            margin=0,
        )
        self.view.on_msg(lambda event: self._hear(event.data))

    def _hear(self, move: dict[str, Any]) -> None:
        if move["serial"] <= self._heard:
            return  # Panel can put a message off while another widget's change is pending
        self._heard = move["serial"]
        if "remove" in move:
            self._edit(partial(_remove_row, self._name, self._cell[0]))
        elif "sweep" in move and self._sweep is not None:
            self._sweep(".".join(map(str, [self._name, *self._cell])))
        elif "text" in move:
            self._edit(partial(_type, self._name, self._cell, str(move["text"])))
        else:
            self._edit(partial(_set, self._name, self._cell, move["value"]), move["gesture"])

    def show(self, controls: Controls, reach: Range | None) -> None:
        self.show_value(controls.label(self._name), controls.value(self._name), reach)

    def show_value(self, title: str, value: float, reach: Range | None) -> None:
        start, end = reach or self._kind.get_soft_bounds()
        wanted = {"title": title, "value": value, "start": start, "end": end, "heard": self._heard}
        changed = {name: new for name, new in wanted.items() if new != self._shown.get(name)}
        self._shown = wanted
        if changed:
            self.view.param.update(**changed)


class _Sliders(InputWidget):
    """A list of numbers, with a slider each."""

    def __init__(self, name: str, edit: Edit, sweep: OnSweep, kind: Numbers) -> None:
        super().__init__(name, edit)
        self._kind = kind
        self._sweep = sweep
        self._rows: list[_Slider] = []
        self._add = stock.button(f"+ {kind.row_label}", self._add_row, "add")
        self.view = stock.column(self._classes)

    def show(self, controls: Controls, reach: Range | None) -> None:
        values = controls.value(self._name)
        del self._rows[len(values) :]
        for index in range(len(self._rows), len(values)):
            self._rows.append(
                _Slider(
                    self._name, self._edit, self._sweep, self._kind.entry, self._kind.doc, (index,)
                )
            )
        for number, (row, value) in enumerate(zip(self._rows, values, strict=True), 1):
            row.show_value(f"{self._kind.row_label} {number}", value, reach)
        stock.set_parts(self.view, [*(row.view for row in self._rows), self._add])


class _Menu(InputWidget):
    def __init__(self, name: str, edit: Edit, controls: Controls) -> None:
        super().__init__(name, edit)
        options = controls.options(name)
        self._field = stock.menu(
            controls.label(name), options, controls.value(name), self._set, self._classes
        )
        self.view = self._field.widget

    def show(self, controls: Controls, reach: Range | None) -> None:
        options = stock.by_label(controls.options(self._name))
        self._field.show(options=options, value=controls.value(self._name))


class _Switch(InputWidget):
    def __init__(self, name: str, edit: Edit, label: str) -> None:
        super().__init__(name, edit)
        self._field = stock.checkbox(label, False, self._set, self._classes)
        self.view = self._field.widget

    def show(self, controls: Controls, reach: Range | None) -> None:
        self._field.show(value=controls.value(self._name))


class _Text(InputWidget):
    def __init__(self, name: str, edit: Edit, label: str) -> None:
        super().__init__(name, edit)
        self._field = stock.text_box(
            label, "", self._type, self._classes, placeholder="such as 0, 3, 7"
        )
        self.view = self._field.widget

    def _type(self, text: str) -> None:
        self._edit(partial(_type, self._name, (), text))

    def show(self, controls: Controls, reach: Range | None) -> None:
        kind = controls.control(self._name)
        self._field.show(value=kind.text(controls.value(self._name)))


def _column_settings(title: str) -> dict[str, Any]:
    """A column's share of the table's width follows the longest word of its title."""
    letters = max(map(len, title.split()))
    return {"field": title, "widthGrow": max(letters / LEAST_LETTERS, 1)}


class _Table(InputWidget):
    """Its cells are text, so that they pass the same parser as every typed value."""

    def __init__(self, name: str, edit: Edit, kind: Rows) -> None:
        super().__init__(name, edit)
        self._kind = kind
        self._titles = list(kind.columns)
        self._shown: object = None
        editors = {title: {"type": "input", "selectContents": True} for title in self._titles}
        self._grid = stock.table(
            "rows",
            value=self._frame([]),
            layout="fit_columns",
            editors={**editors, REMOVE: None},
            titles={REMOVE: ""},
            text_align="right",
            configuration={
                "columnDefaults": {"minWidth": 18, "resizable": False, "headerWordWrap": True},
                "columns": [_column_settings(title) for title in self._titles],
            },
            widths={REMOVE: 18},
            row_height=22,
            max_height=22 * (MOST_ROWS_IN_VIEW + 2),
        )
        self._grid.on_edit(self._edited)
        self._grid.on_click(self._removed, column=REMOVE)
        head = stock.row(
            "head",
            stock.html("title", tag("span", kind.label)),
            stock.button("+ Row", self._add_row, "add"),
        )
        self.view = stock.column(self._classes, head, self._grid)

    def _frame(self, texts: list[list[str]]) -> pd.DataFrame:
        """The ✕ is a column of the data, since Panel cannot narrow a column of buttons."""
        rows = [[*row, "✕"] for row in texts]
        return pd.DataFrame(rows, columns=[*self._titles, REMOVE], dtype=object)

    def _edited(self, event: Any) -> None:
        self._shown = None  # a refused value must leave its cell
        cell = (event.row, self._titles.index(event.column))
        text = str(event.value or "")
        if cell[1] == 0 and not text.strip():  # the keyboard's way to the ✕
            self._removed(event)
        else:
            self._edit(partial(_type, self._name, cell, text))

    def _removed(self, event: Any) -> None:
        self._edit(partial(_remove_row, self._name, event.row))

    def show(self, controls: Controls, reach: Range | None) -> None:
        rows = controls.value(self._name)
        if rows != self._shown:
            self._shown = rows
            texts = [list(map(Number.text, self._kind.columns.values(), row)) for row in rows]
            self._grid.value = self._frame(texts)
            self._grid.visible = bool(rows)


class _Upload(InputWidget):
    def __init__(self, name: str, edit: Edit) -> None:
        super().__init__(name, edit)
        self._size = stock.html("title")
        remove = stock.button("Remove", partial(self._set, None), "add")
        self.view = stock.row(f"{self._classes} head", self._size, remove)

    def show(self, controls: Controls, reach: Range | None) -> None:
        shape = " × ".join(map(str, controls.value(self._name).shape))
        stock.set_html(self._size, tag("span", f"{controls.label(self._name)}: {shape}"))


def input_widget(controls: Controls, name: str, edit: Edit, sweep: OnSweep = None) -> InputWidget:
    control = controls.control(name)
    if name in {*NEVER_VARIED, *BEAM_SLIDERS, *controls.scenario.deployment.plot_inputs}:
        sweep = None
    match control:
        case Number():
            return _Slider(name, edit, sweep, control, control.doc)
        case Choice():
            return _Menu(name, edit, controls)
        case Switch():
            return _Switch(name, edit, control.label)
        case Numbers() if control.row_label:
            return _Sliders(name, edit, sweep, control)
        case Rows():
            return _Table(name, edit, control)
        case Data():
            return _Upload(name, edit)
    return _Text(name, edit, control.label)
