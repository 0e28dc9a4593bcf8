"""Choose L of M sensors for an MVDR beamformer."""

from solvers.selection.methods import select
from solvers.selection.scenario.scenario import SelectionScenario

__all__ = ["SelectionScenario", "select"]
