"""An array as it is built: random errors of its elements, and the steps of its weights."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from solvers.core.checks import Array, InputError, number, quoted, whole_number

MOST_BITS = 16
MOST_GAIN_DB = 6
MOST_PHASE_DEG = 60
MOST_FAILURE_RATE = 0.5
MOST_STEP_DB = 10
MOST_RANGE_DB = 120
DB_PER_NEPER = 20 / np.log(10)


@dataclass(frozen=True)
class Hardware:
    """The errors and steps of an array's channels, in a datasheet's units.

    Element n's gain is b·10^(α/20)·exp(jφ), with α, φ and b independent, from element to element
    too. A built array keeps its errors in every beam and at every frequency. The steps are known,
    so weights are rounded before the errors are drawn.

    Args:
        gain_db, phase_deg: The rms values of Gaussian α and φ; with `uniform`, their half-widths.
        failure_rate: The chance, from 0 to 0.5, that an element is dead, with b = 0.
        phase_bits: Of each phase shifter; 0 is exact.
        step_db: Of each attenuator, counted down from the largest weight; 0 is exact.
        range_db: The most that an attenuator takes off; None is no limit. An unused element is off.

    >>> hardware = Hardware(0.5, 4, 0.02, phase_bits=2, step_db=6, range_db=12)
    >>> np.abs(hardware.rounded(np.array([1, 0.6, 0.01, 0]))).round(2).tolist()
    [1.0, 0.5, 0.25, 0.0]
    """

    gain_db: float = 0
    phase_deg: float = 0
    failure_rate: float = 0
    _: KW_ONLY
    uniform: bool = False
    phase_bits: int = 0
    step_db: float = 0
    range_db: float | None = None

    def __post_init__(self) -> None:
        number("gain_db", self.gain_db, 0, MOST_GAIN_DB)
        number("phase_deg", self.phase_deg, 0, MOST_PHASE_DEG)
        number("failure_rate", self.failure_rate, 0, MOST_FAILURE_RATE)
        if not isinstance(self.uniform, bool | np.bool_):
            raise InputError(f"uniform is {quoted(self.uniform)}; give True or False.")
        whole_number("phase_bits", self.phase_bits, 0, MOST_BITS)
        number("step_db", self.step_db, 0, MOST_STEP_DB)
        if self.range_db is not None:
            number("range_db", self.range_db, 0, MOST_RANGE_DB)

    @property
    def variance(self) -> float:
        """Of an element's gain over its mean, to first order in the errors."""
        drift = (self.gain_db / DB_PER_NEPER) ** 2 + np.radians(self.phase_deg) ** 2
        if self.uniform:
            drift /= 3
        return float((drift + self.failure_rate) / (1 - self.failure_rate))

    @property
    def phase_step_rad(self) -> float:
        return 2 * np.pi / 2**self.phase_bits if self.phase_bits else 0.0

    @property
    def rounding_variance(self) -> float:
        """What the steps add to `variance`, if the weights fall anywhere between them."""
        return float(self.phase_step_rad**2 + (self.step_db / DB_PER_NEPER) ** 2) / 12

    @property
    def has_attenuator(self) -> bool:
        return bool(self.step_db) or self.range_db is not None

    @property
    def has_steps(self) -> bool:
        return bool(self.phase_bits) or self.has_attenuator

    @property
    def deepest_db(self) -> float:
        """The attenuator's last setting: the whole steps that fit into its range."""
        if self.range_db is None:
            return np.inf
        if not self.step_db:
            return self.range_db
        return float(np.floor(self.range_db / self.step_db + 1e-9) * self.step_db)

    def gains(self, size: int, draws: int, seed: int, *, tuning: bool = False) -> Array:
        """The elements' gains in `draws` built arrays, one a row, in single precision.

        A search draws with `tuning`, and so never sees the arrays that its result is judged on.
        """
        rng = np.random.default_rng([seed, 2 + tuning])
        shape = (2, draws, size)
        if self.uniform:
            level, turn = 2 * rng.random(shape, np.float32) - 1
        else:
            level, turn = rng.standard_normal(shape, np.float32)
        sizes = np.exp(level * np.float32(self.gain_db / DB_PER_NEPER))
        sizes *= rng.random(shape[1:], np.float32) >= self.failure_rate
        turn *= np.float32(np.radians(self.phase_deg))
        return (sizes * np.cos(turn) + 1j * (sizes * np.sin(turn))).astype(np.complex64)

    def rounded(self, weights: Array) -> Array:
        """The nearest weights on the steps. Each row of a table has its own largest weight."""
        if not self.has_steps:
            return weights
        sizes = np.abs(weights)
        phases = np.angle(weights)
        if self.has_attenuator:
            largest = np.maximum(sizes.max(axis=-1, keepdims=True), 1e-300)
            loss_db = -20 * np.log10(np.maximum(sizes / largest, 1e-15))
            if self.step_db:
                loss_db = np.rint(loss_db / self.step_db) * self.step_db
            sizes = (sizes > 0) * largest * 10 ** (-np.minimum(loss_db, self.deepest_db) / 20)
        if self.phase_bits:
            phases = np.rint(phases / self.phase_step_rad) * self.phase_step_rad
        return sizes * np.exp(1j * phases)


def checked_hardware(hardware: object) -> Hardware:
    if not isinstance(hardware, Hardware):
        raise InputError(
            f"hardware is {quoted(hardware)}; give one such as Hardware(gain_db=0.5, phase_deg=3)."
        )
    return hardware
