"""The multi-verse optimizers."""
