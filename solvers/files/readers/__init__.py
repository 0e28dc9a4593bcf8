"""Everything that is read besides positions."""
