"""Patterns whose side lobes are guaranteed under bounded gain and phase errors."""

from solvers.robust.methods import synthesize
from solvers.robust.scenario import RobustScenario

__all__ = ["RobustScenario", "synthesize"]
