"""What runs a plugin. Private to gridfront."""
