"""A plain Python function as a model, for services in this process."""
