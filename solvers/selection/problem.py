"""A checked covariance, cut down to the sensors that may be chosen."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.metrics import power_db, white_noise_gain_db
from solvers.core.checks import Array, InputError, finite_array, forced_flags, listed, whole_number
from solvers.core.design import Design, Status
from solvers.signals.scene import Scene, mvdr, output_power

DEAD_SHARE = 1e-4  # of the median power: 40 dB down, where no working receiver is
ROUNDING = 1e-5  # asymmetry, or a negative eigenvalue, that saved digits can explain


def checked_covariance(covariance: object) -> Array:
    matrix = finite_array("The covariance", covariance)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(
            f"The covariance has shape {matrix.shape}, which is not square; "
            "give one row and one column for each sensor."
        )
    asymmetry = np.abs(matrix - matrix.conj().T)
    if asymmetry.max() > ROUNDING * np.abs(matrix).max():
        row, column = np.unravel_index(np.argmax(asymmetry), matrix.shape)
        raise InputError(
            f"The covariance is not Hermitian: entry ({row}, {column}) is not the conjugate of "
            f"({column}, {row}). Give the mean of x xᴴ, with both triangles filled."
        )
    return (matrix + matrix.conj().T) / 2


def live_sensors(covariance: Array) -> Array:
    """One flag a sensor. A silent one has no noise either, so any search would pick it first."""
    powers = covariance.diagonal().real
    if powers.min() < -ROUNDING * powers.max():
        raise InputError(
            f"The covariance gives sensor {np.argmin(powers)} a negative power, so it is not "
            "positive semidefinite. Give the mean of x xᴴ."
        )
    if powers.max() <= 0:
        raise InputError("The covariance is zero: every sensor is dead. Check the recording.")
    return powers > DEAD_SHARE * np.median(powers[powers > 1e-14 * powers.max()])


def noise_and_rank(eigenvalues: Array) -> tuple[float, int]:
    """The typical small eigenvalue, and the number of those that are not rounding error."""
    if eigenvalues[0] < -ROUNDING * eigenvalues[-1]:
        raise InputError(
            "The covariance is not positive semidefinite: it has a negative eigenvalue, "
            f"{eigenvalues[0] / eigenvalues[-1]:.2g} of its largest. Give the mean of x xᴴ."
        )
    real = eigenvalues[eigenvalues > max(1e-13 * eigenvalues[-1], -3 * eigenvalues[0])]
    return float(np.median(real[real <= 10 * real[len(real) // 5]])), len(real)


@dataclass(frozen=True, eq=False)
class Candidates:
    """The live sensors that are not forced out. A subset indexes these, not the whole array."""

    covariance: Array  # in units of `noise`, so that λ and ρ mean the same on any data
    look: Array
    forced: Array  # one flag a candidate
    sensors: Array  # each candidate's index in the whole array
    dead: Array  # silent, or deaf
    array_size: int
    noise: float
    loading: float  # added to a singular covariance, in the data's units
    eigenvalues: Array
    warnings: tuple[str, ...]
    aim: Array  # the weights have wᴴ aim = 1; `look` may be an estimate, and differ from it
    objective: str = "output power on the given covariance"

    def __len__(self) -> int:
        return len(self.sensors)

    def checked_count(self, count: int) -> int:
        wanted = whole_number("The sensor count", count, 1)
        if wanted > len(self):
            raise InputError(
                f"The sensor count is {wanted}, but only {len(self)} of the {self.array_size} "
                f"sensors are live and not forced out. Give a count of at most {len(self)}."
            )
        if wanted < self.forced.sum():
            raise InputError(
                f"The sensor count is {wanted}, but {self.forced.sum()} sensors are forced in. "
                "Raise the count, or release some."
            )
        return wanted

    def on_array(self, values: Array) -> Array:
        weights = np.zeros((*values.shape[:-1], self.array_size), complex)
        weights[..., self.sensors] = values
        return weights

    def strongest(self, sizes: Array, count: int) -> Array:
        """The `count` largest entries, the forced ones first."""
        return np.argsort(-np.where(self.forced, np.inf, sizes), kind="stable")[:count]

    def with_forced(self, picks: ArrayLike) -> Array:
        """A subset from indices into the unforced candidates."""
        free = np.flatnonzero(~self.forced)
        return np.concatenate([np.flatnonzero(self.forced), free[np.asarray(picks, int)]])

    def subset_count(self, count: int) -> int:
        """How many subsets of that size hold the forced candidates."""
        forced = int(self.forced.sum())
        return math.comb(len(self) - forced, count - forced)

    def subsets(self, count: int, batch_size: int) -> Iterator[Array]:
        """All of those, in batches with one subset a row."""
        forced = np.flatnonzero(self.forced).tolist()
        picks = itertools.combinations(np.flatnonzero(~self.forced).tolist(), count - len(forced))
        while batch := [(*forced, *rest) for rest in itertools.islice(picks, batch_size)]:
            yield np.array(batch)

    def solved(self, subsets: Array) -> Array:
        """R⁻¹a on each row's subset, as a row of weights on all the candidates."""
        blocks = self.covariance[subsets[:, :, None], subsets[:, None, :]]
        values = np.linalg.solve(blocks, self.look[subsets][..., None])[..., 0]
        weights = np.zeros((len(subsets), len(self)), complex)
        np.put_along_axis(weights, subsets, values, axis=1)
        return weights

    def design(
        self,
        subset: Array,
        status: Status,
        history: Mapping[str, Array] | None = None,
        warnings: tuple[str, ...] = (),
        iterates: Mapping[int, Array] | None = None,
    ) -> Design:
        """MVDR on a subset: every method ends here."""
        subset = np.sort(subset)
        if not self.look[subset].any():
            raise InputError(
                f"None of the chosen sensors ({listed(self.sensors[subset])}) hears the look "
                "direction. Choose another method, more sensors, or another look direction."
            )
        block = self.covariance[np.ix_(subset, subset)]
        values = np.zeros(len(self), complex)
        values[subset] = mvdr(block, self.look[subset])
        values /= np.vdot(self.aim, values) or 1
        power = output_power(values[subset], block) * self.noise
        metrics = {
            "sensors": len(subset),
            "output_power_db": float(power_db(power)),
            "wng_db": white_noise_gain_db(values, 1.0),
        }
        return Design(
            self.on_array(values),
            self.sensors[subset],
            status,
            history or {},
            metrics,
            self.warnings + warnings,
            iterates or {},
            objective=self.objective,
        )


@dataclass(frozen=True, eq=False)
class Options:
    """What a method is told beside its candidates."""

    count: int | None  # None lets ADMM keep the sensors that λ leaves
    seed: int = 0
    sparsity: float = 0.1  # ADMM's λ, ρ and start
    penalty: float = 1e3
    start: str = "random"
    scene: Scene | None = None  # for an oracle alone
    is_awaited: bool = False  # true for a scenario, whose page must not take minutes

    def count_among(self, candidates: Candidates) -> int:
        if self.count is None:
            raise InputError("This method needs a sensor count; only ADMM runs from λ alone.")
        return candidates.checked_count(self.count)


def checked_look(steering: ArrayLike, size: int) -> Array:
    look = finite_array("The steering vector", steering)
    if look.size != size or look.squeeze().ndim > 1:
        raise InputError(
            f"The steering vector has shape {look.shape}, but the covariance is {size} × {size}; "
            "give one entry for each sensor."
        )
    return look.ravel()


def prepare(
    covariance: ArrayLike,
    steering: ArrayLike,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    deaf: Sequence[int] = (),
) -> Candidates:
    matrix = checked_covariance(covariance)
    look = checked_look(steering, len(matrix))
    live = live_sensors(matrix)
    live[list(deaf)] = False
    forced_in, forced_out = forced_flags(include, exclude, len(matrix))
    if (forced_in & ~live).any():
        names = listed(np.flatnonzero(forced_in & ~live))
        raise InputError(f"Sensor {names} is forced in, but it is dead. Release it.")
    sensors = np.flatnonzero(live & ~forced_out)
    dead = np.flatnonzero(~live)
    if not sensors.size:
        raise InputError("Every live sensor is forced out. Release some.")
    if not look[sensors].any():
        raise InputError("The steering vector is zero on every usable sensor; check it.")
    block = matrix[np.ix_(sensors, sensors)]
    eigenvalues = np.linalg.eigvalsh(block)
    noise, rank = noise_and_rank(eigenvalues)
    warnings = []
    loading = 0.0
    if silent := [sensor for sensor in dead.tolist() if sensor not in deaf]:
        warnings.append(f"Dead (no power), so never chosen: sensor {listed(silent)}.")
    if deaf:
        warnings.append(
            f"Deaf (only its own noise), so never chosen: sensor {listed(deaf)}. "
            "If it works, force it in."
        )
    if rank < len(sensors):
        loading = max(1e-6 * noise, 1e-10 * eigenvalues[-1], -3 * eigenvalues[0])
        warnings.append(
            f"The covariance is singular (rank {rank} of {len(sensors)}), as happens with fewer "
            "snapshots than sensors. It was loaded slightly; more snapshots give a better choice."
        )
    return Candidates(
        covariance=(block + loading * np.eye(len(block))) / noise,
        look=look[sensors],
        forced=forced_in[sensors],
        sensors=sensors,
        dead=dead,
        array_size=len(matrix),
        noise=noise,
        loading=loading,
        eigenvalues=(eigenvalues + loading) / noise,
        warnings=tuple(warnings),
        aim=look[sensors],
    )
