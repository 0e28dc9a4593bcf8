"""What a design achieves, in the worst case and over random errors."""
