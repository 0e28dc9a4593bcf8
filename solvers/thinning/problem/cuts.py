"""A thinned design as the page steers it: its gain, its mask and its SINR along a cut."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from solvers.beams.beamwidth import half_power_width_deg
from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import pattern_towards
from solvers.beams.regions.zones import FLANK, Zone
from solvers.core.checks import Array
from solvers.elements import element_gains
from solvers.geometry import ZENITH, boresight, directions, plane_axes, span, steering_towards
from solvers.signals.scene import one_interferer_sinr_db
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.scan import steered_zones

PER_BEAMWIDTH = 64  # a peak between these samples is under 0.01 dB higher


def cut_through(centre: Array, facing: Array, cut_deg: float, angles_deg: Array) -> Array:
    """Directions on a great circle, at angles from `centre`.

    At a `cut_deg` of 0 it runs along the u axis of the plane across `facing`, and at 90 along v.
    """
    along, across, _ = plane_axes(facing)
    along = along - (along @ centre) * centre
    if np.linalg.norm(along) < 1e-6:  # the centre is on the u axis itself
        along = -facing
    along = along / np.linalg.norm(along)
    sideways = np.cross(centre, along)
    sideways *= 1 if sideways @ across >= 0 else -1
    turn = np.radians(cut_deg)
    heading = np.cos(turn) * along + np.sin(turn) * sideways
    angles = np.radians(angles_deg)
    return np.outer(np.cos(angles), centre) + np.outer(np.sin(angles), heading)


@dataclass(frozen=True, eq=False)
class SteeredCut:
    """The cut of a sector mask; or one through the zenith, or through a beam on the sky.

    The last two are turned by `cut_deg`. The beam is steered along the cut by `steer_deg`, which
    must be 0 unless the problem's zones are lines or rings.
    """

    problem: Problem
    steer_deg: float = 0.0
    cut_deg: float = 0.0

    @cached_property
    def facing(self) -> Array:
        """The boresight on the beam's side: maps lie in the plane across it."""
        if not self.problem.on_sphere:
            return np.array(ZENITH)
        normal = boresight(self.problem.positions_wl)
        return normal if normal @ self._beam >= -1e-9 else 0.0 - normal

    @cached_property
    def _beam(self) -> Array:
        """The unsteered direction in the middle of the first main lobe."""
        coverage = self.problem.coverage
        return next(zone for zone in coverage.zones if zone.lower).middle(coverage.sampling)

    def towards(self, angles_deg: Array) -> Array:
        """Directions at azimuths, at angles from the zenith, or at angles from the beam."""
        if not self.problem.is_area:
            return directions(angles_deg, self.problem.elevation_deg)
        centre = self._beam if self.problem.on_sphere else self.facing
        return cut_through(centre, self.facing, self.cut_deg, angles_deg)

    @cached_property
    def shift(self) -> Array:
        """How far steering moves the pattern in u."""
        if not self.steer_deg:
            return np.zeros(3)
        shift = self.towards(np.array([self.steer_deg]))[0]
        shift[self.problem.front_axis] = 0
        return shift

    @cached_property
    def zones(self) -> list[tuple[int, Zone]]:
        """The mask in u along the cut, as the steered beam carries it, with each zone's index."""
        return steered_zones(self.problem.laid.zones, self.steer_deg, self.problem.fixed_notches)

    def bounds(self, index: int, angles_deg: Array) -> tuple[Array, Array]:
        """The lower and upper amplitude of one of `zones`, at these angles."""
        return self.problem.zone_bounds(index, self.towards(angles_deg) - self.shift)

    @cached_property
    def source(self) -> Array:
        """The test scene's wanted source, 1 × 3: in the middle of the first main lobe."""
        source = self._beam[None] + self.shift
        return self.problem.in_front(source) if self.steer_deg else source

    def steered(self, weights: Array) -> Array:
        """On the hardware's steps again, if it has any and they do the steering."""
        steered = self._exactly_steered(weights)
        built = self.problem.built
        if built is None or not self.steer_deg or self.problem.true_delay:
            return steered
        return built.on_steps(steered)

    def _exactly_steered(self, weights: Array) -> Array:
        return weights * steering_towards(self.problem.positions_wl, self.shift)

    def gain(self, weights: Array, towards: Array) -> Array:
        problem = self.problem
        return pattern_towards(
            self.steered(weights), problem.positions_wl, towards, problem.element
        )

    def peak(self, weights: Array) -> float:
        """0 dB: the main lobe's peak, less what the element and the rounding lose by steering."""
        peak = self.problem.check(weights).peak
        if self.problem.built is not None and self.steer_deg and weights.any():
            kept = np.vdot(self._exactly_steered(weights), self.steered(weights))
            peak *= float(abs(kept) / np.vdot(weights, weights).real)
        if self.problem.element is None or not self.steer_deg:
            return peak
        both = np.vstack([self.source, self._beam])
        gains = np.abs(element_gains(self.problem.element, both, len(weights))).mean(axis=1)
        return float(peak * max(gains[0] / max(gains[1], 1e-9), 1e-9))

    def level_db(self, weights: Array, angles_deg: Array) -> Array:
        return amplitude_db(self.gain(weights, self.towards(angles_deg)) / self.peak(weights))

    def sinr_db(self, weights: Array, interferers: Array, snr_db: float, inr_db: float) -> Array:
        """With one interferer, in each of K × 3 directions in turn."""
        look = self.gain(weights, self.source)[0]
        gains = self.gain(weights, interferers)
        return one_interferer_sinr_db(look, gains, weights, snr_db, inr_db)

    def side_lobes(self, weights: Array) -> dict[str, float]:
        """The highest steered side lobe, and the most by which one is over its bound."""
        sides = [(index, zone) for index, zone in self.zones if not zone.lower]
        sides = [(index, zone) for index, zone in sides if zone.upper < FLANK] or sides
        if not sides:
            return {}
        levels_db = []
        excesses_db = []
        for index, zone in sides:
            u = self.problem.coverage.sampling.steps(zone.start, zone.stop, PER_BEAMWIDTH)
            angles_deg = np.degrees(np.arcsin(u))
            level_db = self.level_db(weights, angles_deg)
            levels_db.append(level_db.max())
            excesses_db.append((level_db - amplitude_db(self.bounds(index, angles_deg)[1])).max())
        return {"steered_db": float(max(levels_db)), "steered_excess_db": float(max(excesses_db))}


def beamwidth_metrics(problem: Problem, weights: Array) -> dict[str, float]:
    """The half-power width about the unsteered main lobe's peak; under rings or cones, two."""
    points = problem.check(weights).points
    top = points.towards[
        np.where(problem.coverage.lower[points.zone] > 0, points.gain, -1).argmax()
    ]
    cut = SteeredCut(problem)
    cuts = {}
    if problem.is_area:
        cuts["beamwidth_deg"] = partial(cut_through, top, cut.facing, 0)
        cuts["beamwidth_across_deg"] = partial(cut_through, top, cut.facing, 90)
    else:
        top = problem.in_front(top[None])[0] if problem.on_line else top
        top_deg = np.degrees(np.arctan2(top[0], top[1]))
        cuts["beamwidth_deg"] = partial(_azimuths_from, top_deg, problem.elevation_deg)
    gain = partial(cut.gain, weights)
    span_wl = span(problem.positions_wl)
    widths = {key: half_power_width_deg(gain, along, span_wl) for key, along in cuts.items()}
    return {key: width for key, width in widths.items() if width is not None}


def _azimuths_from(azimuth_deg: float, elevation_deg: float, angles_deg: Array) -> Array:
    return directions(azimuth_deg + angles_deg, elevation_deg)
