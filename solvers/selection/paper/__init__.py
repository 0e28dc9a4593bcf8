"""The paper's ADMM, and its convex baselines."""
