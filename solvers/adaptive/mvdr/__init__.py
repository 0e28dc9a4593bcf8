"""The recommended self-calibrating MVDR, and its plainer relatives."""
