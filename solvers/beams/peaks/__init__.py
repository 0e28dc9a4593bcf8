"""A pattern's true extremes, inside a mask and over the whole sphere."""
