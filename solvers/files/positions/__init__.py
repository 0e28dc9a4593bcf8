"""Element positions, from any of the formats."""
