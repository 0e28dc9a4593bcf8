"""Sparsebeam's numerics: five array-design problems, as plain functions on arrays."""

from solvers.checks import InputError
from solvers.design import Design, Status

__all__ = ["Design", "InputError", "Status"]
