"""The group search optimizers."""
