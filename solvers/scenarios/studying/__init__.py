"""Many solves of one scenario, as studies, sweeps and the papers' figures."""
