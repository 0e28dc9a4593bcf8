"""Sparse FIR filters for a broadband microphone array."""

from solvers.broadband.bands.methods import design
from solvers.broadband.filtering import apply
from solvers.broadband.fir.specification import Band, Room, Setup
from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.broadband.speech.methods import aim

__all__ = ["Band", "BroadbandScenario", "Room", "Setup", "aim", "apply", "design"]
