"""Samples as receivers store them: in packets, with I and Q on an axis, and as unsigned codes."""

import math

import numpy as np

from solvers.core.checks import Array, InputError, number, one_of
from solvers.files.formats.source import Ambiguous

IQ_AXES = {"axis": "I and Q", "real": "Two sensors, or two packets, of real samples"}
_LEAST_BITS = 8  # of a converter
_LEAST_VALUES = 32  # fewer may all be above zero by chance


def iq_planes(array: Array, iq: str | None) -> list[Array]:
    """A real array's I and Q, if they lie along an axis other than the last; else the array."""
    if 2 not in array.shape:
        return [array]
    axis = array.shape.index(2)
    if iq is None:
        raise Ambiguous(f"Its array is {_size(array)}. What lies along axis {axis}?", "iq", IQ_AXES)
    return list(np.moveaxis(array, axis, 0)) if one_of("iq", iq, IQ_AXES) == "axis" else [array]


def _size(array: Array) -> str:
    return " × ".join(map(str, array.shape))


def time_by_sensor(
    array: Array, sensor_axis: int | str | None, sensors: int | None, is_matlab: bool
) -> Array:
    """All the other axes become time, in the order in which the file's program stores them."""
    if array.shape[-1] == array.shape[-2] and np.allclose(array, array.conj().mT, 1e-4, 0):
        raise InputError(f"Its array, {_size(array)}, is a stack of covariances; save one of them.")
    options = {str(k): f"Axis {k}: {length} sensors" for k, length in enumerate(array.shape)}
    if sensor_axis is not None:
        axis = int(one_of("sensor_axis", str(sensor_axis), options))
    elif sensors is not None and array.shape.count(sensors) == 1:
        axis = array.shape.index(sensors)
    else:
        question = (
            f"Its array is {_size(array)}. Which axis runs over the sensors? The others are time."
        )
        raise Ambiguous(question, "sensor_axis", options, numeric=True)
    by_sensor = np.moveaxis(array, axis, -1)
    return by_sensor.reshape(-1, array.shape[axis], order="F" if is_matlab else "C")


def _converter_bits(parts: list[Array], is_unsigned: bool) -> int | None:
    """Of the converter whose unsigned codes these are, if they look like such codes."""
    if min(part.min() for part in parts) < 0 or any((part % 1).any() for part in parts):
        return None
    mean = np.mean([part.mean() for part in parts])
    largest = int(max(part.max() for part in parts))
    bits = max(largest.bit_length(), round(math.log2(max(mean, 1))) + 1)
    is_mid_scale = abs(mean / 2 ** (bits - 1) - 1) < 0.1 and bits >= _LEAST_BITS
    is_evident = is_mid_scale and parts[0].size >= _LEAST_VALUES
    return bits if is_unsigned or is_evident else None


def centred(samples: Array, offset: float | None, is_unsigned: bool) -> Array:
    """Without the offset of unsigned codes, which would be a source at broadside."""
    is_complex = samples.imag.any()
    if offset is not None:
        return samples - number("offset", offset) * (1 + 1j if is_complex else 1)
    parts = [samples.real, samples.imag] if is_complex else [samples.real]
    if (bits := _converter_bits(parts, is_unsigned)) is None:
        return samples
    half = 2 ** (bits - 1)
    options = {
        f"{half - 0.5}": f"{half - 0.5}, the middle of {bits} bits",
        f"{half}": f"{half}, the zero of offset binary",
        "0": "None",
    }
    question = (
        f"Its samples are unsigned, with a mean of {samples.real.mean():.1f}. Left in, that is a "
        "false source at broadside. Which offset should be subtracted?"
    )
    raise Ambiguous(question, "offset", options, numeric=True)
