"""Subsets to compare with, from fixed layouts and from an oracle."""
