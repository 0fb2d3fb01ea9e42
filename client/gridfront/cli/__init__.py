"""The ``gridfront`` command. Each command imports what is heavy only when it runs."""

from gridfront.cli.app import main

__all__ = ["main"]
