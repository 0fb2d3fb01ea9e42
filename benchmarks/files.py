"""Reading a meter's export of growing length, beside pandas."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import process, table

PANDAS = """
import sys, pandas
frame = pandas.read_csv(sys.argv[1], sep=";", decimal=",")
pandas.to_datetime(frame["Datum"], format="%d.%m.%Y %H:%M")
"""


def main():
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for count in (35_040, 525_600, 4_000_000):
            times = pd.date_range("2020-01-01", periods=count, freq="min", name="Datum")
            load = pd.Series(
                np.random.default_rng(0).uniform(0, 900, count).round(2), times, name="kW"
            )
            load.to_csv(
                path := Path(name) / "f.csv", sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"
            )
            ours, theirs = (
                process(["-m", "gridfront.cli", "inspect", path]),
                process(["-c", PANDAS, path]),
            )
            figures = (
                path.stat().st_size / 2**20,
                ours.seconds,
                ours.megabytes,
                theirs.seconds,
                theirs.megabytes,
            )
            rows.append([f"{count:,}", *(f"{value:,.{int(value < 100)}f}" for value in figures)])
    table(
        ["Rows", "MiB", "`inspect`, seconds", "MB", "pandas, told the format: seconds", "MB"], rows
    )
