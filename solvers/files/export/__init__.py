"""Designs as files for other tools."""
