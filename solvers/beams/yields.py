"""What a share of built arrays hold, estimated from a sample of them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import power_db
from solvers.beams.scanning import ScanAndBand
from solvers.core.checks import Array, number
from solvers.geometry import is_line, steering_towards

LEAST_YIELD = 0.5
MOST_YIELD = 0.999
BEAMS = 121  # whose roundings stand for those of a whole scan range
GOLDEN_TURN = (3 - 5**0.5) / 2


class AtYield(NamedTuple):
    """Each estimate comes with its standard error."""

    excess_db: float  # over the mask: the wanted share of the arrays stay under it
    excess_error_db: float
    share: float  # of the arrays that meet the mask
    share_error: float


def checked_yield(min_yield: float) -> float:
    return number("min_yield", min_yield, LEAST_YIELD, MOST_YIELD)


def draws_for(min_yield: float, failing: int = 200) -> int:
    """So many that about `failing` of them lie beyond the level, which sets its accuracy."""
    return int(np.clip(failing / (1 - min_yield), 5 * failing, 100 * failing).round())


def at_yield(excesses_db: Array, min_yield: float) -> AtYield:
    """From each built array's largest excess over the mask, which is infinite if it has no beam.

    The level's error is half the distance between the levels at one standard error of the share
    to either side. The share's own error is never 0: one more array might have failed.
    """
    draws = len(excesses_db)
    spread = np.sqrt(min_yield * (1 - min_yield) / draws)
    shares = np.clip([min_yield - spread, min_yield, min_yield + spread], 0, 1)
    low, level, high = np.quantile(excesses_db, shares, method="inverted_cdf").tolist()
    passing = int(np.count_nonzero(excesses_db <= 0))
    hedged = (passing + 1) / (draws + 2)
    share_error = float(np.sqrt(hedged * (1 - hedged) / draws))
    return AtYield(level, (high - low) / 2, passing / draws, share_error)


def error_floor_db(weights: Array, variance: float, lobes: float, min_yield: float) -> float:
    """About the level that errors alone reach in one of `lobes` independent directions.

    Their field is Rayleigh's, of mean power variance·‖w‖². Even weights give the lowest floor.
    """
    sizes = np.abs(weights)
    mean_power = variance * (sizes @ sizes) / sizes.sum() ** 2
    return float(power_db(-mean_power * np.log1p(-(min_yield ** (1 / max(lobes, 1))))))


def scanned_beams(
    weights: Array,
    positions_wl: Array,
    look_response: Array,
    scan: ScanAndBand,
    on_steps: Callable[[Array], Array],
) -> Array:
    """The weights of beams all over the scan range, one a row, each rounded by `on_steps`.

    The steering is then taken out again, and the response in the look direction is made that of
    `weights`, so only the rounding is left. The array lies along x, or in the x-y plane.
    """
    if is_line(positions_wl):
        shares = np.linspace(-1, 1, BEAMS) + 0j
    else:  # like a sunflower's seeds
        turns = np.exp(2j * np.pi * GOLDEN_TURN * np.arange(BEAMS))
        shares = np.sqrt(np.linspace(0, 1, BEAMS)) * turns
    shifts = steering_towards(positions_wl[:, :2], scan.scan_u * np.c_[shares.real, shares.imag])
    beams = on_steps(weights * shifts) * shifts.conj()
    gains = beams @ look_response.conj()
    return beams * (weights @ look_response.conj() / np.where(gains == 0, 1, gains))[:, None]


def yield_figures(found: AtYield, mask_db: float) -> dict[str, float]:
    """As a design's metrics. `mask_db` is the highest of the mask's side-lobe levels."""
    return {
        "level_at_yield_db": mask_db + found.excess_db,
        "level_error_db": found.excess_error_db,
        "yield": found.share,
        "yield_error": found.share_error,
    }
