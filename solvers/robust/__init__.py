"""Patterns whose side lobes are guaranteed under bounded gain and phase errors."""

from solvers.robust.methods import check, synthesize
from solvers.robust.scenario.scenario import RobustScenario

__all__ = ["RobustScenario", "check", "synthesize"]
