"""An example of each kind of gridfront plugin, one to a module."""
