"""Means over steps, from means over other, equal steps."""

import numpy as np

from gridfront.sdk.arrays import Floats

SLACK = 1e-6
"""The share of a step that is only rounding."""


def resample(
    values: Floats, minutes: float, lead: float, steps: int, step_minutes: float
) -> Floats:
    """The mean over each of `steps` steps, which begin `lead` minutes after the values."""
    return means_between(values, (lead + np.arange(steps + 1) * step_minutes) / minutes)


def means_between(values: Floats, edges: Floats) -> Floats:
    """`edges` count the values' own steps."""
    first = np.floor(edges[:-1] + SLACK).astype(np.intp)
    within_one = np.ceil(edges[1:] - SLACK) - first <= 1
    total = np.interp(edges, np.arange(len(values) + 1), np.append(0, values.cumsum()))
    # Differences of a long sum are inexact, so they must not turn 0 into a negative number.
    means = np.clip(np.diff(total) / np.diff(edges), values.min(), values.max())
    return np.where(within_one, values[first], means)
