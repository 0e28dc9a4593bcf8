"""Sparsebeam's numerics: five array-design problems, as plain functions on arrays."""

from solvers.core.checks import InputError
from solvers.core.design import Design, Status
from solvers.hardware import Hardware
from solvers.scenarios.solving import solve
from solvers.scenarios.studying.sweep_frame import sweep

__all__ = ["Design", "Hardware", "InputError", "Status", "solve", "sweep"]
