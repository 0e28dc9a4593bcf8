"""A recording through a design."""

from fractions import Fraction

from numpy.typing import ArrayLike

from solvers.broadband.fir.specification import Setup
from solvers.core.checks import Array, InputError, finite_array, positive

MOST_RESAMPLED = 50_000_000  # samples, over all channels


def apply(
    taps: ArrayLike, samples: ArrayLike, rate_hz: float | None = None, setup: Setup | None = None
) -> Array:
    """Filter and sum: convolve each channel with its row of taps, and add the results.

    Args:
        taps: M × L real taps, such as a design's `weights`.
        samples: T × M, one column a microphone, in any unit.
        rate_hz, setup: The samples' rate and the design's set-up. Given both, the samples are
            first resampled to the set-up's rate.

    Returns:
        T samples, or as many as resampling leaves. The filters start from silence, and their tail
        is cut off.

    Here the first channel passes as it is, and the second comes one sample late:

    >>> apply([[1, 0], [0, 1]], [[1, 10], [2, 20], [3, 30]]).round(9).tolist()
    [1.0, 12.0, 23.0]
    """
    from scipy.signal import oaconvolve  # slow to import

    taps = finite_array("taps", taps, real=True)
    samples = finite_array("samples", samples, real=True)
    if taps.ndim != 2 or samples.ndim != 2 or not (taps.size and samples.size):
        raise InputError("Give taps as microphone × tap, and samples as time × channel.")
    check_channels(samples, len(taps))
    if (rate_hz is None) != (setup is None):
        raise InputError("To resample, give both the samples' rate_hz and the design's setup.")
    if setup is not None:
        if not isinstance(setup, Setup):
            raise InputError("setup must be a broadband.Setup; of it, only rate_hz is read.")
        samples = resampled(samples, positive("rate_hz", rate_hz), setup.rate_hz)
    return oaconvolve(samples, taps.T, axes=0).sum(axis=1)[: len(samples)]


def resampled(samples: Array, from_hz: float, to_hz: float) -> Array:
    from scipy.signal import resample_poly

    if from_hz == to_hz:
        return samples
    ratio = Fraction(to_hz / from_hz).limit_denominator(10_000)
    if not 1e-3 <= ratio <= max(1, MOST_RESAMPLED / samples.size):
        raise InputError(
            f"The recording's rate of {from_hz:g} Hz is too far from the design's "
            f"{to_hz:g} Hz; bring them closer."
        )
    return resample_poly(samples, ratio.numerator, ratio.denominator)


def check_channels(samples: Array, microphones: int) -> None:
    if samples.shape[1] != microphones:
        raise InputError(
            f"The recording has {samples.shape[1]} channels, but the design has {microphones} "
            "microphones. Load the positions that belong to it, or change their number."
        )
