"""Ready a sampled covariance for selection: without its deaf sensors, and its wanted signal."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array, InputError
from solvers.elements import Element
from solvers.selection.problem import Candidates, live_sensors, noise_and_rank, prepare
from solvers.signals.beam import calibrated_beam
from solvers.signals.diagnosis import Diagnosis, Obstacle
from solvers.signals.hearing import best_ties, facing_away, hearing_sensors
from solvers.signals.sky import sky_for

# A deaf sensor misleads a search only beside sources that are well above the noise. So however
# many snapshots there are, a weak correlation is put down to chance.
MOST_TRUSTED_SNAPSHOTS = 50
CLEAR_TIE = 0.5
STRONG = 20  # an eigenvalue over the noise's: a signal that MVDR cancels by several dB
STRONG_SIGNAL_WARNING = (
    "The covariance holds a strong signal from the look direction. If that is the wanted one, the "
    "subset of least output power may be the one that cancels it best."
)


def objective_on(covariance_name: str) -> str:
    """What a proof is about. Without the signal, less output power is as much more SINR."""
    merit = "SINR" if covariance_name == "rebuilt" else "output power"
    return f"{merit} on the {covariance_name} covariance"


class Treated(NamedTuple):
    """What a method works from."""

    name: str  # one word for the covariance; empty if it is as given
    covariance: Array
    look: Array
    deaf: tuple[int, ...] = ()
    gains: Array | None = None  # the sensors' own, as estimated; NaN at a dead one
    diagnosis: Diagnosis = Diagnosis()
    warnings: tuple[str, ...] = ()
    beam: Array | None = None  # the self-calibrating weights of the whole array

    @property
    def is_signal_proof(self) -> bool:
        """Whether the wanted signal was taken out."""
        return self.name == "rebuilt"

    def diagnosed(self, diagnosis: Diagnosis, towards: Array) -> "Treated":
        """With those findings and their warnings, for the look direction's unit vector."""
        warnings = diagnosis.warnings(towards)
        if diagnosis.obstacle:
            cause = f"No source is located, because {Obstacle(diagnosis.obstacle).clause}."
            warnings = (f"{cause} Only what is louder than the look is nulled.", *warnings)
        return self._replace(diagnosis=diagnosis, warnings=warnings)

    def candidates(self, aim: Array, include: Iterable[int], exclude: Iterable[int]) -> Candidates:
        """With weights of unit gain for the steering vector `aim`."""
        plain = prepare(self.covariance, self.look, include, exclude, self.deaf)
        return replace(
            plain,
            aim=aim[plain.sensors],
            warnings=plain.warnings + self.warnings,
            objective=objective_on(self.name or "given"),
        )


def _is_look_loud(covariance: Array, look: Array) -> bool:
    """Whether most of the look vector lies in strong eigenvalues. The noise's are near 1."""
    loaded = covariance + STRONG * np.eye(len(look))
    quiet = (STRONG + 1) * np.vdot(look, np.linalg.solve(loaded, look)).real
    return bool(quiet < np.vdot(look, look).real / 2)


def risks_cancelling(candidates: Candidates) -> bool:
    """A covariance whose smallest eigenvalues are equal is a model's, and no sample's."""
    eigenvalues = candidates.eigenvalues
    if len(eigenvalues) < 3:
        return False
    if eigenvalues[1] < 1.0001 * eigenvalues[0] and not candidates.loading:
        return False
    return _is_look_loud(candidates.covariance, candidates.look)


def deaf_sensors(
    covariance: Array, look: Array, snapshots: int | None, include: Iterable[int]
) -> tuple[int, ...]:
    """Those that hear only their own noise, and are not forced in.

    A search would prefer them, since they hear no interferer. So does an element that faces away
    from the interferers, which can be told from a deaf one only while the wanted source is loud.
    """
    live = live_sensors(covariance)
    block = covariance[np.ix_(live, live)] / covariance.trace().real
    fields = np.abs(look[live])
    if fields.min() < 0.9 * fields.max():
        noise, _ = noise_and_rank(np.linalg.eigvalsh(block))
        if not _is_look_loud(block / noise, look[live]):
            return ()
    ties = best_ties(np.ascontiguousarray(block, complex))
    if np.count_nonzero(ties > CLEAR_TIE) < min(3, len(ties) - 1):
        return ()
    trusted = min(snapshots or MOST_TRUSTED_SNAPSHOTS, MOST_TRUSTED_SNAPSHOTS)
    hears = hearing_sensors(ties, trusted, facing_away(look[live]), np.ones(len(ties), bool))
    return tuple(sorted(set(np.flatnonzero(live)[~hears].tolist()) - set(include)))


def without_signal(
    given: Treated,
    positions_wl: Array,
    towards: Array,
    snapshots: int,
    guard_deg: float,
    element: Element | None = None,
) -> Treated:
    """The problem whose best subset reproduces the whole array's self-calibrating beam best.

    `given.look` is the steering vector of the unit vector `towards`.
    """
    look = given.look
    live = live_sensors(given.covariance)
    live[list(given.deaf)] = False
    on_live = np.ix_(live, live)
    block = given.covariance[on_live]
    noise_and_rank(np.linalg.eigvalsh(block))  # it refuses a matrix that is no covariance
    if not look[live].any():
        raise InputError("The steering vector is zero on every usable sensor; check it.")
    sky = sky_for(positions_wl, towards, guard_deg, element)
    beam = calibrated_beam(block, look[live], snapshots, sky and sky.on(live))
    if beam.diagnosis.obstacle == Obstacle.NO_SOURCE:  # so there is no signal to cancel
        return given
    unwanted, heard = beam.downdated()
    covariance = np.zeros(given.covariance.shape, complex)
    covariance[on_live] = unwanted * block.trace().real
    wanted = np.zeros(len(look), complex)
    wanted[live] = heard * (np.linalg.norm(look[live]) / np.linalg.norm(heard))
    gains = np.full(len(look), np.nan, complex)
    gains[live] = beam.gains
    weights = np.zeros(len(look), complex)
    weights[live] = beam.weights
    treated = Treated("rebuilt", covariance, wanted, given.deaf, beam=weights)
    if not beam.diagnosis.obstacle:
        treated = treated._replace(gains=gains)
    return treated.diagnosed(beam.diagnosis, towards)
