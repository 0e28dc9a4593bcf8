"""A checked synthesis problem, its error model, and the worst case of given weights."""
