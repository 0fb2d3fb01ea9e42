"""The keys of storage, generators and the grid that mean the same in sizing and in dispatch."""
