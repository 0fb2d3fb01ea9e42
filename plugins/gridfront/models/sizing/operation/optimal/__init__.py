"""Least-cost operation of a battery, by a dynamic program."""
