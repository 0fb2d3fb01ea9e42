"""Timing that survives a noisy machine, and tables for the docs."""

import os
import re
import statistics
import subprocess
import sys
import time
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from gridfront.client import load_study

DOCS = Path(__file__).resolve().parents[1] / "docs"
_WATCHER = """
import os, sys
_, status, used = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(used.ru_maxrss, file=sys.stderr)
sys.exit(bool(status))
"""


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
    """Prints it, and puts it in place of the docs' table that has the same header."""
    lines = [
        f"| {' | '.join(map(str, cells))} |\n" for cells in (header, ["---"] * len(header), *rows)
    ]
    print("".join(lines), flush=True)
    form, placed = re.compile(rf"^{re.escape(lines[0])}(\|.*\n)+", re.MULTILINE), 0
    for page in DOCS.glob("*.md"):
        text, count = form.subn(lambda old: "".join(lines), page.read_text("utf-8"))
        if count:
            page.write_text(text, "utf-8")
        placed += count
    if placed != 1:
        sys.exit(f"the docs have {placed} tables with that header; expected one")


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def process(arguments, folder=None, environment=None):
    """Python with those arguments. A small process starts it, since a child's peak memory counts
    its parent's."""
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-S", "-c", _WATCHER, sys.executable, *map(str, arguments)],
        cwd=folder,
        env=os.environ | (environment or {}),
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    return Process(time.perf_counter() - began, int(done.stderr.split()[-1]) / 1024, done.stdout)


def reference_data(name):
    """A path in the reference data beside the checkout, or None with a word on why."""
    path = Path(__file__).resolve().parents[2] / "shared" / name
    if not path.exists():
        print(f"Skipped: ../shared/{name}, which may not be redistributed, is not here.\n")
    return path if path.exists() else None


def example(name):
    return load_study(resources.files("gridfront.cli") / f"examples/{name}.toml")
