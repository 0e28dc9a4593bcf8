"""What every method of thinning is given beside its problem."""

from dataclasses import dataclass, field

from solvers.core.design import Design


@dataclass(frozen=True)
class Budget:
    """The work that each search may do, in microseconds of a typical core.

    A search stops on its own count of the work and never on a clock, so that its result is the same
    on every machine.
    """

    newton_small_us: float = 1.7e6
    newton_large_us: float = 4.0e6
    newton_capped_us: float = 2.6e6  # at most, under a cap on dynamic range
    paper_us: float = 12e6
    tabu_small_us: float = 1.6e6
    tabu_large_us: float = 2.4e6
    relaxation_us: float = 9e6  # before the tabu search on a large array
    fft_us: float = 0.4e6
    free_line_us: float = 3.5e6
    free_plane_us: float = 8e6


BUDGET = Budget()


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each method reads those that it has a use for."""

    seed: int = 0
    budget: Budget = field(default_factory=lambda: BUDGET)
    previous: Design | None = None  # it may speed up the first designs, but never changes the last
    front_ends: int | None = None  # how many elements to keep

    # Of the paper's methods
    sparsity: float | None = None  # λ = 1/β₂; None takes the algorithm's own
    penalty: float | None = None  # GSO's β₁; None takes the paper's rule
    lower_until_met: bool = False
    prune: bool = False  # drop the smallest weights of a design that meets the mask
    as_printed: bool = False
    keep_aperture: bool = False
