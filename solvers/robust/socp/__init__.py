"""Interior-point solvers for the second-order cone programs of a design."""
