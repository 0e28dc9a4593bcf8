"""One beam's phases on a phase shifter's steps, with the amplitudes fixed.

Plain rounding of a phase slope repeats along the array, and so raises lobes of its own. Here one
element at a time moves by a step, while that lowers a high power of the pattern over its mask. Each
start adds another common phase, which changes the rounding but not the beam.
"""

from collections.abc import Generator

import numpy as np

from solvers.beams.steering.steered_mask import SteeredMask
from solvers.core.checks import Array, InputError
from solvers.core.compiling import kernel, kernel_part

PER_BEAMWIDTH = (8, 6, 4, 3)  # the densest that fits into the usual entries is taken
USUAL_ENTRIES = 1_500_000  # directions × elements
MOST_ENTRIES = 24_000_000
BLOCK_ENTRIES = 100_000
STARTS_TIMES_ENTRIES = 4_000_000
MOST_STARTS = 32
MOST_SWEEPS = 8
FURTHEST_STEPS = 1.75  # from the exact phase, so that the beam stays where it was sent
POWER = 16  # of the amplitude. A higher one would fit the peaks closer, but suffer more from errors
MAIN_POWER = 128  # a main lobe's bounds are tight


@kernel_part
def _side_sum(field: Array, rows: Array, change: complex) -> float:
    """Σ|field + change·rows|^POWER. Both have the real parts in row 0 and the imaginary in 1."""
    along = np.float32(change.real)
    across = np.float32(change.imag)
    total = np.float32(0)
    for k in range(field.shape[1]):
        real = field[0, k] + along * rows[0, k] - across * rows[1, k]
        imag = field[1, k] + along * rows[1, k] + across * rows[0, k]
        power = real * real + imag * imag
        power *= power
        power *= power
        total += power * power
    return float(total)


@kernel_part
def _cost(side_sum: float, main: Array, rows: Array, change: complex, lower: Array) -> float:
    peak = 1e-15
    for m in range(len(main)):
        peak = max(peak, abs(main[m] + change * rows[m]))
    dip = 0.0
    for m in range(len(main)):
        dip = max(dip, lower[m] * peak / max(abs(main[m] + change * rows[m]), 0.1 * peak))
    return side_sum / peak**POWER + dip**MAIN_POWER


@kernel(fastmath=True)
def _sweep(
    sides: Array,
    mains: Array,
    lower: Array,
    scale: float,
    field: Array,
    main: Array,
    excitations: Array,
    strays: Array,
    step_rad: float,
) -> tuple[float, bool]:
    """Give each element its best move, in place. Returns the cost, and whether any moved."""
    cost = _cost(scale * _side_sum(field, sides[0], 0j), main, mains[0], 0j, lower)
    has_moved = False
    for n in range(len(excitations)):
        best = 0
        for move in (-1, 1):
            if abs(strays[n] + move) <= FURTHEST_STEPS:
                change = excitations[n] * (np.exp(1j * move * step_rad) - 1)
                side_sum = scale * _side_sum(field, sides[n], change)
                trial = _cost(side_sum, main, mains[n], change, lower)
                if trial < (1 - 1e-4) * cost:
                    cost = trial
                    best = move
        if best:
            change = excitations[n] * (np.exp(1j * best * step_rad) - 1)
            for k in range(field.shape[1]):
                field[0, k] += change.real * sides[n, 0, k] - change.imag * sides[n, 1, k]
                field[1, k] += change.real * sides[n, 1, k] + change.imag * sides[n, 0, k]
            for m in range(len(main)):
                main[m] += change * mains[n, m]
            excitations[n] += change
            strays[n] += best
            has_moved = True
    return cost, has_moved


def _side_rows(mask: SteeredMask, used: Array) -> Generator[None, None, Array]:
    """The side lobes' responses over the mask: element × (real, imaginary) × direction."""
    entries = {density: mask.sides.sample_count(density) * len(used) for density in PER_BEAMWIDTH}
    density = max((key for key in entries if entries[key] <= USUAL_ENTRIES), default=min(entries))
    if entries[density] > MOST_ENTRIES:
        raise InputError("The array is too large for its phases to be searched over this mask.")
    towards, zone = mask.sides.samples(density)
    sides = np.empty((len(used), 2, len(towards)), np.float32)
    size = max(BLOCK_ENTRIES // len(mask.sides.positions_wl), 1)
    for at in range(0, len(towards), size):
        block = slice(at, at + size)
        rows = mask.responses(towards[block]).T[used]
        sides[:, 0, block] = rows.real
        sides[:, 1, block] = rows.imag
        yield None
    sides /= mask.sides.upper[zone].astype(np.float32)
    return sides


def _field(sides: Array, excitations: Array) -> Array:
    parts = np.array([excitations.real, excitations.imag], np.float32)
    by_real, by_imag = np.tensordot(parts, sides, 1)
    return np.array([by_real[0] - by_imag[1], by_real[1] + by_imag[0]])


def searched_phases(mask: SteeredMask, weights: Array, bits: int) -> Generator[None, None, Array]:
    """Weights of the same sizes, whose phases are whole steps of 360° / 2^bits."""
    step_rad = 2 * np.pi / 2**bits
    used = np.flatnonzero(weights)
    exact_steps = -np.angle(weights[used]) / step_rad
    rows, lower, _ = mask.main_lobe
    peak = np.abs(rows @ weights.conj()).max()
    mains = np.ascontiguousarray(rows.T[used] / peak)
    sizes = np.abs(weights[used])
    sides = yield from _side_rows(mask, used)
    # The sum is in single precision, so the field is brought near 1 and the scale kept apart.
    highest = np.hypot(*_field(sides, sizes * np.exp(1j * step_rad * np.rint(exact_steps)))).max()
    sides /= highest
    scale = (float(highest) / peak) ** POWER
    starts = int(np.clip(2 * STARTS_TIMES_ENTRIES // sides.size, 1, MOST_STARTS))
    found = []
    for turn in np.arange(starts) / starts:
        wanted = exact_steps + turn
        strays = np.rint(wanted) - wanted
        excitations = sizes * np.exp(1j * step_rad * np.rint(wanted))
        state = _field(sides, excitations), excitations @ mains, excitations, strays
        for _ in range(MOST_SWEEPS):
            cost, has_moved = _sweep(sides, mains, lower, scale, *state, step_rad)
            yield None
            if not has_moved:
                break
        found.append((cost, np.rint(wanted + strays)))
    _, codes = min(found, key=lambda each: each[0])
    searched = np.zeros(len(weights), complex)
    searched[used] = sizes * np.exp(-1j * step_rad * codes)
    return searched
