"""Results as people read them. Private to gridfront."""
