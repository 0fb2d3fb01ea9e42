"""A year of a design, step by step: what flows where, and what the grid charges for it."""
