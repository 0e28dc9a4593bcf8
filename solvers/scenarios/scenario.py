"""The base of the five scenarios: declared inputs, and the steps from them to measured designs."""

import hashlib
from collections.abc import Callable, Generator, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np
import param

from solvers.core.advice import Advice, Remedy
from solvers.core.checks import Array, InputError, one_of, quoted
from solvers.core.design import Design, Status, Steps
from solvers.core.memo import once_per_array
from solvers.geometry import MAX_ELEMENTS
from solvers.scenarios.beam_sets import BeamMaker, Direction
from solvers.scenarios.deployment import Deployment
from solvers.scenarios.inputs import Data, Input, declare, integer, quantity
from solvers.scenarios.metrics import Metric

# A design's role. Baselines beside these two are "other0", "other1" and so on.
PAPER = "paper"
RECOMMENDED = "recommended"
MAIN_ROLES = (PAPER, RECOMMENDED)
BY_ELEMENT = ("forced_in", "forced_out", "element_bounds", "fault_events")  # lists of elements

Problem = TypeVar("Problem")
Changes = dict[str, Any]  # new values of inputs, by name
# From a scenario before an edit and after it: the other inputs that have to follow.
EditRule = Callable[[Any, Any], Changes]


@dataclass(frozen=True)
class Method:
    """`steps(problem, options)` runs it, with a record of options that its table defines.

    `uses` lists the inputs that this method reads and some others do not.
    """

    label: str
    uses: tuple[str, ...] = ()
    slow: bool = False  # compared only on request
    note: str = ""  # what to know when it is compared with others
    steps: Callable[..., Steps] = field(kw_only=True)


@dataclass(frozen=True)
class Preset:
    """Values that differ from the defaults. `published` holds a paper's figures by method."""

    label: str
    values: Mapping[str, Any] = field(default_factory=dict)
    note: str = ""
    published: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    listed: bool = True  # if not, only a link or a table of the paper opens it


class Limits(NamedTuple):
    """The best figures that any design could have, and what sets them."""

    label: str
    values: Mapping[str, float]


class Stages(Generic[Problem]):
    """The way from inputs to a verdict, which a scenario takes itself or leaves to a task."""

    def baselines(self) -> tuple[str, ...]:
        """Further methods to run beside the two designs."""
        return ()

    def problem(self) -> Problem:
        """The checked arrays that all methods share."""
        raise NotImplementedError

    def assess(self, problem: Problem, design: Design) -> Design:
        """The design as it would be deployed: rounded, and measured afresh."""
        raise NotImplementedError

    def advised(self, problem: Problem, recommended: Design) -> Steps:
        """Search on once the finished designs are shown, and yield this one again with advice.

        The search is no part of the solve time, and comparisons and studies leave it out.
        """
        return iter(())

    def meets_mask(self, design: Design) -> bool:
        """For an assessed design; true where the problem sets no limits to meet."""
        return True

    # These three take assessed designs by role. Any role may be missing while a solve runs.

    def limits(self, problem: Problem, designs: Mapping[str, Design]) -> Limits | None:
        return None

    def warnings(self, problem: Problem, designs: Mapping[str, Design]) -> list[str]:
        """What the user should know, beyond each design's own warnings."""
        return []

    def remedies(self, problem: Problem, designs: Mapping[str, Design]) -> list[Remedy]:
        advice = designs[RECOMMENDED].advice if RECOMMENDED in designs else None
        return list(advice.remedies) if advice else []


class Scenario(param.Parameterized, Stages[Problem]):
    """Every input of one page. A subclass declares them and fills in the methods below."""

    page: ClassVar[str]
    methods: ClassVar[Mapping[str, Method]]
    recommended: ClassVar[str]
    presets: ClassVar[Mapping[str, Preset]]  # the first is the base of a link that names none
    metrics: ClassVar[tuple[Metric, ...]]
    deployment: ClassVar[type[Deployment]]
    view_inputs: ClassVar[tuple[str, ...]]  # they change what is shown, but need no new solve
    # By the edited input's name. A class adds to those of its bases, which are applied first.
    edit_rules: ClassVar[Mapping[str, EditRule]] = {"positions_m": lambda *_: {"channels": None}}

    method: str
    seed: int = integer(
        0, 0, 10**6, "Seed", "Picks the random draws; the same seed gives the same design.",
        soft=(0, 50),
    )  # fmt: skip
    replay_percent: float = quantity(
        100, 0, 100, "Replay iterations",
        "Steps back through the chosen method's iterations; 100% is its result.",
        unit="%", step=4,
    )  # fmt: skip
    channels: Array | None = declare(
        None, Data(real=True, most=MAX_ELEMENTS), "Channel numbers",
        "The elements' numbers in their file, or in the array that they were kept from.",
    )  # fmt: skip

    def __init__(self, **values: Any) -> None:
        self.check_names(values)
        super().__init__(**values)

    def __setattr__(self, name: str, value: Any) -> None:
        for remembered in ("_values", "_keys"):  # first, since a watcher may read them
            self.__dict__.pop(remembered, None)
        super().__setattr__(name, value)

    @classmethod
    def check_names(cls, names: Iterable[str]) -> None:
        if unknown := names - cls.inputs().keys():
            raise InputError(f"The {cls.page} page has no input named {quoted(min(unknown))}.")

    @classmethod
    @cache
    def inputs(cls) -> dict[str, Input]:
        declared = cls.param.objects(instance=False)
        return {name: entry for name, entry in declared.items() if isinstance(entry, Input)}

    @classmethod
    def from_preset(cls, preset: str | None = None, **changes: Any) -> Self:
        key = one_of("preset", next(iter(cls.presets)) if preset is None else preset, cls.presets)
        return cls(**{**cls.presets[key].values, **changes})

    @cached_property
    def _values(self) -> dict[str, Any]:
        """One move of a slider reads them all some twenty times, and param is slow to read."""
        return {name: getattr(self, name) for name in self.inputs()}

    @cached_property
    def _keys(self) -> dict[str, Hashable]:
        return {name: _key(value) for name, value in self._values.items()}

    def values(self) -> dict[str, Any]:
        return dict(self._values)

    def shown(self, name: str) -> Any:
        """An input's value, with what stands in for the entries that were never set."""
        return getattr(self, name)

    def copy(self, **changes: Any) -> Self:
        declared = self.inputs()  # a default needs no second check, and most values are one
        own = {k: v for k, v in self._values.items() if v is not declared[k].default}
        return type(self)(**{**own, **changes})

    def differences(self, other: "Scenario") -> dict[str, Any]:
        """The values that differ from `other`'s."""
        theirs = other._keys
        return {name: self._values[name] for name, key in self._keys.items() if key != theirs[name]}

    def uploaded_inputs(self) -> list[str]:
        """The names of the tables that are loaded."""
        tables = [name for name, entry in self.inputs().items() if isinstance(entry, Data)]
        return [name for name in tables if getattr(self, name) is not None]

    def unread_by(self, *methods: str) -> set[str]:
        """The inputs that belong to other methods only."""
        private = {name for method in self.methods.values() for name in method.uses}
        return private - {name for method in methods for name in self.methods[method].uses}

    def solve_key(self, method: str) -> Hashable:
        """Equal for any two scenarios on which `method` gives the same design."""
        skipped = self.unread_by(method) | {"method", "replay_percent", "beams", *self.view_inputs}
        kept = tuple(key for name, key in self._keys.items() if name not in skipped)
        return self.page, method, kept

    def ignored(self) -> set[str]:
        """The inputs that change nothing at present; the page hides them."""
        return self.unread_by(self.method, self.recommended, *self.baselines())

    def edited(self, name: str, value: Any) -> Changes:
        """The inputs that change when one is set: it, and those that follow by `edit_rules`."""
        self.check_names([name])
        if name == "positions_m" and value is None and self.values()["geometry"] == "uploaded":
            return self._without_positions().differences(self)
        declared = self.inputs()[name]
        changes = {name: declared.clean(declared.label, value)}
        for kind in reversed(type(self).__mro__):
            if rule := vars(kind).get("edit_rules", {}).get(name):
                changes |= rule(self, self.copy(**changes))
        return changes

    def _without_positions(self) -> Self:
        """On the built-in array again, and without the data that have a part for each element."""
        left = self.after("geometry", self.inputs()["geometry"].default)
        lists = {name: () for name in BY_ELEMENT if name in self.inputs()}
        left = left.copy(positions_m=None, **lists)
        for name in left.uploaded_inputs():
            is_one_pattern = name == "pattern_table" and getattr(left, name).shape[1] == 2
            left = left if is_one_pattern else left.after(name, None)
        return left

    def typed(self, name: str, text: str) -> Any:
        """The value of an input's text, not yet checked against its limits."""
        self.check_names([name])
        declared = self.inputs()[name]
        return declared.parse(declared.label, text)

    def changes_for_sound(self) -> dict[str, Any]:
        """The inputs that change once the array is known to hear sound."""
        return {}

    def after(self, name: str, value: Any) -> Self:
        """A copy in which one input is set, and the others have followed it."""
        return self.copy(**self.edited(name, value))

    def methods_by_role(self) -> dict[str, str]:
        others = {f"other{index}": key for index, key in enumerate(self.baselines())}
        return {PAPER: self.method, RECOMMENDED: self.recommended, **others}

    def method_names(self) -> dict[str, str]:
        """Each role's method, by the name that people know it by."""
        return {role: self.methods[key].label for role, key in self.methods_by_role().items()}

    def array_size(self) -> int:
        """Like `len(positions())`, but it also answers while the inputs are invalid."""
        raise NotImplementedError

    def has_channels(self) -> bool:
        """Whether the elements have numbers of their own, from a file or from a larger array."""
        is_loaded = self.values()["geometry"] == "uploaded"
        return is_loaded and self.channels is not None and len(self.channels) == self.array_size()

    def channel_numbers(self) -> Array:
        if self.channels is None or not self.has_channels():
            return np.arange(self.array_size())
        return self.channels[:, 0].astype(int)

    def positions(self) -> Array:
        """The elements, N × 3, in the unit of the element map."""
        raise NotImplementedError

    def positions_of(self, design: Design) -> Array:
        """One row for each of the design's weights: like `positions`, unless it placed its own."""
        placed_wl = design.placed_wl()
        return self.positions() if placed_wl is None else placed_wl

    def steps(self, problem: Problem, method: str, previous: Design | None = None) -> Steps:
        """Run a method. `previous` may speed up its first designs, but never changes its last."""
        raise NotImplementedError

    def follows_paper(self) -> bool:
        """Whether the other methods take their size from the chosen method's design."""
        return False

    def matched_to(self, paper: Design) -> Self:
        """This scenario with that size fixed. It must leave `problem()` as it is."""
        raise NotImplementedError

    def replayed(self, problem: Problem, design: Design) -> Design:
        """The chosen method's design as it stood at `replay_percent` of its iterations."""
        if not (steps := list(design.iterates)):
            return design
        step = steps[int(self.replay_percent / 100 * len(steps))]
        weights = design.iterates[step]
        name = self.methods[self.method].label
        return replace(
            design,
            weights=weights,
            active=np.flatnonzero(weights.reshape(len(weights), -1).any(axis=1)),
            status=Status.REPLAYED,
            history={name: values[:step] for name, values in design.history.items()},
            warnings=(f"Replay: {name} is shown at iteration {step} of {steps[-1]}.",),
        )

    def assess_briefly(self, problem: Problem, design: Design) -> Design:
        """Like `assess`, but it may leave out costly figures that no study plots."""
        return self.assess(problem, design)

    def advice(self, problem: Problem, advised: Design) -> Generator[None, None, Advice | None]:
        """A last search, which only `warnings` and `remedies` read, and `solve` leaves to them."""
        yield from ()
        return None

    def asked_beams(self) -> tuple[Direction, ...]:
        """The directions of the input `beams`, if the page has it and the task reads it."""
        beams = getattr(self, "beams", ())
        return beams if beams and "beams" not in self.ignored() else ()

    def beam_maker(self, problem: Problem, recommended: Design) -> BeamMaker:
        """For `asked_beams`, from the assessed design."""
        raise NotImplementedError


def checked_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"The scenario is {quoted(scenario)}; give one such as RobustScenario(), or "
            "load_scenario(path)."
        )
    return scenario


def _key(value: Any) -> Hashable:
    return _digest(value) if isinstance(value, np.ndarray) else value


@once_per_array
def _digest(table: Array) -> Hashable:
    """An uploaded table is read-only and shared by a scenario's copies, so it is hashed once."""
    return table.shape, hashlib.sha256(table.data).digest()
