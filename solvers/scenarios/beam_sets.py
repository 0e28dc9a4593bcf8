"""A set of beams: the recommended design, once for each direction of the input `beams`."""

from collections.abc import Callable, Generator, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solvers.core.checks import Array, InputError, with_minus_signs
from solvers.core.design import Design, Status
from solvers.core.memo import StepCache
from solvers.geometry import directions
from solvers.scenarios.inputs import Number, Rows, declare
from solvers.scenarios.metrics import Metric

MOST_BEAMS = 256
MOST_NAMED = 8  # beams in one sentence
Direction = tuple[float, float]  # azimuth and elevation, in degrees


def beams_input() -> Any:
    columns = {"Azimuth": Number(-360, 360, "°"), "Elevation": Number(-90, 90, "°")}
    doc = f"Up to {MOST_BEAMS} directions. Each gets a beam by the recommended method."
    return declare((), Rows(columns, (30, 0), MOST_BEAMS), "Beam directions", doc)


def named(found: Sequence[Direction]) -> str:
    """Directions for a sentence, as pairs of azimuth and elevation."""
    pairs = [f"({azimuth:zg}°, {elevation:zg}°)" for azimuth, elevation in found[:MOST_NAMED]]
    more = f" and {len(found) - MOST_NAMED} more" if len(found) > MOST_NAMED else ""
    return with_minus_signs(", ".join(pairs) + more)


@dataclass(frozen=True, eq=False)
class BeamSet:
    """`designs` are the beams that were kept, in the order of `directions_deg`.

    Until it `is_finished`, they are those made so far, and there are no figures. `figures` holds
    the worst beam's value of each metric, and those of the whole set. `losses_db` is the worst
    loss midway between neighbours, at each of `frequencies_hz`; a narrowband set has one loss.
    """

    asked: int
    has_limits: bool = True
    directions_deg: tuple[Direction, ...] = ()
    designs: tuple[Design, ...] = ()
    left_out: tuple[tuple[Direction, str], ...] = ()  # each with its reason
    is_finished: bool = False
    figures: Mapping[str, float] = field(default_factory=dict)
    losses_db: Array | None = None  # None if no two beams are neighbours
    frequencies_hz: Array | None = None
    remarks: tuple[str, ...] = ()  # warnings about the whole set
    covers: str = ""  # what its figures take in, where that differs from the page's design
    misses_together: bool = False  # too few built arrays meet the mask in all beams at once

    @property
    def weights(self) -> Array:
        """One beam a row."""
        return np.array([design.weights for design in self.designs])

    @property
    def missing(self) -> list[Direction]:
        """The beams that are kept, but miss their mask or limits."""
        pairs = zip(self.directions_deg, self.designs, strict=True)
        misses = (Status.MASK_NOT_MET, Status.LIMITS_MISSED)
        return [direction for direction, design in pairs if design.status in misses]

    @property
    def is_met(self) -> bool:
        """Whether every direction has a beam, and the set does all that was asked of it."""
        return self.is_finished and not (self.left_out or self.missing or self.misses_together)

    def warnings(self) -> list[str]:
        by_reason: dict[str, list[Direction]] = {}
        for direction, reason in self.left_out:
            by_reason.setdefault(reason, []).append(direction)
        found = [f"No beam towards {named(some)}. {why}" for why, some in by_reason.items()]
        if self.is_finished and self.missing:
            found.append(f"Kept, but outside the limits: the beams towards {named(self.missing)}.")
        return [*found, *self.remarks]


class BeamMaker:
    """What one problem does to make its beams. `key` holds all that they depend on."""

    key: Hashable
    metrics: Sequence[Metric]
    has_limits: bool = True  # if not, no beam can miss
    frequencies_hz: Array | None = None  # of `powers`; None for a narrow band

    def designed(self, direction: Direction) -> Generator[None, None, Design]:
        """It raises `InputError` for a direction that the array cannot serve."""
        raise NotImplementedError

    def completed(self, beams: BeamSet) -> Generator[None, None, BeamSet]:
        """With the measured designs, and the figures and remarks of the set as a whole."""
        raise NotImplementedError

    def powers(self, weights: Array, towards: Array) -> Array:
        """A beam's power gain, with a row for each of K × 3 directions and a column a frequency."""
        raise NotImplementedError


_SETS = StepCache[BeamSet](most=8)


def beam_steps(maker: BeamMaker, asked: Sequence[Direction]) -> Iterator[BeamSet | None]:
    """The set as it grows, with None between. The last one is finished."""
    yield (yield from _SETS.result((maker.key, tuple(asked)), _growing(maker, asked)))


def _growing(maker: BeamMaker, asked: Sequence[Direction]) -> Generator[Any, None, BeamSet]:
    beams = BeamSet(len(asked), maker.has_limits, frequencies_hz=maker.frequencies_hz)
    for direction in asked:
        yield beams
        try:
            design = yield from maker.designed(direction)
        except InputError as error:
            beams = replace(beams, left_out=(*beams.left_out, (direction, str(error))))
        else:
            kept = (*beams.directions_deg, direction)
            beams = replace(beams, directions_deg=kept, designs=(*beams.designs, design))
    if not beams.designs:
        return replace(beams, is_finished=True)
    beams = yield from maker.completed(beams)
    for design in beams.designs:
        design.weights.flags.writeable = False  # a cache shares them
    figures = _worst_figures(beams.designs, maker.metrics) | dict(beams.figures)
    losses_db = yield from _worst_losses_db(beams, maker.powers)
    if losses_db is not None:
        figures["crossover_db"] = float(losses_db.max())
    return replace(beams, is_finished=True, figures=figures, losses_db=losses_db)


def _worst_figures(designs: Sequence[Design], metrics: Sequence[Metric]) -> dict[str, float]:
    """A figure that is better neither way is a cost, so its worst is its largest."""
    figures = {}
    for metric in metrics:
        if values := [one.metrics[metric.key] for one in designs if metric.key in one.metrics]:
            figures[metric.key] = min(values) if metric.better == "higher" else max(values)
    return figures


def neighbours(directions_deg: Sequence[Direction]) -> Iterator[tuple[int, int, Array]]:
    """The pairs of beams that no third is as near the middle of, and that unit vector."""
    angles_deg = np.array(directions_deg, float)
    every = directions(*angles_deg.T)
    distinct = np.sort(np.unique(every.round(9) + 0.0, axis=0, return_index=True)[1])
    for at, first in enumerate(distinct.tolist(), 1):
        later = distinct[at:]
        middles = every[first] + every[later]
        # Between opposite beams, the angles as they were typed say which way round.
        is_opposite = np.linalg.norm(middles, axis=1) < 1e-6
        middles[is_opposite] = directions(*(angles_deg[first] + angles_deg[later]).T / 2)[
            is_opposite
        ]
        middles /= np.linalg.norm(middles, axis=1, keepdims=True)
        as_near = (every[distinct] @ middles.T >= middles @ every[first] - 1e-12).sum(axis=0)
        for index in np.flatnonzero(as_near == 2):
            yield first, int(later[index]), middles[index]


def _worst_losses_db(
    beams: BeamSet, powers: Callable[[Array, Array], Array]
) -> Generator[None, None, Array | None]:
    """A source midway is served by the better of its two beams, and loses against its look."""
    looks = directions(*np.transpose(beams.directions_deg))
    losses_db = []
    for *pair, middle in neighbours(beams.directions_deg):
        both = [powers(beams.designs[k].weights, np.array([looks[k], middle])) for k in pair]
        each_db = [10 * np.log10((own + 1e-30) / (midway + 1e-30)) for own, midway in both]
        losses_db.append(min(each_db, key=np.mean))
        yield None
    return np.max(losses_db, axis=0) if losses_db else None
