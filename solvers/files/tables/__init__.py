"""Rows of cells as a table, with the titles, units and roles of its columns."""
