"""The Sparsebeam dashboard. Every number that it shows comes from `solvers`."""

__all__: list[str] = []
