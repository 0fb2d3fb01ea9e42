"""HTTP and JSON for `gridfront serve`: a client of the optimizer on its callers' behalf."""
