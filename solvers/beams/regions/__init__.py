"""A mask's regions, laid over the sky of one array."""
