"""The paper's homotopy algorithms, and its RLS baselines."""
