"""Coral reefs optimization, and the harmony search that its paper compares it with."""
