"""From bytes to a table of cells, and what a cell can say."""
