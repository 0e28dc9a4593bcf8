"""The paper's ADMM, and its baseline through CVXPY."""
