"""`equal_amplitude`, and the table of methods behind it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from solvers.beams.scanning import ScanAndBand
from solvers.core.checks import one_of, whole_number
from solvers.core.design import Design, finish
from solvers.elements import Element
from solvers.scenarios.scenario import Method
from solvers.thinning.equal import claims
from solvers.thinning.equal.baselines import density_taper, iterative_fft
from solvers.thinning.equal.problem import prepare_equal
from solvers.thinning.equal.search import tabu_search
from solvers.thinning.problem.options import Options

METHODS = {
    "ift": Method("Iterative FFT", steps=iterative_fft),
    "density": Method("Density taper", steps=density_taper),
    "tabu": Method("Tabu search", steps=tabu_search),
}


def equal_amplitude(
    positions_wl: ArrayLike,
    count: int,
    main_lobe_u: float | Sequence[float],
    *,
    scan_deg: float = 0.0,
    bandwidth: float = 0.0,
    true_delay: bool = False,
    fixed_mask: bool = False,
    element: Element | None = None,
    seed: int = 0,
    method: str | None = None,
    symmetric: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
) -> Design:
    """Switch on `count` of up to 10,000 candidates, for the lowest side lobe that can be found.

    Args:
        positions_wl: N × 1 to 3, in wavelengths: a line or a flat array, in any plane. The beam is
            at its boresight.
        main_lobe_u: Where side lobes begin, as a direction cosine from the beam: one radius, or an
            ellipse's two along the array's own axes.
        scan_deg: The level holds while the beam is scanned this far.
        bandwidth, true_delay, fixed_mask: And over this band, as for `thin`.
        element: The one pattern of all elements, from `solvers.elements`. None is isotropic.
        seed: Of the random starts.
        method: "tabu" by default, a tabu search over swaps. The baselines are "ift", the iterative
            FFT, and "density", a density taper.
        symmetric: Opposite elements are switched together.
        include, exclude: The indices of elements that are always on, and never.

    Returns:
        A design whose `weights` (N) are 0 or 1. metrics["side_lobe_db"] comes from a dense check,
        and means little without metrics["beamwidth_deg"].

    All 20 elements of a line have a side lobe of −13.2 dB, and 16 of them do better:

    >>> from solvers.geometry import line
    >>> round(equal_amplitude(line(20), 20, 0.12).metrics["side_lobe_db"], 1)
    -13.2
    >>> design = equal_amplitude(line(20), 16, 0.12)
    >>> len(design.active), design.metrics["side_lobe_db"] < -15
    (16, True)
    """
    method = one_of("method", "tabu" if method is None else method, METHODS)
    problem = prepare_equal(
        positions_wl,
        count,
        main_lobe_u,
        span=ScanAndBand(scan_deg, bandwidth, true_delay, fixed_mask),
        element=element,
        symmetric=bool(symmetric),
        include=include,
        exclude=exclude,
    )
    design = finish(METHODS[method].steps(problem, Options(seed=whole_number("seed", seed))))
    return replace(
        design,
        metrics=claims.metrics(problem, design.weights),
        warnings=claims.warnings(problem, design.weights),
    )
