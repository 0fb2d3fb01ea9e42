"""Starting from given designs, and continuing an earlier run."""
