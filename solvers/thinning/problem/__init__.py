"""A checked thinning problem, its dense check, and what is reported of a design."""
