"""The recommended method, Gauss-Newton with pruning, swaps and restarts."""
