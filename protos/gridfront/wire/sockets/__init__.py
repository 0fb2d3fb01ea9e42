"""Channels, servers, security, replicas and Dask."""
