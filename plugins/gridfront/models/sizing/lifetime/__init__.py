"""From years of operation to the costs of a whole project."""
