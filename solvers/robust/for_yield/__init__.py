"""Design for a yield: the lowest level that a share of built arrays hold, or the most gain."""
