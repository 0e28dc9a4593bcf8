"""What every method of robust synthesis is given beside its problem."""

from dataclasses import dataclass, field

from solvers.core.budget import Budget
from solvers.core.checks import Array

GAP = 1e-3  # 0.009 dB


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each method reads those that it has a use for."""

    gap: float = GAP  # the largest relative gap to the optimum that an interior point may leave
    penalty: float = 1.0  # ADMM's ρ
    iterations: int = 2000  # ADMM's limit
    seed: int = 0  # of the built arrays that a design for a yield is tuned on
    taper_db: float = -30.0
    own_weights: Array | None = None
    budget: Budget = field(default_factory=Budget)  # of one solve, which spends it
