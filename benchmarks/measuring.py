"""Timing that survives a noisy machine, and tables for the docs."""

import statistics
import time
from importlib import resources
from pathlib import Path

from gridfront.client import load_study


def interleaved(calls, rounds):
    """Each call's seconds in every round. They take turns, so that all meet the same noise."""
    for call in calls.values():
        call()
    seconds = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            began = time.perf_counter()
            call()
            seconds[name].append(time.perf_counter() - began)
    return seconds


def ratio(first, second):
    """The median of round-by-round ratios."""
    return statistics.median(a / b for a, b in zip(first, second, strict=True))


def table(header, rows):
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, cells))} |")
    print(flush=True)


def reference_data(name):
    """A path in the reference data beside the checkout, or None with a word on why."""
    path = Path(__file__).resolve().parents[2] / "shared" / name
    if not path.exists():
        print(f"Skipped: ../shared/{name}, which may not be redistributed, is not here.\n")
    return path if path.exists() else None


def example(name):
    return load_study(resources.files("gridfront.cli") / f"examples/{name}.toml")
