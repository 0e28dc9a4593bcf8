"""The paper's iterative soft thresholding, with its three inner solvers."""
