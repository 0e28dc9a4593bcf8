"""What a page's controls and gestures mean: the inputs that each of them changes."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

from dashboard.plots.elements import nearest_element
from dashboard.widgets import sky_gestures
from solvers.scenarios.array_scenario import ArrayScenario
from solvers.scenarios.built_inputs import ATTENUATOR_INPUTS, YIELD_INPUTS
from solvers.scenarios.inputs import Choice, Data, Input, Number, Numbers, Rows, declare
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.solving import Outcome
from solvers.scenarios.studying.varying import with_entry

Changes = Mapping[str, Any]  # new values of a scenario's inputs, by name
Range = tuple[float, float]
Cell = Sequence[int]  # empty for a whole input, (index,) in a list, (row, column) in a table
AnyScenario = TypeVar("AnyScenario", bound=Scenario)
AnyArrayScenario = TypeVar("AnyArrayScenario", bound=ArrayScenario)

# Controls that the four narrowband pages share.
ARRAY = ("geometry", "rows", "spacing_wl", "frequency_hz", "wave_speed_m_s")
ELEMENT = ("element_pattern", "element_exponent", "element_facing", "pattern_front")
ROUNDING = ("phase_bits", "amplitude_bits")
HARDWARE = (*YIELD_INPUTS, *ROUNDING, *ATTENUATOR_INPUTS, "element_power_dbm")
# The titles of the sections that are always in view.
SCENE = "The scene"
MASK = "The mask"
METHOD = "The paper's method"
# A list that has one entry for each of another's grows and shrinks with that one.
_OWNING_LISTS = {"interferer_elevations_deg": "interferers_deg"}


@dataclass(frozen=True)
class DerivedSlider:
    """A slider that reads and writes other inputs, such as one level of a mask.

    `read` gives None where it does not apply. `write` returns the inputs to change.
    """

    kind: Number
    label: str
    doc: str
    read: Callable[[Any], float | None]
    write: Callable[[Any, float], Mapping[str, Any]]

    @cached_property
    def declared(self) -> Number:
        return declare(self.kind.default, self.kind, self.label, self.doc)


class Controls(Generic[AnyScenario]):
    """A scenario as its page offers it. A control is an input, or a derived slider.

    `sections` are always in view, and hold at most eight sliders at a time. `groups` are folded.
    A control that both name stands in its section, unless it is `folded` at present.
    """

    sections: ClassVar[Mapping[str, Sequence[str]]]
    groups: ClassVar[Mapping[str, Sequence[str]]]
    paper_methods: ClassVar[Collection[str]]  # the others on the menu are baselines
    derived: ClassVar[Mapping[str, DerivedSlider]] = {}

    def __init__(self, scenario: AnyScenario) -> None:
        self.scenario = scenario

    def grouped(self) -> dict[str, list[str]]:
        """Every control once, by title: the task under "", the sections, then the groups."""
        inputs = self.scenario.inputs()
        folded = self.folded()
        sections = {
            title: [name for name in names if name not in folded]
            for title, names in self.sections.items()
        }
        files = [name for name, entry in inputs.items() if isinstance(entry, Data)]
        listed = {"": inputs.keys() & {"task"}, **sections, **self.groups, "Files": files}
        grouped: dict[str, list[str]] = {}
        placed: set[str] = set()
        for title, names in listed.items():
            grouped[title] = [name for name in names if name not in placed]
            placed.update(names)
        return grouped

    def folded(self) -> set[str]:
        """The sections' controls that matter little for the present inputs."""
        return set()

    @cached_property
    def _ignored(self) -> set[str]:
        return self.scenario.ignored()

    def is_shown(self, name: str) -> bool:
        """Whether the control would change something at present."""
        return name not in self._ignored and self.value(name) is not None

    def shown(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if self.is_shown(name)]

    @property
    def main(self) -> list[str]:
        """The controls that the sections show at present."""
        grouped = self.grouped()
        return self.shown(name for title in self.sections for name in grouped[title])

    def of_chosen_method(self) -> set[str]:
        """The controls of the chosen method, which the recommended one does not read."""
        unread = self.scenario.unread_by(self.scenario.recommended)
        return {*unread, "method", "replay_percent"}

    def control(self, name: str) -> Input:
        if name in self.derived:
            return self.derived[name].declared
        self.scenario.check_names([name])
        return self.scenario.inputs()[name]

    def value(self, name: str) -> Any:
        """None where the control has nothing to show."""
        if name in self.derived:
            return self.derived[name].read(self.scenario)
        return self.scenario.shown(name)

    def label(self, name: str) -> str:
        return self.control(name).label

    def options(self, name: str) -> Mapping[str, str]:
        """The labels of a menu's present options, by key."""
        kind = self.control(name)
        assert isinstance(kind, Choice)
        if name != "method":
            return kind.options
        offered = self.scenario.methods  # by the present task
        return {key: label for key, label in kind.options.items() if key in offered}

    def slider_ranges(self) -> dict[str, Range]:
        """Ranges that depend on other inputs."""
        return {}

    def hints(self, outcome: Outcome) -> dict[str, str]:
        """Remarks to show under controls."""
        return {}

    def remarks(self, outcome: Outcome) -> list[str]:
        """Those for an expert, which go with the full table of figures."""
        return []

    def array_hints(self) -> dict[str, str]:
        """Like `hints`, for those that several pages share."""
        return {}

    def edited(self, name: str, value: Any) -> dict[str, Any]:
        """The inputs that change when a user sets one control."""
        if name not in self.derived:
            return self.scenario.edited(name, value)
        slider = self.derived[name]
        cleaned = slider.kind.clean(slider.label, value)
        if cleaned is None or slider.read(self.scenario) is None:
            return {}
        return dict(slider.write(self.scenario, cleaned))

    def after(self, name: str, value: Any) -> AnyScenario:
        return self.scenario.copy(**self.edited(name, value))

    def edited_cell(self, name: str, cell: Cell, value: Any) -> Changes:
        if not cell:
            return self.edited(name, value)
        self.scenario.check_names([name])
        return self.edited(name, with_entry(self.value(name), cell, value))

    def typed(self, name: str, cell: Cell, text: str) -> Any:
        """The value of the text in a control or a cell, not yet checked against its limits."""
        kind = self.control(name)
        label = self.label(name)
        if cell and isinstance(kind, Rows):
            title, column = list(kind.columns.items())[cell[1]]
            return column.parse(f"{title} in row {cell[0] + 1} of {label}", text)
        if cell and isinstance(kind, Numbers):
            return kind.entry.parse(kind.row_label, text)
        return kind.parse(label, text)

    def row_removed(self, name: str, index: int) -> Changes:
        rows = self.value(name)
        return self.edited(name, [row for at, row in enumerate(rows) if at != index])

    def row_added(self, name: str) -> Changes:
        kind = self.control(name)
        rows = self.value(name)
        if isinstance(kind, Rows):
            return self.edited(name, [*rows, kind.blank])
        assert isinstance(kind, Numbers)
        low, high = self.slider_ranges().get(name) or kind.entry.bounds
        scattered = (round(low + (high - low) * (k * 7 % 17) / 17, 2) for k in range(5, 22))
        return self.edited(name, [*rows, next(new for new in scattered if new not in rows)])

    def clicked(self, plot_name: str, x: float, y: float) -> Changes:
        """The inputs that change when a user clicks a point of a plot."""
        return {}

    def double_clicked(self, x: float, y: float) -> Changes:
        """The inputs that change when a user double-clicks a plot that has handles."""
        return {}

    def point_dragged(self, name: str, cell: Cell, x: float, y: float) -> Changes:
        """The inputs that change when a user drags a handle that moves in both x and y."""
        return {}

    def sky_double_clicked(self, x: float, y: float) -> Changes:
        """Like `double_clicked`, for a plot that has such handles."""
        return {}


class ArrayControls(Controls[AnyArrayScenario]):
    """The controls of a narrowband page."""

    def label(self, name: str) -> str:
        if name == "elements" and self.scenario.is_lattice:
            return "Columns"
        if name == "look_deg" and not self.scenario.on_line():
            return "Look azimuth"
        return super().label(name)

    def value(self, name: str) -> Any:
        """An interferer's elevation that was never set shows as the look's."""
        scenario = self.scenario
        if name == "interferer_elevation_deg" and super().value(name) is None:
            return scenario.elevation_deg
        return super().value(name)

    def row_added(self, name: str) -> Changes:
        return super().row_added(_OWNING_LISTS.get(name, name))

    def row_removed(self, name: str, index: int) -> Changes:
        return super().row_removed(_OWNING_LISTS.get(name, name), index)

    def slider_ranges(self) -> dict[str, Range]:
        azimuths = (-90, 90) if self.scenario.on_line() else (-180, 180)
        return dict.fromkeys(("look_deg", "interferer_deg", "interferers_deg"), azimuths)

    def clicked(self, plot_name: str, x: float, y: float) -> Changes:
        if plot_name != "elements":
            return {}
        return self.element_clicked(nearest_element(self.scenario.positions(), x, y))

    def point_dragged(self, name: str, cell: Cell, x: float, y: float) -> Changes:
        return sky_gestures.dragged(self.scenario, name, cell, x, y)

    def sky_double_clicked(self, x: float, y: float) -> Changes:
        return sky_gestures.double_clicked(self.scenario, x, y)

    def array_hints(self) -> dict[str, str]:
        if not self.scenario.has_frequency:
            return {}
        wavelength_m = self.scenario.wavelength_m
        return {"frequency_hz": f"A wavelength is {wavelength_m:.4g} m."}

    def element_clicked(self, element: int) -> Changes:
        raise NotImplementedError
