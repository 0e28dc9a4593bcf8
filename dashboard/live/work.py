"""What a user has done on one page, as plain data: inputs, pin, Undo and studies."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from solvers.scenarios.scenario import Scenario
from solvers.scenarios.studying.studies import Point

MOST_UNDONE = 100


class Inputs(NamedTuple):
    """Its scenario is never altered; each change makes a new one."""

    scenario: Scenario
    preset: str


def are_same(one: Inputs | None, other: Inputs | None) -> bool:
    if one is None or other is None or one is other:
        return one is other
    return one.preset == other.preset and not one.scenario.differences(other.scenario)


class Step(NamedTuple):
    """A page as it was. Undo leaves the pin alone, unless an experiment or a link replaced it."""

    inputs: Inputs
    pin: Inputs | None = None
    moves_pin: bool = False


class StudyRun(NamedTuple):
    inputs: Inputs  # on the screen when it began
    prepared: Inputs  # what its trials ran on
    repeats: int
    done: int  # trials
    total: int
    points: tuple[Point, ...]
    settings: str = ""  # of a sweep, its fields as a link's query


@dataclass(frozen=True, eq=False)
class Work:
    inputs: Inputs
    pin: Inputs | None = None
    undone: tuple[Step, ...] = ()  # in both, the last is the nearest
    redoable: tuple[Step, ...] = ()
    set_aside: Step | None = None  # the user's own inputs and pin, during an experiment
    studies: Mapping[str, StudyRun] = field(default_factory=dict)  # the last run of each, by key

    @property
    def present(self) -> Step:
        return Step(self.inputs, self.pin)

    def moved_to(self, inputs: Inputs, pin: Inputs | None) -> Self:
        """With other inputs or another pin, in one step that Undo takes back."""
        moves_pin = not are_same(pin, self.pin)
        if are_same(inputs, self.inputs):
            if not moves_pin:
                return self
            inputs = self.inputs  # so that its designs stay
        undone = (*self.undone, Step(self.inputs, self.pin, moves_pin))[-MOST_UNDONE:]
        return replace(self, inputs=inputs, pin=pin, undone=undone, redoable=())

    def undo(self) -> Self:
        if not self.undone:
            return self
        arrived, left = self._visit(self.undone[-1])
        return replace(arrived, undone=self.undone[:-1], redoable=(*self.redoable, left))

    def redo(self) -> Self:
        if not self.redoable:
            return self
        arrived, left = self._visit(self.redoable[-1])
        return replace(arrived, undone=(*self.undone, left), redoable=self.redoable[:-1])

    def _visit(self, step: Step) -> tuple[Self, Step]:
        """The work at that step, and the step that leads back here."""
        pin = step.pin if step.moves_pin else self.pin
        left = Step(self.inputs, self.pin, step.moves_pin)
        return replace(self, inputs=step.inputs, pin=pin), left
