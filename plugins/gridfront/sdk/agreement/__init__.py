"""Whether a problem's linear form says what its `evaluate` says, for the kit and for runs."""
