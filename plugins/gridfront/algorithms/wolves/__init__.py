"""The grey wolf optimizers."""
