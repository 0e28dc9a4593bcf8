"""A checked problem of equal amplitudes, in the array's own plane."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from solvers.beams.scan_envelope import ScanEnvelope
from solvers.beams.scanning import ONE_BEAM, ScanAndBand
from solvers.core.checks import Array, InputError, forced_flags, whole_number
from solvers.elements import Element, element_gains
from solvers.geometry import plane_axes, principal_axes
from solvers.thinning.problem.candidates import checked_candidates, one_or_two

MOST_CANDIDATES = 10_000
MOST_PLANE_AREA_WL2 = 10_000.0  # the search's grid, and the check's, grow with it
FLAT_WL = 1e-3  # off the plane by this much, an element's phase is out by under 0.4°
NULL_SHARE = 1e-3  # of the element's highest gain


@dataclass(frozen=True, eq=False)
class EqualProblem:
    """Directions are pairs of direction cosines along the first two `axes`, from the beam."""

    positions_wl: Array  # N × 3
    axes: Array  # rows: along the array, across it, and its boresight
    plane_wl: Array  # N × 2, along the first two; a line's second column is zero
    count: int
    main_lobe_u: Array  # the two radii of an ellipse
    span: ScanAndBand
    envelope: ScanEnvelope | None  # None for isotropic elements
    forced_in: Array
    forced_out: Array
    opposite: Array | None  # each element's image through the centre, if they switch together

    @property
    def element(self) -> Element | None:
        return None if self.envelope is None else self.envelope.element

    @property
    def on_line(self) -> bool:
        return not self.plane_wl[:, 1].any()

    @property
    def extents_wl(self) -> Array:
        return np.ptp(self.plane_wl, axis=0)

    @property
    def visible_u(self) -> float:
        """Scanning brings the array factor into view out to here."""
        return self.span.visible_u

    @property
    def inner_u(self) -> Array:
        """The main lobe's radii, less what the band and its squint bring into the side lobes."""
        narrowest_u = self.main_lobe_u.min()
        return self.main_lobe_u * (self.span.travelling(narrowest_u, 1)[0] / narrowest_u)

    def holds(self, u: Array) -> Array:
        """Whether each direction is in the side-lobe region."""
        is_outside = np.hypot(*(u / self.inner_u).T) >= 1 - 1e-12
        return is_outside & (np.hypot(*u.T) <= self.visible_u + 1e-12)

    def lobe_weights(self, u: Array, *, exactly: bool = False) -> Array:
        """The element's worst gain over the beam's. Real weights give u and −u the same factor."""
        if self.envelope is None:
            return np.ones(len(u))
        both = np.vstack([u, -u])
        if exactly:
            gains = self.envelope.worst(both, everywhere=True)
        else:
            gains = self.envelope.roughly(both)
        return gains.reshape(2, -1).max(axis=0) / self.envelope.in_front(np.zeros((1, 2)))[0]

    def rims(self, per_beamwidth: float) -> list[Array]:
        """Half of the main lobe's edge, and half of the outer one."""
        if self.on_line:
            return [np.array([[edge, 0]]) for edge in (self.inner_u[0], self.visible_u)]
        rims = []
        for radii in (self.inner_u, np.full(2, self.visible_u)):
            count = int(np.pi * radii.max() * self.extents_wl.max() * per_beamwidth) + 8
            angles = np.pi * np.arange(count) / count
            rims.append(radii * np.column_stack([np.cos(angles), np.sin(angles)]))
        return rims

    def radii(self) -> Array:
        """Each element's distance from the centre, with 1 at the middle of each side."""
        return np.hypot(*(2 * self.plane_wl / np.maximum(self.extents_wl, 1e-9)).T)

    def best_of(self, scores: Array, count: int | None = None) -> Array:
        """Flags for the elements with the highest scores, as far as the problem allows."""
        count = count or self.count
        if self.opposite is not None:
            scores = np.maximum(scores, scores[self.opposite])
        scores = np.where(self.forced_in, np.inf, np.where(self.forced_out, -np.inf, scores))
        is_on = np.zeros(len(scores), bool)
        if self.opposite is None:
            is_on[np.argpartition(-scores, count - 1)[:count]] = True
        else:
            numbers = np.arange(len(scores))
            pairs = np.lexsort([np.minimum(numbers, self.opposite), -scores])
            is_on[pairs[:count]] = True
        return is_on


def own_axes(positions_wl: Array, element: Element | None) -> Array:
    """Rows along a line or a flat array, across it, and its boresight, where the element faces."""
    axes, (_, width_wl, depth_wl) = principal_axes(positions_wl)
    if depth_wl > FLAT_WL:
        raise InputError(
            f"Equal amplitudes need a line or a flat array, and this one is {depth_wl:.3g} "
            "wavelengths deep. Flatten it, or ask for the fewest elements instead."
        )
    if width_wl <= FLAT_WL:
        along = axes[0] * np.sign(axes[0][np.abs(axes[0]).argmax()])
        front = np.eye(3)[1 if abs(along[1]) < 0.9 else 0]
        front = front - (front @ along) * along
        front /= np.linalg.norm(front)
        fronts = np.array([front, -front, np.cross(along, front), np.cross(front, along)])
    else:
        fronts = np.outer([1, -1], axes[2] * np.sign(axes[2][np.abs(axes[2]).argmax()]))
    front = fronts[0]
    if element is not None:
        gains = np.abs(element_gains(element, fronts, len(positions_wl)))
        if gains.shape[1] > 1:
            raise InputError(
                "Equal amplitudes need one pattern and one facing for all the elements. Use such "
                "an element, or ask for the fewest elements instead."
            )
        front = fronts[np.argmax(gains >= 0.9 * gains.max())]
    if width_wl <= FLAT_WL:
        return np.array([along, np.cross(front, along), front])
    return plane_axes(front)


def _checked_main_lobe(main_lobe_u: float | Sequence[float], extents_wl: Array) -> Array:
    radii = np.resize(one_or_two("main_lobe_u", main_lobe_u, "one radius, or two"), 2)
    for radius, extent_wl in zip(radii, extents_wl, strict=True):
        if radius >= 1:
            raise InputError(
                f"The main lobe's edge, u = {radius:g}, leaves no side lobes in view; narrow it."
            )
        if extent_wl and radius < 0.5 / extent_wl:
            raise InputError(
                f"The main lobe's edge is at u = {radius:g}, but an aperture of {extent_wl:.4g} "
                f"wavelengths has no null before {0.5 / extent_wl:.3g}. Widen the main lobe, or "
                "the aperture."
            )
    return radii


def _opposites(plane_wl: Array) -> Array:
    gaps_wl, opposite = KDTree(plane_wl).query(-plane_wl)
    if gaps_wl.max() > 1e-6:
        raise InputError("These candidates are not symmetric about their centre; drop symmetry.")
    return opposite


def _check_count(count: int, forced_in: Array, forced_out: Array) -> None:
    if count > (usable := int((~forced_out).sum())):
        which = "usable candidates" if forced_out.any() else "candidates"
        raise InputError(f"The count is {count}, but there are {usable} {which}. Lower the count.")
    if count < forced_in.sum():
        raise InputError(f"The count is {count}, but {forced_in.sum()} are forced in; raise it.")


def _checked_envelope(
    element: Element, axes: Array, on_line: bool, span: ScanAndBand
) -> ScanEnvelope:
    envelope = ScanEnvelope(element, axes, on_line, span)
    turns = np.linspace(0, 2 * np.pi, 36, endpoint=False)
    circle = np.column_stack([np.cos(turns), np.sin(turns)])
    sky = np.concatenate([radius * circle for radius in np.linspace(0, 1, 9)])
    highest = ScanEnvelope(element, axes, on_line).worst(sky, everywhere=True).max()
    furthest_u = span.anchor(span.scan_u, span.edge_ratios).max()
    if envelope.in_front(furthest_u * sky).min() <= NULL_SHARE * highest:
        raise InputError(
            "The beam, at boresight or within the scan range, lies in the element's null. Turn "
            "the element, or scan less far."
        )
    return envelope


def prepare_equal(
    positions_wl: ArrayLike,
    count: int,
    main_lobe_u: float | Sequence[float],
    *,
    span: ScanAndBand = ONE_BEAM,
    element: Element | None = None,
    symmetric: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
) -> EqualProblem:
    """Check the arguments of `equal_amplitude`."""
    positions = checked_candidates(positions_wl, MOST_CANDIDATES)
    count = whole_number("The count", count, 1)
    forced_in, forced_out = forced_flags(include, exclude, len(positions))
    _check_count(count, forced_in, forced_out)
    if len(positions) < 2:
        raise InputError("There is one candidate, and so nothing to choose; give more.")
    axes = own_axes(positions, element)
    plane_wl = positions @ axes[:2].T
    plane_wl -= (plane_wl.max(axis=0) + plane_wl.min(axis=0)) / 2
    on_line = bool(np.ptp(plane_wl[:, 1]) <= FLAT_WL)
    if on_line:
        plane_wl[:, 1] = 0
    extents_wl = np.ptp(plane_wl, axis=0)
    if (area_wl2 := extents_wl.prod()) > MOST_PLANE_AREA_WL2:
        raise InputError(
            f"The array covers {area_wl2:,.0f} square wavelengths; the limit is "
            f"{MOST_PLANE_AREA_WL2:,.0f}. Check the unit and frequency, or use a smaller aperture."
        )
    opposite = _opposites(plane_wl) if symmetric else None
    if opposite is not None:
        is_centre = opposite == np.arange(len(opposite))
        forced_in = forced_in | forced_in[opposite] | (is_centre & (count % 2 == 1))
        forced_out = forced_out | forced_out[opposite] | (is_centre & (count % 2 == 0))
        if (forced_in & forced_out).any() or (count % 2 and not is_centre.any()):
            raise InputError(
                f"No symmetric choice has {count} elements and keeps to those forced in and out. "
                "Change the count by one, release some, or drop symmetry."
            )
        _check_count(count, forced_in, forced_out)
    radii_u = _checked_main_lobe(main_lobe_u, extents_wl)
    span.check_squint(radii_u.min())
    return EqualProblem(
        positions_wl=positions,
        axes=axes,
        plane_wl=plane_wl,
        count=count,
        main_lobe_u=radii_u,
        span=span,
        envelope=None if element is None else _checked_envelope(element, axes, on_line, span),
        forced_in=forced_in,
        forced_out=forced_out,
        opposite=opposite,
    )
