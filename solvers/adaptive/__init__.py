"""Beamformers that adapt to their data while sensors fail."""

from solvers.adaptive.methods import track
from solvers.adaptive.scenario.scenario import AdaptiveScenario

__all__ = ["AdaptiveScenario", "track"]
