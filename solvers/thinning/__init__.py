"""Arrays with few elements: chosen from candidates, switched on and off, or placed freely."""

from solvers.thinning.equal.methods import equal_amplitude
from solvers.thinning.free.methods import place
from solvers.thinning.methods import thin
from solvers.thinning.scenario.scenario import ThinningScenario

__all__ = ["ThinningScenario", "equal_amplitude", "place", "thin"]
