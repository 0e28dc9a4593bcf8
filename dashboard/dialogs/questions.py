"""The Load dialog's form: a file's first rows, and a field for each question about it."""

from collections.abc import Mapping

import panel as pn

from dashboard.dialogs.preview import FirstRows
from dashboard.dialogs.upload_state import Reading
from dashboard.live.session import Session
from dashboard.widgets import stock
from solvers.catalog import SCENARIOS
from solvers.files.positions.positions import UNIT_NAMES
from solvers.files.uploads.array import lacks_frequency
from solvers.files.uploads.interpreting import KINDS
from solvers.files.uploads.measurements import RECORDING_FIELDS
from solvers.scenarios.deployment import WAVE_INPUTS
from solvers.scenarios.inputs import Number

_UNITS = {"": "As in the file", **UNIT_NAMES}
_PAGES = {page: page.capitalize() for page in SCENARIOS}
_MIRRORS = {"": "As in the file", "x": "Mirrored: x becomes −x"}


class Questions:
    """Each field is built once for a file, so that a reading never replaces a box in use."""

    def __init__(self, reading: Reading, session: Session) -> None:
        self._reading = reading
        self._session = session
        self._sources = reading.sources  # with `_use`, what the fields were built for
        self._use = (reading.kind, reading.page)
        self._fields: dict[str, stock.Field] = {}
        self._kind_menu = stock.menu(
            "Read as", KINDS, next(iter(KINDS)), session.action(reading.read_as), "ask"
        )
        self._page_menu = stock.menu(
            "Open on", _PAGES, next(iter(_PAGES)), session.action(reading.open_on), "ask ask-page"
        )
        switch = pn.widgets.Switch(label="Transpose", **stock.widget_look("transpose"))
        self._transpose = stock.Field(switch, session.action(reading.turn))
        self._first_rows = FirstRows(session.action(reading.set_roles))
        self._form = stock.column("fields")
        self.views = [self._first_rows.view, self._form]

    def show(self) -> None:
        reading = self._reading
        if reading.sources is not self._sources or (reading.kind, reading.page) != self._use:
            self._sources = reading.sources
            self._use = (reading.kind, reading.page)
            self._fields = {}
        fields = []
        if reading.kind:
            self._kind_menu.show(value=reading.kind)
            fields = [self._kind_menu, *self._fields_of_kind()]
        if reading.pages:
            offered = {name: _PAGES[name] for name in reading.pages}
            self._page_menu.show(options=stock.by_label(offered), value=reading.page)
            fields.insert(1, self._page_menu)
        stock.set_parts(self._form, [field.widget for field in fields])
        switches = []
        if reading.is_turned is not None:
            self._transpose.show(value=reading.is_turned)
            switches = [self._transpose]
        self._first_rows.show(reading.preview, switches)

    def _fields_of_kind(self) -> list[stock.Field]:
        reading = self._reading
        if reading.kind == "recording":
            return [
                self._box(key, label, hint=hint) for key, (label, hint) in RECORDING_FIELDS.items()
            ]
        fields = []
        for key, asked in reading.questions.items():
            if asked.options:
                fields.append(self._menu(key, asked.question, {"": "Choose…", **asked.options}))
            elif key != "columns":  # which the menus over the columns answer
                fields.append(self._box(key, asked.question))
        for key, offer in reading.offers.items():
            fields.append(self._menu(key, offer.question, offer.options))
        if reading.kind == "positions":
            fields += self._position_fields()
        return fields

    def _position_fields(self) -> list[stock.Field]:
        fields = []
        if "unit" not in self._reading.questions:
            fields.append(self._menu("unit", "Unit", _UNITS))
        scenario = self._reading.current()
        for name in WAVE_INPUTS:
            if isinstance(entry := scenario.inputs().get(name), Number):
                is_asked = name == "frequency_hz" and lacks_frequency(scenario)
                text = "" if is_asked else entry.text(getattr(scenario, name))
                text = self._reading.answers.get(name, text)
                hint = "Such as 28G, 2.4G or 68.4M" if is_asked else ""
                fields.append(self._box(name, f"{entry.label} ({entry.unit})", text, hint))
        return [*fields, self._menu("mirror", "Side", _MIRRORS)]

    def _menu(self, key: str, label: str, options: Mapping[str, str]) -> stock.Field:
        if key not in self._fields:
            on_change = self._session.action(self._reading.answer, key)
            self._fields[key] = stock.menu(label, options, "", on_change, f"ask ask-{key}")
        answer = self._reading.answers.get(key, "")
        value = answer if answer in options else next(iter(options))
        self._fields[key].show(label=label, options=stock.by_label(options), value=value)
        return self._fields[key]

    def _box(self, key: str, label: str, text: str = "", hint: str = "") -> stock.Field:
        if key not in self._fields:
            on_change = self._session.action(self._reading.answer, key)
            self._fields[key] = stock.text_box(label, text, on_change, "ask", placeholder=hint)
        return self._fields[key]
