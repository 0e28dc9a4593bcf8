"""The fewest elements whose pattern meets a mask."""

from solvers.thinning.methods import thin
from solvers.thinning.scenario import ThinningScenario

__all__ = ["ThinningScenario", "thin"]
