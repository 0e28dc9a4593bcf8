"""Sparsebeam's numerics: five array-design problems, as plain functions on arrays."""

from solvers.checks import InputError
from solvers.design import Design, Status
from solvers.solving import solve

__all__ = ["Design", "InputError", "Status", "solve"]
