"""What a model of point sources says of a signal subspace: which is wanted, and what to null.

The sources' directions and the sensors' gains are fitted together, on any geometry. Each vector
comes with its misfit ε², the variance of one entry, where entries have a size of about 1.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.signals.calibration import Calibration, calibrate
from solvers.signals.diagnosis import Diagnosis, Obstacle
from solvers.signals.fitting import fit_of, powers_of
from solvers.signals.flanks import Parts, completed, extended, flanks_of, unmixing_of
from solvers.signals.guard import (
    LEAST_MATCH,
    Bearing,
    alias_near_look,
    bearing_of,
    matches_beside,
    matches_of,
    nearest_in_guard,
    nearest_null,
    slack,
)
from solvers.signals.sky import Sky
from solvers.signals.subspace import Subspace

ALIKE = 0.98  # the overlap from which two located sources count as one
NEAR = 0.81  # the least match of the wanted source's direction to the guard, on a perfect array
RIVAL = 3  # the guard may leave this many times as much of a dimension unexplained as a flank
WIDE = 0.01  # a source's second eigenvalue over its first, up to which it passes for bandwidth
CLOSE_FIT = 0.02  # under this misfit, the located directions are believed
PLAIN_MISFIT = 0.1  # of the look vector, where no source is located
CHANCE_TIE = 15  # over the snapshots: the most squared correlation of two unrelated sources


class Nulls(NamedTuple):
    """J interferers on M sensors."""

    inside: Array  # J × K: their coordinates in the signal subspace
    nominal: Array  # J × M, whitened, as sensors without errors would hear them
    powers: Array
    misfit: Array
    ties: Array  # the variance that a correlation with the wanted source adds to each null


class Prior(NamedTuple):
    wanted: Array  # its steering vector, whitened
    misfit: float
    is_loudest: bool
    nulls: Nulls | None = None
    calibration: Calibration | None = None
    guarded: Array | None = None  # the data's own vector for a source in or beside the guard


def look_alone(subspace: Subspace, look: Array, is_loudest: bool) -> Prior:
    """The prior without nulls, whose weights are delay-and-sum. `look` is whitened."""
    wanted = look[None] * (np.sqrt(len(look)) / np.linalg.norm(look))
    matches = matches_of(wanted, subspace.signal)[0]
    if is_loudest or matches[1:].max(initial=0) > LEAST_MATCH:
        # The source is heard, so what lies outside the signal subspace is misfit.
        share = 1 - 1 / subspace.eigenvalues[matches.argmax()]
        wanted = wanted - share * fit_of(wanted, subspace).outside
    guarded = subspace.signal[0] if is_loudest else None
    return Prior(wanted[0], PLAIN_MISFIT, is_loudest, guarded=guarded)


class _Wanted(NamedTuple):
    vector: Array
    misfit: float
    is_loudest: bool = False
    is_wide: bool = False


class _Sources:
    """The distinct sources that were located, with the one in the guard as `own`, if any."""

    def __init__(self, sky: Sky, subspace: Subspace, scale: Array) -> None:
        self.sky = sky
        self.subspace = subspace
        self.scale = scale
        self.calibration = found = calibrate(sky, subspace._replace(scale=scale))
        plain = sky.manifold.vectors(found.points, found.sides)
        alike = np.abs(plain.conj() @ plain.T) > ALIKE * len(scale)
        is_first = alike.argmax(axis=1) == np.arange(len(plain))  # or their powers would explode
        self.is_repeated = alike[is_first].sum(axis=1) > 1
        self.points = found.points[is_first]
        self.sides = found.sides[is_first]
        self.misfit = found.misfit[is_first]
        self.plain = plain[is_first]
        self.response = scale * found.gains
        self.fit = fit_of(self.plain * self.response, subspace)
        self.loudest = int(np.abs(self.fit.inside[:, 0]).argmax())
        # Without the gains, which absorb whatever is wrong with one source.
        self.matches = matches_of(self.plain * scale, subspace.signal).sum(axis=1)
        self.own = self._in_guard()

    def _in_guard(self) -> int | None:
        """The source nearest the look direction, of those that are, or have an alias, there."""
        sky = self.sky
        size = len(self.scale)
        overlaps = powers_of(self.plain.conj() @ sky.guard_vectors.T / size)
        best = overlaps.max(axis=1)
        offsets = sky.guard_points[overlaps.argmax(axis=1)] - sky.guard_points[0]
        order = np.argsort(np.degrees(np.linalg.norm(offsets, axis=1)) - best)
        is_near = (best > NEAR - (1 - self.matches)) & (self.matches > LEAST_MATCH)
        near = order[is_near[order]].tolist()
        nearest = {}
        for source in near:
            least = 1 - slack(self.matches[source])
            # One that was located twice may be two sources, so its place rules nothing out.
            if self.is_repeated[source] or best[source] > least:
                return source
            nearest[source] = nearest_in_guard(sky, self.plain[source])
            if powers_of(np.vdot(nearest[source], self.plain[source]) / size) > least:
                return source
        for source in near:  # beside a neighbour, a source is located less well
            rows = np.array([self.plain[source], nearest[source]]) * self.scale
            others = np.delete(self.fit.inside, source, axis=0)
            located, guarded = matches_beside(rows, others, self.subspace)
            if guarded > located * (1 - slack(located)):
                return source
        is_astray = self.is_repeated[self.loudest] and best[self.loudest] > LEAST_MATCH
        return self.loudest if is_astray and self._bearing(self.loudest).is_in_guard() else None

    def _heard(self, source: int) -> Array:
        """The data's own vector for a source: what correlates with its amplitude."""
        unmixing = unmixing_of(self.fit.inside, len(self.scale))[source]
        return (unmixing.conj() * self.subspace.excess) @ self.subspace.signal

    def _bearing(self, source: int) -> Bearing:
        return bearing_of(self._heard(source), self.sky, self.scale)

    def parts(self) -> Parts:
        """One for each dimension, if possible. The wanted source has first call on a spare one."""
        is_null = np.arange(len(self.plain)) != self.own
        parts = Parts(self.plain, self.fit.inside, self.misfit, is_null)
        if len(is_null) == self.subspace.sources or not is_null.any():
            return parts
        flanks = flanks_of(self.sky, self.points[is_null], self.sides[is_null])
        if self.own is None:
            guard = self.sky.guard_vectors
            by_guard, by_flank = (
                matches_beside(rows * self.scale, parts.inside, self.subspace).max()
                for rows in (guard, flanks)
            )
            if by_guard > LEAST_MATCH and 1 - by_guard < RIVAL * (1 - by_flank):
                parts = extended(parts, guard[:1], False, self.response, self.subspace)
        elif self.is_repeated[self.own]:
            around = flanks_of(self.sky, self.points[~is_null], self.sides[~is_null])
            best = matches_beside(around * self.response, parts.inside, self.subspace).argmax()
            parts = extended(parts, around[[best]], False, self.response, self.subspace)
        return completed(parts, flanks, self.response, self.subspace)

    def may_hide_wanted(self, parts: Parts) -> bool:
        """Whether the fit is poor, and the guard matches the data about as well as a source."""
        worst = 1 - self.matches.min()
        if len(parts.plain) == self.subspace.sources and worst < CLOSE_FIT:
            return False
        guard = matches_of(self.sky.guard_vectors * self.scale, self.subspace.signal)
        return bool(guard.sum(axis=1).max() > max(1 - 2 * worst, LEAST_MATCH))

    def wanted(self, parts: Parts) -> _Wanted:
        own = self.own
        if own is not None and not self.is_repeated[own]:
            # A weak source is better known from the model than from the data.
            share = self.misfit[own] / (self.fit.sampling[own] + self.misfit[own])
            vector = self.plain[own] * self.response - share * self.fit.outside[own]
            return _Wanted(vector, self.misfit[own], own == self.loudest)
        look = self.sky.guard_vectors[0] * self.response
        if parts.is_null.all():  # it is too weak to be seen
            return _Wanted(look, float(np.median(self.misfit)))
        look = look - fit_of(look[None], self.subspace).outside[0]
        misfit = max(parts.misfit[~parts.is_null][0], CLOSE_FIT)
        if own is None:
            loudest = bearing_of(self.subspace.signal[0], self.sky, self.scale)
            return _Wanted(look, misfit, loudest.is_in_guard())
        excess = self.subspace.excess
        is_wide = own == self.loudest and excess[len(self.plain)] < WIDE * excess[0]
        # Little slack, since the second dimension may be the wanted source beside a louder one.
        if is_wide and self._bearing(own).is_in_guard(slack_share=0.35):
            heard = self._heard(own)
            return _Wanted(heard * np.sqrt(len(heard)) / np.linalg.norm(heard), misfit, True, True)
        return _Wanted(look, misfit)  # no null is placed beside it, so the data must find that

    def guarded(self, is_loudest: bool) -> Array | None:
        if self.own is None:
            return self.subspace.signal[0] if is_loudest else None
        if self.is_repeated[self.own]:
            return self._heard(self.own)
        return self.fit.inside[self.own] @ self.subspace.signal

    def near_nulls(self, parts: Parts) -> Array:
        """The points of the nulled sources, if one of them might be the wanted source instead.

        One that has an alias in the main lobe is put there.
        """
        if self.own is not None and not self.is_repeated[self.own]:
            return self.points[:0]
        is_named = parts.is_null[: len(self.points)] & (self.matches > 0.5)
        points = self.points[is_named]
        sky = self.sky
        vectors = self.plain[is_named]
        matches = powers_of(vectors @ sky.guard_vectors[0].conj() / len(self.scale))
        for index in np.flatnonzero(matches > 0.5):
            points[index] = alias_near_look(sky, points[index], vectors[index])
        return points

    def plane_wave_misfit(self) -> float:
        """The share of the loudest source's plane wave that is outside the signal subspace.

        Sampling error is taken off, and so is the advantage of a subspace of several dimensions.
        """
        size = len(self.scale)
        outside = (1 - self.matches[self.loudest]) / (size - self.subspace.sources)
        return float(np.clip((outside - self.fit.sampling[self.loudest] / size) * (size - 1), 0, 1))

    def is_mirrored(self) -> bool:
        """An array whose channels are reversed fits perfectly, with its sources at −u."""
        look = self.sky.guard_vectors[0]
        rows = np.array([look, look.conj()]) * self.scale
        at_look, at_mirror = matches_of(rows, self.subspace.signal).sum(axis=1)
        return bool(at_mirror > 0.6 and at_look < 0.5)


def _nulls(sources: _Sources, parts: Parts, is_loudest: bool) -> Nulls:
    subspace = sources.subspace
    own = sources.own
    unmixing = unmixing_of(parts.inside, len(sources.scale))
    mutual = (unmixing * subspace.excess) @ unmixing.conj().T
    powers = np.maximum(mutual.diagonal().real, 1e-30)
    ties = np.zeros(len(powers))
    # An interferer's echo in the look direction spoils its null. A wide source's parts correlate
    # without any echo.
    if own is not None and not sources.is_repeated[own] and not is_loudest:
        coherence = powers_of(mutual[own]) / (powers[own] * powers)
        ties = np.maximum(coherence - CHANCE_TIE / subspace.snapshots, 0) * powers[own] / powers
    columns = parts.inside, parts.plain * sources.scale, powers, parts.misfit, ties
    return Nulls(*(column[parts.is_null] for column in columns))


def located_prior(sky: Sky, subspace: Subspace, scale: Array) -> tuple[Prior | None, Diagnosis]:
    """There is no prior if a null might fall on the wanted source. `scale` has a size near 1."""
    sources = _Sources(sky, subspace, scale)
    parts = sources.parts()
    misfit = sources.plane_wave_misfit()
    is_unseen = parts.is_null.all()
    if is_unseen and sources.may_hide_wanted(parts):
        return None, Diagnosis(Obstacle.POOR_FIT, misfit)
    wanted = sources.wanted(parts)
    calibration = sources.calibration
    wanted_misfit = wanted.misfit
    if calibration.gain_covariance is not None:
        wanted_misfit += calibration.gain_covariance.trace().real / len(scale)
    nulls = _nulls(sources, parts, wanted.is_loudest)
    diagnosis = Diagnosis(
        misfit=misfit,
        nearest_null=nearest_null(sky, sources.near_nulls(parts)),
        wide_source=wanted.is_wide,
        mirrored=bool(is_unseen) and sources.is_mirrored(),
    )
    guarded = sources.guarded(wanted.is_loudest)
    prior = Prior(wanted.vector, wanted_misfit, wanted.is_loudest, nulls, calibration, guarded)
    return prior, diagnosis
