"""Series on their way to the study's one time axis."""
