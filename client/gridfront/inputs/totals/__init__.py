"""A meter's running total: how it is told from a load, and what it counted in each step."""
