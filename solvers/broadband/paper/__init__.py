"""The paper's ℓ1 model, its proximal algorithms and its baseline."""
