"""Existing grids, as pandapower's tables in columns of plain cells."""
