"""A bill from a series of imports and exports."""
