"""From the times that a file writes to equal steps."""
